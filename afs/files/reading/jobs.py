"""Read the jobs table."""

import math
from dataclasses import dataclass
from datetime import timedelta

from afs.files.cells.names import folded, name_in
from afs.files.cells.options import Options
from afs.files.cells.table import Row, Table, letters, listed, shown
from afs.files.cells.times import NOTHING, Times, readings
from afs.files.reading.due_dates import read_due
from afs.files.reading.header import (
    JOB_TITLES,
    Columns,
    body,
    common_unit,
    find_header,
    is_titled,
    machine_in,
)
from afs.files.reading.totals import job_rows
from afs.instance import MAX_JOBS, check_size


@dataclass(frozen=True)
class Jobs:
    names: list[str]
    families: list[str]  # "" for none
    machines: list[str]  # the part machines
    titles: list[str]  # of the columns of the part machines, transport and assembly; "" for none
    parts: list[list[float]]
    transport: list[float]
    assembly: list[float]
    due: list[float]
    unit: timedelta | None


def holds_jobs(table: Table, options: Options) -> bool:
    columns = find_header(table, JOB_TITLES, options)[1]
    return "job" in columns and len(columns) > 2


def read_jobs(table: Table, options: Options) -> Jobs:
    if not table.rows:
        raise table.error("it is empty")
    header, columns = find_header(table, JOB_TITLES, options)
    required = ["job", "part", "assembly", *(role for role in options.columns if role in JOB_TITLES)]
    rows = body(table, header, columns, required, options)
    machines = _machines(table, header, columns, options)
    job, transport, assembly, due, family = (
        columns[role][0] if role in columns else None
        for role in ("job", "transport", "assembly", "due", "family")
    )
    assert job is not None
    timed = [*columns["part"], *columns.get("transport", []), *columns["assembly"]]
    numeric = timed + [c for c in columns.get("due", []) if any(readings(row.at(c)) for row in rows[:50])]
    unit = common_unit(table, header, numeric, options.unit)
    times = Times(table, options, (row.at(column) for row in table.rows for column in numeric))

    if len(rows) > 2 * MAX_JOBS:  # no number of totals rows explains these, so parse none of them
        _check_size(table, len(rows), len(machines))
    rows = job_rows(times, rows, job, timed)
    if not rows:
        raise table.error("there are no jobs below the header", header)
    _check_size(table, len(rows), len(machines))
    names = _names(table, rows, job)
    work = [[times.time(row, column) for column in (*columns["part"], transport, assembly)] for row in rows]
    for row, (*_, assembling) in zip(rows, work, strict=True):
        if assembling is None and row.at(assembly) == "":
            raise table.error("the assembly time is missing; write 0 if there is none", row, assembly)
    if due is None:
        table.notice("there is no column 'due', so no job can be late")
    return Jobs(
        names=names,
        families=["" if row.at(family) in NOTHING else name_in(table.value(row, family)) for row in rows],
        machines=machines,
        titles=[str(header.at(column)) for column in (*columns["part"], transport, assembly)],
        parts=[[time or 0.0 for time in row[:-2]] for row in work],
        transport=[row[-2] or 0.0 for row in work],
        assembly=[row[-1] or 0.0 for row in work],
        due=[math.inf] * len(rows) if due is None else read_due(times, rows, due),
        unit=unit,
    )


def _check_size(table: Table, n: int, m: int) -> None:
    try:
        check_size(n, m)
    except ValueError as error:
        raise table.error(str(error)) from None


def _machines(table: Table, header: Row, columns: Columns, options: Options) -> list[str]:
    for title in options.columns.get("part", []):
        if not any(is_titled(cell, title) for cell in header.cells):
            known = listed(shown(header.at(column)) for column in header.filled())
            raise table.error(f"there is no column {title!r} among {known}", header)
    seen: dict[str, int] = {}
    for column in columns["part"]:
        title = str(header.at(column))
        name = machine_in(title)
        key = name if title.startswith("part:") else folded(name)
        if seen.setdefault(key, column) != column:
            raise table.error(f"column {letters(seen[key])} is for this machine already", header, column)
    return [machine_in(header.at(column)) for column in columns["part"]]


def _names(table: Table, rows: list[Row], column: int) -> list[str]:
    first_row: dict[str, int] = {}
    for row in rows:
        name = name_in(table.value(row, column))
        if first_row.setdefault(name, row.number) != row.number:
            raise table.error(
                f"job {shown(name)} is repeated; it is in row {first_row[name]} too", row, column
            )
    return list(first_row)
