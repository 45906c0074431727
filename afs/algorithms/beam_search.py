"""The default algorithm: priced beams, and three other methods that get time as far as they earn it.

The methods take turns. Each one's share of the evaluations is a least share, judged from the shop, plus its
part in the hypervolume that was lately gained for an evaluation.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.typing import NDArray

from afs.algorithms import pareto_search
from afs.algorithms.beams import beam_turns, new_beams
from afs.algorithms.clusters import batch_turns, new_tours, tour_turns
from afs.algorithms.one_machine import setup_weight
from afs.algorithms.stages import END_OF_TURN, Strand
from afs.kernels.scoring.archive import archived_points
from afs.kernels.search.beam import run_passes
from afs.kernels.search.tours import wander

PARTS = (*pareto_search.PARTS, "beam", "learning", "tails", "rounds", "batches", "tours", "earning")
# The least shares in a shop with light setups, and in one with heavy ones.
SHARES = {"beam": (1.0, 0.1), "rounds": (0.02, 0.05), "batches": (0.005, 0.4), "tours": (0.002, 0.1)}
LIGHT, HEAVY = 0.4, 1.0  # by `setup_weight`
ALONE = 20  # times their least share for tours, while the front is one point and flowtime all that counts
FIRST_TURN = 500  # evaluations for each job, about, which a method must have earned to begin
RIPE = 500  # after so many times n³ evaluations, the rounds' least share has grown by 1
BATCH_MOVES = 0.4  # in the mix, where setups are heavy


@dataclass(frozen=True)
class BeamParameters(pareto_search.ParetoParameters):
    parts = PARTS


@dataclass
class Method:
    turns: Iterator[Sequence[Strand]]
    used: float = 0.0  # evaluations over share; the method with the least goes next
    gained: float = 0.0
    spent: float = 1.0

    @property
    def rate(self) -> float:
        return self.gained / self.spent


class BeamSearch(pareto_search.ParetoSearch):
    Parameters = BeamParameters

    def plan(self) -> Iterator[Sequence[Strand]]:
        heavy = min(max((setup_weight(self.simplified) - LIGHT) / (HEAVY - LIGHT), 0.0), 1.0)
        self.mix = self.mix._replace(batches=BATCH_MOVES * heavy * (self.without != "batches"), wary=True)
        methods = {
            "beam": Method(beam_turns(self, self.without)),
            "rounds": Method(self.rounds()),
            "batches": Method(batch_turns(self)),
            "tours": Method(tour_turns(self, self.simplified)),
        }
        methods.pop(self.without, None)
        for name, method in methods.items():
            method.used = FIRST_TURN * self.problem.n / self._least_share(name, heavy)
        for turn in count(1):
            name = min(methods, key=lambda name: methods[name].used)
            method, before, began = methods[name], archived_points(self.archive).copy(), self.evaluations
            yield from iter(method.turns.__next__, END_OF_TURN)
            spent, age = self.evaluations - began, float(self.evaluations)
            # Gains thin out as a run ages, so each is scaled by its age; and recent turns count more.
            if self.without != "earning":
                method.gained += _gain(before, archived_points(self.archive)) * age * age
                method.spent += spent * age
            earned = method.rate / math.fsum([1e-300, *(each.rate for each in methods.values())])
            method.used += spent / (self._least_share(name, heavy) + earned)
            self.iterations = turn

    def _least_share(self, name: str, heavy: float) -> float:
        share = SHARES[name][0] + heavy * (SHARES[name][1] - SHARES[name][0])
        # Given time, annealing finds the points in the front's hollows, which no sum prefers.
        if name == "rounds":
            return share + min(self.evaluations / (RIPE * self.problem.n**3), 2.0)
        if name == "tours" and self.evaluations > self.scored and len(archived_points(self.archive)) == 1:
            return share * ALONE
        return share

    def warm_up(self) -> None:
        tables = self.problem.tables
        self.annealing([0], 0, 0, 0)[0].run(0)
        wander(tables, self.simplified, new_tours(self)[0], 0)
        run_passes(tables, new_beams(self.problem, 0)[0], 0)
        super().warm_up()


def _gain(before: NDArray[np.int64], after: NDArray[np.int64]) -> float:
    """The share of the new hypervolume that the old front lacked."""
    both = np.concatenate([before, after])
    corner = both.max(axis=0) + np.ptp(both, axis=0) / 10 + (after[0, 0] / 100 + 1)
    old, new = (
        math.fsum(np.diff(front[:, 0], append=corner[0]) * (corner[1] - front[:, 1]))
        for front in (before, after)
    )
    return max(0.0, 1 - old / new)
