"""Read cells as times, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from functools import cached_property, lru_cache

from afs.files.cells.options import Options
from afs.files.cells.table import Cell, Row, Table, shown
from afs.files.cells.units import CLOCK, DAY, HOUR, MINUTE, MINUTES_FIRST, SECOND, duration
from afs.shifts import UNIT_NAMES

NOTHING = ("", "-", "\u2013", "\u2014")
LARGEST = 2**53  # beyond it a float drops whole units
PATTERNS = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
USUAL_MARK = {",": ".", ";": ","}  # by delimiter


@lru_cache(maxsize=2**14, typed=True)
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


def is_time(cell: Cell) -> bool:
    return bool(readings(cell)) or duration(cell) is not None


class Times:
    """Reads one table's times, and converts them to `unit`.

    `cells` are all of its times, since 2,5 in one cell settles what 1.234 is in another.
    """

    def __init__(self, table: Table, options: Options, cells: Iterable[Cell]) -> None:
        self.table, self.options, self.distinct = table, options, set(cells)
        self.unit = options.unit
        self.stated: dict[int, timedelta] = {}  # the unit of each column that has one stated
        self.statements: dict[int, str] = {}  # and the title, line or name that states it
        self.cell_units = dict(table.format_units)  # by row number and column; a column of units adds to them
        # Clauses that say more than a unit of times: each with that unit, and any that is stated instead.
        self.doubts: list[tuple[str, timedelta, timedelta | None]] = []
        self._numbers: dict[tuple[Cell, timedelta | None], float] = {}  # setups repeat a few values
        self._said: set[str] = set()

    def time(self, row: Row, column: int | None) -> float | None:
        """A time that is not negative, or None for an empty cell."""
        value = self.number(row, column)
        if value is not None and value < 0:
            raise self.table.cell_error("is negative; a time cannot be", row, column)
        return value

    def number(self, row: Row, column: int | None) -> float | None:
        """A time of any sign, or None for an empty cell."""
        cell = self.table.value(row, column)
        if column is None or cell in NOTHING:
            return None
        unit = self.unit_at(row, column)
        if (cell, unit) not in self._numbers:
            if duration(cell) is not None:
                return self._from_duration(row, column, unit)
            self._numbers[cell, unit] = self._from_number(row, column, unit)
        return self._numbers[cell, unit]

    def _from_number(self, row: Row, column: int, unit: timedelta | None) -> float:
        value = self.plain(row, column)
        if value and unit and self.unit and unit != self.unit:
            if unit == DAY:
                self._refuse_working_days(row, column)
            self._say_once(f"is converted from {UNIT_NAMES[unit]} to {UNIT_NAMES[self.unit]}", row, column)
            value = float(f"{value * unit.total_seconds() / self.unit.total_seconds():.15g}")
        if not abs(value) < LARGEST:
            raise self.table.cell_error("is too large for a time", row, column)
        return value

    def convert_to(self, unit: timedelta | None, stated: set[timedelta]) -> None:
        """Read all times in `unit`, or without one in the only one that is `stated`."""
        if unit is None and len(stated) > 1:
            both = " and ".join(UNIT_NAMES[unit] for unit in sorted(stated))
            advice = "give the unit option, for the answer and the times without a unit"
            raise self.table.error(f"the times are in {both}; {advice}", self.table.header)
        self.unit = unit or min(stated, default=None)
        for clause, mentioned, instead in self.doubts:
            if (instead or self.unit) not in (None, mentioned):
                advice = "add the unit to the columns' titles or the matrix's corner, as in 'time (min)'"
                problem = f"{shown(clause)} may mean that the times are in {UNIT_NAMES[mentioned]}"
                raise self.table.error(f"{problem}; {advice}")

    def unit_at(self, row: Row, column: int) -> timedelta | None:
        """The unit that is stated for a number, by its format, its row or its column."""
        return self.cell_units.get((row.number, column)) or self.stated.get(column)

    def _from_duration(self, row: Row, column: int, unit: timedelta | None) -> float:
        cell = row.at(column)
        span = duration(cell) or timedelta()
        if self.unit is None:
            problem = "is a duration; give the unit option (such as minutes) to turn it into a number"
            raise self.table.cell_error(problem, row, column)
        if isinstance(cell, str) and not CLOCK.fullmatch(cell):  # it spells out its own unit
            if re.search(r"\d ?(d|tag|jour|gior)", cell.lower()):
                self._refuse_working_days(row, column)
            return span / self.unit
        two_fields = isinstance(cell, str) and cell.count(":") == 1
        if two_fields and MINUTES_FIRST.search(self.statements.get(column, "")):
            self._say_once("is read as minutes:seconds", row, column)
            return span / (60 * self.unit)
        formatted = (row.number, column) in self.table.format_units
        if span and unit in (MINUTE, SECOND) and not formatted and (two_fields or self._typed_as_hours):
            problem = "could be hours and minutes, or minutes and seconds"
            advice = "put (h:mm) in the title, or else put (mm:ss) there and type the cells again as text"
            raise self.table.cell_error(f"{problem}; {advice}", row, column)
        if two_fields:
            self._say_once("is read as hours:minutes", row, column)
        return span / self.unit

    def _refuse_working_days(self, row: Row, column: int) -> None:
        if self.options.calendar and self.options.calendar.shifts:
            problem = "counts days, which could be 24 hours or a day's work; write hours, or a date"
            raise self.table.cell_error(problem, row, column)

    @cached_property
    def _typed_as_hours(self) -> bool:
        """Whether the durations look like what a spreadsheet makes of a typed 12:30, which is 12:30:00."""
        spans = [span for span in map(duration, self.distinct) if span]
        return all(span % MINUTE == timedelta() for span in spans) and any(span >= HOUR for span in spans)

    def plain(self, row: Row, column: int | None) -> float:
        """The number in a cell, whatever it counts."""
        cell = self.table.value(row, column)
        values = readings(cell)
        if not values:
            problem = "is not a number; write a number alone, or leave the cell empty if there is none"
            if isinstance(cell, date):
                problem = "is a date, not a time; a spreadsheet may have made it from a number such as 1.5"
            raise self.table.cell_error(problem, row, column)
        if mark := self.options.decimal:
            if mark not in values:
                raise self.table.cell_error(f"is no number with decimal mark {mark!r}", row, column)
            return values[mark]
        if len(set(values.values())) == 1:
            return min(values.values())
        # With no other cell to go by, trust the delimiter for a decimal mark but never for thousands.
        marks = self._marks_in_use or {USUAL_MARK.get(self.table.delimiter)} & set(cell)
        if len(marks) != 1:
            either = " or ".join(f"{value:.12g}" for value in sorted(values.values()))
            problem = f"could be {either}; give the decimal option as '.' or ','"
            raise self.table.cell_error(problem, row, column)
        mark = "." if "." in marks else ","
        if mark not in cell:
            self._say_once("is read with a thousands separator", row, column)
        return values[mark]

    @cached_property
    def _marks_in_use(self) -> set[str]:
        return {mark for values in map(readings, self.distinct) if len(values) == 1 for mark in values}

    def _say_once(self, remark: str, row: Row, column: int | None) -> None:
        if remark not in self._said:
            self._said.add(remark)
            self.table.notice(f"{shown(row.at(column))} {remark}, and so are others like it", row, column)
