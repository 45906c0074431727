"""Find a table's header among its rows, and the role of each column: job, due, machine and so on."""

import re
from collections.abc import Mapping, Set
from itertools import pairwise

from afs.files.cells.names import words
from afs.files.cells.options import Options
from afs.files.cells.table import Cell, Row, Table, letters, listed, shown
from afs.files.cells.times import NOTHING, is_time
from afs.files.cells.units import AMBIGUOUS, BRACKETED, UNITS, split_unit
from afs.files.reading.vocabulary import DUE, FILLER, HINTS, TIMES, UNIT, other_words

Titles = Mapping[str, tuple[str, ...]]  # for each role, the plainest first
Columns = dict[str, list[int]]  # by role
Layout = tuple[Row, Columns]  # a header, and the columns of each role that it names


def find_header(table: Table, titles: Titles, options: Options, needed: Set[str] = frozenset()) -> Layout:
    """The first of the top rows that names the most roles, if those that are `needed` are among them."""
    candidates = ((row, roles_in(row, titles, options)) for row in table.rows[:50])
    header, columns = max(candidates, key=lambda candidate: len(candidate[1]), default=(Row(1, []), {}))
    if needed <= columns.keys():
        return header, columns
    header = _row_above_numbers(table)
    return header, roles_in(header, titles, options)


def _row_above_numbers(table: Table) -> Row:
    """The header, whatever its words: the top row with the most text over the columns that hold data."""
    rows = [row for row in table.rows[:50] if not _is_line_of_units(row)]
    numeric = {row.number: row for row in rows if any(map(is_time, row.cells))}
    used = {column for row in numeric.values() or rows for column in row.filled()}

    def claim(pair: tuple[Row, Row]) -> tuple[int, bool]:
        row, below = pair
        return sum(row.at(c) not in NOTHING and not is_time(row.at(c)) for c in used), below.number in numeric

    return max(pairwise(rows), key=claim, default=table.rows)[0]


def roles_in(row: Row, titles: Titles, options: Options) -> Columns:
    columns = {}
    for role in titles.keys() & options.columns.keys():
        given = options.columns[role]
        columns[role] = [c for c in row.filled() if any(is_titled(row.at(c), title) for title in given)]
    free = {column: words(split_unit(row.at(column))[0]) for column in free_columns(row, columns)}
    for role in titles.keys() - options.columns.keys():
        if role == "part":
            columns[role] = [column for column in free if str(row.at(column)).casefold().startswith("part")]
        else:  # the plainest title wins, so "job" and "job name" can stand side by side
            plainest = next((title for title in titles[role] if title in free.values()), None)
            columns[role] = [column for column, title in free.items() if title == plainest]
    return {role: columns[role] for role in titles if columns[role]}


def free_columns(header: Row, columns: Columns) -> list[int]:
    """The columns with a title and no role."""
    return sorted(set(header.filled()).difference(*columns.values()))


def body(table: Table, header: Row, columns: Columns) -> list[Row]:
    """The rows below the header. Any row of units goes into its titles."""
    table.header = header
    roles: dict[int, str] = {}
    for role, found in columns.items():
        if role != "part" and len(found) > 1:
            raise table.error(f"column {letters(found[0])} holds {role!r} already", header, found[1])
        for column in found:
            if roles.setdefault(column, role) != role:
                raise table.error(f"it is named for both {roles[column]!r} and {role!r}", header, column)

    # Printed reports repeat their header on each page.
    rows = [row for row in table.rows if row.number > header.number and row.cells != header.cells]
    if rows and _is_line_of_units(rows[0]):
        _add_units(table, rows.pop(0), roles)
    above = table.rows_above(header)
    if above and len(above[-1].filled()) > 1 and _is_line_of_units(above[-1]):  # a lone cell is a heading
        _check_plainly_units(table, above[-1], roles)
        # A unit that is merged across columns stands in the first of them only.
        timed = [column for column, role in roles.items() if role in ("part", "transport", "assembly")]
        if any(above[-1].at(column) == "" and not split_unit(header.at(column))[1] for column in timed):
            raise table.error("these units leave out a column of times; give each its own", above[-1])
        _add_units(table, above[-1], roles)
        table.rows.remove(above[-1])
    if table.delimiter:
        _check_widths(table, header, rows, max(roles, default=0))
    return rows


