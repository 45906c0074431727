"""Turn the sheets of an .xlsx workbook into tables."""

import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from afs.files.cells.table import Cell, Row, ShopFileError, Table, Unreadable, listed, trim

MAX_UNPACKED_BYTES = 2**30
UNCALCULATED = "is a formula without a stored value; open the workbook in a spreadsheet program and save it"


def load_workbook(path: Path) -> list[Table]:
    import openpyxl

    data = io.BytesIO(path.read_bytes())  # given a path, openpyxl would judge the file by its ending
    try:
        with zipfile.ZipFile(data) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise ShopFileError(f"{path}: the workbook is too large: it unpacks to more than 1 GiB")
            stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
            values = openpyxl.load_workbook(data, read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(data, read_only=True)
            return [_table(path, sheet, formulas[sheet.title], stale) for sheet in values.worksheets]
    except (ShopFileError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no exception of its own for a damaged file
        raise ShopFileError(f"{path}: this is not an .xlsx workbook, or it is damaged ({error})") from error


def _table(path: Path, sheet: Any, formulas: Any, stale: bool) -> Table:
    table = Table(str(path), sheet.title, [])
    sheet.reset_dimensions()  # some programs declare a wrong size
    rows = [Row(number, [_value(cell) for cell in cells]) for number, cells in enumerate(sheet.rows, 1)]
    with sheet._get_source() as source:  # the streaming reader skips merged ranges and hidden rows
        xml = source.read()
    if re.search(rb"<(\w+:)?f[ >/]", xml):
        _mark_uncalculated(rows, sheet, formulas, stale)
    for span in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        _fill_merged(rows, span.decode())
    table.rows = [row for row in rows if any(cell != "" for cell in row.cells)]
    hidden = {int(number) for number in re.findall(rb'<row r="(\d+)"[^>]* hidden="(?:1|true)"', xml)}
    if numbers := [str(row.number) for row in table.rows if row.number in hidden]:
        table.notice(f"hidden rows are read like the others: {listed(numbers)}")
    return table


def _value(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unreadable(str(value), "is a spreadsheet error")
    if isinstance(value, str | bool):
        return trim(str(value))
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format):
        return f"{value:0{len(cell.number_format)}}"  # the user sees 007
    return value


def _mark_uncalculated(rows: list[Row], sheet: Any, formulas: Any, stale: bool) -> None:
    """Scripts save a formula with no value, or with 0 and a request to calculate on opening."""
    formulas.reset_dimensions()
    found = [
        (row, column, stored, written)
        for row, stored_cells, written_cells in zip(rows, sheet.rows, formulas.rows, strict=True)
        for column, (stored, written) in enumerate(zip(stored_cells, written_cells, strict=True))
        if written.data_type == "f"
    ]
    placeholders = stale and not any(stored.value for _, _, stored, _ in found)
    for row, column, stored, written in found:
        if placeholders or (stored.value is None and stored.data_type != "str"):  # "str" is a stored ""
            row.cells[column] = Unreadable(str(getattr(written.value, "text", written.value)), UNCALCULATED)


def _fill_merged(rows: list[Row], span: str) -> None:
    """A merged cell holds for all of its rows. Only a number spreads sideways: such text is a title."""
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(span)
    value = rows[top - 1].at(left - 1) if top <= len(rows) else ""
    if isinstance(value, str):
        right = left
    for row in rows[top - 1 : bottom]:
        row.cells.extend([""] * (right - len(row.cells)))
        row.cells[left - 1 : right] = [value] * (right - left + 1)
