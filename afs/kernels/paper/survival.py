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
    order: Buffer  # the rest is scratch
    place: Buffer  # scratch: first an insertion point, then a predecessor, then whether it survives
    tally: Buffer
    first: Buffer  # by rank
    last: Buffer
    values: Buffer


def new_pool(capacity: int) -> Pool:
    def numbers(dtype: type = np.int64) -> Buffer:
        return zeros(dtype, capacity + 2)

    members = numbers(), numbers(), numbers(), numbers(), numbers(np.float64)
    scratch = numbers(), numbers(), numbers(), numbers(), numbers(), numbers(np.float64)
    return Pool(*members, record(size=0, parents=0, best=0), *scratch)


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


@routine
def _sort_pool(pool: Pool, wanted: int) -> int:
    """Fill `order` with the members by flowtime, tardiness and age. Returns how many it lists.

    If the first front already fills the population and nothing new joins it, the dominated are left out.
    """
    parents, size = pool.count.parents, pool.count.size
    for member in range(parents, size):
        pool.place[member] = 0
    left = parents
    while left > 0:  # one binary search among the parents for each newcomer, all in step
        half = (left + 1) >> 1
        for member in range(parents, size):
            place = pool.place[member]
            after = _not_after(pool, place + half - 1, pool.flowtime[member], pool.tardiness[member])
            pool.place[member] = pick(after, place + half, place)
        left -= half
    settled = pool.count.best == wanted
    for member in range(parents, size):
        place = pool.place[member]
        settled &= (place > 0) & (pool.tardiness[max(place - 1, 0)] <= pool.tardiness[member])
    # A counting sort by place among the parents. Those that are left out go to the place after the last.
    for place in range(parents + 2):
        pool.tally[place] = 0
    for member in range(parents, size):
        place = pool.place[member]
        left_out = settled & ~_equal(pool, max(place - 1, 0), member)
        place = pool.place[member] = pick(left_out, parents + 1, place)
        pool.tally[place] += 1
    listed = 0
    for place in range(parents + 1):
        pool.tally[place], listed = listed, listed + pool.tally[place] + 1
        pool.order[listed - 1] = place
    listed -= 1
    pool.tally[parents + 1] = listed
    for member in range(parents, size):
        pool.order[pool.tally[pool.place[member]]] = member
        pool.tally[pool.place[member]] += 1
    if settled:
        return listed
    for index in range(1, listed):  # only newcomers between two parents are out of order
        member, place = pool.order[index], index
        while place and not _not_after(
            pool, pool.order[place - 1], pool.flowtime[member], pool.tardiness[member]
        ):
            pool.order[place] = pool.order[place - 1]
            place -= 1
        pool.order[place] = member
    return listed


@routine
def _rank_and_crowd(pool: Pool, listed: int) -> None:
    """Give each member in `order` its rank and crowding distance; `tally` gets each rank's size."""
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
            pool.first[rank], pool.last[rank], pool.tally[rank] = member, member, 0
            ranks += 1
        pool.rank[member], pool.place[member], pool.last[rank] = rank, pool.last[rank], member
        pool.crowding[member] = np.inf
        pool.tally[rank] += 1
    for index in range(listed):  # here `place` leads to the member before, in the same front
        after = pool.order[index]
        member, first, last = pool.place[after], pool.first[pool.rank[after]], pool.last[pool.rank[after]]
        if member != first:
            before = pool.place[member]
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

    # Whole fronts survive up to the rank `cut`, of which there is `room` for the least crowded.
    cut, room = 0, min(wanted, listed)
    pool.count.best = min(room, pool.tally[0])
    while pool.tally[cut] < room:
        room, cut = room - pool.tally[cut], cut + 1
    spaced = 0
    for member in range(pool.count.size):
        pool.values[spaced] = pool.crowding[member]
        spaced += (pool.rank[member] == cut) & (pool.crowding[member] > 0)
    threshold = _kth_largest(pool.values, spaced, room - 1) if spaced >= room else 0.0
    for index in range(spaced):
        room -= pool.values[index] > threshold
    for member in range(pool.count.size - 1, -1, -1):  # `place` becomes 1 for a survivor, and else 0
        at_cut = pool.rank[member] == cut
        tied = at_cut & (pool.crowding[member] == threshold) & (room > 0)
        pool.place[member] = (pool.rank[member] < cut) | (at_cut & (pool.crowding[member] > threshold)) | tied
        room -= tied

    parents = 0
    for index in range(listed):
        member = pool.order[parents] = pool.order[index]
        parents += pool.place[member]
    for column in (pool.flowtime, pool.tardiness, pool.row, pool.rank):
        _gather(column, pool.order, parents, pool.place)
    _gather(pool.crowding, pool.order, parents, pool.values)
    pool.count.size = pool.count.parents = parents


@inline
def _gather(column: Buffer, order: Buffer, count: int, scratch: Buffer) -> None:
    for index in range(count):
        scratch[index] = column[order[index]]
    for index in range(count):
        column[index] = scratch[index]
