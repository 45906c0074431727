"""The iterated local search on one machine: its moves against a slow twin, and its course step by step."""

from itertools import pairwise, permutations
from typing import NamedTuple

import numba
import numpy as np
import pytest

import afs
from afs.algorithms.base import Problem
from afs.algorithms.one_machine import as_one_machine
from afs.kernels.machine.memory import pointers
from afs.kernels.machine.rng import new_rng
from afs.kernels.scoring.archive import archived
from afs.kernels.search import tours


@numba.njit(_nrt=False)
def exchange(shop, tour, n, move):
    """Make a move, and return the cost that the running sums foretold."""
    shop, tour = pointers(shop), pointers(tour)
    expected = tours.cost_of_exchange(shop, tour, n, *move)
    tours.exchange(shop, tour, n, *move)
    return expected


class Search:
    """A tour of n jobs with random setups."""

    def __init__(self, n, reversals, work=0):
        setups = np.random.default_rng(n).integers(0, 100, (1, n + 1, n))
        self.n, self.problem = n, Problem(afs.Instance(np.full((n, 1), work), part_setups=setups))
        self.shop = as_one_machine(self.problem)
        self.tour = tours.new_tour(self.problem.tables, 5, new_rng(1), reversals)
        self.state = self.tour.state

    @property
    def order(self):
        return self.tour.current[: self.n].tolist()

    def place(self, order):
        self.tour.current[: self.n] = order
        exchange(self.shop, self.tour, self.n, (0, 0, 0, 0))  # fills the running sums

    def step(self, steps=1):
        self.state["steps_left"] = steps
        tours.iterate_tour(self.problem.tables, self.shop, self.tour, 2**62)

    def links(self, order):
        return set(pairwise([self.n, *order]))

    def cost(self, order):
        order = list(order)
        return np.cumsum(self.shop.links[[self.n, *order[:-1]], order] + self.shop.times[order]).sum()


def test_a_move_costs_what_the_running_sums_say():
    search, rng = Search(9, True, work=30), np.random.default_rng(4)
    for _ in range(300):
        order, flips = rng.permutation(9).tolist(), int(rng.integers(4))
        first, middle, end = sorted(rng.integers(0, 10, 3).tolist())
        search.place(order)
        expected = exchange(search.shop, search.tour, 9, (first, middle, end, flips))
        one, other = order[first:middle], order[middle:end]
        if flips & tours.FLIP_FIRST:
            one.reverse()
        if flips & tours.FLIP_SECOND:
            other.reverse()
        order[first:end] = other + one
        assert search.order == order
        assert [expected, search.state["cost"]] == pytest.approx([search.cost(order)] * 2)


def test_a_move_marks_the_jobs_with_new_neighbours_to_be_tried_again():
    search = Search(30, False)
    search.place(range(30))
    search.tour.changed[:] = 0
    exchange(search.shop, search.tour, 30, (5, 12, 20, 0))
    assert {4, 5, 11, 12, 19, 20} <= set(np.flatnonzero(search.tour.changed)) < set(range(3, 21))


def neighbours(order, place, reversals):
    yield order
    for end in range(place + 1, min(place + tours.LONGEST_MOVED, len(order)) + 1):
        block, rest = order[place:end], order[:place] + order[end:]
        for target in set(range(len(rest) + 1)) - {place}:
            yield rest[:target] + block + rest[target:]
            if reversals:
                yield rest[:target] + block[::-1] + rest[target:]
    if reversals:
        for other in range(len(order) + 1):
            first, end = sorted([place, other])
            yield order[:first] + order[first:end][::-1] + order[end:]


@pytest.mark.parametrize("reversals", [False, True])
def test_a_step_makes_the_best_move_at_its_place(reversals):
    search, rng = Search(12, reversals, work=100), np.random.default_rng(5)  # no setup is too long to try
    for place in list(range(12)) * 10:
        order = rng.permutation(12).tolist()
        search.place(order)
        search.tour.changed[:], search.state["place"] = 1, place
        search.step()
        best = min(search.cost(trial) for trial in neighbours(order, place, reversals))
        assert search.cost(search.order) == pytest.approx(best)


def test_the_search_archives_the_best_tour():
    search = Search(7, True)
    search.step(2000)
    best = min(permutations(range(7)), key=search.cost)
    assert archived(search.tour.archive)[:, :7].tolist() == [list(best)]


class Turn(NamedTuple):
    """What the search did at a local optimum."""

    optimum: float
    least: float  # the least cost since the last start, before this turn
    settled: list[int]  # the tour that it went on from
    order: list[int]  # after the kick or the new start
    restarted: bool


@pytest.fixture
def course():
    """A search of 20 jobs without reversals, and what it did at 600 local optima."""
    search, turns = Search(20, False), []
    search.step()
    while len(turns) < 600:
        if search.tour.changed.any():
            search.step()
            continue
        optimum, least = search.state["cost"], search.state["least"]
        search.step()
        settled, restarted = search.tour.settled[:20].tolist(), search.state["least"] == np.inf
        turns.append(Turn(optimum, least, settled, search.order, restarted))
    return search, turns


def test_a_kick_exchanges_two_stretches_and_prefers_to_cut_long_setups(course):
    search, turns = course
    kicks = [turn for turn in turns if not turn.restarted]
    cuts = [search.links(turn.settled) - search.links(turn.order) for turn in kicks]
    assert max(map(len, cuts)) == 3 and np.mean([len(cut) > 0 for cut in cuts]) > 0.5
    cut_setups = [search.shop.links[link] for cut in cuts for link in cut]
    all_setups = [search.shop.links[link] for turn in kicks for link in search.links(turn.settled)]
    assert np.mean(cut_setups) > 1.3 * np.mean(all_setups)


def test_kicks_start_from_a_tour_that_is_near_the_best_but_not_always_the_best(course):
    search, turns = course
    excess = [search.cost(turn.settled) / min(turn.least, turn.optimum) - 1 for turn in turns]
    assert 0.01 < max(excess) <= tours.SLACK / 20


def test_a_greedy_new_start_follows_when_kicks_have_long_gained_nothing(course):
    search, turns = course
    kicks = 0
    for turn in turns:
        if turn.optimum < turn.least * (1 - tours.NOISE):
            kicks = 0
        assert turn.restarted == (kicks == tours.PATIENCE * 20)
        kicks += 1
    starts = [search.cost(turn.order) for turn in turns if turn.restarted]
    assert len(set(starts)) > 1 and max(starts) < 0.6 * search.cost(range(20))
