"""Fronts in a plotting widget, which names the point under the mouse and reports a click on it."""

import importlib
from collections.abc import Callable, Mapping
from typing import Any

import matplotlib as mpl
import numpy as np

from afs.benchmark import Reference
from afs.display import number
from afs.plots.canvas import add_legend, new_axes
from afs.plots.fronts import objective_axes, ring, staircase
from afs.plots.style import OTHER_COLOURS, OTHER_MARKERS
from afs.result import Result
from afs.wording import LABELS

REACH = 0.12  # in inches, how near to a point the mouse must be


class FrontPlot:
    """`on_click` gets the number of a run and the index of its point."""

    def __init__(self, on_click: Callable[[int, int], None]) -> None:
        backend = mpl.get_backend()
        ipympl = importlib.import_module("ipympl.backend_nbagg")
        mpl.use(backend)  # that import made itself the backend of all the user's plots
        self.ax = new_axes(6.6, 3.3)
        self.ax.figure.figure.set_layout_engine("constrained", rect=(0.06, 0, 0.94, 1))  # the toolbar is left
        self.canvas = ipympl.Canvas(self.ax.figure)
        self.canvas.header_visible = self.canvas.resizable = False
        ipympl.FigureManager(self.canvas, 0)
        self.canvas.mpl_connect("button_press_event", self._follow_click)
        self.ax.format_coord = self._describe  # type: ignore[method-assign]
        self._on_click = on_click
        self._runs: Mapping[int, Result] = {}

    def draw(self, runs: Mapping[int, Result], reference: Reference | None) -> None:
        """Draw numbered runs. The first lies on top, and is the one picked where points coincide."""
        self._runs, lines = runs, {}
        self.ax.clear()
        for place, (run, result) in enumerate(runs.items()):
            colour, marker = (looks[(run - 1) % len(looks)] for looks in (OTHER_COLOURS, OTHER_MARKERS))
            line = staircase(self.ax, result.objectives, colour, marker)
            line.set(alpha=0.5 if place else 1, zorder=2 if place else 2.5)
            lines[f"run {run}: {LABELS[result.algorithm]}"] = line
        if reference:
            lines["best known"] = staircase(self.ax, reference.front, "#C8C8C8", "")
            lines["best known"].set(linewidth=4, zorder=1.5)
        objective_axes(self.ax, np.vstack([result.objectives for result in runs.values()]))
        add_legend(self.ax, list(lines.values()), list(lines), 8, loc="upper left", bbox_to_anchor=(1, 1))
        self._ring = ring(self.ax, np.full(2, np.nan))
        self.canvas.toolbar.update()  # forget the zooms of the last picture
        self.canvas.toolbar.set_message("")
        self.canvas.draw_idle()

    def mark(self, flowtime: float, tardiness: float) -> None:
        self._ring.set_data([flowtime], [tardiness])
        self.canvas.draw_idle()

    def _nearest(self, x: float, y: float) -> tuple[int, int] | None:
        """The run and point that lie nearest on the screen, if any is within reach."""
        to_pixels = self.ax.transData.transform
        distances = {
            (run, point): np.hypot(*offset)
            for run, result in self._runs.items()
            for point, offset in enumerate(to_pixels(result.objectives) - to_pixels((x, y)))
        }
        within = [pick for pick, distance in distances.items() if distance <= REACH * self.ax.figure.dpi]
        return min(within, key=distances.__getitem__, default=None)

    def _describe(self, x: float, y: float) -> str:
        pick = self._nearest(x, y)
        return f"run {pick[0]}: {values(*self._runs[pick[0]].objectives[pick[1]])}" if pick else ""

    def _follow_click(self, click: Any) -> None:
        if click.inaxes and (pick := self._nearest(click.xdata, click.ydata)):
            self._on_click(*pick)


def values(flowtime: float, tardiness: float) -> str:
    return f"F {number(flowtime)}, T {number(tardiness)}"
