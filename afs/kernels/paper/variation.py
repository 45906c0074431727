"""NSGA-II's crossovers, TPX and SB2OX, and its mutation.

Both crossovers free some positions of a clone of one parent, and refill them in the other parent's order.
Sets of positions are bits, and jobs move eight at a time by a table of byte shuffles.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types

from afs.kernels.machine.compiler import inline, primitive, routine
from afs.kernels.machine.memory import Buffer, at, count_bits, zeros
from afs.kernels.machine.rng import below
from afs.kernels.machine.vectors import LANES, bits_of, filled, load, read, store, write
from afs.kernels.scoring.tables import new_sequences, padded

_JOBS, _BYTES = 8, 16  # of one shuffle


class Scratch(NamedTuple):
    marked: Buffer  # by position in the other parent; all zero between calls
    free: Buffer  # at every 32nd position, the bits of those to refill
    moving: Buffer  # jobs, in the other parent's order
    packing: Buffer  # by 8 bits: the shuffle that brings those jobs to the front
    spreading: Buffer  # its inverse, with -1 for the bytes that stay


def new_scratch(n: int) -> Scratch:
    chosen = (np.arange(256)[:, None] >> np.arange(_BYTES) // 2 & 1).astype(bool)
    packing, spreading = zeros(np.int8, 2, 256, _BYTES)
    packing[:] = np.argsort(~chosen, axis=1, kind="stable")
    spreading[:] = np.where(chosen, chosen.cumsum(axis=1) - 1, -1)
    marked, free = zeros(np.int8, padded(n)), zeros(np.int64, padded(n))
    return Scratch(marked, free, new_sequences(n), packing, spreading)


def _shuffler(keeps: bool) -> Any:
    """A primitive that shuffles 16 bytes. If it `keeps`, -1 in the pattern leaves the target's byte."""

    @primitive(lambda target, source, pattern: types.none)
    def move(builder: Any, result: Any, target: Any, source: Any, pattern: Any) -> None:
        kind, zero = ir.VectorType(ir.IntType(8), _BYTES), ir.IntType(64)(0)
        old, jobs, order = (read(builder, kind, pointer, zero) for pointer in (target, source, pattern))
        safe = builder.and_(order, kind([_BYTES - 1] * _BYTES)) if keeps else order
        moved = kind(None)
        for lane in map(zero.type, range(_BYTES)):  # LLVM sees one instruction in this
            byte = builder.extract_element(jobs, builder.extract_element(safe, lane))
            moved = builder.insert_element(moved, byte, lane)
        if keeps:
            moved = builder.select(builder.icmp_signed("<", order, kind(None)), old, moved)
        write(builder, target, zero, moved)

    return move


_pack, _spread = _shuffler(False), _shuffler(True)


@inline
def clone(target: Buffer, source: Buffer, n: int) -> None:
    for first in range(0, n, LANES):
        store(target, first, load(source, first))


@inline
def invert(places: Buffer, sequence: Buffer, n: int) -> None:
    for place in range(n):
        places[sequence[place]] = place


@inline
def alike(one: Buffer, other: Buffer, n: int) -> bool:
    """Are two sequences equal? Their padding is zero."""
    first = 0
    while first < n and not bits_of(load(one, first) != load(other, first)):
        first += LANES
    return first >= n


@inline
def _bits_below(end: int) -> int:
    return (1 << min(max(end, 0), LANES)) - 1


@inline
def _take_marks(scratch: Scratch, first: int) -> int:
    marks = bits_of(load(scratch.marked, first) < 0)
    store(scratch.marked, first, filled(scratch.marked, 0))
    return marks


@inline
def _collect(scratch: Scratch, count: int, jobs: Buffer, chosen: int) -> int:
    """Append the chosen of 32 jobs to the `count` that are moving, and return the new count."""
    if chosen:
        for first in range(0, LANES, _JOBS):
            bits = chosen >> first & 255
            _pack(at(scratch.moving, count), at(jobs, first), at(scratch.packing, bits * _BYTES))
            count += count_bits(bits)
    return count


@inline
def _deal(scratch: Scratch, count: int, jobs: Buffer, free: int) -> int:
    """Fill the free of 32 positions with the moving jobs from `count` on, and return the new count."""
    if free:
        for first in range(0, LANES, _JOBS):
            bits = free >> first & 255
            _spread(at(jobs, first), at(scratch.moving, count), at(scratch.spreading, bits * _BYTES))
            count += count_bits(bits)
    return count


@routine
def cross(
    child: Buffer,
    other: Buffer,
    places: Buffer,
    n: int,
    cuts: tuple[int, int],
    blocks: bool,
    scratch: Scratch,
) -> None:
    """Cross a clone of one parent with the other, whose position of each job is in `places`.

    TPX reorders the jobs between the two cuts, which are included. With `blocks`, SB2OX reorders all
    but those and the parents' common blocks; a lone common position is no block.
    """
    low, high = min(cuts), max(cuts)
    for place in range(low, high + 1):
        scratch.marked[places[child[place]]] = -1
    count = before = 0
    for first in range(0, n, LANES):
        marks = _take_marks(scratch, first)
        between = _bits_below(high + 1 - first) & ~_bits_below(low - first)
        if blocks:
            in_use = _bits_below(n - first)
            same = bits_of(load(child, first) == load(other, first)) & in_use
            after = (first + LANES < n) & (child[first + LANES] == other[first + LANES])
            beside_same = (same << 1) | before | (same >> 1) | (after << (LANES - 1))
            loose = in_use & ~(same & beside_same)
            before, marks, between = same >> (LANES - 1), loose & ~marks, loose & ~between
        scratch.free[first] = between
        count = _collect(scratch, count, at(other, first), marks)
    count = 0
    for first in range(0, n, LANES):
        count = _deal(scratch, count, at(child, first), scratch.free[first])


@routine
def swap_at_random(child: Buffer, n: int, swaps: int, rng: Buffer) -> None:
    if n < 2:
        return
    for _ in range(swaps):
        one, other = below(rng, n), below(rng, n - 1)
        other += other >= one  # skips `one`; a branch here could not be predicted
        child[one], child[other] = child[other], child[one]
