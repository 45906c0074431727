"""What a workbook says beyond its values: errors, formulas never calculated, formats and hidden rows."""

import io
import re
import struct
import zipfile
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import product
from xml.etree import ElementTree
from xml.parsers import expat

from afs.files.cells.table import Cell, ShopFileError, Unreadable
from afs.files.cells.units import AFTER_NUMBER, MINUTE

MAX_CELLS = 50_000_000  # of the rectangle around a sheet's values, which calamine allocates whole
UNCALCULATED = "is a formula without a stored value; open the workbook in a spreadsheet program and save it"
MONEY = "is formatted as money, so it is no time"
CURRENCY = re.compile(r"\$(?!-)|[€£¥₹]|\b(EUR|USD|CHF|GBP|kr|zł)\b")  # [$-409] only names a locale
BUILT_IN = dict.fromkeys(("5", "6", "7", "8", "42", "44"), "$") | dict.fromkeys(("45", "47"), "mm:ss")
# In .xlsb, the records of a sheet's merged cells, between the two that begin and end their list.
MERGED = re.compile(rb"(?s)\xb1\x01\x04.{4}((?:\xb0\x01\x10.{16})*)\xb2\x01\x00")
Place = tuple[int, int]  # a row from 1 and a column from 0


@dataclass
class Markup:
    sees_errors: bool = True  # whether the format's errors are looked for
    cells: dict[Place, Cell] = field(default_factory=dict)  # in place of the stored values
    units: dict[Place, timedelta] = field(default_factory=dict)  # that the cells' formats show
    hidden_rows: set[int] = field(default_factory=set)
    merged: list[tuple[Place, Place]] = field(default_factory=list)  # the corners of each merged cell


def _member(archive: zipfile.ZipFile, ending: str) -> bytes:
    for name in archive.namelist():
        if f"/{name}".lower().replace("\\", "/").endswith(f"/{ending.lower().lstrip('./')}"):
            return archive.read(name)
    return b"<none/>"


def xlsb_markup(archive: zipfile.ZipFile) -> dict[str, Markup]:
    """The merged cells of a binary workbook, by the name of each sheet that has any."""
    book, markups = _member(archive, "workbook.bin"), {}
    for link in ElementTree.fromstring(_member(archive, "workbook.bin.rels")):
        if found := MERGED.search(_member(archive, link.attrib["Target"])):
            # A sheet's name follows the id of its link. Each is its length, and then UTF-16.
            key = link.attrib["Id"]
            rest = book.partition(struct.pack("<I", len(key)) + key.encode("utf-16-le"))[2]
            markup = markups[rest[4 : 4 + 2 * rest[0]].decode("utf-16-le")] = Markup(False)
            for top, bottom, left, right in struct.iter_unpack("<3x4I", found[1]):
                markup.merged.append(((top + 1, left), (bottom + 1, right)))
    return markups


