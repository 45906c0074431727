"""One calendar for a whole shop: it maps dates to working time and back, so no algorithm knows of it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

HOUR, DAY = 3_600, 86_400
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
    # By job, as a file gave them. Working time cannot tell a Saturday from the Friday evening before it.
    due_dates: Mapping[str, date] = field(default_factory=dict, compare=False, repr=False)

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

    def due_time(self, due: date) -> float:
        """The working time up to a due date. A day without an hour means the end of its work."""
        return self.time_of(due if isinstance(due, datetime) else self.end_of_work(due))

    def due_date(self, job: str, due_time: float) -> date | float:
        """A job's due date as the file gave it, or else the moment at which `due_time` is worked."""
        given = self.due_dates.get(job)
        # Another shop may share the calendar, and have a job of the same name.
        if given is None or abs(self.due_time(given) - due_time) > 1e-6:
            try:
                return self.moments(due_time, ending=True)
            except ValueError:  # a placeholder such as 1e12 is beyond any calendar, and stays a number
                return due_time
        if isinstance(given, datetime) and given.tzinfo:
            return given.astimezone(self.start.tzinfo).replace(tzinfo=None)
        return given

    def moments(self, times: ArrayLike, ending: ArrayLike = False) -> Any:
        """Times as datetimes on the shop's clock, in nested lists of the same shape.

        A time at a break has two: work that is `ending` stops before it, and other work begins after it.
        """
        seconds = np.rint(np.asarray(times, np.float64) * self.unit.total_seconds())
        begins, _, worked = self._covering(float(np.abs(seconds).max(initial=0)))
        before_break = np.asarray(ending) & (seconds != 0)  # nothing ends before the first shift
        last = np.searchsorted(worked, np.where(before_break, seconds - 0.5, seconds), "right") - 1
        offsets = (begins[last] + seconds - worked[last]).astype("timedelta64[s]")
        return (np.datetime64(self._midnight, "s") + offsets).tolist()

    def breaks(self, begin: float, end: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The working times at which work pauses between two times, and for how many hours."""
        unit = self.unit.total_seconds()
        begins, ends, worked = self._covering(end * unit)
        shown = np.flatnonzero((worked > begin * unit) & (worked <= end * unit))
        return worked[shown] / unit, (begins[shown] - ends[shown - 1]) / HOUR

    @property
    def _midnight(self) -> datetime:
        return datetime.combine(self.start.date(), time())

    def _covering(self, seconds: float) -> tuple[NDArray[Any], ...]:
        """The stretches of work for at least `seconds` of working time on either side of the start."""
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
    spans: list[_Span] = []
    for text in _pieces(hours, r"[;\n]|(?<=[\dm]),\s*(?=[A-Za-z])"):
        names, clocks = re.split(r"(?=\d)|$", text.lower(), maxsplit=1)
        weekdays = _weekdays(names)
        for written in re.split(r"[,&+]|\band\b|(?<=[\dm])\s+(?=\d)", clocks):
            match = re.fullmatch(_CLOCK + _DASH + _CLOCK, written.strip())
            if not match or not weekdays:
                raise ValueError(
                    f"hours must look like 'Mon-Fri 07:00-16:00' or 'Mon,Wed 22:00-06:00', not {text!r}"
                )
            spans.append(_Span(text, match, set(weekdays), *_begin_and_end(match, text)))
    for span in spans:
        _place_in_night(span, spans)
    return tuple(sorted({Shift(day, span.begin, span.end) for span in spans for day in span.weekdays}))


@dataclass(eq=False)
class _Span:
    """One "07:00-12:00" in a text of hours, on all of that text's weekdays."""

    text: str
    match: re.Match[str]
    weekdays: set[int]
    begin: int
    end: int


def _begin_and_end(match: re.Match[str], text: str) -> tuple[int, int]:
    """`match` has the hour, the minute and am or pm, first of the begin and then of the end."""
    begin, end = _second(*match.groups()[:3]), _second(*match.groups()[3:])
    begin_half, end_half = match[3], match[6]
    # An hour such as 5, unlike 05, 17 or 5pm, may be on the 12-hour clock.
    open_begin = not begin_half and not match[1].startswith("0") and begin < 13 * HOUR
    open_end = not end_half and not match[4].startswith("0") and end < 13 * HOUR
    unclear = (
        not end_half and end < begin < 12 * HOUR,  # 9-5
        open_begin and open_end and end <= begin,  # 12:30-4:30, 8-8
        open_begin and end_half == "pm" and begin + 12 * HOUR < end,  # 1-5pm
        open_begin and end_half == "am" and end < begin,  # 10-6am
        open_end and begin_half == "pm",  # 1pm-5
    )
    if begin >= DAY or end > DAY or any(unclear):
        raise _unclear(match, text)
    return begin, end + DAY if end <= begin else end


def _place_in_night(span: _Span, spans: list[_Span]) -> None:
    """Work that goes on after a break in the small hours belongs to the night that began the day before."""
    earlier_in_text = [other for other in spans[: spans.index(span)] if other.text == span.text]
    in_small_hours = span.begin < 5.5 * HOUR and span.end <= 9 * HOUR
    for night in spans:
        pause = span.begin + DAY - night.end
        if not (in_small_hours and 0 <= pause <= 2 * HOUR):
            continue
        mornings = {(day + 1) % 7 for day in night.weekdays}
        if night in earlier_in_text or (span.begin > 0 and span.weekdays == mornings != night.weekdays):
            span.weekdays, span.begin, span.end = night.weekdays, span.begin + DAY, span.end + DAY
            return
        if span.begin > 0 and span.weekdays == night.weekdays:
            advice = f"if so, write both in one text, as in '{night.text}, {span.match[0]}'"
            raise ValueError(f"the hours {span.match[0]!r} may go on from the night before; {advice}")
    out_of_order = any(other.begin > span.begin for other in earlier_in_text)
    is_padded, says_half = span.match[1].startswith("0"), span.match[3] or span.match[6]
    is_early = span.begin < 6 * HOUR and (out_of_order or not is_padded)  # 8-12, 1-5
    follows_morning = any(span.begin < other.begin < 12 * HOUR for other in earlier_in_text)  # 8-12, 6-10
    if (is_early or follows_morning) and span.end <= 12 * HOUR and not says_half:
        raise _unclear(span.match, span.text)


def _unclear(match: re.Match[str], text: str) -> ValueError:
    advice = "use the 24-hour clock, as in 01:00-05:00 or 13:00-17:00, and give a day's hours in order"
    return ValueError(f"the hours {match[0]!r} in {text!r} are unclear; {advice}")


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
    hours = int(hour)
    if half:
        hours = hours % 12 + (12 if half == "pm" else 0)
    return HOUR * hours + 60 * int(minute or 0)
