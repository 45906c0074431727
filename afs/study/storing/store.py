"""Finished runs as two CSV tables: runs.csv with a row for each run, and fronts.csv with one for each point.

A run counts only if its checksum matches its row and its points. So a write may be cut anywhere, and readers
need no lock. Writers must hold the study's lock. The order of lines, and how a program saved them, is free.
"""

import os
import zlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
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
    def __init__(self, folder: Path) -> None:
        self.folder, self.runs_path, self.fronts_path = folder, folder / "runs.csv", folder / "fronts.csv"
        self.rows: dict[str, dict[str, str]] = {}
        self.damaged: list[str] = []  # lines that belong to no whole run
        self.damage: list[str] = []  # what is wrong with rows, a sentence for each cause
        self.strays: list[str] = []  # the same of points without a row, which a write under way leaves too
        self._points: dict[str, str] = {}
        # Rows first: a run's points are on disk before its row is.
        lines = read_lines(self.runs_path, COLUMNS)
        groups: dict[str, list[str]] = defaultdict(list)
        for key, group in groupby(
            read_lines(self.fronts_path, POINT_COLUMNS), lambda line: line[:KEY_LENGTH]
        ):
            groups[key] += group
        unsound = [
            (place, line) for place, line in enumerate(lines, 1) if line and not self._take(line, groups)
        ]
        for place, line in unsound:
            check_format(line.partition(",")[0], f"{self.runs_path}, line {place}")
        self._explain(unsound, {key: group for key, group in groups.items() if key and key not in self.rows})

    def _take(self, line: str, groups: Mapping[str, list[str]]) -> bool:
        cells = line.split(",")
        if len(cells) != len(COLUMNS) or cells[1] not in groups:
            return False
        row, points = dict(zip(COLUMNS, cells, strict=True)), "\n".join(groups[cells[1]]) + "\n"
        if row["crc"] != _crc(row, points):
            try:
                row, points = _as_written(row, groups[cells[1]])
            except ValueError:
                return False
            if not same_code(row["crc"], crc := _crc(row, points)):
                return False
            row["crc"] = crc
        if row["format"] != FORMAT:
            return False
        self.rows[row["run"]], self._points[row["run"]] = row, points
        return True

    def _explain(self, unsound: Sequence[tuple[int, str]], groups: Mapping[str, list[str]]) -> None:
        places, claimed = defaultdict(list), set()
        for place, line in unsound:
            cells = line.split(",")
            claimed.update(cells[1:2])
            if len(cells) != len(COLUMNS):
                cause = f"cut short, or not of {len(COLUMNS)} cells"
            elif cells[1] in groups or cells[1] in self.rows:
                cause = (
                    "no match with the checksum, so the row or its points in fronts.csv were changed or cut"
                )
            else:
                cause = "no points in fronts.csv" if self.fronts_path.exists() else "fronts.csv is missing"
            places[cause].append(place)
        for cause, found in places.items():
            more = f" and {len(found) - 1:,} more" * (len(found) > 1)
            self.damage.append(f"{self.runs_path}, line {found[0]}{more}: {cause}")
        if lost := [key for key in groups if key not in claimed]:
            more = f" and {len(lost) - 1:,} more" * (len(lost) > 1)
            cause = "rows were removed, or a write was cut" if self.runs_path.exists() else "it is missing"
            self.strays = [f"{self.fronts_path}: run {lost[0]!r}{more}: no row in runs.csv; {cause}"]
        self.damaged = [line for _, line in unsound] + [line for group in groups.values() for line in group]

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
        spent = (
            outcome.evaluations,
            outcome.iterations,
            f"{outcome.seconds:.4g}",
            f"{outcome.cpu_seconds:.4g}",
        )
        row = {
            "format": FORMAT,
            "run": run.key,
            **run.identity,
            **dict(zip(SPENT, map(str, spent), strict=True)),
        }
        values = ([number(str(value)) for value in point] for point in outcome.objectives.tolist())
        points = "".join(f"{run.key},{flowtime},{late}\n" for flowtime, late in values)
        row["crc"] = _crc(row, points)
        _append(self.fronts_path, points)
        _append(self.runs_path, _line(row))
        self.rows[run.key], self._points[run.key] = row, points

    def adopt(self, other: "Store", keys: Iterable[str]) -> None:
        """Take runs from another store. `rewrite` saves them."""
        for key in keys:
            self.rows[key], self._points[key] = other.rows[key], other._points[key]

    def rewrite(self) -> None:
        """Write both tables in an order that does not depend on which run finished first."""
        if self.damaged:
            _append(self.folder / "damaged.txt", "\n".join(self.damaged) + "\n")
            self.damaged, self.damage, self.strays = [], [], []
        keys = sorted(self.rows, key=lambda key: [self.rows[key][column] for column in IDENTITY])
        replace_file(self.fronts_path, FRONTS_HEADER + "".join(self._points[key] for key in keys))
        replace_file(self.runs_path, RUNS_HEADER + "".join(_line(self.rows[key]) for key in keys))


def check_format(version: str, place: str) -> None:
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
        first, second, *_ = path.read_text(encoding="utf-8-sig", errors="replace").split("\n", 2) + [""]
        if first.startswith("format,"):
            check_format(second.partition(",")[0], str(path))
        raise StudyError(
            f"{path}, line 1: expected the header {','.join(columns)}; restore it, or move the file away"
        )
    return lines


def _as_written(row: Mapping[str, str], lines: Iterable[str]) -> tuple[dict[str, str], str]:
    """A run as `add` spelled it, before its points were reordered or its numbers respelled."""
    mended = dict(row) | {name: number(row[name]) for name in ("format", "seed", "evaluations", "iterations")}
    mended |= {name: f"{float(row[name]):.4g}" for name in ("seconds", "cpu_seconds")}
    if row["checksum"].isdecimal() or "." in row["checksum"] or len(row["checksum"]) != 16:
        with suppress(ValueError):
            if same_code(row["checksum"], checksum := checksum_of(row["instance"])[:16]):
                mended["checksum"] = checksum
    points = {(number(flowtime), number(late)) for _, flowtime, late in (line.split(",") for line in lines)}
    ordered = sorted(points, key=lambda point: (float(point[0]), -float(point[1])))
    return mended, "".join(f"{row['run']},{flowtime},{late}\n" for flowtime, late in ordered)


def _line(row: Mapping[str, Any]) -> str:
    return ",".join(row[column] for column in COLUMNS) + "\n"


def _crc(row: Mapping[str, str], points: str) -> str:
    text = ",".join(row.get(column, "") for column in COLUMNS[:-1]) + points
    return f"{zlib.crc32(text.encode()):08x}"
