"""One calendar for a whole shop: it maps dates to working time and back, so no algorithm knows of it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

DAY = 86_400
UNIT_NAMES = {timedelta(**{name: 1}): name for name in ("seconds", "minutes", "hours", "days")}
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
MOST_DAYS = 2**17  # some 350 years, on either side of the start
_DASH = r"\s*(?:-|–|—|\.\.|\bto\b)\s*"
_CLOCK = r"(\d\d?)(?:[:.h]?([0-5]\d))?\s*([ap]m)?"


class Shift(NamedTuple):
    """Seconds from the weekday's midnight. A night shift ends past `DAY`, and belongs to its first day."""

    weekday: int
    begin: int
    end: int


@dataclass(frozen=True)
class Calendar:
    """When time 0 is, what a time counts, and when the shop works. Without shifts it never stops."""

    start: datetime
    unit: timedelta
    shifts: tuple[Shift, ...] = ()
    closed: frozenset[date] = frozenset()

    def time_of(self, moment: datetime) -> float:
        """The working time from the start to `moment`; negative before the start."""
        if not self.shifts:
            return (moment - self.start) / self.unit
        if moment.tzinfo:
            moment = moment.astimezone(self.start.tzinfo)
        second = (moment.replace(tzinfo=None) - self._midnight).total_seconds()
        begins, ends, worked = _stretches(self, _reach(abs(second) / DAY))
        last = max(0, int(np.searchsorted(begins, second)) - 1)
        inside = min(max(second, begins[last]), ends[last]) - begins[last]
        return float(worked[last] + inside) / self.unit.total_seconds()

    def end_of_work(self, day: date) -> datetime:
        """A moment at which all the shifts of `day` are over, and none of the next has begun."""
        ends = [shift.end for shift in self.shifts if shift.weekday == day.weekday()]
        over = DAY if day in self.closed else max([DAY, *ends])
        return datetime.combine(day, time(), self.start.tzinfo) + timedelta(seconds=over)

    def moments(self, times: ArrayLike, ending: ArrayLike = False) -> Any:
        """Times as datetimes on the shop's clock, in nested lists of the same shape.

        A time at a break has two: work that is `ending` stops before it, and other work begins after it.
        """
        seconds = np.rint(np.asarray(times, np.float64) * self.unit.total_seconds())
        begins, _, worked = self._covering(float(np.abs(seconds).max(initial=0)))
        before = np.asarray(ending) & (seconds != 0)  # nothing ends before the first shift
        last = np.searchsorted(worked, seconds - 0.5 * before, "right") - 1
        offsets = (begins[last] + seconds - worked[last]).astype("timedelta64[s]")
        return (np.datetime64(self._midnight, "s") + offsets).tolist()

    def breaks(self, begin: float, end: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The working times at which work pauses between two times, and for how many hours."""
        unit = self.unit.total_seconds()
        begins, ends, worked = self._covering(end * unit)
        shown = np.flatnonzero((worked > begin * unit) & (worked <= end * unit))
        return worked[shown] / unit, (begins[shown] - ends[shown - 1]) / 3600

    @property
    def _midnight(self) -> datetime:
        return datetime.combine(self.start.date(), time())

    def _covering(self, seconds: float) -> tuple[NDArray[Any], ...]:
        days = _reach(seconds / DAY)
        while True:
            begins, ends, worked = stretches = _stretches(self, days)
            if worked[0] < -seconds and worked[-1] + ends[-1] - begins[-1] > seconds:
                return stretches
            days = _reach(days)


def _reach(days: float) -> int:
    """A power of two beyond `days`, so that few tables are ever built."""
    if days + 8 >= MOST_DAYS:
        raise ValueError("a date lies centuries from the start; check the start and the unit")
    return 1 << int(days + 8).bit_length()


@lru_cache(maxsize=32)
def _stretches(calendar: Calendar, days: int) -> tuple[NDArray[Any], ...]:
    """Begin and end of each unbroken stretch of work, and the seconds worked from the start to its begin."""
    first, days = calendar.start.date(), days + 7 * len(calendar.closed)
    offsets = np.setdiff1d(np.arange(-days, days), [(day - first).days for day in calendar.closed])
    weekdays = (offsets + first.weekday()) % 7
    shifts = calendar.shifts or [Shift(weekday, 0, DAY) for weekday in range(7)]
    spans = np.concatenate([offsets[weekdays == day, None] * DAY + span for day, *span in shifts])
    begins, ends = spans[np.argsort(spans[:, 0])].T
    ends = np.maximum.accumulate(ends)  # shifts may overlap at a handover
    gap = begins[1:] > ends[:-1]
    begins, ends = begins[np.r_[True, gap]], ends[np.r_[gap, True]]
    start = (calendar.start.replace(tzinfo=None) - calendar._midnight).total_seconds()
    lengths = ends - begins
    return begins, ends, np.cumsum(lengths) - lengths - np.clip(start - begins, 0, lengths).sum()


def as_shifts(hours: str | Iterable[str] | None) -> tuple[Shift, ...]:
    """Read texts such as "Mon-Fri 07:00-12:00, 13:00-16:00; Sat 07:00-12:00".

    >>> as_shifts("Sun 22:00-06:00")
    (Shift(weekday=6, begin=79200, end=108000),)
    """
    shifts = []
    for text in _pieces(hours, r"[;\n]|(?<=[\dm]),\s*(?=[A-Za-z])"):
        form = f"hours must look like 'Mon-Fri 07:00-16:00' or 'Mon,Wed 22:00-06:00', not {text!r}"
        names, clocks = re.split(r"(?=\d)|$", text.lower(), maxsplit=1)
        weekdays = _weekdays(names)
        for span in re.split(r"[,&+]|\band\b|(?<=[\dm])\s+(?=\d)", clocks):
            match = re.fullmatch(_CLOCK + _DASH + _CLOCK, span.strip())
            if not match or not weekdays:
                raise ValueError(form)
            begin, end = _second(*match.groups()[:3]), _second(*match.groups()[3:])
            # "9-5" is an office day to its writer, and would be a shift of twenty hours here.
            if begin >= DAY or end > DAY or (end < begin < DAY / 2 and not match[6]):
                raise ValueError(f"{form}; use the 24-hour clock")
            shifts += [Shift(day, begin, end + DAY * (end <= begin)) for day in weekdays]
    return tuple(sorted(set(shifts)))


def as_days(closed: str | date | Iterable[str | date] | None) -> frozenset[date]:
    """Read days such as "2026-04-06", and ranges such as "2026-08-03..2026-08-14"."""
    days: set[date] = set()
    for text in _pieces(closed, r"[,;\n]"):
        try:
            ends = [datetime.fromisoformat(end).date() for end in re.split(r"\s*(?:\.\.| to )\s*", text)]
        except ValueError:
            ends = []
        if len(ends) not in (1, 2) or not 0 <= (ends[-1] - ends[0]).days <= 366:
            raise ValueError(
                f"closed must look like 2026-04-06, or 2026-08-03..2026-08-14 for up to a year, not {text!r}"
            )
        days.update(ends[0] + timedelta(day) for day in range((ends[-1] - ends[0]).days + 1))
    return frozenset(days)


def _pieces(given: Any, separator: str) -> list[str]:
    texts = given if isinstance(given, Iterable) and not isinstance(given, str) else [given or ""]
    return [piece.strip() for text in texts for piece in re.split(separator, str(text)) if piece.strip()]


def _weekdays(text: str) -> list[int]:
    """The days of "mon-wed,sat", or none if a name is unknown. A range may run over the weekend."""
    days = []
    for part in re.findall(r"[^\s,:/]+", re.sub(_DASH, "-", text.replace("daily", "mon-sun"))):
        names = [name.rstrip(".") for name in part.split("-")]
        ends = [[day for day, full in enumerate(WEEKDAYS) if full.startswith(name)] for name in names]
        if len(ends) > 2 or any(len(end) != 1 for end in ends):
            return []
        days += [(ends[0][0] + step) % 7 for step in range((ends[-1][0] - ends[0][0]) % 7 + 1)]
    return days


def _second(hour: str, minute: str | None, half: str | None) -> int:
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    return 3600 * hours + 60 * int(minute or 0)
