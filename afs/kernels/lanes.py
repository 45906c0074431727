"""Many variants of one sequence, one in each vector lane, carried through the jobs that they share.

A variant differs from the laid-out sequence by a constant shift of each part machine's running total.
So all lanes meet the same job at each step, and a step is a few additions and maxima.
"""

from typing import NamedTuple

import numpy as np

from afs.kernels.compiler import inline, routine
from afs.kernels.memory import Buffer, lowest_bit, zeros
from afs.kernels.tables import ASSEMBLY, PARTS, TRANSPORT, Tables
from afs.kernels.timeline import Timeline, new_timeline
from afs.kernels.vectors import (
    LANES,
    Vector,
    counting,
    filled,
    larger,
    largest,
    load,
    smaller,
    smallest,
    store,
    where,
)

GROUP = 4  # jobs that share one list of machines, so that its length is predictable
WORD = 30  # machines to a word of flags


class Progress(NamedTuple):
    """The state of 16 variants, in the terms of `Timeline`."""

    transport_idle: Vector
    assembly_idle: Vector
    flowtime: Vector
    tardiness: Vector


class Sweep(NamedTuple):
    line: Timeline
    arriving: Buffer  # table rows, by lane; lane -1 is row 0
    leaving: Buffer
    into: Buffer  # (width, LANES) those rows, transposed
    out_of: Buffer
    shift: Buffer  # (width, stride) by machine and lane
    least_shift: Buffer  # by machine
    most_shift: Buffer
    may_lead: Buffer  # (words, stride) flags of the machines that may finish a job's last part
    leaders: Buffer
    transport_idle: Buffer  # Progress, by lane
    assembly_idle: Buffer
    flowtime: Buffer  # after a sweep, the answer
    tardiness: Buffer


