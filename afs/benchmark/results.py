"""Read the results of any program, and time its sequences ourselves."""

import re
import unicodedata
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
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

COLUMNS = ("instance", "algorithm", "seed", "sequence")
CLAIMS = ("flowtime", "tardiness")  # optional, and only compared with ours
REMARK = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$)")  # but not a spreadsheet's error, such as #REF!


class Entry(NamedTuple):
    instance: str
    algorithm: str
    seed: int
    sequence: NDArray[np.int16]
    place: str
    claims: list[Any]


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
            points.append((*entry[:3], *point, " ".join(map(str, entry.sequence.tolist())), entry.place))
            if any(map(_disagrees, entry.claims, point)):
                disputed.append(f"{entry.place}: the sequence gives F = {point[0]} and T = {point[1]}")
    spellings = defaultdict(set)
    for name in {str(point[1]) for point in points}:
        spellings[folded(name)].add(name)
    for alike in (sorted(names) for names in spellings.values() if len(names) > 1):
        warnings.warn(f"{listed(map(shown, alike))} are scored as different algorithms", ShopFileWarning, 2)
    if disputed:
        more = f", and so for {len(disputed) - 1:,} more rows" * (len(disputed) > 1)
        warnings.warn(f"{disputed[0]}, not what the row says{more}; ours are used", ShopFileWarning, 2)
    return pd.DataFrame(points, columns=[*COLUMNS[:3], *CLAIMS, "sequence", "place"])


def _entries(path: FilePath, encoding: str | None) -> list[Entry]:
    tables = [table for table in load_tables(path, encoding) if not table.hidden]
    for table in tables:
        table.header = max(table.rows, key=_known_titles, default=None)  # sorting may have moved it down
    headed = [table for table in tables if table.header and _known_titles(table.header) > 1]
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
    return len({words(cell) for cell in row.cells if len(str(cell)) < 20} & set(COLUMNS))


def _rows(table: Table) -> Iterator[Entry]:
    header = table.header or Row(0, [])
    titles = list(map(words, header.cells))
    for name in COLUMNS:
        if titles.count(name) != 1:
            problem = f"{titles.count(name) or 'no'} columns are called {name!r}"
            raise table.error(f"{problem}; the header has {listed(map(shown, header.cells))}", header)
    columns = [titles.index(name) for name in COLUMNS]
    claims = [titles.index(name) if name in titles else None for name in CLAIMS]
    for row in table.rows:
        first = str(row.at(columns[0])).lower()
        title = row.number < header.number and not re.match(r"benchmark-\S+$", first)
        remark = REMARK.match(str(row.at(0))) and (columns[0] == 0 or row.at(columns[3]) == "")
        if title or remark or _known_titles(row) == len(COLUMNS):  # joined files repeat it
            continue
        if any(cell != "" for cell in row.cells[len(titles) :]):
            raise table.error("there are more cells than titles; separate jobs by spaces", row, len(titles))
        values: list[Any] = []
        for name, column, read in zip(COLUMNS, columns, (_instance, _algorithm, _seed, None), strict=True):
            if not (text := name_in(table.value(row, column))):
                raise table.error(f"the {name} is missing", row, column)
            try:
                values.append(read(text) if read else _sequence(text, size_of(values[0])[0]))
            except ValueError as error:
                raise table.error(str(error), row, column) from None
        instance, algorithm, seed, sequence = values
        yield Entry(instance, algorithm, seed, sequence, table.place(row), list(map(row.at, claims)))


def _instance(text: str) -> str:
    name = re.sub("[\u2010-\u2015\u2212]", "-", text.lower()).replace("×", "x").removesuffix(".txt")
    return reference(name).instance


def _algorithm(text: str) -> str:
    """One spelling of a name, where typing or a spreadsheet's autocorrection has made several."""
    return " ".join(unicodedata.normalize("NFC", text).split()).translate(str.maketrans("‘’“”–—", "''\"\"--"))


def _seed(text: str) -> int:
    if whole := re.fullmatch(r"'?([+-]?\d{1,40})([.,]00?)?", text):
        return int(whole[1])
    # From 1E+11 on a spreadsheet rounds what it saves, and may have made one seed of two.
    if (
        "e" in text.lower()
        and (value := min(readings(text).values(), default=0.5)) % 1 == 0
        and abs(value) < 1e11
    ):
        return int(value)
    raise ValueError(f"{shown(text)} is not a whole number with all its digits")


def _sequence(text: str, n: int) -> NDArray[np.int16]:
    jobs = re.sub(r"[,;]", " ", text.strip("'[]()")).split()
    if wrong := next((job for job in jobs if not re.fullmatch(r"\d{1,9}(\.0*)?", job)), None):
        raise ValueError(f"{shown(wrong)} is not the number of a job")
    numbers = [int(job.partition(".")[0]) for job in jobs]
    if len(numbers) != n:
        raise ValueError(f"the sequence has {len(numbers):,} jobs, and this instance has {n}")
    if sorted(numbers) == list(range(1, n + 1)):
        raise ValueError(f"the jobs run from 1 to {n}; number them from 0")
    return check_sequence(numbers, n, "the sequence")


def _disagrees(claim: Any, value: int) -> bool:
    return claim != "" and value not in readings(claim).values()
