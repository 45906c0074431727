"""A sweep scores many variants of one sequence at once, one in each vector lane.

After its change, a variant differs from the sequence by a constant shift of each part machine's running
total. So all lanes meet the same job at each step, and a step is a few additions and maxima.

Odd lanes run one job ahead of even ones: a pair of 16-bit numbers is spread over a vector by a plain load,
and a single one is not.
"""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline
from afs.kernels.machine.memory import Buffer, zeros
from afs.kernels.machine.vectors import (
    LANES,
    Vector,
    alternating,
    bits_of,
    counting,
    filled,
    load,
    store,
    where,
    widened,
    within,
)
from afs.kernels.scoring.tables import ASSEMBLY, PARTS, TRANSPORT, Tables
from afs.kernels.scoring.timeline import Timeline, by_position, new_timeline

GROUP = 4  # jobs that share one load of each shift
STRETCH = 12  # jobs that share one list of machines, so that the processor can predict its length


class Progress(NamedTuple):
    """32 variants so far: how long the last two stages have stood idle, and the objectives."""

    transport_idle: Vector
    assembly_idle: Vector
    flowtime: Vector
    tardiness: Vector


class Sweep(NamedTuple):
    line: Timeline
    arriving: Buffer  # by lane: the table row into the moved job; lane -1 is row 0
    leaving: Buffer  # and that from the moved job to the next
    into: Buffer  # (width, LANES) those rows, transposed
    out_of: Buffer
    shift: Buffer  # (width, stride) by machine and lane
    least_shift: Buffer  # by machine
    most_shift: Buffer
    leaders: Buffer  # the machines that may be the last to finish a part, in the present stretch
    transport_idle: Buffer  # Progress, by lane
    assembly_idle: Buffer
    flowtime: Buffer  # after a sweep, the answer
    tardiness: Buffer


def new_sweep(tables: Tables) -> Sweep:
    line, times, width = new_timeline(tables), tables.rows.dtype, tables.width
    rows = by_position(line.offsets, line.stride), by_position(line.offsets, line.stride)
    transposed = zeros(times, width, LANES), zeros(times, width, LANES)
    shifts = zeros(times, width, line.stride), zeros(times, width), zeros(times, width)
    idle, sums = zeros(times, 2, line.stride), zeros(tables.totals.dtype, 2, line.stride)
    leaders = zeros(np.int64, width)
    return Sweep(line, *rows, *transposed, *shifts, leaders, idle[0], idle[1], sums[0], sums[1])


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
def _bound_shifts(tables: Tables, sweep: Sweep, first_lane: int, end_lane: int) -> None:
    """Find each machine's least and greatest shift over these lanes."""
    last = first_lane + (end_lane - 1 - first_lane) // LANES * LANES
    in_use = counting(sweep.shift, last) < end_lane
    for column in range(PARTS, tables.columns):
        row = column * sweep.line.stride
        least = most = where(in_use, load(sweep.shift, row + last), sweep.shift[row + last])
        for lane in range(first_lane, last, LANES):
            shift = load(sweep.shift, row + lane)
            least, most = min(least, shift), max(most, shift)
        sweep.least_shift[column], sweep.most_shift[column] = min(least), max(most)


@inline
def _list_leaders(tables: Tables, sweep: Sweep, stretch: int, low: int, high: int) -> int:
    """List the machines whose total, at its largest shift, somewhere reaches what another is sure to.

    Transport counts as another, since no part that is ready before it is free delays anything.
    """
    busy, stride = sweep.line.busy, sweep.line.stride
    idle = filled(busy, sweep.transport_idle[high - 1])
    for lane in range(low, high, LANES):
        idle = where(counting(busy, lane) < high, min(idle, load(sweep.transport_idle, lane)), idle)
    sure = load(busy, TRANSPORT * stride + stretch - 1) + min(idle)
    for column in range(PARTS, tables.columns):
        sure = max(sure, load(busy, column * stride + stretch) + sweep.least_shift[column])
    count = 0
    for column in range(PARTS, tables.columns):
        may_lead = bits_of(load(busy, column * stride + stretch) + sweep.most_shift[column] >= sure)
        sweep.leaders[count] = column * stride
        count += (may_lead & ((2 << STRETCH) - 1)) != 0  # a branch here could not be predicted
    return count


@inline
def _parts_done(
    sweep: Sweep, leaders: int, lane: int, position: int
) -> tuple[Vector, Vector, Vector, Vector]:
    """When the last part of each job of a group is done."""
    busy = sweep.line.busy
    first = second = third = fourth = filled(busy, 0)
    for leader in range(leaders):
        row = sweep.leaders[leader]
        shift = load(sweep.shift, row + lane)
        first = max(first, shift + alternating(busy, row + position))
        second = max(second, shift + alternating(busy, row + position + 1))
        third = max(third, shift + alternating(busy, row + position + 2))
        fourth = max(fourth, shift + alternating(busy, row + position + 3))
    return first, second, third, fourth


