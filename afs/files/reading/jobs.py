"""Read the jobs table."""

import math
import re
from collections.abc import Set
from dataclasses import dataclass
from datetime import timedelta
from itertools import filterfalse

from afs.files.cells.names import folded, name_in, words
from afs.files.cells.options import Options
from afs.files.cells.table import Row, Table, letters, listed, shown
from afs.files.cells.times import NOTHING, Times, is_time, readings
from afs.files.cells.units import NAMES, UNITS, split_unit
from afs.files.reading.due_dates import read_due
from afs.files.reading.header import (
    JOB_TITLES,
    QUANTITY_TITLES,
    Columns,
    body,
    find_header,
    is_part,
    is_titled,
    machine_in,
    note_ignored,
)
from afs.files.reading.stated_units import state_units, unit_column
from afs.files.reading.totals import job_rows, without_footnotes, without_unused
from afs.files.reading.vocabulary import FAMILY
from afs.files.reading.written import is_as_written
from afs.instance import MAX_JOBS, check_size


@dataclass(frozen=True)
class Jobs:
    source: str
    names: list[str]
    families: list[str]  # "" for none
    machines: list[str]  # the part machines
    titles: list[str]  # of the columns of the part machines, transport and assembly; "" for none
    parts: list[list[float]]
    skips: list[list[bool]]
    transport: list[float]
    assembly: list[float]
    due: list[float]
    unit: timedelta | None
    part_units: set[timedelta | None]  # as the part columns state them
    with_unit: set[str]  # the titles of the columns that have one stated
    lines: list[Row]  # above the header; what they say of units holds for the whole workbook


def holds_jobs(table: Table, options: Options) -> bool:
    columns = find_header(table, JOB_TITLES, options)[1]
    return "job" in columns and len(columns) > 2


def read_jobs(table: Table, options: Options, paired: Set[str], leading: Set[str]) -> Jobs:
    """`paired` are the names between which other tables give values; `leading` start a row of theirs."""
    if not table.rows:
        raise table.error("it is empty")
    titles = JOB_TITLES | ({"quantity": QUANTITY_TITLES} if options.per_piece else {})
    header, columns = find_header(table, titles, options)
    required = [
        "job",
        "part",
        "assembly",
        *(role for role in titles if role in options.columns or role == "quantity"),
    ]
    written = is_as_written(table, options)
    rows = without_footnotes(table, body(table, header, columns, required, options))
    if "part" not in options.columns:
        columns["part"] = _part_columns(table, header, rows[:200], columns, leading, written)
    machines = _machines(table, header, columns, options, written)
    job, transport, assembly, due, quantity = (
        columns[role][0] if role in columns else None
        for role in ("job", "transport", "assembly", "due", "quantity")
    )
    assert job is not None
    timed = [*columns["part"], *columns.get("transport", []), *columns["assembly"]]
    rows = without_unused(table, rows, job, timed)
    if len(rows) > 2 * MAX_JOBS:  # no number of totals rows explains these, so parse none of them
        _check_size(table, len(rows), len(machines))
    times = _times(table, header, rows, columns, timed, options, written)
    rows = job_rows(times, rows, job, timed)
    if not rows:
        raise table.error("there are no jobs below the header", header)
    _check_size(table, len(rows), len(machines))
    family = _family_column(table, header, rows, columns, paired, "family" in options.columns)
    note_ignored(table, header, rows, columns)
    names = _names(table, rows, job)
    work = [[times.time(row, column) for column in (*columns["part"], transport, assembly)] for row in rows]
    for row, own in zip(rows, work, strict=True):
        if own[-1] is None and row.at(assembly) == "":
            raise table.error("the assembly time is missing; write 0 if there is none", row, assembly)
        if quantity is not None:
            if row.at(quantity) in NOTHING or not 0 <= (pieces := times.plain(row, quantity)) < 1e15:
                raise table.error("the quantity must be a number that is not negative", row, quantity)
            own[:] = [time and float(f"{time * pieces:.15g}") for time in own]
    if due is None:
        table.notice("there is no column 'due', so no job can be late")
    times.unit_column = None  # it speaks of the work
    return Jobs(
        source=table.source,
        names=names,
        families=["" if row.at(family) in NOTHING else name_in(table.value(row, family)) for row in rows],
        machines=machines,
        titles=[str(header.at(column)) for column in (*columns["part"], transport, assembly)],
        parts=[[time or 0.0 for time in row[:-2]] for row in work],
        skips=[[time is None for time in row[:-2]] for row in work],
        transport=[row[-2] or 0.0 for row in work],
        assembly=[row[-1] or 0.0 for row in work],
        due=[math.inf] * len(rows) if due is None else read_due(times, rows, due, written),
        unit=times.unit,
        part_units=set(map(times.stated.get, columns["part"])),
        with_unit={str(header.at(column)) for column in times.stated},
        lines=[row for row in table.rows if row.number < header.number],
    )


