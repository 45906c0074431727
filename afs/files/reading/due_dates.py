"""Read the due column: numbers, or calendar dates counted from a start."""

import math
from datetime import datetime, time, timedelta

from afs.files.cells.dates import DAY_FIRST, MONTH_FIRST, YEAR_FIRST, Moment, is_placeholder, moments_in
from afs.files.cells.table import Row, listed, shown
from afs.files.cells.times import NOTHING, Times, readings
from afs.files.cells.units import CLOCK
from afs.shifts import Calendar

NEVER = (*NOTHING, "inf", "infinity", "∞", "null")
CLEARLY = 3  # times nearer to the start, for one reading of the dates to win over another
Readings = dict[str | None, Moment]


def read_due(times: Times, rows: list[Row], column: int, written: bool) -> list[float]:
    """The due date of each row in the shop's unit, or infinity for none. `written` ones are never dates."""
    table, calendar = times.table, times.options.calendar
    given = [row for row in rows if str(table.value(row, column)).casefold() not in NEVER]
    start = calendar.start.replace(tzinfo=None) if calendar else None
    found = {row.number: moments_in(row.at(column), start) for row in given}
    # Some numbers look like dates by chance, so those count only if most do.
    dated = [row for row in given if found[row.number]]
    dates = any(not readings(row.at(column)) for row in dated) or 2 * len(dated) > len(given)
    if dates and written:
        remark = "is read as a plain number; if it is a date, give the start and unit options"
        table.notice(f"{shown(dated[0].at(column))} {remark}", dated[0], column)
    due = _dates(times, given, column, found) if dates and not written else _numbers(times, given, column)
    if not due:
        table.notice("no job has a due date, so none can be late")
    return [due.get(row.number, math.inf) for row in rows]


def _numbers(times: Times, rows: list[Row], column: int) -> dict[int, float]:
    table, calendar = times.table, times.options.calendar
    if calendar and rows:
        # A spreadsheet stores a date as the days since the end of 1899.
        today, serials = calendar.start.toordinal() - datetime(1899, 12, 30).toordinal(), []
        for row in rows:
            if isinstance(cell := row.at(column), time) or CLOCK.fullmatch(str(cell)):
                raise table.error(f"{shown(cell)} could be a time of day; add its date", row, column)
            serials += [row] * any(abs(number - today) < 1000 for number in readings(cell).values())
        if 2 * len(serials) >= len(rows):
            problem = "looks like the serial number of a date that lost its format"
            advice = "format it as a date, or drop the start option"
            raise table.error(f"{shown(serials[0].at(column))} {problem}; {advice}", serials[0], column)
        table.notice("the due dates are read as plain numbers, not as calendar dates", rows[0], column)
    return {row.number: times.number(row, column) or 0.0 for row in rows}


def _dates(times: Times, rows: list[Row], column: int, found: dict[int, Readings]) -> dict[int, float]:
    table, calendar = times.table, times.options.calendar
    if calendar is None:
        row = next(row for row in rows if found[row.number])
        advice = "give the start and unit options, to say when time 0 is and what a time counts"
        raise table.error(f"{shown(row.at(column))} is a date; {advice}", row, column)
    if none := [row for row in rows if is_placeholder(row.at(column), found[row.number], calendar.start)]:
        cells = listed(
            f"{shown(row.at(column))} in row {row.number}".replace("'00:00:00'", "'1900-01-00'")
            for row in none
        )
        table.notice(f"these stand for no due date, so their jobs are never late: {cells}", None, column)
    rows = [row for row in rows if row not in none]
    for row in rows:
        if not found[row.number]:
            problem = "is not a date, but other cells of the column are; write it like 2026-03-02 14:00"
            raise table.error(f"{shown(row.at(column))} {problem}", row, column)
        if any(
            (m.when.tzinfo is None) != (calendar.start.tzinfo is None) for m in found[row.number].values()
        ):
            problem = "and the start must both have a time zone, or neither"
            raise table.error(f"{shown(row.at(column))} {problem}", row, column)
    written = [row for row in rows if None not in found[row.number]]
    order = _order(times, written, column, found, calendar) if written else None
    moments = {row.number: found[row.number].get(None) or found[row.number][order] for row in rows}
    _turn_back(times, [row for row in rows if None in found[row.number]], column, moments, calendar)

    # Exports write 00:00 behind every date that has no hour.
    all_midnight = all(moment.when.time() == time() for moment in moments.values())
    days = [row for row in rows if all_midnight or not moments[row.number].has_hour]
    due = {number: moment.when for number, moment in moments.items()}
    if calendar.shifts:
        due |= {row.number: calendar.end_of_work(due[row.number].date()) for row in days}
    elif rows:
        table.notice("the clock runs through nights and weekends; if the shop does not, give --hours")
    if days:
        meaning = "the end of that day's work" if calendar.shifts else "00:00, the beginning of that day"
        table.notice(f"a date without an hour means {meaning}", days[0], column)
    result = {}
    for row in rows:
        try:
            result[row.number] = calendar.time_of(due[row.number])
        except ValueError as error:
            raise table.error(str(error), row, column) from None
    return result


