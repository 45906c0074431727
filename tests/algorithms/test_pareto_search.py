"""Each part of the Pareto search does what docs/algorithms.md says of it."""

from collections import Counter, namedtuple
from itertools import islice

import numpy as np
import pytest
import twin

import afs
from afs import measures
from afs.algorithms.base import Problem, Start
from afs.algorithms.one_machine import as_one_machine, mix_for
from afs.algorithms.pareto_search import ParetoParameters, ParetoSearch
from afs.kernels.machine.rng import new_rng
from afs.kernels.scoring.archive import archived, archived_points, fill, merge, new_archive
from afs.kernels.search.annealing import anneal, new_chain
from afs.kernels.search.dispatch import OneMachine, dispatch

SHOP = afs.generate(30, 5, 1)


class Walker:
    """One chain, by default with insertions of single jobs as its only move."""

    def __init__(self, shop, weights=(0.5, 0.5), **mix):
        self.shop, self.problem, self.weights = shop, Problem(shop), np.array(weights)
        plain = {"swaps": 0.0, "blocks": 0.0, "reversals": 0.0, "picks": 1}
        self.mix = mix_for(as_one_machine(self.problem))._replace(**plain | mix)
        self.chain = new_chain(self.problem.tables, 100, new_rng(1))
        self.state = self.chain.state
        self.state["flowtime_weight"], self.state["tardiness_weight"] = weights

    def place(self, order):
        self.chain.mover.current[: self.shop.n] = order
        self.state["flowtime"], self.state["tardiness"] = twin.evaluate(self.shop, order)

    def step(self, steps=1, **changes):
        for name, value in {"steps_left": steps, **changes}.items():
            self.state[name] = value
        anneal(self.problem.tables, self.chain, self.mix, 2**62)
        return tuple(self.chain.mover.current[: self.shop.n].tolist())

    @property
    def cost(self):
        return self.weights @ [self.state["flowtime"], self.state["tardiness"]]

    def blocks(self, count):
        """The block that each of some steps from the order 0, 1, 2, ... takes out."""
        for _ in range(count):
            self.chain.mover.current[: self.shop.n], self.state["evaluations"] = range(self.shop.n), 0
            self.step(uphill=0.1)
            yield self.chain.mover.block[: self.shop.n + 1 - self.state["evaluations"]].tolist()


def begin(shop=SHOP, without="nothing"):
    problem = Problem(shop)
    return ParetoSearch(problem, ParetoParameters(without), Start(1, problem.pad([])))


def test_a_position_is_drawn_with_boltzmanns_odds():
    shop, start, temperature = afs.generate(4, 2, 3), [0, 1, 2, 3], 60.0
    walker, drawn, odds = Walker(shop, (0.9, 0.1)), Counter(), Counter()
    for job in start:
        options = twin.insertions([other for other in start if other != job], [job])
        chances = np.exp([-walker.weights @ twin.evaluate(shop, order) / temperature for order in options])
        odds.update(
            {tuple(order): chance / chances.sum() / 4 for order, chance in zip(options, chances, strict=True)}
        )
    for _ in range(4000):
        walker.place(start)
        drawn[walker.step(temperature=temperature, uphill=0.1)] += 1 / 4000
    assert sorted(odds.values())[-4] > 0.05  # there is a real choice
    assert {order: drawn[order] for order in odds} == pytest.approx(odds, abs=0.025)


@pytest.mark.parametrize(("uphill", "temperature"), [(0.3, 1e-2), (0.05, 1e4)])
def test_the_thermostat_settles_where_the_wanted_share_of_steps_climbs(uphill, temperature):
    walker = Walker(SHOP)
    walker.place(range(30))
    walker.step(6000, uphill=uphill, temperature=temperature)
    costs = []
    for _ in range(3000):
        walker.step()
        costs.append(walker.cost)
    assert np.mean(np.diff(costs) > 0) == pytest.approx(uphill / (1 + uphill), rel=0.15)


