"""Read cells as times, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from functools import cached_property, lru_cache

from afs.files.cells.names import words
from afs.files.cells.options import Options
from afs.files.cells.table import Cell, Row, Table, shown
from afs.files.cells.units import DAY, NAMES, UNITS, duration

NOTHING = ("", "-", "\u2013", "\u2014")
LARGEST = 2**53  # beyond it a float drops whole units
PATTERNS = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
USUAL_MARK = {",": ".", ";": ","}  # by delimiter


def readings(cell: Cell) -> dict[str, float]:
    """The cell's value under each decimal mark that makes it a number."""
    if not isinstance(cell, str):
        return dict.fromkeys(PATTERNS, cell) if isinstance(cell, int | float) else {}
    text = re.sub(r"\s", " ", cell).replace("\u2212", "-").removeprefix("'")
    return {
        mark: float(re.sub(rf"[^\deE+{mark}-]", "", text).replace(",", "."))
        for mark, pattern in PATTERNS.items()
        if pattern.fullmatch(text)
    }


@lru_cache(maxsize=2**12)
def is_time(cell: Cell) -> bool:
    return bool(readings(cell)) or duration(cell) is not None


class Times:
    """Reads one table's times. `cells` are all of them: 2,5 in one cell settles what 1.234 is in another.

    Times come out in `unit`. `stated` has the unit of each column that gives one, or else `unit_column` may.
    """

    def __init__(self, table: Table, options: Options, cells: Iterable[Cell]) -> None:
        self.table, self.options, self._cells = table, options, cells
        self.unit = options.unit
        self.unit_column: int | None = None
        self.stated: dict[int | None, timedelta] = {}
        self._known: dict[tuple[Cell, timedelta | None, bool], float] = {}  # setups repeat a few values
        self._said: set[str] = set()
        self.in_minutes: set[int | None] = set()  # the columns in which 12:30 is minutes and seconds

    def time(self, row: Row, column: int | None) -> float | None:
        """A time that is not negative, or None for an empty cell."""
        value = self.number(row, column)
        if value is not None and value < 0:
            raise self.table.error(f"{shown(row.at(column))} is negative; a time cannot be", row, column)
        return value

    def number(self, row: Row, column: int | None) -> float | None:
        cell = self.table.value(row, column)
        if cell in NOTHING:
            return None
        own = self.stated.get(column)
        if self.unit_column is not None:
            own = UNITS.get(words(row.at(self.unit_column)), own)
        key = cell, own, column in self.in_minutes
        if key not in self._known:
            value = self._converted(cell, own, row, column)
            if not abs(value) < LARGEST:
                raise self.table.error(f"{shown(cell)} is too large for a time", row, column)
            self._known[key] = value
        return self._known[key]

    def _converted(self, cell: Cell, own: timedelta | None, row: Row, column: int | None) -> float:
        span = duration(cell)
        if span is None and own in (None, self.unit):
            return self.plain(row, column)
        if self.unit is None:
            problem = "is a duration; give the unit option (such as minutes) to turn it into a number"
            raise self.table.error(f"{shown(cell)} {problem}", row, column)
        calendar = self.options.calendar
        if (
            calendar
            and calendar.shifts
            and (
                own == DAY or re.search(r"\d ?(d|tag|jour|gior)", str(cell).lower()) and isinstance(cell, str)
            )
        ):
            problem = "counts days, which could be 24 hours or a day's work; write hours, or a date"
            raise self.table.error(f"{shown(cell)} {problem}", row, column)
        if span is None:
            assert own
            if self.plain(row, column):
                self._say_once(f"is converted from {NAMES[own]} to {NAMES[self.unit]}", row, column)
            return float(f"{self.plain(row, column) * own.total_seconds() / self.unit.total_seconds():.15g}")
        two_fields = isinstance(cell, str) and cell.count(":") == 1
        if column in self.in_minutes and (two_fields or self._typed_as_hours):
            self._say_once("is read as minutes:seconds", row, column)
            return span / (60 * self.unit)
        if two_fields:
            self._say_once("is read as hours:minutes", row, column)
        return span / self.unit

    @cached_property
    def _typed_as_hours(self) -> bool:
        """A spreadsheet makes 12:30:00 of a typed 12:30, whatever the title says."""
        spans = [span.total_seconds() for span in map(duration, self.distinct) if span]
        return all(span % 60 == 0 for span in spans) and max(spans, default=0) >= 3_600

    def plain(self, row: Row, column: int | None) -> float:
        """The number in a cell, whatever it counts."""
        cell = self.table.value(row, column)
        values = readings(cell)
        if not values:
            problem = "is not a number; write a number alone, or leave the cell empty if there is none"
            if isinstance(cell, date):
                problem = "is a date, not a time; a spreadsheet may have made it from a number such as 1.5"
            raise self.table.error(f"{shown(cell)} {problem}", row, column)
        if mark := self.options.decimal:
            if mark not in values:
                raise self.table.error(f"{shown(cell)} is no number with decimal mark {mark!r}", row, column)
            return values[mark]
        if len(set(values.values())) == 1:
            return values.popitem()[1]
        return self._settle(values, row, column)

    def _settle(self, values: dict[str, float], row: Row, column: int | None) -> float:
        """Decide whether 1.234 or 1,234 is a decimal or a thousand and more."""
        cell = row.at(column)
        # With no other cell to go by, trust the delimiter for a decimal mark but never for thousands.
        marks = self._marks_in_use or {USUAL_MARK.get(self.table.delimiter)} & set(cell)
        if len(marks) != 1:
            either = " or ".join(f"{value:.12g}" for value in sorted(values.values()))
            raise self.table.error(
                f"{shown(cell)} could be {either}; give the decimal option as '.' or ','", row, column
            )
        mark = "." if "." in marks else ","
        if mark not in cell:
            self._say_once("is read with a thousands separator", row, column)
        return values[mark]

    @cached_property
    def distinct(self) -> set[Cell]:
        return set(self._cells)

    @cached_property
    def _marks_in_use(self) -> set[str]:
        return {mark for values in map(readings, self.distinct) if len(values) == 1 for mark in values}

    def _say_once(self, remark: str, row: Row, column: int | None) -> None:
        if remark not in self._said:
            self._said.add(remark)
            self.table.notice(f"{shown(row.at(column))} {remark}, and so are others like it", row, column)
