"""Say what was understood of a shop, so that its planner can catch the misreads that nobody foresaw."""

import numpy as np

from afs.files.cells.names import printable
from afs.files.cells.table import listed
from afs.files.cells.units import DAY, NAMES
from afs.instance import Instance
from afs.shifts import WEEKDAYS, Calendar
from afs.ticks import from_ticks, rounded
from afs.timetable import schedule
from afs.wording import counted

FAR_DAYS, FAR_TIMES = 30, 10  # beyond the work: in days, or without dates in multiples of its length


def understood(shop: Instance) -> list[str]:
    """A few lines: jobs, machines, unit, calendar, the span of due dates, and each machine's setups."""
    families = len(set(shop.families) - {""})
    unit = NAMES.get(shop.unit, str(shop.unit)) if shop.unit else "the file's own unit"
    grouped = f" in {families} famil{'ies' if families > 1 else 'y'}" * bool(families)
    lines = [f"{counted(shop.n, 'job')}{grouped}, with times in {unit}"]
    if calendar := shop.calendar:
        lines.append(f"start {calendar.start:%a %Y-%m-%d %H:%M}; work {working_hours(calendar)}")
    due = shop.due[np.isfinite(shop.due)]
    span = f"due from {when(shop, due.min())} to {when(shop, due.max())}" if len(due) else "no due dates"
    lines.append(span + f"; {shop.n - len(due)} without a due date" * (0 < len(due) < shop.n))
    ticks = shop._ticks
    machines = zip(
        (*shop.machines, "transport", "assembly"),
        (*shop.parts.T, shop.transport, shop.assembly),
        (*ticks.part_setups, ticks.transport_setups, ticks.assembly_setups),
        (*~shop.skips.T, *np.ones((2, shop.n), bool)),
        strict=True,
    )
    for index, (name, times, setups, visits) in enumerate(machines):
        if 20 <= index < shop.m:
            lines += [f"{shop.m - 20} more part machines"] * (index == 20)
        elif not visits.any():
            lines.append(f"{printable(name)}: no jobs")
        else:
            longest = from_ticks(setups[np.append(visits, True)][:, visits].max(), shop.scale).item()
            ends = dict.fromkeys(map(_number, (times[visits].min(), times.max())))
            work = f"{counted(int(visits.sum()), 'job')} of {' to '.join(ends)}"
            changes = f"setups of up to {_number(longest)}" if longest else "no setups"
            lines.append(f"{printable(name)}: {work}, {changes}")
    return lines


def working_hours(calendar: Calendar) -> str:
    days: dict[str, list[str]] = {}
    for weekday, name in enumerate(WEEKDAYS):
        own = [shift[1:] for shift in calendar.shifts if shift.weekday == weekday]
        if spans := " and ".join("-".join(map(_clock, span)) for span in own):
            days.setdefault(spans, []).append(name[:3].title())
    hours = "; ".join(f"{','.join(names)} {spans}" for spans, names in days.items()) or "around the clock"
    return hours + f"; closed {listed(map(str, sorted(calendar.closed)), 5)}" * bool(calendar.closed)


def far_due_dates(shop: Instance) -> list[str]:
    """A remark on due dates far from the start and the work, as a misread date or unit makes them."""
    end, calendar = float(schedule(shop, np.arange(shop.n)).completion[-1]), shop.calendar
    if calendar:
        last = calendar.moments(end, True).replace(tzinfo=calendar.start.tzinfo)
        early, late = (
            calendar.time_of(calendar.start - FAR_DAYS * DAY),
            calendar.time_of(last + FAR_DAYS * DAY),
        )
    else:
        early, late = -FAR_TIMES * max(end, 1), FAR_TIMES * max(end, 1)
    far = np.flatnonzero(np.isfinite(shop.due) & ((shop.due < early) | (shop.due > late)))
    jobs = listed((f"{shop.jobs[job]!r} at {when(shop, shop.due[job])}" for job in far), 3)
    work = f"the work runs from {when(shop, 0)} to about {when(shop, end)}"
    return [f"check the due dates and their unit: {work}, and far from that are {jobs}"] if len(far) else []


def when(shop: Instance, time: float) -> str:
    return f"{shop.calendar.moments(time, True):%a %Y-%m-%d %H:%M}" if shop.calendar else _number(time)


def _number(time: float) -> str:
    return f"{rounded(float(time), 2):,.12g}"


def _clock(second: int) -> str:
    minutes = second // 60 if second <= 86_400 else second // 60 - 1_440
    return f"{minutes // 60:02}:{minutes % 60:02}"
