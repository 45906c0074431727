"""The beam's kernels and the tour's, against slow twins."""

from itertools import pairwise, permutations, product

import numba
import numpy as np
import pytest
import twin

import afs
from afs.algorithms.base import Problem
from afs.algorithms.beams import new_beams
from afs.algorithms.one_machine import as_one_machine
from afs.kernels.machine.memory import pointers
from afs.kernels.machine.rng import new_rng
from afs.kernels.scoring.archive import archived, archived_points, fill
from afs.kernels.scoring.tables import ASSEMBLY, DUE, PARTS, TRANSPORT
from afs.kernels.search import tours
from afs.kernels.search.beam import new_beam, run_passes


def passes(shop, weight, width, narrow=0, tails=0, start=None):
    problem = Problem(shop)
    beam = new_beams(problem, 1)[0]
    beam = new_beam(problem.tables, beam.jobs, beam.keys, beam.rng, max(width, 4), 100)
    beam.prices.state["flowtime_weight"], beam.prices.state["tardiness_weight"] = weight, 1 - weight
    beam.sequence[: shop.n] = range(shop.n)
    if start is not None:
        fill(beam.archive, [twin.evaluate(shop, start)], problem.pad([start]))
    settings = {"steps_left": narrow + 1 + tails, "tails": tails, "narrow": 4, "wide": width, "medium": 4}
    for name, value in settings.items():
        beam.state[name] = value
    run_passes(problem.tables, beam, 2**62)
    return beam


def least_sum(beam, weight):
    return (archived_points(beam.archive) @ [weight, 1 - weight]).min()


def test_a_beam_carries_true_objectives():
    rng = np.random.default_rng(1)
    for n, m, width in [(1, 1, 1), (2, 3, 4), (31, 5, 1), (32, 6, 9), (33, 14, 40), (97, 2, 300)]:
        shop = twin.random_shop(rng, n, m)
        beam = passes(shop, rng.uniform(0.1, 0.9), width, narrow=2, tails=2)
        overdue = Problem(shop).overdue
        for (flowtime, tardiness), order in zip(
            archived_points(beam.archive), archived(beam.archive), strict=True
        ):
            assert sorted(order[:n]) == list(range(n))
            assert (flowtime, tardiness + overdue) == twin.evaluate(shop, order[:n])


@pytest.mark.parametrize("weight", [0.1, 0.5, 0.9])
def test_a_beam_that_holds_every_set_of_jobs_finds_the_least_sum(weight):
    for seed in range(4):
        shop = afs.generate(6, 3, seed)
        least = min(
            np.dot(twin.evaluate(shop, order), [weight, 1 - weight]) for order in permutations(range(6))
        )
        assert least_sum(passes(shop, weight, 800, narrow=4), weight) == pytest.approx(least)


def delayed(shop, order, placed, column, delay):
    """The objectives if one machine stands still for a while after so many jobs."""
    names = "part_setups", "transport_setups", "assembly_setups"
    setups = {name: np.array(getattr(shop, name), int) for name in names}
    matrix = {TRANSPORT: setups[names[1]], ASSEMBLY: setups[names[2]]}.get(column)
    matrix = setups[names[0]][column - PARTS] if matrix is None else matrix
    matrix[order[placed - 1], order[placed]] += delay
    return twin.evaluate(afs.Instance(shop.parts, shop.transport, shop.assembly, shop.due, **setups), order)


@pytest.mark.parametrize("slow", [TRANSPORT, ASSEMBLY, PARTS, PARTS + 1])
def test_the_bottlenecks_price_is_what_a_delay_there_costs(slow):
    times = np.random.default_rng(2).integers(10, 20, (PARTS + 2, 12))
    times[slow] += 100
    due = [0] * 6 + [10**5] * 6
    shop = afs.Instance(times[PARTS:].T, times[TRANSPORT], times[ASSEMBLY], due)
    beam = passes(shop, 0.3, 50, narrow=200)
    order = beam.sequence[:12].tolist()
    for placed, column in product((2, 5, 9), {TRANSPORT, ASSEMBLY, PARTS, PARTS + 1}):
        rise = np.subtract(delayed(shop, order, placed, column, 1), twin.evaluate(shop, order)) @ [0.3, 0.7]
        # A setup is paid after waiting, so it delays at least its own job; a later clock need not.
        assert beam.prices.machines[placed, column] == pytest.approx(rise if column == slow else 0, abs=0.1)
    assert not beam.prices.machines[:, DUE].any()


