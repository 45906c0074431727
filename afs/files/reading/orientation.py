"""Tell from its captions whether a row of a changeover matrix is the job before or the job after."""

import re

from afs.files.reading import vocabulary
from afs.files.reading.vocabulary import FAMILY, JOBS, SETUPS, SIDES, other_words, sides_in

NOUNS = (FAMILY, JOBS, SETUPS, vocabulary.FILLER)  # what a caption may say beside its side
OPPOSITE = {"from": "to", "to": "from"}
AXES = re.compile(
    r"(?P<rows>[↓▼]|\b(rows?|down|left|vertical|zeilen?|lignes?|filas?)\b)|"
    r"[→►]|\b(col(umn)?s?|across|top|horizontal|spalten?|colonnes?)\b"
)
EQUATION = re.compile(r"\b(rows?|col(umn)?s?|zeilen?|spalten?)\s*([=:]|(is|are|shows?|gives?|sind)\b)")
# Alone, these are as likely to date a table, to say where it comes from, or to be a class.
VAGUE = {"new", "old", "current", "last", "source", "target", "a", "z"}


def row_sides(corner: str, above: list[str], beside: list[str], lines: list[str]) -> set[str]:
    """What a row could be, "from" or "to": both if the captions are unclear, and neither if there are none.

    `above` are the cells over the columns, `beside` those before the rows, and `lines` all other text around.
    """
    sides = set()
    for text in (corner, *above, *beside, *lines):
        sides |= _spelled_out(text)
    # A caption above the columns says what the rows are not.
    captions = {cell: OPPOSITE.get(_caption(cell), "") for cell in above}
    captions |= {cell: _caption(cell) for cell in beside}
    turning = [cell for cell, side in captions.items() if side == "to"]
    both_named = {"from", "to"} <= set(map(_caption, (corner, *above, *beside, *lines)))
    if turning and all(map(_is_vague, turning)) and not (sides or both_named):
        return set(OPPOSITE)
    sides |= set(captions.values()) - {""}
    if sides:
        return sides
    # "To" in or over the corner may caption the rows or the columns, and so may the "To" of "To/From".
    first = [_caption(cell) for cell in (corner, *lines) if not _is_vague(cell)]
    if len(sides_in(corner)) == 2:
        first = [sides_in(corner)[0]]
    if "to" in first:
        return set(OPPOSITE)
    return {"from"} if "from" in first else set()


def _caption(cell: str) -> str:
    """The side that a cell names if it says just that, as "To" and "Previous family" do; or else ""."""
    text = re.sub(r"\(.*\)", "", cell)
    sides = sides_in(text)
    if len(sides) != 1 or re.search(r"\d|:.*\w", text):
        return ""
    rest = [word for word in other_words(text, *NOUNS) if word not in SIDES]
    found = other_words(text)
    first, last = found[0], found[-1]
    if SETUPS.search(text) and last not in SIDES and not (FAMILY.search(last) or JOBS.search(last)):
        return ""  # a title, such as "Previous setups"
    names_a_noun = rest == [last] and len(found) == 2 and first not in VAGUE  # From SKU
    return sides[0] if not rest or names_a_noun or last in ("from", "to", "before", "after") else ""


def _is_vague(cell: str) -> bool:
    """Whether a caption, without one of the other side, could as well be a remark: "Old", or "From ERP"."""
    rest = other_words(re.sub(r"\(.*\)", "", cell), *NOUNS)
    return any(word in VAGUE or word not in SIDES for word in rest)


def _spelled_out(text: str) -> set[str]:
    r"""The rows' side in "to \ from", "rows = to" or "From → To ↓". One arrow between two words says none."""
    halves = [sides_in(half) for half in text.split("\\")]
    if sorted(halves) == [["from"], ["to"]]:
        return set(halves[0])
    sides = sides_in(text)
    axes = list(dict.fromkeys("rows" if axis["rows"] else "columns" for axis in AXES.finditer(text.lower())))
    if not axes or len(sides) != len(axes):
        return set()
    side = sides[0] if axes[0] == "rows" else OPPOSITE[sides[0]]
    rest = other_words(text, AXES, *NOUNS, vocabulary.VALUES, vocabulary.WHOLE_TABLE)
    equations = len(EQUATION.findall(text.lower()))
    arrows = len(re.findall("[↓▼→►]", text))
    if all(word in SIDES for word in rest) and (len(axes) == 2 or equations or arrows or " in " in text):
        return {side}
    if equations + arrows == 2 and len(rest) <= 3:  # as in "Setup times: rows = to, columns = from"
        return {side}
    is_doubtful = side == "to" and (len(axes) == 2 or equations)
    return set(OPPOSITE) if is_doubtful else set()  # a sentence turns no matrix, but it may stop the reader
