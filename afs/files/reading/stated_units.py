"""Find what a table states about its numbers: the unit of each column, or that they are no times at all."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import timedelta
from typing import Literal, NamedTuple

from afs.files.cells.names import words
from afs.files.cells.table import Row, Table, listed, shown
from afs.files.cells.times import NOTHING, Times, readings
from afs.files.cells.units import (
    AFTER_NUMBER,
    AMBIGUOUS,
    CLOCK,
    HOUR,
    MINUTES_FIRST,
    Mention,
    clauses,
    mention_in,
    unit_of_title,
)
from afs.files.reading import vocabulary
from afs.files.reading.vocabulary import DUE, FILLER, RUN, SETUPS, TIMES, UNIT, other_words
from afs.shifts import UNIT_NAMES

SUBJECTS = {"due": DUE, "setups": SETUPS}
OF_TIMES = (TIMES, UNIT, vocabulary.VALUES, vocabulary.PREPARATION, re.compile(r"(?i)\b(downtime|change)\b"))
BRACKETS_AT_END = re.compile(r"(?<![(\[][A-Z])[)\]]$")  # the H of "Hall (H)" is a name
Meaning = Literal["this column", "all times", "other times", "doubt", "prose"]
Mentions = dict[Meaning, list[tuple[str, timedelta]]]  # each a clause and its unit


class Column(NamedTuple):
    """A column of times. For a matrix, the title is its corner."""

    title: str
    holds: str  # "work", "due" or "setups"
    machine: str = ""


def state_units(
    times: Times, columns: dict[int, Column], rows: list[Row], near: list[list[Row]], far: list[Row]
) -> set[timedelta]:
    """Tell `times` the unit of each column, and return all the units that are stated for `rows`.

    The nearest statement wins: the title, each group of `near` lines, the table's name, the `far` lines.
    """
    times.stated, times.statements, times.doubts = {}, {}, []
    *groups, far_group = ([clause for row in lines for clause in clauses(row.text)] for lines in (*near, far))
    # Beside "part line g", the h of "part line h" is a name.
    stems = Counter(words(column.title)[:-1] for column in set(columns.values()))
    machines = {word for column in columns.values() for word in other_words(column.machine)}
    for number, column in columns.items():
        lettered = re.search(r" \w$", words(column.title)) and stems[words(column.title)[:-1]] > 1
        if unit := unit_of_title(column.title, suffix=not lettered and not column.title.startswith("part:")):
            times.stated[number], times.statements[number] = unit, column.title
            _compare_with_cells(times, rows, number, unit)
        doubts = []
        for group in (*groups, [times.table.name], far_group):
            if number not in times.stated:
                doubts += _read_clauses(times, group, number, column, machines)
        times.doubts += [(*doubt, times.unit_at(row, number)) for doubt in doubts for row in rows[:1]]
    if not times.cell_units:
        return set(times.stated.values())
    return set(filter(None, (times.unit_at(row, number) for row in rows for number in columns)))


def check_footnotes(times: Times, notes: list[Row], rows: list[Row], columns: list[int], holds: str) -> None:
    """A footnote gives no unit. Stop if it plainly contradicts the unit that is assumed for some cells."""
    if not times.unit or not notes:
        return
    unstated = {row.at(column) for row in rows for column in columns if not times.unit_at(row, column)}
    assumed = {times.unit for cell in unstated if readings(cell)}
    clocks = [cell for cell in map(str, unstated) if CLOCK.fullmatch(cell)]
    # "In minutes" casts doubt on reading 1:30 as hours. Only "mm:ss" does so for 1:30:00, or a due 8:00.
    if holds != "due" and any(clock.count(":") == 1 for clock in clocks):
        assumed.add(HOUR)
    note_of = {text: note for note in notes for text in clauses(note.text)}
    said = _by_meaning(times.table, note_of, Column("", holds), set())
    for text, unit in said["this column"] or said["all times"]:
        if any(other != unit for other in assumed) or (clocks and MINUTES_FIRST.search(text)):
            problem = f"{shown(text)} may give the unit of the {'due dates' if holds == 'due' else 'times'}"
            advice = "put their unit in the titles, as in '(min)' or '(h:mm)', or delete this line"
            raise times.table.error(f"{problem}; {advice}", note_of[text])


def _by_meaning(table: Table, texts: Iterable[str], column: Column, machines: set[str]) -> Mentions:
    said = defaultdict(list)
    for text in texts:
        if mention := mention_in(text):
            said[_meaning(text, mention, column, machines, text == table.name)].append((text, mention.unit))
    return said


def _compare_with_cells(times: Times, rows: list[Row], column: int, of_title: timedelta) -> None:
    """A column of units outranks a title, but a number's format must agree with it."""
    for row in rows:
        unit = times.cell_units.get((row.number, column), of_title)
        if unit != of_title and readings(row.at(column)):
            if (row.number, column) in times.table.format_units:
                both = f"in {UNIT_NAMES[unit]} by its format and in {UNIT_NAMES[of_title]} by its title"
                raise times.table.cell_error(f"is {both}; remove the unit that is wrong", row, column)
            times.table.notice("the column of units outranks the unit in this title", None, column)


