"""Dates on an axis of working time. A break takes no room there, and shows as a line."""

from datetime import datetime, time, timedelta
from typing import Any

from matplotlib.axes import Axes

from afs.instance import Instance
from afs.shifts import UNIT_NAMES, Calendar

BREAK_LOOKS: dict[str, dict[str, Any]] = {
    "break": {"color": "#222222", "linewidth": 0.7, "linestyle": ":"},
    "night or day off": {"color": "#222222", "linewidth": 1.0, "linestyle": "-"},
}
LONG_BREAK_HOURS = 4
LABEL_POINTS = 62  # the width that a date needs
STEPS_IN_MINUTES = (1, 5, 15, 30, 60, 120, 240, 360, 720)


def time_label(shop: Instance) -> str:
    """The caption of a Gantt chart's time axis."""
    unit = UNIT_NAMES.get(shop.unit) if shop.unit else None
    if shop.calendar is None:
        return f"time in {unit}" if unit else "time"
    label = f"from {shop.calendar.start.day} {shop.calendar.start:%B %Y}"
    if unit and shop.calendar.shifts:
        label += f"; tardiness and flowtime count working {unit} only"
    return label


def draw_dates(ax: Axes, calendar: Calendar, begin: float, end: float, width: float, rows: int) -> None:
    """Label the axis between two times, which is `width` points long, and draw its breaks."""
    times, hours = calendar.breaks(begin, end)
    long = hours >= LONG_BREAK_HOURS
    for name, breaks in (("break", times[~long]), ("night or day off", times[long])):
        if 0 < len(breaks) < width / 6:  # more would hide the bars
            ax.vlines(breaks, -0.5, rows - 0.5, gid=name, zorder=1.5, **BREAK_LOOKS[name])

    ticks = _ticks(calendar, begin, end, LABEL_POINTS * (end - begin) / width)
    labels, day = [], None
    for moment in calendar.moments(ticks):
        if moment.date() == day:
            labels.append(f"{moment:%H:%M}")
        else:
            labels.append(f"{moment:%H:%M}\n{moment:%a} {moment.day} {moment:%b}")
        day = moment.date()
    ax.set_xticks(ticks, labels)


def _ticks(calendar: Calendar, begin: float, end: float, room: float) -> list[float]:
    """Working times at least `room` apart. The days' beginnings come first, and round hours fill the rest."""
    first, last = calendar.moments([begin, end], ending=[False, True])
    midnight = datetime.combine(first.date(), time(), calendar.start.tzinfo)
    days = (last.date() - first.date()).days + 1
    moments = [midnight + timedelta(day) for day in range(0, days, days // 400 + 1)]
    step = next((step for step in STEPS_IN_MINUTES if timedelta(minutes=step) >= room * calendar.unit), None)
    if step:
        first_minute = (first.hour * 60 + first.minute) // step * step
        moments += [midnight + timedelta(minutes=minute) for minute in range(first_minute, days * 1440, step)]
    ticks: list[float] = []
    for tick in map(calendar.time_of, moments):
        if begin <= tick <= end and all(abs(tick - other) >= room for other in ticks):
            ticks.append(tick)
    return sorted(ticks) or [begin]
