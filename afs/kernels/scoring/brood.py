"""Score a brood: 32 unrelated sequences, one in each vector lane. That needs no sums across lanes."""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import routine
from afs.kernels.machine.memory import Buffer, at, zeros
from afs.kernels.machine.vectors import LANES, filled, load, previous, store, widened
from afs.kernels.scoring.insertion import pass_on
from afs.kernels.scoring.tables import DUE, PARTS, Tables, sequence_at
from afs.kernels.scoring.transposition import CHUNK, accumulator

_add_first_chunk, _add_chunk = accumulator(PARTS), accumulator(0)


class Brood(NamedTuple):
    members: Buffer  # by lane: which sequence it times
    offsets: Buffer  # (lane, position) table rows of the next 32 positions
    busy: Buffer  # (width, lane) the part machines' totals, and the latest job's other columns
    flowtime: Buffer  # by lane, the answer
    tardiness: Buffer


def new_brood(tables: Tables) -> Brood:
    answers = (zeros(tables.totals.dtype, LANES) for _ in range(2))
    busy = zeros(tables.rows.dtype, tables.width, LANES)
    return Brood(zeros(np.int64, LANES), zeros(np.int32, LANES, LANES), busy, *answers)


@routine
def evaluate_brood(tables: Tables, brood: Brood, sequences: Buffer) -> None:
    """Score the `sequences` that `brood.members` names."""
    n, busy = tables.n, brood.busy
    transport = assembly = filled(busy, 0)
    flowtime = tardiness = filled(tables.totals, 0)
    for column in range(tables.width):
        store(busy, column * LANES, transport)
    for first in range(0, n, LANES):
        for lane in range(LANES):
            sequence = sequence_at(sequences, n, brood.members[lane])
            jobs = widened(brood.offsets, load(sequence, first))
            if first:
                before = widened(brood.offsets, load(sequence, first - 1))
            else:
                before = previous(jobs, filled(brood.offsets, n))
            store(brood.offsets, lane * LANES, (before * n + jobs) * tables.width)
        for position in range(min(LANES, n - first)):
            offsets = at(brood.offsets, position)
            done = _add_first_chunk(tables.rows, offsets, busy)
            for column in range(CHUNK, tables.width, CHUNK):
                done = max(done, _add_chunk(at(tables.rows, column), offsets, at(busy, column * LANES)))
            transport, assembly = pass_on(done, transport, assembly, busy)
            flowtime += widened(tables.totals, assembly)
            tardiness += widened(tables.totals, max(assembly - load(busy, DUE * LANES), 0))
    store(brood.flowtime, 0, flowtime)
    store(brood.tardiness, 0, tardiness)
