"""Read the jobs table: each job's name, family, times and due date."""

import math
from collections.abc import Set
from dataclasses import dataclass
from datetime import date, timedelta

from afs.files.cells.names import folded, name_in, words
from afs.files.cells.options import Options
from afs.files.cells.table import Row, Table, shown
from afs.files.cells.times import NOTHING, Times, is_time
from afs.files.reading.asking import NEEDED, SHAPE, check_columns
from afs.files.reading.due_dates import read_due
from afs.files.reading.header import Columns, body, find_header, free_columns, note_ignored
from afs.files.reading.part_columns import item_numbers, machine_names, origin_of, part_columns, setup_columns
from afs.files.reading.stated_units import Column, check_footnotes, read_unit_columns, state_units
from afs.files.reading.totals import job_rows, split_off_notes, without_unused
from afs.files.reading.vocabulary import FAMILY
from afs.instance import MAX_JOBS, check_size
from afs.shifts import UNIT_NAMES

TITLES = {
    "job": ("job", "jobs", "job name", "job id", "job no", "job nr", "job number", "job code"),
    "part": (),  # any that starts with "part"
    "transport": ("transport", "transport time"),
    "assembly": ("assembly", "assembly time"),
    "due": ("due", "due date", "duedate"),
    "family": ("family",),
}
QUANTITY_TITLES = (
    *("quantity", "qty", "order quantity", "order qty", "quantity ordered", "qty ordered", "pieces", "pcs"),
    *("lot size", "batch size", "part quantity", "part qty", "menge", "anzahl", "stückzahl", "stück"),
    *("quantité", "qté", "cantidad", "quantità", "quantidade", "aantal", "ilość", "antal"),
)
Body = tuple[list[Row], list[Row], Columns]  # the rows below the header, the footnotes, and the titled roles


@dataclass(frozen=True)
class Jobs:
    times: Times  # which knows the table and its units
    names: list[str]
    families: list[str]  # "" for none
    machines: list[str]  # the part machines
    titles: list[str]  # of the columns of the part machines, transport and assembly; "" for none
    work: list[list[float | None]]  # by job, in the order of `titles`; None for an empty cell
    due: list[float]
    due_dates: dict[str, date]  # by job, where the file gives dates
    converted_from: timedelta | None  # the unit of all part columns, if it is not the shop's


def holds_jobs(table: Table, options: Options) -> bool:
    columns = find_header(table, TITLES, options)[1]
    return "job" in columns and len(columns) > 2


def read_jobs(table: Table, options: Options, paired: Set[str], corners: Set[str]) -> Jobs:
    """Read a jobs table, with two hints from the other tables, which may hold its setups.

    `paired` are the names between which those give values, and tell which column holds the families.
    `corners` are the first cells of their rows, where `write` repeats the title of every machine.
    """
    rows, notes, columns = _layout(table, options, paired, corners)
    header, (job,), (assembly,) = table.header, columns["job"], columns["assembly"]
    machines = machine_names(table, columns["part"])
    timed = [*columns["part"], *columns.get("transport", []), assembly]
    rows = without_unused(table, rows, job, timed)
    if len(rows) > 2 * MAX_JOBS:  # no number of totals rows explains these, so parse none of them
        _check_size(table, len(rows), len(machines))
    times = _times(table, rows, columns, timed, options)
    check_footnotes(times, notes, rows, timed, "work")
    check_footnotes(times, notes, rows, columns.get("due", []), "due")
    rows = job_rows(times, rows, job, timed)
    if not rows:
        raise table.error("there are no jobs below the header", header)
    _check_size(table, len(rows), len(machines))
    if "family" not in options.columns:
        columns["family"] = _family_columns(table, rows, columns, paired)
    note_ignored(table, header, rows, columns)

    names = _names(table, rows, job)
    stages = [*columns["part"], columns.get("transport", [None])[0], assembly]
    titles = [str(header.at(column)) for column in stages]
    work = [_work(times, row, stages, columns.get("quantity", [None])[0]) for row in rows]
    if "due" not in columns:
        table.notice("there is no column 'due', so no job can be late")
    due_times, dates = read_due(times, rows, *columns["due"]) if "due" in columns else ({}, {})
    due = [due_times.get(row.number, math.inf) for row in rows]
    due_dates = {name: dates[number] for name, number in names.items() if number in dates}
    families = _families(table, rows, *columns["family"])
    part_units = set(map(times.stated.get, columns["part"]))
    converted_from = part_units.pop() if len(part_units) == 1 and times.unit not in part_units else None
    return Jobs(times, list(names), families, machines, titles, work, due, due_dates, converted_from)


