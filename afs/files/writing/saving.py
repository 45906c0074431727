"""Save rows as a CSV file or a workbook, so that text stays text."""

import contextlib
import csv
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from afs.files.cells.names import FORMULA_STARTS, printable
from afs.files.cells.table import Cell, FilePath, letters

Rows = Sequence[Sequence[Cell]]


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


def save_workbook(path: FilePath, sheets: Mapping[str, Rows]) -> None:
    import openpyxl

    workbook = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        sheet.freeze_panes = "A2"
        for column in range(len(rows[0])):
            longest = max(len(str(row[column])) for row in rows[:100] if column < len(row))
            sheet.column_dimensions[letters(column)].width = min(max(longest + 2, 8), 40)
        for row in rows:
            sheet.append([_sheet_cell(sheet, cell) for cell in row])
    buffer = io.BytesIO()
    workbook.save(buffer)
    save_bytes(path, buffer.getvalue())


def save_bytes(path: FilePath, data: bytes) -> None:
    """Replace the file in one step: an interruption leaves no half of it, and no link is written through."""
    draft = Path(f"{os.fspath(path)}.{os.getpid()}.tmp")
    try:
        draft.write_bytes(data)
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def plain_number(value: float) -> str:
    """All the digits, without an exponent or a trailing ".0"."""
    return np.format_float_positional(value, trim="-") if isinstance(value, float) else str(value)


def _csv_cell(cell: Cell) -> str:
    if not isinstance(cell, str):
        return plain_number(cell)
    return "'" * cell.lstrip().startswith(FORMULA_STARTS) + printable(cell)


def _sheet_cell(sheet: Any, cell: Cell) -> Any:
    if not isinstance(cell, str):
        return cell if float(f"{cell:.16g}") == cell else plain_number(cell)  # openpyxl writes 16 digits
    if not cell.startswith((*FORMULA_STARTS, "#")):
        return printable(cell) or None
    from openpyxl.cell import WriteOnlyCell

    text = WriteOnlyCell(sheet, printable(cell))
    text.data_type = "s"  # not a formula or an error value
    text.quotePrefix = True  # and not after editing either
    return text
