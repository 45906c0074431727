"""The beam's kernels, against slow twins."""

from itertools import islice, pairwise, permutations, product

import numpy as np
import pytest
import twin

import afs
from afs.algorithms.base import Problem
from afs.algorithms.beams import new_beams
from afs.kernels.scoring.archive import archived, archived_points, fill, new_archive
from afs.kernels.scoring.tables import ASSEMBLY, DUE, PARTS, TRANSPORT
from afs.kernels.search import children
from afs.kernels.search.beam import new_beam, run_passes
from afs.kernels.search.children import JOB_BITS


def prepared(shop, weight, width, narrow=0, tails=0, start=None):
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
    return problem, beam


def passes(*settings, **more):
    problem, beam = prepared(*settings, **more)
    run_passes(problem.tables, beam, 2**62)
    return beam


def levels(shop, weight, width):
    """At each length of a wide pass: the beam, the old nodes, the children's guides, and the new nodes."""
    problem, beam = prepared(shop, weight, width, narrow=5)
    nodes = [()]
    while len(nodes[0]) < shop.n:
        run_passes(problem.tables, beam, beam.state["evaluations"] + 1)
        placed = beam.state["placed"]
        if beam.state["steps_left"] == 1 and beam.state["size"] and placed > len(nodes[0]):
            count = beam.children.state["count"]
            guides = dict(zip(named(beam.children.codes[:count], nodes), beam.children.guides, strict=False))
            trail = beam.trail.ravel()[(placed - 1) * beam.children.state["wanted"] :]
            parents, nodes = nodes, named(trail[: beam.state["size"]], nodes)
            yield beam, parents, guides, nodes


def named(names, parents):
    return [(*parents[name >> JOB_BITS], name % 2**JOB_BITS) for name in names.tolist()]


def plain_guide(shop, beam, order):
    """The formula at the top of children.py, for a shop with a knot at every position."""
    n, k, state = shop.n, len(order), beam.prices.state
    clocks, lead = np.zeros((2, PARTS + shop.m))
    for before, job in pairwise([n, *order]):
        clocks[PARTS:] += shop.part_setups[:, before, job] + shop.parts[job]
        start = max(clocks[TRANSPORT], clocks[PARTS:].max())
        clocks[TRANSPORT] = start + shop.transport_setups[before, job] + shop.transport[job]
        start = max(clocks[TRANSPORT], clocks[ASSEMBLY])
        clocks[ASSEMBLY] = start + shop.assembly_setups[before, job] + shop.assembly[job]
    lead[PARTS:], lead[TRANSPORT] = children.PARTS_LEAD, children.TRANSPORT_LEAD
    prices = beam.prices.machines[k].astype(float)
    shifted, shares = clocks + lead * state["spread"], prices / prices.sum()
    variance = shares @ (shifted - shares @ shifted) ** 2
    balance = children.BALANCE + children.LAST_BALANCE * children.LAST_JOBS / (children.LAST_JOBS + n - k)
    return (
        np.dot(twin.evaluate(shop, order), [state["flowtime_weight"], state["tardiness_weight"]])
        + prices @ clocks
        + np.delete(beam.jobs.waiting[min(k, n - 1), :n], order).sum()
        + prices.sum() * beam.jobs.onward[order[-1]]
        + prices.sum() * balance / state["spread"] * variance
    )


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


def test_a_childs_guide_follows_the_formula():
    shop = afs.generate(14, 3, 1)
    for beam, _, guides, _ in levels(shop, 0.4, 20):
        if len(next(iter(guides))) < shop.n:  # after the last job, no machine has a price
            offsets = [guide - plain_guide(shop, beam, order) for order, guide in guides.items()]
            assert np.ptp(offsets) < 0.1


def test_the_beam_fills_its_width_and_screening_loses_few_of_the_best_children():
    shop, width, found = afs.generate(24, 4, 2), 30, []
    for beam, parents, guides, _ in islice(levels(shop, 0.5, width), 1, 12):
        candidates = [(*order, job) for order in parents for job in range(shop.n) if job not in order]
        best = sorted(candidates, key=lambda order: plain_guide(shop, beam, order))[:width]
        assert len(guides) == width
        found += [order in guides for order in best]
    assert np.mean(found) > 0.9


@pytest.mark.parametrize("seed", range(3))
def test_a_node_is_dropped_only_for_a_rival_with_its_jobs_that_is_as_good_in_both_objectives(seed):
    shop, dropped = afs.generate(8, 3, seed), 0
    for _, _, guides, nodes in levels(shop, 0.5, 200):
        for order in set(guides) - set(nodes):
            rivals = [other for other in nodes if set(other) == set(order) and other[-1] == order[-1]]
            assert rivals
            if len(order) == shop.n:  # before that, what a node promises is an estimate
                point = twin.evaluate(shop, order)
                assert any(np.less_equal(twin.evaluate(shop, other), point).all() for other in rivals)
                dropped += 1
    assert dropped > 0


def test_a_pass_ends_on_its_best_sequence():
    shop = afs.generate(30, 3, 1)
    beam = passes(shop, 0.3, 50)
    assert np.dot(twin.evaluate(shop, beam.sequence[:30]), [0.3, 0.7]) == pytest.approx(least_sum(beam, 0.3))


def test_tails_leave_the_prices_alone():
    shop = afs.generate(30, 3, 1)
    without, with_tails = (passes(shop, 0.5, 20, narrow=3, tails=tails) for tails in (0, 4))
    assert np.array_equal(without.prices.machines, with_tails.prices.machines)


def test_a_tail_prefers_a_head_that_suits_the_weights():
    problem, beam = prepared(afs.generate(10, 2, 1), 0.9, 4)
    run_passes(problem.tables, beam, 2**62)
    beam = beam._replace(archive=new_archive(10, 5))
    fill(beam.archive, [[0, 100], [100, 0]], problem.pad([range(10), range(9, -1, -1)]))
    suits = []
    for _ in range(300):
        beam.state["steps_left"], beam.state["tails"], beam.state["size"], beam.state["owed"] = 1, 1, 0, 0
        run_passes(problem.tables, beam, beam.state["evaluations"] + 1)
        suits.append(beam.sequence[0] == 0)
    assert np.mean(suits) == pytest.approx(1 - np.mean([1 / 2, 1 / 4, 1 / 8, 1 / 16]), abs=0.08)
