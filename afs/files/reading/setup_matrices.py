"""Read setups from changeover matrices: a row for the job before, a column for the job after."""

import re
from dataclasses import dataclass, field

from afs.files.cells.names import folded, name_in, says_total, words
from afs.files.cells.options import Options
from afs.files.cells.table import Row, Table, listed, shown
from afs.files.cells.times import Times, readings
from afs.files.reading.changeovers import Changeovers
from afs.files.reading.header import common_unit


@dataclass
class Matrix:
    titles: list[Row]  # lines of text above the header
    header: Row
    left: int  # the column of the corner and of the rows' names
    rows: list[Row] = field(default_factory=list)
    names: set[str] = field(default_factory=set)  # of the rows so far


def holds_matrix(table: Table, changeovers: Changeovers) -> bool:
    """Whether a sheet is meant as setups. If so its faults are errors; if not it is ignored."""
    if changeovers.machine_titled(table.name) is not None or re.search(
        "set ?up|change ?over", words(table.name)
    ):
        return bool(table.rows)
    for header, row in zip(table.rows[:20], table.rows[1:], strict=False):
        left = row.filled()[0]
        named = changeovers.knows(row.at(left)) or changeovers.means_idle(row.at(left))
        if named and len(header.filled()) > 1 and _is_header(header, left, changeovers):
            return not all(readings(cell) for cell in header.cells if cell != "")
    return False


def read_matrices(table: Table, options: Options, changeovers: Changeovers) -> None:
    matrices = _split(table, changeovers)
    cells = (cell for matrix in matrices for row in matrix.rows for cell in row.cells[matrix.left + 1 :])
    times = Times(table, options, cells)
    for matrix in matrices:
        machine = _machine(table, matrix, changeovers, alone=len(matrices) == 1)
        table.header = matrix.header
        _read(matrix, machine, times, changeovers)
        table.header = None


def _is_header(row: Row, left: int, changeovers: Changeovers) -> bool:
    """Half of the names must be known: then a mistyped one is reported as that."""
    names = [cell for cell in row.cells[left + 1 :] if cell != ""]
    return bool(names) and 2 * sum(map(changeovers.knows, names)) >= len(names)


def _split(table: Table, changeovers: Changeovers) -> list[Matrix]:
    """Cut the table into its matrices, which stand one below the other."""
    left = min((row.filled()[0] for row in table.rows if len(row.filled()) > 1), default=0)
    matrices: list[Matrix] = []
    titles: list[Row] = []
    for row in table.rows:
        name, lone = row.at(left), len(row.filled()) == 1
        known = changeovers.knows(name) or changeovers.means_idle(name)
        current = matrices[-1] if matrices and not titles else None
        if lone and not (known and current and (name != "" or readings(row.at(row.filled()[0])))):
            titles.append(row)
        elif current and not _starts_anew(row, current, known, changeovers):
            if says_total(name) and not known:
                table.notice("ignored a totals row", row)
            else:
                current.rows.append(row)
                current.names.add(folded(name_in(name)))
        elif _is_header(row, left, changeovers) and not (
            name != "" and known and current is None and matrices
        ):
            matrices.append(Matrix(titles, row, left))
            titles = []
        elif matrices or (name != "" and known):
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
    return matrices


def _starts_anew(row: Row, current: Matrix, known: bool, changeovers: Changeovers) -> bool:
    """Jobs may be numbered, so a header can look like a row of times. Its first cell tells them apart."""
    name, left = row.at(current.left), current.left
    if name == "":
        return row.cells[left + 1 :] == current.header.cells[left + 1 :]
    if known and folded(name_in(name)) not in current.names:
        return False
    is_corner = changeovers.machine_titled(name) is not None or "from" in words(name).split()
    return is_corner and _is_header(row, left, changeovers)


def _machine(table: Table, matrix: Matrix, changeovers: Changeovers, alone: bool) -> int:
    """The machine named in the corner, in a line above it, or by the sheet or file."""
    titles = [" ".join(str(row.at(column)) for column in row.filled()) for row in reversed(matrix.titles)]
    found = (changeovers.machine_titled(title) for title in (matrix.header.at(matrix.left), *titles))
    inside = next((machine for machine in found if machine is not None), None)
    outside = changeovers.machine_titled(table.name) if alone else None
    machine = outside if inside is None else inside
    if machine is None:
        problem = f"write the matrix's machine in this corner: {listed(map(repr, changeovers.machines))}"
        raise table.error(problem, matrix.header, matrix.left)
    if outside not in (None, machine):
        problem = f"the matrix is titled {changeovers.machines[machine]!r}, but stands in {table.name!r}"
        raise table.error(problem, matrix.header, matrix.left)
    return machine


def _is_aside(matrix: Matrix, column: int) -> bool:
    """A column of totals or remarks. One with times is a job, however its name is spelled."""
    return says_total(matrix.header.at(column)) or not any(readings(row.at(column)) for row in matrix.rows)


def _read(matrix: Matrix, machine: int, times: Times, changeovers: Changeovers) -> None:
    table, header, left = times.table, matrix.header, matrix.left
    for row in (*matrix.titles, header):
        common_unit(table, row, [left], changeovers.jobs.unit)
    titled = [column for column in header.filled() if column > left]
    columns = [c for c in titled if changeovers.knows(header.at(c)) or not _is_aside(matrix, c)]
    if aside := [shown(header.at(column)) for column in sorted(set(titled) - set(columns))]:
        table.notice(f"ignored column {listed(aside)}", header)
    corner = words(header.at(left))
    places = [*((header, column) for column in columns), *((row, left) for row in matrix.rows)]
    labels = changeovers.labels(table, places, corner)
    turned = corner.endswith("to from") and changeovers.machine(header.at(left)) is None
    if turned:
        table.notice("as the corner says, a row is the job after and a column the job before", header, left)
    for row in matrix.rows:
        if stray := set(row.filled()) - {left, *titled}:
            raise table.error("this cell has no job or family above it in the header", row, min(stray))
        for column in columns:
            before, after = labels[row.at(left)], labels[header.at(column)]
            crossed_out = before == after and name_in(row.at(column)) in ("x", "X", "×")
            time = 0.0 if crossed_out else times.time(row, column)
            if problem := changeovers.add(machine, *((after, before) if turned else (before, after)), time):
                raise table.error(problem, row, column)
