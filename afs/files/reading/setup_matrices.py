"""Read setups from changeover matrices: a row for the job before, a column for the job after."""

import re
from collections.abc import Set
from dataclasses import dataclass, field

from afs.files.cells.names import folded, name_in, says_total, words
from afs.files.cells.options import Options
from afs.files.cells.table import Row, Table, listed, shown
from afs.files.cells.times import Times, is_time, readings
from afs.files.cells.units import unit_of_title
from afs.files.reading.changeovers import Changeovers
from afs.files.reading.orientation import captioned_sides
from afs.files.reading.stated_units import is_left_out, state_units
from afs.files.reading.vocabulary import FAMILY, SETUPS, TIMES, sides_in


@dataclass
class Matrix:
    titles: list[Row]  # lines of text above the header
    header: Row
    left: int  # the column of the corner and of the rows' names
    rows: list[Row] = field(default_factory=list)
    names: set[str] = field(default_factory=set)  # of the rows so far
    notes: list[Row] = field(default_factory=list)  # lines of text below

    @property
    def lines(self) -> list[str]:
        """The corner, and then the lines above it, the nearest first."""
        return [str(self.header.at(self.left)), *(row.text for row in reversed(self.titles))]


def holds_matrix(table: Table, changeovers: Changeovers) -> bool:
    """Whether jobs or families of ours head both rows and columns. If so the table's faults are errors."""
    left, side = _side(table, changeovers)
    titled = changeovers.machine_titled(table.name) is not None or SETUPS.search(table.name)
    for index, header in enumerate(table.rows[:30]):
        if _is_header(header, left, side, changeovers):
            names = [row.at(left) for row in table.rows[index + 1 :] if row.at(left) != ""]
            # With numbered jobs, any block of numbers would pass.
            numbers = all(readings(cell) for cell in header.cells if cell != "")
            if numbers and not titled and not all(name_in(header.at(c)) in side for c in header.filled()):
                continue
            return any(changeovers.knows(name) or changeovers.means_idle(name) for name in names)
    return False


def read_matrices(table: Table, options: Options, changeovers: Changeovers, only: bool) -> bool:
    """Whether any was read. The `only` table that a user names is read even if it speaks of costs."""
    matrices = _split(table, changeovers)
    cells = (cell for matrix in matrices for row in matrix.rows for cell in row.cells[matrix.left + 1 :])
    times, read = Times(table, options, cells), False
    for matrix in matrices:
        # A machine may be called "cost".
        captions = [line for line in matrix.lines if line not in changeovers.jobs.titles]
        if is_left_out(table, matrix.header, [*captions, table.name], only and len(matrices) == 1):
            continue
        machine = _machine(table, matrix, changeovers, alone=len(matrices) == 1)
        table.header, read = matrix.header, True
        # What the top of the table says holds for every matrix, unless it is about one machine.
        general = [row for row in matrices[0].titles if changeovers.machine_mentioned(row.text) is None]
        _read(matrix, machine, times, changeovers, [*general, *matrices[-1].notes])
        table.header = None
    return read


def _side(table: Table, changeovers: Changeovers) -> tuple[int, set[str]]:
    """The column of the rows' names, and all names in it. Captions and row numbers may stand before it."""
    rows = [row for row in table.rows[:300] if len(row.filled()) > 1]
    first = min((row.filled()[0] for row in rows), default=0)
    ours = (c for c in range(first, first + 3) if any(changeovers.knows(row.at(c)) for row in rows[1:]))
    left = next(ours, first)
    return left, {folded(name_in(row.at(left))) for row in table.rows}


def _is_header(row: Row, left: int, side: Set[str], changeovers: Changeovers) -> bool:
    """One name is ours, and half are ours or head a row. Then a mistyped one is reported as that."""
    names = [cell for cell in row.cells[left + 1 :] if cell != ""]
    known = sum(changeovers.knows(name) or folded(name_in(name)) in side for name in names)
    return any(map(changeovers.knows, names)) and 2 * known >= len(names)


def _split(table: Table, changeovers: Changeovers) -> list[Matrix]:
    """Cut the table into its matrices, which stand one below the other."""
    left, side = _side(table, changeovers)
    matrices: list[Matrix] = []
    titles: list[Row] = []
    for row in table.rows:
        name, filled = row.at(left), row.filled()
        known = changeovers.knows(name) or changeovers.means_idle(name)
        current = matrices[-1] if matrices and not titles else None
        heads = current and (
            name != ""
            and known
            or folded(name_in(name)) in map(folded, map(name_in, current.header.cells[left + 1 :]))
            and name != ""
        )
        if len(filled) == 1 and current and not current.rows and sides_in(row.at(filled[0])) and not heads:
            current.titles.append(row)  # a caption between the header and the rows' names
        elif len(filled) == 1 and not (heads or (current and name == "" and readings(row.at(filled[0])))):
            titles.append(row)
        elif current and not _starts_anew(row, current, known, side, changeovers):
            if says_total(name) and not known:
                table.notice("ignored a totals row", row)
            else:
                current.rows.append(row)
                current.names.add(folded(name_in(name)))
        elif _is_header(row, left, side, changeovers) and not (
            name != "" and known and current is None and matrices
        ):
            matrices.append(Matrix(titles, row, left))
            titles = []
        elif (matrices and any(map(is_time, row.cells))) or (name != "" and known):
            raise table.error("this row has no header above it that names jobs or families", row, left)
        else:
            titles.append(row)
    if not matrices:
        raise table.error(
            "found neither the columns machine, from, to, time "
            "nor a matrix whose header names jobs or families of the jobs table",
            table.rows[0] if table.rows else None,
        )
    for row in titles:
        table.notice(f"ignored the note {shown(row.at(row.filled()[0]))}", row)
    matrices[-1].notes = titles
    return matrices


