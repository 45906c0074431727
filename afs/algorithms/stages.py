"""A search in stages, each a set of independent strands that start from one archive and add to it.

The strands' steps have one fixed order, by the evaluations that each has spent, and every pause falls on a
prefix of that order; so threads change the speed and nothing else.
"""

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
GOLDEN = 0.6180339887


class Strand(NamedTuple):
    now: Record  # with its `evaluations` and `steps_left`
    archive: Archive
    run: Callable[[int], None]  # until it has spent so many evaluations; a step spends at most n


END_OF_TURN: Sequence[Strand] = ()  # a stage without work, at which another method may take over


class Staged(Search):
    def __init__(self, problem: Problem, start: Start, built: Buffer, mix: Mix) -> None:
        """`built` are sequences to start from, besides the caller's and those of the simple rules."""
        self.problem, self.seed, self.mix = problem, start.seed, mix
        self.stages = self.plan()
        self.strands: Sequence[Strand] = []
        self.chains: list[Chain] = []
        self.pool = ThreadPoolExecutor(min(start.workers, MAX_CHAINS)) if start.workers > 1 else None
        self.archive = new_archive(problem.n, MAX_POINTS)
        sequences = np.concatenate([start.initial, problem.pad(problem.rules()), built])
        self.scored = len(sequences)
        objectives = problem.score(sequences)
        best = efficient(objectives)[:MAX_POINTS]
        fill(self.archive, objectives[best], sequences[best])

    @abstractmethod
    def plan(self) -> Iterator[Sequence[Strand]]:
        """Stages without end. The archive holds all that a stage found before the next is asked for."""

    def advance(self, until: int) -> None:
        self.evaluations = max(self.evaluations, self.scored)  # the start is the first step
        while self.evaluations < until:
            active = [strand for strand in self.strands if strand.now["steps_left"]]
            if not active:
                for strand in self.strands:
                    merge(self.problem.n, self.archive, strand.archive)
                    strand.archive.front.count["size"] = strand.now["evaluations"] = 0
                self.strands = next(self.stages)
                continue
            behind = min(active, key=lambda strand: strand.now["evaluations"])
            share = (until - self.evaluations) // len(active) - self.problem.n
            if share <= 0:
                active, share = [behind], 1
            self.evaluations -= self._spent()
            run = partial(_run, until=int(behind.now["evaluations"]) + share)
            list(self.pool.map(run, active) if self.pool and len(active) > 1 else map(run, active))
            self.evaluations += self._spent()

    def _spent(self) -> int:
        return sum(int(strand.now["evaluations"]) for strand in self.strands)

    def weights(self, leaning: float) -> NDArray[np.float64]:
        """From 0 for tardiness alone to 1 for flowtime alone, relative to the front's present extent."""
        spans = np.ptp(archived_points(self.archive), axis=0) + 1.0
        weights = (np.array([leaning, 1 - leaning]) + TIE_BREAK) / spans
        return weights / weights.sum()

    def best_for(self, weights: NDArray[np.float64]) -> tuple[Buffer, Buffer]:
        """The archive's point of least weighted sum, and its sequence."""
        points = archived_points(self.archive)
        best = (points * weights).sum(axis=1).argmin()
        return points[best], self.archive.sequences[self.archive.front.points[best, SLOT]]

    def new_chain(self, stream: int) -> Chain:
        chain = new_chain(self.problem.tables, MAX_POINTS, new_rng(self.seed, stream))
        chain.now["temperature"] = int(self.problem.work.sum()) / self.problem.n + 1
        return chain

    def aim(self, chain: Chain, leaning: float) -> None:
        """Give the chain its weights, and the archive's best sequence for them."""
        now, weights = chain.now, self.weights(leaning)
        (now["flowtime"], now["tardiness"]), chain.mover.current[:] = self.best_for(weights)
        now["flowtime_weight"], now["tardiness_weight"] = weights

    def cooling(self, chain: Chain, mix: Mix, steps: float, uphill: float, fall: float) -> Strand:
        """The share of steps that climb starts at `uphill`, and falls by e to the power `fall`."""
        merge(self.problem.n, chain.archive, self.archive)
        chain.now["steps_left"] = whole = int(steps) + 3
        chain.now["uphill"], chain.now["cooling"] = uphill, fall / whole
        return Strand(chain.now, chain.archive, partial(anneal, self.problem.tables, chain, mix))

    def annealing(self, leanings: Sequence[float], steps: float, uphill: float, fall: float) -> list[Strand]:
        """A cooling chain for each leaning. With no steps uphill, the chains polish the whole archive."""
        self.chains += map(self.new_chain, range(len(self.chains), len(leanings)))
        for chain, leaning in zip(self.chains, leanings, strict=False):
            self.aim(chain, leaning)
        return [self.cooling(chain, self.mix, steps, uphill, fall) for chain in self.chains[: len(leanings)]]

    def sequences(self) -> Buffer:
        archives = [self.archive, *(strand.archive for strand in self.strands)]
        best = efficient(np.concatenate(list(map(archived_points, archives))))
        return np.concatenate(list(map(archived, archives)))[best]


def spread_out(start: float) -> Iterator[list[float]]:
    """Pairs of leanings, each in the widest gaps that the earlier ones left."""
    while True:
        start = (start + GOLDEN) % 1
        yield [start / 2, 0.5 + start / 2]


def _run(strand: Strand, until: int) -> None:
    strand.run(until)
