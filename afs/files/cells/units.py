"""Units of time, as titles, lines of text and cells spell them."""

import re
from datetime import time, timedelta
from functools import lru_cache
from typing import NamedTuple

from afs.files.cells.table import Cell
from afs.shifts import UNIT_NAMES

SECOND, MINUTE, HOUR, DAY = UNIT_NAMES
_SPELLINGS = {
    SECOND: "s sec secs second seconds sek sekunde sekunden secondes seconden seg segundos secondi sekundy",
    MINUTE: "min mins minute minutes minuten minuto minutos minuti minuty minuter minut mn",
    HOUR: "h hr hrs hour hours std stunde stunden heure heures hora horas ore uur uren godz godziny timmar",
    DAY: "d day days tage jours días dias giorni dagen dni",
}
UNITS = {word: unit for unit, spellings in _SPELLINGS.items() for word in spellings.split()}
AFTER_NUMBER = UNITS | {"m": MINUTE}
# What a plain number counts under a title that shows a clock.
CLOCKS = dict.fromkeys(("mm:ss", "m:ss", "min:sec", "min:s"), MINUTE)
CLOCKS |= dict.fromkeys(("hh:mm", "h:mm", "hh:mm:ss", "h:mm:ss", "h:min"), HOUR)
MINUTES_FIRST = re.compile(r"(?i)(?<![:\w])(mm?|min):s")

_WORD = "|".join(sorted(UNITS | CLOCKS, key=len, reverse=True))
_UNIT = rf"(?P<unit>{_WORD})(?![^\W_])\.?(?:\s*(?:/|per |pro |par |je )\s*[^\W\d]+\.?)?"  # also min/piece
_IN = r"(?<![^\W_])(?:in|en|em|w)[\s_]+(?:decimal\s)?"
# Where a unit may stand: "saw (net, min)"; "saw_min"; "SawMin"; and in a line, "in hours" or "unit: h".
BRACKETED = re.compile(rf"(?i)\s*[(\[]\s*(?:[^()\[\]\d]*[\s,;])??{_UNIT}\s*[)\]]")
SUFFIX = re.compile(rf"(?i)(?<=\w)[\s_,/-]+(?:{_IN})?{_UNIT}$")
CAMEL_SUFFIX = re.compile(r"(?<=[a-zA-Z])(?P<unit>Min|Sec|Hrs|Hours|Minutes|Seconds)$")
MARKED = re.compile(rf"(?i)(?:{_IN}|[(\[:=,]\s*|\b(?:units?|einheit)\s+){_UNIT}")
# Words that mean a unit wherever they stand, unlike the "min" of "min stock".
SPELLED_OUT = re.compile(
    r"(?i)(?<![^\W_])(?<!\d )(?P<unit>hours|hrs|minut(es|en|os|i)|mins|seconds|secs|stunden|sekunden|heures|"
    r"horas)(?![^\W_])"
)
# Words that mostly mean something else: the day shift, a second line, a standard order.
AMBIGUOUS = ("d", "day", "second", "hour", "minute", "ore", "std")
# A line falls into clauses at its punctuation, as "Week 12, times in hours" does. But a bracket, a number or
# a unit stays with the words before it, as in "Capacity, 16" and "Setups, in hours".
_GOES_ON = rf"[^()]*\)|[(\[]|[\d.]+(?:[ ,]|$)|(?:in )?(?:{_WORD})\b"
CLAUSE_END = re.compile(rf"(?i)(?<!:)(?:[,;|]|\s[-–—]|\.(?=\s(?-i:[A-Z])))\s(?!{_GOES_ON})")
AMOUNT = re.compile(r"(\d+(?:[.,]\d{1,2}|[.,]\d{4,})?) ?([^\W\d]*)\.?[ ,]*")
CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


class Mention(NamedTuple):
    """A unit in a line of text. Whether it is the unit of a table's times depends on the rest."""

    unit: timedelta
    rest: str
    marked: bool  # as in "(hours)" or "in hours", and unlike "opening hours", "Hall: H" or "planned in days"


