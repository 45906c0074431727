"""The default algorithm: beam search, and three other methods that get time as far as they earn it.

The others are rounds of annealing, moves of whole batches, and tours of the shop seen as one machine. All
take turns on one archive. A method's share of the evaluations is a least share, judged from the shop's
setups, plus its part in the hypervolume that was lately gained for an evaluation.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, takewhile

import numpy as np
from numpy.typing import NDArray

from afs.algorithms import pareto_search
from afs.algorithms.beams import beam_turns, new_beams
from afs.algorithms.clusters import batch_turns, new_tours, tour_turns
from afs.algorithms.one_machine import setup_heaviness
from afs.algorithms.stages import END_OF_TURN, Task
from afs.kernels.scoring.archive import archived_points
from afs.kernels.search.beam import run_passes
from afs.kernels.search.tours import iterate_tour

PARTS = (*pareto_search.PARTS, "beam", "learning", "tails", "rounds", "batches", "tours", "earning")
# The least shares in a shop with light setups, and in one with heavy ones.
SHARES = {"beam": (1.0, 0.1), "rounds": (0.02, 0.05), "batches": (0.005, 0.4), "tours": (0.002, 0.1)}
LIGHT, HEAVY = 0.4, 1.0  # by `setup_heaviness`
ALONE = 20  # times their least share for tours, while the front is one point and flowtime all that counts
FIRST_TURN = 500  # evaluations for other job, about, which a method must have earned to begin
RIPE = 500  # after so many times n³ evaluations, the rounds' least share has grown by 1
BATCH_MOVES = 0.4  # in the mix, where setups are heavy


@dataclass(frozen=True)
class BeamParameters(pareto_search.ParetoParameters):
    parts = PARTS


@dataclass
class Method:
    turns: Iterator[Sequence[Task]]
    used: float = 0.0  # evaluations over share; the method with the least goes next
    gained: float = 0.0
    spent: float = 1.0

    @property
    def rate(self) -> float:
        """Hypervolume gained for an evaluation."""
        return self.gained / self.spent


class BeamSearch(pareto_search.ParetoSearch):
    Parameters = BeamParameters

    def plan(self) -> Iterator[Sequence[Task]]:
        heavy = min(max((setup_heaviness(self.one_machine) - LIGHT) / (HEAVY - LIGHT), 0.0), 1.0)
        batches = 0.0 if self.without == "batches" else BATCH_MOVES * heavy
        self.mix = self.mix._replace(batches=batches, cool_if_overheated=True)
        methods = {
            "beam": Method(beam_turns(self, self.without)),
            "rounds": Method(self.rounds()),
            "batches": Method(batch_turns(self)),
            "tours": Method(tour_turns(self, self.one_machine)),
        }
        methods.pop(self.without, None)
        for name, method in methods.items():
            method.used = FIRST_TURN * self.problem.n / self._least_share(name, heavy)
        for turn in count(1):
            name = min(methods, key=lambda name: methods[name].used)
            method, before, began = methods[name], archived_points(self.archive).copy(), self.evaluations
            yield from takewhile(lambda stage: stage is not END_OF_TURN, method.turns)
            spent, age = self.evaluations - began, float(self.evaluations)
            # Gains thin out as a run ages, so other is scaled by its age; and recent turns count more.
            if self.without != "earning":
                method.gained += _gain(before, archived_points(self.archive)) * age * age
                method.spent += spent * age
            earned = method.rate / math.fsum([1e-300, *(other.rate for other in methods.values())])
            method.used += spent / (self._least_share(name, heavy) + earned)
            self.iterations = turn

    def _least_share(self, name: str, heavy: float) -> float:
        if_light, if_heavy = SHARES[name]
        share = if_light + heavy * (if_heavy - if_light)
        # Given time, annealing finds the points in the front's hollows, which no sum prefers.
        if name == "rounds":
            return share + min(self.evaluations / (RIPE * self.problem.n**3), 2.0)
        begun = self.evaluations > self.start_evaluations
        if name == "tours" and begun and len(archived_points(self.archive)) == 1:
            return share * ALONE
        return share

    def warm_up(self) -> None:
        tables = self.problem.tables
        self.annealing([0], 0, 0, 0)[0].run(0)
        iterate_tour(tables, self.one_machine, new_tours(self)[0], 0)
        run_passes(tables, new_beams(self.problem, 0)[0], 0)
        super().warm_up()


def _gain(before: NDArray[np.int64], after: NDArray[np.int64]) -> float:
    """The share of the new hypervolume that the old front lacked."""
    both = np.concatenate([before, after])
    corner = both.max(axis=0) + np.ptp(both, axis=0) / 10 + (after[0, 0] / 100 + 1)
    return max(0.0, 1 - _area(before, corner) / _area(after, corner))


def _area(front: NDArray[np.int64], corner: NDArray[np.float64]) -> float:
    """The hypervolume, summed exactly so that every machine agrees."""
    return math.fsum(np.diff(front[:, 0], append=corner[0]) * (corner[1] - front[:, 1]))
