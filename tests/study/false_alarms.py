"""How often a change without effect gets a verdict, by resampling our stored seeds.

`python tests/study/false_alarms.py` prints the figures of docs/compare.md. It computes no run.
"""

import numpy as np
import pandas as pd
from scipy.stats import friedmanchisquare

from afs import instance_names, measures
from afs.study import Effort, paper_runs
from afs.study.comparison import _shuffled, _table, differences
from afs.study.forecast import published_store

SIZES = [(n, m) for n in (30, 50) for m in (5, 10, 20)]
DESIGNS = [(60, 1, 9), (30, 2, 8), (10, 1, 9), (20, 2, 2), (3, 1, 9)]  # shops, and the runs of each side


def stored_fronts(algorithm):
    names, store = instance_names("second", SIZES), published_store()
    runs = {name: paper_runs([name], 10, Effort(100_000), algorithms=[algorithm]) for name in names}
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


def lucky_seed(fronts):
    """Friedman's p for a seed with a better H* on many shops, which `false_alarms` would shuffle away."""
    gaps = []
    for runs in fronts.values():
        best, corner = measures.merge(runs), measures.reference_point(runs)
        gaps.append([measures.hypervolume_gap(front, best, corner) for front in runs])
    return friedmanchisquare(*np.transpose(gaps)).pvalue


if __name__ == "__main__":
    rates = {}
    for algorithm in ("grasp", "nsga2", "nsga2_ig"):
        fronts = stored_fronts(algorithm)
        rates[algorithm] = {design: 100 * false_alarms(fronts, *design, samples=10) for design in DESIGNS}
        print(f"A lucky seed of {algorithm}: p = {lucky_seed(fronts):.2f}")
    print(pd.DataFrame(rates).round(1))
    weaker, stronger = stored_fronts("nsga2"), stored_fronts("nsga2_ig")
    for yours, papers in (10, 10), (1, 10), (2, 2):
        table = differences(
            {name: runs[:yours] for name, runs in weaker.items() if "-30x" in name},
            {name: runs[:papers] for name, runs in stronger.items()},
            0.05,
        )
        print(f"NSGA-II's H* over NSGA2-IG's, {yours} runs against {papers}: {table.iloc[0, 0]:.0f}")
