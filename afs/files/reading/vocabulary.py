"""The words by which titles are understood, in the commonest European languages.

Cells decide wherever they can. Words settle what cells cannot tell: a cost from a time, or from from to.
"""

import re
from collections.abc import Container

from afs.files.cells.names import words
from afs.files.cells.table import Cell


def _either(alternatives: str) -> str:
    return f"(?:{'|'.join(alternatives.split())})"


def _any_word(alternatives: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d_]){_either(alternatives)}(?![^\W\d_])", re.IGNORECASE)


_MONEY = r"""
    [€$£¥] costs?(?!.cent) prices? eur usd gbp chf \w*kosten(?!stelle)\w* \w*preise? co[ûu]ts? prix
    euros?(?!.pal) cost[eo]s? costi custos? koszty? precios? prezzo \w*kostnad
"""
_PROPERTIES = """
    numbers? no nr num nummer numéro id codes? ref reference key names? desc description type class group
    family category status rev revision version drawing count qty quantity total weights? wt mass length width
    height depth thickness diameter size dimensions? area volume material colou?r value location supplier
    notes? priority stock gewicht länge breite höhe menge poids longueur peso waga
"""
_MEASURES = "kg lbs? mm cm m2 m² kwh pcs"
# What a table of changeovers may hold in place of times.
NOT_TIMES = _any_word(f"{_MONEY} kg kwh litres? liters? scrap waste ausschuss penalty penalties")
TIMES = _any_word(
    r"times? duration \w*zeit(en)? \w*dauer temps durée tiempos? tempo tempi \w*tijd(en)? czasy?"
)
SETUPS = _any_word(r"set[\s_-]?ups? change[\s_-]?overs? \w*r(ü|ue)st\w* changements? cambios? omstel\w*")
FAMILY = _any_word(r"\w*fam[ií]l\w* famigli\w \w*gr(ou|u|oe)p+[eo]?s? type? class product item rodzina")
NOUNS = re.compile(
    rf"{FAMILY.pattern}|{SETUPS.pattern}|jobs?|orders?|parts?|colou?r|material|change|the|this|produ\w+|arti\w+",
    re.IGNORECASE,
)
# After "part": a last word, or a measure, which shows that the column is no machine.
NO_TIME = re.compile(
    r"^part(ner|y|icular|ial|s per )|#$|"
    rf"(^parts?|[\W_]){_either(_PROPERTIES + _MONEY + _MEASURES)}[\W_]*([(\[].*[)\]])?$"
)
IDLE = _any_word(
    r"start idle first initial first\ssetup initial\ssetup anfang beginn leer début inicio inizio początek"
)
ANY = _any_word(r"any all others? default else rest alle sonstige beliebig tous autres todos otros tutti")
MACHINE = _any_word(r"machine work\s?cent(er|re) resource maschine arbeitsplatz anlage máquina macchina")

_SIDES = {
    "from": """from previous prev before preceding predecessor prior last current old outgoing source von
        vorher vorgänger vorheriges de précédent avant desde anterior da precedente van vorige z od""",
    "to": """to next after following successor succeeding new incoming target destination nach auf zu nachher
        nachfolger nächstes à vers suivant après a hacia siguiente para successivo naar volgende na do""",
}
SIDES = {word: side for side, text in _SIDES.items() for word in text.split()}
_AXES = re.compile(
    r"(?P<rows>[↓▼]|\b(rows?|down|zeilen?|lignes?|filas?)\b)|"
    r"[→►]|\b(col(umn)?s?|across|spalten?|colonnes?)\b"
)

_HINTS = {
    "a quantity; if the times are for one piece, give --per-piece (per_piece=True)": _any_word(
        r"quantity qty pieces pcs (lot|batch)\ssize \w*menge anzahl stück(zahl)? quantit[éà] qté cantidad"
    ),
    "a release date; those are not planned for, so every job is ready at the start": _any_word(
        r"released? earliest availab\w+ ready arrival not\sbefore start\sdate freigabe\w* frühest\w*"
    ),
    "a priority; those are not planned for, so every job counts the same": _any_word(
        r"prio priorit\w+ prioridad urgent urgency rush importance dringlichkeit"
    ),
}
DUE = _any_word(r"due deadline delivery \w*termin fällig\w* échéance entrega scadenza")


def hint_for(title: Cell, roles: Container[str]) -> str | None:
    """What a planner should know about an ignored column of the jobs table."""
    if "due" not in roles and DUE.search(words(title)):
        return f"this looks like the due date; if so, give the column option, as due={title}"
    hints = (f"this looks like {hint}" for hint, pattern in _HINTS.items() if pattern.search(words(title)))
    return next((hint for hint in hints if "quantity" not in roles or "quantity" not in hint), None)


def sides_in(title: Cell) -> list[str]:
    """The sides, from and to, in the order in which a title says them. The A of "Line A" is no Spanish."""
    sides = []
    for piece in re.split(r"[^\w\s]", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(title))):
        found = words(piece).split()
        sides += [
            SIDES[w] for at, w in enumerate(found) if w in SIDES and (len(w) > 2 or w == "to" or not at)
        ]
    return list(dict.fromkeys(sides))


def axes_in(title: Cell) -> list[str]:
    """Rows and columns, in the order in which a title says or points to them."""
    found = _AXES.finditer(str(title).lower())
    return list(dict.fromkeys("rows" if axis["rows"] else "columns" for axis in found))
