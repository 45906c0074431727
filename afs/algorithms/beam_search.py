"""The default algorithm: beam search, and three other methods that get time as far as they earn it.

The others are rounds of annealing, moves of whole batches, and tours of the shop seen as one machine. All
take turns on one archive. Each has a least share of the evaluations, judged from the shop's setups. It gets
more in proportion to the hypervolume that it has lately gained per evaluation.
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

# What the parameter `without` can leave out.
PARTS = (*pareto_search.PARTS, "beam", "learning", "tails", "rounds", "batches", "tours", "earning")
# The least shares in a shop with light setups, and in one with heavy ones.
SHARES = {"beam": (1.0, 0.1), "rounds": (0.02, 0.05), "batches": (0.005, 0.4), "tours": (0.002, 0.1)}
LIGHT, HEAVY = 0.4, 1.0  # by `setup_heaviness`
TOURS_BOOST = 20  # multiplies their least share while the front is one point, as only flowtime then counts
FIRST_TURN = 500  # evaluations per job, about, which a method must have earned to begin
LONG_RUN = 500  # after so many times n³ evaluations, the rounds' least share has grown by 1
BATCH_MOVES = 0.4  # the share of annealing's insertions that move a batch, where setups are heavy


@dataclass(frozen=True)
class BeamParameters(pareto_search.ParetoParameters):
    parts = PARTS


@dataclass
class Method:
    turns: Iterator[Sequence[Task]]  # its stages, with END_OF_TURN between two turns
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
        # From 0 in a shop with light setups to 1 in one with heavy ones.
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
            method = methods[name]
            front_before, began = archived_points(self.archive).copy(), self.evaluations
            yield from takewhile(lambda stage: stage is not END_OF_TURN, method.turns)
            spent, age = self.evaluations - began, float(self.evaluations)
            # Gains thin out as a run ages, so a gain is scaled by its age; and recent turns count more.
            if self.without != "earning":
                method.gained += _gain(front_before, archived_points(self.archive)) * age * age
                method.spent += spent * age
            earned = method.rate / math.fsum([1e-300, *(other.rate for other in methods.values())])
            method.used += spent / (self._least_share(name, heavy) + earned)
            self.iterations = turn

    def _least_share(self, name: str, heavy: float) -> float:
        if_light, if_heavy = SHARES[name]
        share = if_light + heavy * (if_heavy - if_light)
        # Given time, annealing finds the points in the front's hollows, which no sum prefers.
        if name == "rounds":
            return share + min(self.evaluations / (LONG_RUN * self.problem.n**3), 2.0)
        begun = self.evaluations > self.start_evaluations
        if name == "tours" and begun and len(archived_points(self.archive)) == 1:
            return share * TOURS_BOOST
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