@pytest.mark.parametrize("mix", [{"swaps": 1.0}, {"blocks": 0.5, "reversals": 0.5}])
def test_a_chain_archives_every_point_that_it_passes_unless_it_knows_a_better(mix):
    walker = Walker(SHOP, **mix)
    walker.place(range(30))
    passed = [twin.evaluate(SHOP, walker.step(uphill=0.3)) for _ in range(150)][5:]
    kept = archived_points(walker.chain.archive).tolist()
    assert measures.merge([kept, passed]).tolist() == kept
    assert walker.problem.score(archived(walker.chain.archive)).tolist() == kept


def test_polish_leaves_no_insertion_that_would_join_the_front():
    shop = afs.generate(10, 5, 1)
    walker, start = Walker(shop), list(range(10))
    fill(walker.chain.archive, np.array([twin.evaluate(shop, start)]), walker.problem.pad([start]))
    walker.step(3000, uphill=0.0)
    kept = archived_points(walker.chain.archive).tolist()
    around = [
        twin.evaluate(shop, neighbour)
        for order in archived(walker.chain.archive)[:, :10].tolist()
        for job in order
        for neighbour in twin.insertions([other for other in order if other != job], [job])
    ]
    assert len(kept) > 1
    assert measures.merge([kept, around]).tolist() == kept


def test_guidance_prefers_the_job_whose_removal_saves_most_setup():
    links = np.zeros((31, 30), np.int16)
    links[4, 5] = links[5, 6] = links[19, 21] = 100  # taking out 5 saves two setups; 20 adds one
    taken = Counter(job for (job,) in Walker(SHOP, picks=10, links=links).blocks(1500))
    assert taken[5] > 200 > 2 * taken[12] and taken[12] > 3 * taken[20]


def test_moves_come_in_the_shares_of_the_mix():
    blocks = list(Walker(SHOP, blocks=0.7, reversals=0.2).blocks(1000))
    several = [block for block in blocks if len(block) > 1]
    assert len(several) / 1000 == pytest.approx(0.7, abs=0.05)
    assert np.mean([block[0] > block[1] for block in several]) == pytest.approx(0.2, abs=0.05)
    assert max(map(len, blocks)) > 12 and {block[0] for block in blocks} == set(range(30))
    walker = Walker(SHOP, swaps=0.25)
    walker.place(range(30))
    counts = []
    for _ in range(1000):
        walker.step(uphill=0.1, evaluations=0)
        counts.append(walker.state["evaluations"])
    assert np.mean(np.less(counts, 30)) == pytest.approx(0.25, abs=0.05)  # a job has fewer swaps than places


