"""Read a cell as a date and an hour, in every order of day, month and year that fits it."""

import contextlib
import re
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from afs.files.cells.table import Cell

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "dmy", "mdy", "ymd"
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
WEEK = re.compile(r"(?i)(\d+\W*)?(w|wk|cw|kw|week|woche|sem(aine|ana)?)\W*\d\d?(\W+\d\d+)?([T: ]\d\d)*")
# Zeros, nines, a spreadsheet's day 0, and the serial number of its last day.
NO_DATE = re.compile(r"[0\W]+|[9\W]{6,}|(1900\W0?1\W00?|00?\W0?1\W1900|0?1\W00?\W1900)[0\W]*|2958465")
RANGE_ENDS = ((1, 1), (12, 30), (12, 31), (6, 6), (1, 19))  # month and day on which databases' dates end


class Moment(NamedTuple):
    when: datetime
    has_hour: bool


def moments_in(cell: Cell, start: datetime | None) -> dict[str | None, Moment]:
    """By the order of day, month and year; under None where that is no question."""
    if isinstance(cell, date):
        when = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        if when.year < 9999:  # a spreadsheet's fraction of a day is not exact
            when = (when + timedelta(milliseconds=500)).replace(microsecond=0)
        return {None: Moment(when, when.time() != time())}
    if not isinstance(cell, str | int):
        return {}
    text = " ".join(str(cell).split())
    if text.isdecimal():
        return _compact(text, start)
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
    is_number = re.fullmatch(r"\d+([ .,']\d{3})+([.,]\d+)?", day)
    if len(fields) != 3 or ":" in day or is_number or hour > 24 or max(minute, second) > 59:
        return {}
    orders = [YEAR_FIRST] if len(fields[0]) == 4 else [DAY_FIRST]
    if named := [at for at, field in enumerate(fields) if not field.isdecimal()]:
        months = [str(number) for number, names in enumerate(MONTHS, 1) if re.match(names, fields[named[0]])]
        if len(named) > 1 or not months:
            return {}
        fields[named[0]] = months[0]
        if named[0] == 0:
            orders = [MONTH_FIRST]
    elif len(fields[0]) != 4:  # nobody writes the month first with dots
        orders = [DAY_FIRST, YEAR_FIRST] if "." in day else [DAY_FIRST, YEAR_FIRST, MONTH_FIRST]
    found = _read(fields, orders, timedelta(hours=hour, minutes=minute, seconds=second), bool(clock))
    return {None: found[orders[0]]} if found and len(orders) == 1 else found


def _read(fields: list[str], orders: list[str], hour: timedelta, has_hour: bool) -> dict[str | None, Moment]:
    found: dict[str | None, Moment] = {}
    for order in orders:
        year, month, day = (fields[order.index(letter)] for letter in "ymd")
        if len(year) in (2, 4) and len(day) <= 2:
            if len(year) == 2:
                year = f"20{year}" if int(year) < 69 else f"19{year}"
            with contextlib.suppress(ValueError, OverflowError):
                found[order] = Moment(datetime(int(year), int(month), int(day)) + hour, has_hour)
    return found


def _compact(digits: str, start: datetime | None) -> dict[str | None, Moment]:
    """20260304, 202603041400, and near a start also 04032026 and 260304."""
    if re.fullmatch(r"(20\d\d|9999|1753|1899|19\d\d)\d{4}(\d{4}|\d{6})?", digits):
        hour, minute, second = (int(digits[at : at + 2] or 0) for at in (8, 10, 12))
        clock = timedelta(hours=hour, minutes=minute, seconds=second)
        if found := _read([digits[:4], digits[4:6], digits[6:8]], [YEAR_FIRST], clock, len(digits) > 8):
            return {None: found[YEAR_FIRST]}
    if start is None or not 5 <= len(digits) <= 8:
        return {}
    digits = digits.zfill(len(digits) + len(digits) % 2)  # a spreadsheet drops a leading zero
    fields = [digits[:2], digits[2:4], digits[4:]]
    found = _read(fields, [DAY_FIRST, MONTH_FIRST, YEAR_FIRST], timedelta(), False)
    return {order: moment for order, moment in found.items() if abs(moment.when - start).days < 400}


def is_placeholder(cell: Cell, moments: dict[str | None, Moment], start: datetime) -> bool:
    """Whether a cell among dates is a database's way to say none: zeros, nines, or the end of its range."""
    if cell == time() or NO_DATE.fullmatch(str(cell)):
        return True
    days = [moment.when for moment in moments.values()]
    if any(abs(day.year - start.year) <= 10 for day in days):
        return False
    return any(not 1905 < day.year < 2999 or (day.month, day.day) in RANGE_ENDS for day in days)
