"""Time one sequence, 16 positions at a time.

Every machine's work is a running total. Transport and assembly finish a job at their running total plus
all the time they have stood idle, and that idle time is a running maximum.
"""

from typing import NamedTuple

import numpy as np

from afs.kernels.compiler import inline, kernel, routine
from afs.kernels.memory import Buffer, at, pointers, zeros
from afs.kernels.tables import ASSEMBLY, DUE, PARTS, TRANSPORT, Tables, padded, row_of, sequence_at
from afs.kernels.vectors import (
    CHUNK,
    LANES,
    Vector,
    counting,
    filled,
    larger,
    load,
    previous,
    running_max,
    running_sum,
    store,
    total,
    transpose_sums,
    where,
    widened,
)


class Timeline(NamedTuple):
    """Arrays by position. `busy` and the last four may be read at position -1, where they are zero."""

    stride: int
    offsets: Buffer  # table rows of the sequence
    sums: Buffer  # one row of running totals
    busy: Buffer  # (width, stride) running total of each column
    handover: Buffer  # transport's total with this job, less assembly's without it
    slack: Buffer  # due date less assembly's total
    transport_idle: Buffer
    assembly_idle: Buffer
    idle_sum: Buffer  # running sum of assembly_idle: flowtime, but for a constant
    late_sum: Buffer  # running sum of max(assembly_idle, slack): tardiness, but for a constant


def new_timeline(tables: Tables) -> Timeline:
    stride, lane = padded(tables.n), tables.rows.dtype

    def by_position(rows: int = 1) -> Buffer:
        return zeros(lane, LANES + rows * stride)[LANES:]

    return Timeline(
        stride,
        zeros(np.int32, stride),
        zeros(lane, tables.width + LANES),
        by_position(tables.width),
        *(by_position() for _ in range(6)),
    )


@inline
def add_up(tables: Tables, line: Timeline, sequence: Buffer, length: int) -> None:
    """Fill `busy` for positions 0..length. Past the end of the sequence it holds nothing of use."""
    jobs = filled(line.offsets, tables.n)
    for first in range(0, length, LANES):
        before, jobs = jobs, widened(line.offsets, load(sequence, first))
        rows = (previous(jobs, before) * tables.n + jobs) * tables.width
        store(line.offsets, first, where(counting(line.offsets, first) < length, rows, 0))
    for column in range(0, tables.width, CHUNK):
        store(line.sums, column, filled(line.sums, 0))
        for first in range(0, length, LANES):
            target = at(line.busy, column * line.stride + first)
            transpose_sums(
                at(tables.rows, column), at(line.offsets, first), target, line.stride, at(line.sums, column)
            )


@inline
def parts_done(tables: Tables, line: Timeline, first: int) -> Vector:
    done = load(line.busy, PARTS * line.stride + first)
    for column in range(PARTS + 1, tables.columns):
        done = larger(done, load(line.busy, column * line.stride + first))
    return done


@inline
def _finish(tables: Tables, line: Timeline, length: int, keep: bool) -> tuple[int, int]:
    zero = filled(line.busy, 0)
    transport = assembly = dues = transport_idle = assembly_idle = zero
    idle_sum = late_sum = flowtime = tardiness = zero
    for first in range(0, length, LANES):
        transport_before, transport = transport, load(line.busy, TRANSPORT * line.stride + first)
        assembly_before, assembly = assembly, load(line.busy, ASSEMBLY * line.stride + first)
        dues_before, dues = dues, load(line.busy, DUE * line.stride + first)
        wait = parts_done(tables, line, first) - previous(transport, transport_before)
        transport_idle = running_max(wait, transport_idle)
        handover = transport - previous(assembly, assembly_before)
        assembly_idle = running_max(transport_idle + handover, assembly_idle)
        slack = dues - previous(dues, dues_before) - assembly
        late = larger(assembly_idle, slack)
        real = counting(line.busy, first) < length
        flowtime += where(real, assembly_idle + assembly, 0)
        tardiness += where(real, late - slack, 0)
        if keep:
            idle_sum, late_sum = running_sum(assembly_idle, idle_sum), running_sum(late, late_sum)
            store(line.handover, first, handover)
            store(line.slack, first, slack)
            store(line.transport_idle, first, transport_idle)
            store(line.assembly_idle, first, assembly_idle)
            store(line.idle_sum, first, idle_sum)
            store(line.late_sum, first, late_sum)
    return total(flowtime), total(tardiness)


@routine
def evaluate(tables: Tables, line: Timeline, sequence: Buffer, length: int) -> tuple[int, int]:
    """Flowtime and tardiness of a whole or partial sequence."""
    add_up(tables, line, sequence, length)
    return _finish(tables, line, length, False)


@routine
def lay_out(tables: Tables, line: Timeline, sequence: Buffer, length: int) -> tuple[int, int]:
    """Like `evaluate`, and fill the whole timeline for the sweeps."""
    add_up(tables, line, sequence, length)
    return _finish(tables, line, length, True)


@kernel
def evaluate_all(tables: Tables, line: Timeline, sequences: Buffer, objectives: Buffer) -> None:
    """Score each of the padded `sequences`."""
    shop, timeline, orders = pointers(tables), pointers(line), pointers(sequences)
    for index in range(len(objectives)):
        scores = evaluate(shop, timeline, sequence_at(orders, shop.n, index), shop.n)
        objectives[index, 0], objectives[index, 1] = scores
