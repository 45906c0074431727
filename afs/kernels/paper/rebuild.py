"""Insert jobs one by one, keeping every non-dominated partial sequence, as MOPE and iterated greedy do."""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, kernel, routine
from afs.kernels.machine.memory import Buffer, Record, at, copy, pointers, record, zeros
from afs.kernels.machine.rng import below
from afs.kernels.paper.hooks import Hooks, ask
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
    origins: Buffer  # by slot of `front`: the partial sequence, followed by _PLACE_BITS for the place
    state: Record  # of the bank in use: the `length` and number of its `partials`, and how many are `swept`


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
    return sequence_at(rebuild.partials, n, rebuild.state.bank * MAX_PARTIALS + index)


@routine
def destroy(rebuild: Rebuild, n: int, sequence: Buffer, removed: int, rng: Buffer) -> None:
    """Start iterated greedy: take random jobs out of `sequence`."""
    rebuild.state.length, rebuild.state.partials, rebuild.state.swept = n - removed, 1, 0
    rest = partial_at(rebuild, n, 0)
    copy(rest, sequence, n)
    for taken in range(removed):
        place = below(rng, n - taken)
        rebuild.waiting[n - removed + taken] = rest[place]
        remove_from(rest, n - taken, place, 1)


@inline
def destroy_as_asked(rebuild: Rebuild, n: int, sequence: Buffer, removed: int, hooks: Hooks) -> None:
    """`destroy`, with the jobs that the user's function names."""
    ask(hooks, hooks.removal, sequence, n, removed, at(rebuild.waiting, n - removed))
    rest, length = partial_at(rebuild, n, 0), 0
    for place in range(n):
        rest[length] = sequence[place]
        length += hooks.named[sequence[place]] != hooks.call.number
    rebuild.state.length, rebuild.state.partials, rebuild.state.swept = length, 1, 0


@routine
def reinsert(tables: Tables, sweep: Sweep, rebuild: Rebuild, allowance: int) -> int:
    """Sweep until all jobs are in, or `allowance` evaluations are spent. Returns how many were."""
    n, state, front, spent = tables.n, rebuild.state, rebuild.front, 0
    while state.length < n and spent < allowance:
        if state.swept == 0:
            front.count.size = 0
        job = at(rebuild.waiting, state.length)
        sweep_insertions(tables, sweep, partial_at(rebuild, n, state.swept), state.length, job, np.int64(1))
        offer_sweep(front, sweep, state.length + 1, rebuild.origins, state.swept << _PLACE_BITS)
        spent += state.length + 1
        state.swept += 1
        if state.swept == state.partials:
            for index in range(front.count.size):
                partial, place = divmod(rebuild.origins[point_at(front, index)[2]], 1 << _PLACE_BITS)
                target = sequence_at(rebuild.partials, n, (1 - state.bank) * MAX_PARTIALS + index)
                insert_into(target, partial_at(rebuild, n, partial), state.length, place, job, np.int64(1))
            state.length += 1
            state.bank, state.partials, state.swept = 1 - state.bank, front.count.size, 0
    return spent


@kernel
def advance_rebuild(tables: Tables, sweep: Sweep, rebuild: Rebuild, allowance: int) -> int:
    return reinsert(pointers(tables), pointers(sweep), pointers(rebuild), allowance)
