"""Units of time, as titles, lines of text and cells spell them."""

import re
from datetime import time, timedelta

from afs.files.cells.table import Cell
from afs.shifts import UNIT_NAMES

SECOND, MINUTE, HOUR, DAY = NAMES = UNIT_NAMES
_SPELLINGS = {
    SECOND: "s sec secs second seconds sek sekunde sekunden secondes seconden seg segundos secondi sekundy",
    MINUTE: "min mins minute minutes minuten minuto minutos minuti minuty minuter minut mn",
    HOUR: "h hr hrs hour hours std stunde stunden heure heures hora horas ore uur uren godz godziny timmar",
    DAY: "d day days tage jours días dias giorni dagen dni",
}
UNITS = {word: unit for unit, spellings in _SPELLINGS.items() for word in spellings.split()}
# What a plain number counts under a title that shows a clock.
CLOCKS = {"mm:ss": MINUTE, "m:ss": MINUTE, "min:sec": MINUTE, "min:s": MINUTE}
CLOCKS |= dict.fromkeys(("hh:mm", "h:mm", "hh:mm:ss", "h:mm:ss", "h:min"), HOUR)
_WORD = "|".join(sorted(UNITS | CLOCKS, key=len, reverse=True))
_UNIT = rf"(?P<unit>{_WORD})\.?(?:\s*(?:/|per |pro |par |je )\s*[^\W\d]+\.?)?"  # also min/piece
_IN = r"(?:in|en|em|w)[\s_]+"
BRACKETED = re.compile(rf"\s*[(\[]\s*(?:[^()\[\]]*[\s,;])??{_UNIT}\s*[)\]]", re.IGNORECASE)
SUFFIX = re.compile(
    rf"(?<=\w)[\s_,/-]+(?:{_IN})?{_UNIT}$|(?-i:(?<=[a-zA-Z])(?P<camel>Min|Sec|Hrs|Hours|Minutes|Seconds))$",
    re.IGNORECASE,
)
STATED = re.compile(
    rf"(?:(?<![^\W_]){_IN}|[:=]\s*|\b(?:units?|einheit)\s+)(?:decimal\s)?{_UNIT}(?![^\W_])", re.IGNORECASE
)
# Words that mean a unit wherever they stand in a title, unlike the "min" of "min stock".
PLAIN = re.compile(
    r"(?<![^\W_])(hours|hrs|minut(es|en|os|i)|mins|seconds|secs|stunden|sekunden|heures|horas)\b"
)
AMOUNT = re.compile(r"(\d+(?:[.,]\d{1,2}|[.,]\d{4,})?) ?([^\W\d]*)\.?[ ,]*")
CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


def split_unit(title: Cell, suffix: bool = True) -> tuple[str, timedelta | None]:
    """Take "assembly (min)" or "assembly_h" apart. In "part D" the letter is a name."""
    text = str(title)
    if (found := BRACKETED.search(text)) and not re.search(r"\d\W*" + found["unit"], found[0]):
        return (text[: found.start()] + text[found.end() :]).strip(), _unit(found["unit"])
    if suffix and (found := SUFFIX.search(text)):
        rest, word = text[: found.start()], found["unit"] or found["camel"]
        lettered = len(word) == 1 and (word not in "hs" or rest.casefold() in ("part", "parts"))
        if not lettered and word.lower() not in ("second", "day", "ore"):
            return rest, _unit(word)
    return text, None


def unit_of_title(title: str, suffix: bool = True) -> timedelta | None:
    """Like `split_unit`, but also for "Hours" or "Minutes to change"."""
    word = title.casefold().strip(" .")
    plain = PLAIN.search(word.replace("_", " ")) if suffix else None
    return split_unit(title, suffix)[1] or UNITS.get(plain[1] if plain else word)


def units_in(line: str, suffix: bool = True) -> set[timedelta]:
    """The units that a line such as "All times in hours" states. "Next 5 days" states none."""
    units = {_unit(found["unit"]) for found in STATED.finditer(line) if found["unit"].lower() != "second"}
    _, unit = split_unit(line, suffix and not re.search(r"\d\W*\w+$|(working|opening) hours", line.lower()))
    unit = unit or (UNITS.get(line.casefold().strip(" .")) if len(line) > 2 else None)
    return units | ({unit} if unit else set())


def duration(cell: Cell) -> timedelta | None:
    """A duration cell, or text such as 1:30 (hours and minutes), 90 min, 1h 30m, 1h30 or PT1H30M."""
    if isinstance(cell, time):  # how a spreadsheet stores 1:30
        return timedelta(0, cell.second, cell.microsecond, minutes=cell.minute, hours=cell.hour)
    if not isinstance(cell, str):
        return cell if isinstance(cell, timedelta) else None
    if clock := CLOCK.fullmatch(cell.removesuffix("h").strip()):
        return timedelta(hours=int(clock[1]), minutes=int(clock[2]), seconds=float(clock[3] or 0))
    text = cell.lower().removeprefix("pt")
    if len(text) > 40 or AMOUNT.sub("", text):
        return None
    total, larger = timedelta(), None
    for amount, word in AMOUNT.findall(text):
        implied = {HOUR: MINUTE, MINUTE: SECOND}.get(larger or DAY) if len(amount) == 2 else None
        unit = (UNITS | {"m": MINUTE}).get(word) if word else implied
        if unit is None or (larger and unit >= larger) or len(amount) > 8:
            return None
        total, larger = total + float(amount.replace(",", ".")) * unit, unit
    return total if larger else None


def _unit(word: str) -> timedelta:
    return (UNITS | CLOCKS).get(word.casefold(), MINUTE)
