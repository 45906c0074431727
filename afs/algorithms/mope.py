"""MOPE, the paper's multi-objective partial enumeration, which builds NSGA-II's first sequences.

It inserts the jobs one by one, and keeps all non-dominated partial sequences: once in the order of least work
(SPT), and once in that of least due date minus work (TLB). The two results are merged.
"""

import numpy as np

from afs.algorithms.base import Problem
from afs.kernels.machine.memory import Buffer
from afs.kernels.paper.rebuild import Rebuild, advance_rebuild
from afs.measures import efficient


def begin_rebuild(rebuild: Rebuild, sequence: Buffer, length: int) -> None:
    """Keep the first `length` jobs of `sequence`; the others wait to be inserted, in that order."""
    rebuild.waiting[: len(sequence)] = sequence
    rebuild.partials[0, 0, : len(sequence)] = sequence
    state = rebuild.state
    state["length"], state["bank"], state["partials"], state["swept"] = length, 0, 1, 0


def rebuilt(rebuild: Rebuild) -> Buffer:
    """The partial sequences so far, each made whole by appending the waiting jobs."""
    state = rebuild.state
    sequences = rebuild.partials[state["bank"], : state["partials"]].copy()
    sequences[:, state["length"] :] = rebuild.waiting[state["length"] :]
    return sequences


class Mope:
    def __init__(self, problem: Problem, rebuild: Rebuild) -> None:
        self.problem, self.rebuild = problem, rebuild
        self.rules = list(problem.rules())
        self.found = problem.pad([])
        self.evaluations = 0
        begin_rebuild(rebuild, self.rules[0], 0)

    @property
    def finished(self) -> bool:
        return not self.rules

    def advance(self, until: int) -> None:
        problem, rebuild = self.problem, self.rebuild
        while self.rules and self.evaluations < until:
            allowance = until - self.evaluations
            self.evaluations += advance_rebuild(problem.tables, problem.sweep, rebuild, allowance)
            if rebuild.state["length"] == problem.n:
                merged = np.concatenate([self.found, rebuilt(rebuild)])
                self.found = merged[efficient(problem.score(merged))]
                del self.rules[0]
                if self.rules:
                    begin_rebuild(rebuild, self.rules[0], 0)

    def sequences(self) -> Buffer:
        if self.finished:
            return self.found
        return np.concatenate([self.found, rebuilt(self.rebuild), self.problem.pad(self.rules[1:])])