def _read_clauses(
    times: Times, texts: list[str], number: int, column: Column, machines: set[str]
) -> list[tuple[str, timedelta]]:
    """Tell `times` any unit that `texts` plainly give for a column. Return those that may give one."""
    table, said = times.table, _by_meaning(times.table, texts, column, machines)
    for text, _ in said["prose"]:
        table.notice(f"{shown(text)} is not taken for the unit of the times")
    statements = {unit: text for text, unit in said["this column"] or said["all times"]}
    if len(statements) > 1 and table.origin == "planner":
        both = " and ".join(map(shown, statements.values()))
        raise table.error(f"{both} disagree; put the unit in the columns' titles, as in 'time (min)'")
    if len(statements) == 1:
        times.stated[number], times.statements[number] = statements.popitem()
    return said["doubt"]


def _meaning(text: str, mention: Mention, column: Column, machines: set[str], is_name: bool) -> Meaning:
    """What a clause that mentions a unit says about a column. `is_name` if it names the sheet or file.

    For the column of a saw's times:

        Saw in hours                   this column
        All times in hours             all times
        Setups in hours                other times
        Order book (hours)             doubt: it may be meant for them, but it says more
        Budget in hours                prose
        Setup team: all in hours       prose, which unlike other times gets a notice
    """
    if vocabulary.OTHER_SPANS.search(text) and not SETUPS.search(text):  # "Lead time in days"
        return "other times"
    subjects = {subject for subject, pattern in SUBJECTS.items() if pattern.search(mention.rest)}
    # "Times and due dates in hours" speaks of the work too, and "Setups and due dates in hours" does not.
    names_more = any(not DUE.search(piece) and not SETUPS.search(piece) for piece in text.split(" and "))
    also_work = column.holds == "work" and names_more
    unexplained = _unexplained(mention.rest)
    if subjects and column.holds not in subjects and not also_work:
        return "other times" if unexplained <= machines else "prose"

    of_times = subjects or any(pattern.search(text) for pattern in OF_TIMES)
    # "Setup hours", "saw_min" and "Plan in hours" give a unit, and "Work hours" does not.
    is_unit = mention.marked or of_times or unexplained or not words(mention.rest)
    if is_unit and unexplained <= set(other_words(column.machine)):
        return "this column" if subjects or unexplained else "all times"
    ends_in_unit = BRACKETS_AT_END.search(text) and words(text).split()[-1] in AFTER_NUMBER
    if is_name and ends_in_unit and mention.marked:  # "April (hours)"
        return "all times"
    if unexplained and unexplained <= machines:  # "Assembly in hours", for the column of a saw
        return "other times"
    return "doubt" if of_times or ends_in_unit else "prose"


