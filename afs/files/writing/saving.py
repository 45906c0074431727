"""Save rows as a CSV file or a workbook, so that text stays text."""

import contextlib
import csv
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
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


def save_workbook(path: FilePath, sheets: Mapping[str, Rows], for_print: bool = False) -> None:
    """`for_print` gives bold titles that repeat on each page, and pages as wide as the table."""
    import openpyxl

    workbook, buffer = openpyxl.Workbook(write_only=True), io.BytesIO()
    try:
        for title, rows in sheets.items():
            sheet = workbook.create_sheet(title)
            sheet.freeze_panes = "A2"
            for column in range(len(rows[0])):
                # A line of text that stands alone may run over its neighbours.
                longest = max(
                    (len(str(row[column])) for row in rows[:100] if len(row) > max(column, 1)), default=0
                )
                sheet.column_dimensions[letters(column)].width = min(max(longest + 3, 8), 40)
            if for_print:
                sheet.print_title_rows, sheet.sheet_properties.pageSetUpPr.fitToPage = "1:1", True
                sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
                sheet.print_options.gridLines = True
            for row in rows:
                cells = [_sheet_cell(sheet, cell) for cell in row]
                sheet.append([_styled(sheet, cell, row is rows[0]) for cell in cells] if for_print else cells)
        workbook.save(buffer)
    except OSError as error:  # openpyxl keeps each sheet in a temporary file, whose disk may be full
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    save_bytes(path, buffer.getvalue())


def _styled(sheet: Any, value: Any, bold: bool) -> Any:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font

    cell = value if hasattr(value, "data_type") else WriteOnlyCell(sheet, value)
    cell.alignment = Alignment(horizontal="left")
    if bold:
        cell.font = Font(name="Calibri", size=11, bold=True)
    if isinstance(value, datetime):
        cell.number_format = "ddd yyyy-mm-dd hh:mm"
    return cell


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
    if isinstance(cell, datetime):
        return cell
    if not isinstance(cell, str):
        return cell if float(f"{cell:.16g}") == cell else plain_number(cell)  # openpyxl writes 16 digits
    if not cell.startswith((*FORMULA_STARTS, "#")):
        return printable(cell) or None
    from openpyxl.cell import WriteOnlyCell

    text = WriteOnlyCell(sheet, printable(cell))
    text.data_type = "s"  # not a formula or an error value
    text.quotePrefix = True  # and not after editing either
    return text
