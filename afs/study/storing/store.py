"""Finished runs as two CSV tables: runs.csv with a row for each run, and fronts.csv with one for each point.

A run counts only if its checksum matches its row and its points. So a write may be cut anywhere, and readers
need no lock. Writers must hold the study's lock. The order of lines, and how a program saved them, is free.
"""

import os
import zlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence, Sized
from contextlib import suppress
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afs.atomic import replace_file
from afs.study.errors import StudyError
from afs.study.running.runs import KEY_LENGTH, Outcome, Run, checksum_of, unspell
from afs.study.storing.saved import lines_of, number, same_code

FORMAT = "1"
IDENTITY = ("instance", "checksum", "algorithm", "fingerprint", "parameters", "seed", "budget")
SPENT = ("evaluations", "iterations", "seconds", "cpu_seconds")
COLUMNS = ("format", "run", *IDENTITY, *SPENT, "crc")
POINT_COLUMNS = ("run", "flowtime", "tardiness")
RUNS_HEADER, FRONTS_HEADER = (",".join(columns) + "\n" for columns in (COLUMNS, POINT_COLUMNS))


class Store:
    """The runs in a folder, read once. `rows` holds the cells of each sound run, by its key."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.runs_path, self.fronts_path = folder / "runs.csv", folder / "fronts.csv"
        self.rows: dict[str, dict[str, str]] = {}
        self.damaged: list[str] = []  # lines that belong to no whole run
        self.damage: list[str] = []  # what is wrong with rows, a sentence for each cause
        self.strays: list[str] = []  # the same of points without a row, which a write under way leaves too
        self._points: dict[str, str] = {}  # a run's lines of fronts.csv
        # Rows first: a run's points are on disk before its row is.
        lines = read_lines(self.runs_path, COLUMNS)
        point_lines = read_lines(self.fronts_path, POINT_COLUMNS)
        points_of: dict[str, list[str]] = defaultdict(list)
        for key, group in groupby(point_lines, lambda line: line[:KEY_LENGTH]):
            points_of[key] += group
        unsound = []
        for place, line in enumerate(lines, 1):
            if line and not self._take(line, points_of):
                check_format(line.partition(",")[0], f"{self.runs_path}, line {place}")
                unsound.append((place, line))
        unused = {key: group for key, group in points_of.items() if key and key not in self.rows}
        self._explain(unsound, unused)

    def _take(self, line: str, points_of: Mapping[str, list[str]]) -> bool:
        """Keep the run of this line of runs.csv if it matches its checksum, and say whether it does."""
        cells = line.split(",")
        if len(cells) != len(COLUMNS) or cells[1] not in points_of:
            return False
        key, row = cells[1], dict(zip(COLUMNS, cells, strict=True))
        points = "\n".join(points_of[key]) + "\n"
        if row["crc"] != _crc(row, points):
            try:
                row, points = _as_written(row, points_of[key])
            except ValueError:
                return False
            crc = _crc(row, points)
            if not same_code(row["crc"], crc):
                return False
            row["crc"] = crc
        if row["format"] != FORMAT:
            return False
        self.rows[key], self._points[key] = row, points
        return True

    def _explain(self, unsound: Sequence[tuple[int, str]], unused: Mapping[str, list[str]]) -> None:
        """Note the damage, from the numbered rows and the points by key that make no whole run."""
        places, claimed = defaultdict(list), set()
        for place, line in unsound:
            cells = line.split(",")
            claimed.update(cells[1:2])
            if len(cells) != len(COLUMNS):
                cause = f"cut short, or not of {len(COLUMNS)} cells"
            elif cells[1] in unused or cells[1] in self.rows:
                cause = "no match with the checksum, so the row or its points were changed or cut"
            else:
                cause = "no points in fronts.csv" if self.fronts_path.exists() else "fronts.csv is missing"
            places[cause].append(place)
        for cause, found in places.items():
            self.damage.append(f"{self.runs_path}, line {found[0]}{and_more(found)}: {cause}")
        lost = [key for key in unused if key not in claimed]
        if lost:
            cause = "rows were removed, or a write was cut" if self.runs_path.exists() else "it is missing"
            which = f"{self.fronts_path}: run {lost[0]!r}{and_more(lost)}"
            self.strays = [f"{which}: no row in runs.csv; {cause}"]
        self.damaged = [line for _, line in unsound] + [line for group in unused.values() for line in group]

    def missing(self, runs: Iterable[Run]) -> list[Run]:
        """The distinct runs that it does not hold."""
        return list({run.key: run for run in runs if run.key not in self.rows}.values())

    def cpu_seconds(self, key: str) -> float:
        return float(self.rows[key]["cpu_seconds"])

    def front(self, key: str) -> NDArray[Any]:
        numbers = self._points[key].replace(f"{key},", "").replace(",", " ")
        decimal = "." in numbers or "e" in numbers
        return np.array(numbers.split(), np.float64 if decimal else np.int64).reshape(-1, 2)

    def run(self, key: str) -> Run:
        row = self.rows[key]
        budget, parameters = unspell(row["budget"]), unspell(row["parameters"])
        return Run(row["instance"], row["algorithm"], int(row["seed"]), **budget, parameters=parameters)

    def add(self, run: Run, outcome: Outcome) -> None:
        """Append one run. Call `rewrite` before the first, so that no torn line is built upon."""
        row = {
            "format": FORMAT,
            "run": run.key,
            **run.identity,
            "evaluations": str(outcome.evaluations),
            "iterations": str(outcome.iterations),
            "seconds": f"{outcome.seconds:.4g}",
            "cpu_seconds": f"{outcome.cpu_seconds:.4g}",
        }
        values = ([number(str(value)) for value in point] for point in outcome.objectives.tolist())
        points = "".join(f"{run.key},{flowtime},{tardiness}\n" for flowtime, tardiness in values)
        row["crc"] = _crc(row, points)
        _append(self.fronts_path, points)
        _append(self.runs_path, _line(row))
        self.rows[run.key], self._points[run.key] = row, points

    def adopt(self, other: "Store", keys: Iterable[str]) -> None:
        """Take runs from another store. `rewrite` saves them."""
        for key in keys:
            self.rows[key], self._points[key] = other.rows[key], other._points[key]

    def set_aside(self, fingerprints: Collection[str]) -> None:
        """Move the runs of these functions to stale.txt. `rewrite` saves the others."""
        keys = [key for key, row in self.rows.items() if row["fingerprint"] in fingerprints]
        if keys:
            lines = (_line(self.rows.pop(key)) + self._points.pop(key) for key in keys)
            _append(self.folder / "stale.txt", "".join(lines))

    def rewrite(self) -> None:
        """Write both tables in an order that does not depend on which run finished first."""
        if self.damaged:
            _append(self.folder / "damaged.txt", "\n".join(self.damaged) + "\n")
            self.damaged, self.damage, self.strays = [], [], []
        keys = sorted(self.rows, key=lambda key: [self.rows[key][column] for column in IDENTITY])
        replace_file(self.fronts_path, FRONTS_HEADER + "".join(self._points[key] for key in keys))
        replace_file(self.runs_path, RUNS_HEADER + "".join(_line(self.rows[key]) for key in keys))


def shared_store(folder: Path) -> Store:
    """The store of a folder that is only read from. It is read again only if its tables have changed."""
    tables = [path.stat() for path in (folder / "runs.csv", folder / "fronts.csv") if path.exists()]
    return _store_as_of(folder.resolve(), tuple((table.st_mtime_ns, table.st_size) for table in tables))


@lru_cache(maxsize=2)  # our full study, and a folder of the user's
def _store_as_of(folder: Path, state: object) -> Store:
    """`state` is only there for the cache to compare."""
    return Store(folder)


def and_more(items: Sized) -> str:
    """What a message adds after naming the first of `items`."""
    return f" and {len(items) - 1:,} more" if len(items) > 1 else ""


def check_format(version: str, place: str) -> None:
    """Refuse a file that a later afs has written."""
    if version.isdigit() and int(version) > int(FORMAT):
        raise StudyError(f"{place} has format {version}, and this afs reads format {FORMAT}; upgrade afs")


def _append(path: Path, text: str) -> None:
    with path.open("a", encoding="utf-8", newline="\n") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())


def read_lines(path: Path, columns: Sequence[str]) -> list[str]:
    """As `lines_of`. A file that is missing has none."""
    try:
        lines = lines_of(path, columns)
    except FileNotFoundError:
        return []
    if lines is None:
        header, _, body = path.read_text(encoding="utf-8-sig", errors="replace").partition("\n")
        if header.startswith("format,"):  # a later format may have other columns
            check_format(body.partition(",")[0], str(path))
        raise StudyError(
            f"{path}, line 1: expected the header {','.join(columns)}; restore it, or move the file away"
        )
    return lines


def _as_written(row: Mapping[str, str], lines: Iterable[str]) -> tuple[dict[str, str], str]:
    """A run as `add` spelled it, before its points were reordered or its numbers respelled."""
    mended = dict(row) | {name: number(row[name]) for name in ("format", "seed", "evaluations", "iterations")}
    mended |= {name: f"{float(row[name]):.4g}" for name in ("seconds", "cpu_seconds")}
    if row["checksum"].isdecimal() or "." in row["checksum"] or len(row["checksum"]) != 16:
        with suppress(ValueError):  # a spreadsheet took it for a number; a named instance can tell it again
            checksum = checksum_of(row["instance"])[:16]
            if same_code(row["checksum"], checksum):
                mended["checksum"] = checksum
    cells = (line.split(",") for line in lines)
    points = {(number(flowtime), number(tardiness)) for _, flowtime, tardiness in cells}
    ordered = sorted(points, key=lambda point: (float(point[0]), -float(point[1])))
    return mended, "".join(f"{row['run']},{flowtime},{tardiness}\n" for flowtime, tardiness in ordered)


def _line(row: Mapping[str, Any]) -> str:
    return ",".join(row[column] for column in COLUMNS) + "\n"


def _crc(row: Mapping[str, str], points: str) -> str:
    text = ",".join(row.get(column, "") for column in COLUMNS[:-1]) + points
    return f"{zlib.crc32(text.encode()):08x}"
