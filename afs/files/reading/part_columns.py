"""Decide which columns of a jobs table are part machines, and what those are called."""

import re
from collections.abc import Set
from itertools import permutations
from typing import Literal

from afs.files.cells.names import folded, name_in, words
from afs.files.cells.options import Options
from afs.files.cells.table import Cell, Row, Table, letters, listed, shown, trim
from afs.files.cells.times import NOTHING, is_time, readings
from afs.files.cells.units import SECOND, duration, split_unit, unit_of_title
from afs.files.reading import vocabulary
from afs.files.reading.header import Columns, free_columns
from afs.files.reading.totals import is_blank
from afs.files.reading.vocabulary import FAMILY, FILLER, NOT_TIMES, PROPERTY, RATE, SETUPS, TIMES, other_words

# `write` has always put "part:" before these names. They are the stored format's, so they must not grow.
NEVER_BARE = re.compile(r"parts? ?(number|no|nr|id|code|name|description|count|qty|quantity|total)|partner")
NEVER_AT_END = re.compile(r"#$|[(\[]\s*(s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?)\.?\s*[)\]]$")
STEPS = (SETUPS, vocabulary.RUN, vocabulary.PREPARATION)  # of the work on one machine


def origin_of(table: Table, options: Options) -> Literal["planner", "either", "write"]:
    """Whether `write` could have saved this jobs table."""
    header, *rows = table.rows
    titles = [str(title) for title in header.cells[1:-3]]
    if options.columns or options.unit or header != Row(1, ["job", *titles, "transport", "assembly", "due"]):
        return "planner"
    for title in map(str.lower, titles):
        is_bare = title.startswith("part") and not NEVER_BARE.fullmatch(words(title))
        if not title.startswith("part: ") and (not is_bare or NEVER_AT_END.search(title)):
            return "planner"
    if not all(cell == "" or "." in readings(cell) for row in rows[:200] for cell in row.cells[1:]):
        return "planner"
    return "write" if (table.delimiter or table.name) in (",", "jobs") else "either"


def machine_in(title: Cell, written: bool = False) -> str:
    """The machine that a part column stands for: its title, or what follows "part:"."""
    prefix, _, name = str(title).partition(":")
    if prefix.strip().casefold() == "part" and trim(name):
        return name_in(trim(name))
    return str(title) if written else split_unit(name_in(title), suffix=False)[0]


def is_plain_title(name: str) -> bool:
    """Whether a machine's name, as the title of a column, would be read as just that."""
    if not name.casefold().startswith("part") or not name == machine_in(name) == split_unit(name)[0]:
        return False
    return not _steps(name) and not any(pattern.search(name.casefold()) for pattern in (PROPERTY, RATE))


def part_columns(
    table: Table, rows: list[Row], columns: Columns, corners: Set[str]
) -> tuple[list[int], list[str]]:
    """Those of the columns whose titles start with "part" that hold a machine's times, and any doubts."""
    header, candidates = table.header, columns.get("part", [])
    longest = max((_size(row.at(c)) for row in rows for c in columns.get("assembly", [])), default=0)
    machines, inferred, doubts = [], [], []
    for column in candidates:
        title = str(header.at(column))
        if {title, "transport", "assembly"} <= corners or re.match(r"part:|part \d+$", title.casefold()):
            machines.append(column)
            continue
        cells = _filled(rows, column)
        holds_times = _holds_times(title, cells, longest, alone=len(candidates) == 1)
        is_phrase = len(other_words(re.sub(r"[(\[].*", "", title))) > 3 and " to " in words(title)
        doubt = ""
        if holds_times and RATE.search(title):
            doubt = "is a rate, and no time; turn it into a time, or leave it out"
        elif holds_times and folded(title) == "parts" and len(candidates) > 1:
            doubt = "may be a machine, or a number of parts"
        elif not holds_times and is_phrase and all(map(is_time, cells)):  # part cut to length
            doubt = "may be a machine, or a property of the part"
        is_machine = holds_times and not doubt and not _says_setups(title)
        is_stored = table.origin == "write" or (table.origin == "either" and not _says_setups(title))
        if is_stored and not is_machine:
            remark = "this may hold no times, but is read as a machine; if it is none, rename it"
            table.notice(remark, header, column)
        elif doubt:
            doubts.append(f"{shown(title)} {doubt}")
        if is_machine or is_stored:
            inferred.append(column)
    return sorted(machines + inferred), doubts + _steps_of_one(table, [header.at(c) for c in inferred])


def _steps(title: str) -> set[str]:
    return set(other_words(title)) - set(other_words(title, *STEPS))


