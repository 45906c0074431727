"""Transpose 32 rows of a table into vectors: one for each column, with a row in each lane."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from afs.kernels.machine.compiler import primitive
from afs.kernels.machine.vectors import LANES, VectorType, maximum, read, shuffle, write

CHUNK = 8  # columns that are transposed at a time

# Three rounds of shuffles transpose 8 x 8 numbers. Each is a single instruction on x86 and on ARM, which
# takes other patterns for 16-bit numbers. Lanes from 8 on are the second vector's.
_ROUNDS_16 = (
    ((0, 8, 1, 9, 2, 10, 3, 11), (4, 12, 5, 13, 6, 14, 7, 15)),
    ((0, 1, 8, 9, 2, 3, 10, 11), (4, 5, 12, 13, 6, 7, 14, 15)),
    ((0, 1, 2, 3, 8, 9, 10, 11), (4, 5, 6, 7, 12, 13, 14, 15)),
)
_ROUNDS_WIDE = (
    ((0, 8, 1, 9, 4, 12, 5, 13), (2, 10, 3, 11, 6, 14, 7, 15)),
    ((0, 1, 8, 9, 4, 5, 12, 13), (2, 3, 10, 11, 6, 7, 14, 15)),
    _ROUNDS_16[2],
)


def _fetch(builder: Any, table: Any, offsets: Any, apart: int = 1) -> list[Any]:
    """Eight vectors; the r-th holds rows r, r + 8, r + 16 and r + 24."""
    kind = ir.VectorType(table.element, CHUNK)
    places = (read(builder, offsets.element, offsets, cgutils.intp_t(lane * apart)) for lane in range(LANES))
    rows = [read(builder, kind, table, place) for place in places]
    for step in (2 * CHUNK, CHUNK):  # each round joins rows that are 8 apart
        firsts = [block + row for block in range(0, 2 * step, 2 * CHUNK) for row in range(CHUNK)]
        joined = range(2 * rows[0].type.count)
        rows = [shuffle(builder, rows[first], rows[first + CHUNK], joined) for first in firsts]
    return rows


def _in_every_chunk(pattern: tuple[int, ...]) -> list[int]:
    """A shuffle of two vectors of 8 lanes, repeated for each 8 of the 32."""
    firsts = range(0, LANES, CHUNK)
    return [first + lane % CHUNK + lane // CHUNK * LANES for first in firsts for lane in pattern]


def _columns(builder: Any, vectors: list[Any]) -> list[tuple[int, Any]]:
    """Transpose what `_fetch` gave. Returns each column's number and its vector."""
    narrow = vectors[0].type.element.width == 16
    for distance, (low, high) in zip((1, 2, 4), _ROUNDS_16 if narrow else _ROUNDS_WIDE, strict=True):
        for row in range(CHUNK):
            if not row & distance:
                pair = vectors[row], vectors[row + distance]
                vectors[row] = shuffle(builder, *pair, _in_every_chunk(low))
                vectors[row + distance] = shuffle(builder, *pair, _in_every_chunk(high))
    columns = (0, 4, 2, 6, 1, 5, 3, 7) if narrow else (0, 2, 1, 3, 4, 6, 5, 7)
    return list(zip(columns, vectors, strict=True))


def _store_columns(builder: Any, vectors: list[Any], target: Any, stride: Any) -> None:
    for column, vector in _columns(builder, vectors):
        write(builder, target, builder.mul(stride, stride.type(column)), vector)


@primitive(lambda table, offsets, target, stride: types.none)
def transpose(builder: Any, result: Any, table: Any, offsets: Any, target: Any, stride: Any) -> None:
    """Fetch the 32 rows at `offsets`, and store their first 8 columns `stride` apart."""
    _store_columns(builder, _fetch(builder, table, offsets), target, stride)


@primitive(lambda target, first, second: types.none)
def add_chunk(builder: Any, result: Any, target: Any, first: Any, second: Any) -> None:
    """Add 8 columns of two rows."""
    kind, start = ir.VectorType(target.element, CHUNK), cgutils.intp_t(0)
    write(builder, target, start, builder.add(*(read(builder, kind, row, start) for row in (first, second))))


@primitive(lambda table, offsets, target, stride, before: before)
def transpose_sums(
    builder: Any, result: Any, table: Any, offsets: Any, target: Any, stride: Any, before: Any
) -> Any:
    """Like `transpose`, for running totals of the rows. Pass zeros as `before`, then the last result."""
    vectors = _fetch(builder, table, offsets)
    for row in range(1, CHUNK):
        vectors[row] = builder.add(vectors[row - 1], vectors[row])
    totals = vectors[-1]
    for step in (CHUNK, 2 * CHUNK):
        shifted = shuffle(builder, result(None), totals, range(LANES - step, 2 * LANES - step))
        totals = builder.add(totals, shifted)
    totals = builder.add(totals, shuffle(builder, before, before, [*range(LANES - CHUNK, LANES)] * 4))
    earlier = builder.sub(totals, vectors[-1])
    _store_columns(builder, [builder.add(vector, earlier) for vector in vectors], target, stride)
    return totals


def accumulator(plain: int) -> Any:
    """A primitive like `transpose`, for offsets and columns that are both 32 apart.

    It stores the first `plain` columns, adds the others to what is there, and returns their maximum.
    """

    @primitive(lambda table, offsets, target: VectorType(table.dtype.bitwidth))
    def accumulate(builder: Any, result: Any, table: Any, offsets: Any, target: Any) -> Any:
        most = None
        for column, vector in _columns(builder, _fetch(builder, table, offsets, LANES)):
            place = cgutils.intp_t(column * LANES)
            if column >= plain:
                vector = builder.add(vector, read(builder, result, target, place))
                most = vector if most is None else maximum(builder, most, vector)
            write(builder, target, place, vector)
        return most

    return accumulate
