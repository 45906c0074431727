"""Read a cell as a date and an hour, in every order of day, month and year that fits it."""

import contextlib
import re
from datetime import date, datetime, time, timedelta
from itertools import product
from typing import NamedTuple

from afs.files.cells.table import Cell
from afs.files.cells.times import readings

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "%d %m %Y", "%m %d %Y", "%Y %m %d"
# How the months' names begin, in the commonest European languages.
MONTHS = (
    *("jan|jän|ene|gen", "feb|fév|fev", "mar|mär|mrz|maa|mrt", "apr|avr|abr", "may|mai|mag|mei"),
    *("jun|juin|giu", "jul|juil|lug", "aug|aoû|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|déc|dic"),
)
HOUR = re.compile(
    r"(?:^|[ T])(\d\d?)[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?|uhr|h)?$", re.IGNORECASE
)
WEEKDAY = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|^(mo|di|mi|do|fr|sa|so)\b|\b(de|of|at)\b|(?<=\d)(st|nd|rd|th)\b"
)
COMPACT = re.compile(r"(19\d\d|20\d\d|1753|1899|9999)\d{4}(\d{4}|\d{6})?")  # 20260304, 202603041400
WEEK = re.compile(  # 2026-W10, KW 10, 10/2026
    r"(?i)(\d+\W*)?(w|wk|cw|kw|week|woche|sem(aine|ana)?)\W*\d\d?(\W+\d\d+)?([T: ]\d\d)*"
    r"|\d\d?[/-]20\d\d|20\d\d[/-]\d\d?"
)
# Zeros, nines, a spreadsheet's day 0, and the serial number of its last day.
NO_DATE = re.compile(r"[0\W]+|[9\W]{6,}|(1900\W0?1\W00?|00?\W0?1\W1900|0?1\W00?\W1900)[0\W]*|2958465")
RANGE_ENDS = ((1, 1), (12, 30), (12, 31), (6, 6), (1, 19))  # month and day on which databases' dates end


class Moment(NamedTuple):
    when: datetime
    has_hour: bool


def moments_in(cell: Cell) -> dict[str | None, Moment]:
    """By the order of day, month and year; under None where that is no question."""
    if isinstance(cell, date):
        when = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        if when.year < 9999:  # a spreadsheet's fraction of a day is not exact
            when = (when + timedelta(milliseconds=500)).replace(microsecond=0)
        return {None: Moment(when, when.time() != time())}
    text = " ".join(str(cell).split())
    if COMPACT.fullmatch(text):
        text = f"{text[:8]} {text[8:]}".strip()
    elif readings(cell):
        return {}
    with contextlib.suppress(ValueError):
        return {None: Moment(datetime.fromisoformat(text), len(text) > 10)}
    clock = HOUR.search(text)
    hour, minute, second = 0, 0, 0
    if clock:
        text = text[: clock.start()]
        hour, minute, second = (int(field or 0) for field in clock.groups()[:3])
        if clock[4]:
            hour = hour % 12 + (12 if clock[4].lower() == "p" else 0)
    day = WEEKDAY.sub("", text.lower())
    fields = re.findall(r"\d+|[^\W\d_]+", day)
    if len(fields) != 3 or ":" in day or hour > 24 or max(minute, second) > 59:
        return {}
    # Nobody writes the month first with dots.
    orders = [DAY_FIRST, YEAR_FIRST] if "." in day else [DAY_FIRST, YEAR_FIRST, MONTH_FIRST]
    if len(fields[0]) == 4 and fields[0].isdecimal():
        orders = [YEAR_FIRST]
    elif not "".join(fields).isdecimal():  # a month's name settles the order
        orders = [DAY_FIRST] if fields[0].isdecimal() else [MONTH_FIRST]
    numbers = " ".join(map(_month_as_number, fields))
    found: dict[str | None, Moment] = {}
    for order, year in product(orders, ("%Y", "%y")):
        with contextlib.suppress(ValueError, OverflowError):
            when = datetime.strptime(numbers, order.replace("%Y", year))
            when += timedelta(hours=hour, minutes=minute, seconds=second)
            found[order if len(orders) > 1 else None] = Moment(when, bool(clock))
    return found


def _month_as_number(field: str) -> str:
    return next((str(number) for number, names in enumerate(MONTHS, 1) if re.match(names, field)), field)


def is_placeholder(cell: Cell, moments: dict[str | None, Moment], start: datetime) -> bool:
    """Whether a cell among dates is a database's way to say none: zeros, nines, or the end of its range."""
    if cell == time() or NO_DATE.fullmatch(str(cell)):
        return True
    days = [moment.when for moment in moments.values()]
    if any(abs(day.year - start.year) <= 10 for day in days):
        return False
    return any(not 1905 < day.year < 2999 or (day.month, day.day) in RANGE_ENDS for day in days)
