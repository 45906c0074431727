"""Gantt charts: a row for each machine, a bar for each setup and operation."""

import math
from collections import Counter
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import offset_copy
from numpy.typing import NDArray

from afs.plots.canvas import add_legend, new_axes, new_figure, plain_numbers, tidy
from afs.plots.date_axis import BREAK_LOOKS, draw_dates, time_label
from afs.plots.job_labels import LATE, label_bars, tag_height, tag_jobs
from afs.plots.lettering import letters, verbatim
from afs.shifts import UNIT_NAMES
from afs.ticks import rounded
from afs.timetable import Schedule
from afs.wording import counted, shorten

# Paul Tol's light palette without its grey, which setups take. Black text reads on all of them.
JOB_COLOURS = to_rgba_array(
    ["#77AADD", "#EEDD88", "#44BB99", "#FFAABB", "#99DDFF", "#BBCC33", "#EE8866", "#AAAA00"]
)
# More families take paler shades of the same colours, and the rarest share a grey.
FAMILY_COLOURS = np.vstack([JOB_COLOURS, 0.6 + 0.4 * JOB_COLOURS[:7], to_rgba_array("#CCCCCC")])
KEY_ROW_POINTS = 13  # the height of a row in the key to the families' colours
SETUP = "#666666"
JOBS_PER_PANEL = 25
MOST_PANELS = 16  # 400 jobs; a longer schedule gets denser panels, and not every job is named
MOST_ROWS = 40  # more machines share the height of this many rows


def plot_gantt(schedule: Schedule, ax: Axes | None = None, title: str | None = None) -> Axes:
    """Draw a schedule in one pair of axes. Beyond some 50 jobs, `gantt_figure` reads better.

    Setups are grey, and families share a colour. A shop with a calendar gets dates, and lines at its breaks.
    A late job has a red frame at assembly, and its tardiness beside its name.
    The title defaults to the schedule's flowtime, tardiness and number of late jobs.
    """
    _check(schedule)
    if ax is None:
        width = _width(schedule)
        ax = new_axes(width, (_panel_height(schedule, width - 1.5) + 0.2) / 0.77 + 0.45)
    _draw(ax, schedule, 0, _makespan(schedule))
    _title_and_keys(ax, schedule, title)
    ax.set_xlabel(time_label(schedule.shop), fontsize=9)
    return ax


def gantt_figure(schedule: Schedule, title: str | None = None) -> Figure:
    """The chart of `plot_gantt` in a figure sized to fit, wrapped like text at about 25 jobs a panel."""
    _check(schedule)
    cuts = _cuts(schedule)
    # Margins are in inches and set by hand: a layout engine would measure every label several times.
    left = 0.25 + 0.085 * max(map(letters, _machine_names(schedule)))
    right, gap, bottom = 0.3, 0.4, 0.5
    if schedule.shop.calendar:  # a date takes two lines
        right, gap, bottom = 0.6, 0.7, 0.65
    top = 0.75 + _key_rows(schedule) * KEY_ROW_POINTS / 72
    width = _width(schedule)
    inner = width - left - right
    panel = _panel_height(schedule, inner)
    count = len(cuts) - 1
    height = top + count * (panel + gap) - gap + bottom
    figure = new_figure(width, height, layout="none")
    for index in range(count):
        floor = height - top - index * (panel + gap) - panel
        ax = figure.add_axes((left / width, floor / height, inner / width, panel / height))
        _draw(ax, schedule, cuts[index], cuts[index + 1])
    _title_and_keys(figure.axes[0], schedule, title)
    figure.axes[-1].set_xlabel(time_label(schedule.shop), fontsize=9)
    return figure


def _check(schedule: object) -> None:
    if not isinstance(schedule, Schedule):
        raise TypeError(
            "a Gantt chart needs a Schedule, from result.schedule() or afs.schedule(shop, sequence), "
            f"not {type(schedule).__name__}"
        )


def _makespan(schedule: Schedule) -> float:
    return float(schedule.end.max()) or 1.0  # a shop of zero times still needs an axis


