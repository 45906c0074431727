"""The parts of the paper's algorithms against their plain twins."""

import numpy as np
import pytest
import twin
from hypothesis import given, settings
from hypothesis import strategies as st

import afs
from afs import operators
from afs.kernels.paper.singles import survive_once
from afs.kernels.paper.survival import new_pool

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)
points = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=30)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["tpx", "sb2ox"])
def test_crossovers_equal_the_twin_on_alike_and_unlike_parents(name):
    rng = np.random.default_rng(1)
    for _ in range(1500):
        n = int(rng.choice([1, 2, 5, 31, 32, 33, 64, 65, 100, 200]))
        one = rng.permutation(n).tolist()
        other = list(one)
        for _ in range(rng.choice([0, 1, 3, 10, 200])):
            first, second = rng.integers(0, n, 2)
            if rng.random() < 0.5:
                other[first], other[second] = other[second], other[first]
            else:
                other.insert(second, other.pop(first))
        cuts = sorted(rng.integers(0, n, 2).tolist())
        assert getattr(operators, name)(one, other, *cuts).tolist() == getattr(twin, name)(one, other, *cuts)


def test_two_swaps_move_up_to_four_jobs_and_reach_every_position():
    moved = np.array([operators.mutate(range(12), seed=seed) != np.arange(12) for seed in range(300)])
    assert set(moved.sum(axis=1)) == {0, 3, 4}
    assert moved.any(axis=0).all()
    assert operators.mutate([0]).tolist() == [0]


@pytest.mark.slow
@seeded
@given(points, st.data())
def test_sorting_and_crowding_equal_the_twin(points, data):
    count = data.draw(st.integers(1, len(points)))
    kept = operators.survivors(points, count)
    assert sorted(kept.members) == twin.survivors(points, count)
    assert kept.rank.tolist() == [twin.ranks(points)[member] for member in kept.members]
    assert kept.crowding.tolist() == [twin.crowding(points)[member] for member in kept.members]


def test_survival_over_generations_equals_the_twin():
    """Later generations take short cuts that rely on the parents being sorted."""
    rng = np.random.default_rng(2)
    for wanted, spread in [(2, 3), (6, 4), (6, 40), (15, 8)]:
        pool, parents = new_pool(2 * wanted), []
        for _ in range(150):
            flowtime = rng.integers(0, spread, wanted)
            tardiness = spread - flowtime + rng.integers(0, 6, wanted) ** 2 // 3
            members = parents + list(zip(flowtime.tolist(), tardiness.tolist(), strict=True))
            size = pool.count["size"] = len(members)
            pool.flowtime[:size], pool.tardiness[:size] = np.transpose(members)
            pool.row[:size] = range(size)
            survive_once(pool, wanted, True)
            assert sorted(pool.row[:wanted]) == twin.survivors(members, wanted)
            parents = [members[row] for row in pool.row[:wanted]]


@pytest.mark.parametrize("points", [[(3, 0)], [(3, 0), (3, 0)], [(1, 0), (2, 0), (3, 0)], [(4, 0)] * 5])
def test_crowding_is_a_number_without_tardiness_and_on_tiny_fronts(points):
    assert (operators.survivors(points).crowding >= 0).all()


def test_duplicates_can_be_dropped():
    assert operators.survivors([(1, 2), (1, 2), (3, 3)], duplicates=False).members.tolist() == [0, 2]


def test_tournaments_prefer_rank_and_then_room():
    points = [(0, 10), (1, 9), (2, 8), (10, 0), (11, 11)]
    wins = np.bincount(operators.tournament(points, 50_000)) / 50_000
    assert wins == pytest.approx(np.array([8, 3, 5, 8, 1]) / 25, abs=0.01)


def test_each_greedy_step_keeps_just_the_efficient_insertions():
    rng = np.random.default_rng(3)
    for n in (4, 9, 20, 40):
        shop, order = afs.generate(n, 3, n), rng.permutation(n).tolist()
        removed = rng.permutation(n)[:4].tolist()
        partials = [[job for job in order if job not in removed]]
        for job, step in zip(removed, operators.iterated_greedy(shop, order, removed), strict=True):
            tried = [trial for partial in partials for trial in twin.insertions(partial, [job])]
            partials = step.sequences.tolist()
            assert all(partial in tried for partial in partials)
            scores = [twin.evaluate(shop, partial) for partial in partials]
            assert scores == list(map(tuple, step.objectives))
            assert scores == twin.front(twin.evaluate(shop, trial) for trial in tried)


def test_mope_merges_the_enumerations_from_spt_and_tlb():
    shop = afs.generate(15, 4, 2)
    work = shop.parts.max(axis=1) + shop.transport + shop.assembly
    rules = [np.argsort(key, kind="stable") for key in (work, shop.due - work)]
    ends = [operators.iterated_greedy(shop, rule, rule)[-1].objectives for rule in rules]
    assert list(map(tuple, operators.mope(shop).objectives)) == twin.front(np.vstack(ends))


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda shop: operators.sweep(shop, [0, 1], 1), "not in the sequence"),
        (lambda shop: operators.sweep(shop, [0, 9], 1), "sequence"),
        (lambda shop: operators.iterated_greedy(shop, [0, 1, 2], [1, 1]), "removed"),
        (lambda shop: operators.tpx([0, 1], [1, 1], 0, 1), "other"),
        (lambda shop: operators.sb2ox([0, 1], [1, 0], 0, 2), "high"),
        (lambda shop: operators.survivors([[0.5, 1]]), "whole numbers"),
    ],
)
def test_bad_arguments_are_named(call, named):
    with pytest.raises(ValueError, match=named):
        call(afs.generate(3, 2))
