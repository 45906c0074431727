"""Read the study's own tables again after a spreadsheet, an editor or `sort` has saved them."""

import codecs
import csv
import gzip
import re
import zlib
from collections.abc import Sequence
from pathlib import Path

NUMBER = re.compile(r"-?\d+\.?\d*([eE][+-]?\d+)?")
SCIENTIFIC = re.compile(r"\d+\.?\d*[eE][+-]?\d+")


def lines_of(path: Path, columns: Sequence[str]) -> list[str] | None:
    """The lines of a table as we write them: these columns, commas, no quotes. None if the header is lost.

    The header's own line is left empty, so that line k of the file is item k - 1.
    """
    try:
        data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    except (gzip.BadGzipFile, EOFError, zlib.error):
        return None
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if is_utf16 else "utf-8-sig", "replace")
    lines, header = text.splitlines(), ",".join(columns)
    if header.startswith(text.strip()):  # cut short as it was first written
        return []
    respelled = any(mark in text for mark in ('"', ", ", "\n,", " \n", " \r"))  # we write none of these
    if lines[0] == header and not respelled:
        return ["" if line == header else line for line in lines]
    # Sorting may have taken the header along, to any line.
    header_line = next((line for line in lines if all(name in line.lower() for name in columns)), "")
    delimiter = max(",;\t|", key=header_line.count)

    def cells(line: str) -> list[str]:
        if '"' in line and "\0" not in line and len(line) < csv.field_size_limit():
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        return line.split(delimiter)

    titles = [title.strip().lower() for title in cells(header_line)]
    if not set(columns) <= set(titles):
        return None
    places = [titles.index(name) for name in columns]

    def in_our_spelling(line: str) -> str:
        row = cells(line)
        if line == header_line or line.startswith("sep=") or not "".join(row).strip():
            return ""
        if len(row) <= max(places) or "".join(row[len(titles) :]).strip():
            return line  # too few or too many cells, which the caller reports
        return ",".join([_plain(row[place].strip()) for place in places])

    return list(map(in_our_spelling, lines))


def number(text: str) -> str:
    """A number as we write it, whether it was saved as 1200, 1200.0 or 1.2E+03. Other text stays."""
    if text.isdecimal() or not NUMBER.fullmatch(text):
        return text
    return str(int(float(text))) if float(text).is_integer() else repr(float(text))


def same_code(saved: str, code: str) -> bool:
    """Whether `saved` is the hexadecimal `code`, or what became of it in a spreadsheet, as a number."""
    if saved == code:
        return True
    if not NUMBER.fullmatch(code) or not (NUMBER.fullmatch(saved) or saved.lower() == "inf"):
        return False
    ours, theirs = (min(float(text), 1e308) for text in (code, saved))
    # Scientific notation may show three digits only, and a spreadsheet holds fifteen.
    return abs(ours - theirs) <= ours * (0.005 if SCIENTIFIC.fullmatch(saved) else 1e-14)


def _plain(cell: str) -> str:
    """Our cells hold no comma, so one that is there is a decimal mark or stands between thousands."""
    if "," not in cell:
        return cell
    return cell.replace(",", "" if cell.count(",") > 1 or "." in cell else ".")
