"""Fronts as staircases: everything above and to the right of the stairs is dominated."""

import math
from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation
from numpy.typing import ArrayLike, NDArray

from afs.measures import as_points, attainment, merge, reference_point
from afs.plots.canvas import add_legend, new_axes, new_figure, plain_numbers, tidy
from afs.plots.lettering import verbatim
from afs.plots.style import COLOURS, MARKERS, OTHER_COLOURS, OTHER_MARKERS
from afs.result import Result
from afs.wording import LABELS, shorten

# Marks go to an inset once they would leave the front less than this share of an axis.
LEAST_SHARE = 0.3


def plot_fronts(fronts: Mapping[str, ArrayLike], ax: Axes | None = None) -> Axes:
    """Overlay fronts, each a (k, 2) array of flowtime and tardiness.

    A front named after an algorithm, such as "nsga2_ig", gets that algorithm's colour, marker and label.
    """
    if not fronts:
        raise ValueError("fronts is empty; give at least one name with its (k, 2) array")
    points = {name: as_points(f"the front {name!r}", front) for name, front in fronts.items()}
    ax = new_axes() if ax is None else ax
    lines = [staircase(ax, front, COLOURS[name], MARKERS[name]) for name, front in points.items()]
    labels = [LABELS[name] for name in points]
    for line, label in zip(lines, labels, strict=True):
        line.set_label(label)
    objective_axes(ax, np.vstack(list(points.values())))
    add_legend(ax, lines, labels, loc="best")
    return ax


def plot_result(
    result: Result, ax: Axes | None = None, marks: Mapping[str, tuple[float, float]] | None = None
) -> Axes:
    """Draw a result's front and ring its knee.

    `marks` names points to compare with, such as the order in the file. If they lie so far off that
    the front would shrink to a dot, the axes stay on the front and an inset shows all of them together.
    """
    marked = {name: as_points(f"the mark {name!r}", [point])[0] for name, point in (marks or {}).items()}
    ax = new_axes(6.4, 4.2 + 0.2 * len(marked)) if ax is None else ax
    front = result.objectives
    colour = COLOURS[result.algorithm]
    handles = [staircase(ax, front, colour, MARKERS[result.algorithm]), ring(ax, front[result.knee])]
    labels = [LABELS[result.algorithm], _with_values("knee", front[result.knee])]

    everything = np.vstack([front, *marked.values()])
    span, whole_span = np.ptp(front, axis=0), np.ptp(everything, axis=0)
    crowded = len(front) > 1 and (span < LEAST_SHARE * whole_span).any()
    objective_axes(ax, front if crowded else everything)
    overview = _overview(ax, front, everything, colour) if crowded else ax
    for (name, point), ink, marker in zip(marked.items(), cycle(OTHER_COLOURS), cycle(OTHER_MARKERS)):
        handles += overview.plot(*point, color=ink, marker=marker, markersize=8, linestyle="none")
        labels.append(_with_values(shorten(name, 40), point))

    if result.shop.name:
        ax.set_title(shorten(result.shop.name, 60), loc="left", fontsize=10, **verbatim(result.shop.name))
    # Below the axes, the legend can hide neither a point nor the inset.
    below = ax.transAxes + ScaledTranslation(0, -0.45, ax.figure.dpi_scale_trans)
    add_legend(ax, handles, labels, loc="upper left", bbox_to_anchor=(0, 0), bbox_transform=below)
    return ax


