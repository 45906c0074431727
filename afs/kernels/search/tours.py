"""Iterated local search for least flowtime, on the shop seen as one machine: a minimum latency tour.

Where setups are long, jobs form clusters, and small moves cannot change the clusters' order. On one machine
any reversal or exchange of stretches is scored in constant time, from running sums. The search descends to a
local optimum, kicks it by a random exchange, and descends again.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from afs.kernels.machine.compiler import inline, kernel, routine
from afs.kernels.machine.memory import Buffer, Record, at, copy, pointers, record, zeros
from afs.kernels.machine.rng import below, uniform
from afs.kernels.scoring.archive import Archive, keep, new_archive
from afs.kernels.scoring.tables import Tables, new_sequences
from afs.kernels.scoring.timeline import Timeline, evaluate, new_timeline
from afs.kernels.search.dispatch import OneMachine

LONGEST_MOVED = 3
NEAR = 1.5  # jobs are not moved to a setup over so many times their present one plus a mean step
LOCAL, REACH = 0.6, 30  # this share of the kicks stays within so many positions of their middle
SLACK = 3.0  # a kick's result is kept if it costs up to about so many mean jobs more than the best
PATIENCE = 3  # kicks without a gain, for each job, before a new start
NOISE = 1e-12  # of the running sums
AHEAD, AHEAD_BY_PLACE, BACK, BACK_BY_PLACE, SUMS = 0, 1, 2, 3, 4
FLIP_FIRST, FLIP_SECOND = 1, 2  # bits: which of two exchanged stretches are also reversed
Move: TypeAlias = tuple[int, int, int, int]  # the `first`, `middle`, `end` and `flips` of an exchange
NO_MOVE = (0, 0, 0, 0)


class Tour(NamedTuple):
    current: Buffer  # with the idle machine at position -1
    settled: Buffer  # where the next kick starts
    spare: Buffer
    sums: Buffer  # (n + 1, SUMS) of the steps before each position, ahead or back; plain, and times the place
    changed: Buffer  # by job: a step next to it has changed since its moves were tried
    line: Timeline
    rng: Buffer
    archive: Archive
    state: Record


def new_tour(tables: Tables, capacity: int, rng: Buffer, reversals: bool) -> Tour:
    """With `reversals`, stretches are also reversed."""
    n = tables.n
    current, settled, spare = new_sequences(n, 3)
    current[0], settled[:n] = n, np.arange(n)
    state = record(
        evaluations=0,
        steps_left=0,
        place=0,  # whose moves are tried next
        quiet=n,  # places tried since the last change; n at a local optimum
        kicks=PATIENCE * n,  # since the last gain; so the first step is a new start
        cost=0.0,  # the flowtime of `current` on the one machine
        least=-1.0,  # the least cost since the last start
        reversals=int(reversals),
    )
    sums, changed = zeros(np.float64, n + 1, SUMS), zeros(np.int8, n + 1)
    line, archive = new_timeline(tables), new_archive(n, capacity)
    return Tour(current[1:], settled, spare, sums, changed, line, rng, archive, state)


@inline
def _step(shop: OneMachine, n: int, before: int, job: int) -> float:
    """The setup and processing of `job` after `before`."""
    return shop.links[before * n + job] + shop.times[job]


@routine
def _add_up(shop: OneMachine, tour: Tour, n: int) -> None:
    """Fill the running sums, and the cost."""
    current = tour.current
    for place in range(n):
        old, new = at(tour.sums, place * SUMS), at(tour.sums, (place + 1) * SUMS)
        ahead = _step(shop, n, current[place - 1], current[place])
        back = _step(shop, n, current[place], current[place - 1]) if place else 0.0
        new[AHEAD], new[AHEAD_BY_PLACE] = old[AHEAD] + ahead, old[AHEAD_BY_PLACE] + place * ahead
        new[BACK], new[BACK_BY_PLACE] = old[BACK] + back, old[BACK_BY_PLACE] + place * back
    tour.state.cost = n * tour.sums[n * SUMS + AHEAD] - tour.sums[n * SUMS + AHEAD_BY_PLACE]


@inline
def _stretch(
    shop: OneMachine, tour: Tour, n: int, before: int, place: int, first: int, end: int, flipped: bool
) -> tuple[float, Any]:
    """The cost of positions first..end-1 if they stood at `place` after a job, and the job that ends them."""
    if first == end:
        return 0.0, before
    low, high = at(tour.sums, (first + 1) * SUMS), at(tour.sums, end * SUMS)
    head, tail = np.int64(tour.current[first]), np.int64(tour.current[end - 1])
    if flipped:
        inner = (n - place - end) * (high[BACK] - low[BACK]) + high[BACK_BY_PLACE] - low[BACK_BY_PLACE]
        return (n - place) * _step(shop, n, before, tail) + inner, head
    inner = (n - place + first) * (high[AHEAD] - low[AHEAD]) - high[AHEAD_BY_PLACE] + low[AHEAD_BY_PLACE]
    return (n - place) * _step(shop, n, before, head) + inner, tail


@inline
def cost_of_exchange(
    shop: OneMachine, tour: Tour, n: int, first: int, middle: int, end: int, flips: int
) -> float:
    """The cost that `exchange` would lead to."""
    kept = n * tour.sums[first * SUMS + AHEAD] - tour.sums[first * SUMS + AHEAD_BY_PLACE]
    job = np.int64(tour.current[first - 1])
    second, job = _stretch(shop, tour, n, job, first, middle, end, flips & FLIP_SECOND > 0)
    third, job = _stretch(shop, tour, n, job, first + end - middle, first, middle, flips & FLIP_FIRST > 0)
    return kept + second + third + _stretch(shop, tour, n, job, end, end, n, False)[0]


@routine
def exchange(shop: OneMachine, tour: Tour, n: int, first: int, middle: int, end: int, flips: int) -> None:
    """Put positions first..middle-1 after middle..end-1, and reverse those that `flips` names."""
    current = tour.current
    for cut in (first, middle, end):
        for place in range(max(0, cut - 2), min(n, cut + 1)):
            tour.changed[current[place]] = 1
    for index in range(end - middle):
        tour.spare[index] = current[end - 1 - index if flips & FLIP_SECOND else middle + index]
    for index in range(middle - first):
        place = middle - 1 - index if flips & FLIP_FIRST else first + index
        tour.spare[end - middle + index] = current[place]
    copy(at(current, first), tour.spare, end - first)
    _add_up(shop, tour, n)
    tour.state.quiet = 0


@inline
def _best_reversal(shop: OneMachine, tour: Tour, n: int, place: int, least: float) -> tuple[float, Move]:
    """The cheapest reversal of a stretch that is cut at `place`, if it costs less than `least`."""
    best = NO_MOVE
    for other in range(n + 1):
        if other == place:
            continue
        move = (other, place, place, FLIP_FIRST) if other < place else (place, place, other, FLIP_SECOND)
        cost = cost_of_exchange(shop, tour, n, *move)
        if cost < least:
            least, best = cost, move
    return least, best


@inline
def _best_insertion(
    shop: OneMachine, tour: Tour, n: int, first: int, end: int, flipped: bool, least: float
) -> tuple[float, Move]:
    """The cheapest move of positions first..end-1 to a near place, if it costs less than `least`."""
    current, best = tour.current, NO_MOVE
    longest = NEAR * (shop.links[current[first - 1] * n + current[first]] + tour.sums[n * SUMS + AHEAD] / n)
    head = current[end - 1 if flipped else first]
    for other in range(n + 1):
        if first <= other <= end or shop.links[current[other - 1] * n + head] > longest:
            continue
        if other < first:
            move = other, first, end, FLIP_SECOND if flipped else 0
        else:
            move = first, end, other, FLIP_FIRST if flipped else 0
        cost = cost_of_exchange(shop, tour, n, *move)
        if cost < least:
            least, best = cost, move
    return least, best


@inline
def _improve(shop: OneMachine, tour: Tour, n: int, place: int) -> None:
    """Make the best reversal that is cut at `place`, or move of a few jobs from there on, if it gains."""
    least, best = tour.state.cost * (1 - NOISE), NO_MOVE
    if tour.state.reversals:
        least, best = _best_reversal(shop, tour, n, place, least)
    for size in range(1, min(LONGEST_MOVED, n - place) + 1):
        directions = 2 if tour.state.reversals and size > 1 else 1
        for direction in range(directions):
            cost, move = _best_insertion(shop, tour, n, place, place + size, direction == 1, least)
            if cost < least:
                least, best = cost, move
    if best != NO_MOVE:
        exchange(shop, tour, n, *best)


@inline
def _start_anew(shop: OneMachine, tour: Tour, n: int) -> None:
    """Build a new tour by nearest neighbours, with some noise."""
    current, noise = tour.current, 3 * uniform(tour.rng)
    for place in range(n):
        chosen, least = place, np.inf
        for index in range(place, n):
            cost = _step(shop, n, current[place - 1], current[index]) * (1 + noise * uniform(tour.rng))
            if cost < least:
                chosen, least = index, cost
        current[place], current[chosen] = current[chosen], current[place]
        tour.changed[current[place]] = 1
    _add_up(shop, tour, n)
    tour.state.quiet, tour.state.kicks, tour.state.least = 0, 0, np.inf


@inline
def _cut(shop: OneMachine, tour: Tour, n: int, picks: int) -> int:
    """Of some random positions, the one after the longest setup; or the end."""
    chosen, longest = n, -1
    for _ in range(picks):
        place = below(tour.rng, n + 1)
        if place == n:
            return n
        setup = np.int64(shop.links[tour.current[place - 1] * n + tour.current[place]])
        if setup > longest:
            chosen, longest = place, setup  # type: ignore[assignment]
    return chosen


@inline
def _kick(shop: OneMachine, tour: Tour, n: int) -> None:
    """Exchange two random stretches, cut at long setups or near one."""
    picks = 1 + below(tour.rng, 16)
    one, two, three = _cut(shop, tour, n, picks), _cut(shop, tour, n, picks), _cut(shop, tour, n, picks)
    if uniform(tour.rng) < LOCAL:
        two, three = min(n, one + 1 + below(tour.rng, REACH)), max(0, one - 1 - below(tour.rng, REACH))
    first, end = min(one, two, three), max(one, two, three)
    middle = one + two + three - first - end
    flips = below(tour.rng, 4)
    exchange(shop, tour, n, first, middle, end, flips if tour.state.reversals else 0)
    tour.state.kicks += 1


@kernel
def iterate_tour(tables: Tables, shop: OneMachine, tour: Tour, until: int) -> None:
    """Take steps until none is left, or the tour has spent `until` evaluations. A step is charged n / 2."""
    tables, shop, tour = pointers(tables), pointers(shop), pointers(tour)
    n, state, current = tables.n, tour.state, tour.current
    while state.steps_left and state.evaluations < until:
        if state.quiet < n:
            place = state.place
            state.quiet += 1
            state.place = (place + 1) % n
            if not tour.changed[current[place]]:
                continue
            tour.changed[current[place]] = 0
            _improve(shop, tour, n, place)
        else:
            if state.cost < state.least * (1 - NOISE):
                state.least, state.kicks = state.cost, 0
                keep(tour.archive, n, current, *evaluate(tables, tour.line, current, n))
            if state.cost <= state.least * (1 + SLACK * uniform(tour.rng) / n):
                copy(tour.settled, current, n)
            copy(current, tour.settled, n)
            if state.kicks < PATIENCE * n:
                _kick(shop, tour, n)
            else:
                _start_anew(shop, tour, n)
        state.steps_left -= 1
        state.evaluations += (n + 1) // 2
