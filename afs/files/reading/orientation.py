r"""Tell from the text around a changeover matrix whether a row is the job before or the job after.

The answer is the rows' *side*, "from" or "to". Two kinds of text give it, and all other text is prose:

    a legend, wherever it stands                        to \ from     rows = to     From → To ↓
    a caption, above the columns or beside the rows     To     Previous family     From SKU
"""

import re

from afs.files.reading import vocabulary
from afs.files.reading.vocabulary import FAMILY, JOBS, SETUPS, SIDES, other_words, sides_in

UNCLEAR = "unclear"
OPPOSITE = {"from": "to", "to": "from"}
NOUNS = (FAMILY, JOBS, SETUPS, vocabulary.FILLER)  # what a caption may say beside its side
AXES = re.compile(
    r"(?P<rows>[↓▼]|\b(rows?|down|left|vertical|zeilen?|lignes?|filas?)\b)|"
    r"[→►]|\b(col(umn)?s?|across|top|horizontal|spalten?|colonnes?)\b"
)
EQUATION = re.compile(r"\b(rows?|col(umn)?s?|zeilen?|spalten?)\s*([=:]|(is|are|shows?|gives?|sind)\b)")
REMARK = re.compile(r"\(.*\)")
# Alone, these are as likely to date a table, to say where it comes from, or to be a class.
VAGUE = {"new", "old", "current", "last", "source", "target", "a", "z"}


def row_side(corner: str, above: list[str], beside: list[str], lines: list[str]) -> str | None:
    """The rows' side; UNCLEAR if the texts leave it open or disagree; None if they do not speak of it.

    The arguments are the texts at these places:

                  lines     above
        beside    corner    pump   valve
        beside    pump         0      30
                  lines
    """
    texts = [corner, *above, *beside, *lines]
    by_legend = set(map(_side_by_legend, texts)) - {None}
    # A caption above the columns says what the rows are not.
    by_caption = {cell: OPPOSITE[side] for cell in above if (side := _side_of_caption(cell))}
    by_caption |= {cell: side for cell in beside if (side := _side_of_caption(cell))}

    # A vague caption turns a matrix only if another text bears it out.
    turning = [cell for cell, side in by_caption.items() if side == "to"]
    borne_out = by_legend or {"from", "to"} <= set(map(_side_of_caption, texts))
    if turning and all(map(_is_vague, turning)) and not borne_out:
        return UNCLEAR
    sides = {*by_legend, *by_caption.values()}
    if sides:
        return sides.pop() if len(sides) == 1 else UNCLEAR
    return _side_by_corner(corner, lines)


def _side_by_corner(corner: str, lines: list[str]) -> str | None:
    """A caption in or over the corner may be for the rows or the columns, so it never turns a matrix."""
    if len(sides_in(corner)) == 2:
        # A corner that a diagonal splits has a side in each line, and the upper one is for the columns.
        is_split = "/" not in corner and all(len(sides_in(line)) < 2 for line in corner.splitlines())
        return UNCLEAR if is_split or sides_in(corner)[0] == "to" else "from"
    sides = [_side_of_caption(text) for text in (corner, *lines) if not _is_vague(text)]
    if "to" in sides:
        return UNCLEAR
    return "from" if "from" in sides else None


def _side_by_legend(text: str) -> str | None:
    halves = [sides_in(half) for half in text.split("\\")]
    if sorted(halves) == [["from"], ["to"]]:
        return halves[0][0]

    # Otherwise a legend names as many axes as sides, in the same order. "From → To" has one too few.
    sides = sides_in(text)
    axes = list(dict.fromkeys("rows" if axis["rows"] else "columns" for axis in AXES.finditer(text.lower())))
    if not axes or len(sides) != len(axes):
        return None
    side = sides[0] if axes[0] == "rows" else OPPOSITE[sides[0]]
    rest = other_words(text, AXES, *NOUNS, vocabulary.VALUES, vocabulary.WHOLE_TABLE)
    equations, arrows = len(EQUATION.findall(text.lower())), len(re.findall("[↓▼→►]", text))
    like_a_legend = len(axes) == 2 or equations > 0
    if all(word in SIDES for word in rest) and (like_a_legend or arrows or " in " in text):
        return side
    if equations + arrows == 2 and len(rest) <= 3:  # as in "Setup times: rows = to, columns = from"
        return side
    # A sentence turns no matrix, but it stops the reader if it may be meant to.
    return UNCLEAR if like_a_legend and side == "to" else None


def _side_of_caption(cell: str) -> str | None:
    """The side that a cell names, if it says just that."""
    text = REMARK.sub("", cell)
    sides = sides_in(text)
    if len(sides) != 1 or re.search(r"\d|:.*\w", text):  # such as "Source: time study"
        return None
    first, last = other_words(text)[0], other_words(text)[-1]
    if SETUPS.search(text) and not (last in SIDES or FAMILY.search(last) or JOBS.search(last)):
        return None  # a title, such as "Previous setups"
    unknown = [word for word in other_words(text, *NOUNS) if word not in SIDES]
    side_and_noun = unknown == [last] and len(other_words(text)) == 2 and first not in VAGUE  # "From SKU"
    ends_in_side = last in ("from", "to", "before", "after")  # "Coming from"
    return sides[0] if not unknown or side_and_noun or ends_in_side else None


def _is_vague(caption: str) -> bool:
    """Whether a caption could as well be a remark, as "Old" and "From ERP" could."""
    rest = other_words(REMARK.sub("", caption), *NOUNS)
    return any(word in VAGUE or word not in SIDES for word in rest)
