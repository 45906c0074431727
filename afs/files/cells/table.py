"""The cells of a CSV file or a sheet, and messages that point at one of them."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, Literal, NamedTuple

FilePath = str | os.PathLike[str]
# Trimmed text ("" if empty). A sheet also has numbers, dates, times, durations and `Unreadable`.
Cell = Any


class ShopFileError(ValueError):
    """A shop file is wrong or ambiguous. The message names the file and, where there is one, the cell."""


class ShopFileWarning(UserWarning):
    """Something in a shop file was ignored or assumed."""


class Unreadable(NamedTuple):
    """A cell without a value. It is an error only if the shop needs it."""

    content: str
    reason: str

    def __str__(self) -> str:
        return self.content


class Row(NamedTuple):
    number: int  # from 1, as an editor or a spreadsheet shows it
    cells: list[Cell]

    def at(self, column: int | None) -> Cell:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def filled(self) -> list[int]:
        return [column for column, cell in enumerate(self.cells) if cell != ""]

    @property
    def text(self) -> str:
        return ", ".join(str(cell) for cell in self.cells if cell != "")


@dataclass(eq=False)
class Table:
    file: str
    name: str  # of the sheet, or of the file without its ending
    rows: list[Row]  # without the empty ones
    delimiter: str = ""  # none in a sheet
    hidden: bool = False
    # Who made a jobs table: "either" if it has the titles that `write` saves, but was saved again otherwise.
    # No guess may change the shop that `write` stored, so most guesses are only for a planner's table.
    origin: Literal["planner", "either", "write"] = "planner"
    header: Row = field(default_factory=lambda: Row(0, []))  # without cells until it is found
    notices: list[str] = field(default_factory=list)
    format_units: dict[tuple[int, int], timedelta] = field(default_factory=dict)  # by row number and column

    @property
    def source(self) -> str:
        return self.file if self.delimiter else f"{self.file}, sheet {self.name!r}"

    @property
    def way_out(self) -> str:
        """The end of a message about a sheet that the user may not have meant to be read."""
        return "" if self.delimiter else f"; to plan without this sheet, give --ignore-sheet {self.name!r}"

    def rows_above(self, header: Row) -> list[Row]:
        return [row for row in self.rows if row.number < header.number]

    def place(self, row: Row | None = None, column: int | None = None) -> str:
        place = self.source if row is None or not row.number else f"{self.source}, row {row.number}"
        if column is None:
            return place
        title = self.header.at(column)
        return f"{place}, column {letters(column)}" + (f" ({shown(title)})" if title != "" else "")

    def error(self, problem: str, row: Row | None = None, column: int | None = None) -> ShopFileError:
        return ShopFileError(f"{self.place(row, column)}: {problem}")

    def notice(self, remark: str, row: Row | None = None, column: int | None = None) -> None:
        notice = f"{self.place(row, column)}: {remark}"
        if notice not in self.notices:
            self.notices.append(notice)

    def cell_error(self, problem: str, row: Row, column: int | None) -> ShopFileError:
        """An error that quotes the cell, and goes on with `problem`."""
        return self.error(f"{shown(row.at(column))} {problem}", row, column)

    def value(self, row: Row, column: int | None) -> Cell:
        """A cell that the shop needs, so that one without a value is an error."""
        cell = row.at(column)
        if isinstance(cell, Unreadable):
            raise self.cell_error(cell.reason, row, column)
        return cell


def trim(text: str) -> str:
    """Strip spaces, and undo what pasting leaves: invisible characters and no-break spaces."""
    return text.replace("\xa0", " ").strip().strip("\ufeff\u200b\u200e\u200f\u2060").strip()


def letters(column: int) -> str:
    """A column's name in a spreadsheet: A for 0, AA for 26."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def shown(cell: Cell) -> str:
    text = str(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(items: Iterable[str], most: int = 8) -> str:
    texts = list(items)
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")