def new_sweep(tables: Tables) -> Sweep:
    line, lane, width = new_timeline(tables), tables.rows.dtype, tables.width
    return Sweep(
        line,
        *(zeros(np.int32, LANES + line.stride)[LANES:] for _ in range(2)),
        *(zeros(lane, width, LANES) for _ in range(2)),
        zeros(lane, width, line.stride),
        *(zeros(lane, width) for _ in range(2)),
        zeros(lane, width // WORD + 1, line.stride),
        zeros(np.int64, width),
        *(zeros(lane, line.stride) for _ in range(4)),
    )


@inline
def load_progress(sweep: Sweep, lane: int) -> Progress:
    return Progress(
        load(sweep.transport_idle, lane),
        load(sweep.assembly_idle, lane),
        load(sweep.flowtime, lane),
        load(sweep.tardiness, lane),
    )


@inline
def store_progress(sweep: Sweep, lane: int, progress: Progress) -> None:
    store(sweep.transport_idle, lane, progress.transport_idle)
    store(sweep.assembly_idle, lane, progress.assembly_idle)
    store(sweep.flowtime, lane, progress.flowtime)
    store(sweep.tardiness, lane, progress.tardiness)


@inline
def choose(mask: Vector, chosen: Progress, other: Progress) -> Progress:
    return Progress(
        where(mask, chosen.transport_idle, other.transport_idle),
        where(mask, chosen.assembly_idle, other.assembly_idle),
        where(mask, chosen.flowtime, other.flowtime),
        where(mask, chosen.tardiness, other.tardiness),
    )


@inline
def _flag_leaders(tables: Tables, sweep: Sweep, begin: int, end: int, first_lane: int, end_lane: int) -> None:
    """Flag the machines whose total, at its largest shift, reaches what some machine is sure to reach."""
    line = sweep.line
    last = first_lane + (end_lane - 1 - first_lane) // LANES * LANES
    in_use = counting(sweep.shift, last) < end_lane
    for column in range(PARTS, tables.columns):
        row = column * line.stride
        least = most = where(in_use, load(sweep.shift, row + last), sweep.shift[row + last])
        for lane in range(first_lane, last, LANES):
            shift = load(sweep.shift, row + lane)
            least, most = smaller(least, shift), larger(most, shift)
        sweep.least_shift[column], sweep.most_shift[column] = smallest(least), largest(most)
    for first in range(begin // LANES * LANES, end, LANES):
        sure = filled(line.busy, 0)
        for column in range(PARTS, tables.columns):
            sure = larger(sure, load(line.busy, column * line.stride + first) + sweep.least_shift[column])
        for word in range(tables.columns // WORD + 1):
            flags = filled(line.busy, 0)
            for column in range(max(PARTS, word * WORD), min(tables.columns, word * WORD + WORD)):
                reach = load(line.busy, column * line.stride + first) + sweep.most_shift[column]
                flags = where(reach >= sure, flags | (1 << (column - word * WORD)), flags)
            store(sweep.may_lead, word * line.stride + first, flags)


@inline
def _list_leaders(tables: Tables, sweep: Sweep, position: int) -> int:
    count = 0
    for word in range(tables.columns // WORD + 1):
        flags = 0
        for job in range(GROUP):
            flags |= sweep.may_lead[word * sweep.line.stride + position + job]
        while flags:
            sweep.leaders[count] = (word * WORD + lowest_bit(flags)) * sweep.line.stride
            flags &= flags - 1
            count += 1
    return count


@inline
def _step(line: Timeline, progress: Progress, position: int, parts_done: Vector) -> Progress:
    wait = parts_done - line.busy[TRANSPORT * line.stride + position - 1]
    transport_idle = larger(progress.transport_idle, wait)
    assembly_idle = larger(progress.assembly_idle, transport_idle + line.handover[position])
    late = larger(assembly_idle, line.slack[position])
    return Progress(
        transport_idle, assembly_idle, progress.flowtime + assembly_idle, progress.tardiness + late
    )


@inline
def follow(
    tables: Tables, sweep: Sweep, begin: int, end: int, first_lane: int, end_lane: int, ahead: bool
) -> None:
    """Carry lanes first_lane..end_lane-1 through the jobs at positions begin..end-1.

    Lane p meets the positions after p or, if it is `ahead`, those before p - 1.
    """
    if begin >= end or first_lane >= end_lane:
        return
    line = sweep.line
    _flag_leaders(tables, sweep, begin, end, first_lane, end_lane)
    for position in range(begin, end, GROUP):
        leaders = _list_leaders(tables, sweep, position)
        low = max(first_lane, (position + 2) // LANES * LANES) if ahead else first_lane
        high = end_lane if ahead else min(end_lane, position + GROUP - 1)
        for lane in range(low, high, LANES):
            done0 = done1 = done2 = done3 = filled(line.busy, 0)
            for leader in range(leaders):
                row = sweep.leaders[leader]
                shift = load(sweep.shift, row + lane)
                done0 = larger(done0, shift + line.busy[row + position])
                done1 = larger(done1, shift + line.busy[row + position + 1])
                done2 = larger(done2, shift + line.busy[row + position + 2])
                done3 = larger(done3, shift + line.busy[row + position + 3])
            done = (done0, done1, done2, done3)
            progress = load_progress(sweep, lane)
            everyone = lane > position + GROUP if ahead else lane + LANES <= position
            if everyone and position + GROUP <= end:
                for job in range(GROUP):
                    progress = _step(line, progress, position + job, done[job])
            else:
                lanes = counting(line.busy, lane - position)
                for job in range(GROUP):
                    if position + job < end:
                        meets = lanes > job + 1 if ahead else lanes < job
                        progress = choose(meets, _step(line, progress, position + job, done[job]), progress)
            store_progress(sweep, lane, progress)


@inline
def finish_times(line: Timeline, progress: Progress, position: int) -> tuple[Vector, Vector]:
    """When transport and assembly are done with the 16 jobs from `position` on."""
    return (
        progress.transport_idle + load(line.busy, TRANSPORT * line.stride + position),
        progress.assembly_idle + load(line.busy, ASSEMBLY * line.stride + position),
    )
