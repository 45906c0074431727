"""Read setups from changeover matrices: a row for the job before, a column for the job after."""

import re
from collections.abc import Set
from dataclasses import dataclass, field

from afs.files.cells.names import folded, name_in, says_total, words
from afs.files.cells.options import Options
from afs.files.cells.table import Cell, Row, Table, shown
from afs.files.cells.times import Times, is_time, readings
from afs.files.reading.changeovers import Changeovers
from afs.files.reading.orientation import UNCLEAR, row_side
from afs.files.reading.stated_units import holds_no_times
from afs.files.reading.totals import adds_up, figures_of, is_mean_of
from afs.files.reading.vocabulary import SETUPS, sides_in

NO_SETUPS = (
    "neither the columns machine, from, to and time, nor a matrix of the jobs or families of the jobs table; "
    "every setup needs a 'from' and a 'to'"
)


@dataclass
class Matrix:
    titles: list[Row]  # lines of text above the header
    header: Row
    left: int  # the column of the corner and of the rows' names
    rows: list[Row] = field(default_factory=list)
    names: set[str] = field(default_factory=set)  # of the rows so far
    notes: list[Row] = field(default_factory=list)  # lines of text below


def holds_matrix(table: Table, changeovers: Changeovers) -> bool:
    """Whether jobs or families of ours head both rows and columns. If so the table's faults are errors."""
    left, row_names = _row_names(table, changeovers)
    titled = changeovers.machine(table.name) is not None or SETUPS.search(table.name)
    for index, header in enumerate(table.rows[:30]):
        if _is_header(header, left, row_names, changeovers):
            cells = [header.at(column) for column in header.filled()]
            if all(map(readings, cells)) and not titled and not set(map(_key, cells)) <= row_names:
                continue  # with numbered jobs, any block of numbers would pass
            return any(changeovers.is_ours(row.at(left)) for row in table.rows[index + 1 :])
    return False


def read_matrices(table: Table, options: Options, changeovers: Changeovers) -> bool:
    """Add the table's setups to `changeovers`, and say whether it held times."""
    matrices = _split(table, changeovers)
    any_read = False
    cells = (cell for matrix in matrices for row in matrix.rows for cell in row.cells[matrix.left + 1 :])
    times = Times(table, options, cells)
    # What the top of the table says holds for every matrix, unless it is about one machine.
    general = [row for row in matrices[0].titles if changeovers.machine_in_line(row.text) is None]
    for matrix in matrices:
        lines = [str(matrix.header.at(matrix.left)), *(row.text for row in reversed(matrix.titles))]
        # A machine may be called "cost".
        titles = [line for line in (*lines, table.name) if line not in changeovers.jobs.titles]
        if not holds_no_times(table, matrix.header, titles, changeovers.machines):
            if len(matrices) == 1:
                lines.append(table.name)
            table.header, any_read = matrix.header, True
            machine = changeovers.machine_of_table(table, lines, matrix.header, matrix.left)
            _read(matrix, machine, times, changeovers, [*general, *matrices[-1].notes])
    return any_read


def _key(cell: Cell) -> str:
    return folded(name_in(cell))


def _row_names(table: Table, changeovers: Changeovers) -> tuple[int, set[str]]:
    """The column of the rows' names, and all names in it. Captions and row numbers may stand before it."""
    rows = [row for row in table.rows[:300] if len(row.filled()) > 1]
    first = min((row.filled()[0] for row in rows), default=0)
    ours = (c for c in range(first, first + 3) if any(changeovers.knows(row.at(c)) for row in rows[1:]))
    left = next(ours, first)
    return left, {_key(row.at(left)) for row in table.rows}


def _is_header(row: Row, left: int, row_names: Set[str], changeovers: Changeovers) -> bool:
    """One name is ours, and half are ours or head a row. Then a mistyped one is reported as that."""
    names = [cell for cell in row.cells[left + 1 :] if cell != ""]
    known = sum(changeovers.knows(name) or _key(name) in row_names for name in names)
    return any(map(changeovers.knows, names)) and 2 * known >= len(names)


