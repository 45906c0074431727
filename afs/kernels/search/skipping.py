"""Searches for shops whose jobs skip machines, where a setup depends on more than the job before.

A state is a row of integers: flowtime, tardiness, each column's clock, and then each column's last job.
"""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, kernel, routine
from afs.kernels.machine.memory import Buffer, Record, at, copy, pointers, record, zeros
from afs.kernels.machine.rng import below, gumbel
from afs.kernels.scoring.archive import Archive, keep
from afs.kernels.scoring.front import covers
from afs.kernels.scoring.tables import ASSEMBLY, DUE, PARTS, TRANSPORT, Tables, new_sequences, row_of

CLOCKS = 2
LONGEST_BLOCK, NEAR = 12, 12


class Line(NamedTuple):
    """A sequence, and the state after each of its prefixes."""

    size: int  # of a state
    visits: Buffer  # (n, columns)
    jobs: Buffer
    states: Buffer  # (n + 1, size)


class Walk(NamedTuple):
    current: Line
    trial: Line
    rng: Buffer
    now: Record


class Tree(NamedTuple):
    line: Line
    next_job: Buffer  # by depth
    least: Buffer  # (subset, rank, columns): the least total of rank + 1 jobs of the subset; DUE is sorted
    kept: int  # states for each subset and last job
    seen: Buffer  # (subset, job, kept, size)
    seen_count: Buffer
    now: Record


def new_line(tables: Tables, skips: Buffer) -> Line:
    size = CLOCKS + 2 * tables.columns
    visits, states = zeros(np.uint8, tables.n, tables.columns), zeros(np.int64, tables.n + 1, size)
    visits[:, PARTS:], states[0, CLOCKS + tables.columns :] = ~skips, tables.n
    return Line(size, visits, new_sequences(tables.n), states)


def new_walk(tables: Tables, skips: Buffer, rng: Buffer) -> Walk:
    now = record(steps_left=0, fresh=0, flowtime_weight=0.0, tardiness_weight=0.0, heat=0.0, cooling=0.0)
    return Walk(new_line(tables, skips), new_line(tables, skips), rng, now)


