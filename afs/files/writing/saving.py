"""Save rows as a CSV file or a workbook, so that text stays text."""

import csv
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any

import numpy as np

from afs.atomic import save_bytes
from afs.files.cells.names import FORMULA_STARTS, printable
from afs.files.cells.table import Cell, FilePath

Rows = Sequence[Sequence[Cell]]
CREATED = datetime(2000, 1, 1)  # fixed, so that equal rows give equal bytes
GUARDED_STARTS = (*FORMULA_STARTS, "#")  # as in #N/A
WIDEST = 48  # characters of a column
TITLE_POINTS = 46  # three lines; LibreOffice would cut wrapped titles off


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
    """A sheet's first row is bold, stays in view and heads every printed page.

    `for_print` wraps the titles, so that the columns stay narrow and a page need not be shrunk to fit.
    """
    import xlsxwriter

    buffer = io.BytesIO()
    book = xlsxwriter.Workbook(buffer, {"in_memory": True})
    book.set_properties({"created": CREATED})
    formats = {
        "title": book.add_format({"bold": True, "quote_prefix": True, "text_wrap": for_print}),
        "guarded": book.add_format({"quote_prefix": True}),  # it stays text even after editing
        "number": book.add_format({"align": "left"}) if for_print else None,
        date: book.add_format({"num_format": "ddd yyyy-mm-dd", "align": "left"}),
        datetime: book.add_format({"num_format": "ddd yyyy-mm-dd hh:mm", "align": "left"}),
    }
    for name, rows in sheets.items():
        sheet = book.add_worksheet(name)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                _write_cell(sheet, number, column, cell, formats)
        for column in range(max(map(len, rows))):
            sheet.set_column(column, column, _width(rows, column, for_print))
        if for_print:
            sheet.set_row(0, TITLE_POINTS)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.set_header("&L&A&R&P / &N")  # the sheet's name, and the page's number
        sheet.set_landscape()
        sheet.set_margins(left=0.4, right=0.4)
        sheet.fit_to_pages(1, 0)
        sheet.hide_gridlines(0)  # 0 prints them
    book.close()
    save_bytes(path, buffer.getvalue())


def _write_cell(sheet: Any, row: int, column: int, cell: Cell, formats: dict[Any, Any]) -> None:
    """Never by `sheet.write`, which would make formulas and links of text."""
    if not isinstance(cell, (str, date)):
        sheet.write_number(row, column, cell, formats["number"])
    elif isinstance(cell, date) and cell.year > 1900:
        sheet.write_datetime(row, column, cell, formats[type(cell)])
    elif cell:
        text = printable(str(cell))
        guard = formats["guarded"] if text.startswith(GUARDED_STARTS) else None
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own XML
            sheet.write_rich_string(row, column, text[0], text[1], text[2:])
        else:
            sheet.write_string(row, column, text, formats["title"] if row == 0 else guard)


def _width(rows: Rows, column: int, for_print: bool) -> int:
    # A line of text that stands alone may run over its neighbours.
    texts = [str(row[column]) for row in rows[:100] if len(row) > max(column, 1)]
    if for_print and texts:
        texts[:1] = texts[0].split()
    if any(isinstance(row[column], date) for row in rows[:100] if len(row) > column):
        texts.append("Mon 2026-03-02 07:00")
    return min(max(map(len, texts), default=6) + 2, WIDEST)


def plain_number(value: float) -> str:
    """All the digits, without an exponent or a trailing ".0"."""
    return np.format_float_positional(value, trim="-") if isinstance(value, float) else str(value)


def _csv_cell(cell: Cell) -> str:
    if not isinstance(cell, str):
        return plain_number(cell)
    text = printable(cell)
    return f"'{text}" if cell.lstrip().startswith(FORMULA_STARTS) else text
