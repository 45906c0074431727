"""Say what was understood of a shop, so that its planner can catch the misreads that nobody foresaw."""

from datetime import date, datetime
from typing import Any

import numpy as np

from afs.files.cells.names import printable
from afs.files.cells.table import listed
from afs.files.cells.units import DAY
from afs.instance import Instance
from afs.shifts import UNIT_NAMES, WEEKDAYS, Calendar
from afs.ticks import from_ticks, rounded
from afs.timetable import schedule
from afs.wording import counted

MOST_MACHINES = 20  # that get a line each
FAR_DAYS, FAR_TIMES = 30, 10  # beyond the work: in days, or without dates in multiples of its length


def understood(shop: Instance) -> list[str]:
    """A few lines: jobs, machines, unit, calendar, the span of due dates, and each machine's setups."""
    jobs, families = counted(shop.n, "job"), len(set(shop.families) - {""})
    if families:
        jobs += " in 1 family" if families == 1 else f" in {families} families"
    unit = UNIT_NAMES.get(shop.unit, str(shop.unit)) if shop.unit else "the file's own unit"
    lines = [f"{jobs}, with times in {unit}"]
    if shop.calendar:
        lines.append(f"start {_shown(shop.calendar.start)}; work {_working_hours(shop.calendar)}")
    # Several dates may be the same working time, as a Friday and the Saturday after it are.
    dated = [(time, due_date(shop, job)) for job, time in enumerate(shop.due) if time < np.inf]
    due = [given for _, given in sorted(dated, key=lambda pair: (pair[0], str(pair[1])))]
    lines.append(f"due from {_shown(due[0])} to {_shown(due[-1])}" if due else "no due dates")
    if 0 < len(due) < shop.n:
        lines[-1] += f"; {shop.n - len(due)} without a due date"
    ticks, all_jobs = shop._ticks, np.ones(shop.n, bool)
    for machine, name in enumerate(shop.machines[:MOST_MACHINES]):
        times, setups = shop.parts[:, machine], ticks.part_setups[machine]
        lines.append(_machine(shop, name, times, setups, ~shop.skips[:, machine]))
    if shop.m > MOST_MACHINES:
        lines.append(f"{shop.m - MOST_MACHINES} more part machines")
    lines.append(_machine(shop, "transport", shop.transport, ticks.transport_setups, all_jobs))
    lines.append(_machine(shop, "assembly", shop.assembly, ticks.assembly_setups, all_jobs))
    return lines


def _machine(shop: Instance, name: str, times: Any, setup_ticks: Any, visits: Any) -> str:
    if not visits.any():
        return f"{printable(name)}: no jobs"
    longest = from_ticks(setup_ticks[np.append(visits, True)][:, visits].max(), shop.scale).item()
    ends = dict.fromkeys(map(_shown, (times[visits].min(), times.max())))
    setups = f"setups of up to {_shown(longest)}" if longest else "no setups"
    return f"{printable(name)}: {counted(int(visits.sum()), 'job')} of {' to '.join(ends)}, {setups}"


def _working_hours(calendar: Calendar) -> str:
    days: dict[str, list[str]] = {}
    for weekday, name in enumerate(WEEKDAYS):
        spans = [f"{_clock(begin)}-{_clock(end)}" for day, begin, end in calendar.shifts if day == weekday]
        if spans:
            days.setdefault(" and ".join(spans), []).append(name[:3].title())
    hours = "; ".join(f"{','.join(names)} {spans}" for spans, names in days.items()) or "around the clock"
    if calendar.closed:
        hours += f"; closed {listed(map(str, sorted(calendar.closed)), 5)}"
    return hours


def due_date(shop: Instance, job: int) -> date | float | str:
    """A job's due date as the file gave it, a number as a date if there is a calendar, and "" for none."""
    time = shop.due[job].item()
    if time == np.inf:
        return ""
    return shop.calendar.due_date(shop.jobs[job], time) if shop.calendar else time


def far_due_dates(shop: Instance) -> list[str]:
    """A remark on due dates far from the start and the work, as a misread date or unit makes them."""
    end, calendar = float(schedule(shop, np.arange(shop.n)).completion[-1]), shop.calendar
    if calendar:
        last = calendar.moments(end, True).replace(tzinfo=calendar.start.tzinfo)
        early = calendar.time_of(calendar.start - FAR_DAYS * DAY)
        late = calendar.time_of(last + FAR_DAYS * DAY)
    else:
        early, late = -FAR_TIMES * max(end, 1), FAR_TIMES * max(end, 1)
    far = np.flatnonzero(np.isfinite(shop.due) & ((shop.due < early) | (shop.due > late)))
    if not len(far):
        return []
    jobs = listed((f"{shop.jobs[job]!r} at {_shown(due_date(shop, job))}" for job in far.tolist()), 3)
    begun, done = calendar.moments([0, end], True) if calendar else (0, end)
    work = f"the work runs from {_shown(begun)} to about {_shown(done)}"
    return [f"check the due dates and their unit: {work}, and far from that are {jobs}"]


def _shown(time: date | float | str) -> str:
    if isinstance(time, date):
        return f"{time:%a %Y-%m-%d %H:%M}" if isinstance(time, datetime) else f"{time:%a %Y-%m-%d}"
    return f"{rounded(float(time), 2):,.12g}"


def _clock(second: int) -> str:
    minutes = second // 60 if second <= 86_400 else second // 60 - 1_440
    return f"{minutes // 60:02}:{minutes % 60:02}"
