"""NSGA-II's choice of parents: non-dominated sorting and crowding, for two objectives.

No processor can predict how two members compare. So the loops add conditions up as numbers, and join them
with & and |, where slower code would branch.
"""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, routine
from afs.kernels.machine.memory import Buffer, Record, pick, record, zeros


class Pool(NamedTuple):
    """The parents come first, sorted by flowtime and then tardiness; newcomers follow in any order."""

    flowtime: Buffer
    tardiness: Buffer
    row: Buffer  # where the member's sequence is kept; copies share a row
    rank: Buffer
    crowding: Buffer
    count: Record  # the pool's `size`, its `parents`, and how many of those are `best`: of rank 0
    # The rest is the workspace of `choose_parents`.
    order: Buffer  # the members, sorted as the parents are
    gap: Buffer  # by newcomer: how many parents come before it in that order
    gap_start: Buffer  # by gap: where in `order` its next newcomer goes
    before: Buffer  # by member: the one before it in its front
    survives: Buffer  # by member: 1 or 0
    first: Buffer  # by rank: the front's first member, its last, and their number
    last: Buffer
    front_size: Buffer
    distances: Buffer


def new_pool(capacity: int) -> Pool:
    columns = {name: zeros(np.int64, capacity + 2) for name in Pool._fields}
    columns["crowding"], columns["distances"] = zeros(np.float64, 2, capacity + 2)
    columns["count"] = record(size=0, parents=0, best=0)
    return Pool(**columns)


@inline
def add_member(pool: Pool, flowtime: int, tardiness: int, row: int) -> None:
    member = pool.count.size
    pool.flowtime[member], pool.tardiness[member], pool.row[member] = flowtime, tardiness, row
    pool.count.size = member + 1


@inline
def _not_after(pool: Pool, member: int, flowtime: int, tardiness: int) -> bool:
    """(member's flowtime, member's tardiness) <= (flowtime, tardiness), in one comparison."""
    return pool.flowtime[member] < flowtime + (pool.tardiness[member] <= tardiness)


@inline
def _equal(pool: Pool, one: int, other: int) -> bool:
    return (pool.flowtime[one] == pool.flowtime[other]) & (pool.tardiness[one] == pool.tardiness[other])


@inline
def _find_gaps(pool: Pool) -> None:
    """Fill `gap`, by one binary search among the parents for each newcomer, all in step."""
    parents, size = pool.count.parents, pool.count.size
    for member in range(parents, size):
        pool.gap[member] = 0
    left = parents
    while left > 0:
        half = (left + 1) >> 1
        for member in range(parents, size):
            gap = pool.gap[member]
            after = _not_after(pool, gap + half - 1, pool.flowtime[member], pool.tardiness[member])
            pool.gap[member] = pick(after, gap + half, gap)
        left -= half


@inline
def _is_settled(pool: Pool, wanted: int) -> bool:
    """Does the first front fill the population, with a parent at least as good as each newcomer?"""
    settled = pool.count.best == wanted
    for member in range(pool.count.parents, pool.count.size):
        gap = pool.gap[member]
        settled &= (gap > 0) & (pool.tardiness[max(gap - 1, 0)] <= pool.tardiness[member])
    return settled


@inline
def _sort_within_gaps(pool: Pool, listed: int) -> None:
    """An insertion sort of `order`, which is quick, as only newcomers that share a gap are out of order."""
    for index in range(1, listed):
        member, place = pool.order[index], index
        flowtime, tardiness = pool.flowtime[member], pool.tardiness[member]
        while place and not _not_after(pool, pool.order[place - 1], flowtime, tardiness):
            pool.order[place] = pool.order[place - 1]
            place -= 1
        pool.order[place] = member


@routine
def _sort_pool(pool: Pool, wanted: int) -> int:
    """Fill `order` with the members by flowtime, tardiness and age. Returns how many it lists.

    It is a counting sort: gap 0, parent 0, gap 1, and so on. In a settled pool, a newcomer that equals
    no parent cannot survive, and goes to an extra gap past the end of the list.
    """
    _find_gaps(pool)
    settled = _is_settled(pool, wanted)
    parents, size = pool.count.parents, pool.count.size
    extra_gap = parents + 1
    for gap in range(extra_gap + 1):
        pool.gap_start[gap] = 0
    for member in range(parents, size):  # at first, `gap_start` counts the newcomers
        gap = pool.gap[member]
        left_out = settled & ~_equal(pool, max(gap - 1, 0), member)
        gap = pool.gap[member] = pick(left_out, extra_gap, gap)
        pool.gap_start[gap] += 1
    listed = 0
    for gap in range(parents + 1):
        newcomers = pool.gap_start[gap]
        pool.gap_start[gap] = listed
        pool.order[listed + newcomers] = gap  # the parent after the gap has its number
        listed += newcomers + 1
    listed -= 1  # no parent follows the last gap
    pool.gap_start[extra_gap] = listed
    for member in range(parents, size):
        pool.order[pool.gap_start[pool.gap[member]]] = member
        pool.gap_start[pool.gap[member]] += 1
    if not settled:
        _sort_within_gaps(pool, listed)
    return listed