def _unexplained(text: str, *known: re.Pattern[str]) -> set[str]:
    """The words by which a text says more than that it is about the table's numbers."""
    rest = set(other_words(re.sub(r"(?i)(week|plant|hall) ?\d+", "", text), *vocabulary.PLAIN_WORDS, *known))
    if text.lower().startswith("part"):  # "Parts in hours" is not about assembly
        rest.add("part")
    return rest


def read_unit_columns(
    times: Times, header: Row, rows: list[Row], free: list[int], timed: list[int]
) -> list[int]:
    """Find the `free` column, such as "UoM", that gives the unit of each row's times, and tell `times`."""
    table = times.table
    found = [column for column in free if _gives_units(header, rows, column, timed)]
    titles = [str(header.at(column)) for column in found]
    subject = set(other_words(" ".join(titles), UNIT, FILLER, TIMES))
    named = {subject <= set(other_words(header.at(column))) for column in timed}  # "run unit" may name a few
    if len(found) > 1 or len(named) > 1 or other_words(" ".join(subject), RUN, SETUPS):
        problem = f"{listed(map(shown, titles))} may give the unit of only some times"
        advice = "keep one such column and title it 'time unit', or delete it and put units in the titles"
        raise table.error(f"{problem}; {advice}", header)
    for column in found:
        for row in rows:
            unit = AFTER_NUMBER.get(words(row.at(column)))
            if unit is None and row.at(column) not in NOTHING:
                raise table.cell_error("is no unit of time; write s, min, h or d", row, column)
            if unit and any(times.cell_units.setdefault((row.number, c), unit) != unit for c in timed):
                raise table.cell_error("disagrees with a format in this row; correct one", row, column)
    return found


def _gives_units(header: Row, rows: list[Row], column: int, timed: list[int]) -> bool:
    """Whether a column is titled as units and holds units of time, which may be those of the `timed` ones."""
    if not any(map(UNIT.fullmatch, other_words(header.at(column)))):
        return False
    cells = {words(row.at(column)) for row in rows} - {""}
    if not cells & AFTER_NUMBER.keys() - {"m"}:
        return False  # such as pieces or metres
    subject = set(other_words(header.at(column), UNIT, FILLER)) - {"time", "zeit"}
    named = [c for c in header.filled() if c != column and subject <= set(other_words(header.at(c)))]
    if subject and named:  # "lead time unit" is about "lead time"
        return any(c in timed or DUE.search(str(header.at(c))) for c in named)
    if not other_words(" ".join(subject), TIMES, RUN, SETUPS):
        return True
    # Under a title such as "Business unit", H and STD are codes, and so is HR beside IT.
    return cells <= AFTER_NUMBER.keys() and any(len(cell) > 1 and cell not in AMBIGUOUS for cell in cells)


def holds_no_times(table: Table, header: Row, titles: list[str], machines: list[str]) -> bool:
    """Whether the nearest of `titles` that says what the numbers are calls them costs or amounts."""
    names, unclear = set(other_words(" ".join(machines))), None
    for title in titles:
        mention = mention_in(title)
        has_unit = (mention and mention.marked) or unit_of_title(title)
        of_times = has_unit or TIMES.search(title)
        for clause in filter(vocabulary.NOT_TIMES.search, clauses(title)):
            unclear = title
            # One word at the end of a line, such as the name in "by A. Price", is no statement.
            statement = clause if " " in words(clause) or title.startswith(clause) else title
            says_just_that = _unexplained(statement, vocabulary.NOT_TIMES) <= names and " and " not in clause
            in_other_unit = vocabulary.IN_OTHER_UNIT.search(clause) and not has_unit
            if in_other_unit or (says_just_that and not of_times):
                table.notice(f"{shown(title)} speaks of costs or amounts, so these are left out", header)
                return True
        if of_times:
            return False
    if unclear:
        problem = f"{shown(unclear)} leaves open whether these are times"
        raise table.error(f"{problem}; if so, add their unit to it, as in '(min)'{table.way_out}", header)
    return False