def _steps_of_one(table: Table, titles: list[str]) -> list[str]:
    """A doubt for "part saw prep" beside "part saw run". Titles that only may be such a pair get a notice."""
    stems = {title: other_words(split_unit(title)[0], re.compile("part"), TIMES, *STEPS) for title in titles}
    similar, is_planner = [], table.origin == "planner"
    for (title, one), (twin, other) in permutations(stems.items(), 2):
        is_within = set(one) <= set(other) and bool(one) == bool(other)  # "press" and "press brake"
        is_step = is_within and _steps(title) not in (set(), _steps(twin))
        # As "saw fixed" and "saw variable" do, but not "saw A" and "saw B".
        begin_alike = one[:1] == other[:1] and any(len(w) > 1 and w.isalpha() for w in set(one) ^ set(other))
        if is_step and is_planner:
            return [f"{shown(title)} and {shown(twin)} seem to be for one machine; add them up"]
        if (is_step and one) or (is_planner and (is_within or begin_alike)):
            similar += [title, twin]
    if names := listed(map(shown, dict.fromkeys(similar))):
        table.notice(f"{names} have similar titles, but are read as separate machines", table.header)
    return []


def item_numbers(header: Row, rows: list[Row], columns: Columns) -> list[str]:
    """In a bill of materials, "Assembly" is an item's number, and its time stands under another title."""
    times = [row.at(column) for row in rows for column in columns.get("part", [])]
    # The assembly's unit is not known yet. In seconds, a duration is large enough for any.
    longest = max((span / SECOND if (span := duration(cell)) else _size(cell) for cell in times), default=0)
    for column in columns.get("assembly", []) if longest and free_columns(header, columns) else []:
        title, cells = header.at(column), _filled(rows, column)
        are_far_above = min(map(_size, cells), default=0) > 50 * longest
        if are_far_above and _are_item_numbers(cells, longest) and not split_unit(title)[1]:
            return [f"{shown(title)} may hold item numbers, and no times"]
    return []


def setup_columns(header: Row, rows: list[Row], columns: Columns, paired: Set[str]) -> list[str]:
    """A doubt for each column without a role that holds setup times. A plan without them would be wrong."""
    doubts = []
    for column in free_columns(header, columns):
        title = str(header.at(column))
        times = [cell for cell in _filled(rows, column) if is_time(cell) and not is_blank(cell)]
        are_codes = _are_item_numbers(times, 0) or all(len(str(c)) > 3 and str(c) in paired for c in times)
        of_times = TIMES.search(title) or unit_of_title(title) or not (are_codes or _says_more(title, header))
        if _says_setups(title) and times and of_times:
            advice = "unless it is a machine, move them into their machine's times or a table of setups"
            doubts.append(f"{shown(title)} holds setups, which are not read from here; {advice}")
    return doubts


def _says_setups(title: str) -> bool:
    return bool(SETUPS.search(" ".join(other_words(title))) or re.search(r"(?i)\bc/o\b", title))


def _says_more(title: str, header: Row) -> bool:
    """As "Setup cost" and "Setup crew" do. "Setup press" beside "Run press" only names its machine."""
    if PROPERTY.search(title.casefold()) or NOT_TIMES.search(title) or FAMILY.fullmatch(title):
        return True
    machines = " ".join(str(cell) for cell in header.cells if cell != title or words(cell).startswith("part"))
    rest = other_words(SETUPS.split(title)[-1], SETUPS, TIMES, FILLER, vocabulary.JOBS, vocabulary.MACHINE)
    return not set(rest) <= set(other_words(machines))


def _filled(rows: list[Row], column: int) -> list[Cell]:
    return [row.at(column) for row in rows if row.at(column) not in NOTHING]


def _size(cell: Cell) -> float:
    return min(readings(cell).values(), default=0)


def _are_item_numbers(cells: list[Cell], longest_time: float) -> bool:
    """Such numbers are far above any time or start with a zero, and are seldom round."""
    are_round = all(str(cell).endswith("0") for cell in cells)
    return _are_large(cells, max(10_000, 50 * longest_time)) and not are_round


def _are_large(cells: list[Cell], least: float) -> bool:
    return all(re.fullmatch(r"0\d+", str(cell)) or _size(cell) >= least for cell in cells)


def _holds_times(title: str, cells: list[Cell], longest_assembly: float, alone: bool) -> bool:
    """Whether a "part…" column holds times, and no property, text or item numbers."""
    if split_unit(title)[1]:
        return True
    if PROPERTY.search(title.casefold()):
        return False
    if not cells:
        return True
    texts = sum(isinstance(cell, str) and not (is_time(cell) or readings(cell.split()[0])) for cell in cells)
    if folded(title) in ("part", "parts") and not alone:  # beside "part saw" it is likely the item
        return 2 * texts < len(cells) and not _are_large(cells, max(100, 3 * longest_assembly))
    return texts < len(cells) and not _are_item_numbers(cells, longest_assembly)


def machine_names(table: Table, columns: list[int]) -> list[str]:
    header = table.header
    names = [machine_in(header.at(column), table.origin != "planner") for column in columns]
    first_column: dict[str, int] = {}
    for name, column in zip(names, columns, strict=True):
        key = name if str(header.at(column)).startswith("part:") else folded(name)
        if first_column.setdefault(key, column) != column:
            other = letters(first_column[key])
            raise table.error(f"column {other} is for this machine already", header, column)
    return names
