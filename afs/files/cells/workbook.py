"""Turn the sheets of a workbook (.xlsx, .xlsb, .xls, .ods) into tables."""

import io
import re
import zipfile
from pathlib import Path
from typing import Any

from afs.files.cells.markup import Markup, read_markup
from afs.files.cells.table import Cell, Row, ShopFileError, Table, Unreadable, listed, trim

MAX_UNPACKED_BYTES = 2**30
ODS_ERROR = re.compile(rb'<table:table-cell[^>]*calcext:value-type="error"[^>]*>')


def load_workbook(path: Path) -> list[Table]:
    import python_calamine as calamine

    try:
        data, markups = _inspect(path.read_bytes())
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        tables = []
        for about in book.sheets_metadata:
            if about.typ == calamine.SheetTypeEnum.WorkSheet:
                table = Table(str(path), about.name, [])
                table.hidden = about.visible != calamine.SheetVisibleEnum.Visible
                _fill(table, book.get_sheet_by_name(about.name), markups.get(about.name, Markup()))
                tables.append(table)
        if not tables:
            raise ShopFileError("it has no sheet")
    except ShopFileError as error:
        raise ShopFileError(f"{path}: {error}") from None
    except (OSError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        problem = "this is no workbook, or it is damaged or has a password; save it again as .xlsx"
        raise ShopFileError(f"{path}: {problem} ({error})") from error
    if not markups and b"opendocument" not in data[:200]:
        for table in tables:
            table.notice("errors such as #N/A read as empty cells in this format; in an .xlsx they would not")
    return tables


def _inspect(data: bytes) -> tuple[bytes, dict[str, Markup]]:
    """The bytes to hand to calamine, which reads an error as an empty cell, and what it would miss."""
    if not data.startswith(b"PK"):
        return data, {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise ShopFileError("the workbook is too large: it unpacks to more than 1 GiB")
        if "content.xml" not in archive.namelist():
            return data, read_markup(archive)
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as plain:
            for name in archive.namelist():  # without a value of its own, a cell gives the text it shows
                shown = ODS_ERROR.sub(_without_value, archive.read(name))
                plain.writestr(name, shown)
        return copy.getvalue(), {}


def _without_value(tag: re.Match[bytes]) -> bytes:
    bare = re.sub(rb' \w+:[\w-]*value[\w-]*="[^"]*"', b"", tag[0])
    return bare.replace(b"-cell", b'-cell office:value-type="string"', 1)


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
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or []:
        # A merged cell holds for all of its rows. Only a number spreads sideways: such text is a title.
        value = rows[top + 1].at(left) if top + 1 in rows else ""
        last = left if isinstance(value, str | Unreadable) else min(right, len(grid[0]) + 64)
        for number in range(top + 1, min(bottom + 1, len(grid)) + 1):
            for column in range(left, last + 1):
                put(number, column, value)
    table.rows = [rows[number] for number in sorted(rows) if rows[number].filled()]
    if numbers := [str(row.number) for row in table.rows if row.number in markup.hidden_rows]:
        table.notice(f"hidden rows are read like the others: {listed(numbers)}")


def _value(value: Any) -> Cell:
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    return trim(str(value)) if isinstance(value, str | bool) else value