def plot_attainment(runs: Mapping[str, Iterable[ArrayLike]], title: str = "") -> Figure:
    """A panel for each algorithm's runs on one shop, all on the same axes.

    The line is what half of the runs reached or beat, and the band goes from what any run reached to
    what all did. The best front of all runs stands in every panel.
    """
    if not runs:
        raise ValueError("runs is empty; give at least one name with its fronts")
    fronts_of = {name: [as_points(f"a front of {name!r}", front) for front in runs[name]] for name in runs}
    everything = [front for fronts in fronts_of.values() for front in fronts]
    best, corner = merge(everything), reference_point(everything, 0.04)
    columns = len(runs) if len(runs) <= 5 else 3 if len(runs) % 3 == 0 else 4
    rows = math.ceil(len(runs) / columns)
    figure = new_figure(min(10.5, 1 + 3.2 * columns), 0.7 + 2.7 * rows)
    axes = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
    for ax, (name, fronts) in zip(axes.flat, fronts_of.items(), strict=False):
        percents = 100 / len(fronts), 50, 100
        by_any, by_half, by_all = (_to_corner(attainment(fronts, percent), corner) for percent in percents)
        ax.fill(*np.vstack([by_any, by_all[::-1]]).T, color=COLOURS[name], alpha=0.25, linewidth=0)
        ax.plot(*by_half.T, color=COLOURS[name], linewidth=1.8)
        ax.plot(*_to_corner(best, corner).T, color="black", linewidth=0.8, linestyle="--")
        objective_axes(ax, best)
        plain_numbers(ax.xaxis, 3, best.dtype.kind == "i")
        if columns > 3:  # seven digits would touch their neighbours
            ax.tick_params(axis="x", labelrotation=30)
        ax.set_title(shorten(LABELS[name], 30), loc="left", fontsize=10, **verbatim(LABELS[name]))
        ax.label_outer()
    for ax in axes.flat[len(runs) :]:
        ax.remove()
    low = best.min(axis=0) - 0.04 * (corner - best.min(axis=0))
    axes[0, 0].set(xlim=(low[0], corner[0]), ylim=(low[1], corner[1]))
    keys = {
        "the median run": Line2D([], [], color="#666666", linewidth=1.8),
        "from the best runs to the worst": Patch(color="#666666", alpha=0.25, linewidth=0),
        "the best front of all": Line2D([], [], color="black", linewidth=0.8, linestyle="--"),
    }
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    if title:
        figure.suptitle(title, fontsize=10, **verbatim(title))
    return figure


def _to_corner(front: NDArray[Any], corner: NDArray[Any]) -> NDArray[Any]:
    """The outline of the area that a front dominates."""
    flowtime, tardiness = front[np.argsort(front[:, 0])].T
    return np.column_stack([[*flowtime.repeat(2), corner[0]], [corner[1], *tardiness.repeat(2)]])


def staircase(ax: Axes, front: NDArray[Any], colour: str, marker: str) -> Line2D:
    """Draw a front as steps, with a marker on each of its points."""
    flowtime, tardiness = front[np.lexsort((-front[:, 1], front[:, 0]))].T
    size = 5 if len(front) <= 40 else 3
    look: dict[str, Any] = {"color": colour, "marker": marker, "markersize": size, "linewidth": 1.1}
    return ax.plot(flowtime, tardiness, drawstyle="steps-post", **look)[0]


def ring(ax: Axes, point: NDArray[Any]) -> Line2D:
    """Draw a ring round one point."""
    return ax.plot(*point, "o", markersize=13, markerfacecolor="none", markeredgecolor="black", zorder=3)[0]


def objective_axes(ax: Axes, points: NDArray[Any]) -> None:
    """Label the axes as flowtime and tardiness, with ticks that suit `points`."""
    tidy(ax)
    ax.set(xlabel="total flowtime F", ylabel="total tardiness T")
    whole = bool((points == np.round(points)).all())
    plain_numbers(ax.xaxis, 5, whole)
    plain_numbers(ax.yaxis, 6, whole)
    ax.margins(0.07)


def _overview(ax: Axes, front: NDArray[Any], everything: NDArray[Any], colour: str) -> Axes:
    """An inset in the dominated corner, with the front at the scale of the marks."""
    least, span = front.min(axis=0), np.ptp(front, axis=0)
    low, high = least - 0.07 * span, least + 1.55 * span
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    inset = ax.inset_axes((0.7, 0.67, 0.29, 0.29))
    staircase(inset, front, colour, "o").set_markersize(3)
    inset.set_title("zoomed out", loc="left", fontsize=8, pad=3)
    inset.tick_params(labelsize=7, length=2)
    inset.grid(False)
    inset.spines[:].set(visible=True, color="#999999")
    inset.margins(0.14)
    for axis in (inset.xaxis, inset.yaxis):
        plain_numbers(axis, 3, everything.dtype.kind == "i")
    return inset


def _with_values(name: str, point: NDArray[Any]) -> str:
    return f"{name}: F = {point[0]:,.12g}, T = {point[1]:,.12g}"