def _split(table: Table, changeovers: Changeovers) -> list[Matrix]:
    """Cut the table into its matrices, which stand one below the other. A new header or a text ends each."""
    left, row_names = _row_names(table, changeovers)
    matrices: list[Matrix] = []
    has_header = any(_is_header(row, left, row_names, changeovers) for row in table.rows)
    lines: list[Row] = []  # of text, since the last matrix
    for row in table.rows:
        open_matrix = matrices[-1] if matrices and not lines else None
        is_lone_cell, is_ours = len(row.filled()) == 1, changeovers.is_ours(row.at(left))
        cut_off = is_ours and matrices and lines  # from its matrix, by a line of text
        if open_matrix and _continues(open_matrix, row, row_names, changeovers):
            open_matrix.rows.append(row)
            open_matrix.names.add(_key(row.at(left)))
        elif is_lone_cell and open_matrix and not open_matrix.rows and sides_in(row.text):
            open_matrix.titles.append(row)  # a caption between the header and the rows' names
        elif is_lone_cell:
            lines.append(row)
        elif _is_header(row, left, row_names, changeovers) and not cut_off:
            matrices.append(Matrix(lines, row, left))
            lines = []
        elif (is_ours and has_header) or (matrices and any(map(is_time, row.cells))):
            raise table.error("this row has no header above it that names jobs or families", row, left)
        else:
            lines.append(row)
    if not matrices:
        raise table.error(f"found {NO_SETUPS}", next(iter(table.rows), None))
    for row in lines:
        table.notice(f"{shown(row.text)} is read as a note", row)
    matrices[-1].notes = lines
    return matrices


def _continues(matrix: Matrix, row: Row, row_names: Set[str], changeovers: Changeovers) -> bool:
    """Whether `row` is one more row of `matrix`, and neither a line of text nor the next one's header."""
    name, rest = row.at(matrix.left), row.cells[matrix.left + 1 :]
    column_names = matrix.header.cells[matrix.left + 1 :]
    if len(row.filled()) == 1:  # a name without setups, or a first setup without a name
        if name == "":
            return bool(readings(row.text))
        return changeovers.is_ours(name) or _key(name) in map(_key, column_names)
    # Jobs may be numbered, so a header can look like a row of times. Its first cell tells them apart.
    if name == "":
        return rest != column_names
    if changeovers.is_ours(name) and _key(name) not in matrix.names:
        return True
    is_corner = changeovers.machine(name) is not None or "from" in words(name).split()
    has_names = rest == column_names or any(changeovers.knows(cell) and not is_time(cell) for cell in rest)
    return not ((is_corner or has_names) and _is_header(row, matrix.left, row_names, changeovers))


def _read(matrix: Matrix, machine: int, times: Times, changeovers: Changeovers, general: list[Row]) -> None:
    table, header, left = times.table, matrix.header, matrix.left
    titled = [column for column in header.filled() if column > left]
    columns = []
    for column in titled:  # a column with times is a job's, however its name is spelled
        has_times = any(is_time(row.at(column)) for row in matrix.rows)
        if changeovers.knows(header.at(column)) or (has_times and not says_total(header.at(column))):
            columns.append(column)
        else:
            table.notice(f"ignored column {shown(header.at(column))}", header)
    lines = [[row for row in matrix.titles if row not in general], general]
    changeovers.settle_units(times, dict.fromkeys(columns, (header.at(left), machine)), lines, matrix.rows)

    names = [header.at(column) for column in columns if changeovers.knows(header.at(column))]
    if len(set(names)) < len(names):
        advice = "if these are two matrices, put one below the other"
        raise table.error(f"the header repeats a job or family; {advice}", header)
    rows = _without_totals(matrix, columns, times, changeovers)
    corner = "" if header.at(left) in changeovers.jobs.titles else str(header.at(left))
    places = [*((header, column) for column in columns), *((row, left) for row in rows)]
    labels = changeovers.labels(table, places, corner)
    down = [labels[row.at(left)] for row in rows]
    across = [labels[header.at(column)] for column in columns]
    if changeovers.idle in (*down, *across):  # nothing is set up to the idle machine
        turned = changeovers.idle not in down
    else:
        turned = _is_turned(matrix, times, changeovers)
    if turned:
        table.notice("a row is read as the job after, and a column as the job before", header, left)
    for row, row_label in zip(rows, down, strict=True):
        if stray := {column for column in row.filled() if column > left} - set(titled):
            raise table.error("this cell has no job or family above it in the header", row, min(stray))
        for column, column_label in zip(columns, across, strict=True):
            pair = (column_label, row_label) if turned else (row_label, column_label)
            changeovers.add((machine, *pair), times, row, column)


