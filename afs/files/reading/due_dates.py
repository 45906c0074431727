"""Read the due column: numbers, or calendar dates counted from a start."""

import re
from datetime import date, datetime, time, timedelta

from afs.files.cells.dates import DAY_FIRST, MONTH_FIRST, WEEK, YEAR_FIRST, Moment, is_placeholder, moments_in
from afs.files.cells.names import words
from afs.files.cells.table import Row, Table, listed, shown
from afs.files.cells.times import NOTHING, Times, readings
from afs.files.cells.units import CLOCK, split_unit
from afs.shifts import Calendar

NEVER = (*NOTHING, "inf", "infinity", "∞", "null")
WEEK_TITLE = re.compile(r"\b(weeks?|wk|cw|kw|\w*woche|semaine|semana)\b")
CLEARLY = 3  # times nearer to the start, for one reading of the dates to win over another
Readings = dict[int, dict[str | None, Moment]]  # by the row's number, and the order of day, month and year


def read_due(times: Times, rows: list[Row], column: int) -> tuple[dict[int, float], dict[int, date]]:
    """The due times in the shop's unit, and any dates, by the numbers of the rows that have one."""
    table, calendar = times.table, times.options.calendar
    given = [row for row in rows if str(table.value(row, column)).casefold() not in NEVER]
    found = {row.number: moments_in(row.at(column)) for row in given}
    title, unit = split_unit(table.header.at(column))
    titled_week = times.unit and not unit and WEEK_TITLE.search(words(title))
    for row in given:
        if WEEK.fullmatch(str(row.at(column))) or (titled_week and not found[row.number]):
            problem = "is a week or a month, and no day"
            raise table.cell_error(f"{problem}; write the date on which it is due", row, column)
    # Some numbers look like dates by chance, so those count only if most do.
    dated = [row for row in given if found[row.number]]
    are_dates = any(not readings(row.at(column)) for row in dated) or 2 * len(dated) > len(given)
    if are_dates and table.origin != "planner":  # `write` saves no dates
        remark = "is read as a plain number; if it is a date, give the start and unit options"
        table.notice(f"{shown(dated[0].at(column))} {remark}", dated[0], column)
        are_dates = False
    dates: dict[int, date] = {}
    if not are_dates:
        if calendar and given:
            _check_numbers(table, given, column, calendar.start)
        due = {row.number: times.number(row, column) or 0.0 for row in given}
    elif calendar is None:
        advice = "give the start and unit options, to say when time 0 is and what a time counts"
        raise table.cell_error(f"is a date; {advice}", dated[0], column)
    else:
        dates = _dates(times, given, column, found, calendar)
        try:
            due = {number: calendar.due_time(when) for number, when in dates.items()}
        except ValueError as error:
            raise table.error(str(error), None, column) from None
    if not due:
        table.notice("no job has a due date, so none can be late")
    return due, dates


def _check_numbers(table: Table, rows: list[Row], column: int, start: datetime) -> None:
    """With a start, stop at numbers that are more likely dates in some other form."""
    today = start.toordinal() - date(1899, 12, 30).toordinal()  # as a spreadsheet stores it
    year = "|".join(f"(20)?{year % 100:02}" for year in range(start.year - 1, start.year + 2))
    # Such as 260304, 04032026, 202610 and 10.2026.
    with_year = rf"({year})\d{{4}}|\d{{3,4}}({year})|20({year})\.?\d\d|\d\d?\.20({year})"
    likely_dates = []
    for row in rows:
        cell = row.at(column)
        if isinstance(cell, time) or CLOCK.fullmatch(str(cell)):
            raise table.cell_error("could be a time of day; add its date", row, column)
        is_serial = any(abs(number - today) < 1000 for number in readings(cell).values())
        if is_serial or re.fullmatch(with_year, str(cell)):
            likely_dates.append(row)
    if 2 * len(likely_dates) >= len(rows):
        problem = "looks like a week, or like the digits or serial number of a date that lost its format"
        advice = "write it like 2026-03-02, or drop the start option"
        raise table.cell_error(f"{problem}; {advice}", likely_dates[0], column)
    table.notice("the due dates are read as plain numbers, not as calendar dates", rows[0], column)


