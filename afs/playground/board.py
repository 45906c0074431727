"""What the playground shows: fronts, the picked schedule, its late jobs and its downloads."""

import base64
import tempfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import ipywidgets as widgets
import numpy as np

from afs.benchmark import Reference
from afs.display import number, table, text
from afs.files import write_schedule
from afs.files.writing.export import _front_rows
from afs.files.writing.plan import write_plan
from afs.files.writing.saving import save_table
from afs.playground.page import row
from afs.playground.plot import FrontPlot, values
from afs.plots import gantt_figure
from afs.plots.canvas import png_bytes
from afs.result import Result
from afs.timetable import Schedule
from afs.wording import LABELS, counted

PARAMETERS = ("population", "mutation_rate", "d", "mope")
FILE_TYPES = {"csv": "text/csv", "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}


class Board:
    """`offer_run` lists the points of a run, and the one chosen in `points` is shown as a schedule."""

    def __init__(self, on_click: Callable[[int, int], None]) -> None:
        self.schedule: Schedule | None = None
        self.plot = FrontPlot(on_click)
        self.points = widgets.Select(layout={"width": "230px", "height": "300px"})
        self.runs, self.repeat, self.downloads = widgets.HTML(), widgets.HTML(), widgets.HTML()
        self.gantt = widgets.Image(format="png", layout={"max_width": "100%", "align_self": "flex-start"})
        self.late = widgets.HTML(layout={"max_height": "240px", "overflow": "auto"})
        self.details = widgets.VBox(
            [self.repeat, self.downloads, self.gantt.add_class("afs-gantt"), self.late]
        )
        picker = widgets.VBox([widgets.Label("Click a point, or pick it here:"), self.points])
        self.widget = widgets.VBox([row(self.plot.canvas, picker), self.runs, self.details])
        self.points.observe(lambda _: self._show_schedule(), "value")

    def withdraw_points(self) -> None:
        """Take away the list of points, the schedule and its downloads."""
        self.points.options, self.schedule, self.details.layout.display = [], None, "none"

    def list_runs(self, runs: Mapping[int, Result], reference: Reference | None) -> None:
        header = [
            "run",
            "algorithm",
            "seed",
            *PARAMETERS,
            "evaluations",
            "seconds",
            "points",
            "least F",
            "least T",
        ]
        rows = []
        for run, result in runs.items():
            cells = [str(run), LABELS[result.algorithm], str(result.seed)]
            cells += [str(result.parameters.get(name, "")) for name in PARAMETERS]
            cells += [number(result.evaluations), f"{result.seconds:.2f}", number(len(result.objectives))]
            cells += [number(least) for least in result.objectives.min(axis=0)]
            rows.append([*cells, f"{reference.h_star(result.objectives):z.2f}%"] if reference else cells)
        self.runs.value = table([*header, "H*"] if reference else header, rows)

    def offer_run(self, result: Result, point: int, code: str) -> None:
        self.withdraw_points()
        schedules = [result.schedule(index) for index in range(len(result.objectives))]
        rows = _front_rows(result, schedules)
        links = (_link(f"front.{kind}", lambda path: save_table(path, "front", rows)) for kind in FILE_TYPES)
        offer = f"<b>The front.</b> Download it as {' or '.join(links)}, or repeat its run in Python:"
        self.repeat.value = f"<p>{offer}</p><pre>{text(code)}</pre>"
        labels = [values(*objectives) for objectives in result.objectives]
        labels[result.knee] += " (knee)"
        self.points.options = list(zip(labels, schedules, strict=True))
        self.points.index = point

    def _show_schedule(self) -> None:
        self.schedule = plan = self.points.value
        if plan is None:
            return
        self.plot.mark(plan.flowtime, plan.tardiness)
        self.downloads.value = "Preparing the files…"  # never offer the files of the point before
        self.gantt.value, self.late.value = png_bytes(gantt_figure(plan)), _late_jobs(plan)
        self.details.layout.display = None
        links = [_link(f"schedule.{kind}", partial(write_schedule, plan)) for kind in FILE_TYPES]
        offer = (
            f"{' or '.join(links)}, or for the shop floor as {_link('plan.xlsx', partial(write_plan, plan))}"
        )
        heading = f"The schedule with {values(plan.flowtime, plan.tardiness)}."
        self.downloads.value = f"<b>{heading}</b> Download it as {offer}"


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


def _link(name: str, write: Callable[[Path], None]) -> str:
    """The file travels inside the link, so it also reaches a browser that is far from the kernel."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        write(path)
        data = base64.b64encode(path.read_bytes()).decode()
    return f'<a download="{name}" href="data:{FILE_TYPES[path.suffix[1:]]};base64,{data}">{name}</a>'
