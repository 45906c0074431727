"""Read cells as times, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable
from datetime import date, time, timedelta
from functools import cached_property

from afs.files.cells.options import Options
from afs.files.cells.table import Cell, Row, Table, shown

NOTHING = ("", "-", "\u2013", "\u2014")
LARGEST = 2**53  # beyond it a float drops whole units
PATTERNS = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
USUAL_MARK = {",": ".", ";": ","}  # by delimiter
CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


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


class Times:
    """Reads one table's times. `cells` are all of them: 2,5 in one cell settles what 1.234 is in another."""

    def __init__(self, table: Table, options: Options, cells: Iterable[Cell]) -> None:
        self.table, self.options, self._cells = table, options, cells
        self._known: dict[Cell, float] = {}  # setup tables repeat a few values very often
        self._said: set[str] = set()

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
        if cell not in self._known:
            value = self._parse(cell, row, column)
            if not abs(value) < LARGEST:
                raise self.table.error(f"{shown(cell)} is too large for a time", row, column)
            self._known[cell] = value
        return self._known[cell]

    def _parse(self, cell: Cell, row: Row, column: int | None) -> float:
        if (span := _duration(cell)) is not None:
            if self.options.unit is None:
                problem = "is a duration; give the unit option (such as minutes) to turn it into a number"
                raise self.table.error(f"{shown(cell)} {problem}", row, column)
            if str(cell).count(":") == 1:
                self._say_once("is read as hours:minutes", row, column)
            return span / self.options.unit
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
    def _marks_in_use(self) -> set[str]:
        return {mark for values in map(readings, set(self._cells)) if len(values) == 1 for mark in values}

    def _say_once(self, remark: str, row: Row, column: int | None) -> None:
        if remark not in self._said:
            self._said.add(remark)
            self.table.notice(f"{shown(row.at(column))} {remark}, and so are others like it", row, column)


def _duration(cell: Cell) -> timedelta | None:
    if isinstance(cell, time):  # how a spreadsheet stores 1:30
        return timedelta(0, cell.second, cell.microsecond, minutes=cell.minute, hours=cell.hour)
    if isinstance(cell, str) and (clock := CLOCK.fullmatch(cell)):
        return timedelta(hours=int(clock[1]), minutes=int(clock[2]), seconds=float(clock[3] or 0))
    return cell if isinstance(cell, timedelta) else None
