"""Decide which of the other sheets and files hold setups, and read them."""

from collections import Counter
from functools import partial
from itertools import product, zip_longest

from afs.files.cells.names import folded, name_in, words
from afs.files.cells.options import Options
from afs.files.cells.table import Table, Unreadable, listed, shown
from afs.files.cells.times import Times, is_time
from afs.files.cells.units import mention_in
from afs.files.reading.changeovers import Changeovers
from afs.files.reading.jobs import holds_jobs
from afs.files.reading.setup_list import find_list, read_list
from afs.files.reading.setup_matrices import NO_SETUPS, holds_matrix, read_matrices
from afs.files.reading.vocabulary import NOT_TIMES, SETUPS, TIMES


def paired_names(table: Table) -> set[str]:
    """The names that stand in two columns, as those of setups do in either layout."""
    columns = zip_longest(*(row.cells for row in table.rows), fillvalue="")
    counts = Counter(cell for column in columns for cell in set(column))
    return {folded(name_in(cell)) for cell, count in counts.items() if count > 1 and cell != ""}


def read_setups(
    tables: list[Table], options: Options, changeovers: Changeovers, named: list[Table]
) -> list[Table]:
    """Read the tables that hold setups, and return them. Those that the user `named` must."""
    used, hidden = [], []
    for table in tables:
        is_costs = NOT_TIMES.search(table.name) and not TIMES.search(table.name)
        if _is_as_written(table, changeovers) and (not is_costs or (table.delimiter and len(tables) == 1)):
            _read_as_written(table, options, changeovers)
            used.append(table)
            continue
        is_jobs = table not in named and holds_jobs(table, options)  # another week's, which has our names
        layout = None if is_jobs else find_list(table, options, changeovers)
        is_setups = layout or table in named or (not is_jobs and holds_matrix(table, changeovers))
        if is_setups and not table.hidden:
            reader = partial(read_list, table, layout) if layout else partial(read_matrices, table)
            if reader(options, changeovers):
                used.append(table)
        elif table.rows:
            if is_setups and not is_costs:
                hidden.append(table)
            elif not (table.hidden or is_jobs or is_costs):
                _check_unrelated(table, changeovers)
            table.notices.clear()
            table.notice("ignored, as " + ("it is hidden" if table.hidden else "no setups were found in it"))
    if hidden and not used:
        problem = "the only setups are on this hidden sheet; unhide it to use them"
        raise hidden[0].error(problem + hidden[0].way_out)
    return used


def _is_as_written(table: Table, changeovers: Changeovers) -> bool:
    """Whether the table is just what `write` saves: a matrix of all jobs for every machine, in order."""
    names, rows = changeovers.jobs.names, table.rows
    idle = "" if "start" in map(words, names) else "start"
    down = [name for title in changeovers.jobs.titles for name in (title, idle, *names)]
    if table.hidden or {len(row.cells) for row in rows} != {len(names) + 1}:
        return False
    headers = ([name_in(cell) for cell in row.cells[1:]] for row in rows[:: len(names) + 2])
    return [name_in(row.at(0)) for row in rows] == down and all(across == names for across in headers)


def _read_as_written(table: Table, options: Options, changeovers: Changeovers) -> None:
    """By position, so that no name of a job, a machine or the file can mislead."""
    if table.delimiter and changeovers.jobs.times.table.origin != "planner" and mention_in(table.name):
        table.notice("no time is converted; if the file's name gives a unit, give the unit option too")
        table.name = ""
    if NOT_TIMES.search(table.name):
        table.notice("these are read as times, though the name speaks of costs or amounts")
    n = changeovers.idle
    blocks = [table.rows[first : first + n + 2] for first in range(0, len(table.rows), n + 2)]
    times = Times(table, options, (cell for _, *rows in blocks for row in rows for cell in row.cells[1:]))
    for machine, title in enumerate(changeovers.jobs.titles):
        table.header, *rows = blocks[machine]
        changeovers.settle_units(times, dict.fromkeys(range(1, n + 1), (title, machine)), [], rows)
        for (before, row), after in product(zip((n, *range(n)), rows, strict=True), range(n)):
            changeovers.add((machine, before, after), times, row, after + 1)


def _check_unrelated(table: Table, changeovers: Changeovers) -> None:
    """A sheet with numbers beside our machines or families may be setups in a layout that we cannot read."""
    cells = dict.fromkeys(cell for row in table.rows for cell in row.cells)
    if not any(is_time(cell) or isinstance(cell, Unreadable) for cell in cells):
        return
    texts = [cell for cell in cells if cell != "" and not is_time(cell)]
    ours = [cell for cell in texts if changeovers.is_family(cell) or changeovers.machine(cell) is not None]
    titled = SETUPS.search(table.name) or changeovers.machine(table.name) is not None
    numbers = max(sum(map(is_time, row.cells)) for row in table.rows)
    is_table = numbers > 1 or len(paired_names(table)) > 1 or any(map(changeovers.knows, texts))
    if ours or (titled and is_table):
        what = f"it names {listed(map(shown, ours), 3)}" if ours else "it seems to hold setups"
        raise table.error(f"{what}, but has {NO_SETUPS}{table.way_out}")
