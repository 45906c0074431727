"""The proven Pareto front of a small shop, by branch and bound."""

from afs.algorithms.base import Parameters, Problem, Search, Start
from afs.kernels.machine.memory import Buffer
from afs.kernels.scoring.archive import archived, new_archive
from afs.kernels.search.branching import branch, new_tree

MAX_POINTS = 100_000


class Exact(Search):
    max_jobs = 12
    finite = True

    def __init__(self, problem: Problem, parameters: Parameters, start: Start) -> None:
        self.tables = problem.tables
        self.tree = new_tree(self.tables, problem.skips)
        self.archive = new_archive(problem.n, MAX_POINTS)

    def advance(self, until: int) -> None:
        branch(self.tables, self.tree, self.archive, until)
        self.evaluations = self.iterations = int(self.tree.state["evaluations"])
        self.finished = bool(self.tree.state["depth"] < 0)
        self.proven = self.finished and not self.archive.front.count["thinned"]

    def sequences(self) -> Buffer:
        return archived(self.archive)
