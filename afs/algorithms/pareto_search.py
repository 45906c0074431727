"""The default algorithm: rounds of annealing on weighted sums and of local search on the front.

Each round is longer than the last, so the search needs no knowledge of its budget. A stage is a set of
independent chains. Their steps have one fixed order, by the evaluations that each chain has spent, and
every pause falls on a prefix of that order; so threads change the speed and nothing else.
"""

import random
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from afs.algorithms.base import Parameters, Problem, Search, Start
from afs.algorithms.one_machine import as_one_machine, dispatched, mix_for
from afs.kernels.machine.memory import Buffer
from afs.kernels.machine.rng import new_rng
from afs.kernels.scoring.archive import archived, archived_points, fill, merge, new_archive
from afs.kernels.search.annealing import Chain, anneal, new_chain
from afs.measures import efficient

MAX_POINTS = 1_000
MAX_CHAINS = 8
FIRST_STEPS, GROWTH, MOST_STEPS = 300, 1.7, 50  # of a hot chain: from 300 steps up to 50 n²
HOT_STEPS = 50  # for each job, from which a chain gets the full heat
TIE_BREAK = 0.001  # the least weight of an objective
# What can be left out, for the ablation. Some change the mix of moves.
PARTS = {
    "nothing": {},
    "blocks": {"blocks": 0.0},
    "guidance": {"picks": 1},
    "swaps": {"swaps": 0.0},
    "reversals": {"reversals": 0.0},
    "dispatch": {},
    "heat": {},
    "spreading": {},
    "polish": {},
}


@dataclass(frozen=True)
class ParetoParameters(Parameters):
    without: str = "nothing"

    def checked(self, n: int) -> "ParetoParameters":
        if not isinstance(self.without, str) or self.without not in PARTS:
            raise ValueError(f"without must be one of {', '.join(PARTS)}, not {self.without!r}")
        return self


class Stage(NamedTuple):
    leanings: list[float]  # of each chain, from 0 for tardiness alone to 1 for flowtime alone
    steps: float
    uphill: float  # the share of steps that climb, at the start
    cooling: float  # it falls by e to this power


class ParetoSearch(Search):
    Parameters = ParetoParameters

    def __init__(self, problem: Problem, parameters: ParetoParameters, start: Start) -> None:
        self.problem, self.seed = problem, start.seed
        simplified = as_one_machine(problem)
        self.mix = mix_for(simplified)._replace(**PARTS[parameters.without])  # type: ignore[arg-type]
        self.stages = self._plan(parameters.without)
        self.chains: list[Chain] = []
        self.pool = ThreadPoolExecutor(min(start.workers, MAX_CHAINS)) if start.workers > 1 else None
        self.archive = new_archive(problem.n, MAX_POINTS)
        greedy = problem.pad([]) if parameters.without == "dispatch" else dispatched(simplified)
        sequences = np.concatenate([start.initial, problem.pad(problem.rules()), greedy])
        self.scored = len(sequences)
        objectives = problem.score(sequences)
        best = efficient(objectives)[:MAX_POINTS]
        fill(self.archive, objectives[best], sequences[best])

    def _plan(self, without: str) -> Iterator[Stage]:
        n, chance = self.problem.n, random.Random(self.seed).random
        most = MOST_STEPS * n * n
        steps = float(min(FIRST_STEPS, most))
        while True:
            # The objectives agree on most of what makes an order good, so most effort goes between them.
            leanings = [0.25 + 0.25 * chance(), 0.5 + 0.25 * chance()]
            if steps >= most:  # longer chains would gain little, so there are more
                leanings = [0, 1, *((place + chance()) / (MAX_CHAINS - 2) for place in range(MAX_CHAINS - 2))]
            # A short chain could not mend what heat would break.
            heat = 1e-9 if without == "heat" else min(1, steps / (HOT_STEPS * n))
            yield Stage(leanings, steps, 0.3 * heat, 2.7)
            if without != "spreading":
                yield Stage([0, 1, chance() / 2, 0.5 + chance() / 2], steps / 4, 0.15 * heat, 2.0)
            if without != "polish":
                yield Stage([0] * 4, steps / 8, 0, 0)
            steps, self.iterations = min(steps * GROWTH, most), self.iterations + 1

    def advance(self, until: int) -> None:
        tables = self.problem.tables
        self.evaluations = max(self.evaluations, self.scored)  # the start is the first step
        while self.evaluations < until:
            active = [chain for chain in self.chains if chain.now["steps_left"]]
            if not active:
                self._begin(next(self.stages))
                continue
            behind = min(active, key=lambda chain: chain.now["evaluations"])
            share = (until - self.evaluations) // len(active) - tables.n  # a step scores at most n
            if share <= 0:
                active, share = [behind], 1
            self.evaluations -= self._spent()
            run = partial(anneal, tables, mix=self.mix, until=int(behind.now["evaluations"]) + share)
            list(self.pool.map(run, active) if self.pool and len(active) > 1 else map(run, active))
            self.evaluations += self._spent()

    def _spent(self) -> int:
        return sum(int(chain.now["evaluations"]) for chain in self.chains)

    def _begin(self, stage: Stage) -> None:
        problem = self.problem
        for chain in self.chains:
            merge(problem.n, self.archive, chain.archive)
            chain.archive.front.count["size"] = chain.now["evaluations"] = 0
        while len(self.chains) < len(stage.leanings):
            self.chains.append(new_chain(problem.tables, MAX_POINTS, new_rng(self.seed, len(self.chains))))
            self.chains[-1].now["temperature"] = int(problem.work.sum()) / problem.n + 1
        points, sequences = archived_points(self.archive), archived(self.archive)
        spans = np.ptp(points, axis=0) + 1.0
        for chain, leaning in zip(self.chains, stage.leanings, strict=False):
            weights = (np.array([leaning, 1 - leaning]) + TIE_BREAK) / spans
            weights /= weights.sum()
            best, now = (points * weights).sum(axis=1).argmin(), chain.now
            merge(problem.n, chain.archive, self.archive)
            chain.mover.current[:] = sequences[best]
            now["flowtime"], now["tardiness"] = points[best]
            now["flowtime_weight"], now["tardiness_weight"] = weights
            now["steps_left"] = steps = int(stage.steps) + 3
            now["uphill"], now["cooling"] = stage.uphill, stage.cooling / steps

    def sequences(self) -> Buffer:
        archives = [self.archive, *(chain.archive for chain in self.chains)]
        best = efficient(np.concatenate(list(map(archived_points, archives))))
        return np.concatenate(list(map(archived, archives)))[best]