def _part_columns(
    table: Table, header: Row, rows: list[Row], columns: Columns, leading: Set[str], written: bool
) -> list[int]:
    """Of the columns that start with "part", those that hold times, and no part's number or weight."""
    cells = {
        c: [row.at(c) for row in rows if row.at(c) not in NOTHING]
        for c in columns["part"] + columns["assembly"]
    }
    longest = {
        c: max((min(readings(cell).values(), default=0) for cell in own), default=0)
        for c, own in cells.items()
    }

    def holds_times(column: int) -> bool:
        title, own = str(header.at(column)), cells[column]
        # Setups as `write` gives them have a matrix for every machine, whatever its name.
        if {title, "transport", "assembly"} <= leading or re.match(r"part:|part \d+$", title.casefold()):
            return True
        if not is_part(title) or not own or split_unit(title)[1]:
            return is_part(title)
        others = [longest[other] for other in columns["part"] if other != column]
        usual = max(longest[columns["assembly"][0]], min(others, default=0))
        bare = folded(title) in ("part", "parts") and bool(others)
        # Part numbers are seldom round, and far larger than times.
        least, codes = max(100, 3 * usual) if bare else max(10_000, 50 * usual), list(map(str, own))
        numbered = all(
            re.fullmatch(r"0\d+", c) or min(readings(c).values(), default=0) >= least for c in codes
        )
        if numbered and (bare or not all(code.endswith("0") for code in codes)):
            return False
        texts = sum(
            isinstance(cell, str) and not is_time(cell) and not readings(cell.split()[0]) for cell in own
        )
        return texts < len(own) / (2 if bare else 1) or (not others and len(own) < 2)

    if written:
        for column in filterfalse(holds_times, columns["part"]):
            remark = "this may hold no times, but is read as a machine; if it is none, rename it"
            table.notice(remark, header, column)
        return columns["part"]
    if found := list(filter(holds_times, columns["part"])):
        return found
    problem = "holds no times; title each machine's column like 'part saw', or name it with the column option"
    raise table.error(f"this {problem}, as part=TITLE", header, columns["part"][0])


def _times(
    table: Table,
    header: Row,
    rows: list[Row],
    columns: Columns,
    timed: list[int],
    options: Options,
    written: bool,
) -> Times:
    """A reader of the table's times that knows the unit of each column, and that of the shop."""
    due = [c for c in columns.get("due", []) if any(is_time(row.at(c)) for row in rows[:50])]
    numeric = timed + due + columns.get("quantity", [])
    times = Times(table, options, (row.at(column) for row in table.rows for column in numeric))
    above = [row for row in table.rows if row.number < header.number]
    state_units(
        times, {c: str(header.at(c)) for c in timed + due}, above, due=due[0] if due else None, jobs=True
    )
    units = set(times.stated.values())
    times.unit_column = unit_column(header, rows, sum(columns.values(), []))
    if times.unit_column is not None:
        columns["unit"] = [times.unit_column]
        units |= {UNITS[unit] for row in rows if (unit := words(row.at(times.unit_column)))}
    if times.unit is None and len(units) > 1:
        either = " and ".join(NAMES[unit] for unit in sorted(units))
        advice = "give the unit option, for the answer and the columns without a unit"
        if not written:
            raise table.error(f"the times are in {either}; {advice}", header)
        table.notice(f"no time is converted; if the titles mean {either}, {advice}", header)
        times.stated, units = {}, set()
    if times.unit and units - {times.unit} and set(timed + due) - set(times.stated):
        table.notice(f"times and due dates that state no unit are read as {NAMES[times.unit]}")
    times.unit = times.unit or next(iter(units), None)
    return times


def _family_column(
    table: Table, header: Row, rows: list[Row], columns: Columns, paired: Set[str], told: bool
) -> int | None:
    """The column whose names the setups use, whatever its title."""
    family = columns.get("family", [None])[0]

    def share(column: int) -> float:
        names = {folded(name_in(row.at(column))) for row in rows if row.at(column) not in NOTHING}
        likely = FAMILY.search(str(header.at(column)))
        # Short numbers, such as quantities, would be found among the setup times by chance.
        found = [name for name in names & paired if likely or len(name) > 3 or not is_time(name)]
        return len(found) / max(1, len(names))

    if told or (family is not None and share(family)):
        return family
    free = set(header.filled()).difference(*columns.values())
    best = max(sorted(free), key=share, default=None)
    if best is None or share(best) < 0.5 or share(best) <= share(columns["job"][0]):
        titled = (column for column in sorted(free) if "famil" in words(header.at(column)))
        best = next(titled, None) if family is None else family
    if best is not None and best != family:
        columns["family"] = [best]
        table.notice("this column is read as the family", header, best)
    return best


def _check_size(table: Table, n: int, m: int) -> None:
    try:
        check_size(n, m)
    except ValueError as error:
        raise table.error(str(error)) from None


def _machines(table: Table, header: Row, columns: Columns, options: Options, written: bool) -> list[str]:
    for title in options.columns.get("part", []):
        if not any(is_titled(cell, title) for cell in header.cells):
            known = listed(shown(header.at(column)) for column in header.filled())
            raise table.error(f"there is no column {title!r} among {known}", header)
    seen: dict[str, int] = {}
    for column in columns["part"]:
        title = str(header.at(column))
        name = machine_in(title, written)
        key = name if title.startswith("part:") else folded(name)
        if seen.setdefault(key, column) != column:
            raise table.error(f"column {letters(seen[key])} is for this machine already", header, column)
    return [machine_in(header.at(column), written) for column in columns["part"]]


def _names(table: Table, rows: list[Row], column: int) -> list[str]:
    first_row: dict[str, int] = {}
    for row in rows:
        name = name_in(table.value(row, column))
        if first_row.setdefault(name, row.number) != row.number:
            raise table.error(
                f"job {shown(name)} is repeated; it is in row {first_row[name]} too", row, column
            )
    return list(first_row)
