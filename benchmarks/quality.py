"""The default algorithm's fronts, against the plain C++, the Pareto search and proven ones."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import afs
from afs import measures
from benchmarks import baseline
from benchmarks.kinds import KINDS, shop_of

PAPER_SECONDS = 0.110  # for each job and part machine
SEEDS = range(1, 4)
KIND_TIMES = {(40, 5): (0.1, 1, 10), (150, 10): (0.1, 3, 30)}  # CPU seconds, by size


def against_long_runs(names: Sequence[str]) -> pd.DataFrame:
    """Our hypervolume in a small part of the paper's time, over that of one run of a rival in all of it."""
    rows = {}
    for shop in map(afs.named, names):
        seconds, part = round(PAPER_SECONDS * shop.n * shop.m, 3), 100 if shop.n >= 100 else 10
        plain = baseline.run(shop, "nsga2_ig", seconds, reuse=True)
        row = {("paper's time", "s"): seconds}
        for title, rival, time in (
            ("C++ NSGA2-IG, in 1/1000", plain.front, seconds / 1000),
            ("pareto_search, in 1/10 or 1/100", _long_pareto_search(shop, seconds), seconds / part),
        ):
            ratios = [ratio(front_in(shop, time, seed), rival) for seed in SEEDS]
            row |= {(title, "median"): np.median(ratios), (title, "least"): min(ratios)}
        row["100,000 n evaluations", "% of the C++'s"] = 100 * 100_000 * shop.n / plain.evaluations
        rows[f"{shop.n} × {shop.m}"] = row
    return pd.DataFrame(rows).T.rename_axis("size")


def on_other_kinds() -> pd.DataFrame:
    """The hypervolume of `pareto_search` over ours, in the same time."""
    rows: dict[str, dict[tuple[str, str], float]] = {kind: {} for kind in KINDS}
    for kind, ((n, m), times) in product(KINDS, KIND_TIMES.items()):
        shop = shop_of(kind, n, m, seed=n + m)
        for time in times:
            rival = front_in(shop, time, 1, "pareto_search")
            rows[kind][f"{n} × {m}", f"{time:g} s"] = ratio(rival, front_in(shop, time, 1))
    return pd.DataFrame(rows).T


def front_in(shop: afs.Instance, seconds: float, seed: int, algorithm: str = "beam_search") -> NDArray[Any]:
    return afs.solve(shop, algorithm, cpu_seconds=seconds, seed=seed, progress=False).objectives


def ratio(front: NDArray[Any], other: NDArray[Any]) -> float:
    corner = measures.reference_point([front, other])
    return measures.hypervolume(front, corner) / measures.hypervolume(other, corner)


def _long_pareto_search(shop: afs.Instance, seconds: float) -> NDArray[Any]:
    kept = baseline.FOLDER / f"{shop.checksum[:16]}-pareto_search-{seconds:g}.npy"
    if not kept.exists():
        np.save(kept, front_in(shop, seconds, 1, "pareto_search"))
    return np.load(kept)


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