@inline
def _step(
    line: Timeline,
    transport_idle: Vector,
    assembly_idle: Vector,
    position: int,
    parts_done: Vector,
    meets: Vector,
) -> tuple[Vector, Vector, Vector, Vector]:
    """One job more in the lanes that meet it: the idle times, and what it adds to the two sums."""
    wait = parts_done - alternating(line.busy, TRANSPORT * line.stride + position - 1)
    transport_idle = where(meets, max(transport_idle, wait), transport_idle)
    assembly_idle = where(
        meets, max(assembly_idle, transport_idle + alternating(line.handover, position)), assembly_idle
    )
    late = max(assembly_idle, alternating(line.slack, position))
    return transport_idle, assembly_idle, where(meets, assembly_idle, 0), where(meets, late, 0)


@inline
def _two_steps(
    sweep: Sweep, progress: Progress, position: int, done: tuple[Vector, Vector], meets: tuple[Vector, Vector]
) -> Progress:
    transport, assembly, flowtime, tardiness = progress
    transport, assembly, idle, late = _step(sweep.line, transport, assembly, position, done[0], meets[0])
    transport, assembly, next_idle, next_late = _step(
        sweep.line, transport, assembly, position + 1, done[1], meets[1]
    )
    # Two times that are not negative add up within an unsigned lane, which halves the widening.
    flowtime += widened(sweep.flowtime, idle + next_idle)
    return Progress(transport, assembly, flowtime, tardiness + widened(sweep.tardiness, late + next_late))


@inline
def _carry(
    sweep: Sweep, leaders: int, lane: int, begin: int, end: int, start: int, stop: int, ahead: bool
) -> None:
    """Carry the 32 lanes from `lane` on through one stretch, start..stop-1, of what `follow` is asked."""
    progress, lanes = load_progress(sweep, lane), counting(sweep.shift, lane)
    # A lane meets the positions since..until-1, and all 32 meet all_since..all_until-1.
    if ahead:
        since, until = filled(sweep.shift, begin), min(lanes - 1, end)
        all_since, all_until = begin, min(end, lane - 1)
        stop = min(stop, lane + LANES)
    else:
        since, until = lanes + 1, filled(sweep.shift, end)
        all_since, all_until = lane + LANES, end
        start = max(start, lane)
    for position in range(start, stop, GROUP):
        done = _parts_done(sweep, leaders, lane, position)
        if all_since <= position <= all_until - GROUP - 1:
            meets = (lanes == lanes, lanes == lanes)  # always true, so the masks compile away
            progress = _two_steps(sweep, progress, position, done[:2], meets)
            progress = _two_steps(sweep, progress, position + 2, done[2:], meets)
        else:
            met = (lanes & 1) - since + position  # jobs so far; an odd lane is one further on
            span = max(until - since, 0)
            meets = (within(met, span), within(met + 1, span))
            progress = _two_steps(sweep, progress, position, done[:2], meets)
            meets = (within(met + 2, span), within(met + 3, span))
            progress = _two_steps(sweep, progress, position + 2, done[2:], meets)
    store_progress(sweep, lane, progress)


@inline
def follow(
    tables: Tables, sweep: Sweep, begin: int, end: int, first_lane: int, end_lane: int, ahead: bool
) -> None:
    """Carry lanes first_lane..end_lane-1 through the jobs at positions begin..end-1, a stretch at a time.

    Lane p meets the positions after p or, if it is `ahead`, those before p - 1.
    """
    if begin >= end or first_lane >= end_lane:
        return
    short = end - begin <= 2 * LANES  # ruling machines out would cost more than it saves
    if short:  # so there is one stretch, in which all machines are leaders
        for column in range(PARTS, tables.columns):
            sweep.leaders[column - PARTS] = column * sweep.line.stride
    else:
        _bound_shifts(tables, sweep, first_lane, end_lane)
    start = (begin - 1) // GROUP * GROUP  # so that no group straddles two stretches
    while start < end:
        stop = end if short else min(start + STRETCH, end)
        # Only the lanes low..high-1 meet a job of this stretch.
        low = max(first_lane, start // LANES * LANES) if ahead else first_lane
        high = end_lane if ahead else min(end_lane, stop)
        leaders = tables.columns - PARTS if short else _list_leaders(tables, sweep, start, low, high)
        for lane in range(low, high, LANES):
            _carry(sweep, leaders, lane, begin, end, start, stop, ahead)
        start = stop


@inline
def finish_times(line: Timeline, progress: Progress, position: int) -> tuple[Vector, Vector]:
    """When transport and assembly are done with the 32 jobs from `position` on."""
    return (
        progress.transport_idle + load(line.busy, TRANSPORT * line.stride + position),
        progress.assembly_idle + load(line.busy, ASSEMBLY * line.stride + position),
    )
