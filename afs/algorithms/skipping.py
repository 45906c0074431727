"""Any algorithm on a shop whose jobs skip machines, where a setup runs from the last job that did visit.

The algorithms' tables hold a setup for each pair of neighbours, which cannot express that rule. So they
search an approximation, by turns with a walk: a slower annealing of their sequences under the real rule.
"""

import random

import numpy as np

from afs.algorithms.base import Problem, Search, Start
from afs.algorithms.stages import MAX_POINTS, add_to_archive, best_for
from afs.kernels.machine.memory import Buffer
from afs.kernels.machine.rng import new_rng
from afs.kernels.scoring.archive import archived, new_archive
from afs.kernels.search.skipping import new_walk, polish

FIRST_STEPS, GROWTH, MOST_STEPS = 500, 1.25, 30  # of a walk: from 500 steps up to 30 n²
SEARCH_SHARE = 16  # evaluations of the approximation for each step of a walk
HEAT = 1.0  # at a walk's start, in mean times of a job


class Polished(Search):
    """A search by turns with walks. Turns end at fixed counts of evaluations, so a pause changes nothing."""

    def __init__(self, problem: Problem, search: Search, start: Start) -> None:
        self.problem, self.search, self.budgets = problem, search, search.budgets
        self.initial, self.draw = start.initial, random.Random(start.seed).random
        self.archive = new_archive(problem.n, MAX_POINTS)
        self.walk = new_walk(problem.tables, problem.skips, new_rng(start.seed, -1))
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
                self._begin_walk()
            self.evaluations, self.iterations = search.evaluations + self.polished, search.iterations

    def warm_up(self) -> None:
        self.search.warm_up()
        self._begin_walk()
        polish(self.problem.tables, self.walk, self.archive, 1)

    def _begin_walk(self) -> None:
        """Archive what the search has found, and start from the best of all for a random weighted sum."""
        problem, state = self.problem, self.walk.state
        found = np.concatenate([self.initial, self.search.sequences()])
        add_to_archive(self.archive, problem.n, found, problem.true_score(found))
        self.initial = self.initial[:0]
        weight = min(1.0, max(0.0, 1.4 * self.draw() - 0.2))  # each end gets a seventh of the walks
        weights, _, self.walk.current.jobs[:] = best_for(self.archive, weight)
        state["flowtime_weight"], state["tardiness_weight"] = weights
        state["temperature"] = HEAT * int(problem.work.sum()) / problem.n
        state["cooling"] = state["temperature"] / self.steps
        state["steps_left"] = self.steps
        self.steps = max(FIRST_STEPS, min(int(self.steps * GROWTH), MOST_STEPS * problem.n**2))
        self.turn_ends += SEARCH_SHARE * self.steps

    def sequences(self) -> Buffer:
        return np.concatenate([archived(self.archive), self.search.sequences()])
