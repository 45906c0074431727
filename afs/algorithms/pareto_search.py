"""The Pareto search: rounds of annealing on weighted sums, and of local search on the front.

Each round is longer than the last, so the search needs no knowledge of its budget.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from afs.algorithms.base import Parameters, Problem, Start
from afs.algorithms.one_machine import as_one_machine, dispatched, mix_for
from afs.algorithms.stages import END_OF_TURN, MAX_CHAINS, StagedSearch, Task

FIRST_STEPS, GROWTH, MOST_STEPS = 300, 1.7, 50  # of a hot chain: from 300 steps up to 50 n²
HOT_STEPS = 50  # a chain of fewer steps per job starts cooler
# What the parameter `without` can leave out, and how some of that changes the mix of moves.
PARTS = ("nothing", "blocks", "guidance", "swaps", "reversals", "dispatch", "heat", "spreading", "polish")
MIX_WITHOUT: dict[str, dict[str, Any]] = {
    "blocks": {"blocks": 0.0},
    "guidance": {"picks": 1},
    "swaps": {"swaps": 0.0},
    "reversals": {"reversals": 0.0},
}


@dataclass(frozen=True)
class ParetoParameters(Parameters):
    parts: ClassVar[tuple[str, ...]] = PARTS
    without: str = "nothing"

    def checked(self, n: int) -> "ParetoParameters":
        if not isinstance(self.without, str) or self.without not in self.parts:
            raise ValueError(f"without must be one of {', '.join(self.parts)}, not {self.without!r}")
        return self


class ParetoSearch(StagedSearch):
    Parameters = ParetoParameters

    def __init__(self, problem: Problem, parameters: ParetoParameters, start: Start) -> None:
        self.without, self.one_machine = parameters.without, as_one_machine(problem)
        mix = mix_for(self.one_machine)._replace(**MIX_WITHOUT.get(self.without, {}))
        greedy = problem.pad([]) if self.without == "dispatch" else dispatched(self.one_machine)
        super().__init__(problem, start, greedy, mix)

    def plan(self) -> Iterator[Sequence[Task]]:
        for stage in self.rounds():
            yield stage
            if stage is END_OF_TURN:
                self.iterations += 1

    def rounds(self) -> Iterator[Sequence[Task]]:
        """A round anneals, spreads cooler chains over the whole front, and polishes the archive."""
        n, draw = self.problem.n, random.Random(self.seed).random
        most = MOST_STEPS * n * n
        steps = float(min(FIRST_STEPS, most))
        while True:
            # The objectives agree on most of what makes an order good, so most effort goes between them.
            weights = [0.25 + 0.25 * draw(), 0.5 + 0.25 * draw()]
            if steps >= most:  # longer chains would gain little, so there are more
                weights = [0, 1, *((place + draw()) / (MAX_CHAINS - 2) for place in range(MAX_CHAINS - 2))]
            # A short chain could not mend what heat would break.
            heat = 1e-9 if self.without == "heat" else min(1, steps / (HOT_STEPS * n))
            yield self.annealing(weights, steps, uphill=0.3 * heat, fall=2.7)
            if self.without != "spreading":
                weights = [0, 1, draw() / 2, 0.5 + draw() / 2]
                yield self.annealing(weights, steps / 4, uphill=0.15 * heat, fall=2.0)
            if self.without != "polish":
                yield self.annealing([0] * 4, steps / 8, uphill=0, fall=0)
            yield END_OF_TURN
            steps = min(steps * GROWTH, most)