def _dates(
    times: Times, rows: list[Row], column: int, found: Readings, calendar: Calendar
) -> dict[int, date]:
    """By the row's number: a moment, or just a day if that means the end of its work."""
    table = times.table
    if undated := [row for row in rows if is_placeholder(row.at(column), found[row.number], calendar.start)]:
        cells = listed(f"{shown(row.at(column))} in row {row.number}" for row in undated)
        cells = cells.replace("'00:00:00'", "'1900-01-00'")  # as a spreadsheet shows it
        table.notice(f"these stand for no due date, so their jobs are never late: {cells}", None, column)
    rows = [row for row in rows if row not in undated]
    for row in rows:
        if not found[row.number]:
            problem = "is not a date, but other cells of the column are; write it like 2026-03-02 14:00"
            raise table.cell_error(problem, row, column)
        if any(bool(when.tzinfo) != bool(calendar.start.tzinfo) for when, _ in found[row.number].values()):
            raise table.cell_error("and the start must both have a time zone, or neither", row, column)
    unordered = [row for row in rows if None not in found[row.number]]
    order = _order(times, unordered, column, found, calendar.start) if unordered else None
    moments = {row.number: found[row.number].get(None) or found[row.number][order] for row in rows}
    _turn_back(times, [row for row in rows if None in found[row.number]], column, moments, calendar.start)

    # Exports write 00:00 behind every date that has no hour.
    all_midnight = all(moment.when.time() == time() for moment in moments.values())
    days = [row for row in rows if all_midnight or not moments[row.number].has_hour]
    dates: dict[int, date] = {number: moment.when for number, moment in moments.items()}
    if calendar.shifts:
        dates |= {row.number: moments[row.number].when.date() for row in days}
    elif rows:
        table.notice("the clock runs through nights and weekends; if the shop does not, give --hours")
    if days:
        meaning = "the end of that day's work" if calendar.shifts else "00:00, the beginning of that day"
        table.notice(f"a date without an hour means {meaning}", days[0], column)
    return dates


def _distance(moments: list[Moment], start: datetime) -> timedelta:
    return sum((abs(moment.when - start) for moment in moments), timedelta()) / len(moments)


def _order(times: Times, rows: list[Row], column: int, found: Readings, start: datetime) -> str:
    """The one order of day, month and year that fits every cell."""
    orders = {DAY_FIRST, MONTH_FIRST, YEAR_FIRST}
    if times.options.day_first is not None:
        orders = {DAY_FIRST} if times.options.day_first else {MONTH_FIRST, YEAR_FIRST}
    for row in rows:
        orders = {order for order in orders if order in found[row.number]}
        if not orders:
            problem = "does not fit one order of day and month with the other dates and the day-first option"
            raise times.table.cell_error(problem, row, column)
    # Nearness to the start tells the year from the day. It cannot tell the day from the month.
    distances = {order: _distance([found[row.number][order] for row in rows], start) for order in orders}
    limit = max(CLEARLY * min(distances.values()), timedelta(180))
    near = {order for order in orders if distances[order] <= limit}
    if near == {YEAR_FIRST}:
        return YEAR_FIRST
    orders = near | (orders - {YEAR_FIRST})
    for row in rows:
        if len({found[row.number][order].when for order in orders}) > 1:
            either = "the year or the day" if YEAR_FIRST in orders else "the day or the month"
            problem = f"could have {either} first; give the day-first option, or write it like 2026-03-02"
            raise times.table.cell_error(problem, row, column)
    return orders.pop()


def _turn_back(times: Times, rows: list[Row], column: int, given: dict[int, Moment], start: datetime) -> None:
    """A spreadsheet set to the other order swaps day and month where it can, and leaves the rest as text."""
    cells = {row.number: given[row.number] for row in rows}
    text = [moment.when for number, moment in given.items() if number not in cells]
    if any(when.day > 12 for when, _ in cells.values()) or any(12 >= when.day != when.month for when in text):
        return
    turned = {}
    for number, (when, has_hour) in cells.items():
        turned[number] = Moment(when.replace(month=when.day, day=when.month), has_hour)
    changed = [row for row in rows if turned[row.number] != cells[row.number]]
    if not changed:
        return
    as_typed = _distance(list(cells.values()), start)
    as_turned = _distance(list(turned.values()), start)
    row, clear = changed[0], CLEARLY * as_turned < as_typed
    remark = f"{shown(row.at(column))} may have had its day and month swapped by a spreadsheet"
    if text and clear:
        given |= turned
        read = f"{turned[row.number].when:%d %B %Y}"
        times.table.notice(f"{remark}; it is read as {read}, and the other date cells alike", row, column)
    elif text and as_turned < CLEARLY * as_typed:
        advice = "write the dates that are text like 2026-03-13, and check the others"
        raise times.table.error(f"{remark}, since only days past the 12th are text; {advice}", row, column)
    elif clear:
        times.table.notice(f"{remark}, and so may the others; they are read as they stand", row, column)
