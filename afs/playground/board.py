"""What the playground shows: fronts, the picked schedule, its late jobs and its downloads."""

import base64
import math
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import numpy as np
from numpy.typing import NDArray

from afs.benchmark import Reference
from afs.display import number, table
from afs.files import write_schedule
from afs.files.writing.plan import write_plan
from afs.plots import gantt_figure
from afs.plots.canvas import add_legend, new_axes, png_bytes
from afs.plots.fronts import objective_axes, ring, staircase
from afs.plots.style import OTHER_COLOURS, OTHER_MARKERS
from afs.result import Result
from afs.timetable import Schedule
from afs.wording import LABELS, counted

WIDTH, HEIGHT = 560, 340
LEGEND_COLUMNS, LEGEND_LINE = 3, 0.05  # a line's height is a share of the picture's
FILE_TYPES = {"csv": "text/csv", "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}
# An image widget reports no clicks, so a transparent button is laid over each point of the front.
STYLE = """<style>
.afs-front { position: relative; }
.afs-front .afs-targets { position: absolute; inset: 0; margin: 0; width: auto; height: auto; }
.afs-front .afs-targets button.jupyter-button {
    position: absolute; width: 16px; height: 16px; margin: -8px; padding: 0; border-radius: 50%;
    background: transparent; color: transparent; box-shadow: none; cursor: pointer; }
.afs-front .afs-targets button.jupyter-button:hover { background: #0003; }
.afs-playground { scroll-margin-top: 12px; }
.afs-playground table { border-collapse: collapse; }
.afs-playground th, .afs-playground td { padding: 0 8px; line-height: 1.6; text-align: right; }
.afs-playground p { line-height: 1.6; }
.afs-playground a { color: var(--jp-content-link-color, #0645AD); text-decoration: underline; }
.afs-refusal:has(p:empty) { display: none; }
.afs-playground .afs-error, .afs-refusal p { color: var(--jp-error-color1, #B2182B); }
.jp-OutputArea:has(.afs-playground) .jp-OutputArea-child:has(.afs-note) { display: none; }
</style>"""


class Board:
    """`targets` are the buttons over the points of the picture `front`, and `places` their positions."""

    def __init__(self) -> None:
        self.schedule: Schedule | None = None
        self.reference: Reference | None = None
        self.front = widgets.Image(format="png", layout={"width": "100%", "margin": "0"})
        self.targets = widgets.ToggleButtons().add_class("afs-targets")
        self.places = widgets.HTML(layout={"display": "none"})
        self.points = widgets.Select(layout={"width": "290px", "height": f"{HEIGHT - 40}px"})
        self.runs, self.downloads = widgets.HTML(), widgets.HTML()
        self.gantt = widgets.Image(format="png", layout={"max_width": "100%", "align_self": "flex-start"})
        self.late = widgets.HTML(layout={"max_height": "240px", "overflow": "auto"})
        self.details = widgets.VBox([self.downloads, self.gantt, self.late], layout={"display": "none"})
        self.picker = widgets.VBox([widgets.Label("Click a point, or pick it here:"), self.points])
        plot = widgets.Box([self.front, self.targets, self.places], layout={"width": f"{WIDTH}px"})
        beside = widgets.Box([plot.add_class("afs-front"), self.picker], layout={"flex_flow": "row wrap"})
        self.widget = widgets.VBox([beside, self.runs, self.details], layout={"display": "none"})
        self.front.add_class("afs-picture")
        self.gantt.add_class("afs-gantt")
        self.targets.observe(self._follow_click, "index")

    def offer_points(self, result: Result, picked: int) -> None:
        """List the points of a front, with one picked."""
        self.withdraw_points()
        labels = [f"F {number(flowtime)}, T {number(tardiness)}" for flowtime, tardiness in result.objectives]
        labels[result.knee] += " (knee)"
        self.targets.options = [str(point) for point in range(len(labels))]
        self.targets.tooltips, self.targets.index = labels, None
        self.points.options = labels
        self.points.index = picked
        self.picker.layout.visibility = "visible"

    def withdraw_points(self) -> None:
        """Take away the list of points, the schedule and its downloads."""
        self.schedule, self.downloads.value = None, ""
        self.details.layout.display = "none"
        self.picker.layout.visibility = "hidden"
        self.targets.options = self.points.options = []

    def draw_fronts(self, runs: Mapping[int, Result], current: int, point: int | None = None) -> None:
        """Draw numbered runs, the current one on top with a ring round `point`."""
        # Fixed margins: the frames of a live run neither jump nor pay for a layout engine.
        ax = new_axes(WIDTH / 100, HEIGHT / 100, layout="none")
        lines = []
        labels = [f"run {run}: {LABELS[result.algorithm]}" for run, result in runs.items()]
        for run, result in runs.items():
            colour = OTHER_COLOURS[(run - 1) % len(OTHER_COLOURS)]
            marker = OTHER_MARKERS[(run - 1) % len(OTHER_MARKERS)]
            lines.append(staircase(ax, result.objectives, colour, marker))
            lines[-1].set(alpha=1 if run == current else 0.5, zorder=2.5 if run == current else 2)
        if self.reference:
            lines.append(staircase(ax, self.reference.front, "#C8C8C8", ""))
            lines[-1].set(linewidth=4, zorder=1.5)
            labels.append("best known")
        objective_axes(ax, np.vstack([result.objectives for result in runs.values()]))
        # Above the axes, the legend can hide no point.
        ax.set_position((0.17, 0.14, 0.79, 0.83 - LEGEND_LINE * math.ceil(len(lines) / LEGEND_COLUMNS)))
        above: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
        add_legend(ax, lines, labels, ncols=LEGEND_COLUMNS, fontsize=8, **above)
        if point is not None:
            ring(ax, runs[current].objectives[point])
        self.front.value = png_bytes(ax.figure.figure)
        if point is not None:
            self._place_targets(ax.transData.transform(runs[current].objectives))
        self.widget.layout.display = None

    def list_runs(self, runs: Mapping[int, Result]) -> None:
        header = ["run", "algorithm", "seed", "population", "mutation", "d", "evaluations", "seconds"]
        header += ["points", "least F", "least T"]
        if self.reference:
            header.append("H*")
        rows = []
        for run, result in runs.items():
            row = [str(run), LABELS[result.algorithm], str(result.seed)]
            row += [_parameter(result, name) for name in ("population", "mutation_rate", "d")]
            row += [number(result.evaluations), f"{result.seconds:.2f}", number(len(result.objectives))]
            row += [number(least) for least in result.objectives.min(axis=0)]
            if self.reference:
                row.append(f"{self.reference.h_star(result.objectives):z.2f}%")
            rows.append(row)
        self.runs.value = table(header, rows)

    def standing(self, result: Result) -> str:
        """A sentence on how a run compares with the best-known front, if there is one."""
        if self.reference is None:
            return ""
        gap = self.reference.h_star(result.objectives)
        if gap < 0:
            return f" H* = {gap:.2g}%: it beats the best-known front."
        return f" H* = {gap:.2f}%: it lacks that share of the best-known front's hypervolume."

    def show_schedule(self, schedule: Schedule) -> None:
        self.downloads.value = "Preparing the files…"  # never offer the files of the point before
        self.gantt.value = png_bytes(gantt_figure(schedule))
        self.late.value = _late_jobs(schedule)
        self.schedule = schedule
        self.details.layout.display = None
        csv, xlsx = (_link(write_schedule, schedule, f"schedule.{kind}") for kind in FILE_TYPES)
        links = f"{csv} or {xlsx}, or for the shop floor as {_link(write_plan, schedule, 'plan.xlsx')}"
        values = f"F {number(schedule.flowtime)}, T {number(schedule.tardiness)}"
        self.downloads.value = f"<b>The schedule with {values}.</b> Download it as {links}"

    def _place_targets(self, pixels: NDArray[Any]) -> None:
        scope = f"afs-{self.targets.model_id}"  # a notebook may hold several playgrounds
        self.targets.add_class(scope)
        rules = (
            f".{scope} button:nth-of-type({point}) {{ left: {x / WIDTH:.2%}; top: {1 - y / HEIGHT:.2%}; }}"
            for point, (x, y) in enumerate(pixels, start=1)
        )
        self.places.value = f"<style>{' '.join(rules)}</style>"

    def _follow_click(self, change: Any) -> None:
        if change.new is not None and len(self.points.options) == len(self.targets.options):
            self.points.index = change.new


def _parameter(result: Result, name: str) -> str:
    value = result.parameters.get(name, "")
    return "rule" if value is None else str(value)


def _late_jobs(schedule: Schedule) -> str:
    shop = schedule.shop
    rows = []
    for position in np.flatnonzero(schedule.job_tardiness):
        job = schedule.sequence[position]
        times = shop.due[job], schedule.completion[position], schedule.job_tardiness[position]
        rows.append([str(position + 1), shop.jobs[job], *map(number, times)])
    if not rows:
        return "<b>No job is late.</b>"
    listing = table(["position", "job", "due", "done", "late by"], rows)
    return f"<b>{counted(len(rows), 'late job')} of {shop.n}</b>{listing}"


def _link(write: Callable[[Schedule, Path], None], schedule: Schedule, name: str) -> str:
    """The file travels inside the link, so it also reaches a browser that is far from the kernel."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        write(schedule, path)
        data = base64.b64encode(path.read_bytes()).decode()
    return f'<a download="{name}" href="data:{FILE_TYPES[path.suffix[1:]]};base64,{data}">{name}</a>'