@routine
def _rank_and_crowd(pool: Pool, listed: int) -> None:
    """Give each member in `order` its rank and crowding distance."""
    ranks = 0
    for index in range(listed):
        member = pool.order[index]
        # A front's latest member has its least tardiness, so it alone decides whether the front dominates.
        rank, left = 0, ranks
        while left > 0:
            half = (left + 1) >> 1
            latest = pool.last[rank + half - 1]
            beaten = (pool.tardiness[latest] <= pool.tardiness[member]) & ~_equal(pool, latest, member)
            rank, left = pick(beaten, rank + half, rank), left - half
        if rank == ranks:
            pool.first[rank], pool.last[rank], pool.front_size[rank] = member, member, 0
            ranks += 1
        pool.rank[member], pool.crowding[member] = rank, np.inf
        pool.before[member], pool.last[rank] = pool.last[rank], member
        pool.front_size[rank] += 1
    for index in range(listed):
        after = pool.order[index]
        member, first, last = pool.before[after], pool.first[pool.rank[after]], pool.last[pool.rank[after]]
        if member != first:
            before = pool.before[member]
            width = max(1, pool.flowtime[last] - pool.flowtime[first])
            height = max(1, pool.tardiness[first] - pool.tardiness[last])
            across = (pool.flowtime[after] - pool.flowtime[before]) / width
            pool.crowding[member] = across + (pool.tardiness[before] - pool.tardiness[after]) / height


@routine
def _kth_largest(values: Buffer, count: int, k: int) -> float:
    """Quickselect, with k from 0. It reorders the values."""
    low, high = 0, count - 1
    while low < high:
        pivot, left, right = values[k], low, high
        while left <= right:
            while values[left] > pivot:
                left += 1
            while values[right] < pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        low, high = (left if right < k else low), (right if k < left else high)
    return values[k]


@inline
def _mark_survivors(pool: Pool, room: int) -> None:
    """Fill `survives`: whole fronts while they fit in `room`, and the least crowded of the next."""
    cut = 0  # the rank of that next front
    while pool.front_size[cut] < room:
        room -= pool.front_size[cut]
        cut += 1
    spaced = 0  # its members with a distance above 0
    for member in range(pool.count.size):
        pool.distances[spaced] = pool.crowding[member]
        spaced += (pool.rank[member] == cut) & (pool.crowding[member] > 0)
    threshold = _kth_largest(pool.distances, spaced, room - 1) if spaced >= room else 0.0
    for index in range(spaced):
        room -= pool.distances[index] > threshold
    for member in range(pool.count.size - 1, -1, -1):  # what room is left goes to the newest of the tied
        at_cut = pool.rank[member] == cut
        above = at_cut & (pool.crowding[member] > threshold)
        tied = at_cut & (pool.crowding[member] == threshold) & (room > 0)
        pool.survives[member] = (pool.rank[member] < cut) | above | tied
        room -= tied


@routine
def choose_parents(pool: Pool, wanted: int, duplicates: bool) -> None:
    """Cut the pool to its best `wanted` members. Equal crowding goes to the newer member."""
    listed = _sort_pool(pool, wanted)
    if not duplicates:
        distinct = 1
        for index in range(1, listed):
            pool.order[distinct] = pool.order[index]
            distinct += not _equal(pool, pool.order[distinct - 1], pool.order[index])
        listed = distinct
    for member in range(pool.count.size):
        pool.rank[member] = pool.count.size  # for those that are not listed
    _rank_and_crowd(pool, listed)
    _mark_survivors(pool, min(wanted, listed))

    parents = 0  # the survivors move to the front, in their order
    for index in range(listed):
        member = pool.order[parents] = pool.order[index]
        parents += pool.survives[member]
    for column in (pool.flowtime, pool.tardiness, pool.row, pool.rank):
        _gather(column, pool.order, parents, pool.gap)
    _gather(pool.crowding, pool.order, parents, pool.distances)
    pool.count.size = pool.count.parents = parents
    pool.count.best = min(parents, pool.front_size[0])


@inline
def _gather(column: Buffer, order: Buffer, count: int, scratch: Buffer) -> None:
    for index in range(count):
        scratch[index] = column[order[index]]
    for index in range(count):
        column[index] = scratch[index]
