"""A shop as the kernels see it: one row for each pair of jobs, with the machine as the contiguous axis."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from afs.kernels.machine.compiler import inline
from afs.kernels.machine.memory import JOB, Buffer, at, copy, zeros
from afs.kernels.machine.vectors import LANES
from afs.kernels.scoring.transposition import CHUNK

# The columns of a row. Part machine i is PARTS + i. All but DUE hold setup plus processing.
TRANSPORT, ASSEMBLY, DUE, PARTS = 0, 1, 2, 3
LARGE_TABLE = 2**24  # cells


class Types(NamedTuple):
    """The integer types of times, and of their sums over all jobs. Each pair is compiled separately."""

    times: type
    totals: type


class Tables(NamedTuple):
    n: int
    columns: int  # in use: PARTS + m
    width: int  # of a row, padded to whole chunks
    longest: int  # of all times in a row
    rows: Buffer  # (n + 1, n, width): [i, j] is job j after job i; i = n is the idle machine
    totals: Buffer  # empty; its type holds a sum over all jobs


def new_tables(
    times: list[NDArray[Any]], setups: list[NDArray[Any]], due: NDArray[np.int64], types: Types | None = None
) -> Tables:
    """Build from each machine's times and setups, listed as transport, assembly, then the parts.

    Due dates must not be negative. Unless `types` are given, numbers get the fewest bits with which
    the horizon, a bound on any finishing time, proves that nothing overflows.
    """
    n, columns = len(due), len(times) + 1
    width = math.ceil(columns / CHUNK) * CHUNK
    longest = np.max(
        [time + setup.max(axis=0).astype(np.int64) for time, setup in zip(times, setups, strict=True)], 0
    )
    # A critical path meets every job once, and two of them twice.
    horizon = int(longest.sum() + 2 * longest.max())
    types = types or _types_for(n, width, horizon, int(longest.max()))
    rows = zeros(types.times, n + 1, n, width)
    processing = np.zeros((n, width), rows.dtype)
    processing[:, :columns] = np.column_stack([*times[:DUE], np.minimum(due, horizon), *times[DUE:]])
    step = max(1, 2**17 // (n * width))  # slabs that stay in the cache
    for first in range(0, n + 1, step):
        slab = rows[first : first + step]
        for column, setup in zip([TRANSPORT, ASSEMBLY, *range(PARTS, columns)], setups, strict=True):
            slab[:, :, column] = setup[first : first + step]
        slab += processing
    return Tables(n, columns, width, int(longest.max()), rows, zeros(types.totals, 0))


def _types_for(n: int, width: int, horizon: int, longest: int) -> Types:
    # A changed sequence may pass the horizon by two rows, and the timeline's head start is four.
    reach = horizon + 6 * longest
    if 2 * (n + 8) * horizon < 2**31:
        return Types(np.int16 if reach < 2**15 else np.int32, np.int32)
    # Half the memory is worth another compilation only in a large shop.
    return Types(np.int32 if reach < 2**31 and n * n * width > LARGE_TABLE else np.int64, np.int64)


def padded(n: int) -> int:
    """Room for positions 0..n in whole vectors, and one vector more."""
    return (n // LANES + 2) * LANES


def new_sequences(n: int, *count: int) -> Buffer:
    """Room for one padded sequence, or for an array of them with the shape `count`."""
    return zeros(JOB, *count, padded(n))


@inline
def row_of(tables: Tables, before: int, job: int) -> int:
    """Where in `tables.rows` the times of `job` after `before` begin."""
    return (before * tables.n + job) * tables.width


@inline
def sequence_at(sequences: Buffer, n: int, index: int) -> Buffer:
    return at(sequences, index * (n // LANES + 2) * LANES)


@inline
def insert_into(target: Buffer, sequence: Buffer, length: int, place: int, jobs: Buffer, count: int) -> None:
    """Write `sequence` with `jobs` inserted at `place`. The target may be the sequence itself."""
    copy(at(target, place + count), at(sequence, place), length - place)
    copy(target, sequence, place)
    copy(at(target, place), jobs, count)


@inline
def remove_from(sequence: Buffer, length: int, place: int, count: int) -> None:
    copy(at(sequence, place), at(sequence, place + count), length - place - count)
