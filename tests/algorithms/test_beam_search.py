"""The default algorithm leads on the kinds of shop for which each of its methods is there."""

from copy import deepcopy
from itertools import islice

import numpy as np
import pytest
import twin

import afs
from afs import measures
from afs.algorithms import beam_search, beams
from afs.algorithms.base import Problem, Start
from benchmarks.kinds import KINDS, shop_of


def areas(shop, evaluations, *rivals):
    fronts = [afs.solve(shop, evaluations=evaluations, seed=1, **rival).objectives for rival in rivals]
    corner = measures.reference_point(fronts) + fronts[0][0, 0] / 100
    return np.array([measures.hypervolume(front, corner) for front in fronts]) / corner.prod()


def lead(kind, n, evaluations, rival):
    ours, theirs = sum(areas(shop_of(kind, n, 4, seed), evaluations, {}, rival) for seed in range(3))
    return ours / theirs


@pytest.mark.parametrize("kind", ["paper", "no setups", "tight", "skewed", "families", "forbidden"])
@pytest.mark.slow
def test_it_leads_the_pareto_search(kind):
    assert lead(kind, 80, 2e6, {"algorithm": "pareto_search"}) > 1.02


@pytest.mark.parametrize(
    ("part", "kind"), [("beam", "paper"), ("batches", "families"), ("tours", "clusters")]
)
@pytest.mark.slow
def test_each_method_is_missed_on_its_kind_of_shop(part, kind):
    assert lead(kind, 120, 3e6, {"without": part}) > 1.02


@pytest.mark.parametrize("without", beam_search.PARTS)
def test_it_runs_without_any_part(without):
    shop = shop_of("families", 20, 2, 1)
    result = afs.solve(shop, evaluations=300_000, without=without)
    assert result.objectives.tolist() == [list(twin.evaluate(shop, order)) for order in result.sequences]


@pytest.mark.parametrize("kind", KINDS)
def test_no_pause_and_no_thread_changes_the_path_of_any_method(kind):
    problem = Problem(shop_of(kind, 24, 3, 1))

    def run(stops, workers):
        start = Start(1, problem.pad([]), workers)
        search = beam_search.BeamSearch(problem, beam_search.BeamParameters(), start)
        for stop in stops:
            search.advance(stop)
        return search.evaluations, search.iterations, search.sequences().tolist()

    assert run([1_500_000], 1) == run([*range(1, 1_500_000, 41_777), 1_500_000], 2)


def test_long_equal_jobs_do_not_overheat_the_annealing():
    setups = np.random.default_rng(1).integers(0, 10, (1, 51, 50))
    shops = [afs.Instance(np.full((50, 1), work), part_setups=setups) for work in (10, 100_000)]
    short, long = (
        afs.solve(shop, evaluations=3e6, without="beam").objectives[0, 0]
        - shop.parts[0, 0].item() * 50 * 51 // 2
        for shop in shops
    )
    assert long <= short + 5


@pytest.mark.slow
def test_a_method_that_gains_is_given_more_than_its_least_share(monkeypatch):
    monkeypatch.setitem(beam_search.SHARES, "beam", (0.02, 0.02))
    monkeypatch.setitem(beam_search.SHARES, "rounds", (0.3, 0.3))
    assert lead("paper", 100, 1e7, {"without": "earning"}) > 1.02


def test_each_turn_of_the_beams_is_half_as_wide_again():
    problem = Problem(afs.generate(30, 3, 1))
    search = beam_search.BeamSearch(problem, beam_search.BeamParameters(), Start(1, problem.pad([])))
    stages = filter(None, beams.beam_turns(search, without="polish"))
    widths = []
    for task, _ in islice(stages, 7):  # past the room of the first beams
        most = 0
        while task.state["steps_left"]:
            task.run(task.state["evaluations"] + 100)
            most = max(most, task.state["size"])
        widths.append(most)
    assert widths == pytest.approx(48 * 1.5 ** np.arange(7), rel=0.1)


def test_a_beam_starts_from_the_prices_of_the_nearest_weight():
    beam, saved = beams.new_beams(Problem(afs.generate(5, 2, 1)), 1)[0], {}
    for weight in (0.01, 0.5, 0.99):
        beam.prices.state["flowtime_weight"] = beam.prices.machines[:] = weight
        saved[beams._level(beam)] = deepcopy((beam.prices, beam.jobs.multipliers))
    for weight, nearest, passes in [(0.5, 0.5, beams.SAME_UPDATES), (0.05, 0.01, beams.NEAR_UPDATES)]:
        beam.prices.state["flowtime_weight"] = weight
        assert beams._restore_prices(beam, saved) == passes
        assert beam.prices.machines == pytest.approx(nearest)
