"""A set of non-dominated points, sorted by rising flowtime."""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, routine
from afs.kernels.machine.memory import Buffer, Record, at, copy, lowest_bit, pick, record, zeros
from afs.kernels.machine.vectors import LANES, bits_of, counting, filled, load, where
from afs.kernels.scoring.lanes import Sweep

FLOWTIME, TARDINESS, SLOT, FIELDS = 0, 1, 2, 3


class Front(NamedTuple):
    """Each point owns a slot, under which the caller keeps whatever belongs to it."""

    capacity: int  # past it, the point that adds the least area is dropped
    points: Buffer  # (capacity + 1, FIELDS); rows past the size hold the free slots
    count: Record


def new_front(capacity: int) -> Front:
    points = zeros(np.int64, capacity + 1, FIELDS)
    points[:, SLOT] = np.arange(capacity + 1)
    return Front(capacity, points, record(size=0, thinned=0))


@inline
def point_at(front: Front, index: int) -> tuple[int, int, int]:
    """Flowtime, tardiness and slot."""
    point = at(front.points, index * FIELDS)
    return point[FLOWTIME], point[TARDINESS], point[SLOT]


@inline
def _points_up_to(front: Front, flowtime: int) -> int:
    """How many points have at most this flowtime."""
    low, left = 0, front.count.size
    while left > 0:
        half = (left + 1) >> 1
        low = pick(front.points[(low + half - 1) * FIELDS + FLOWTIME] <= flowtime, low + half, low)
        left -= half
    return low


@inline
def covers(front: Front, flowtime: int, tardiness: int) -> bool:
    """Is some point at least as good in both objectives?"""
    place = _points_up_to(front, flowtime)
    return place > 0 and front.points[(place - 1) * FIELDS + TARDINESS] <= tardiness


@routine
def offer(front: Front, flowtime: int, tardiness: int) -> int:
    """Add a point and return its slot, or -1 if it is covered. Of equal points the first stays."""
    points, size = front.points, front.count.size
    place = _points_up_to(front, flowtime)
    if place > 0 and points[(place - 1) * FIELDS + TARDINESS] <= tardiness:
        return -1
    if place > 0 and points[(place - 1) * FIELDS + FLOWTIME] == flowtime:
        place -= 1
    point = at(points, place * FIELDS)
    if place < size and point[TARDINESS] >= tardiness:
        while place + 1 < front.count.size and point[FIELDS + TARDINESS] >= tardiness:
            _drop(front, place + 1)
    else:
        free = points[size * FIELDS + SLOT]
        copy(at(point, FIELDS), point, (size - place) * FIELDS)
        point[SLOT] = free
        front.count.size += 1
    slot = point[SLOT]
    point[FLOWTIME], point[TARDINESS] = flowtime, tardiness
    if front.count.size > front.capacity:
        _thin(front)
    return slot


@inline
def _drop(front: Front, index: int) -> None:
    point = at(front.points, index * FIELDS)
    slot = point[SLOT]
    front.count.size -= 1
    copy(point, at(point, FIELDS), (front.count.size - index) * FIELDS)
    front.points[front.count.size * FIELDS + SLOT] = slot


@routine
def _thin(front: Front) -> None:
    """Drop the inner point that adds the least area."""
    weakest, least = 1, np.inf
    for index in range(1, front.count.size - 1):
        point = at(front.points, index * FIELDS)
        width = point[FIELDS + FLOWTIME] - point[FLOWTIME]
        area = float(width) * (point[TARDINESS - FIELDS] - point[TARDINESS])
        if area < least:
            weakest, least = index, area
    _drop(front, weakest)
    front.count.thinned += 1


@routine
def offer_sweep(front: Front, sweep: Sweep, lanes: int, origins: Buffer, origin: int) -> None:
    """Offer the first `lanes` answers of a sweep; a new point's slot in `origins` gets origin + its lane.

    The lane with the least sum goes first, because it covers nearly all others.
    """
    least = filled(sweep.flowtime, sweep.flowtime[0] + sweep.tardiness[0])
    for first in range(0, lanes, LANES):
        sums = load(sweep.flowtime, first) + load(sweep.tardiness, first)
        least = where(counting(sweep.flowtime, first) < lanes, min(least, sums), least)
    least_sum, best = min(least), 0
    for first in range(0, lanes, LANES):
        found = bits_of(load(sweep.flowtime, first) + load(sweep.tardiness, first) == least_sum)
        if found:
            best = first + lowest_bit(found)
            break
    flowtime, tardiness = np.int64(sweep.flowtime[best]), np.int64(sweep.tardiness[best])
    slot = offer(front, flowtime, tardiness)
    if slot >= 0:
        origins[slot] = origin + best
    for first in range(0, lanes, LANES):
        uncovered = (load(sweep.flowtime, first) < flowtime) | (load(sweep.tardiness, first) < tardiness)
        found = bits_of(uncovered & (counting(sweep.flowtime, first) < lanes))
        while found:
            lane = first + lowest_bit(found)
            found &= found - 1
            slot = offer(front, np.int64(sweep.flowtime[lane]), np.int64(sweep.tardiness[lane]))
            if slot >= 0:
                origins[slot] = origin + lane
