"""GRASP on weighted sums: randomised greedy construction, then descent by insertions and swaps."""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, kernel, routine
from afs.kernels.machine.memory import Buffer, Record, at, copy, pointers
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
    "length",  # jobs placed; below n while constructing
    "cost",  # of the current sequence, once it is whole
    "best_cost",
    "first_swaps",  # 1 if this descent tries swaps before insertions
    "failed",  # passes in a row without a gain; after one the other kind of move has its turn
    "tried",  # jobs in this pass
    "improved",  # in this pass
)
STATE = np.dtype([(name, "i8") for name in _FIELDS], align=True)  # of one weight's search


class Searches(NamedTuple):
    """The sequences and random numbers of the searches: a row for each weight."""

    priority: Buffer  # the greedy order
    current: Buffer  # while constructing, the waiting jobs follow the placed ones
    best: Buffer
    visits: Buffer  # the order of positions in this pass
    moved: Buffer  # the one job that is being inserted; all weights share it
    rng: Buffer


@inline
def _one_of(searches: Searches, n: int, index: int) -> Searches:
    """The rows of one weight."""
    priority, current = sequence_at(searches.priority, n, index), sequence_at(searches.current, n, index)
    best, visits = sequence_at(searches.best, n, index), sequence_at(searches.visits, n, index)
    return Searches(priority, current, best, visits, searches.moved, at(searches.rng, index))


@inline
def _cheapest_lane(sweep: Sweep, first: int, end: int, state: Record) -> tuple[int, int]:
    """The first lane with the least weighted sum, and that sum."""
    flowtime_weight, tardiness_weight = state.flowtime_weight, state.tardiness_weight
    least = UNSCORED
    for lane in range(first, end):
        least = min(least, flowtime_weight * sweep.flowtime[lane] + tardiness_weight * sweep.tardiness[lane])
    while flowtime_weight * sweep.flowtime[first] + tardiness_weight * sweep.tardiness[first] != least:
        first += 1
    return first, least


@routine
def _try_insertions(tables: Tables, sweep: Sweep, search: Searches, state: Record, place: int) -> int:
    """Move the job at `place` to its best position among the placed jobs, if that gains. Returns its cost."""
    n, current, moved = tables.n, search.current, search.moved
    others = min(state.length, n - 1)
    moved[0] = current[place]
    remove_from(current, n, place, np.int64(1))
    sweep_insertions(tables, sweep, current, others, moved, np.int64(1))
    state.evaluations += others + 1
    target, cost = _cheapest_lane(sweep, np.int64(0), others + 1, state)
    insert_into(current, current, n - 1, target if cost < state.cost else place, moved, np.int64(1))
    return cost


@inline
def _try_swaps(tables: Tables, sweep: Sweep, current: Buffer, state: Record, place: int) -> int:
    """Swap the job at `place` with the best later one, if that gains. Returns the cost of that swap."""
    if place + 2 >= tables.n:  # a swap of neighbours is an insertion
        return UNSCORED
    sweep_swaps(tables, sweep, current, place)
    first, end = place + 2 + SWAP_LANE, tables.n + SWAP_LANE
    state.evaluations += end - first
    lane, cost = _cheapest_lane(sweep, first, end, state)
    if cost < state.cost:
        current[place], current[lane - SWAP_LANE] = current[lane - SWAP_LANE], current[place]
    return cost


@inline
def _construct(tables: Tables, sweep: Sweep, search: Searches, state: Record, greediness: float) -> None:
    """Place one job more, drawn from the first of those that wait."""
    n = tables.n
    if state.length == 0:
        copy(search.current, search.priority, n)
        state.cost, state.failed = UNSCORED, 0
        state.first_swaps = below(search.rng, np.int64(2))
    candidates = max(1, int((1 - greediness) * (n - state.length) + 0.5))
    cost = _try_insertions(tables, sweep, search, state, state.length + below(search.rng, candidates))
    state.length += 1
    if state.length == n:
        state.cost = cost


@inline
def _descend(tables: Tables, sweep: Sweep, search: Searches, state: Record) -> None:
    """Try to move or swap one job. A pass tries all; once both kinds of pass fail, construction restarts."""
    if state.tried == 0:
        shuffle(search.rng, search.visits, tables.n)
    place = np.int64(search.visits[state.tried])
    swapping = state.failed == 0 if state.first_swaps else state.failed == 1
    if swapping:
        cost = _try_swaps(tables, sweep, search.current, state, place)
    else:
        cost = _try_insertions(tables, sweep, search, state, place)
    if cost < state.cost:
        state.cost, state.improved = cost, 1
    state.tried += 1
    if state.tried == tables.n:
        state.failed = 0 if state.improved else state.failed + 1
        state.tried = state.improved = 0
        if state.failed == 2:
            state.length = 0
            state.descents += 1


@kernel
def advance_searches(
    tables: Tables, sweep: Sweep, searches: Searches, states: Buffer, greediness: float, allowance: int
) -> None:
    """Spend `allowance` evaluations, each step on the weight that has had the fewest."""
    tables, sweep, searches = pointers(tables), pointers(sweep), pointers(searches)
    while allowance > 0:
        index = 0
        for other in range(1, len(states)):
            if states[other].evaluations < states[index].evaluations:
                index = other
        search, state = _one_of(searches, tables.n, index), states[index]
        before = state.evaluations
        if state.length < tables.n:
            _construct(tables, sweep, search, state, greediness)
        else:
            _descend(tables, sweep, search, state)
        if state.cost < state.best_cost:
            state.best_cost = state.cost
            copy(search.best, search.current, tables.n)
        allowance -= state.evaluations - before
