"""Find what a table states about its numbers: the unit of each column, or that they are no times at all."""

import re
from collections import Counter
from datetime import timedelta
from typing import NamedTuple

from afs.files.cells.names import words
from afs.files.cells.table import Row, Table, shown
from afs.files.cells.times import NOTHING, Times
from afs.files.cells.units import AFTER_NUMBER, AMBIGUOUS, MINUTES_FIRST, clauses, mention_in, unit_of_title
from afs.files.reading import vocabulary
from afs.files.reading.vocabulary import (
    DUE,
    FAMILY,
    FILLER,
    JOBS,
    MACHINE,
    RUN,
    SETUPS,
    TIMES,
    UNIT,
    other_words,
)
from afs.shifts import UNIT_NAMES

# All that a line may say beside its unit, if it is to say just that.
PLAIN_WORDS = (TIMES, SETUPS, RUN, DUE, UNIT, FILLER, JOBS, FAMILY, MACHINE, vocabulary.WHOLE_TABLE)


class Column(NamedTuple):
    """A column of times. For a matrix, the title is its corner."""

    title: str
    holds: str  # "work", "due" or "setups"
    machine: str = ""


class Doubt(NamedTuple):
    """A clause that speaks of times and a unit, but says more than that."""

    column: int
    clause: str
    unit: timedelta


def state_units(
    times: Times, columns: dict[int, Column], near: list[list[Row]], far: list[Row]
) -> list[Doubt]:
    """Tell `times` the unit of each column, and return the doubts for `refuse_doubts`.

    The nearest statement wins: the title, each group of `near` lines, the table's name, the `far` lines.
    """
    table, doubts = times.table, []
    *groups, far_group = ([clause for row in rows for clause in clauses(row.text)] for rows in (*near, far))
    # Beside "part line g", the h of "part line h" is a name.
    stems = Counter(words(column.title)[:-1] for column in set(columns.values()))
    machines = {word for column in columns.values() for word in other_words(column.machine, *PLAIN_WORDS)}
    for number, column in columns.items():
        lettered = re.search(r" \w$", words(column.title)) and stems[words(column.title)[:-1]] > 1
        suffix = not lettered and not column.title.lower().startswith("part:")
        statements = {}
        if unit := unit_of_title(column.title, suffix):
            statements[unit] = column.title
            times.titled.add(number)
        for group in (*groups, [table.name], far_group):
            if not statements:
                statements, unclear = _statements(group, column, machines, table.name)
                doubts += [Doubt(number, clause, unit) for unit, clause in unclear.items()]
        if len(statements) > 1:
            both = " and ".join(map(shown, statements.values()))
            raise table.error(f"{both} disagree; put the unit in the columns' titles, as in 'time (min)'")
        for unit, text in statements.items():
            times.stated[number] = unit
            if MINUTES_FIRST.search(text):
                times.minutes_first.add(number)
    return doubts


def _statements(
    texts: list[str], column: Column, machines: set[str], name: str
) -> tuple[dict[timedelta, str], dict[timedelta, str]]:
    """The units that `texts` plainly give for a column, and those that they may give; each with its text."""
    general, specific, unclear = {}, {}, {}
    for text in texts:
        mention = mention_in(text)
        if mention is None:
            continue
        rest = set(other_words(mention.rest, *PLAIN_WORDS))
        subjects = {"due": DUE.search(mention.rest), "setups": SETUPS.search(mention.rest)}
        named = {subject for subject, found in subjects.items() if found}
        if named and column.holds not in named and not (column.holds == "work" and " and " in text):
            continue
        of_times = bool(named or TIMES.search(mention.rest))
        is_plain = rest <= set(other_words(column.machine))
        if not mention.marked:  # "Setup hours" and "saw_min" give a unit, and "Production hours" does not
            is_plain = is_plain and bool(of_times or rest or not words(mention.rest))
        elif text == name and text.endswith((")", "]")):
            is_plain = True
        if is_plain and (named or rest):
            specific[mention.unit] = text
        elif is_plain:
            general[mention.unit] = text
        elif mention.marked and of_times and not rest <= machines and not vocabulary.OTHER_SPANS.search(text):
            unclear[mention.unit] = text
    return specific or general, unclear