def note_ignored(table: Table, header: Row, rows: list[Row], columns: Columns) -> None:
    """Give a notice of the columns without a role, and a hint for those of a jobs table that may matter."""
    used = {column for row in (header, *rows) for column in row.filled()}
    ignored = sorted(used.difference(*columns.values()))
    names = [shown(header.at(c)) if header.at(c) != "" else f"{letters(c)} (no title)" for c in ignored]
    if names:
        table.notice(f"ignored {'column' if len(names) == 1 else 'columns'} {listed(names, 30)}")
    if "job" not in columns:
        return
    for column in ignored:
        title = header.at(column)
        hints = [hint for hint, pattern in HINTS.items() if pattern.search(words(title))]
        if "due" not in columns and DUE.search(words(title)):
            hints = [f"the due date; if so, give the column option, as due={title}"]
        elif DUE.search(words(title)) and TIMES.search(words(title)):
            hints = ["the hour of the due date; that is read only from the date's own cell"]
        if hints and not ("quantity" in columns and "quantity" in hints[0]):
            table.notice(f"this looks like {hints[0]}", header, column)


def is_titled(cell: Cell, title: str) -> bool:
    if not words(title):
        return cell == title != ""
    return words(title) in (words(cell), words(split_unit(cell)[0]))


def _is_line_of_units(row: Row) -> bool:
    units = sum(words(cell) in UNITS for cell in row.cells)
    return 2 * units > len(row.filled()) and not any(map(is_time, row.cells))


def _check_plainly_units(table: Table, row: Row, roles: dict[int, str]) -> None:
    """Stop at a row like "Shift, Day, Day" or "Hall, H, H", whose label and words leave its meaning open."""
    if any(words(cell) in UNITS.keys() - AMBIGUOUS and cell not in ("H", "S") for cell in row.cells):
        return
    for column, role in roles.items():
        is_label = role in ("job", "machine", "from", "to")
        if is_label and other_words(row.at(column), UNIT, TIMES, FILLER):
            advice = "if so, empty this cell, and if not, delete the row"
            raise table.error(f"this row may give the units of the columns; {advice}", row, column)


def _add_units(table: Table, units: Row, roles: dict[int, str]) -> None:
    """Put each unit into its column's title. Stop if the title of a column that is read gives another."""
    header = table.header
    for column, word in enumerate(map(words, units.cells[: len(header.cells)])):
        if word not in UNITS:
            continue
        title = str(header.at(column))
        ends_in_name = title.startswith("part:") or re.search(r" \w$", title)  # "press s", unlike "press_s"
        of_title = split_unit(title, suffix=not ends_in_name)[1]
        if column in roles and of_title and of_title != UNITS[word]:
            advice = "write the right unit here, and in brackets in the title"
            raise table.cell_error(f"disagrees with the title {shown(title)}; {advice}", units, column)
        if not BRACKETED.search(title):
            header.cells[column] = f"{title} ({word})"


def _check_widths(table: Table, header: Row, rows: list[Row], last_needed: int) -> None:
    """In a CSV file, a delimiter too many or too few shifts every cell after it."""
    width, titled = len(header.cells), header.filled()[-1] + 1
    others_fit = any(len(row.cells) == width for row in rows)
    for row in rows:
        if len(row.cells) > width and (others_fit or any(row.cells[titled:])):
            advice = f"put quotation marks around a name or number that holds {table.delimiter!r}"
            problem = f"the row has {len(row.cells)} cells and the header {width}"
            raise table.error(f"{problem}; {advice}", row, width)
    if short := [str(row.number) for row in rows if 1 < len(row.cells) <= last_needed]:
        table.notice(f"the last cells are missing, and taken as empty, in row {listed(short)}")
