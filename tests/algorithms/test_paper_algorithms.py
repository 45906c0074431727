"""MOPE, NSGA-II, NSGA2-IG and GRASP do what docs/paper.md says, step by step."""

from itertools import islice

import numpy as np
import paper_twin
import pytest
import twin

import afs
from afs import operators
from afs.algorithms import checked_parameters, resolve_parameters
from afs.algorithms.base import Problem, Start

SHOP = afs.generate(11, 3, 4)
GIVEN = [list(range(11)), list(range(11))[::-1], [3, 9, 0, 5, 10, 1, 7, 2, 8, 6, 4]]


def begin(algorithm, shop, seed, initial=(), **parameters):
    problem = Problem(shop)
    settings = checked_parameters(algorithm, shop.n, parameters)
    return afs.ALGORITHMS[algorithm](problem, settings, Start(seed, problem.pad(initial)))


# A user's operators. They draw nothing, so that the twin can call them, and they spoil their arguments.
def turn_in_place(order):
    cut = order[0] % 7
    order[cut:] = order[cut:][::-1]
    return order


def head_then_rest(one, other):
    head = [one[place] for place in range(other[0])]
    one[:] = 0
    return head + [job for job in other[::-1] if job not in head]


def every_other(order, d):
    jobs = order[::-2][:d].copy()
    order[:] = 0
    return jobs


@pytest.mark.parametrize("seed", range(6))
def test_mope_equals_its_twin(seed):
    shop = afs.generate(12, 3, seed) if seed % 2 else twin.random_shop(np.random.default_rng(seed), 12, 3)
    assert [rule.tolist() for rule in Problem(shop).rules()] == paper_twin.spt_and_tlb(shop)
    assert operators.mope(shop).sequences.tolist() == paper_twin.enumerate_partially(shop)[0]


@pytest.mark.parametrize(
    ("algorithm", "changes"),
    [
        ("nsga2", {}),
        ("nsga2", {"mope": False, "crossover": "tpx", "crossover_rate": 0.7, "swaps": 1}),
        ("nsga2", {"mope": False, "crossover": "sb2ox", "mutation_rate": 0.8, "population": 25}),
        ("nsga2", {"duplicates": False, "population": 5}),
        ("nsga2_ig", {}),
        ("nsga2_ig", {"mope": False, "d": 1, "duplicates": False}),
        ("nsga2_ig", {"d": 2, "initial": GIVEN}),
        ("nsga2", {"mutation": turn_in_place}),
        ("nsga2", {"crossover": head_then_rest, "crossover_rate": 0.7}),
        ("nsga2_ig", {"removal": every_other}),
        ("nsga2_ig", {"mutation": turn_in_place, "crossover": head_then_rest, "removal": every_other}),
    ],
)
def test_every_generation_equals_its_twin(algorithm, changes):
    parameters = {"population": 8, **changes}
    initial = parameters.pop("initial", ())
    search = begin(algorithm, SHOP, 5, initial, **parameters)
    plain = paper_twin.nsga2(SHOP, 5, initial=initial, **resolve_parameters(algorithm, SHOP.n, parameters))
    for generation, (evaluations, members) in enumerate(islice(plain, 12), start=1):
        search.advance(evaluations)
        assert (search.evaluations, search.iterations) == (evaluations, generation)
        pool = search.population.pool
        assert search.population.sequences[pool.row[: pool.count["size"]], : SHOP.n].tolist() == members
        assert search.sequences()[:, : SHOP.n].tolist() == paper_twin.efficient(SHOP, members)


def test_iterated_greedy_starts_from_the_first_front():
    behind = 0
    for seed in range(40):
        search = begin("nsga2_ig", SHOP, seed, mope=False, population=10, d=2)
        search.advance(30)  # the random start and one brood; IG has just taken its jobs out
        pool, rebuild = search.population.pool, search.rebuild
        parents = search.population.sequences[pool.row[:10], : SHOP.n].tolist()
        removed, rest = rebuild.waiting[9:11], rebuild.partials[rebuild.state["bank"], 0, :9].tolist()
        first_front = paper_twin.efficient(SHOP, parents)
        assert rest in [[job for job in order if job not in removed] for order in first_front]
        behind += len(parents) - len(first_front)
    assert behind > 200  # most parents were not eligible


@pytest.mark.parametrize(("greediness", "initial"), [(0.9, ()), (0.5, ()), (0, GIVEN), (1, ())])
def test_every_descent_of_grasp_equals_its_twin(greediness, initial):
    search, descents = begin("grasp", SHOP, 2, initial, greediness=greediness, weights=3), 2
    seen = [[] for _ in range(3)]
    while min(map(len, seen)) < descents:
        search.advance(search.evaluations + 1)
        assert np.ptp(search.states["evaluations"]) <= SHOP.n  # the weights share the budget evenly
        for weight, (state, optima) in enumerate(zip(search.states, seen, strict=True)):
            if state["descents"] > len(optima):
                current, best = (
                    sequences[weight, : SHOP.n].tolist()
                    for sequences in (search.searches.current, search.sequences())
                )
                optima.append((state["evaluations"], current, best))
    for weight, optima in enumerate(seen):
        plain = list(islice(paper_twin.grasp(SHOP, 2, weight, 3, greediness, initial), descents))
        for done, (evaluations, optimum, _) in enumerate(plain):
            best = min(plain[: done + 1], key=lambda descent: descent[2])[1]
            assert optima[done] == (evaluations, optimum, best)


def test_full_greediness_builds_one_sequence_and_none_builds_many():
    def built(greediness, seed):
        search = begin("grasp", SHOP, seed, greediness=greediness, weights=2)
        search.advance(2 * sum(range(SHOP.n + 1)))  # both constructions, and no more
        return search.sequences().tobytes()

    assert len({built(1, seed) for seed in range(10)}) == 1
    assert len({built(0, seed) for seed in range(10)}) == 10
