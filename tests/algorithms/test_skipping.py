"""A job without a part does not visit that machine, in every score and search."""

import pickle

import numpy as np
import pytest
import twin

import afs
from afs.solver import _strongest
from afs.timetable import score


def skipping_shop(seed, n, m=3):
    rng = np.random.default_rng(seed)
    shop, skips = twin.random_shop(rng, n, m), rng.random((n, m)) < 0.4
    setups = shop.part_setups + 20 * (shop.part_setups % 3), shop.transport_setups, shop.assembly_setups
    skips[0, 0] = True
    return afs.Instance(shop.parts * ~skips, shop.transport, shop.assembly, shop.due, *setups, skips=skips)


def test_the_changeover_runs_from_the_last_visitor_and_a_zero_is_a_visit():
    times = {"parts": [[2], [0], [3]], "part_setups": [[[0, 1, 30], [1, 0, 1], [1, 1, 0], [5, 5, 5]]]}
    visiting, skipping = afs.Instance(**times), afs.Instance(**times, skips=[[False], [True], [False]])
    assert afs.schedule(visiting, [0, 1, 2]).completion.tolist() == [7, 8, 12]
    assert afs.schedule(skipping, [0, 1, 2]).completion.tolist() == [7, 7, 40]
    assert afs.schedule(skipping, [1, 0, 2]).completion.tolist() == [0, 7, 40]
    assert visiting != skipping == pickle.loads(pickle.dumps(skipping))


def test_a_skip_without_setups_keeps_the_checksum_and_one_with_work_is_refused():
    assert afs.Instance([[0, 1]], skips=[[True, False]]).checksum == afs.Instance([[0, 1]]).checksum
    with pytest.raises(ValueError, match=r"parts\[0, 1\] is 1; it must be 0"):
        afs.Instance([[0, 1]], skips=[[True, True]])


@pytest.mark.parametrize("length", [1, 4, 9])
def test_whole_and_partial_sequences_score_like_the_twin(length):
    shop, rng = skipping_shop(length, 9), np.random.default_rng(0)
    orders = [rng.permutation(9)[:length].tolist() for _ in range(20)]
    assert score(shop, orders).tolist() == [list(twin.evaluate(shop, order)) for order in orders]


@pytest.mark.parametrize("seed", range(24))
def test_proven_means_proven_under_the_real_rule(seed):
    shop = skipping_shop(seed, 1 + seed % 6 if seed < 6 else 6, 1 + seed % 3)
    result = afs.solve(shop, "exact")
    assert result.proven and list(map(tuple, result.objectives)) == twin.enumerated_front(shop)


@pytest.mark.parametrize("algorithm", [afs.DEFAULT_ALGORITHM, "nsga2_ig"])
def test_a_search_finds_the_real_front_and_replays(algorithm):
    shop = skipping_shop(3, 9)
    result = afs.solve(shop, algorithm, evaluations=600_000)
    assert not result.proven
    assert result.objectives.tolist() == afs.solve(shop, "exact").objectives.tolist()
    shop = skipping_shop(4, 30)
    timed = afs.solve(shop, algorithm, seconds=0.05)
    assert timed.objectives.tolist() == [list(twin.evaluate(shop, order)) for order in timed.sequences]
    replayed = afs.solve(shop, algorithm, evaluations=timed.evaluations)
    assert replayed.sequences.tolist() == timed.sequences.tolist()


def test_thinning_keeps_the_ends_and_drops_the_least_area():
    front = np.array([[0, 100], [1, 99], [10, 50], [50, 49], [51, 10], [100, 9]])
    assert _strongest(front, 4).tolist() == [0, 2, 4, 5]


def test_a_long_initial_front_comes_back_within_the_limit(monkeypatch):
    shop = afs.Instance(np.arange(1, 8)[:, None] * 10, due=np.arange(7, 0, -1) * 25)
    whole = afs.solve(shop, "exact")
    monkeypatch.setattr("afs.solver.MOST_POINTS", 3)
    thinned = afs.solve(shop, evaluations=1, initial=whole.sequences).objectives
    assert len(afs.solve(shop, "exact").objectives) > len(thinned) == 3
    assert thinned[[0, -1]].tolist() == whole.objectives[[0, -1]].tolist()
