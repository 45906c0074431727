"""Evaluation and the two sweeps against the plain twin, in all three widths of integer."""

import numpy as np
import pytest
import twin

import afs
from afs import operators
from afs.algorithms.base import Problem
from afs.kernels.machine.compiler import kernel
from afs.kernels.machine.memory import pointers
from afs.kernels.paper.singles import insertions_once
from afs.kernels.scoring.brood import evaluate_brood, new_brood
from afs.kernels.scoring.swaps import SWAP_LANE, sweep_swaps

# Sizes on both sides of a vector's end, and of the length from which machines are ruled out.
SIZES = [(1, 1), (2, 3), (3, 1), (7, 5), (31, 6), (32, 2), (33, 14), (65, 3), (67, 7), (97, 4), (130, 2)]
WIDTHS = pytest.mark.parametrize(("top", "width"), [(99, np.int16), (30_000, np.int32), (10**11, np.int64)])


@kernel
def swaps_once(tables, sweep, sequence, place):
    sweep_swaps(pointers(tables), pointers(sweep), pointers(sequence), place)


@kernel
def brood_once(tables, brood, sequences):
    evaluate_brood(pointers(tables), pointers(brood), pointers(sequences))


def shops(top, width):
    rng = np.random.default_rng(top)
    made = [twin.random_shop(rng, n, m, top) for n, m in SIZES]
    chosen = [shop for shop in made if Problem(shop).types.times is width]
    assert len(chosen) > len(SIZES) / 2
    return [(shop, rng.permutation(shop.n).tolist(), rng) for shop in chosen]


def check_insertions(shop, rest, block, evaluate=twin.evaluate):
    swept = operators.sweep(shop, rest, block)
    assert swept.sequences.tolist() == twin.insertions(rest, block)
    assert list(map(tuple, swept.objectives)) == [evaluate(shop, order) for order in swept.sequences]


def check_swaps(shop, order, place, evaluate=twin.evaluate):
    problem = Problem(shop)
    swaps_once(problem.tables, problem.sweep, problem.pad([order])[0], place)
    for other in range(place + 2, shop.n):
        swapped, lane = list(order), other + SWAP_LANE
        swapped[place], swapped[other] = order[other], order[place]
        swept = problem.sweep.flowtime[lane], problem.sweep.tardiness[lane] + problem.overdue
        assert swept == evaluate(shop, swapped)


@WIDTHS
def test_evaluation_equals_the_twin(top, width):
    for shop, order, _ in shops(top, width):
        problem = Problem(shop)
        ticks = problem.score(problem.pad([order]))[0] + [0, problem.overdue]
        assert tuple(ticks) == afs.evaluate(shop, order) == twin.evaluate(shop, order)


@WIDTHS
def test_a_brood_is_timed_as_the_twin_times_its_members(top, width):
    for shop, _, rng in shops(top, width):
        problem, orders = Problem(shop), [rng.permutation(shop.n) for _ in range(5)]
        brood = new_brood(problem.tables)
        brood.members[:] = rng.integers(0, 5, len(brood.members))
        brood_once(problem.tables, brood, problem.pad(orders))
        expected = np.array([twin.evaluate(shop, order) for order in orders])[brood.members]
        assert (np.column_stack([brood.flowtime, brood.tardiness]) + [0, problem.overdue] == expected).all()


@WIDTHS
def test_insertion_sweep_equals_the_twin(top, width):
    for shop, order, rng in shops(top, width):
        some = rng.integers(1, shop.n + 1)
        for count, end in [(1, shop.n), (some, shop.n), (1, some)]:
            check_insertions(shop, order[count:end], order[:count])


@WIDTHS
def test_swap_sweep_equals_the_twin(top, width):
    for shop, order, rng in shops(top, width):
        if shop.n > 2:
            for place in {0, shop.n - 3, rng.integers(shop.n - 2).item()}:
                check_swaps(shop, order, place)


@pytest.mark.parametrize(
    ("limit", "large"),
    [(2**15, False), (2**31 / (2 * 78), False), pytest.param(2**31, True, marks=pytest.mark.slow)],
)
def test_sweeps_are_exact_on_both_sides_of_a_change_of_width(monkeypatch, limit, large):
    """One job is as long as all others together, so that shifts and idle times are near the horizon."""
    if large:  # then times keep 32 bits for longer than their sums
        monkeypatch.setattr("afs.kernels.scoring.tables.LARGE_TABLE", 0)
    rng, n, seen = np.random.default_rng(int(limit)), 70, set()
    for scale in np.geomspace(0.05, 1.5, 12):
        horizon = int(scale * limit)
        times = rng.integers(0, horizon // n + 1, (n, 5))
        times[rng.integers(n), rng.integers(5)] = horizon // 2
        shop = afs.Instance(times[:, :3], times[:, 3], times[:, 4], rng.integers(0, horizon, n))
        seen.add(Problem(shop).types)
        for job in (0, times.max(axis=1).argmax()):
            check_insertions(shop, np.delete(np.arange(n), job).tolist(), [job], afs.evaluate)
        check_swaps(shop, list(range(n)), 1, afs.evaluate)
    assert len(seen) == 2


@pytest.mark.parametrize("stage", ["part_setups", "transport_setups", "assembly_setups"])
def test_sweeps_are_exact_where_a_detour_is_quicker_than_the_direct_setup(stage):
    rng = np.random.default_rng(4)
    for n in (9, 40, 80):
        setups = rng.integers(0, 2, (1, n + 1, n)) * 150
        shop = afs.Instance(
            np.zeros((n, 1)),
            due=rng.integers(0, 50 * n, n),
            **{stage: setups if "part" in stage else setups[0]},
        )
        order = rng.permutation(n).tolist()
        for place in range(0, n - 2, 5):
            check_insertions(shop, order[:place] + order[place + 1 :], [order[place]], afs.evaluate)
            check_swaps(shop, order, place, afs.evaluate)


def test_a_workspace_carries_nothing_over_from_one_sweep_to_the_next():
    rng = np.random.default_rng(5)
    shop = afs.generate(110, 12, 5)
    problem = Problem(shop)
    for length in rng.integers(0, shop.n, 40).tolist():
        order = problem.pad([rng.permutation(shop.n)])[0]
        job = order[length : length + 1].copy()
        insertions_once(problem.tables, problem.sweep, order, length, job)
        fresh = operators.sweep(shop, order[:length], job).objectives
        assert (problem.sweep.flowtime[: length + 1] == fresh[:, 0]).all()
        assert (problem.sweep.tardiness[: length + 1] == fresh[:, 1]).all()
