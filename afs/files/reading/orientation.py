"""Tell from its captions which way round a changeover matrix is."""

import re
from collections.abc import Iterable

from afs.files.cells.names import words
from afs.files.cells.table import Cell, Row
from afs.files.reading.vocabulary import NOUNS, SIDES, axes_in, sides_in

OTHER = {"from": "to", "to": "from"}


def captioned_sides(
    corner: str, lines: list[Row], beside: Iterable[Cell], header: int, left: int
) -> set[str]:
    """What a row could be, "from" or "to", by the corner, the lines around, and the cells before the rows.

    Both are possible where captions disagree or are unclear, and neither where there are none.
    """
    rows = {sides[0] for cell in beside if len(sides := sides_in(cell)) == 1}
    for line in lines:
        rows |= _spelled_out(line.text)
        for column in line.filled():
            sides = sides_in(cell := line.at(column))
            if len(sides) == 1 and not axes_in(cell):
                # Other words may make it a remark, as in "Valid from 2026".
                plain = all(word in SIDES or NOUNS.fullmatch(word) for word in words(cell).split())
                if column > left and line.number < header and plain:
                    rows.add(OTHER[sides[0]])
                elif column > left and line.number < header and not re.search(r"\d", str(cell)):
                    rows |= {"?"} if sides == ["from"] else set()
                elif column <= left and line.number == header + 1:
                    return {sides[0]}  # below the corner, which then captions the header
                elif plain and not sides_in(corner):
                    rows.add("?" if sides == ["to"] else "from")
            elif "\\" in str(cell) and len(sides) == 2:
                rows.add(sides[0])
    sides = sides_in(corner)
    if spelled := _spelled_out(corner):
        rows |= spelled
    elif len(sides) == 2 and "\\" in corner:
        rows.add(sides[0])
    elif sides and rows <= {"?"}:  # "To/From" may be rows/columns, or To above and From beside
        rows.add("?" if sides[0] == "to" else "from")
    return set(OTHER) if rows == {"?"} else rows - {"?"}


def _spelled_out(text: str) -> set[str]:
    """The rows' side in "rows: to, columns: from" or "From → To ↓". One arrow between two words says none."""
    sides, axes = sides_in(text), axes_in(text)
    if not axes or len(sides) != len(axes):
        return set()
    return {sides[0] if axes[0] == "rows" else OTHER[sides[0]]}
