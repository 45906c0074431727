"""About how long runs will take, judged by how fast stored runs went."""

import csv
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TypeAlias

from afs.algorithms import ALGORITHMS
from afs.console import duration as duration
from afs.console import on_cores as on_cores
from afs.study.errors import StudyError
from afs.study.running.runs import Run
from afs.study.storing.checkout import checkout

OVERHEAD_SECONDS = 0.005
# For an evaluation and a job, where no run of the algorithm is stored.
COMPILED_GUESS, PYTHON_GUESS = 1e-9, 1e-7
Paces: TypeAlias = dict[str, dict[tuple[int, int], float]]  # by algorithm and size, in the same unit


def forecast(runs: Sequence[Run], rows: Iterable[Mapping[str, str]] = ()) -> list[float]:
    """The CPU seconds of each run, at the pace of its algorithm on the nearest size.

    The pace is that of `rows`, or where they have none, of the published runs.
    """
    own, published = _paces(rows), _published()[0]

    @cache
    def pace(algorithm: str, n: int, m: int) -> float:
        known = published.get(algorithm, {}) | own.get(algorithm, {})
        if not known:
            return COMPILED_GUESS if algorithm in ALGORITHMS else PYTHON_GUESS
        return known[min(known, key=lambda size: 3 * abs(math.log(size[0] / n)) + abs(math.log(size[1] / m)))]

    def seconds(run: Run) -> float:
        once = (
            run.evaluations * run.size[0] * pace(run.identity["algorithm"], *run.size)
            if run.evaluations
            else 0
        )
        return _budgets(run) * (once or run.cpu_seconds or 0)

    return [seconds(run) + OVERHEAD_SECONDS for run in runs]


def published_keys() -> frozenset[str]:
    return _published()[1]


def _budgets(run: Run) -> int:
    if run.identity["algorithm"] != "grasp" or not run.parameters.get("budget_per_weight"):
        return 1
    return int(vars(ALGORITHMS["grasp"].Parameters(**run.parameters))["weights"])


def _paces(rows: Iterable[Mapping[str, str]]) -> Paces:
    totals: dict[tuple[str, int, int], list[float]] = defaultdict(lambda: [0, 0])
    for row in rows:
        if size := re.search(r"-([1-9]\d*)x([1-9]\d*)-", row["instance"]):
            total = totals[row["algorithm"], int(size[1]), int(size[2])]
            total[0], total[1] = total[0] + float(row["cpu_seconds"]), total[1] + int(row["evaluations"])
    paces: Paces = {}
    for (algorithm, n, m), (seconds, evaluations) in totals.items():
        if evaluations:
            paces.setdefault(algorithm, {})[n, m] = seconds / evaluations / n
    return paces


def _published() -> tuple[Paces, frozenset[str]]:
    try:
        return _read(checkout() / "data" / "runs.csv")
    except (StudyError, OSError, ValueError, LookupError, TypeError):  # the store reports damage
        return {}, frozenset()


@cache
def _read(path: Path) -> tuple[Paces, frozenset[str]]:
    with path.open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    return _paces(rows), frozenset(row["run"] for row in rows)
