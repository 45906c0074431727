"""Flowtime and tardiness of one sequence, 32 positions at a time.

Every machine's work is a running total. Transport and assembly finish a job at their running total plus
all the time they have stood idle, and that idle time is a running maximum.

Assembly's total starts below zero, and its idle time as much above. A move replaces at most four rows, so
idle time measured against this total stays positive after any move, and can be summed without its sign.
"""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, kernel, routine
from afs.kernels.machine.memory import Buffer, at, pointers, zeros
from afs.kernels.machine.vectors import (
    LANES,
    Vector,
    counting,
    filled,
    load,
    previous,
    running_max,
    running_sum,
    store,
    where,
    widened,
)
from afs.kernels.scoring.tables import ASSEMBLY, DUE, PARTS, TRANSPORT, Tables, padded, sequence_at
from afs.kernels.scoring.transposition import CHUNK, transpose_sums


class Timeline(NamedTuple):
    """Arrays by position. `busy` and the last four may be read at position -1, before the first job."""

    stride: int
    offsets: Buffer  # table rows of the sequence
    origin: Buffer  # where each column's total starts, from lane LANES - CHUNK on
    busy: Buffer  # (width, stride) running total of each column
    handover: Buffer  # transport's total with this job, less assembly's without it
    slack: Buffer  # due date less assembly's total
    transport_idle: Buffer
    assembly_idle: Buffer
    idle_sum: Buffer  # running sum of assembly_idle: flowtime, but for a constant
    late_sum: Buffer  # running sum of max(assembly_idle, slack): tardiness, but for a constant


def new_timeline(tables: Tables) -> Timeline:
    stride = padded(tables.n)
    busy = by_position(tables.rows, tables.width * stride)
    head_start = 4 * tables.longest
    line = Timeline(
        stride,
        offsets=zeros(np.int32, stride),
        origin=zeros(busy.dtype, LANES + tables.width),
        busy=busy,
        handover=by_position(tables.rows, stride),
        slack=by_position(tables.rows, stride),
        transport_idle=by_position(tables.rows, stride),
        assembly_idle=by_position(tables.rows, stride, head_start),
        idle_sum=by_position(tables.totals, stride),
        late_sum=by_position(tables.totals, stride),
    )
    line.origin[LANES - CHUNK + ASSEMBLY] = busy[ASSEMBLY * stride - 1] = -head_start
    return line


def by_position(like: Buffer, size: int, before: int = 0) -> Buffer:
    """Zeros of the same type as `like`, with `before` at the indices before 0."""
    whole = zeros(like.dtype, LANES + size)
    whole[:LANES] = before
    return whole[LANES:]


@inline
def _add_up(tables: Tables, line: Timeline, sequence: Buffer, length: int) -> None:
    """Fill `busy` for positions 0..length. Past the end of the sequence it holds nothing of use."""
    jobs = filled(line.offsets, tables.n)
    for first in range(0, length, LANES):
        before, jobs = jobs, widened(line.offsets, load(sequence, first))
        rows = (previous(jobs, before) * tables.n + jobs) * tables.width
        store(line.offsets, first, where(counting(line.offsets, first) < length, rows, 0))
    for column in range(0, tables.width, CHUNK):
        sums = load(line.origin, column)
        for first in range(0, length, LANES):
            target = at(line.busy, column * line.stride + first)
            sums = transpose_sums(at(tables.rows, column), at(line.offsets, first), target, line.stride, sums)


@inline
def _parts_done(tables: Tables, line: Timeline, first: int) -> Vector:
    done = load(line.busy, PARTS * line.stride + first)
    for column in range(PARTS + 1, tables.columns):
        done = max(done, load(line.busy, column * line.stride + first))
    return done


@inline
def _finish(tables: Tables, line: Timeline, length: int, keep: bool) -> tuple[int, int]:
    """Flowtime and tardiness from the running totals. With `keep`, fill the rest of the timeline."""
    zero = filled(line.busy, 0)
    transport = dues = transport_idle = assembly_idle = zero
    assembly = filled(line.busy, line.busy[ASSEMBLY * line.stride - 1])
    idle_sum = late_sum = flowtime = tardiness = filled(tables.totals, 0)
    for first in range(0, length, LANES):
        transport_before, transport = transport, load(line.busy, TRANSPORT * line.stride + first)
        assembly_before, assembly = assembly, load(line.busy, ASSEMBLY * line.stride + first)
        dues_before, dues = dues, load(line.busy, DUE * line.stride + first)
        wait = _parts_done(tables, line, first) - previous(transport, transport_before)
        transport_idle = running_max(wait, transport_idle)
        handover = transport - previous(assembly, assembly_before)
        assembly_idle = running_max(transport_idle + handover, assembly_idle)
        slack = dues - previous(dues, dues_before) - assembly
        late = max(assembly_idle, slack)
        in_use = counting(line.busy, first) < length
        flowtime += widened(tables.totals, where(in_use, assembly_idle + assembly, 0))
        tardiness += widened(tables.totals, where(in_use, late - slack, 0))
        if keep:
            idle_sum = running_sum(widened(tables.totals, assembly_idle), idle_sum)
            late_sum = running_sum(widened(tables.totals, late), late_sum)
            store(line.handover, first, handover)
            store(line.slack, first, slack)
            store(line.transport_idle, first, transport_idle)
            store(line.assembly_idle, first, assembly_idle)
            store(line.idle_sum, first, idle_sum)
            store(line.late_sum, first, late_sum)
    return sum(flowtime), sum(tardiness)


@routine
def evaluate(tables: Tables, line: Timeline, sequence: Buffer, length: int) -> tuple[int, int]:
    """Flowtime and tardiness of a whole or partial sequence."""
    _add_up(tables, line, sequence, length)
    return _finish(tables, line, length, False)


@routine
def lay_out(tables: Tables, line: Timeline, sequence: Buffer, length: int) -> tuple[int, int]:
    """Like `evaluate`, and fill the whole timeline, from which moves are scored."""
    _add_up(tables, line, sequence, length)
    return _finish(tables, line, length, True)


@kernel
def evaluate_all(tables: Tables, line: Timeline, sequences: Buffer, objectives: Buffer) -> None:
    """Score each of the padded `sequences`."""
    shop, timeline, orders = pointers(tables), pointers(line), pointers(sequences)
    for index in range(len(objectives)):
        scores = evaluate(shop, timeline, sequence_at(orders, shop.n, index), shop.n)
        objectives[index, 0], objectives[index, 1] = scores
