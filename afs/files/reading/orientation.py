"""Tell from its captions whether a row of a changeover matrix is the job before or the job after."""

import re

from afs.files.reading import vocabulary
from afs.files.reading.vocabulary import FAMILY, JOBS, SETUPS, SIDES, other_words, sides_in

NOUNS = (FAMILY, JOBS, SETUPS, vocabulary.FILLER)  # what a caption may say beside its side
OPPOSITE = {"from": "to", "to": "from"}
AXES = re.compile(
    r"(?P<rows>[↓▼]|\b(rows?|down|zeilen?|lignes?|filas?)\b)|"
    r"[→►]|\b(col(umn)?s?|across|spalten?|colonnes?)\b"
)
# Alone, these are as likely to date a table or to say where it comes from.
VAGUE = {"new", "old", "current", "last", "source", "target"}


def row_sides(corner: str, above: list[str], beside: list[str], lines: list[str]) -> set[str]:
    """What a row could be, "from" or "to": both if the captions are unclear, and neither if there are none.

    `above` are the cells over the columns, `beside` those before the rows, and `lines` all other text around.
    """
    sides = set()
    for text in (corner, *above, *beside, *lines):
        sides |= _spelled_out(text)
    of_columns = {cell: side for cell in above if (side := _caption(cell))}
    of_rows = {cell: side for cell in beside if (side := _caption(cell))}
    if len({*of_columns.values(), *of_rows.values(), *map(_caption, (corner, *lines))} - {None}) == 1:
        # With no caption of the other side, a vague one cannot turn the matrix.
        turning = [cell for cell, side in of_columns.items() if side == "from"]
        turning += [cell for cell, side in of_rows.items() if side == "to"]
        if turning and not sides and all(map(_is_vague, turning)):
            return set(OPPOSITE)
    sides |= {*of_rows.values(), *(OPPOSITE[side] for side in of_columns.values())}
    if sides:
        return sides
    # "To" in or over the corner may caption the rows or the columns, and so may the "To" of "To/From".
    first = [_caption(cell) for cell in (corner, *lines) if not _is_vague(cell)]
    if len(sides_in(corner)) == 2:
        first = [sides_in(corner)[0]]
    if "to" in first:
        return set(OPPOSITE)
    return {"from"} if "from" in first else set()


def _caption(cell: str) -> str | None:
    """The side that a cell names, if it says just that, as "To", "Previous family" and "From SKU" do."""
    text = re.sub(r"\(.*\)", "", cell)
    sides = sides_in(text)
    if len(sides) != 1 or re.search(r"\d|:.*\w", text):
        return None
    rest = [word for word in other_words(text, *NOUNS) if word not in SIDES]
    found = other_words(text)
    first, last = found[0], found[-1]
    if SETUPS.search(text) and last not in SIDES and not (FAMILY.search(last) or JOBS.search(last)):
        return None  # a title, such as "Previous setups"
    names_a_noun = rest == [last] and len(found) == 2 and first not in VAGUE
    return sides[0] if not rest or names_a_noun else None


def _is_vague(cell: str) -> bool:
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
    rest = other_words(text, AXES, *NOUNS, vocabulary.WHOLE_TABLE)
    is_plain = all(word in SIDES for word in rest)
    if len(axes) == 1:
        is_equation = re.search(r"[=:↓▼→►]|\b(is|are|in|sind)\b", text.lower())
        return {side} if is_plain and is_equation else set()
    if is_plain:
        return {side}
    return set(OPPOSITE) if side == "to" else set()  # a sentence turns no matrix, but it raises a doubt
