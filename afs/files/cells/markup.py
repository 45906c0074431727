"""What an .xlsx file says beyond its values: errors, formulas never calculated, formats and hidden rows."""

import io
import re
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree

from afs.files.cells.table import Cell, ShopFileError, Unreadable

MAX_CELLS = 50_000_000  # of the rectangle around a sheet's values, which calamine allocates whole
UNCALCULATED = "is a formula without a stored value; open the workbook in a spreadsheet program and save it"
MONEY = "is formatted as money, so it is no time"
CURRENCY = re.compile(r"\$(?!-)|[€£¥₹]|\b(EUR|USD|CHF|GBP|kr|zł)\b")  # [$-409] only names a locale
BUILT_IN = dict.fromkeys(("5", "6", "7", "8", "42", "44"), "$")


@dataclass
class Markup:
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)  # by row from 1 and column from 0
    hidden_rows: set[int] = field(default_factory=set)


def read_markup(archive: zipfile.ZipFile) -> dict[str, Markup]:
    """By the name of each sheet. Namespaces are passed over, since Strict Open XML has its own."""
    members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def part(name: str) -> bytes:
        found = [own for lower, own in members.items() if f"/{lower}".endswith(f"/{name.lower()}")]
        return archive.read(found[0]) if found else b"<none/>"

    book, links, styles = map(
        ElementTree.fromstring, map(part, ("workbook.xml", "workbook.xml.rels", "styles.xml"))
    )
    targets = {link.get("Id"): link.get("Target", "").lstrip("./") for link in links}
    codes = BUILT_IN | {
        f.get("numFmtId", ""): f.get("formatCode", "") for f in styles.findall("{*}numFmts/*")
    }
    formats = [codes.get(style.get("numFmtId", ""), "") for style in styles.findall("{*}cellXfs/*")]
    telling = {
        str(s): code for s, code in enumerate(formats) if re.fullmatch("00+", code) or CURRENCY.search(code)
    }
    stale = any(calc.get("fullCalcOnLoad") in ("1", "true") for calc in book.findall("{*}calcPr"))
    markups = {}
    for sheet in book.findall("{*}sheets/*"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        name, xml = sheet.get("name", ""), part(targets.get(link, "?"))
        _check_size(name, xml)
        worth_parsing = telling or re.search(rb"""[<:]f[ >/]|t=["']e["']|hidden=["'][1t]""", xml)
        markups[name] = _scan(xml, telling, stale) if worth_parsing else Markup()
    return markups


def _check_size(name: str, xml: bytes) -> None:
    places = re.findall(rb' r="([A-Z]+)(\d+)"[^>]*(?<!/)>', xml)
    width = max(map(_column, {letters.decode() for letters, _ in places}), default=0) + 1
    if places and width * int(places[-1][1]) > MAX_CELLS:
        problem = f"its cells spread over {int(places[-1][1]):,} rows and {width:,} columns"
        raise ShopFileError(f"sheet {name!r} is too large: {problem}; delete any stray ones")


def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _scan(xml: bytes, formats: dict[str, str], stale: bool) -> Markup:
    markup, number = Markup(), 0
    zeros: dict[tuple[int, int], Cell] = {}
    for _, row in ElementTree.iterparse(io.BytesIO(xml)):
        if row.tag.rpartition("}")[2] != "row":
            continue
        number, column = int(row.get("r", number + 1)), -1
        if row.get("hidden") in ("1", "true"):
            markup.hidden_rows.add(number)
        for cell in row:
            column = _column(cell.get("r", "").rstrip("0123456789")) if cell.get("r") else column + 1
            kind, code = cell.get("t", "n"), formats.get(cell.get("s", ""), "")
            value, formula = cell.findtext("{*}v"), cell.findtext("{*}f")
            if kind == "e":
                markup.cells[number, column] = Unreadable(value or "#", "is a spreadsheet error")
            elif formula is not None and not value and kind not in ("str", "inlineStr"):  # a stored ""
                markup.cells[number, column] = Unreadable(f"={formula}", UNCALCULATED)
            elif kind == "n" and value and CURRENCY.search(code):
                markup.cells[number, column] = Unreadable(value, MONEY)
            elif kind == "n" and code and value and value.isdecimal():
                markup.cells[number, column] = value.zfill(len(code))  # the user sees 007
            if formula is not None and value == "0":
                zeros[number, column] = Unreadable(f"={formula}", UNCALCULATED)
            stale = stale and not (formula is not None and value and value != "0")
        row.clear()
    if stale:  # scripts save each formula with 0, and a request to calculate on opening
        markup.cells |= zeros
    return markup
