"""Time a sequence job by job, and keep the state of the shop after each of its prefixes.

That state is a row of integers: flowtime, tardiness, and each machine's clock. Where jobs skip machines,
a setup runs from the last job that did visit, so the row goes on with each machine's last visitor.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from afs.kernels.machine.compiler import inline
from afs.kernels.machine.memory import Buffer, at, zeros
from afs.kernels.scoring.tables import ASSEMBLY, DUE, PARTS, TRANSPORT, Tables, new_sequences, row_of

FLOWTIME, TARDINESS, CLOCKS = 0, 1, 2


class Path(NamedTuple):
    """A sequence, and the row of each of its prefixes."""

    skipping: bool
    visits: Buffer  # (n, columns) 1 where a job visits a part machine
    jobs: Buffer
    size: int  # of a row
    prefixes: Buffer  # (n + 1, size)


def new_path(tables: Tables, skips: Buffer | None, dtype: DTypeLike) -> Path:
    """`skips` is (n, m), or None. A job's times in the tables must be 0 on the machines that it skips."""
    visits = zeros(np.uint8, tables.n, tables.columns)
    size = CLOCKS + tables.columns
    if skips is not None:
        visits[:, PARTS:] = ~skips
        size += tables.columns
    prefixes = zeros(dtype, tables.n + 1, size)
    prefixes[:, CLOCKS + tables.columns :] = tables.n  # the idle machine
    return Path(skips is not None, visits, new_sequences(tables.n), size, prefixes)


@inline
def prefix_of(path: Path, length: int) -> Buffer:
    return at(path.prefixes, length * path.size)


@inline
def time_job(tables: Tables, path: Path, place: int) -> None:
    """Write the row of the prefix that ends with the job at `place`, from the row before it."""
    columns, job = tables.columns, np.int64(path.jobs[place])
    before, after = prefix_of(path, place), prefix_of(path, place + 1)
    clock, new_clock = at(before, CLOCKS), at(after, CLOCKS)
    times = at(tables.rows, row_of(tables, path.jobs[place - 1] if place else tables.n, job))
    parts_done = 0
    if path.skipping:
        last, new_last = at(clock, columns), at(new_clock, columns)
        for column in range(PARTS, columns):
            new_clock[column] = clock[column] + tables.rows[row_of(tables, last[column], job) + column]
            # Waiting for a skipped machine changes nothing: its last job has been transported since.
            parts_done = max(parts_done, new_clock[column])
            visit = np.int64(path.visits[job * columns + column])  # a factor: no branch could be predicted
            new_last[column] = last[column] + visit * (job - last[column])
    else:
        for column in range(PARTS, columns):
            new_clock[column] = clock[column] + times[column]
            parts_done = max(parts_done, new_clock[column])
    transported = max(parts_done, clock[TRANSPORT]) + times[TRANSPORT]
    assembled = max(transported, clock[ASSEMBLY]) + times[ASSEMBLY]
    new_clock[TRANSPORT], new_clock[ASSEMBLY] = transported, assembled
    after[FLOWTIME] = before[FLOWTIME] + assembled
    after[TARDINESS] = before[TARDINESS] + max(0, assembled - times[DUE])
