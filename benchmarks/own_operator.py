"""A mutation that is a plain function: its cost in afs, and in pymoo."""

import subprocess
import sys
import time
from typing import Any

import numpy as np
import pandas as pd

import afs
from benchmarks import baseline, speed

NAMES = ["validation-30x5-01", "validation-100x10-01", "validation-200x20-01"]
TURNS = 3
FIRST_FRONT = """
import afs
from benchmarks.own_operator import reverse_a_stretch
afs.solve(afs.named("validation-30x5-01"), "nsga2_ig", mutation=reverse_a_stretch, evaluations=3_000_000)
"""


def reverse_a_stretch(order: Any) -> Any:
    first, last = np.sort(np.random.randint(0, len(order), 2))  # noqa: NPY002
    child = order.copy()
    child[first : last + 1] = order[first : last + 1][::-1]
    return child


def whole_run(shop: afs.Instance, algorithm: str, seed: int, mutation: Any) -> afs.Result:
    """With the budget and the start of the main experiment."""
    settings = {"mutation": mutation, "mope": algorithm == "nsga2_ig"}
    return afs.solve(shop, algorithm, evaluations=100_000 * shop.n, seed=seed, progress=False, **settings)


def first_front_seconds() -> float:
    """From the start of a new process, which compiles the function as it would after any edit."""
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", FIRST_FRONT], cwd=baseline.SOURCE.parents[1], check=True)
    return time.perf_counter() - began


def measure(seconds: float) -> pd.DataFrame:
    rows = []
    for shop in map(afs.named, NAMES):
        for seed in range(TURNS):  # in turns, since a shared core changes its pace
            row: dict[str, Any] = {"size": f"{shop.n} × {shop.m}"}
            for algorithm, label in (("nsga2_ig", "NSGA2-IG"), ("nsga2", "NSGA-II")):
                built_in, own = (whole_run(shop, algorithm, seed, each) for each in (None, reverse_a_stretch))
                row[f"{label}, s"] = own.cpu_seconds
                row[f"{label} over built-in"] = own.cpu_seconds / built_in.cpu_seconds
            theirs = speed.pymoo_rate(shop, seconds, reverse_a_stretch)
            rows.append(row | {"NSGA-II against pymoo": own.iterations / own.cpu_seconds / theirs})
    print(f"A new process has its first front after {first_front_seconds():.1f} s.\n")
    return pd.DataFrame(rows).groupby("size", sort=False).median()
