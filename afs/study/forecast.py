"""About how long runs will take, judged by how fast stored runs went."""

import csv
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TypeAlias

from afs.algorithms import resolve_parameters
from afs.study.errors import StudyError
from afs.study.running.functions import PREFIX
from afs.study.running.runs import Run, unspell
from afs.study.storing.checkout import checkout

OVERHEAD_SECONDS = 0.005
# A pace is the seconds for one evaluation, divided by the number of jobs.
COMPILED_GUESS, PYTHON_GUESS = 1e-9, 1e-7  # where no run of the algorithm is stored
Rows: TypeAlias = Iterable[Mapping[str, str]]  # of runs.csv
Paces: TypeAlias = dict[str, dict[tuple[int, int], float]]  # by algorithm or function's fingerprint, and size


def forecast(runs: Sequence[Run], rows: Rows = ()) -> list[float]:
    """The seconds that each run takes on one core, at the pace of its algorithm on the nearest size.

    The pace is that of `rows`, or where they have none, of the published runs.
    """
    local, published = _paces(rows), _published()[0]

    @cache
    def pace(algorithm: str, n: int, m: int) -> float:
        known = published.get(algorithm, {}) | local.get(algorithm, {})
        if not known:
            return PYTHON_GUESS if algorithm.startswith(PREFIX) else COMPILED_GUESS
        nearest = min(known, key=lambda size: 3 * abs(math.log(size[0] / n)) + abs(math.log(size[1] / m)))
        return known[nearest]

    def seconds(run: Run) -> float:
        if run.evaluations is None:
            return run.budget["cpu_seconds"]
        n, m = run.size
        return run.evaluations * n * pace(run.function.fingerprint if run.function else run.algorithm, n, m)

    return [_budgets(run) * seconds(run) + OVERHEAD_SECONDS for run in runs]


def workload(runs: Sequence[Run], workers: int, rows: Rows = ()) -> tuple[list[float], int]:
    """The core-seconds that each run takes up, and the number of cores that the runs can use.

    Users' functions run one at a time, so each holds up all the cores.
    """
    built_in = sum(1 for run in runs if not run.function)
    cores = max(1, min(workers, built_in))
    forecasts = zip(runs, forecast(runs, rows), strict=True)
    return [seconds * cores if run.function else seconds for run, seconds in forecasts], cores


def published_keys() -> frozenset[str]:
    return _published()[1]


def _budgets(run: Run) -> int:
    """How many times a run spends its budget. GRASP may get it once for each of its weights."""
    if run.function or not run.parameters.get("budget_per_weight"):
        return 1
    return int(resolve_parameters(run.algorithm, run.size[0], run.parameters)["weights"])


def _paces(rows: Rows) -> Paces:
    seconds: dict[tuple[str, int, int], float] = defaultdict(float)
    evaluations: dict[tuple[str, int, int], int] = defaultdict(int)
    for row in rows:
        size = re.search(r"-([1-9]\d*)x([1-9]\d*)-", row["instance"])
        if not size:
            continue
        n, m = int(size[1]), int(size[2])
        if row["fingerprint"].startswith(PREFIX):  # a function may wait for something, or stop early
            seconds[row["fingerprint"], n, m] += float(row["seconds"])
            evaluations[row["fingerprint"], n, m] += unspell(row["budget"]).get(
                "evaluations", int(row["evaluations"])
            )
        else:
            seconds[row["algorithm"], n, m] += float(row["cpu_seconds"])
            evaluations[row["algorithm"], n, m] += int(row["evaluations"])
    paces: Paces = {}
    for (algorithm, n, m), count in evaluations.items():
        if count:
            paces.setdefault(algorithm, {})[n, m] = seconds[algorithm, n, m] / count / n
    return paces


def _published() -> tuple[Paces, frozenset[str]]:
    try:
        return _read(checkout() / "data" / "runs.csv")
    except (
        StudyError,
        OSError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
    ):  # the store reports damage
        return {}, frozenset()


@cache
def _read(path: Path) -> tuple[Paces, frozenset[str]]:
    with path.open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    return _paces(rows), frozenset(row["run"] for row in rows)
