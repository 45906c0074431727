"""The words by which titles are understood, in the commonest European languages.

A text counts only if it says just one thing, that is, if `other_words` finds nothing else in it. So a word
that these lists lack makes a text prose, and never gives it a wrong meaning.
"""

import re

from afs.files.cells.names import words
from afs.files.cells.table import Cell


def _any_word(alternatives: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d_])(?:{'|'.join(alternatives.split())})(?![^\W\d_])", re.IGNORECASE)


def other_words(text: Cell, *known: re.Pattern[str]) -> list[str]:
    """The words of `text` that fit none of the `known` patterns. NextJob is two words, and set-up one."""
    plain = words(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", str(text)))
    plain = re.sub(r"\b(set|change|work) (ups?|overs?|center|centre)\b", r"\1\2", plain)
    return [word for word in plain.split() if not any(pattern.fullmatch(word) for pattern in known)]


TIMES = _any_word(
    r"times? durations? \w*zeit(en)? \w*dauer temps durée tiempos? tempo tempi \w*tijd(en)? czasy?"
)
# An "instelling" may be an institution, and a small "c/o" before a word may be an address.
SETUPS = _any_word(
    r"""set[\s_-]?ups? change[\s_-]?overs? \w*r(ü|ue)st\w* \w*wechsel changements? réglages? cambios?
    attrezzaggio omstel\w* instel(?!ling)\w* (?-i:C/O) c/o(?!\s\w)"""
)
RUN = _any_word(r"run running runtime cycle process(ing)? machining operation bearbeit\w* laufzeit stückzeit")
PREPARATION = _any_word(r"prep prepara[ct]\w+ teardown tooling cleaning cleanup (un)?load(ing)?")
DUE = _any_word(r"due deadlines? delivery \w*termine? fällig\w* échéance entrega scadenza")
FAMILY = _any_word(r"\w*fam[ií]l\w* famigli\w \w*gr(ou|u|oe)p+[eo]?s? type? class product item rodzina")
JOBS = _any_word(r"jobs? orders? parts? items? colou?rs? material produ\w+ arti\w+ auftr[aä]ge?")
MACHINE = _any_word(r"machine work\s?cent(er|re) resource maschine arbeitsplatz anlage máquina macchina")
UNIT = _any_word(
    r"units? uom um u m measure \w*einheit einh ze me unité unidad unità eenheid jednostka enhet"
)
IDLE = _any_word(
    r"start idle first initial first\ssetup initial\ssetup anfang beginn leer début inicio inizio początek"
)
ANY = _any_word(r"any all others? default else rest alle sonstige beliebig tous autres todos otros tutti")
# Words that add nothing to a title.
FILLER = _any_word(
    r"the this of for on at per in is are matrix matrices change from to der die für von nach de des 20\d\d"
)
VALUES = _any_word("values figures numbers everything werte angaben")
# Words by which a line speaks of its table as a whole.
WHOLE_TABLE = _any_word(
    r"""all and data table sheet below here given shown stated expressed measured note
    dates? standard average estimated planned plan schedule week plant work each piece batch between
    unless otherwise noted decimal sequence dependent alle sind hinweis tous les todos los"""
)
# All that a line may say beside its unit, if it is to say just that.
PLAIN_WORDS = (TIMES, SETUPS, RUN, DUE, UNIT, FILLER, JOBS, FAMILY, MACHINE, VALUES, WHOLE_TABLE)
# Spans of time that a line above a table may give, and that are no job's times.
OTHER_SPANS = _any_word(
    r"lead delivery capacity shifts? opening working available horizon (arbeits|liefer|schicht)zeit"
)
# What a row beside the jobs may give in their place.
LIMIT = _any_word(
    r"""capacity availab\w+ max maximum limit shift utili[sz]ation kapazität verfügbar\w* auslastung capacité
    capacidad"""
)

_CURRENCY = r"[€$£¥] eur usd gbp chf euros?(?!.pal)"
_COSTS = r"""costs?(?!.cent) prices? \w*kosten(?!stelle)\w* \w*preise? co[ûu]ts? prix cost[eo]s? costi custos?
    koszty? precios? prezzo \w*kostnad"""
# What a table of changeovers may hold in place of times, and the units in which it then counts.
_AMOUNTS = r"kg kwh litres? liters? scrap waste ausschuss penalty penalties number\sof anzahl"
_CREW = r"(operators|workers|fitters|people|persons|staff)\s(\w+\s)?per"
NOT_TIMES = _any_word(f"{_CURRENCY} {_COSTS} {_AMOUNTS} {_CREW}")
IN_OTHER_UNIT = re.compile(r"(?i)(\bin |[(\[] ?)([€$£¥]|(eur|euros?|usd|gbp|chf|kg|kwh|litres?|liters?)\b)")
_PROPERTIES = f"""
    numbers? no nr num nummer numéro id codes? ref reference key names? desc description type class group
    family category status rev revision version drawing count qty quantity total weights? wt mass length width
    height depth thickness diameter size dimensions? area volume material colou?r value location supplier
    notes? priority stock gewicht länge breite höhe menge poids longueur peso waga
    kg lbs? mm cm m2 m² kwh pcs {_CURRENCY} {_COSTS}
"""
# A title that starts with "part" and is no machine's, mostly by its last word.
PROPERTY = re.compile(
    r"^part(ner|y|icular|ial|s per )|#$|"
    rf"(^parts?|[\W_])({'|'.join(_PROPERTIES.split())})[\W_]*([(\[].*[)\]])?$"
)
_SPAN = r"(h|hrs?|hour|min|minute|s|sec|second|std|stunde|day|shift|week|month)\b"
_RATES = "rate|speed|throughput|output|hourly|pph|uph|yield|efficiency|oee"
RATE = re.compile(rf"(?i)(/ ?|[\W_](per|pro|an)[\s_]|(?-i:Per)){_SPAN}|[\W_]({_RATES})(?![^\W_])|%")

_SIDES = {
    "from": """from previous prev before preceding predecessor prior last current old outgoing source von
        vorher vorgänger vorheriges de précédent avant desde anterior da precedente van vorige z od""",
    "to": """to next after following successor succeeding new incoming target destination nach auf zu nachher
        nachfolger nächstes à vers suivant après a hacia siguiente para successivo naar volgende na do""",
}
SIDES = {word: side for side, text in _SIDES.items() for word in text.split()}


def sides_in(title: Cell) -> list[str]:
    """The sides, "from" and "to", in the order in which a title says them."""
    sides = []
    for piece in re.split(r"[^\w\s]", str(title)):
        for position, word in enumerate(other_words(piece)):
            if word in SIDES and (len(word) > 2 or word == "to" or position == 0):  # "Line A" is no Spanish
                sides.append(SIDES[word])
    return list(dict.fromkeys(sides))


# What a planner should know about an ignored column of the jobs table.
HINTS = {
    "a quantity; if the times are for one piece, give --per-piece (per_piece=True)": _any_word(
        r"quantity qty pieces pcs (lot|batch)\ssize \w*menge anzahl stück(zahl)? quantit[éà] qté cantidad"
    ),
    "a release date; those are not planned for, so every job is ready at the start": _any_word(
        r"released? earliest availab\w+ ready arrival not\sbefore start\sdate freigabe\w* frühest\w*"
    ),
    "a priority; those are not planned for, so every job counts the same": _any_word(
        r"prio priorit\w+ prioridad urgent urgency rush importance dringlichkeit"
    ),
    "setup times; those are read only from a table of their own": SETUPS,
}
