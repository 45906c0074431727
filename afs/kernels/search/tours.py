"""Iterated local search for least flowtime, on the shop seen as one machine.

Where setups are long, jobs form clusters, and small moves cannot change the clusters' order. On one machine
any reversal or exchange of stretches is scored in constant time, from running sums.
"""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, kernel, routine
from afs.kernels.machine.memory import Buffer, Record, at, copy, pointers, record, zeros
from afs.kernels.machine.rng import below, uniform
from afs.kernels.scoring.archive import Archive, keep, new_archive
from afs.kernels.scoring.tables import Tables, new_sequences
from afs.kernels.scoring.timeline import Timeline, evaluate, new_timeline
from afs.kernels.search.dispatch import OneMachine

LONGEST_MOVED = 3
NEAR = 1.5  # jobs are not moved to a setup longer than so many times their own plus a mean step
LOCAL, REACH = 0.6, 30  # so many of the kicks stay within so many positions of their middle
SLACK = 3.0  # a kick's result is kept if it costs up to about so many mean jobs more than the best
PATIENCE = 3  # kicks without a gain, for each job, before a new start
NOISE = 1e-12  # of the running sums
AHEAD, AHEAD_BY_PLACE, BACK, BACK_BY_PLACE, SUMS = 0, 1, 2, 3, 4


class Tour(NamedTuple):
    current: Buffer  # with the idle machine at position -1
    settled: Buffer  # where the next kick starts
    spare: Buffer
    sums: Buffer  # (n + 1, SUMS) of the steps before each position, walked forward or backward
    unsure: Buffer  # by job: a step next to it has changed since its moves were tried
    line: Timeline
    rng: Buffer
    archive: Archive
    now: Record


def new_tour(tables: Tables, capacity: int, rng: Buffer, turning: bool) -> Tour:
    """With `turning`, stretches are also reversed."""
    n = tables.n
    current, settled, spare = new_sequences(n, 3)
    current[0], settled[:n] = n, np.arange(n)
    now = record(
        evaluations=0,
        steps_left=0,
        place=0,
        sure=n,
        kicks=PATIENCE * n,
        cost=0.0,
        least=-1.0,
        turning=int(turning),
    )
    sums, unsure = zeros(np.float64, n + 1, SUMS), zeros(np.int8, n + 1)
    return Tour(
        current[1:], settled, spare, sums, unsure, new_timeline(tables), rng, new_archive(n, capacity), now
    )


@inline
def _step(shop: OneMachine, n: int, before: int, job: int) -> float:
    return shop.links[before * n + job] + shop.times[job]


@routine
def _add_up(shop: OneMachine, tour: Tour, n: int) -> None:
    current = tour.current
    for place in range(n):
        old, new = at(tour.sums, place * SUMS), at(tour.sums, (place + 1) * SUMS)
        ahead = _step(shop, n, current[place - 1], current[place])
        back = _step(shop, n, current[place], current[place - 1]) if place else 0.0
        new[AHEAD], new[AHEAD_BY_PLACE] = old[AHEAD] + ahead, old[AHEAD_BY_PLACE] + place * ahead
        new[BACK], new[BACK_BY_PLACE] = old[BACK] + back, old[BACK_BY_PLACE] + place * back
    tour.now.cost = n * tour.sums[n * SUMS + AHEAD] - tour.sums[n * SUMS + AHEAD_BY_PLACE]


@inline
def _stretch(
    shop: OneMachine, tour: Tour, n: int, before: int, place: int, first: int, end: int, turned: bool
) -> tuple[float, int]:
    """The cost of positions first..end-1 if they stood at `place` after a job, and the job that ends them."""
    if first == end:
        return 0.0, before
    low, high, head, tail = (
        at(tour.sums, (first + 1) * SUMS),
        at(tour.sums, end * SUMS),
        tour.current[first] + 0,
        tour.current[end - 1] + 0,
    )
    if turned:
        inner = (n - place - end) * (high[BACK] - low[BACK]) + high[BACK_BY_PLACE] - low[BACK_BY_PLACE]
        return (n - place) * _step(shop, n, before, tail) + inner, head
    inner = (n - place + first) * (high[AHEAD] - low[AHEAD]) - high[AHEAD_BY_PLACE] + low[AHEAD_BY_PLACE]
    return (n - place) * _step(shop, n, before, head) + inner, tail


@inline
def exchanged(shop: OneMachine, tour: Tour, n: int, first: int, middle: int, end: int, turns: int) -> float:
    """The cost with first..middle-1 after middle..end-1. Bits 1 and 2 of `turns` reverse these."""
    kept = n * tour.sums[first * SUMS + AHEAD] - tour.sums[first * SUMS + AHEAD_BY_PLACE]
    second, job = _stretch(shop, tour, n, tour.current[first - 1] + 0, first, middle, end, turns & 2 > 0)
    third, job = _stretch(shop, tour, n, job, first + end - middle, first, middle, turns & 1 > 0)
    return kept + second + third + _stretch(shop, tour, n, job, end, end, n, False)[0]


