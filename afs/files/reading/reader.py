"""Read a shop from CSV files or a workbook."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from afs.files.cells.loading import load_tables
from afs.files.cells.names import folded
from afs.files.cells.options import Options, as_calendar, as_columns, as_unit
from afs.files.cells.table import FilePath, ShopFileError, ShopFileWarning, Table, listed
from afs.files.cells.times import is_time
from afs.files.reading.changeovers import Changeovers
from afs.files.reading.jobs import holds_jobs, read_jobs
from afs.files.reading.setup_tables import paired_names, read_setups
from afs.files.reading.spares import check_spares
from afs.files.reading.summary import far_due_dates
from afs.instance import Instance


def read(
    path: FilePath,
    setups: FilePath | Sequence[FilePath] | None = None,
    *,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    sheet: str | None = None,
    start: str | date | None = None,
    unit: str | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    hours: str | Sequence[str] | None = None,
    closed: str | date | Sequence[str | date] | None = None,
    per_piece: bool = False,
    ignore_sheets: str | Sequence[str] = (),
    setup_rows: str | None = None,
) -> Instance:
    """Read a shop from a jobs table (CSV) or a workbook. docs/shop-files.md gives the formats.

    Args:
        setups: one file of setups, or several. They take the place of any in the workbook.
        columns: your titles, as in `{"job": "Order", "part": ["Saw", "Mill"]}`. The other roles are
            transport, assembly, due, family and quantity, and for setups machine, from, to and time.
        sheet: the sheet with the jobs, where several could be.
        start: the moment of time 0, such as "2026-03-02 06:00", if due dates are dates.
        unit: what a time counts: "seconds", "minutes", "hours" or "days". Other units are converted to it.
        day_first: whether 03/04/2026 is in April, where no other date tells.
        decimal: "." or ",", where no other number tells what 1.234 is.
        encoding: of CSV files that are neither Unicode nor Windows-1252.
        hours: the shifts, such as ["Mon-Fri 07:00-12:00", "Mon-Fri 13:00-16:00"]. Times then count work.
        closed: days without work, such as ["2026-04-06", "2026-08-03..2026-08-14"].
        per_piece: multiply each job's times, but not its setups, by its quantity.
        ignore_sheets: sheets to plan without.
        setup_rows: "from" or "to", where a matrix leaves open whether a row is the job before or after.

    What is wrong or ambiguous raises `ShopFileError`. What is ignored or assumed gives a `ShopFileWarning`.
    """
    time_unit = as_unit(unit)
    options = Options(
        columns=as_columns(columns),
        sheet=sheet,
        calendar=as_calendar(start, time_unit, hours, closed),
        unit=time_unit,
        day_first=day_first,
        decimal=decimal,
        per_piece=per_piece,
        ignore_sheets=(ignore_sheets,) if isinstance(ignore_sheets, str) else tuple(ignore_sheets),
        setup_rows=setup_rows,
    )
    setup_paths = [setups] if isinstance(setups, str | os.PathLike) else list(setups or [])
    tables, *setup_files = (load_tables(file, encoding) for file in (path, *setup_paths))
    shop, notices = build_shop(Path(path).stem, tables, setup_files, options)
    for notice in notices:  # only now, so that a faulty file gets its one error and nothing else
        warnings.warn(notice, ShopFileWarning, stacklevel=2)
    return shop


def build_shop(
    name: str, tables: list[Table], setup_files: list[list[Table]], options: Options
) -> tuple[Instance, list[str]]:
    """The shop in the tables of a main file and of any setup files, and the notices about them."""
    tables, *setup_files = _without_ignored([tables, *setup_files], options)
    main = _jobs_table(tables, options)
    others = [table for table in tables if table is not main and table.rows]
    offered = others
    if setup_files:  # the workbook of the jobs may be among them
        offered = [table for table in chain(*setup_files) if table.delimiter or table.source != main.source]
    corners = {str(row.at(0)) for table in offered for row in table.rows}
    jobs = read_jobs(main, options, set().union(*map(paired_names, offered)), corners)
    changeovers = Changeovers(jobs)
    used = read_setups(offered, options, changeovers, [file[0] for file in setup_files if len(file) == 1])
    for file in setup_files:
        if not used or not any(table in used or table.notices for table in file):
            raise ShopFileError("; ".join([f"{file[0].file}: it holds no setup times", *file[0].notices]))
    jobs.times.convert_to(jobs.times.unit, changeovers.units)  # the setups may be the first to state one
    check_spares(changeovers)

    sources = {table.source for table in offered}
    notices = [notice for table in (main, *offered) for notice in table.notices]
    for table in others:
        if table.source not in sources:
            notices.append(f"{table.source}: ignored, as the setups come from elsewhere")
    stage_setups: tuple[Any, ...] = ()
    if used:
        setups, missing = changeovers.expand()
        stage_setups = setups[:-2], setups[-2], setups[-1]
        if missing:
            notices.append(f"{used[0].source if len(used) == 1 else 'setups'}: {'; '.join(missing)}")
    work = np.nan_to_num(np.array(jobs.work, float))
    try:
        shop = Instance(
            work[:, :-2],
            work[:, -2],
            work[:, -1],
            jobs.due,
            *stage_setups,
            jobs=jobs.names,
            machines=jobs.machines,
            name=name,
            skips=~changeovers.visits[:, :-2],
            families=jobs.families,
            unit=jobs.times.unit,
            calendar=replace(options.calendar, due_dates=jobs.due_dates) if options.calendar else None,
            clock_fractions=True,
        )
        notices += [f"{main.source}: {remark}" for remark in far_due_dates(shop)]
    except ValueError as error:
        raise main.error(str(error)) from None
    return shop, notices


def _sheet_called(name: str, tables: list[Table]) -> Table:
    sheets = {folded(table.name): table for table in reversed(tables) if not table.delimiter}
    if folded(name) not in sheets:
        known = listed(repr(table.name) for table in tables if not table.delimiter) or "none"
        raise ShopFileError(f"{tables[0].file}: there is no sheet {name!r}; it has {known}")
    return sheets[folded(name)]


def _without_ignored(files: list[list[Table]], options: Options) -> list[list[Table]]:
    ignored = {folded(_sheet_called(name, list(chain(*files))).name) for name in options.ignore_sheets}
    kept = []
    for file in files:
        kept.append([table for table in file if table.delimiter or folded(table.name) not in ignored])
        if not kept[-1]:
            raise ShopFileError(f"{file[0].file}: all of its sheets are ignored")
    return kept


def _jobs_table(tables: list[Table], options: Options) -> Table:
    if options.sheet is not None:
        return _sheet_called(options.sheet, tables)
    visible = [table for table in tables if not table.hidden]
    candidates = [table for table in visible if folded(table.name) == "jobs"]
    candidates = candidates or [table for table in visible if holds_jobs(table, options)]
    if len(candidates) > 1:
        sheets = listed(repr(table.name) for table in candidates)
        raise ShopFileError(f"{tables[0].file}: the sheets {sheets} all hold jobs; give the sheet option")
    for table in tables:
        if not candidates and holds_jobs(table, options):
            raise table.error("only this hidden sheet holds jobs; to read it, give the sheet option")
    # With no candidate, reading the first sheet with rows of numbers says which columns it lacks.
    numeric = [table for table in visible if sum(sum(map(is_time, row.cells)) > 1 for row in table.rows) > 1]
    return (candidates or numeric or [table for table in visible if table.rows] or tables)[0]