def _width(schedule: Schedule) -> float:
    return float(np.clip(4 + 0.4 * schedule.shop.n, 7, 12))


def _panel_height(schedule: Schedule, width: float) -> float:
    rows = min(len(schedule.machines), MOST_ROWS)
    return rows * float(np.clip(2.2 / rows, 0.13, 0.3)) + tag_height(schedule, 72 * width) / 72


def _machine_names(schedule: Schedule) -> list[str]:
    return [shorten(name, 22) for name in schedule.machines]


def _cuts(schedule: Schedule) -> NDArray[np.float64]:
    """Where the time axis wraps: at equal times, unless that would crowd the jobs into a few panels."""
    wanted = math.ceil(schedule.shop.n / JOBS_PER_PANEL - 0.2)  # a few jobs more get no panel of their own
    count = max(1, min(wanted, MOST_PANELS))
    cuts = np.linspace(0, _makespan(schedule), count + 1)
    if np.histogram(schedule.completion, cuts)[0].max() <= 2 * JOBS_PER_PANEL:
        return cuts
    inner = np.quantile(schedule.completion, np.arange(1, count) / count)
    return np.unique([0, *inner, cuts[-1]])


def _draw(ax: Axes, schedule: Schedule, begin: float, end: float) -> None:
    """The part of the schedule between two times."""
    tidy(ax)
    ax.grid(False, axis="y")
    ax.spines["left"].set_visible(False)
    plain_numbers(ax.xaxis, 8, whole=schedule.shop.scale == 1)

    rows = len(schedule.machines)
    width, height = np.array(ax.bbox.size) * 72 / ax.figure.dpi  # in points
    tags = min(tag_height(schedule, width), 0.55 * height)
    row_height = (height - tags) / rows
    ax.set(xlim=(begin, end + 0.003 * (end - begin)), ylim=(height / row_height - 0.5, -0.5))
    if schedule.shop.calendar:
        draw_dates(ax, schedule.shop.calendar, begin, end, width, rows)
    _name_machines(ax, schedule, row_height)
    _draw_bars(ax, schedule, begin, end, width)
    label_bars(ax, schedule, begin, end, width, row_height)
    tag_jobs(ax, schedule, begin, end, width, row_height)


def _name_machines(ax: Axes, schedule: Schedule, row_height: float) -> None:
    """Name every row; or, if rows are lower than a line of text, every so many and assembly."""
    names = _machine_names(schedule)
    step = math.ceil(7 / row_height)
    assembly = len(names) - 1
    rows = list(range(len(names))) if step == 1 else [*range(0, assembly - step, step), assembly]
    shown = [names[row] for row in rows]
    ax.set_yticks(rows, shown, fontsize=np.clip(row_height - 2, 6, 9), **verbatim(*shown))
    ax.tick_params(axis="y", length=0)


def _colours(schedule: Schedule) -> NDArray[np.float64]:
    """The colour of the job at each position."""
    shop, shades = schedule.shop, _family_shades(schedule)
    if shades:
        return FAMILY_COLOURS[[shades.get(shop.families[job], -1) for job in schedule.sequence]]
    # In a small shop a job keeps its colour from chart to chart; in a large one neighbours must differ.
    if shop.n <= len(JOB_COLOURS):
        return JOB_COLOURS[schedule.sequence]
    return JOB_COLOURS[np.arange(shop.n) % len(JOB_COLOURS)]