def split_unit(title: Cell, suffix: bool = True) -> tuple[str, timedelta | None]:
    """Take "assembly (min)" apart, and with `suffix` also "assembly_h". In "part D" the letter is a name."""
    text = str(title)
    if found := BRACKETED.search(text):
        return (text[: found.start()] + text[found.end() :]).strip(), _unit(found)
    found = SUFFIX.search(text) or CAMEL_SUFFIX.search(text)
    if not found or not suffix:
        return text, None
    rest, word = text[: found.start()], found["unit"]
    is_name = len(word) == 1 and (word not in "hs" or rest.casefold() in ("part", "parts"))
    is_ambiguous = word.lower() in AMBIGUOUS and not re.search(rf"{_IN}|\.$", found[0])
    return (text, None) if is_name or is_ambiguous else (rest, _unit(found))


def unit_of_title(title: str, suffix: bool = True) -> timedelta | None:
    """The unit in a column's title. Unlike `split_unit`, it also knows "Hours" and "Minutes to change"."""
    if unit := split_unit(title, suffix)[1]:
        return unit
    found = SPELLED_OUT.search(title)
    return _unit(found) if found and suffix else UNITS.get(title.casefold().strip(" ."))


def clauses(line: str) -> list[str]:
    """The parts of a line that each say one thing, as "Week 12" and "times in hours" do."""
    line = re.sub(rf"(?i)\b({_WORD}) (and|und) ", r"\1; ", line)
    return [clause for clause in CLAUSE_END.split(line) if clause]


def mention_in(clause: str) -> Mention | None:
    """The unit that a clause mentions. An amount, such as "8 hours", is no mention."""
    for found in MARKED.finditer(clause):
        word, rest = found["unit"], f"{clause[: found.start()]} {clause[found.end() :]}"
        if word.lower() not in AMBIGUOUS or word == "Std":
            is_label = word in ("H", "S") or (word in ("h", "s", "Std") and found[0][0] in ":=,")
            return Mention(_unit(found), rest, not is_label and _unit(found) != DAY)
    if spelled := SPELLED_OUT.search(clause):
        return Mention(_unit(spelled), clause.replace(spelled[0], " "), False)
    rest, unit = split_unit(clause)
    if unit is None or unit == DAY or rest[-1:].isdigit():
        return None
    return Mention(unit, rest, False)


@lru_cache(maxsize=2**14)
def duration(cell: Cell) -> timedelta | None:
    """A duration cell, or text such as 1:30 (hours and minutes), 90 min, 1h 30m, 1h30 or PT1H30M."""
    if isinstance(cell, time):  # how a spreadsheet stores 1:30
        return timedelta(0, cell.second, cell.microsecond, minutes=cell.minute, hours=cell.hour)
    if not isinstance(cell, str):
        return cell if isinstance(cell, timedelta) else None
    if clock := CLOCK.fullmatch(cell.removesuffix("h").strip()):
        return timedelta(hours=int(clock[1]), minutes=int(clock[2]), seconds=float(clock[3] or 0))
    text = cell.lower().removeprefix("pt")
    if not text or len(text) > 40 or AMOUNT.sub("", text):
        return None
    total, previous = timedelta(), timedelta.max
    for amount, word in AMOUNT.findall(text):
        unit = AFTER_NUMBER.get(word)
        if not word and len(amount) == 2:  # the 30 of 1h30
            unit = {HOUR: MINUTE, MINUTE: SECOND}.get(previous)
        if unit is None or unit >= previous or len(amount) > 8:
            return None
        total += float(amount.replace(",", ".")) * unit
        previous = unit
    return total


def _unit(found: re.Match[str]) -> timedelta:
    word = found["unit"].casefold()
    return UNITS.get(word) or CLOCKS.get(word, MINUTE)  # a Turkish İ in "MİN" matches, but folds otherwise
