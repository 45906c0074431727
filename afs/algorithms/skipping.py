"""Any algorithm on a shop whose jobs skip machines.

The algorithms' tables hold a setup for each pair of neighbours, which cannot express that rule. So they
search an approximation, by turns with a slower annealing that polishes their sequences under the real rule.
"""

import random
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afs.algorithms.base import Problem, Search, Start
from afs.algorithms.exact import MAX_POINTS, Exact
from afs.instance import Instance
from afs.kernels.machine.memory import Buffer
from afs.kernels.machine.rng import new_rng
from afs.kernels.scoring.archive import archived, archived_points, fill, merge, new_archive
from afs.kernels.scoring.tables import Types
from afs.kernels.search.skipping import branch, new_tree, new_walk, polish
from afs.measures import efficient
from afs.timetable import total_ticks

KEPT_POINTS = 1_000
FIRST_STEPS, GROWTH, MOST_STEPS = 500, 1.25, 30  # of a walk: from 500 steps up to 30 n²
SEARCH_SHARE = 16  # evaluations of the approximation for each step of a walk
HEAT = 1.0  # at a walk's start, in mean times of a job


class SkippingProblem(Problem):
    """Tables that are true between jobs that visit a machine, and a `score` that is true throughout.

    A job that skips a machine takes no time there, and the next one gets its mean setup.
    """

    def __init__(self, shop: Instance, types: Types | None = None) -> None:
        self.shop, setups, blurred = shop, shop._ticks.part_setups.copy(), copy(shop)
        for matrix, skips in zip(setups, shop.skips.T, strict=True):
            visitors = np.flatnonzero(~skips)
            others = matrix[visitors].sum(axis=0, dtype=np.int64) - matrix.diagonal() * ~skips
            matrix[:-1][skips] = others // max(1, len(visitors) - 1)
            matrix[:, skips] = 0
        vars(blurred)["_ticks"] = shop._ticks._replace(part_setups=setups)
        super().__init__(blurred, types)

    def score(self, sequences: Buffer) -> NDArray[np.int64]:
        return total_ticks(self.shop, sequences[:, : self.n]) - np.array([0, self.overdue], np.int64)


def skipping_search(kind: type[Search], problem: SkippingProblem, parameters: Any, start: Start) -> Search:
    if kind is Exact:
        return _Exact(problem)
    return _Polished(problem, kind(_approximate(problem), parameters, start), start)


def _approximate(problem: SkippingProblem) -> Problem:
    """The same tables with their own `score`: a search must find its objectives where it left them."""
    plain = Problem.__new__(Problem)
    vars(plain).update(vars(problem))
    return plain


class _Exact(Search):
    def __init__(self, problem: SkippingProblem) -> None:
        self.tables, self.tree = problem.tables, new_tree(problem.tables, problem.shop.skips)
        self.archive = new_archive(problem.n, MAX_POINTS)

    def advance(self, until: int) -> None:
        branch(self.tables, self.tree, self.archive, until)
        self.evaluations = self.iterations = int(self.tree.now["evaluations"])
        self.finished = bool(self.tree.now["depth"] < 0)
        self.proven = self.finished and not self.archive.front.count["thinned"]

    def sequences(self) -> Buffer:
        return archived(self.archive)


class _Polished(Search):
    """Turns end at fixed counts of evaluations, so a pause changes nothing."""

    def __init__(self, problem: SkippingProblem, search: Search, start: Start) -> None:
        self.problem, self.search, self.budgets = problem, search, search.budgets
        self.initial, self.chance = start.initial, random.Random(start.seed).random
        self.archive = new_archive(problem.n, KEPT_POINTS)
        self.walk = new_walk(problem.tables, problem.shop.skips, new_rng(start.seed, -1))
        self.steps, self.polished = FIRST_STEPS, 0
        self.turn_ends = SEARCH_SHARE * FIRST_STEPS

    def advance(self, until: int) -> None:
        search = self.search
        while self.evaluations < until:
            if steps := min(int(self.walk.now["steps_left"]), until - self.evaluations):
                polish(self.problem.tables, self.walk, self.archive, steps)
                self.polished += steps
            elif search.evaluations < self.turn_ends and not search.finished:
                search.advance(min(self.turn_ends, until - self.polished))
            else:
                self._begin_walk()
            self.evaluations, self.iterations = search.evaluations + self.polished, search.iterations

    def _begin_walk(self) -> None:
        problem, now = self.problem, self.walk.now
        sequences = np.concatenate([self.initial, self.search.sequences()])
        objectives = problem.score(sequences)
        best = efficient(objectives)
        found = new_archive(problem.n, len(best))
        fill(found, objectives[best], sequences[best])
        merge(problem.n, self.archive, found)

        points = archived_points(self.archive)
        leaning = min(1.0, max(0.0, 1.4 * self.chance() - 0.2))  # each end gets a seventh of the walks
        weights = (np.array([leaning, 1 - leaning]) + 0.001) / (np.ptp(points, axis=0) + 1.0)
        now["flowtime_weight"], now["tardiness_weight"] = weights = weights / weights.sum()
        self.walk.current.jobs[:] = archived(self.archive)[(points * weights).sum(axis=1).argmin()]
        now["heat"] = heat = HEAT * int(problem.work.sum()) / problem.n
        now["steps_left"], now["cooling"], now["fresh"] = self.steps, heat / self.steps, 1
        self.steps = max(FIRST_STEPS, min(int(self.steps * GROWTH), MOST_STEPS * problem.n**2))
        self.turn_ends += SEARCH_SHARE * self.steps
        self.initial = self.initial[:0]

    def sequences(self) -> Buffer:
        return np.concatenate([archived(self.archive), self.search.sequences()])
