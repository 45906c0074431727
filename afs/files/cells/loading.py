"""Turn any file into tables: the sheets of a workbook (.xlsx, .xlsb, .xls, .ods), or a CSV file."""

import io
import zipfile
from itertools import product
from pathlib import Path
from typing import Any

from afs.files.cells.delimited import load_csv
from afs.files.cells.markup import Markup, ods_markup, xlsb_markup, xlsx_markup
from afs.files.cells.table import Cell, FilePath, Row, ShopFileError, Table, Unreadable, listed, trim

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MAX_UNPACKED_BYTES = 2**30


def load_tables(path: FilePath, encoding: str | None = None) -> list[Table]:
    """A CSV file's table, or a workbook's sheets. The content decides, since files get renamed."""
    path = Path(path)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise ShopFileError(f"{path}: cannot be read: {error.strerror or error}") from error
    return _sheets(path, data) if data.startswith(WORKBOOK_MARKS) else [load_csv(path, data, encoding)]


def _sheets(path: Path, data: bytes) -> list[Table]:
    import python_calamine as calamine

    try:
        markups = _markups(data)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        tables = []
        for about in book.sheets_metadata:
            if about.typ == calamine.SheetTypeEnum.WorkSheet:
                table = Table(str(path), about.name, [])
                table.hidden = about.visible != calamine.SheetVisibleEnum.Visible
                _fill(table, book.get_sheet_by_name(about.name), markups.get(about.name, Markup(False)))
                tables.append(table)
        if not tables:
            raise ShopFileError("it has no sheet")
    except ShopFileError as error:
        raise ShopFileError(f"{path}: {error}") from None
    except (MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        problem = "this is no workbook, or it is damaged or has a password; save it again as .xlsx"
        raise ShopFileError(f"{path}: {problem} ({error})") from error
    return tables


def _markups(data: bytes) -> dict[str, Markup]:
    """What calamine would miss. It reads an error as an empty cell, for one."""
    if not data.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise ShopFileError("the workbook is too large: it unpacks to more than 1 GiB")
        if "content.xml" in archive.namelist():
            return ods_markup(archive)
        return xlsx_markup(archive) or xlsb_markup(archive)


def _fill(table: Table, sheet: Any, markup: Markup) -> None:
    grid = sheet.to_python(skip_empty_area=False)
    rows = {
        number: Row(number, list(map(_value, cells)))
        for number, cells in enumerate(grid, 1)
        if cells.count("") < len(cells)
    }

    def put(number: int, column: int, value: Cell) -> None:
        cells = rows.setdefault(number, Row(number, [])).cells
        cells += [""] * (column + 1 - len(cells))
        cells[column] = value

    for (number, column), value in markup.cells.items():
        put(number, column, value)
    table.format_units = markup.units
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or []:  # calamine counts rows from 0
        markup.merged.append(((top + 1, left), (bottom + 1, right)))
    for (top, left), (bottom, right) in markup.merged:
        # A merged cell holds for all of its rows. Only a number spreads sideways: such text is a title.
        value = rows[top].at(left) if top in rows else ""
        last = left if isinstance(value, str | Unreadable) else min(right, len(grid[0]) + 64)
        for place in product(range(top, min(bottom, len(grid)) + 1), range(left, last + 1)):
            put(*place, value)
            if (top, left) in markup.units:
                markup.units[place] = markup.units[top, left]
    table.rows = [rows[number] for number in sorted(rows) if rows[number].filled()]
    if not markup.sees_errors:
        table.notice("errors such as #N/A read as empty cells in this format; in an .xlsx they would not")
    if numbers := [str(row.number) for row in table.rows if row.number in markup.hidden_rows]:
        table.notice(f"hidden rows are read like the others: {listed(numbers)}")


def _value(value: Any) -> Cell:
    if isinstance(value, float):  # a job called 7 is not called 7.0
        return int(value) if value.is_integer() else value
    return trim(str(value)) if isinstance(value, str | bool) else value
