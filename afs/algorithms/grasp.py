"""The paper's rival: a single-objective GRASP, once for each of 11 weighted sums."""

from dataclasses import dataclass

import numpy as np

from afs.algorithms.base import Parameters, Problem, Search, Start, flag, share
from afs.instance import whole_number
from afs.kernels.machine.memory import Buffer
from afs.kernels.machine.rng import new_rng
from afs.kernels.paper.grasp import STATE, UNSCORED, Searches, advance_searches
from afs.kernels.scoring.tables import new_sequences


@dataclass(frozen=True)
class GraspParameters(Parameters):
    greediness: float = 0.9  # 1 always inserts the first waiting job next; 0 draws from all of them
    weights: int = 11
    budget_per_weight: bool = False  # True gives each weight the whole budget

    def checked(self, n: int) -> "GraspParameters":
        return GraspParameters(
            share("greediness", self.greediness),
            whole_number("weights", self.weights, 2, 32),
            flag("budget_per_weight", self.budget_per_weight),
        )


class Grasp(Search):
    Parameters = GraspParameters

    def __init__(self, problem: Problem, parameters: GraspParameters, start: Start) -> None:
        self.problem, self.greediness = problem, parameters.greediness
        self.budgets = parameters.weights if parameters.budget_per_weight else 1
        weights = np.column_stack([np.arange(parameters.weights), np.arange(parameters.weights)[::-1]])
        # Work and due dates differ in scale, so the two rules are blended by rank.
        ranks = np.argsort(problem.rules(), axis=1)
        priority = problem.pad(np.argsort(weights @ ranks, axis=1, kind="stable"))
        rng = np.concatenate([new_rng(start.seed, stream) for stream in range(len(weights))])
        current, best, visits = priority.copy(), priority.copy(), priority.copy()
        self.searches = Searches(priority, current, best, visits, new_sequences(1), rng)
        self.states = np.zeros(len(weights), STATE)
        self.states["flowtime_weight"], self.states["tardiness_weight"] = weights.T
        self.states["best_cost"] = UNSCORED
        if len(start.initial):  # each weight's first descent starts from the sequence it likes best
            costs = weights @ problem.score(start.initial).T
            self.searches.current[:] = self.searches.best[:] = start.initial[costs.argmin(axis=1)]
            self.states["cost"] = self.states["best_cost"] = costs.min(axis=1)
            self.states["length"] = problem.n

    def advance(self, until: int) -> None:
        tables, sweep, allowance = self.problem.tables, self.problem.sweep, until - self.evaluations
        advance_searches(tables, sweep, self.searches, self.states, self.greediness, allowance)
        self.evaluations = int(self.states["evaluations"].sum())
        self.iterations = int(self.states["descents"].sum())

    def sequences(self) -> Buffer:
        scored = self.states["best_cost"] < UNSCORED
        return np.where(scored[:, None], self.searches.best, self.searches.current)
