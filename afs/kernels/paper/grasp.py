"""GRASP on weighted sums: randomised greedy construction, then descent by insertions and swaps."""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, kernel, routine
from afs.kernels.machine.memory import Buffer, at, copy, pointers
from afs.kernels.machine.rng import below, shuffle
from afs.kernels.scoring.insertion import sweep_insertions
from afs.kernels.scoring.lanes import Sweep
from afs.kernels.scoring.swaps import SWAP_LANE, sweep_swaps
from afs.kernels.scoring.tables import Tables, insert_into, remove_from, sequence_at

UNSCORED = 2**63 - 1
_FIELDS = (
    "flowtime_weight",
    "tardiness_weight",
    "evaluations",
    "descents",
    "length",  # below n while constructing
    "cost",
    "best_cost",
    "first_swaps",  # 1 if this descent tries swaps before insertions
    "neighbourhood",  # 0 or 1 in that order
    "tried",  # jobs in this pass
    "improved",  # in this pass
)
WALK = np.dtype([(name, "i8") for name in _FIELDS], align=True)  # the state of one weight's search


class Walks(NamedTuple):
    """One search for each weight. The sequences are by weight too."""

    priority: Buffer  # the greedy order
    current: Buffer  # while constructing, the waiting jobs follow the placed ones
    best: Buffer
    visits: Buffer  # the order of jobs in this pass
    moved: Buffer  # the one job that is being inserted
    rng: Buffer


@inline
def _cheapest_lane(sweep: Sweep, first: int, end: int, walk: Buffer) -> tuple[int, int]:
    """The first lane with the least weighted sum, and that sum."""
    flowtime_weight, tardiness_weight = walk.flowtime_weight, walk.tardiness_weight
    least = UNSCORED
    for lane in range(first, end):
        least = min(least, flowtime_weight * sweep.flowtime[lane] + tardiness_weight * sweep.tardiness[lane])
    while flowtime_weight * sweep.flowtime[first] + tardiness_weight * sweep.tardiness[first] != least:
        first += 1
    return first, least


@routine
def _step(tables: Tables, sweep: Sweep, walks: Walks, walk: Buffer, index: int, greediness: float) -> None:
    """One sweep of search number `index`: place the next job, or try to move or swap a placed one."""
    n, rng, moved = tables.n, at(walks.rng, index), walks.moved
    current, visits = sequence_at(walks.current, n, index), sequence_at(walks.visits, n, index)
    building = walk.length < n
    if building:
        if walk.length == 0:
            copy(current, sequence_at(walks.priority, n, index), n)
            walk.cost, walk.first_swaps, walk.neighbourhood = UNSCORED, below(rng, np.int64(2)), 0
        place = walk.length + below(rng, max(1, int((1 - greediness) * (n - walk.length) + 0.5)))
    else:
        if walk.tried == 0:
            shuffle(rng, visits, n)
        place = np.int64(visits[walk.tried])

    if building or walk.neighbourhood == walk.first_swaps:
        length = min(walk.length, n - 1)
        moved[0] = current[place]
        remove_from(current, n, place, np.int64(1))
        sweep_insertions(tables, sweep, current, length, moved, np.int64(1))
        target, cost = _cheapest_lane(sweep, np.int64(0), length + 1, walk)
        insert_into(current, current, n - 1, target if cost < walk.cost else place, moved, np.int64(1))
        walk.evaluations += length + 1
        walk.length = length + 1
    elif place + 2 < n:  # a swap of neighbours is an insertion
        sweep_swaps(tables, sweep, current, place)
        first, end = place + 2 + SWAP_LANE, n + SWAP_LANE
        lane, cost = _cheapest_lane(sweep, first, end, walk)
        if cost < walk.cost:
            current[place], current[lane - SWAP_LANE] = current[lane - SWAP_LANE], current[place]
        walk.evaluations += end - first
    else:
        cost = walk.cost

    if walk.length == n and cost < walk.cost:
        walk.cost, walk.improved = cost, not building
        if cost < walk.best_cost:
            walk.best_cost = cost
            copy(sequence_at(walks.best, n, index), current, n)
    if not building:
        walk.tried += 1
    if walk.tried == n:
        walk.neighbourhood = 0 if walk.improved else walk.neighbourhood + 1
        walk.tried = walk.improved = 0
        if walk.neighbourhood == 2:
            walk.length = 0
            walk.descents += 1


@kernel
def advance_walks(
    tables: Tables, sweep: Sweep, walks: Walks, states: Buffer, greediness: float, allowance: int
) -> None:
    """Spend `allowance` evaluations, each step on the weight that has had the fewest."""
    tables, sweep, walks = pointers(tables), pointers(sweep), pointers(walks)
    while allowance > 0:
        index = 0
        for other in range(1, len(states)):
            if states[other].evaluations < states[index].evaluations:
                index = other
        before = states[index].evaluations
        _step(tables, sweep, walks, states[index], index, greediness)
        allowance -= states[index].evaluations - before
