"""Read a table of the job orders that any program found, and compute their objectives ourselves."""

import re
import unicodedata
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from afs import timetable
from afs.benchmark.references import reference
from afs.files.cells.loading import load_tables
from afs.files.cells.names import folded, name_in, words
from afs.files.cells.table import FilePath, Row, ShopFileError, ShopFileWarning, Table, listed, shown
from afs.files.cells.times import readings
from afs.generator import named, size_of
from afs.instance import check_sequence
from afs.wording import counted

COLUMNS = ("instance", "algorithm", "seed", "sequence")
CLAIMS = ("flowtime", "tardiness")  # optional, and only compared with ours
SOME_JOBS = re.compile(r"\D*(\d+\D+){9}")  # the start of a sequence: more numbers than a heading has
REMARK = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$)")  # but not a spreadsheet's error, such as #REF!


class Entry(NamedTuple):
    instance: str
    algorithm: str
    seed: int
    sequence: NDArray[np.int16]
    place: str
    claims: list[Any]  # the flowtime and tardiness that the row states, or ""


def read_results(paths: Iterable[FilePath], encoding: str | None = None) -> pd.DataFrame:
    """A row for each point: instance, algorithm, seed, flowtime, tardiness, sequence, and its place."""
    by_instance = defaultdict(list)
    for path in paths:
        for entry in _entries(path, encoding):
            by_instance[entry.instance].append(entry)
    points, disputed = [], []
    for instance, entries in by_instance.items():
        objectives = timetable.score(named(instance), [entry.sequence for entry in entries]).tolist()
        for entry, point in zip(entries, objectives, strict=True):
            jobs = " ".join(map(str, entry.sequence.tolist()))
            points.append((instance, entry.algorithm, entry.seed, *point, jobs, entry.place))
            if any(map(_disagrees, entry.claims, point)):
                disputed.append(f"{entry.place}: the sequence gives F = {point[0]} and T = {point[1]}")
    table = pd.DataFrame(points, columns=["instance", "algorithm", "seed", *CLAIMS, "sequence", "place"])
    spellings = defaultdict(list)
    for name in sorted(set(table["algorithm"])):
        spellings[folded(name)].append(shown(name))
    for names in spellings.values():
        if len(names) > 1:
            warnings.warn(f"{listed(names)} are scored as different algorithms", ShopFileWarning, 2)
    if disputed:
        more = f", and so for {counted(len(disputed) - 1, 'more row')}" if len(disputed) > 1 else ""
        warnings.warn(f"{disputed[0]}, not what the row says{more}; ours are used", ShopFileWarning, 2)
    return table


def _entries(path: FilePath, encoding: str | None) -> list[Entry]:
    tables = [table for table in load_tables(path, encoding) if not table.hidden]
    for table in tables:
        table.header = max(table.rows, key=_known_titles, default=Row(0, []))  # sorting may have moved it
    headed = [table for table in tables if _known_titles(table.header) > 1]
    if not headed:
        raise ShopFileError(f"{path}: found no header with the columns {', '.join(COLUMNS)}")
    entries = [entry for table in headed for entry in _rows(table)]
    for table in tables:
        if table.rows and table not in headed:
            table.notice("has no header of results, and is left out")
        for notice in table.notices:
            warnings.warn(notice, ShopFileWarning, 2)
    if not entries:
        raise ShopFileError(f"{path}: there are no results below the header")
    return entries


def _known_titles(row: Row) -> int:
    """How many of COLUMNS the row names. Long cells are passed over, since sequences would be slow."""
    return len({words(cell) for cell in row.cells if len(str(cell)) < 20} & set(COLUMNS))


def _columns(table: Table, header: Row) -> dict[str, int]:
    """The column of each title."""
    table.header, titles = header, list(map(words, header.cells))
    for name in COLUMNS:
        if titles.count(name) != 1:
            problem = f"{titles.count(name) or 'no'} columns are called {name!r}"
            raise table.error(f"{problem}; the header has {listed(map(shown, header.cells))}", header)
    return {name: titles.index(name) for name in (*COLUMNS, *CLAIMS) if name in titles}