def test_the_mix_follows_the_setups():
    def mix(setups):
        return mix_for(as_one_machine(Problem(afs.Instance(np.full((30, 1), 50), part_setups=[setups]))))

    any_way = np.random.default_rng(1).integers(0, 50, (30, 30))
    heavy, light, symmetric = mix(any_way * 2), mix(any_way // 20), mix(any_way + any_way.T)
    assert heavy.swaps == 0 and light.swaps > 0.25
    assert heavy.reversals < 0.1 and symmetric.reversals == 0.5


def test_setups_count_as_far_as_their_machine_is_the_bottleneck():
    setups = np.random.default_rng(2).integers(0, 20, (2, 11, 10))
    links = as_one_machine(Problem(afs.Instance([[5, 90]] * 10, part_setups=setups))).links
    assert np.corrcoef(links.ravel(), setups[1].ravel())[0, 1] > 0.999


@pytest.mark.parametrize(("setup_weight", "slack_weight"), [(2.0, 0.0), (6.0, 0.3), (2.0, 4.0)])
def test_dispatch_takes_the_job_that_is_quick_and_nearly_due(setup_weight, slack_weight):
    rng = np.random.default_rng(3)
    shop = OneMachine(rng.integers(0, 30, (21, 20), np.int16), 50 * rng.random(20), 600 * rng.random(20))
    dispatch(shop, setup_weight, slack_weight, order := np.zeros(20, np.int16))
    clock = 0
    for place, (before, job) in enumerate(zip([20, *order], order, strict=False)):
        costs = (
            setup_weight * shop.links[before] + shop.times + slack_weight * np.maximum(shop.due - clock, 0)
        )
        assert costs[job] == costs[order[place:]].min()
        clock += shop.links[before, job] + shop.times[job]


def test_the_start_holds_the_two_rules_and_dispatch_beats_them():
    shop = afs.Instance([[1], [2], [9]], due=[50, 50, 9])  # the long job is the urgent one
    assert archived(begin(shop, "dispatch").archive)[:, :3].tolist() == [[0, 1, 2], [2, 1, 0]]
    rules, greedy = (archived_points(begin(without=part).archive) for part in ("dispatch", "nothing"))
    assert (greedy.min(axis=0) < rules.min(axis=0)).all()


def test_a_chain_starts_from_the_best_point_for_its_weight_and_cools():
    shop = afs.generate(10, 5, 1)
    search = begin(shop)
    search.advance(100_000)
    front = search.problem.score(search.sequences())
    search.annealing([1, 0, 0.5], 1000, 0.3, 2.0)
    scaled = (front - front.min(axis=0)) / np.ptp(front, axis=0)
    middle = scaled.sum(axis=1).argmin()
    assert 0 < middle < len(front) - 1
    for chain, point in zip(search.chains, front[[0, -1, middle]].tolist(), strict=False):
        assert [chain.state["flowtime"], chain.state["tardiness"]] == point
        assert list(twin.evaluate(shop, chain.mover.current[:10])) == point
        assert archived_points(chain.archive).tolist() == front.tolist()
    assert chain.state["flowtime_weight"] / chain.state["tardiness_weight"] == pytest.approx(
        np.ptp(front[:, 1]) / np.ptp(front[:, 0]), rel=0.01
    )
    anneal(search.problem.tables, chain, search.mix, 2**62)
    assert chain.state["uphill"] == pytest.approx(0.3 * np.exp(-2), rel=0.01)


def test_chains_draw_their_own_random_numbers():
    search = begin()
    search.annealing([0] * 4, 10, 0, 0)
    assert len({int(chain.mover.rng[0]) for chain in search.chains}) == 4


def test_rounds_grow_in_length_and_heat_and_then_in_chains():
    search = begin()
    search.annealing = namedtuple("Stage", "weights steps uphill fall")
    hot, spread, polish = (list(islice(search.rounds(), first, 60, 4)) for first in range(3))
    assert [stage.steps for stage in hot] == pytest.approx(
        [min(300 * 1.7**turn, 50 * 30**2) for turn in range(15)]
    )
    assert [len(stage.weights) for stage in (hot[0], hot[-1])] == [2, 8]
    assert hot[0].uphill < hot[1].uphill < hot[-1].uphill == 0.3
    for one, cooler, last in zip(hot, spread, polish, strict=True):
        assert 0 == last.uphill < cooler.uphill < one.uphill
        assert (cooler.steps, last.steps) == (one.steps / 4, one.steps / 8)
        assert {0, 1} < set(cooler.weights)


def test_a_longer_run_loses_no_point():
    search, fronts = begin(), []
    for until in range(5_000, 300_000, 5_000):
        search.advance(until)
        fronts.append(search.problem.score(search.sequences()))
        held = [[chain.state["flowtime"], chain.state["tardiness"]] for chain in search.chains[:2]]
        assert measures.merge([*fronts, held]).tolist() == fronts[-1].tolist()


def test_a_full_archive_drops_the_point_that_adds_least_area():
    full, newcomers = new_archive(1, 4), new_archive(1, 5)
    points = np.array([[0, 100], [10, 60], [30, 58], [33, 20], [90, 0]])  # the inner add 800, 6 and 2,166
    fill(newcomers, points, newcomers.sequences[:5])
    merge(1, full, newcomers)
    assert archived_points(full).tolist() == points[[0, 1, 3, 4]].tolist()