def new_tree(tables: Tables, skips: Buffer) -> Tree:
    n, line = tables.n, new_line(tables, skips)
    rows = tables.rows[:, :, : tables.columns].astype(np.int64)
    quickest = np.where(np.eye(n + 1, n, dtype=bool)[:, :, None], rows.max(), rows).min(axis=0)
    members = (np.arange(2**n)[:, None] >> np.arange(n) & 1).astype(bool)
    ranked = np.sort(np.where(members[:, :, None], quickest, rows.max()), axis=1)
    least = np.where(np.arange(tables.columns) == DUE, ranked, ranked.cumsum(axis=1))
    kept = max(1, 400 // line.size)
    seen = zeros(np.int64, 2**n, n, kept, line.size), zeros(np.int64, 2**n, n)
    now = record(depth=0, waiting=2**n - 1, evaluations=0)
    return Tree(line, zeros(np.int64, n + 1), np.ascontiguousarray(least), kept, *seen, now)


@inline
def _append(tables: Tables, visits: Buffer, before: Buffer, after: Buffer, job: int) -> None:
    columns, done = tables.columns, 0
    clock, new_clock = at(before, CLOCKS), at(after, CLOCKS)
    last, new_last = at(clock, columns), at(new_clock, columns)
    for column in range(PARTS, columns):
        visit = np.int64(visits[job * columns + column])
        new_clock[column] = clock[column] + visit * tables.rows[row_of(tables, last[column], job) + column]
        new_last[column] = last[column] + visit * (job - last[column])
        # Waiting for a skipped machine changes nothing: its last job has been transported since.
        done = max(done, new_clock[column])
    times = at(tables.rows, row_of(tables, last[TRANSPORT], job))
    new_clock[TRANSPORT] = max(done, clock[TRANSPORT]) + times[TRANSPORT]
    new_clock[ASSEMBLY] = end = max(new_clock[TRANSPORT], clock[ASSEMBLY]) + times[ASSEMBLY]
    new_last[TRANSPORT], after[0], after[1] = job, before[0] + end, before[1] + max(0, end - times[DUE])


@routine
def _retime(tables: Tables, line: Line, first: int) -> None:
    for place in range(first, tables.n):
        state = at(line.states, place * line.size)
        _append(tables, line.visits, state, at(state, line.size), line.jobs[place])


@kernel
def polish(tables: Tables, walk: Walk, archive: Archive, steps: int) -> None:
    """Anneal on a weighted sum for `steps` moves of a block, and offer every sequence to the archive."""
    tables, walk, archive = pointers(tables), pointers(walk), pointers(archive)
    n, current, trial, rng, now = tables.n, walk.current, walk.trial, walk.rng, walk.now
    size = current.size
    if now.fresh:
        _retime(tables, current, 0)
        now.fresh = 0
    old, new = at(current.states, n * size), at(trial.states, n * size)
    for _ in range(steps):
        # The jobs from `first` to `last` turn round by `shift`, which moves a block either way.
        one = below(rng, n)
        other = below(rng, n) if below(rng, 2) else min(n - 1, one + 1 + below(rng, NEAR))
        first, last = min(one, other), max(one, other) + 1
        block = min(last - first, 1 + below(rng, 2) * below(rng, LONGEST_BLOCK))
        shift = block if below(rng, 2) else last - first - block
        copy(trial.jobs, current.jobs, n)
        if below(rng, 5):
            copy(at(trial.jobs, first), at(current.jobs, first + shift), last - first - shift)
            copy(at(trial.jobs, last - shift), at(current.jobs, first), shift)
        else:
            trial.jobs[first], trial.jobs[last - 1] = current.jobs[last - 1], current.jobs[first]
        copy(at(trial.states, first * size), at(current.states, first * size), size)
        _retime(tables, trial, first)
        keep(archive, n, trial.jobs, new[0], new[1])
        rise = now.flowtime_weight * (new[0] - old[0]) + now.tardiness_weight * (new[1] - old[1])
        if rise <= now.heat * max(0.0, gumbel(rng)):
            copy(current.jobs, trial.jobs, n)
            copy(at(current.states, first * size), at(trial.states, first * size), (n + 1 - first) * size)
        now.heat -= now.cooling
        now.steps_left -= 1


@inline
def _bound(tables: Tables, tree: Tree, state: Buffer, left: int, waiting: int) -> tuple[int, int]:
    """What any completion must reach: the r-th next job ends no sooner than the r quickest allow."""
    clock, quickest = at(state, CLOCKS), at(tree.least, waiting * tables.n * tables.columns)
    flowtime, tardiness, transport, assembly = state[0], state[1], 0, 0
    for rank in range(left):
        least, done = at(quickest, rank * tables.columns), transport
        for column in range(PARTS, tables.columns):
            done = max(done, clock[column] + least[column])
        transport = max(done + quickest[TRANSPORT], clock[TRANSPORT] + least[TRANSPORT])
        assembly = max(max(transport, assembly) + quickest[ASSEMBLY], clock[ASSEMBLY] + least[ASSEMBLY])
        flowtime, tardiness = flowtime + assembly, tardiness + max(0, assembly - least[DUE])
    return flowtime, tardiness


@inline
def _seen_better(tables: Tables, tree: Tree, state: Buffer, key: int) -> bool:
    """Did an order of the same jobs, with the same last on every machine, do as well? If not, note this."""
    size, count = tree.line.size, tree.seen_count[key]
    seen = at(tree.seen, key * tree.kept * size)
    for index in range(min(count, tree.kept)):
        other, field = at(seen, index * size), 0
        while field < CLOCKS + tables.columns and other[field] <= state[field]:
            field += 1
        while CLOCKS + tables.columns <= field < size and other[field] == state[field]:
            field += 1
        if field == size:
            return True
    copy(at(seen, count % tree.kept * size), state, size)
    tree.seen_count[key] = count + 1
    return False


@kernel
def branch(tables: Tables, tree: Tree, archive: Archive, until: int) -> None:
    """Visit nodes until `until` are scored and one sequence is known, or the depth is -1: all are done."""
    tables, tree, archive = pointers(tables), pointers(tree), pointers(archive)
    n, line, now = tables.n, tree.line, tree.now
    while now.depth >= 0 and (now.evaluations < until or not archive.front.count.size):
        depth, job = now.depth, tree.next_job[now.depth]
        while job < n and not now.waiting >> job & 1:
            job += 1
        if job == n:
            now.depth, now.waiting = depth - 1, now.waiting | 1 << line.jobs[max(depth - 1, 0)]
            continue
        now.evaluations += 1
        tree.next_job[depth], line.jobs[depth] = job + 1, job
        state, waiting = at(line.states, (depth + 1) * line.size), now.waiting & ~(1 << job)
        _append(tables, line.visits, at(line.states, depth * line.size), state, job)
        flowtime, tardiness = _bound(tables, tree, state, n - depth - 1, waiting)
        if not waiting:
            keep(archive, n, line.jobs, flowtime, tardiness)
        elif covers(archive.front, flowtime, tardiness):
            continue
        elif not _seen_better(tables, tree, state, waiting * n + job):
            now.depth, now.waiting, tree.next_job[depth + 1] = depth + 1, waiting, 0