def _layout(table: Table, options: Options, paired: Set[str], corners: Set[str]) -> Body:
    if not table.rows:
        raise table.error("it is empty")
    titles = TITLES | {"quantity": QUANTITY_TITLES} if options.per_piece else TITLES
    header, columns = find_header(table, titles, options, titles.keys() & NEEDED)
    typed = Row(header.number, list(header.cells))  # before a row of units is added to the titles
    table.origin = origin_of(table, options)
    rows, notes = split_off_notes(table, body(table, header, columns))
    doubts: dict[str, list[str]] = {role: [] for role in titles}
    if "part" not in options.columns:
        columns["part"], doubts["part"] = part_columns(table, rows[:200], columns, corners)
    if "assembly" not in options.columns:
        doubts["assembly"] = item_numbers(header, rows[:200], columns)
    doubts["part"] += setup_columns(header, rows, columns, paired)
    check_columns(table, (typed, columns), options, doubts)
    if "job" not in options.columns:
        columns["job"] = [_job_column(header, rows, columns["job"][0])]
    return rows, notes, columns


def _job_column(header: Row, rows: list[Row], plainest: int) -> int:
    """Where "job name" repeats and "job no" does not, the number names the job."""
    for column in (plainest, *header.filled()):
        names = [row.at(column) for row in rows if row.at(column) != ""]
        if words(header.at(column)) in TITLES["job"] and 0 < len(names) == len(set(names)):
            return column
    return plainest


def _work(times: Times, row: Row, stages: list[int | None], quantity: int | None) -> list[float | None]:
    work = [times.time(row, column) for column in stages]
    if row.at(stages[-1]) == "":
        advice = "write 0 if there is none, or if the row is a heading, delete it"
        raise times.table.error(f"the assembly time is missing; {advice}", row, stages[-1])
    if quantity is None:
        return work
    pieces = -1 if row.at(quantity) in NOTHING else times.plain(row, quantity)
    if not 0 <= pieces < 1e15:
        raise times.table.error("the quantity must be a number that is not negative", row, quantity)
    return [None if time is None else float(f"{time * pieces:.15g}") for time in work]


def _times(table: Table, rows: list[Row], columns: Columns, timed: list[int], options: Options) -> Times:
    """A reader of the table's times that knows the unit of each column, and that of the shop."""
    header = table.header
    due = [c for c in columns.get("due", []) if any(is_time(row.at(c)) for row in rows[:50])]
    numeric = timed + due + columns.get("quantity", [])
    times = Times(table, options, (row.at(column) for row in table.rows for column in numeric))
    described = {c: Column(str(header.at(c)), "work", str(header.at(c))) for c in timed}
    described |= {column: Column(str(header.at(column)), "due") for column in due}
    columns["unit"] = read_unit_columns(times, header, rows, free_columns(header, columns), timed)
    units = state_units(times, described, rows, [table.rows_above(header)], [])
    if table.origin != "planner" and (len(units) > 1 or times.doubts) and not table.format_units:
        table.notice("no time is converted; if the titles give units, give the unit option too", header)
        times.stated, times.statements, times.doubts, units = {}, {}, [], set()
    times.convert_to(options.unit, units)
    if times.unit and units - {times.unit} and described.keys() - times.stated.keys():
        table.notice(f"times and due dates that state no unit are read as {UNIT_NAMES[times.unit]}")
    return times


def _family_columns(table: Table, rows: list[Row], columns: Columns, paired: Set[str]) -> list[int]:
    """The column whose names the setups use, whatever its title, or else one titled as the family; if any."""
    header, titled = table.header, columns.get("family", [])
    free = free_columns(header, columns)

    def share_in_setups(column: int) -> float:
        names = {folded(name_in(row.at(column))) for row in rows if row.at(column) not in NOTHING}
        likely = FAMILY.search(str(header.at(column)))
        # Short numbers, such as quantities, would be found among the setup times by chance.
        found = [name for name in names & paired if likely or len(name) > 3 or not is_time(name)]
        return len(found) / max(1, len(names))

    if any(map(share_in_setups, titled)):
        return titled
    best = max(columns["job"] + free, key=share_in_setups)
    if best in free and share_in_setups(best) >= 0.5:
        table.notice("this column is read as the family", header, best)
        return [best]
    return titled or [column for column in free if "famil" in words(header.at(column))][:1]


def _families(table: Table, rows: list[Row], column: int | None = None) -> list[str]:
    """Each job's family, as it is first spelled."""
    names = ["" if row.at(column) in NOTHING else name_in(table.value(row, column)) for row in rows]
    spellings = {folded(name): name for name in reversed(names)}
    return [spellings[folded(name)] for name in names]


def _check_size(table: Table, n: int, m: int) -> None:
    try:
        check_size(n, m)
    except ValueError as error:
        raise table.error(str(error)) from None


def _names(table: Table, rows: list[Row], column: int) -> dict[str, int]:
    first_row: dict[str, int] = {}
    for row in rows:
        name = name_in(table.value(row, column))
        if first_row.setdefault(name, row.number) != row.number:
            problem = f"job {shown(name)} is repeated; it is in row {first_row[name]} too"
            advice = "join an order and its line into one name, or put each job's operations into one row"
            raise table.error(f"{problem}. We need {SHAPE}: {advice}", row, column)
    return first_row
