"""The figures of the summary and of chapters 3, 5 and 8."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import scipy.stats
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from afs import stats
from afs.plots import COLOURS, LABELS, MARKERS, plot_means
from afs.plots.canvas import VERBATIM, new_axes, new_figure
from afs.plots.means import draw_mean, name_places
from afs.study.chapters.prose import MEASURES, rate

_GREY = "#555555"


def by_jobs(panels: Mapping[str, pd.DataFrame]) -> Figure:
    """Mean H* against n, with a band where a table has instances to resample."""
    figure = new_figure(max(8, 2.2 + 2.6 * len(panels)), 3.2)
    axes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for ax, (title, table) in zip(axes, panels.items(), strict=True):
        for name in table:
            means = _intervals(dict(iter(table[name].groupby("n"))))
            ax.plot(means["value"], color=COLOURS[name], marker=MARKERS[name], clip_on=False)
            if "instance" in table.index.names:
                ax.fill_between(means.index, means["low"], means["high"], facecolor=COLOURS[name], alpha=0.18)
        ax.set(title=title, xlabel="jobs in the shop", xticks=means.index)
    axes[0].set(ylabel="trade-offs missed, H* (%)\nlower is better", ylim=0)
    add_key(figure, looks(dict.fromkeys(name for table in panels.values() for name in table)))
    return figure


def rates(panels: Mapping[str, pd.DataFrame], alpha: float) -> Figure:
    figure = new_figure(9, 3.5)
    widths = [table.shape[1] + 2 for table in panels.values()]
    axes = figure.subplots(1, len(panels), width_ratios=widths, sharey=True)
    for ax, (title, table) in zip(axes, panels.items(), strict=True):
        if table.empty:
            _say_empty(ax)
            continue
        plot_means(table.mean().rename(rate), stats.pairwise_limit(table, "tukey", alpha), ax, "nsga2")
        ax.set(xlabel="mutation rate of NSGA-II", title=f"{title} (instances: {len(table)})")
    axes[0].set_ylabel("H* (%), lower is better")
    return figure


def heat_map(table: pd.DataFrame, factor: str, algorithm: str) -> Figure:
    """Mean H* by jobs and level. The shade is the distance from the row's best, as only rows compare."""
    if table.empty:
        return _say_empty(new_axes(7, 1))
    means = table.groupby("n").mean()
    means.loc["all"] = table.mean()
    behind = means.sub(means.min(axis=1), axis=0).to_numpy()
    ax = new_axes(7, 1.2 + 0.42 * len(means))
    shades = LinearSegmentedColormap.from_list("", ["white", COLOURS[algorithm]])
    cells = ax.imshow(behind, cmap=shades, vmin=0, vmax=max(1, behind.max()), alpha=0.7, aspect="auto")
    for (row, column), mean in np.ndenumerate(means.to_numpy()):
        ax.text(column, row, f"{mean:.1f}", ha="center", va="center")
        if not behind[row, column]:
            ax.add_patch(Rectangle((column - 0.5, row - 0.5), 1, 1, fill=False, linewidth=1.6, clip_on=False))
    ax.set_xticks(range(means.shape[1]), [f"{level:g}" for level in means])
    ax.set_yticks(range(len(means)), means.index)
    ax.set(xlabel=factor, ylabel="jobs", title="Mean H* (%), lower is better; each row's best is boxed")
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.grid(False)
    ax.figure.colorbar(cells, label="points behind the row's best")
    return ax.figure.figure


def residuals(tables: Mapping[str, pd.DataFrame]) -> Figure:
    figure = new_figure(9, 3 * len(tables))
    for (left, right), (measure, table) in zip(figure.subplots(len(tables), 2), tables.items(), strict=True):
        left_over = (table - table.mean()).to_numpy().ravel()
        normal, found = scipy.stats.probplot(left_over, fit=False)
        left.plot(normal, found, ".", color=_GREY)
        left.plot(normal, normal * left_over.std(), color="black", linewidth=1)
        left.set(xlabel="quantiles of the normal distribution", ylabel=f"residuals of {MEASURES[measure]}")
        for place, name in enumerate(table):
            across = place + np.linspace(-0.25, 0.25, len(table))
            right.plot(across, table[name], ".", color=COLOURS[name], alpha=0.7)
            right.hlines(table[name].median(), place - 0.35, place + 0.35, color="black", zorder=3)
        name_places(right, [LABELS[name] for name in table])
        right.set(ylabel=f"{MEASURES[measure]} (%)", title="Instances from small to large, and their median")
    return figure


