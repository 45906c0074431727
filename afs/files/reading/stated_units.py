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

# All that a line may say beside its unit, if it is to say just that.
PLAIN_WORDS = (TIMES, SETUPS, RUN, DUE, UNIT, FILLER, JOBS, FAMILY, MACHINE, vocabulary.WHOLE_TABLE)
SUBJECTS = {"due": DUE, "setups": SETUPS}
Said = dict[timedelta, str]  # units, each with the text that mentions it


class Column(NamedTuple):
    """A column of times. For a matrix, the title is its corner."""

    title: str
    holds: str  # "work", "due" or "setups"
    machine: str = ""


def state_units(times: Times, columns: dict[int, Column], near: list[list[Row]], far: list[Row]) -> None:
    """Tell `times` the unit of each column.

    The nearest statement wins: the title, each group of `near` lines, the table's name, the `far` lines.
    """
    table = times.table
    *groups, far_group = ([clause for row in rows for clause in clauses(row.text)] for rows in (*near, far))
    # Beside "part line g", the h of "part line h" is a name.
    stems = Counter(words(column.title)[:-1] for column in set(columns.values()))
    machines = {word for column in columns.values() for word in other_words(column.machine)}
    for number, column in columns.items():
        lettered = re.search(r" \w$", words(column.title)) and stems[words(column.title)[:-1]] > 1
        statements = {}
        if unit := unit_of_title(column.title, suffix=not lettered and not column.title.startswith("part:")):
            statements[unit] = column.title
            times.titled.add(number)
        for group in (*groups, [table.name], far_group):
            if not statements:
                statements, unclear = _statements(table, group, column, machines)
                times.doubts += [(number, clause, unit) for unit, clause in unclear.items()]
        if len(statements) > 1:
            both = " and ".join(map(shown, statements.values()))
            raise table.error(f"{both} disagree; put the unit in the columns' titles, as in 'time (min)'")
        for unit, text in statements.items():
            times.stated[number] = unit
            if MINUTES_FIRST.search(text):
                times.minutes_first.add(number)


def _statements(table: Table, texts: list[str], column: Column, machines: set[str]) -> tuple[Said, Said]:
    """The units that `texts` plainly give for a column, and those that they may give."""
    general, specific, unclear = {}, {}, {}
    for text in texts:
        mention = mention_in(text)
        if mention is None or vocabulary.OTHER_SPANS.search(text):
            continue
        subjects = {subject for subject, pattern in SUBJECTS.items() if pattern.search(mention.rest)}
        if subjects and column.holds not in subjects and not (column.holds == "work" and " and " in text):
            continue
        of_times = subjects or any(pattern.search(text) for pattern in (TIMES, UNIT, vocabulary.VALUES))
        rest = _unexplained(mention.rest)
        is_plain = rest <= set(other_words(column.machine))
        if not mention.marked:  # "Setup hours" and "saw_min" give a unit, and "Production hours" does not
            is_plain = is_plain and bool(of_times or rest or not words(mention.rest))
        elif text == table.name and text.endswith((")", "]")):
            is_plain = True
        if is_plain and (subjects or rest):
            specific[mention.unit] = text
        elif is_plain:
            general[mention.unit] = text
        elif not rest <= machines:
            ends_in_unit = words(text).split()[-1] in AFTER_NUMBER
            if (of_times and (mention.marked or ends_in_unit)) or (
                ends_in_unit and text.endswith((")", "]"))
            ):
                unclear[mention.unit] = text
            elif mention.marked:
                table.notice(f"{shown(text)} is not taken for the unit of the times")
    return specific or general, unclear


def _unexplained(text: str, *known: re.Pattern[str]) -> set[str]:
    """The words by which a text says more than that it is about the table's numbers."""
    rest = set(other_words(re.sub(r"(?i)(week|plant|hall) ?\d+", "", text), *PLAIN_WORDS, *known))
    if text.lower().startswith("part"):  # "Parts in hours" is not about assembly
        rest.add("part")
    return rest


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
    for title in titles:
        mention = mention_in(title)
        has_unit = (mention and mention.marked) or unit_of_title(title)
        of_times = has_unit or TIMES.search(title)
        for clause in filter(vocabulary.NOT_TIMES.search, clauses(title)):
            passing = title
            says_just_that = _unexplained(clause, vocabulary.NOT_TIMES) <= names and " and " not in clause
            if (says_just_that and not of_times) or (
                vocabulary.IN_OTHER_UNIT.search(clause) and not has_unit
            ):
                fate = "are read as times all the same" if insist else "are left out"
                table.notice(f"{shown(title)} speaks of costs or amounts, not times; they {fate}", header)
                return not insist
        if of_times:
            return False
    if passing and not insist:
        problem = f"{shown(passing)} leaves open whether these are times"
        raise table.error(f"{problem}; if so, add their unit to it, as in '(min)'{table.way_out}", header)
    return False
