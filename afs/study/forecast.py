"""About how long runs will take, judged by how fast stored runs went."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import TypeAlias

from afs.algorithms import resolve_parameters
from afs.generator import size_of
from afs.study.errors import StudyError
from afs.study.running.functions import PREFIX
from afs.study.running.runs import Run, unspell
from afs.study.storing.checkout import checkout
from afs.study.storing.store import Store, shared_store

OVERHEAD_SECONDS = 0.005
# A pace is the seconds for one evaluation, divided by the number of jobs.
COMPILED_GUESS, PYTHON_GUESS = 1e-9, 1e-7  # where no run of the algorithm is stored
Rows: TypeAlias = Iterable[Mapping[str, str]]  # of runs.csv
Case: TypeAlias = tuple[str, int, int]  # an algorithm or a function's fingerprint, and a size


def workload(runs: Sequence[Run], workers: int, rows: Rows = ()) -> tuple[dict[str, float], int]:
    """The core-seconds that each of these distinct runs takes up, by key, and the cores that they can use.

    A run goes at the pace of its algorithm on the nearest size, in `rows` or else in our full study.
    Users' functions run one at a time, so each holds up all the cores.
    """
    paces = _paces(published_rows().values()) | _paces(rows)
    built_in = sum(1 for run in runs if not run.function)
    cores = max(1, min(workers, built_in))

    @cache
    def pace(algorithm: str, n: int, m: int) -> float:
        known = [case for case in paces if case[0] == algorithm]
        if not known:
            return PYTHON_GUESS if algorithm.startswith(PREFIX) else COMPILED_GUESS
        nearest = min(known, key=lambda case: 3 * abs(math.log(case[1] / n)) + abs(math.log(case[2] / m)))
        return paces[nearest]

    core_seconds = {}
    for run in runs:
        n, m = run.size
        algorithm = run.function.fingerprint if run.function else run.algorithm
        seconds = (
            run.evaluations * n * pace(algorithm, n, m) if run.evaluations else run.budget["cpu_seconds"]
        )
        seconds = _budgets(run) * seconds + OVERHEAD_SECONDS
        core_seconds[run.key] = seconds * cores if run.function else seconds
    return core_seconds, cores


def first_runs(runs: Sequence[Run]) -> list[Run]:
    """The first run of each of the user's functions. Nothing tells a function's pace but a run of it."""
    return list({run.function.fingerprint: run for run in reversed(runs) if run.function}.values())


def modelled_seconds(run: Run) -> float:
    """The CPU time of a run of one of the paper's algorithms, from its settings alone.

    The constants are nanoseconds, fitted to our stored runs and to trials of each setting.
    """
    (n, m), settings = run.size, resolve_parameters(run.algorithm, run.size[0], run.parameters)
    evaluation = (13 + 0.65 * m) * (n / 30) ** 0.28  # of one position in a sweep
    if run.algorithm != "grasp":
        population, mutations = settings["population"], settings["mutation_rate"]
        child = (36 + 1.05 * n) * (0.55 + 1.5 * mutations) * (1 if settings["duplicates"] else 2)
        child *= 1 + 20 / max(population, 10) + population / 2000
        child += 3 * mutations * settings["swaps"]
        calls = {"mutation": mutations, "crossover": settings["crossover_rate"], "removal": 1 / population}
        child += (150 + 2 * n) * sum(rate for name, rate in calls.items() if callable(settings.get(name)))
        insertions = 1.6 * n * min(n, settings.get("d", 0))  # by IG in one generation
        evaluation = (population * child + insertions * 1.5 * evaluation) / (population + insertions)
    return float(1e-9 * evaluation * (run.evaluations or 0) * _budgets(run) + OVERHEAD_SECONDS)


def published_rows() -> dict[str, dict[str, str]]:
    """The runs of our full study, by their keys. Outside a checkout there are none."""
    store = published_store()
    return {} if store is None else store.rows


def published_store() -> Store | None:
    """Our full study, or None outside a checkout."""
    try:
        return shared_store(checkout() / "data")
    except (StudyError, OSError):
        return None


def _budgets(run: Run) -> int:
    """How many times a run spends its budget. GRASP may get it once for each of its weights."""
    if run.function or not run.parameters.get("budget_per_weight"):
        return 1
    return int(resolve_parameters(run.algorithm, run.size[0], run.parameters)["weights"])


def _paces(rows: Rows) -> dict[Case, float]:
    seconds: dict[Case, float] = defaultdict(float)
    evaluations: dict[Case, int] = defaultdict(int)
    for row in rows:
        n, m = size_of(row["instance"])
        if row["fingerprint"].startswith(PREFIX):  # a function may wait for something, or stop early
            allowed = unspell(row["budget"]).get("evaluations", int(row["evaluations"]))
            seconds[row["fingerprint"], n, m] += float(row["seconds"])
            evaluations[row["fingerprint"], n, m] += allowed
        else:
            seconds[row["algorithm"], n, m] += float(row["cpu_seconds"])
            evaluations[row["algorithm"], n, m] += int(row["evaluations"])
    return {case: seconds[case] / count / case[1] for case, count in evaluations.items() if count}