@routine
def exchange(shop: OneMachine, tour: Tour, n: int, first: int, middle: int, end: int, turns: int) -> None:
    current = tour.current
    for cut in (first, middle, end):
        for place in range(max(0, cut - 2), min(n, cut + 1)):
            tour.unsure[current[place]] = 1
    for index in range(end - middle):
        tour.spare[index] = current[end - 1 - index if turns & 2 else middle + index]
    for index in range(middle - first):
        tour.spare[end - middle + index] = current[middle - 1 - index if turns & 1 else first + index]
    copy(at(current, first), tour.spare, end - first)
    _add_up(shop, tour, n)
    tour.now.sure = 0


@inline
def _improve(shop: OneMachine, tour: Tour, n: int, place: int) -> None:
    """Make the best move of a few jobs from `place` on, or the best reversal that is cut there."""
    current, least, best = tour.current, tour.now.cost * (1 - NOISE), (0, 0, 0, -1)
    near = NEAR * (shop.links[current[place - 1] * n + current[place]] + tour.sums[n * SUMS + AHEAD] / n)
    for size in range(1 - tour.now.turning, min(LONGEST_MOVED, n - place) + 1):
        for turned in range(size == 0, 1 + (tour.now.turning and size != 1)):
            head = current[place + size - 1 if turned else place]
            for other in range(n + 1):
                if place <= other <= place + size or (
                    size and shop.links[current[other - 1] * n + head] > near
                ):
                    continue
                if other < place:
                    move = other, place, place + size, 2 * turned if size else 1
                else:
                    move = place, place + size, other, turned if size else 2
                cost = exchanged(shop, tour, n, *move)
                if cost < least:
                    least, best = cost, move
    if best[3] >= 0:
        exchange(shop, tour, n, *best)


@inline
def _start_anew(shop: OneMachine, tour: Tour, n: int) -> None:
    """Nearest neighbours, with some noise."""
    current, noise = tour.current, 3 * uniform(tour.rng)
    for place in range(n):
        chosen, least = place, np.inf
        for index in range(place, n):
            cost = _step(shop, n, current[place - 1], current[index]) * (1 + noise * uniform(tour.rng))
            if cost < least:
                chosen, least = index, cost
        current[place], current[chosen] = current[chosen], current[place]
        tour.unsure[current[place]] = 1
    _add_up(shop, tour, n)
    tour.now.sure, tour.now.kicks, tour.now.least = 0, 0, np.inf


@inline
def _cut(shop: OneMachine, tour: Tour, n: int, picks: int) -> int:
    """Of some random positions, the one after the longest setup; or the end."""
    chosen, longest = n, -1
    for _ in range(picks):
        place = below(tour.rng, n + 1)
        if place == n:
            return n
        setup = shop.links[tour.current[place - 1] * n + tour.current[place]] + 0
        if setup > longest:
            chosen, longest = place, setup
    return chosen


@inline
def _kick(shop: OneMachine, tour: Tour, n: int) -> None:
    picks = 1 + below(tour.rng, 16)
    one, two, three = _cut(shop, tour, n, picks), _cut(shop, tour, n, picks), _cut(shop, tour, n, picks)
    if uniform(tour.rng) < LOCAL:
        two, three = min(n, one + 1 + below(tour.rng, REACH)), max(0, one - 1 - below(tour.rng, REACH))
    first, end = min(one, two, three), max(one, two, three)
    exchange(
        shop, tour, n, first, one + two + three - first - end, end, below(tour.rng, 4) * tour.now.turning
    )
    tour.now.kicks += 1


@kernel
def wander(tables: Tables, shop: OneMachine, tour: Tour, until: int) -> None:
    """Take steps until none is left, or the tour has spent `until` evaluations. A step is charged n / 2."""
    tables, shop, tour = pointers(tables), pointers(shop), pointers(tour)
    n, now, current = tables.n, tour.now, tour.current
    while now.steps_left and now.evaluations < until:
        if now.sure < n:
            job, now.sure, now.place = current[now.place], now.sure + 1, (now.place + 1) % n
            if not tour.unsure[job]:
                continue
            tour.unsure[job] = 0
            _improve(shop, tour, n, (now.place + n - 1) % n)
        else:
            if now.cost < now.least * (1 - NOISE):
                now.least, now.kicks = now.cost, 0
                keep(tour.archive, n, current, *evaluate(tables, tour.line, current, n))
            if now.cost <= now.least * (1 + SLACK * uniform(tour.rng) / n):
                copy(tour.settled, current, n)
            copy(current, tour.settled, n)
            if now.kicks < PATIENCE * n:
                _kick(shop, tour, n)
            else:
                _start_anew(shop, tour, n)
        now.steps_left, now.evaluations = now.steps_left - 1, now.evaluations + (n + 1) // 2
