"""Any algorithm on a shop whose jobs skip machines, where a setup runs from the last job that did visit.

The algorithms' tables hold a setup for each pair of neighbours, which cannot express that rule. So they
search an approximation, by turns with a walk: a slower annealing of their sequences under the real rule.
"""

import random
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afs.algorithms.base import Problem, Search, Start
from afs.algorithms.exact import Exact
from afs.algorithms.stages import MAX_POINTS, add_to_archive, best_for, scaled_weights
from afs.instance import Instance, Ticks
from afs.kernels.machine.memory import Buffer
from afs.kernels.machine.rng import new_rng
from afs.kernels.scoring.archive import archived, new_archive
from afs.kernels.scoring.tables import Types
from afs.kernels.search.skipping import new_walk, polish
from afs.timetable import total_ticks

FIRST_STEPS, GROWTH, MOST_STEPS = 500, 1.25, 30  # of a walk: from 500 steps up to 30 n²
SEARCH_SHARE = 16  # evaluations of the approximation for each step of a walk
HEAT = 1.0  # at a walk's start, in mean times of a job


class SkippingProblem(Problem):
    """Tables that are true between jobs that visit a machine, and a `score` that is true throughout.

    A job that skips a machine takes no time there, and the next one gets its mean setup.
    """

    def __init__(self, shop: Instance, types: Types | None = None) -> None:
        super().__init__(shop, types)
        self.shop, self.skips = shop, shop.skips
        self.approximate = False  # True makes `score` agree with the tables

    def _ticks_of(self, shop: Instance) -> Ticks:
        setups = shop._ticks.part_setups.copy()
        for matrix, skips in zip(setups, shop.skips.T, strict=True):
            visitors = np.flatnonzero(~skips)
            from_others = matrix[visitors].sum(axis=0, dtype=np.int64) - np.where(skips, 0, matrix.diagonal())
            matrix[:-1][skips] = from_others // max(1, len(visitors) - 1)
            matrix[:, skips] = 0
        return shop._ticks._replace(part_setups=setups)

    def score(self, sequences: Buffer) -> NDArray[np.int64]:
        if self.approximate:
            return super().score(sequences)
        return total_ticks(self.shop, sequences[:, : self.n]) - np.array([0, self.overdue], np.int64)


def skipping_search(kind: type[Search], problem: SkippingProblem, parameters: Any, start: Start) -> Search:
    """A search of that kind whose results follow the real rule."""
    if kind is Exact:  # it branches under that rule itself
        return Exact(problem, parameters, start)
    approximation = copy(problem)
    approximation.approximate = True
    return _Polished(problem, kind(approximation, parameters, start), start)


class _Polished(Search):
    """Turns end at fixed counts of evaluations, so a pause changes nothing."""

    def __init__(self, problem: SkippingProblem, search: Search, start: Start) -> None:
        self.problem, self.search, self.budgets = problem, search, search.budgets
        self.initial, self.draw = start.initial, random.Random(start.seed).random
        self.archive = new_archive(problem.n, MAX_POINTS)
        self.walk = new_walk(problem.tables, problem.shop.skips, new_rng(start.seed, -1))
        self.steps, self.polished = FIRST_STEPS, 0
        self.turn_ends = SEARCH_SHARE * FIRST_STEPS

    def advance(self, until: int) -> None:
        search = self.search
        while self.evaluations < until:
            steps = min(int(self.walk.state["steps_left"]), until - self.evaluations)
            if steps:
                polish(self.problem.tables, self.walk, self.archive, steps)
                self.polished += steps
            elif search.evaluations < self.turn_ends and not search.finished:
                search.advance(min(self.turn_ends, until - self.polished))
            else:
                add_to_archive(self.archive, self.problem, np.concatenate([self.initial, search.sequences()]))
                self.initial = self.initial[:0]
                self._aim_walk()
            self.evaluations, self.iterations = search.evaluations + self.polished, search.iterations

    def _aim_walk(self) -> None:
        problem, state = self.problem, self.walk.state
        weight = min(1.0, max(0.0, 1.4 * self.draw() - 0.2))  # each end gets a seventh of the walks
        weights = scaled_weights(self.archive, weight)
        self.walk.current.jobs[:] = best_for(self.archive, weights)[1]
        state["flowtime_weight"], state["tardiness_weight"] = weights
        state["temperature"] = HEAT * int(problem.work.sum()) / problem.n
        state["cooling"] = state["temperature"] / self.steps
        state["steps_left"], state["untimed"] = self.steps, 1
        self.steps = max(FIRST_STEPS, min(int(self.steps * GROWTH), MOST_STEPS * problem.n**2))
        self.turn_ends += SEARCH_SHARE * self.steps

    def sequences(self) -> Buffer:
        return np.concatenate([archived(self.archive), self.search.sequences()])
