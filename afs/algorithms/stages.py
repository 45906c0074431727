"""A search in stages. A stage is a few independent tasks, which start from one archive and add to it.

The archive holds the non-dominated sequences so far. A task is a beam, a tour, or a chain: one run of
simulated annealing. Its weight says where on the front it aims: 0 is least tardiness, and 1 least flowtime.

A run always pauses as if the task with the fewest evaluations had taken each next step. So threads and
pauses change the speed and nothing else.
"""

import random
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from afs.algorithms.base import Problem, Search, Start
from afs.kernels.machine.memory import Buffer, Record
from afs.kernels.machine.rng import new_rng
from afs.kernels.scoring.archive import Archive, archived, archived_points, fill, merge, new_archive
from afs.kernels.scoring.front import SLOT
from afs.kernels.search.annealing import Chain, anneal, new_chain
from afs.kernels.search.moves import Mix
from afs.measures import efficient

MAX_POINTS = 1_000
MAX_CHAINS = 8
TIE_BREAK = 0.001  # the least weight of an objective
GOLDEN = 0.6180339887  # steps of the golden ratio spread evenly over 0 to 1, however many there are


class Task(NamedTuple):
    state: Record  # with its `evaluations` and `steps_left`
    archive: Archive
    run: Callable[[int], None]  # until it has spent so many evaluations; a step spends at most n


END_OF_TURN: Sequence[Task] = ()  # a stage without work, at which another method may take over


class StagedSearch(Search):
    def __init__(self, problem: Problem, start: Start, built: Buffer, mix: Mix) -> None:
        """`built` are sequences to start from, besides the caller's and those of the simple rules."""
        self.problem, self.seed, self.mix = problem, start.seed, mix
        self.stages = self.plan()
        self.tasks: Sequence[Task] = []
        self.chains: list[Chain] = []
        self.pool = ThreadPoolExecutor(min(start.workers, MAX_CHAINS)) if start.workers > 1 else None
        self.archive = new_archive(problem.n, MAX_POINTS)
        sequences = np.concatenate([start.initial, problem.pad(problem.rules()), built])
        self.start_evaluations = len(sequences)
        add_to_archive(self.archive, problem.n, sequences, problem.score(sequences))

    @abstractmethod
    def plan(self) -> Iterator[Sequence[Task]]:
        """Stages without end. The archive holds all that a stage found before the next is asked for."""

    def advance(self, until: int) -> None:
        self.evaluations = max(self.evaluations, self.start_evaluations)  # the start is the first step
        while self.evaluations < until:
            active = [task for task in self.tasks if task.state["steps_left"]]
            if active:
                self._run(active, until - self.evaluations)
            else:
                for task in self.tasks:
                    merge(self.problem.n, self.archive, task.archive)
                    task.archive.front.count["size"] = task.state["evaluations"] = 0
                self.tasks = next(self.stages)

    def _run(self, tasks: list[Task], allowance: int) -> None:
        """Run the tasks as far as `allowance` surely reaches, or else one step of the one that is behind."""
        behind = min(tasks, key=lambda task: task.state["evaluations"])
        share = allowance // len(tasks) - self.problem.n
        if share <= 0:
            tasks, share = [behind], 1
        until = int(behind.state["evaluations"]) + share
        before = self._spent()
        if self.pool and len(tasks) > 1:
            list(self.pool.map(lambda task: task.run(until), tasks))
        else:
            for task in tasks:
                task.run(until)
        self.evaluations += self._spent() - before

    def _spent(self) -> int:
        return sum(int(task.state["evaluations"]) for task in self.tasks)

    def new_chain(self, stream: int) -> Chain:
        """A chain of annealing, with that stream of random numbers."""
        chain = new_chain(self.problem.tables, MAX_POINTS, new_rng(self.seed, stream))
        chain.state["temperature"] = int(self.problem.work.sum()) / self.problem.n + 1
        return chain

    def aim(self, chain: Chain, weight: float) -> None:
        """Give the chain its weighted sum, and the archive's best sequence for it."""
        weights, point, chain.mover.current[:] = best_for(self.archive, weight)
        chain.state["flowtime"], chain.state["tardiness"] = point
        chain.state["flowtime_weight"], chain.state["tardiness_weight"] = weights

    def cooling_task(self, chain: Chain, mix: Mix, steps: float, uphill: float, fall: float) -> Task:
        """The share of steps that climb starts at `uphill`, and falls by e to the power `fall`."""
        merge(self.problem.n, chain.archive, self.archive)
        whole_steps = int(steps) + 3
        chain.state["steps_left"] = whole_steps
        chain.state["uphill"], chain.state["cooling"] = uphill, fall / whole_steps
        return Task(chain.state, chain.archive, partial(anneal, self.problem.tables, chain, mix))

    def annealing(self, weights: Sequence[float], steps: float, uphill: float, fall: float) -> list[Task]:
        """A stage with a cooling chain for each weight. At an `uphill` of 0, they polish the archive."""
        while len(self.chains) < len(weights):
            self.chains.append(self.new_chain(stream=len(self.chains)))
        chains = self.chains[: len(weights)]
        for chain, weight in zip(chains, weights, strict=True):
            self.aim(chain, weight)
        return [self.cooling_task(chain, self.mix, steps, uphill, fall) for chain in chains]

    def sequences(self) -> Buffer:
        archives = [self.archive, *(task.archive for task in self.tasks)]
        best = efficient(np.concatenate([archived_points(archive) for archive in archives]))
        return np.concatenate([archived(archive) for archive in archives])[best]


def add_to_archive(archive: Archive, n: int, sequences: Buffer, objectives: NDArray[np.int64]) -> None:
    """Keep the non-dominated sequences. A full archive drops the point of least area."""
    best = efficient(objectives)
    found = new_archive(n, len(best))
    fill(found, objectives[best], sequences[best])
    merge(n, archive, found)


def best_for(archive: Archive, weight: float) -> tuple[NDArray[np.float64], Buffer, Buffer]:
    """A weight's factors of F and T at the front's present extent, and their best point and sequence."""
    points = archived_points(archive)
    factors = (np.array([weight, 1 - weight]) + TIE_BREAK) / (np.ptp(points, axis=0) + 1.0)
    factors /= factors.sum()
    best = (points * factors).sum(axis=1).argmin()
    return factors, points[best], archive.sequences[archive.front.points[best, SLOT]]


def weight_pairs(seed: int) -> Iterator[list[float]]:
    """Pairs of weights without end, each in the widest gaps that the earlier ones left."""
    place = random.Random(seed).random()
    while True:
        place = (place + GOLDEN) % 1
        yield [place / 2, 0.5 + place / 2]