def _rows(table: Table) -> Iterator[Entry]:
    first, is_sorted = table.header, False
    columns = _columns(table, first)

    def read(row: Row, name: str, parse: Callable[..., Any], *more: Any) -> Any:
        text = name_in(table.value(row, columns[name]))
        if not text:
            raise table.error(f"the {name} is missing", row, columns[name])
        try:
            return parse(text, *more)
        except ValueError as error:
            raise table.error(str(error), row, columns[name]) from None

    for row in table.rows:
        if row.number >= first.number and _known_titles(row) > 2:  # joined files each bring their header
            previous, columns = columns, _columns(table, row)
            if is_sorted and columns != previous:
                raise table.error("the headers differ, and results stand above both; keep one order", row)
            continue
        if _holds_no_result(row, first, columns):
            continue
        is_sorted |= row.number < first.number
        width = len(table.header.cells)
        if any(cell != "" for cell in row.cells[width:]):
            raise table.error("there are more cells than titles; separate jobs by spaces", row, width)
        instance = read(row, "instance", _instance)
        algorithm = read(row, "algorithm", _algorithm)
        seed = read(row, "seed", _seed)
        sequence = read(row, "sequence", _sequence, size_of(instance)[0])
        claims = [row.at(columns.get(name)) for name in CLAIMS]
        yield Entry(instance, algorithm, seed, sequence, table.place(row), claims)


def _holds_no_result(row: Row, header: Row, columns: dict[str, int]) -> bool:
    """Whether the row is a heading above the header, or a remark."""
    instance, sequence = str(row.at(columns["instance"])), str(row.at(columns["sequence"]))
    like_a_result = re.fullmatch(r"(benchmark-|second-\d)\S+", instance.lower()) or SOME_JOBS.match(sequence)
    if row.number < header.number and not like_a_result:
        return True
    # In another first column than the instance's, a result may begin with # too.
    return bool(REMARK.match(str(row.at(0)))) and (columns["instance"] == 0 or not sequence)


def _instance(text: str) -> str:
    name = re.sub("[\u2010-\u2015\u2212]", "-", text.lower()).replace("×", "x").removesuffix(".txt")
    return reference(name).instance


def _algorithm(text: str) -> str:
    """One spelling of a name, where typing or a spreadsheet's autocorrection has made several."""
    return " ".join(unicodedata.normalize("NFC", text).split()).translate(str.maketrans("‘’“”–—", "''\"\"--"))


def _seed(text: str) -> int:
    whole = re.fullmatch(r"'?([+-]?\d{1,40})([.,]00?)?", text)
    if whole:
        return int(whole[1])
    values = readings(text).values()
    # From 1E+11 on a spreadsheet rounds what it saves, and may have made one seed of two.
    if "e" in text.lower() and values and min(values) % 1 == 0 and abs(min(values)) < 1e11:
        return int(min(values))
    raise ValueError(f"{shown(text)} is not a whole number with all its digits")


def _sequence(text: str, n: int) -> NDArray[np.int16]:
    jobs = re.sub(r"[,;]", " ", text.strip("'[]()")).split()
    for job in jobs:
        if not re.fullmatch(r"\d{1,9}(\.0*)?", job):
            raise ValueError(f"{shown(job)} is not the number of a job")
    numbers = [int(job.partition(".")[0]) for job in jobs]
    if len(numbers) != n:
        raise ValueError(f"the sequence has {len(numbers):,} jobs, and this instance has {n}")
    if sorted(numbers) == list(range(1, n + 1)):
        raise ValueError(f"the jobs run from 1 to {n}; number them from 0")
    return check_sequence(numbers, n, "the sequence")


def _disagrees(claim: Any, value: int) -> bool:
    return claim != "" and value not in readings(claim).values()