def _without_totals(matrix: Matrix, columns: list[int], times: Times, changeovers: Changeovers) -> list[Row]:
    """A row without a name gives the first setups, unless it sums the others or follows their total."""
    table, left = times.table, matrix.left
    totals = [row for row in matrix.rows if says_total(row.at(left)) and not changeovers.knows(row.at(left))]
    named = [row for row in matrix.rows if row.at(left) != "" and row not in totals]
    unnamed = [row for row in matrix.rows if row.at(left) == ""]
    for row in unnamed:
        figures = figures_of(times, [row, *named], columns)
        is_sum, is_mean = adds_up(figures[0], figures[1:]), is_mean_of(figures[0], figures[1:])
        if (is_sum and len(named) > 2) or any(total.number < row.number for total in totals):
            totals.append(row)
        elif (is_sum or is_mean) and len(named) > 1 and figures[0].any():  # first setups may look just so
            raise table.error("this row may hold sums or first setups; name it Total or start", row)
        else:
            table.notice("this row has no name, so it is read as the first setups", row)
    for row in totals:
        table.notice("ignored a totals row", row)
    return [row for row in matrix.rows if row not in totals]


def _is_turned(matrix: Matrix, times: Times, changeovers: Changeovers) -> bool:
    """Whether a row is the job after, by the option or else by the captions."""
    table, header, left = times.table, matrix.header, matrix.left

    def texts(rows: list[Row], part: slice) -> list[str]:
        cells = (str(cell) for row in rows for cell in row.cells[part] if cell != "")
        # A machine called A is no Spanish caption.
        return [cell for cell in cells if changeovers.machine(cell) is None or len(words(cell).split()) > 1]

    titles = [row for row in matrix.titles if row.number < header.number]
    below_corner = [row for row in matrix.titles if row.number > header.number]
    corner = "".join(texts([header], slice(left, left + 1)))
    above = texts(titles, slice(left + 1, None))
    beside = texts([header, *matrix.rows], slice(left)) + texts(below_corner, slice(None))
    lines = texts(titles, slice(left + 1)) + texts(matrix.notes, slice(None))
    lines += [row.text for row in (*titles, *matrix.notes) if len(row.filled()) > 1]
    said = row_side(corner, above, beside, lines)
    side = times.options.setup_rows or said
    if said not in (side, UNCLEAR, None):  # one option turns all matrices, and may be meant for another
        table.notice(f"the captions say that a row is {said!r}, but the setup-rows option outranks them")
    if side == UNCLEAR:
        problem = "the captions leave open whether a row is the job before or after"
        raise table.error(f"{problem}; give the setup-rows option as 'from' or 'to'", header, left)
    if side is None and re.search(r"\w\s*[\\/]\s*\w", corner):
        advice = "if it is the job after, give the setup-rows option as 'to'"
        table.notice(f"a row is taken as the job before; {advice}", header, left)
    return side == "to"
