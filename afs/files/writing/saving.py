"""Save rows as a CSV file or a workbook, so that text stays text."""

import csv
import io
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from afs.atomic import save_bytes
from afs.files.cells.names import FORMULA_STARTS, printable
from afs.files.cells.table import Cell, FilePath
from afs.files.writing.xlsx import Rows, workbook_bytes


def is_workbook(path: FilePath) -> bool:
    ending = Path(path).suffix.lower()
    if ending not in (".csv", ".xlsx"):
        raise ValueError(f"{path}: the name must end in .csv or .xlsx")
    return ending == ".xlsx"


def refuse_existing(paths: Iterable[FilePath], advice: str) -> None:
    for path in paths:
        if os.path.lexists(path):
            raise FileExistsError(f"{path} exists already; {advice}")


def save_table(path: FilePath, sheet: str, rows: Rows) -> None:
    if is_workbook(path):
        save_workbook(path, {sheet: rows})
    else:
        save_csv(path, rows)


def save_csv(path: FilePath, rows: Rows) -> None:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    text = buffer.getvalue()
    save_bytes(path, text.encode("ascii" if text.isascii() else "utf-8-sig"))  # Excel needs the mark


def save_workbook(path: FilePath, sheets: Mapping[str, Rows], align_left: bool = False) -> None:
    save_bytes(path, workbook_bytes(sheets, align_left))


def plain_number(value: float) -> str:
    """All the digits, without an exponent or a trailing ".0"."""
    return np.format_float_positional(value, trim="-") if isinstance(value, float) else str(value)


def _csv_cell(cell: Cell) -> str:
    if not isinstance(cell, str):
        return plain_number(cell)
    return "'" * cell.lstrip().startswith(FORMULA_STARTS) + printable(cell)
