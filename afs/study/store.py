"""Finished runs as two CSV tables: runs.csv with a row for each run, and fronts.csv with one for each point.

A run counts only if its row is whole and its checksum matches its row and its points. So a write may be
cut anywhere, and readers need no lock. Writers must hold the study's lock.
"""

import os
import zlib
from collections.abc import Iterable, Mapping
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afs.study.runs import KEY_LENGTH, Outcome, Run, unspell

FORMAT = "1"
IDENTITY = ("instance", "checksum", "algorithm", "fingerprint", "parameters", "seed", "budget")
SPENT = ("evaluations", "iterations", "seconds", "cpu_seconds")
COLUMNS = ("format", "run", *IDENTITY, *SPENT, "crc")
RUNS_HEADER, FRONTS_HEADER = ",".join(COLUMNS) + "\n", "run,flowtime,tardiness\n"


class StudyError(RuntimeError):
    """Runs failed, or stored results cannot be used."""


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder, self.runs_path, self.fronts_path = folder, folder / "runs.csv", folder / "fronts.csv"
        self.rows: dict[str, dict[str, str]] = {}
        self.damaged: list[str] = []  # lines that belong to no whole run
        self._points: dict[str, str] = {}
        # Rows first: a run's points are on disk before its row is.
        lines = _lines(self.runs_path, RUNS_HEADER)
        points: dict[str, str] = {}
        for key, group in groupby(_lines(self.fronts_path, FRONTS_HEADER), lambda line: line[:KEY_LENGTH]):
            points[key] = points.get(key, "") + "".join(group)
        for number, line in enumerate(lines, start=2):
            row = dict(zip(COLUMNS, line.rstrip("\n").split(","), strict=False))
            check_format(row["format"], f"{self.runs_path}, line {number}")
            key = row.get("run", "")
            if line.endswith("\n") and row.get("crc") == _crc(row, points.get(key, "")):
                self.rows[key], self._points[key] = row, points.pop(key)
            else:
                self.damaged.append(line)
        self.damaged += points.values()

    def front(self, key: str) -> NDArray[np.int64]:
        numbers = self._points[key].replace(f"{key},", "").replace(",", " ")
        return np.array(numbers.split(), np.int64).reshape(-1, 2)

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
        points = "".join(f"{run.key},{flowtime},{late}\n" for flowtime, late in outcome.objectives.tolist())
        row["crc"] = _crc(row, points)
        _write(self.fronts_path, points, "a")
        _write(self.runs_path, _line(row), "a")
        self.rows[run.key], self._points[run.key] = row, points

    def adopt(self, other: "Store", keys: Iterable[str]) -> None:
        """Take runs from another store. `rewrite` saves them."""
        for key in keys:
            self.rows[key], self._points[key] = other.rows[key], other._points[key]

    def rewrite(self) -> None:
        """Write both tables in an order that does not depend on which run finished first."""
        if self.damaged:
            _write(
                self.folder / "damaged.txt", "".join(line.rstrip("\n") + "\n" for line in self.damaged), "a"
            )
            self.damaged = []
        keys = sorted(self.rows, key=lambda key: [self.rows[key][column] for column in IDENTITY])
        replace_file(self.fronts_path, FRONTS_HEADER + "".join(self._points[key] for key in keys))
        replace_file(self.runs_path, RUNS_HEADER + "".join(_line(self.rows[key]) for key in keys))


def check_format(version: str, place: str) -> None:
    if version.isdigit() and int(version) > int(FORMAT):
        raise StudyError(f"{place} has format {version}, and this afs reads format {FORMAT}; upgrade afs")


def replace_file(path: Path, text: str) -> None:
    """Readers see the old text or the new, never a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    _write(partial, text, "w")
    partial.replace(path)


def _write(path: Path, text: str, mode: str) -> None:
    with path.open(mode, encoding="utf-8", newline="\n") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())


def _lines(path: Path, header: str) -> list[str]:
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            first, lines = file.readline(), [line for line in file if line.strip()]
    except FileNotFoundError:
        return []
    if first != header and (lines or not header.startswith(first)):
        if first.startswith("format,") and lines:
            check_format(lines[0].split(",")[0], str(path))
        raise StudyError(
            f"{path}, line 1: expected the header {header.strip()}; move the file out of the way"
        )
    return lines


def _line(row: Mapping[str, Any]) -> str:
    return ",".join(row[column] for column in COLUMNS) + "\n"


def _crc(row: Mapping[str, str], points: str) -> str:
    text = ",".join(row.get(column, "") for column in COLUMNS[:-1]) + points
    return f"{zlib.crc32(text.encode()):08x}"
