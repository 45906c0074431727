"""Turn the bytes of a CSV file into a table, whatever its encoding and delimiter."""

import codecs
import csv
import io
import re
from itertools import islice
from pathlib import Path

from afs.files.cells.table import Row, Table, trim

DELIMITERS = ",;\t|"
ENCODING_OPTION = "the encoding option, as --encoding cp1250"
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}
WEB_PAGE = re.compile(rb"(?is)[^\w<]*(<[!?a-z][^>]*>.*</\w|MIME-Version:)")
TIDY_CELL = re.compile(r"[^,;\t|]+|[-\d. ]+,\d+")


def load_csv(path: Path, data: bytes, encoding: str | None) -> Table:
    table = Table(str(path), path.stem, [], delimiter=",")
    if WEB_PAGE.match(data[:100_000].replace(b"\0", b"")):  # whatever its encoding
        advice = "open it in a spreadsheet program and save it as .xlsx"
        raise table.error(f"this is a web page or XML, whatever its name says; {advice}")
    text = _decode(table, data, encoding).rstrip("\x1a")  # DOS's end-of-file mark
    lines = io.StringIO(text, newline=None).readlines()
    if declared := re.match(r'"?sep=([^\r\n])', text, re.IGNORECASE):  # Excel's hint
        table.delimiter, lines[0] = declared[1], "\n"
    else:
        sample = list(islice(filter(str.strip, lines), 60))
        table.delimiter = max(DELIMITERS, key=lambda delimiter: _tidy_cells(sample, delimiter))
    records = csv.reader(lines, delimiter=table.delimiter, skipinitialspace=True)
    done = 0
    try:
        for record in records:
            row = Row(done + 1, [trim(cell) for cell in record])
            if records.line_num > row.number:
                _check_quotes(table, row, lines[done : records.line_num])
            if any(row.cells):
                table.rows.append(row)
            done = records.line_num
    except csv.Error as error:
        raise table.error(f"{error}; is a quotation mark never closed?", Row(done + 1, [])) from None
    return table


def _decode(table: Table, data: bytes, encoding: str | None) -> str:
    encoding = next((name for name, marks in MARKS.items() if data.startswith(marks)), encoding)
    if encoding is None and data.count(0) > len(data) / 8:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise table.error(f"unknown encoding {encoding!r}; names look like 'cp1250'") from None
    except UnicodeDecodeError as error:
        row = Row(data.count(b"\n", 0, error.start) + 1, [])
        text = data.decode("cp1252", errors="replace")
        if encoding or re.search("\ufffd|Ã[\xa0-\xbf]", text):  # the latter is UTF-8 with a stray byte
            problem = f"this is not {encoding or 'UTF-8 or Windows-1252'} text"
            raise table.error(f"{problem}; save it as UTF-8, or give {ENCODING_OPTION}", row) from None
        # Code pages cannot be told apart, so show a word by which the user can judge the guess.
        word = text[: error.start][-20:].rpartition("\n")[2] + text[error.start :][:20].splitlines()[0]
        table.notice(f"read as Windows-1252; if {word!r} looks wrong, give {ENCODING_OPTION}", row)
    if "\0" in text:
        row = Row(text.count("\n", 0, text.index("\0")) + 1, [])
        raise table.error("there is a NUL byte, so this is neither CSV text nor an .xlsx workbook", row)
    return text


def _tidy_cells(lines: list[str], delimiter: str) -> int:
    """Cells that are a number or free of all delimiters. csv.Sniffer trips on titles and decimal commas."""
    try:
        records = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return 0
    return sum(bool(TIDY_CELL.fullmatch(trim(cell))) for row in records if len(row) > 1 for cell in row)


def _check_quotes(table: Table, row: Row, lines: list[str]) -> None:
    """A cell may span lines, but a stray quotation mark must not swallow the rows below it."""
    for column, cell in enumerate(row.cells):
        swallowed = "\n" in cell and cell.count(table.delimiter) >= max(len(row.cells) - 1, 2)
        if swallowed or (column == len(row.cells) - 1 and "".join(lines).count('"') % 2):
            raise table.error("a quotation mark opens here and is not closed in this row", row, column)
