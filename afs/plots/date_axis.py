"""Dates on an axis of working time. A break takes no room there, and shows as a line."""

from datetime import datetime, time, timedelta
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from afs.instance import Instance
from afs.shifts import UNIT_NAMES, Calendar

BREAK: dict[str, dict[str, Any]] = {
    "break": {"color": "#222222", "linewidth": 0.7, "linestyle": ":"},
    "night or day off": {"color": "#222222", "linewidth": 1.0, "linestyle": "-"},
}
LONG_BREAK_HOURS = 4
LABEL_POINTS = 62
MINUTES = (1, 5, 15, 30, 60, 120, 240, 360, 720)


def time_label(shop: Instance) -> str:
    unit = UNIT_NAMES.get(shop.unit) if shop.unit else None
    if shop.calendar:
        working = "working " * bool(shop.calendar.shifts)
        return (
            f"from {shop.calendar.start.day} {shop.calendar.start:%B %Y}"
            + f"; F, T and tardiness are in {working}{unit}" * bool(unit)
        )
    return f"time in {unit}" if unit else "time"


def draw_dates(ax: Axes, calendar: Calendar, begin: float, end: float, width: float, rows: int) -> None:
    """Label the axis between two times, which is `width` points long, and draw its breaks."""
    places, hours = calendar.breaks(begin, end)
    for (name, look), long in zip(BREAK.items(), (False, True), strict=True):
        own = places[(hours >= LONG_BREAK_HOURS) == long]
        if 0 < len(own) < width / 6:  # more would hide the bars
            ax.vlines(own, -0.5, rows - 0.5, gid=name, zorder=1.5, **look)

    first, last = calendar.moments([begin, end], [False, True])
    midnight, room = (
        datetime.combine(first.date(), time(), calendar.start.tzinfo),
        LABEL_POINTS * (end - begin) / width,
    )
    days = (last.date() - first.date()).days + 1
    minutes = next((step for step in MINUTES if timedelta(minutes=step) >= room * calendar.unit), None)
    # The days' beginnings come first, and round hours fill what room is left.
    moments = [midnight + timedelta(day) for day in range(0, days, days // 400 + 1)]
    if minutes:
        skipped = (first.hour * 60 + first.minute) // minutes
        moments += [
            midnight + timedelta(minutes=minutes * step) for step in range(skipped, days * 1440 // minutes)
        ]
    ticks: list[float] = []
    for tick in map(calendar.time_of, moments):
        if begin <= tick <= end and all(abs(tick - other) >= room for other in ticks):
            ticks.append(tick)
    ticks = sorted(ticks) or [begin]
    shown = calendar.moments(np.array(ticks))
    labels = [
        f"{moment:%H:%M}"
        + f"\n{moment:%a} {moment.day} {moment:%b}" * (not at or moment.date() != shown[at - 1].date())
        for at, moment in enumerate(shown)
    ]
    ax.set_xticks(ticks, labels)
