"""Read setups from a long table: machine, from, to, time."""

from afs.files.cells.names import says_total
from afs.files.cells.options import Options
from afs.files.cells.table import Cell, Row, Table, listed, shown
from afs.files.cells.times import Times
from afs.files.reading.changeovers import Changeovers
from afs.files.reading.header import SETUP_TITLES, body, common_unit, find_header
from afs.files.reading.totals import without_footnotes


def holds_list(table: Table, options: Options, changeovers: Changeovers) -> bool:
    """Three of the four titles will do, so that the error can name the fourth."""
    header, columns = find_header(table, SETUP_TITLES, options)
    # In a matrix they could be the names of jobs.
    return len(columns) >= 3 and not all(changeovers.knows(header.at(c)) for c in header.filled()[1:])


def read_list(table: Table, options: Options, changeovers: Changeovers) -> None:
    header, columns = find_header(table, SETUP_TITLES, options)
    rows = body(table, header, columns, SETUP_TITLES, options)
    machine, before, after, time = (columns[role][0] for role in SETUP_TITLES)
    common_unit(table, header, [time], changeovers.jobs.unit)
    rows = without_footnotes(table, rows)
    if rows and _is_totals(rows[-1], [machine, before, after], changeovers):
        table.notice("ignored a totals row", rows.pop())

    machines: dict[Cell, int] = {}
    for row in rows:
        if (cell := table.value(row, machine)) not in machines:
            if (found := changeovers.machine(cell)) is None:
                fault = "the machine is missing" if cell == "" else f"{shown(cell)} is no machine"
                raise table.error(
                    f"{fault}; the shop has {listed(map(repr, changeovers.machines))}", row, machine
                )
            machines[cell] = found
    places = ((row, column) for row in rows for column in (before, after))
    labels = changeovers.labels(table, places, str(header.at(before)))
    times = Times(table, options, (row.at(time) for row in rows))
    for row in rows:
        target = labels[row.at(after)]
        setup = times.time(row, time)
        if problem := changeovers.add(machines[row.at(machine)], labels[row.at(before)], target, setup):
            raise table.error(problem, row, after if target == changeovers.idle else time)


def _is_totals(row: Row, name_columns: list[int], changeovers: Changeovers) -> bool:
    names = [row.at(column) for column in name_columns]
    return all(name == "" or (says_total(name) and not changeovers.knows(name)) for name in names)