def xlsx_markup(archive: zipfile.ZipFile) -> dict[str, Markup]:
    """By the name of each sheet. Namespaces are passed over, since Strict Open XML has its own."""
    book = ElementTree.fromstring(_member(archive, "workbook.xml"))
    links = ElementTree.fromstring(_member(archive, "workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    formats = _formats(ElementTree.fromstring(_member(archive, "styles.xml")))
    stale = any(calc.get("fullCalcOnLoad") in ("1", "true") for calc in book.findall("{*}calcPr"))
    markups = {}
    for sheet in book.findall("{*}sheets/*"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        name, xml = sheet.get("name", ""), _member(archive, targets.get(link, "?"))
        _check_size(name, xml)
        worth_parsing = formats or re.search(rb"""[<:]f[ >/]|t=["']e["']|hidden=["'][1t]""", xml)
        markups[name] = _scan(xml, formats, stale) if worth_parsing else Markup()
    return markups


def _formats(styles: ElementTree.Element) -> dict[str, str]:
    """The number formats that show money, a unit of time or leading zeros, by the number of their style."""
    codes = {code.get("numFmtId", ""): code.get("formatCode", "") for code in styles.findall("{*}numFmts/*")}
    formats = {}
    for number, style in enumerate(styles.findall("{*}cellXfs/*")):
        key = style.get("numFmtId", "")
        code = codes.get(key, BUILT_IN.get(key, "")).partition(";")[0]
        code = re.sub(r'[_*].|["\\]', "", code)  # _€ only leaves a gap as wide as that sign
        if re.fullmatch("00+", code) or CURRENCY.search(code) or _unit_shown(code):
            formats[str(number)] = code
    return formats


def _unit_shown(shown: str) -> timedelta | None:
    """The unit in a format such as 0.0 h or [mm]:ss, or in a number as it is shown."""
    if re.match(r"\[?mm?\]?:ss", shown.lower()):
        return MINUTE
    found = re.fullmatch(r"(?:\[.*\])?(?:general|[\d#?.,/\s-]+)\W*([^\W\d]+)(\s*/.*|\W*)", shown.lower())
    return AFTER_NUMBER.get(found[1]) if found else None


def _check_size(name: str, xml: bytes) -> None:
    places = re.findall(rb' r="([A-Z]+)(\d+)"[^>]*(?<!/)>', xml)
    width = max(map(_column, {letters.decode() for letters, _ in places}), default=0) + 1
    if places and width * int(places[-1][1]) > MAX_CELLS:
        problem = f"its cells spread over {int(places[-1][1]):,} rows and {width:,} columns"
        raise ShopFileError(f"sheet {name!r} is too large: {problem}; delete any stray ones")


def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _scan(xml: bytes, formats: dict[str, str], stale: bool) -> Markup:
    """`stale` is whether the workbook asks to be calculated on opening."""
    markup, number = Markup(), 0
    units = {code: _unit_shown(code) for code in formats.values()}
    zeros: dict[Place, Cell] = {}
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
            elif unit := units.get(code):
                markup.units[number, column] = unit
            elif kind == "n" and code and value and value.isdecimal():
                markup.cells[number, column] = value.zfill(len(code))  # the user sees 007
            if formula is not None and value == "0":
                zeros[number, column] = Unreadable(f"={formula}", UNCALCULATED)
            elif formula is not None and value:
                stale = False
        row.clear()
    if stale:  # scripts save each formula with 0
        markup.cells |= zeros
    return markup


def ods_markup(archive: zipfile.ZipFile) -> dict[str, Markup]:
    """The errors, merged cells and units of an OpenDocument file, by the name of each sheet."""
    builder, parser = ElementTree.TreeBuilder(), expat.ParserCreate()  # this parser keeps the tags' prefixes
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    parser.Parse(archive.read("content.xml"), True)
    markups = {}
    for sheet in builder.close().iter("table:table"):
        markup = markups[sheet.get("table:name", "")] = Markup()
        number = 1
        for row in sheet.iter("table:table-row"):
            column, height = 0, int(row.get("table:number-rows-repeated", 1))
            for cell in row:
                width = int(cell.get("table:number-columns-repeated", 1))
                if len(cell) or cell.get("office:value-type"):
                    for place in product(range(number, number + height), range(column, column + width)):
                        _mark_ods_cell(markup, cell, place)
                column += width
            number += height
    return markups


def _mark_ods_cell(markup: Markup, cell: ElementTree.Element, place: Place) -> None:
    shown = "".join(cell.itertext()).strip()
    if cell.get("calcext:value-type") == "error":
        markup.cells[place] = Unreadable(shown or "#", "is a spreadsheet error")
    elif cell.get("office:value-type") == "float" and (unit := _unit_shown(shown)):
        markup.units[place] = unit
    rows, columns = (int(cell.get(f"table:number-{axis}-spanned", 1)) for axis in ("rows", "columns"))
    if rows > 1 or columns > 1:
        markup.merged.append((place, (place[0] + rows - 1, place[1] + columns - 1)))
