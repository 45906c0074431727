"""Decide which columns of a jobs table are part machines, and what those are called."""

import re
from collections.abc import Set
from itertools import chain, combinations, permutations

from afs.files.cells.names import folded, name_in, words
from afs.files.cells.options import Options
from afs.files.cells.table import Cell, Row, Table, letters, listed, shown, trim
from afs.files.cells.times import NOTHING, is_time, readings
from afs.files.cells.units import split_unit
from afs.files.reading.header import Columns, free_columns
from afs.files.reading.vocabulary import PREPARATION, PROPERTY, RATE, RUN, SETUPS, TIMES, other_words

# `write` has always put "part:" before these names. They are the stored format's, so they must not grow.
NEVER_BARE = re.compile(r"parts? ?(number|no|nr|id|code|name|description|count|qty|quantity|total)|partner")
NEVER_AT_END = re.compile(r"#$|[(\[]\s*(s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?)\.?\s*[)\]]$")
WAY_OUT = "name each machine's column with the column option, as part=TITLE"
STEPS = (SETUPS, RUN, PREPARATION)  # of the work on one machine


def is_as_written(table: Table, options: Options) -> bool:
    """Whether `write` could have saved this jobs table."""
    header, *rows = table.rows
    titles = [str(title) for title in header.cells[1:-3]]
    if options.columns or options.unit or header != Row(1, ["job", *titles, "transport", "assembly", "due"]):
        return False
    for title in map(str.casefold, titles):
        is_bare = title.startswith("part") and not NEVER_BARE.fullmatch(words(title))
        if not title.startswith("part: ") and (not is_bare or NEVER_AT_END.search(title)):
            return False
    return all(cell == "" or "." in readings(cell) for row in rows[:200] for cell in row.cells[1:])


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
    return not any(pattern.search(name.casefold()) for pattern in (PROPERTY, RATE)) and not _steps(name)


def part_columns(table: Table, rows: list[Row], columns: Columns, corners: Set[str]) -> list[int]:
    """Those of the columns whose titles start with "part" that hold a machine's times."""
    header, candidates, written = table.header, columns["part"], table.origin != "planner"
    longest = max((_size(row.at(*columns["assembly"])) for row in rows), default=0)
    machines, inferred = [], []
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
        elif holds_times and (SETUPS.search(title) or re.search(r"(?i)\bc/o\b", title)):
            doubt = "holds setups, and is no machine; add them to their machine's times, or leave them out"
        elif holds_times and folded(title) == "parts" and len(candidates) > 1:
            doubt = "may be a machine, or a number of parts"
        elif not holds_times and is_phrase and all(map(is_time, cells)):  # part cut to length
            doubt = "may be a machine, or a property of the part"
        if written and (doubt or not holds_times):
            remark = "this may hold no times, but is read as a machine; if it is none, rename it"
            table.notice(remark, header, column)
        elif doubt:
            raise table.cell_error(f"{doubt}; {WAY_OUT}", header, column)
        if holds_times or written:
            machines.append(column)
            inferred.append(column)
    if not machines:
        problem = f"this holds no times; title each machine's column like 'part saw', or {WAY_OUT}"
        raise table.error(problem, header, candidates[0])
    if table.origin != "write":
        _check_steps(table, inferred)
    if table.origin == "planner":
        _note_similar(table, inferred)
    return machines


def check_assembly(table: Table, rows: list[Row], columns: Columns) -> None:
    """In a bill of materials, "Assembly" is an item's number, and its time stands under another title."""
    header, (column,) = table.header, columns["assembly"]
    if split_unit(header.at(column))[1] or not free_columns(header, columns):
        return
    longest = max((_size(row.at(part)) for row in rows for part in columns["part"]), default=0)
    cells = _filled(rows, column)
    if _are_item_numbers(cells, longest) and min(map(_size, cells)) > 50 * longest:
        advice = "name the column of times with the column option, as assembly=TITLE"
        raise table.error(f"this may hold item numbers, and no times; {advice}", header, column)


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


def _steps(title: Cell) -> set[str]:
    return set(other_words(title)) - set(other_words(title, *STEPS))


def _stem(title: Cell) -> list[str]:
    """The words that name a title's machine: "band" and "saw" of "part band saw setup time (min)"."""
    return [word for word in other_words(split_unit(title)[0], TIMES, *STEPS) if word != "part"]


def _check_steps(table: Table, columns: list[int]) -> None:
    """The columns "part saw setup" and "part saw run" are not two machines that work side by side."""
    header = table.header
    steps = {column: _steps(header.at(column)) for column in columns}
    stems = {column: set(_stem(header.at(column))) for column in columns}
    for one, other in permutations(columns, 2):
        if table.origin == "either":  # `write` may have saved "part loading" beside "part unloading"
            same_machine = stems[one] == stems[other] != set() and bool(SETUPS.search(header.at(one)))
        else:  # a machine without a name, as in "part setup", is the same only as another without one
            same_machine = stems[one] <= stems[other] and bool(stems[one]) == bool(stems[other])
        if same_machine and steps[one] and steps[one] != steps[other]:
            problem = f"and {shown(header.at(other))} seem to be for one machine; add them up in one column"
            raise table.cell_error(f"{problem}, or if they are two, {WAY_OUT}", header, one)


def _note_similar(table: Table, columns: list[int]) -> None:
    """Give one notice of all titles that may be steps of one machine, in words that `STEPS` lacks."""
    stems = {column: _stem(table.header.at(column)) for column in columns}
    pairs = [pair for pair in combinations(columns, 2) if _are_similar(stems[pair[0]], stems[pair[1]])]
    if pairs:
        titles = listed(shown(table.header.at(column)) for column in sorted(set(chain(*pairs))))
        table.notice(f"{titles} have similar titles, but are read as separate machines", table.header)


def _are_similar(one: list[str], other: list[str]) -> bool:
    """As "press" and "press brake" are, or "saw fixed" and "saw variable", but not "saw A" and "saw B"."""
    if not one or not other:
        return one == other
    if set(one) <= set(other) or set(other) <= set(one):
        return True
    return one[0] == other[0] and any(len(word) > 1 and word.isalpha() for word in set(one) ^ set(other))


def machine_names(table: Table, columns: list[int]) -> list[str]:
    header = table.header
    names = [machine_in(header.at(column), table.origin != "planner") for column in columns]
    first_column: dict[str, int] = {}
    for name, column in zip(names, columns, strict=True):
        key = name if str(header.at(column)).startswith("part:") else folded(name)
        if first_column.setdefault(key, column) != column:
            raise table.error(
                f"column {letters(first_column[key])} is for this machine already", header, column
            )
    return names
