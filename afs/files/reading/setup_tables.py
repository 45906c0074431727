"""Decide which of the other sheets and files hold setups, and read them."""

from collections import Counter
from itertools import zip_longest

from afs.files.cells.names import folded, name_in
from afs.files.cells.options import Options
from afs.files.cells.table import Table, Unreadable, listed, shown
from afs.files.cells.times import is_time
from afs.files.reading.changeovers import Changeovers
from afs.files.reading.jobs import holds_jobs
from afs.files.reading.setup_list import find_list, read_list
from afs.files.reading.setup_matrices import holds_matrix, read_matrices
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
        is_jobs = table not in named and _holds_other_jobs(table, options, changeovers)
        layout = None if is_jobs else find_list(table, options, changeovers)
        is_setups = layout or table in named or (not is_jobs and holds_matrix(table, changeovers))
        if is_setups and not table.hidden:
            if layout:
                held_times = read_list(table, layout, options, changeovers)
            else:
                held_times = read_matrices(table, options, changeovers)
            if held_times:
                used.append(table)
        elif table.rows:
            is_costs = NOT_TIMES.search(table.name) and not TIMES.search(table.name)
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


def _holds_other_jobs(table: Table, options: Options, changeovers: Changeovers) -> bool:
    """Another week's jobs may have our names, and columns named after our machines, as setups do."""
    titles = table.rows[0].cells[1:] if table.rows else []
    is_matrix = list(map(name_in, titles)) == changeovers.jobs.names  # of jobs called "job" and "due"
    return holds_jobs(table, options) and not is_matrix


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
        forms = "a table of machine, from, to and time, nor a matrix, of the jobs table's jobs or families"
        raise table.error(f"{what}, but is neither {forms}{table.way_out}")
