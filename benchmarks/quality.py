"""The default algorithm's fronts, against the plain C++ and against proven ones."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

import afs
from afs import measures
from benchmarks import baseline

PAPER_SECONDS = 0.110  # for each job and part machine
SEEDS = range(1, 4)


def against_baseline(names: Sequence[str]) -> pd.DataFrame:
    """One run of the C++ NSGA2-IG in the paper's time, against single runs of ours in a hundredth of it."""
    rows = {}
    for shop in map(afs.named, names):
        seconds = round(PAPER_SECONDS * shop.n * shop.m, 3)
        plain = baseline.run(shop, "nsga2_ig", seconds, reuse=True)
        ratios = []
        for seed in SEEDS:
            front = afs.solve(shop, seconds=seconds / 100, seed=seed, progress=False).objectives
            corner = measures.reference_point([front, plain.front])
            ratios.append(measures.hypervolume(front, corner) / measures.hypervolume(plain.front, corner))
        rows[f"{shop.n} × {shop.m}"] = {
            "C++ seconds": seconds,
            "hypervolume ratio, median": np.median(ratios),
            "least": min(ratios),
            "100,000 n evaluations, % of the C++'s": 100 * 100_000 * shop.n / plain.evaluations,
        }
    return pd.DataFrame(rows).T.rename_axis("size")


def against_exact(count: int = 8) -> pd.DataFrame:
    """Twelve jobs: the time to the proof, and how soon the default algorithm has the same front."""
    kinds = {
        f"12 × {m}": [afs.named(name) for name in afs.instance_names("validation", [(12, m)], count)]
        for m in (5, 20)
    }
    # The bound knows least where little but the setups tells one order from another.
    kinds["12 × 20, setups only"] = [
        afs.Instance(
            np.full((12, 20), 200), None, None, shop.due * 5, shop.part_setups // 4, shop.transport_setups
        )
        for shop in kinds["12 × 20"][:2]
    ]
    rows = {}
    for kind, shops in kinds.items():
        proofs = [afs.solve(shop, "exact", progress=False) for shop in shops]
        searches = list(map(_search_for, proofs))
        rows[kind] = {
            "shops": len(shops),
            "slowest proof, s": max(proof.seconds for proof in proofs),
            "found in 1 s": sum(map(_same, searches, proofs)),
            "slowest find, s": max(search.seconds for search in searches),
        }
    return pd.DataFrame(rows).T


def _search_for(proof: afs.Result) -> afs.Result:
    return afs.solve(proof.shop, seconds=1, seed=1, watch=lambda so_far: _same(so_far, proof))


def _same(one: afs.Result, other: afs.Result) -> bool:
    return np.array_equal(one.objectives, other.objectives)
