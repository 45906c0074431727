"""Names of jobs and machines in cells: how they are compared, and how odd ones are kept intact."""

import contextlib
import json
import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime

from afs.files.cells.table import Cell, trim

FORMULA_STARTS = ("=", "+", "-", "@")
TOTAL = re.compile(
    r"(grand |sub ?)?totals?( .*)?|.* total|sum|summe|gesamt(summe)?|totaal|totale|somme|suma|σ|average|mean"
)


def words(cell: Cell) -> str:
    """Text without case and punctuation, to compare titles: " Due_Date:" gives "due date"."""
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", str(cell)).casefold()))


def folded(name: str) -> str:
    """A name without case and stray spaces. Punctuation stays, since A-1 and A+1 may be two jobs."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def says_total(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.startswith("'\"") and bool(TOTAL.fullmatch(words(cell)))


def name_in(cell: Cell) -> str:
    """The name that a cell holds. Undoes `as_cell`, and the guard that `save_csv` puts on formulas."""
    if isinstance(cell, datetime):
        return str(cell).removesuffix(" 00:00:00")
    text = str(cell)
    if text.startswith("'\""):
        with contextlib.suppress(ValueError):
            return str(json.loads(text[1:]))
    if text.startswith("'") and text[1:].startswith(FORMULA_STARTS):
        return text[1:]
    return text[2:-1] if re.fullmatch(r'="[^"]+"', text) else text  # how exporters protect 007


def as_cell(name: str) -> str:
    """`name` itself if it would be read back as it is, else quoted."""
    plain = name and name.isprintable() and name == trim(name) == name_in(name) and not says_total(name)
    # Many semicolons or bars could be taken for the delimiter.
    return name if plain and name.count(";") + name.count("|") < 2 else quote(name)


def quote(name: str) -> str:
    """An apostrophe and a JSON string, which can spell any name."""
    return "'" + json.dumps(name).replace(";", r"\u003b").replace("|", r"\u007c")


def printable(name: str) -> str:
    """Spell out control characters, which a terminal would obey and a workbook cannot hold."""
    if name.isprintable():
        return name
    return "".join(c if c.isprintable() or unicodedata.category(c) == "Zs" else ascii(c)[1:-1] for c in name)


class Index:
    """Numbers names from `first`. Finds one as it is spelled or, if only one fits, in any letter case."""

    def __init__(self, names: Iterable[str], first: int = 0) -> None:
        self.exact = {name: number for number, name in enumerate(names, first)}
        self._loose: dict[str, int | None] = {}
        for name, number in self.exact.items():
            self._loose[folded(name)] = None if folded(name) in self._loose else number

    def find(self, name: str) -> int | None:
        return self.exact[name] if name in self.exact else self._loose.get(folded(name))
