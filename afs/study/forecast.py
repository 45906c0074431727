"""About how long runs will take, judged by how fast stored runs went."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from afs.generator import size_of
from afs.study.runs import Run, unspell

OVERHEAD_SECONDS = 0.005
GUESS_SECONDS = 1e-9  # for an evaluation and a job, where no run of the algorithm is stored


def forecast(runs: Sequence[Run], rows: Iterable[Mapping[str, str]]) -> list[float]:
    """The CPU seconds of each run, at the pace of its algorithm on the nearest stored size."""
    totals: dict[str, dict[tuple[int, int], list[float]]] = defaultdict(lambda: defaultdict(lambda: [0, 0]))
    for row in rows:
        total = totals[row["algorithm"]][size_of(row["instance"])]
        total[0], total[1] = total[0] + float(row["cpu_seconds"]), total[1] + int(row["evaluations"])

    def seconds(run: Run) -> float:
        parameters = unspell(run.identity["parameters"])
        budgets = parameters["weights"] if parameters.get("budget_per_weight") else 1
        if run.evaluations is None:
            return budgets * (run.cpu_seconds or 0)
        (n, m), known, pace = run.size, totals[run.algorithm], GUESS_SECONDS
        if known:
            size = min(known, key=lambda size: 3 * abs(math.log(size[0] / n)) + abs(math.log(size[1] / m)))
            pace = known[size][0] / known[size][1] / size[0]
        return budgets * run.evaluations * n * pace

    return [seconds(run) + OVERHEAD_SECONDS for run in runs]


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
