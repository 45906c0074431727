"""Crossover and mutation. Parents are often alike, so only their differences are worked on."""

from typing import NamedTuple

import numpy as np

from afs.kernels.compiler import inline, routine
from afs.kernels.memory import Buffer, highest_bit, lowest_bit, zeros
from afs.kernels.rng import below
from afs.kernels.tables import new_sequences, padded
from afs.kernels.vectors import LANES, bits_of, load, store

_ALL_LANES = (1 << LANES) - 1


class Scratch(NamedTuple):
    taken: Buffer  # by job; all zero between calls
    loose: Buffer  # positions outside the parents' common blocks
    free: Buffer


def new_scratch(n: int) -> Scratch:
    return Scratch(zeros(np.uint8, padded(n)), new_sequences(n), new_sequences(n))


@inline
def clone(target: Buffer, source: Buffer, n: int) -> None:
    for first in range(0, n, LANES):
        store(target, first, load(source, first))


@inline
def first_difference(one: Buffer, other: Buffer, n: int) -> int:
    """Where two sequences first differ; n if they are equal. Their padding is zero."""
    for first in range(0, n, LANES):
        different = bits_of(load(one, first) != load(other, first))
        if different:
            return first + lowest_bit(different)
    return n


@inline
def _last_difference(one: Buffer, other: Buffer, n: int) -> int:
    for first in range((n - 1) // LANES * LANES, -1, -LANES):
        different = bits_of(load(one, first) != load(other, first))
        if different:
            return first + highest_bit(different)
    return -1


@routine
def two_point(child: Buffer, other: Buffer, n: int, low: int, high: int, scratch: Scratch) -> None:
    """TPX on a clone of one parent: order the jobs at low..high as the other parent does."""
    source = first_difference(child, other, n)
    low, high = max(low, source), min(high, _last_difference(child, other, n))
    if low >= high:
        return
    for place in range(low, high + 1):
        scratch.taken[child[place]] = 1
    while low <= high:
        job = child[low] = other[source]
        low += scratch.taken[job]
        scratch.taken[job] = 0
        source += 1


@routine
def similar_blocks(child: Buffer, other: Buffer, n: int, low: int, high: int, scratch: Scratch) -> None:
    """SB2OX on a clone of one parent: keep common blocks and low..high, and order the rest as the other.

    A lone common position is no block, so it moves with the rest.
    """
    loose = before = 0
    for first in range(0, n, LANES):
        real = _ALL_LANES if first + LANES <= n else (1 << (n - first)) - 1
        same = bits_of(load(child, first) == load(other, first)) & real
        after = (first + LANES < n) & (child[first + LANES] == other[first + LANES])
        in_block = same & ((same << 1) | before | (same >> 1) | (after << (LANES - 1)))
        before, rest = same >> (LANES - 1), real & ~in_block
        while rest:
            scratch.loose[loose] = first + lowest_bit(rest)
            rest &= rest - 1
            loose += 1
    free = 0
    for index in range(loose):
        place = scratch.free[free] = scratch.loose[index]
        outside = (place < low) | (place > high)
        scratch.taken[child[place]] = outside
        free += outside
    filled = index = 0
    while filled < free:
        job = child[scratch.free[filled]] = other[scratch.loose[index]]
        filled += scratch.taken[job]
        scratch.taken[job] = 0
        index += 1


@routine
def swap_at_random(child: Buffer, n: int, swaps: int, rng: Buffer) -> None:
    for _ in range(swaps if n > 1 else 0):
        one, other = below(rng, n), below(rng, n - 1)
        other += other >= one
        child[one], child[other] = child[other], child[one]
