"""Rows as the bytes of an .xlsx workbook.

An answer has up to a million cells, on which openpyxl would spend most of the command's time.
"""

import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from html import escape

from afs.files.cells.names import FORMULA_STARTS, printable
from afs.files.cells.table import Cell, letters

Rows = Sequence[Sequence[Cell]]
SCHEMAS = "http://schemas.openxmlformats.org"
MAIN, LINKS = f"{SCHEMAS}/spreadsheetml/2006/main", f"{SCHEMAS}/officeDocument/2006/relationships"
DAY_ZERO = datetime(1899, 12, 30)
TITLE, DATE, GUARDED, LEFT = range(1, 5)  # places among the styles below
_LEFT = 'applyAlignment="1"><alignment horizontal="left"/></xf>'
STYLES = f"""<styleSheet xmlns="{MAIN}">
<numFmts count="1"><numFmt numFmtId="164" formatCode="ddd\\ yyyy\\-mm\\-dd\\ hh:mm"/></numFmts>
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>
<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill>
<fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="5"><xf xfId="0"/><xf xfId="0" fontId="1" applyFont="1" quotePrefix="1"/>
<xf xfId="0" numFmtId="164" applyNumberFormat="1" {_LEFT}<xf xfId="0" quotePrefix="1"/>
<xf xfId="0" {_LEFT}</cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>"""


def workbook_bytes(sheets: Mapping[str, Rows], align_left: bool = False) -> bytes:
    """A first row is bold, stays in view and heads every printed page, below the sheet's name."""
    numbered = list(enumerate(sheets, 1))
    members = {f"worksheets/sheet{number}.xml": "worksheet" for number, _ in numbered} | {
        "styles.xml": "styles"
    }
    types = "".join(
        f'<Override PartName="/xl/{name}" ContentType="application/vnd.openxmlformats-officedocument.'
        f'spreadsheetml.{kind}+xml"/>'
        for name, kind in (members | {"workbook.xml": "sheet.main"}).items()
    )
    tabs = "".join(f'<sheet name="{escape(name)}" sheetId="{at}" r:id="rId{at}"/>' for at, name in numbered)
    heads = "".join(
        f'<definedName name="_xlnm.Print_Titles" localSheetId="{at}">\'{quoted}\'!$1:$1</definedName>'
        for at, quoted in enumerate(escape(name.replace("'", "''")) for name in sheets)
    )
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": _links({"xl/workbook.xml": "officeDocument"}),
        "xl/_rels/workbook.xml.rels": _links(members),
        "xl/workbook.xml": f'<workbook xmlns="{MAIN}" xmlns:r="{LINKS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{tabs}</sheets>"
        f"<definedNames>{heads}</definedNames></workbook>",
        "xl/styles.xml": STYLES,
    } | {f"xl/worksheets/sheet{at}.xml": _sheet(sheets[name], LEFT * align_left) for at, name in numbered}
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, xml in parts.items():  # a ZipInfo has no date, so equal rows give equal bytes
            text = f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{xml}'
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED, 3)
    return buffer.getvalue()


def _links(targets: dict[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="rId{number}" Type="{LINKS}/{kind}" Target="{target}"/>'
        for number, (target, kind) in enumerate(targets.items(), 1)
    )
    return f'<Relationships xmlns="{SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _sheet(rows: Rows, number_style: int) -> str:
    names, widths, lines = list(map(letters, range(max(map(len, rows))))), [], []
    for column in range(len(names)):
        # A line of text that stands alone may run over its neighbours.
        longest = max((len(str(row[column])) for row in rows[:100] if len(row) > max(column, 1)), default=0)
        width = min(max(longest + 3, 8), 48)
        widths.append(f'<col min="{column + 1}" max="{column + 1}" width="{width}" customWidth="1"/>')
    for number, row in enumerate(rows, 1):
        cells = (
            f'<c r="{name}{number}" {_cell(cell, number == 1, number_style)}</c>'
            for name, cell in zip(names, row, strict=False)
            if cell != ""
        )
        lines.append(f'<row r="{number}">{"".join(cells)}</row>')
    return (
        f'<worksheet xmlns="{MAIN}"><sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>'
        f'<dimension ref="A1:{names[-1]}{len(rows)}"/><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
        f'<cols>{"".join(widths)}</cols><sheetData>{"".join(lines)}</sheetData><printOptions gridLines="1"/>'
        '<pageSetup orientation="landscape" fitToHeight="0"/>'
        "<headerFooter><oddHeader>&amp;L&amp;A&amp;R&amp;P / &amp;N</oddHeader></headerFooter></worksheet>"
    )


@lru_cache(maxsize=2**14, typed=True)
def _cell(cell: Cell, title: bool, number_style: int) -> str:
    if isinstance(cell, datetime) and cell.year > 1900:
        return f's="{DATE}"><v>{(cell - DAY_ZERO) / timedelta(1)}</v>'
    if not isinstance(cell, str | datetime):
        return f's="{number_style}"><v>{cell}</v>'
    # Text is never a formula here, and the guard keeps it so after editing.
    style = TITLE if title else GUARDED * str(cell).startswith((*FORMULA_STARTS, "#"))
    text = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", escape(printable(str(cell)), quote=False))
    return f's="{style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is>'
