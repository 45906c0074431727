"""The populations that chapter 2 counts are those of the runs in the experiments."""

import numpy as np
import pytest

import afs

from populations import snapshots

SHOP = afs.generate(20, 3, seed=1)


@pytest.mark.parametrize("algorithm", ["nsga2", "nsga2_ig"])
def test_pausing_does_not_change_the_run(algorithm):
    *_, (_, _, front) = snapshots(SHOP, algorithm, 3, [100, 1_000, 20_000], mope=False)
    whole = afs.solve(SHOP, algorithm, evaluations=200 + 20_000, seed=3, mope=False)  # 2N orders to start
    assert front.tolist() == whole.objectives.tolist()


@pytest.mark.parametrize("mope", [True, False])
def test_the_parents_are_whole_orders_and_hold_the_front_of_the_generation_before(mope):
    (_, _, front), (_, parents, _) = snapshots(SHOP, "nsga2", 3, [500, 600], mope=mope)
    assert parents.shape == (100, SHOP.n)
    assert afs.measures.merge([afs.Evaluator(SHOP)(parents)]).tolist() == front.tolist()


def test_without_duplicates_all_parents_differ():
    ((_, parents, _),) = snapshots(SHOP, "nsga2", 3, [20_000], duplicates=False)
    assert len(np.unique(parents, axis=0)) == 100
