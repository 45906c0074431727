"""Read the due column: numbers, or calendar dates counted from a start."""

import contextlib
import math
import re
from datetime import date, datetime, time

from afs.files.cells.table import Cell, Row, shown
from afs.files.cells.times import CLOCK, NOTHING, Times

NEVER = (*NOTHING, "inf", "infinity", "∞")
# Each form of the day, and whether it puts the day before the month; None where that is no question.
DAYS: dict[str, bool | None] = {
    **dict.fromkeys(["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d"]),
    **dict.fromkeys(["%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d-%b-%Y", "%d-%b-%y"]),
    **{f"%d{gap}%m{gap}{year}": True for gap in "./-" for year in ("%Y", "%y")},
    **{f"%m{gap}%d{gap}{year}": False for gap in "/-" for year in ("%Y", "%y")},
}
HOURS = ("", "%H:%M", "%H:%M:%S", "%I:%M %p", "%I:%M:%S %p")


def read_due(times: Times, rows: list[Row], column: int) -> list[float]:
    """The due date of each row in the shop's unit, or infinity for none."""
    table, start = times.table, times.options.start
    given = [row for row in rows if str(table.value(row, column)).casefold() not in NEVER]
    moments = {row.number: _moments(row.at(column)) for row in given}
    due = {}
    if any(moments.values()):
        orders = {order for found in moments.values() if len(found) == 1 for order in found} - {None}
        if times.options.day_first is not None:
            orders = {times.options.day_first}
        for row in sorted(given, key=lambda row: bool(moments[row.number])):  # name a stray cell first
            due[row.number] = _since_start(times, row, column, moments[row.number], orders)
    else:
        for row in given:
            cell = row.at(column)
            if start and (isinstance(cell, time) or CLOCK.fullmatch(str(cell))):
                raise table.error(f"{shown(cell)} could be a time of day; add its date", row, column)
            due[row.number] = times.number(row, column) or 0.0
        if start and given and all(_is_serial(number, start) for number in due.values()):
            problem = "looks like a date that lost its format; format it as a date, or drop the start option"
            raise table.error(f"{shown(given[0].at(column))} {problem}", given[0], column)
        if not given:
            table.notice("no job has a due date, so none can be late")
        elif start or all(re.fullmatch(r"20\d{6}", str(row.at(column))) for row in given):
            table.notice("the due dates are read as plain numbers, not as calendar dates", given[0], column)
    return [due.get(row.number, math.inf) for row in rows]


def _is_serial(number: float, start: datetime) -> bool:
    """A spreadsheet stores a date as the days since the end of 1899."""
    return abs(number - (start.date() - date(1899, 12, 30)).days) < 1000


def _moments(cell: Cell) -> dict[bool | None, datetime]:
    """The moments that a cell could mean, by whether the day comes first."""
    if isinstance(cell, date):
        return {None: cell if isinstance(cell, datetime) else datetime.combine(cell, time())}
    if not isinstance(cell, str) or len(re.findall(r"\d+|[a-zA-Z]{3,}", cell)) < 3:
        return {}
    with contextlib.suppress(ValueError):
        return {None: datetime.fromisoformat(cell)}
    day, hour = re.split(r" (?=\d\d?:\d\d)|$", " ".join(cell.replace(",", " ").split()), maxsplit=1)
    days = {order: moment for form, order in DAYS.items() if (moment := _parsed(day, form))}
    hours = [moment.time() for form in HOURS if (moment := _parsed(hour, form))]
    return {order: datetime.combine(moment, hours[0]) for order, moment in days.items()} if hours else {}


def _parsed(text: str, form: str) -> datetime | None:
    try:
        return datetime.strptime(text, form)
    except ValueError:
        return None


def _since_start(
    times: Times, row: Row, column: int, moments: dict[bool | None, datetime], orders: set[bool | None]
) -> float:
    start, unit = times.options.start, times.options.unit
    fitting = {moment for order, moment in moments.items() if order is None or orders in ({order}, set())}
    if not moments:
        problem = "is not a date, but other cells of the column are; write it like 2026-03-02 14:00"
    elif start is None or unit is None:
        problem = "is a date; give the start and unit options, to say when time 0 is and what a time counts"
    elif not fitting:
        problem = "does not fit one order of day and month with the other dates and the day-first option"
    elif len(fitting) > 1:
        problem = "could have the day or the month first; give the day-first option, or write year-month-day"
    elif (min(fitting).tzinfo is None) != (start.tzinfo is None):
        problem = "and the start must both have a time zone, or neither"
    else:
        return (min(fitting) - start) / unit
    raise times.table.error(f"{shown(row.at(column))} {problem}", row, column)
