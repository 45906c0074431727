"""How often a change without effect gets a verdict, by resampling our stored seeds.

`python tests/study/false_alarms.py` prints the table of docs/compare.md. It computes no run.
"""

import numpy as np
import pandas as pd

from afs import instance_names
from afs.study import Effort
from afs.study.comparison import SMALL_SIZES, _shuffled, _table
from afs.study.designs import runs_as_reported
from afs.study.forecast import published_store

DESIGNS = [(60, 1, 9), (30, 2, 8), (10, 1, 9), (20, 2, 2), (3, 1, 9)]  # shops, and the runs of each side


def stored_fronts(algorithm):
    names, store = instance_names("second", SMALL_SIZES), published_store()
    runs = {name: runs_as_reported([name], [algorithm], 10, Effort(100_000)) for name in names}
    return {name: [store.front(run.key) for run in runs[name]] for name in names}


def false_alarms(fronts, shops, yours, papers, samples, alpha=0.05):
    """The share of 200 · `samples` comparisons with a verdict in either row.

    A sample draws shops and seeds, and scores them once. Each row of `_shuffled` deals these seeds to the
    two sides at random, so any of them can play the true one.
    """
    rng, alarms = np.random.default_rng(0), []
    for _ in range(samples):
        dealt = []
        for name in rng.choice(list(fronts), shops, replace=False):
            drawn = [fronts[name][seed] for seed in rng.permutation(10)[: yours + papers]]
            dealt.append(_shuffled(name, drawn[:yours], drawn[yours:], alpha))
        for _ in range(200):
            table = _table([np.roll(deals, rng.integers(len(deals)), axis=0) for deals in dealt], alpha)
            alarms.append((table["verdict"] != "unclear").any())
    return np.mean(alarms)


if __name__ == "__main__":
    rates = {}
    for algorithm in ("grasp", "nsga2", "nsga2_ig"):
        fronts = stored_fronts(algorithm)
        rates[algorithm] = {design: 100 * false_alarms(fronts, *design, samples=10) for design in DESIGNS}
    print(pd.DataFrame(rates).round(1))
