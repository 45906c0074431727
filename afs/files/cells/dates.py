"""What moments a cell could mean."""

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
    day = WEEKDAY.sub("", text[: clock.start() if clock else None].lower())
    hour, minute, second = (int(field or 0) for field in clock.groups()[:3]) if clock else (0, 0, 0)
    if clock and clock[4]:
        hour = hour % 12 + 12 * (clock[4].lower() == "p")
    fields = re.findall(r"\d+|[^\W\d_]+", day)
    if (
        len(fields) != 3
        or ":" in day
        or re.fullmatch(r"\d+([ .,']\d{3})+([.,]\d+)?", day)
        or hour > 24
        or max(minute, second) > 59
    ):
        return {}
    if named := [at for at, field in enumerate(fields) if not field.isdecimal()]:
        months = [str(number) for number, names in enumerate(MONTHS, 1) if re.match(names, fields[named[0]])]
        if len(named) > 1 or not months:
            return {}
        fields[named[0]] = months[0]
        orders = [MONTH_FIRST if named[0] == 0 else YEAR_FIRST if len(fields[0]) == 4 else DAY_FIRST]
    elif len(fields[0]) == 4:
        orders = [YEAR_FIRST]
    else:  # nobody writes the month first with dots
        orders = [DAY_FIRST, YEAR_FIRST, *([] if "." in day else [MONTH_FIRST])]
    found = _read(fields, orders, timedelta(hours=hour, minutes=minute, seconds=second), bool(clock))
    return {None: found[orders[0]]} if found and len(orders) == 1 else found


def _read(fields: list[str], orders: list[str], hour: timedelta, has_hour: bool) -> dict[str | None, Moment]:
    found: dict[str | None, Moment] = {}
    for order in orders:
        year, month, day = (fields[order.index(letter)] for letter in "ymd")
        if len(year) in (2, 4) and len(day) <= 2:
            with contextlib.suppress(ValueError, OverflowError):
                century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
                found[order] = Moment(datetime(century + int(year), int(month), int(day)) + hour, has_hour)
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
    found = _read(
        [digits[:2], digits[2:4], digits[4:]], [DAY_FIRST, MONTH_FIRST, YEAR_FIRST], timedelta(), False
    )
    return {order: moment for order, moment in found.items() if abs(moment.when - start).days < 400}


def is_placeholder(cell: Cell, moments: dict[str | None, Moment], start: datetime) -> bool:
    """Whether a cell among dates is a database's way to say none: zeros, nines, or the end of its range."""
    if cell == time() or re.fullmatch(
        r"[0\W]+|[9\W]{6,}|(1900\W0?1\W00?|00?\W0?1\W1900|0?1\W00?\W1900)[0\W]*|2958465", str(cell)
    ):
        return True
    years = [(moment.when.year, moment.when.month, moment.when.day) for moment in moments.values()]
    return (
        bool(years)
        and all(abs(year - start.year) > 10 for year, *_ in years)
        and any(
            not 1905 < year < 2999 or tuple(day) in ((1, 1), (12, 30), (12, 31), (6, 6), (1, 19))
            for year, *day in years
        )
    )