def _starts_anew(row: Row, current: Matrix, known: bool, side: Set[str], changeovers: Changeovers) -> bool:
    """Jobs may be numbered, so a header can look like a row of times. Its first cell tells them apart."""
    name, left = row.at(current.left), current.left
    if name == "":
        return row.cells[left + 1 :] == current.header.cells[left + 1 :]
    if known and folded(name_in(name)) not in current.names:
        return False
    is_corner = changeovers.machine_titled(name) is not None or "from" in words(name).split()
    is_corner = is_corner or any(changeovers.knows(c) and not is_time(c) for c in row.cells[left + 1 :])
    is_corner = is_corner or row.cells[left + 1 :] == current.header.cells[left + 1 :]
    return is_corner and _is_header(row, left, side, changeovers)


def _machine(table: Table, matrix: Matrix, changeovers: Changeovers, alone: bool) -> int:
    """The machine named in the corner, in a line above it, or by the sheet or file."""
    corner = matrix.lines[0]
    # A corner with a name of its own may be another machine, whatever the lines above say in passing.
    caption = (
        sides_in(corner) or unit_of_title(corner) or any(w.search(corner) for w in (FAMILY, SETUPS, TIMES))
    )
    searches = [changeovers.machine_titled]
    if not corner or caption or changeovers.machine_mentioned(corner) is not None:
        searches.append(changeovers.machine_mentioned)
    for search in searches:
        inside = next((machine for machine in map(search, matrix.lines) if machine is not None), None)
        outside = search(table.name) if alone else None
        if (machine := outside if inside is None else inside) is None:
            continue
        if outside not in (None, machine):
            problem = f"the matrix is titled {changeovers.machines[machine]!r}, but stands in {table.name!r}"
            raise table.error(problem, matrix.header, matrix.left)
        return machine
    problem = f"write the matrix's machine in this corner: {listed(map(repr, changeovers.machines))}"
    table.header = matrix.header
    raise table.error(problem + table.way_out, matrix.header, matrix.left)


def _is_aside(matrix: Matrix, column: int) -> bool:
    """A column of totals or remarks. One with times is a job, however its name is spelled."""
    return says_total(matrix.header.at(column)) or not any(is_time(row.at(column)) for row in matrix.rows)


def _read(matrix: Matrix, machine: int, times: Times, changeovers: Changeovers, general: list[Row]) -> None:
    table, header, left = times.table, matrix.header, matrix.left
    titled = [column for column in header.filled() if column > left]
    columns = [c for c in titled if changeovers.knows(header.at(c)) or not _is_aside(matrix, c)]
    if aside := [shown(header.at(column)) for column in sorted(set(titled) - set(columns))]:
        table.notice(f"ignored column {listed(aside)}", header)
    times.stated, times.in_minutes = {}, set()
    title = changeovers.unit_title(header.at(left))
    state_units(
        times,
        dict.fromkeys(columns, title),
        [row for row in matrix.titles if row not in general],
        general,
        far=changeovers.lines_for(table),
    )
    changeovers.adopt_unit(times, [])

    corner = "" if header.at(left) in changeovers.jobs.titles else str(header.at(left))
    places = [*((header, column) for column in columns), *((row, left) for row in matrix.rows)]
    labels = changeovers.labels(table, places, words(corner))
    down, across = (
        [labels[cell] for cell in names]
        for names in ([row.at(left) for row in matrix.rows], map(header.at, columns))
    )
    turned = _is_turned(matrix, times, corner, changeovers.idle in down, changeovers.idle in across)
    if turned:
        table.notice("a row is read as the job after, and a column as the job before", header, left)
    for row, own in zip(matrix.rows, down, strict=True):
        if stray := {column for column in row.filled() if column > left} - set(titled):
            raise table.error("this cell has no job or family above it in the header", row, min(stray))
        for column, other in zip(columns, across, strict=True):
            crossed_out = own == other and name_in(row.at(column)) in ("x", "X", "×")
            ours = isinstance(own, int) and isinstance(other, int)
            time = times.time(row, column) if ours and not crossed_out else 0.0
            if problem := changeovers.add(machine, *((other, own) if turned else (own, other)), time):
                raise table.error(problem, row, column)


def _is_turned(matrix: Matrix, times: Times, corner: str, idle_row: bool, idle_column: bool) -> bool:
    """Whether a row is the job after. The idle machine proves it, since nothing is set up to that."""
    if idle_row or idle_column:
        return not idle_row
    if times.options.setup_rows:
        return times.options.setup_rows == "to"
    side = [cell for row in (matrix.header, *matrix.rows) for cell in row.cells[: matrix.left]]
    sides = captioned_sides(corner, [*matrix.titles, *matrix.notes], side, matrix.header.number, matrix.left)
    if len(sides) > 1:
        problem = "the captions leave open whether a row is the job before or after"
        advice = "give the setup-rows option as 'from' or 'to', or write the corner as rows \\ columns"
        raise times.table.error(f"{problem}; {advice}", matrix.header, matrix.left)
    if not sides and re.search(r"\w\s*[\\/]\s*\w", corner):
        remark = (
            "a row is taken as the job before; if it is the job after, give the setup-rows option as 'to'"
        )
        times.table.notice(remark, matrix.header, matrix.left)
    return sides == {"to"}