def _draw_bars(ax: Axes, schedule: Schedule, begin: float, end: float, width: float) -> None:
    def shown(starts: NDArray[Any], ends: NDArray[Any], wanted: Any, half_height: float) -> tuple[Any, ...]:
        """The corners, positions and machines of the wanted bars that lie between the two times."""
        chosen = wanted & (ends >= begin) & (starts <= end)
        positions, machines = np.nonzero(chosen)
        x = np.column_stack([starts[chosen], starts[chosen], ends[chosen], ends[chosen]])
        y = machines[:, None] + half_height * np.array([-1, 1, 1, -1])
        return np.stack([x, y], axis=-1), positions, machines

    edge = 0.5 if schedule.shop.families else 0  # neighbours of one family share a colour
    setups, _, _ = shown(schedule.setup_start, schedule.start, schedule.setup_start < schedule.start, 0.22)
    # Operations of no length stay: a late job without assembly work still gets its frame, as a line.
    work, positions, machines = shown(schedule.start, schedule.end, schedule.visits, 0.42)
    late = work[(machines == schedule.shop.m + 1) & (schedule.job_tardiness[positions] > 0)]
    frame = min(1.3, 0.1 * width / max(len(late), 1))  # thinner where frames would hide the bars
    colours = _colours(schedule)[positions]
    for bars in (
        PolyCollection(setups, gid="setups", facecolors=SETUP, linewidths=0),
        PolyCollection(work, gid="operations", facecolors=colours, edgecolors="white", linewidths=edge),
        PolyCollection(late, gid="late", facecolors="none", edgecolors=LATE, linewidths=frame),
    ):
        ax.add_collection(bars, autolim=False)


def _family_shades(schedule: Schedule) -> dict[str, int]:
    """The commonest families, each with its place among the colours; and "" for all others, if any."""
    counts = Counter(family for family in schedule.shop.families if family)
    commonest = sorted(family for family, _ in counts.most_common(len(FAMILY_COLOURS) - 1))
    others = {"": -1} if set(schedule.shop.families) - set(commonest) else {}
    return {family: shade for shade, family in enumerate(commonest)} | others


def _key_columns(schedule: Schedule) -> int:
    longest = max((letters(shorten(family, 22)) for family in _family_shades(schedule)), default=0)
    return int((_width(schedule) - 2.2) / (0.6 + 0.07 * max(longest, 5)))


def _key_rows(schedule: Schedule) -> int:
    return math.ceil(len(_family_shades(schedule)) / _key_columns(schedule))


def _totals(schedule: Schedule) -> str:
    shop = schedule.shop
    late = np.count_nonzero(schedule.job_tardiness)
    unit = f" {UNIT_NAMES[shop.unit]}" if shop.unit in UNIT_NAMES else ""
    tardiness, flowtime = rounded(schedule.tardiness, 2), rounded(schedule.flowtime, 2)
    return (
        f"{late} of {counted(shop.n, 'job')} late\n"
        f"Total tardiness {tardiness:,.12g}{unit}, total flowtime {flowtime:,.12g}{unit}"
    )


def _title_and_keys(ax: Axes, schedule: Schedule, title: str | None) -> None:
    if title is None:
        title = _totals(schedule)
    rise = _key_rows(schedule) * KEY_ROW_POINTS
    ax.set_title(title, loc="left", fontsize=10, pad=18 + rise, **verbatim(title))
    add_key = partial(add_legend, ax, fontsize=8, bbox_to_anchor=(0, 1, 1, 0), borderaxespad=0, borderpad=0.2)
    shades = _family_shades(schedule)
    if shades:
        names = [shorten(family or "others", 22) for family in shades]
        patches = [Patch(facecolor=FAMILY_COLOURS[shade]) for shade in shades.values()]
        legend = add_key(patches, names, ncols=_key_columns(schedule), loc="lower left")
        ax.add_artist(legend).set_clip_on(False)  # or the next legend would replace it
    keys: dict[str, Any] = {
        "setup": Patch(facecolor=SETUP),
        "late job, + its tardiness": Patch(facecolor="none", edgecolor=LATE, linewidth=1.3),
    }
    if schedule.shop.calendar and schedule.shop.calendar.shifts:
        keys |= {name: Line2D([], [], **look) for name, look in BREAK_LOOKS.items()}
    raised = offset_copy(ax.transAxes, ax.figure.figure, y=rise, units="points")
    add_key(list(keys.values()), list(keys), ncols=len(keys), loc="lower right", bbox_transform=raised)