def _distance(moments: list[Moment], start: datetime) -> timedelta:
    return sum((abs(moment.when - start) for moment in moments), timedelta()) / len(moments)


def _order(times: Times, rows: list[Row], column: int, found: dict[int, Readings], calendar: Calendar) -> str:
    """The one order of day, month and year that fits every cell."""
    allowed = {
        None: {DAY_FIRST, MONTH_FIRST, YEAR_FIRST},
        True: {DAY_FIRST},
        False: {MONTH_FIRST, YEAR_FIRST},
    }
    orders = allowed[times.options.day_first]
    for row in rows:
        if not (orders := orders & found[row.number].keys()):
            problem = "does not fit one order of day and month with the other dates and the day-first option"
            raise times.table.error(f"{shown(row.at(column))} {problem}", row, column)
    # Nearness to the start tells the year from the day. It cannot tell the day from the month.
    far = {order: _distance([found[row.number][order] for row in rows], calendar.start) for order in orders}
    limit = max(CLEARLY * min(far.values()), timedelta(180))
    year_first = far.pop(YEAR_FIRST, timedelta.max) <= limit
    orders = set(far if min(far.values(), default=limit) <= limit else ()) | (
        {YEAR_FIRST} if year_first else set()
    )
    for row in rows:
        if len({found[row.number][order].when for order in orders}) > 1:
            either = "the year or the day" if year_first else "the day or the month"
            problem = f"could have {either} first; give the day-first option, or write it like 2026-03-02"
            raise times.table.error(f"{shown(row.at(column))} {problem}", row, column)
    return orders.pop()


def _turn_back(
    times: Times, rows: list[Row], column: int, moments: dict[int, Moment], calendar: Calendar
) -> None:
    """A spreadsheet set to the other order swaps day and month where it can, and leaves the rest as text."""
    own = {row.number: moments[row.number] for row in rows}
    text = [moment for number, moment in moments.items() if number not in own]
    if any(m.when.day > 12 for m in own.values()) or any(
        m.when.day <= 12 and m.when.day != m.when.month for m in text
    ):
        return
    turned = {n: m._replace(when=m.when.replace(month=m.when.day, day=m.when.month)) for n, m in own.items()}
    if not (changed := [row for row in rows if turned[row.number] != own[row.number]]):
        return
    as_given, as_turned = (_distance(list(each.values()), calendar.start) for each in (own, turned))
    row, clear = changed[0], CLEARLY * as_turned < as_given
    remark = f"{shown(row.at(column))} may have had its day and month swapped by a spreadsheet"
    if text and clear:
        moments |= turned
        read = f"{turned[row.number].when:%d %B %Y}"
        times.table.notice(f"{remark}; it is read as {read}, and the other date cells alike", row, column)
    elif text and as_turned < CLEARLY * as_given:
        advice = "write the dates that are text like 2026-03-13, and check the others"
        raise times.table.error(f"{remark}, since only days past the 12th are text; {advice}", row, column)
    elif clear:
        times.table.notice(f"{remark}, and so may the others; they are read as they stand", row, column)
