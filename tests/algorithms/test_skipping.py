"""A job without a part does not visit that machine, in every score and search."""

import pickle
import subprocess
import sys
from itertools import pairwise, permutations

import numpy as np
import pytest
import twin

import afs
from afs.algorithms.base import Problem
from afs.algorithms.stages import add_to_archive
from afs.kernels.machine.rng import new_rng
from afs.kernels.scoring.archive import archived, archived_points, new_archive
from afs.kernels.scoring.tables import new_sequences
from afs.kernels.search.skipping import new_walk, polish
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


COUNT_KERNELS = """
import gc, pickle, sys, afs, numba

def loaded():
    kernels = [kernel for kernel in gc.get_objects() if type(kernel) is numba.core.registry.CPUDispatcher]
    return sum(len(kernel.signatures) for kernel in kernels)

shop = pickle.load(sys.stdin.buffer)
for algorithm in ("grasp", "nsga2_ig", "beam_search"):
    afs.warm_up(algorithm, shop)
    before = loaded()
    afs.solve(shop, algorithm, evaluations=500_000)
    assert 0 < before == loaded(), algorithm
"""


@pytest.mark.slow
def test_nothing_is_left_to_compile_against_the_clock():
    subprocess.run([sys.executable, "-c", COUNT_KERNELS], input=pickle.dumps(skipping_shop(1, 9)), check=True)


def test_the_approximation_gives_the_job_after_a_skip_its_mean_setup():
    setups = [[[0, 9, 10, 2], [99, 0, 99, 99], [4, 9, 0, 6], [8, 9, 30, 0], [1, 1, 1, 1]]]
    shop = afs.Instance([[5], [0], [5], [5]], part_setups=setups, skips=[[False], [True], [False], [False]])
    approximate = Problem(shop, skipping=True).ticks.part_setups[0]
    assert approximate[1].tolist() == [6, 0, 20, 4]
    assert approximate[:, 1].tolist() == [0] * 5


def test_bounds_and_dominance_cut_off_nearly_all_of_the_tree():
    """Nine jobs have 986,409 partial sequences. Either cut alone leaves over 17,000 of this shop's."""
    assert afs.solve(skipping_shop(0, 9, 1), "exact").evaluations < 12_000


def test_a_proof_replays_as_a_proof():
    shop = skipping_shop(0, 8)
    assert afs.solve(shop, "exact", evaluations=afs.solve(shop, "exact").evaluations).proven


@pytest.mark.parametrize("machine", range(3))
def test_a_quicker_prefix_does_not_cut_off_one_with_another_last_visitor(machine):
    """a, c, b, d ends sooner than b, a, c, d. But d skips the machine, where e is cheap only after c."""
    for a, b, c, d, e in permutations(range(5)):  # the tree tries the jobs by their numbers
        parts, part_setups, assembly_setups = np.zeros((5, 3)), np.zeros((3, 6, 5)), np.full((6, 5), 50)
        parts[[a, b, c, e], machine] = 1
        part_setups[machine, [a, b], e], part_setups[machine, 5, b] = 50, 1
        assembly_setups[[5, a, c, b], [a, c, b, d]] = 0
        assembly_setups[[5, b, a, c, d], [b, a, c, d, e]] = 0
        shop = afs.Instance(parts, part_setups=part_setups, assembly_setups=assembly_setups, skips=parts == 0)
        assert afs.solve(shop, "exact").sequences.tolist() == [[b, a, c, d, e]]


def walked(shop, weights, temperature, steps, cooling=0.0):
    """The sequences that a walk from 0, 1, 2, ... passes. Its archive is checked on the way."""
    problem = Problem(shop, skipping=True)
    walk, archive = new_walk(problem.tables, shop.skips, new_rng(1)), new_archive(shop.n, 100)
    walk.current.jobs[: shop.n] = range(shop.n)
    walk.state["flowtime_weight"], walk.state["tardiness_weight"] = weights
    walk.state["temperature"], walk.state["cooling"] = temperature, cooling
    orders = [list(range(shop.n))]
    for _ in range(steps):
        polish(problem.tables, walk, archive, 1)
        orders.append(walk.current.jobs[: shop.n].tolist())
    assert problem.true_score(archived(archive)).tolist() == archived_points(archive).tolist()
    return np.array(orders)


@pytest.mark.parametrize("weights", [(1, 0), (0, 1)])
def test_a_cold_walk_only_descends_on_its_weighted_sum(weights):
    shop = skipping_shop(2, 15)
    costs = score(shop, walked(shop, weights, 0, 500)) @ weights
    assert np.diff(costs).max() == 0 and costs[-1] < 0.9 * costs[0]


def test_a_walk_climbs_while_it_is_hot_and_less_as_it_cools():
    shop = skipping_shop(2, 15)
    costs = score(shop, walked(shop, (0.5, 0.5), 200, 3000, cooling=200 / 3000)).mean(axis=1)
    early, _, _, _, late = (np.diff(costs) > 0).reshape(5, -1).mean(axis=1)
    assert 0.4 > early > 3 * late > 0


def test_a_walk_swaps_distant_jobs_and_moves_blocks_both_ways():
    kinds = set()
    for old, new in pairwise(walked(skipping_shop(2, 15), (0, 0), 0, 300)):  # without weights, all moves pass
        changed = np.flatnonzero(old != new)
        if len(changed) == 2 and np.ptp(changed) > 1:
            kinds.add("swap")
        elif len(changed) > 6:
            moved_back = old.tolist().index(new[changed[0]]) - changed[0]
            kinds.add({1: "job later", len(changed) - 1: "job earlier"}.get(moved_back, "block"))
    assert kinds == {"swap", "job later", "job earlier", "block"}


def test_thinning_keeps_the_ends_and_drops_the_least_area():
    front = np.array([[0, 100], [1, 99], [10, 50], [50, 49], [51, 10], [100, 9]])
    archive, sequences = new_archive(6, 4), new_sequences(6, 6)
    sequences[:, 0] = range(6)
    add_to_archive(archive, 6, sequences, front)
    assert archived(archive)[:, 0].tolist() == [0, 2, 4, 5]


def test_a_long_initial_front_comes_back_within_the_limit(monkeypatch):
    shop = afs.Instance(np.arange(1, 8)[:, None] * 10, due=np.arange(7, 0, -1) * 25)
    whole = afs.solve(shop, "exact")
    monkeypatch.setattr("afs.solver.MAX_POINTS", 3)
    thinned = afs.solve(shop, evaluations=1, initial=whole.sequences).objectives
    assert len(afs.solve(shop, "exact").objectives) > len(thinned) == 3
    assert thinned[[0, -1]].tolist() == whole.objectives[[0, -1]].tolist()