def beside_the_paper(ours: pd.DataFrame, paper: pd.DataFrame, measure: str, alpha: float) -> Figure:
    """Figure 6 or 7, from the means of the groups."""
    names = list(dict.fromkeys([*ours, *paper]))
    ax = new_axes(max(6.4, 1.3 * len(names)), 3.6)
    for side, table, fill in ((-1, ours, None), (1, paper, "white")):
        limit = stats.pairwise_limit(table, "tukey", alpha)
        for name, mean in table.mean().items():
            place = names.index(name) + 0.1 * side
            look: dict[str, Any] = {"color": COLOURS[name], "marker": MARKERS[name], "markerfacecolor": fill}
            draw_mean(ax, place, mean, limit, clip_on=False, **look)
            beside: dict[str, Any] = {"xytext": (8 * side, 1), "textcoords": "offset points", "fontsize": 9}
            ax.annotate(f"{mean:.1f}", (place, mean), ha="left" if side > 0 else "right", **beside)
    name_places(ax, [LABELS[name] for name in names])
    ax.grid(visible=False, axis="x")
    ax.set(ylabel=f"{MEASURES[measure]} (%), lower is better", ylim=0)
    add_key(ax.figure.figure, _sides("none", "none"))
    return ax.figure.figure


def trends(gaps: Mapping[str, Mapping[str, pd.DataFrame]]) -> Figure:
    """`gaps` has, by measure and side, each rival's distance from NSGA2-IG by size."""
    figure = new_figure(9, 2.9 * len(gaps))
    rows = figure.subplots(len(gaps), 2, sharey="row", width_ratios=[3, 2])
    for axes, (measure, sides) in zip(rows, gaps.items(), strict=True):
        for ax, (factor, label) in zip(axes, {"n": "jobs, n", "m": "part machines, m"}.items(), strict=True):
            for side, table in sides.items():
                _trend_lines(ax, table.groupby(factor).mean(), side == "ours")
            ax.set_xscale("log")
            ax.minorticks_off()
            ticks = sorted({size for table in sides.values() for size in table.index.unique(factor)})
            ax.set_xticks(ticks, map(str, ticks))
            ax.set_xlabel(label)
        axes[0].set_ylabel(f"points of {MEASURES[measure]} behind NSGA2-IG")
        axes[0].set_ylim(bottom=min(0, axes[0].dataLim.ymin - 1, axes[1].dataLim.ymin - 1))
    names = dict.fromkeys(name for table in sides.values() for name in table)
    add_key(figure, looks(names) | _sides("-", "--"))
    return figure


def readings(rows: Mapping[str, pd.DataFrame], alpha: float) -> Figure:
    """The first row is the paper's."""
    ax = new_axes(8.6, 1 + 0.43 * len(rows))
    names = list(dict.fromkeys(name for table in rows.values() for name in table))
    for offset, name in zip(np.linspace(-0.22, 0.22, len(names)), names, strict=True):
        own = {place + offset: table[name] for place, table in enumerate(rows.values()) if name in table}
        means = _intervals(own, alpha)
        ax.hlines(means.index, means["low"], means["high"], color=COLOURS[name], linewidth=1.2)
        ax.plot(means["value"], means.index, MARKERS[name], color=COLOURS[name])
    ax.axhspan(-0.5, 0.5, color="#F2F2F2", zorder=0)
    ax.set_yticks(range(len(rows)), rows)
    ax.set(xlabel="H* (%) with its bootstrap interval, lower is better", xlim=0, ylim=(len(rows) - 0.5, -0.5))
    add_key(ax.figure.figure, looks(names))
    return ax.figure.figure


def _say_empty(ax: Axes) -> Figure:
    ax.text(0.5, 0.5, "not in this design", ha="center", color=_GREY, transform=ax.transAxes)
    ax.set_axis_off()
    return ax.figure.figure


def _trend_lines(ax: Axes, means: pd.DataFrame, ours: bool) -> None:
    for name in means:
        look: dict[str, Any] = {
            "color": COLOURS[name],
            "marker": MARKERS[name],
            "markerfacecolor": None if ours else "white",
        }
        ax.plot(means[name], linestyle="-" if ours else "--", **look)


def _intervals(samples: Mapping[float, pd.Series], alpha: float = 0.05) -> pd.DataFrame:
    return pd.DataFrame([stats.interval(own, alpha=alpha) for own in samples.values()], list(samples))


def looks(names: Mapping[str, None] | list[str]) -> dict[str, Line2D]:
    return {LABELS[name]: Line2D([], [], color=COLOURS[name], marker=MARKERS[name]) for name in names}


def _sides(our_line: Any, their_line: Any) -> dict[str, Line2D]:
    return {
        "ours": Line2D([], [], color=_GREY, marker="o", linestyle=our_line),
        "the paper's": Line2D([], [], color=_GREY, marker="o", linestyle=their_line, markerfacecolor="white"),
    }


def add_key(figure: Figure, handles: Mapping[str, Line2D]) -> None:
    # Labels are filled in afterwards, since matplotlib drops those that start with an underscore.
    legend = figure.legend(handles.values(), "-" * len(handles), loc="outside upper center", ncols=5)
    for text, label in zip(legend.get_texts(), handles, strict=True):
        text.set(text=label, **VERBATIM)
