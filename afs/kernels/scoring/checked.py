"""Scoring for callers in Python, whose jobs may be any numbers. The checks are compiled, to be cheap."""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, kernel
from afs.kernels.machine.memory import Buffer, at, pointers, zeros
from afs.kernels.scoring.insertion import sweep_insertions
from afs.kernels.scoring.lanes import Sweep
from afs.kernels.scoring.tables import Tables, new_sequences
from afs.kernels.scoring.timeline import evaluate

REFUSED = -1


class Inputs(NamedTuple):
    """The caller's jobs, once checked."""

    sequence: Buffer
    seen: Buffer  # by job
    overdue: Buffer  # by job: lateness before time zero, which the tables leave out


def new_inputs(overdue: Buffer) -> Inputs:
    return Inputs(new_sequences(len(overdue)), zeros(np.int8, len(overdue)), overdue)


@inline
def _take(inputs: Inputs, n: int, jobs: Buffer, count: int) -> int:
    """Copy at most n jobs to `inputs`. Returns their overdue time, or REFUSED unless they are distinct."""
    overdue = 0
    for job in range(n):
        inputs.seen[job] = 0
    for place in range(count):
        job = jobs[place]
        if job < 0 or job >= n or inputs.seen[job]:
            return REFUSED
        inputs.seen[job], inputs.sequence[place] = 1, job
        overdue += inputs.overdue[job]
    return overdue


@inline
def _newcomers(best: Buffer, objectives: Buffer, count: int) -> int:
    """How many points are neither in the front `best` nor dominated by it."""
    found, rival = 0, 0
    for point in range(count):
        flowtime, tardiness = objectives[point, 0], objectives[point, 1]
        if best[rival, 0] > flowtime or best[rival, 1] > tardiness:  # the last rival mostly wins again
            rival, end = 0, len(best)
            while end - rival > 1:
                middle = (rival + end) // 2
                rival, end = (middle, end) if best[middle, 0] <= flowtime else (rival, middle)
            if best[rival, 0] > flowtime or best[rival, 1] > tardiness:
                found += 1
    return found


@kernel
def score_batch(tables: Tables, sweep: Sweep, inputs: Inputs, best: Buffer, jobs: Buffer, out: Buffer) -> int:
    """Score `len(out)` whole sequences, given end to end. Returns the newcomers to `best`, or REFUSED."""
    shop, line, copied, given = pointers(tables), pointers(sweep.line), pointers(inputs), pointers(jobs)
    for index in range(len(out)):
        overdue = _take(copied, shop.n, at(given, index * shop.n), shop.n)
        if overdue == REFUSED:
            return REFUSED
        flowtime, tardiness = evaluate(shop, line, copied.sequence, shop.n)
        out[index, 0], out[index, 1] = flowtime, tardiness + overdue
    return _newcomers(best, out, len(out))


@kernel
def score_sweep(tables: Tables, sweep: Sweep, inputs: Inputs, best: Buffer, jobs: Buffer, out: Buffer) -> int:
    """Score the last of `len(out)` jobs at every position among the others. Returns as `score_batch`."""
    shop, lanes, copied, count = pointers(tables), pointers(sweep), pointers(inputs), len(out)
    overdue = _take(copied, shop.n, pointers(jobs), count)
    if overdue == REFUSED:
        return REFUSED
    sweep_insertions(shop, lanes, copied.sequence, count - 1, at(copied.sequence, count - 1), np.int64(1))
    answer = pointers(out)
    for position in range(count):
        answer[2 * position] = lanes.flowtime[position]
        answer[2 * position + 1] = lanes.tardiness[position] + overdue
    return _newcomers(best, out, count) if count == shop.n else 0
