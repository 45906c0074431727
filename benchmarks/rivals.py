"""Our searches beside what a user would pick today. Chapter 6 reads the table of fronts."""

from itertools import product
from typing import Any

import pandas as pd
from numpy.typing import NDArray

import afs
from afs import measures
from afs.report.beyond import rival_gaps
from benchmarks import baseline, cp_sat, two_phase

TABLE = baseline.SOURCE.parents[1] / "data" / "rivals.csv"
NAMES = afs.instance_names("validation", [(20, 5), (30, 10), (50, 10), (80, 5), (100, 10), (200, 10)], 1)
ENTRIES = [
    *product(("beam_search", "pareto_search", "two_phase"), (0.1, 1, 10)),
    ("cp_sat", 30),
]  # and seconds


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
    for (algorithm, seconds), shop in product(ENTRIES[::-1], shops[::-1]):
        rows[:0] = [
            (1, shop.name, algorithm, seconds, *point) for point in front_of(shop, algorithm, seconds)
        ]
    table = pd.DataFrame(
        rows, columns=["format", "instance", "algorithm", "seconds", "flowtime", "tardiness"]
    )
    table.to_csv(TABLE, index=False, lineterminator="\n")
    return rival_gaps(table)