def test_links_are_the_times_at_the_machines_mean_prices():
    shop = afs.generate(40, 3, 1)
    jobs = passes(shop, 0.5, 4).jobs
    rows = Problem(shop).tables.rows[:, :, : len(jobs.shares)]
    others = ~np.eye(41, 40, dtype=bool)
    assert jobs.shares.sum() == pytest.approx(1, rel=1e-4)
    assert jobs.links[:, :40][others] == pytest.approx((rows @ jobs.shares)[others], rel=1e-4)


@pytest.mark.parametrize("n", [20, 150])
def test_job_prices_alone_lead_one_node_to_the_classic_rules(n):
    """Shortest first is best for flowtime, and due dates that just fit their order can all be met."""
    rng = np.random.default_rng(3)
    times = rng.permutation(n) + n
    shop = afs.Instance(times[:, None])
    assert least_sum(passes(shop, 0.999, 1), 1) < 1.002 * twin.evaluate(shop, times.argsort())[0]
    order, due = rng.permutation(n), np.empty(n, int)
    due[order] = times[order].cumsum()
    shop = afs.Instance(times[:, None], due=due)
    assert least_sum(passes(shop, 0.002, 1, narrow=3), 0) < 0.02 * twin.evaluate(shop, times.argsort())[1]


def test_price_updates_and_width_both_pay():
    shops = [afs.generate(60, 8, seed) for seed in range(6)]
    untaught, taught, wide = (
        sum(least_sum(passes(shop, 0.5, *settings), 0.5) for shop in shops)
        for settings in ((16, 0), (16, 12), (500, 12))
    )
    assert untaught > taught > wide


def test_tails_keep_the_head_of_an_archived_sequence():
    shop = afs.generate(40, 3, 1)
    start = afs.solve(shop, evaluations=500_000).sequences[0].tolist()
    beam = passes(shop, 0.9, 1, tails=1, start=start)
    head = int(beam.state["head"])
    assert head >= 4
    assert beam.sequence[:head].tolist() in archived(beam.archive)[:, :head].tolist()


@numba.njit(_nrt=False)
def exchange(shop, tour, n, move):
    shop, tour = pointers(shop), pointers(tour)
    tours.exchange(shop, tour, n, 0, 0, 0, 0)
    expected = tours.cost_of_exchange(shop, tour, n, *move)
    tours.exchange(shop, tour, n, *move)
    return expected


def test_a_tours_move_costs_what_its_running_sums_say():
    n, rng = 9, np.random.default_rng(4)
    problem = Problem(twin.random_shop(rng, n, 2))
    shop, tour = as_one_machine(problem), tours.new_tour(problem.tables, 5, new_rng(1), True)
    for _ in range(300):
        order, turns = rng.permutation(n).tolist(), int(rng.integers(4))
        first, middle, end = sorted(rng.integers(0, n + 1, 3).tolist())
        tour.current[:n] = order
        expected = exchange(shop, tour, n, (first, middle, end, turns))
        one, other = (
            order[first:middle][:: -1 if turns & 1 else 1],
            order[middle:end][:: -1 if turns & 2 else 1],
        )
        order[first:end] = other + one
        steps = [shop.links[before, job] + shop.times[job] for before, job in pairwise([n, *order])]
        assert tour.current[:n].tolist() == order
        assert [expected, tour.state["cost"]] == pytest.approx([np.cumsum(steps).sum()] * 2)
