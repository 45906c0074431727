"""Read a shop from CSV files or a workbook."""

import os
import warnings
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

from afs.files.cells.delimited import load_csv
from afs.files.cells.names import folded
from afs.files.cells.options import Options, as_columns, as_start, as_unit
from afs.files.cells.table import FilePath, ShopFileError, ShopFileWarning, Table, listed
from afs.files.cells.workbook import load_workbook
from afs.files.reading.changeovers import Changeovers
from afs.files.reading.jobs import holds_jobs, read_jobs
from afs.files.reading.setup_list import holds_list, read_list
from afs.files.reading.setup_matrices import holds_matrix, read_matrices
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
) -> Instance:
    """Read a shop from a jobs table (CSV) or a workbook (.xlsx). docs/shop-files.md gives the formats.

    Args:
        setups: one file of setups, or several. They take the place of any in the workbook.
        columns: your titles, as in `{"job": "Order", "part": ["Saw", "Mill"]}`. The other roles are
            transport, assembly, due and family, and for setups machine, from, to and time.
        sheet: the sheet with the jobs, where several could be.
        start: the moment of time 0, such as "2026-03-02 06:00", if due dates are dates.
        unit: what a time counts: "seconds", "minutes", "hours" or "days". For dates and durations.
        day_first: whether 03/04/2026 is in April, where no other date tells.
        decimal: "." or ",", where no other number tells what 1.234 is.
        encoding: of CSV files that are neither Unicode nor Windows-1252.

    What is wrong or ambiguous raises `ShopFileError`. What is ignored or assumed gives a `ShopFileWarning`.
    """
    options = Options(
        as_columns(columns), sheet, as_start(start), as_unit(unit), day_first, decimal, encoding
    )
    setup_paths = [setups] if isinstance(setups, str | os.PathLike) else list(setups or [])
    tables = _load(Path(path), options)
    setup_files = [_load(Path(setup_path), options) for setup_path in setup_paths]
    shop, notices = build_shop(Path(path).stem, tables, setup_files, options)
    for notice in notices:  # only now, so that a faulty file gets its one error and nothing else
        warnings.warn(notice, ShopFileWarning, stacklevel=2)
    return shop


def build_shop(
    name: str, tables: list[Table], setup_files: list[list[Table]], options: Options
) -> tuple[Instance, list[str]]:
    """The shop in the tables of a main file and of any setup files, and the notices about them."""
    main = _jobs_table(tables, options)
    jobs = read_jobs(main, options)
    changeovers = Changeovers(jobs)
    others = [table for table in tables if table is not main and table.rows]
    used = _read_setups([] if setup_files else others, options, changeovers)
    for file in setup_files:
        found = _read_setups(file, options, changeovers, insist=len(file) == 1)
        if not found:
            raise ShopFileError(f"{file[0].file}: none of its sheets holds setups")
        used += found
        others += [table for table in file if table.rows]

    notices = [notice for table in (main, *used) for notice in table.notices]
    sources = {table.source for table in (main, *used)}
    reason = "the setups come from elsewhere" if setup_files else "no setups were found in it"
    notices += [f"{table.source}: ignored, as {reason}" for table in others if table.source not in sources]
    setups = None
    if used:
        setups, missing = changeovers.expand()
        where = used[0].source if len(used) == 1 else "setups"
        notices += [f"{where}: {missing}"] if missing else []
        if unused := changeovers.unused_families():
            notices.append(f"{where}: no setup names the family {listed(map(repr, unused))}")
    try:
        shop = Instance(
            jobs.parts,
            jobs.transport,
            jobs.assembly,
            jobs.due,
            *(() if setups is None else (setups[:-2], setups[-2], setups[-1])),
            jobs=jobs.names,
            machines=jobs.machines,
            name=name,
        )
    except ValueError as error:
        raise main.error(str(error)) from None
    return shop, notices


def _load(path: Path, options: Options) -> list[Table]:
    """Go by the content, since files get renamed."""
    try:
        if path.is_file():  # a pipe can be read only once
            with path.open("rb") as file:
                magic = file.read(4)
            if magic == b"PK\x03\x04":
                return load_workbook(path)
            if magic == b"\xd0\xcf\x11\xe0":
                raise ShopFileError(f"{path}: this is an old .xls file or has a password; save it as .xlsx")
        return [load_csv(path, options.encoding)]
    except OSError as error:
        raise ShopFileError(f"{path}: cannot be read: {error.strerror or error}") from error


def _jobs_table(tables: list[Table], options: Options) -> Table:
    if options.sheet is None and len(tables) == 1:
        return tables[0]
    named = [table for table in tables if folded(table.name) == folded(options.sheet or "jobs")]
    if named and not named[0].delimiter:
        return named[0]
    if options.sheet is not None:
        sheets = listed(repr(table.name) for table in tables if not table.delimiter) or "none"
        raise ShopFileError(f"{tables[0].file}: there is no sheet {options.sheet!r}; it has {sheets}")
    candidates = [table for table in tables if holds_jobs(table, options)]
    if len(candidates) > 1:
        sheets = listed(repr(table.name) for table in candidates)
        raise ShopFileError(f"{tables[0].file}: the sheets {sheets} all hold jobs; give the sheet option")
    # With no candidate, reading the first sheet in use says which column it lacks.
    return next(iter(candidates or [table for table in tables if table.rows] or tables))


def _read_setups(
    tables: list[Table], options: Options, changeovers: Changeovers, insist: bool = False
) -> list[Table]:
    """Read the tables that hold setups, and return them."""
    used = []
    for table in tables:
        if holds_list(table, options, changeovers):
            read_list(table, options, changeovers)
        elif insist or holds_matrix(table, changeovers):
            read_matrices(table, options, changeovers)
        else:
            continue
        used.append(table)
    return used
