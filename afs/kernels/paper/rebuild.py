"""Insert jobs one by one, keeping every non-dominated partial sequence: the core of both MOPE and IG."""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, kernel, routine
from afs.kernels.machine.memory import Buffer, Record, at, copy, pointers, record, zeros
from afs.kernels.machine.rng import below
from afs.kernels.scoring.front import Front, new_front, offer_sweep, point_at
from afs.kernels.scoring.insertion import sweep_insertions
from afs.kernels.scoring.lanes import Sweep
from afs.kernels.scoring.tables import Tables, insert_into, new_sequences, remove_from, sequence_at

MAX_PARTIALS = 1024
_PLACE_BITS = 16


class Rebuild(NamedTuple):
    """Work that can stop after any sweep and go on later."""

    waiting: Buffer  # waiting[length] is the next job to insert
    partials: Buffer  # two banks of sequences, read and written in turn
    front: Front  # the next bank's scores; once done, those of the whole sequences
    origins: Buffer
    now: Record


def new_rebuild(n: int) -> Rebuild:
    return Rebuild(
        new_sequences(n),
        new_sequences(n, 2, MAX_PARTIALS),
        new_front(MAX_PARTIALS),
        zeros(np.int64, MAX_PARTIALS + 1),
        record(length=n, bank=0, partials=0, swept=0),
    )


@inline
def partial_at(rebuild: Rebuild, n: int, index: int) -> Buffer:
    return sequence_at(rebuild.partials, n, rebuild.now.bank * MAX_PARTIALS + index)


@routine
def destroy(rebuild: Rebuild, n: int, sequence: Buffer, removed: int, rng: Buffer) -> None:
    """Start IG: take random jobs out of `sequence`."""
    rebuild.now.length, rebuild.now.partials, rebuild.now.swept = n - removed, 1, 0
    rest = partial_at(rebuild, n, 0)
    copy(rest, sequence, n)
    for taken in range(removed):
        place = below(rng, n - taken)
        rebuild.waiting[n - removed + taken] = rest[place]
        remove_from(rest, n - taken, place, 1)


@routine
def reinsert(tables: Tables, sweep: Sweep, rebuild: Rebuild, allowance: int) -> int:
    """Sweep until all jobs are in, or `allowance` evaluations are spent. Returns how many were."""
    n, now, front, spent = tables.n, rebuild.now, rebuild.front, 0
    while now.length < n and spent < allowance:
        if now.swept == 0:
            front.count.size = 0
        job = at(rebuild.waiting, now.length)
        sweep_insertions(tables, sweep, partial_at(rebuild, n, now.swept), now.length, job, np.int64(1))
        offer_sweep(front, sweep, now.length + 1, rebuild.origins, now.swept << _PLACE_BITS)
        spent += now.length + 1
        now.swept += 1
        if now.swept == now.partials:
            for index in range(front.count.size):
                partial, place = divmod(rebuild.origins[point_at(front, index)[2]], 1 << _PLACE_BITS)
                target = sequence_at(rebuild.partials, n, (1 - now.bank) * MAX_PARTIALS + index)
                insert_into(target, partial_at(rebuild, n, partial), now.length, place, job, np.int64(1))
            now.length, now.bank, now.partials, now.swept = now.length + 1, 1 - now.bank, front.count.size, 0
    return spent


@kernel
def advance_rebuild(tables: Tables, sweep: Sweep, rebuild: Rebuild, allowance: int) -> int:
    return reinsert(pointers(tables), pointers(sweep), pointers(rebuild), allowance)