def refuse_doubts(times: Times, doubts: list[Doubt]) -> None:
    """Stop if a doubtful clause would give a column another unit than it is read in."""
    for column, clause, unit in doubts:
        read_in = times.stated.get(column, times.unit)
        if read_in and read_in != unit and column not in times.unit_columns:
            problem = f"{shown(clause)} may mean that the times are in {UNIT_NAMES[unit]}"
            titles = f"({UNIT_NAMES[unit]}) or ({UNIT_NAMES[read_in]})"
            raise times.table.error(f"{problem}; add {titles} to the columns' titles or the matrix's corner")


def find_unit_columns(times: Times, header: Row, rows: list[Row], free: list[int], timed: list[int]) -> None:
    """Tell `times` which of the `free` columns give each row's unit, as "UoM" or "assembly unit" does."""
    table, general = times.table, []
    for column in free:
        if not any(map(UNIT.fullmatch, other_words(header.at(column)))):
            continue
        cells = {words(row.at(column)): row for row in rows if row.at(column) not in NOTHING}
        if not cells.keys() & AFTER_NUMBER.keys() - {"m"}:
            continue  # such as pieces or metres
        subject = set(other_words(header.at(column), UNIT, FILLER)) - {"time", "zeit"}
        named = [c for c in header.filled() if c != column and subject <= set(other_words(header.at(c)))]
        if subject and named:
            covered = [c for c in named if c in timed]
        elif not other_words(" ".join(subject), TIMES, RUN, SETUPS):
            general.append(column)
            covered = []
        elif all(len(cell) == 1 or cell in AMBIGUOUS for cell in cells):
            continue  # a business unit called H
        else:
            raise table.cell_error("gives units, but not of what; title it 'time unit'", header, column)
        for cell, row in cells.items():
            if cell not in AFTER_NUMBER and (covered or column in general):
                raise table.cell_error("is no unit of time; write s, min, h or d", row, column)
        times.unit_columns |= dict.fromkeys(covered, column)
    if len(general) > 1:
        advice = "title each after its times, as in 'assembly unit'"
        raise table.error(f"this is a second column of units; {advice}", header, general[1])
    if general:
        times.unit_columns = dict.fromkeys(timed, general[0]) | times.unit_columns


def holds_no_times(table: Table, header: Row, titles: list[str], machines: list[str], insist: bool) -> bool:
    """Whether the nearest of `titles` that says what the numbers are calls them costs or amounts.

    Such a table is left out with a notice, unless the user named it alone, which is to `insist`.
    """
    names, passing = set(other_words(" ".join(machines))), None
    for title in (clause for line in titles for clause in clauses(line)):
        mention = mention_in(title)
        has_unit = (mention and mention.marked) or unit_of_title(title)
        in_other_unit = vocabulary.OTHER_UNITS.search(title) and not has_unit
        if not vocabulary.NOT_TIMES.search(title):
            if has_unit or TIMES.search(title):
                return False
        elif not in_other_unit and (has_unit or TIMES.search(title)):
            return False
        elif in_other_unit or set(other_words(title, vocabulary.NOT_TIMES, *PLAIN_WORDS)) <= names:
            fate = "are read as times all the same" if insist else "are left out"
            table.notice(f"{shown(title)} speaks of costs or amounts, not times; they {fate}", header)
            return not insist
        else:
            passing = title
    if passing and not insist:
        problem = f"{shown(passing)} leaves open whether these are times"
        raise table.error(f"{problem}; if so, add their unit to it, as in '(min)'{table.way_out}", header)
    return False
