"""Our searches beside what a user would pick today. Chapter 6 reads the table of fronts."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import afs
from afs import measures
from afs.study import score
from benchmarks import baseline, cp_sat, two_phase

TABLE = baseline.SOURCE.parents[1] / "data" / "rivals.csv"
NAMES = afs.instance_names("validation", [(20, 5), (30, 10), (50, 10), (80, 5), (100, 10), (200, 10)], 1)
# Algorithms and their seconds.
ENTRIES = [*product(("beam_search", "pareto_search", "two_phase"), (0.1, 1, 10)), ("cp_sat", 30)]


def front_of(shop: afs.Instance, algorithm: str, seconds: float) -> NDArray[Any]:
    if algorithm in afs.ALGORITHMS:
        return afs.solve(shop, algorithm, cpu_seconds=seconds, seed=1, progress=False).objectives
    sequences = {"two_phase": two_phase.solve, "cp_sat": cp_sat.solve}[algorithm](shop, seconds)
    return measures.merge([[afs.evaluate(shop, sequence) for sequence in sequences]])


def measure() -> pd.DataFrame:
    rows: list[tuple[Any, ...]] = []
    shops = list(map(afs.named, NAMES))
    for shop in shops:
        two_phase.solve(shop, 0)  # compiles for this shop's integer types
    for (algorithm, seconds), shop in product(ENTRIES, shops):
        for flowtime, tardiness in front_of(shop, algorithm, seconds):
            rows.append((1, shop.name, algorithm, seconds, flowtime, tardiness))
    table = pd.DataFrame(
        rows, columns=["format", "instance", "algorithm", "seconds", "flowtime", "tardiness"]
    )
    table.to_csv(TABLE, index=False, lineterminator="\n")
    return gaps(table)


def gaps(points: pd.DataFrame) -> pd.DataFrame:
    """H* by entry and size, against the best front of all entries."""
    entries = points.groupby(["instance", "algorithm", "seconds"], sort=False)[["flowtime", "tardiness"]]
    scores = score(entries.apply(np.asarray).reset_index(name="front"), by=["algorithm", "seconds"])
    return scores.pivot_table("h_star", index=["algorithm", "seconds"], columns=["n", "m"], sort=False)
