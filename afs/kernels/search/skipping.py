"""Annealing, and branch and bound, for shops whose jobs skip machines.

There a setup depends on the last job that visited the machine. So a prefix of a sequence is described by a
row of integers: flowtime, tardiness, each machine's clock, and then each machine's last job.
"""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, kernel, routine
from afs.kernels.machine.memory import Buffer, Record, at, copy, pointers, record, zeros
from afs.kernels.machine.rng import below, gumbel
from afs.kernels.scoring.archive import Archive, keep
from afs.kernels.scoring.front import covers
from afs.kernels.scoring.tables import ASSEMBLY, DUE, PARTS, TRANSPORT, Tables, new_sequences, row_of
from afs.kernels.search.branching import least_totals

FLOWTIME, TARDINESS, CLOCKS = 0, 1, 2
LONGEST_BLOCK, NEAR = 12, 12  # half of all moves go at most NEAR positions


class Timed(NamedTuple):
    """A sequence, and the row of each of its prefixes."""

    size: int  # of a row
    visits: Buffer  # (n, columns) 1 where a job visits a part machine
    jobs: Buffer
    prefixes: Buffer  # (n + 1, size)


class Walk(NamedTuple):
    current: Timed
    trial: Timed
    rng: Buffer
    state: Record


class Tree(NamedTuple):
    path: Timed
    next_job: Buffer  # by depth
    least: Buffer  # from `least_totals`
    kept: int  # prefixes for each subset and last job
    seen: Buffer  # (subset, job, kept, size)
    seen_count: Buffer
    state: Record  # `waiting` has a bit for each job that is not in the path


def _new_timed(tables: Tables, skips: Buffer) -> Timed:
    size = CLOCKS + 2 * tables.columns
    visits, prefixes = zeros(np.uint8, tables.n, tables.columns), zeros(np.int64, tables.n + 1, size)
    visits[:, PARTS:] = ~skips
    prefixes[0, CLOCKS + tables.columns :] = tables.n  # the idle machine
    return Timed(size, visits, new_sequences(tables.n), prefixes)


def new_walk(tables: Tables, skips: Buffer, rng: Buffer) -> Walk:
    """`skips` is (n, m). Whoever changes `current.jobs` must set `untimed`."""
    state = record(
        steps_left=0, untimed=0, flowtime_weight=0.0, tardiness_weight=0.0, temperature=0.0, cooling=0.0
    )
    return Walk(_new_timed(tables, skips), _new_timed(tables, skips), rng, state)


def new_tree(tables: Tables, skips: Buffer) -> Tree:
    n, path = tables.n, _new_timed(tables, skips)
    least = least_totals(tables.rows[:, :, : tables.columns], np.int64)
    kept = max(1, 400 // path.size)
    seen, seen_count = zeros(np.int64, 2**n, n, kept, path.size), zeros(np.int64, 2**n, n)
    state = record(depth=0, waiting=2**n - 1, evaluations=0)
    return Tree(path, zeros(np.int64, n + 1), least, kept, seen, seen_count, state)


@inline
def _append(tables: Tables, visits: Buffer, before: Buffer, after: Buffer, job: int) -> None:
    """Write the row `after`: that of the prefix `before`, followed by `job`."""
    columns, done = tables.columns, 0
    clock, new_clock = at(before, CLOCKS), at(after, CLOCKS)
    last, new_last = at(clock, columns), at(new_clock, columns)
    for column in range(PARTS, columns):
        visit = np.int64(visits[job * columns + column])  # a factor, as a branch could not be predicted
        new_clock[column] = clock[column] + visit * tables.rows[row_of(tables, last[column], job) + column]
        new_last[column] = last[column] + visit * (job - last[column])
        # Waiting for a skipped machine changes nothing: its last job has been transported since.
        done = max(done, new_clock[column])
    times = at(tables.rows, row_of(tables, last[TRANSPORT], job))
    new_clock[TRANSPORT] = max(done, clock[TRANSPORT]) + times[TRANSPORT]
    new_clock[ASSEMBLY] = end = max(new_clock[TRANSPORT], clock[ASSEMBLY]) + times[ASSEMBLY]
    after[FLOWTIME], after[TARDINESS] = before[FLOWTIME] + end, before[TARDINESS] + max(0, end - times[DUE])
    new_last[TRANSPORT] = job


@routine
def _retime(tables: Tables, path: Timed, first: int) -> None:
    """Bring the rows up to date, after a change of the jobs from position `first` on."""
    for place in range(first, tables.n):
        prefix = at(path.prefixes, place * path.size)
        _append(tables, path.visits, prefix, at(prefix, path.size), path.jobs[place])


@kernel
def polish(tables: Tables, walk: Walk, archive: Archive, steps: int) -> None:
    """Anneal on a weighted sum for `steps` moves of a block, and offer every sequence to the archive."""
    tables, walk, archive = pointers(tables), pointers(walk), pointers(archive)
    n, current, trial, rng, state = tables.n, walk.current, walk.trial, walk.rng, walk.state
    size = current.size
    if state.untimed:
        _retime(tables, current, 0)
        state.untimed = 0
    old, new = at(current.prefixes, n * size), at(trial.prefixes, n * size)
    for _ in range(steps):
        # The jobs from `first` to `last` rotate by `shift`, which moves a block either way.
        one = below(rng, n)
        other = below(rng, n) if below(rng, 2) else min(n - 1, one + 1 + below(rng, NEAR))
        first, last = min(one, other), max(one, other) + 1
        block = min(last - first, 1 + below(rng, 2) * below(rng, LONGEST_BLOCK))
        shift = block if below(rng, 2) else last - first - block
        copy(trial.jobs, current.jobs, n)
        if below(rng, 5):
            copy(at(trial.jobs, first), at(current.jobs, first + shift), last - first - shift)
            copy(at(trial.jobs, last - shift), at(current.jobs, first), shift)
        else:  # one move in five is a swap instead
            trial.jobs[first], trial.jobs[last - 1] = current.jobs[last - 1], current.jobs[first]
        copy(at(trial.prefixes, first * size), at(current.prefixes, first * size), size)
        _retime(tables, trial, first)
        keep(archive, n, trial.jobs, new[FLOWTIME], new[TARDINESS])
        rise = state.flowtime_weight * (new[FLOWTIME] - old[FLOWTIME])
        rise += state.tardiness_weight * (new[TARDINESS] - old[TARDINESS])
        if rise <= state.temperature * max(0.0, gumbel(rng)):
            copy(current.jobs, trial.jobs, n)
            copy(at(current.prefixes, first * size), at(trial.prefixes, first * size), (n + 1 - first) * size)
        state.temperature -= state.cooling
        state.steps_left -= 1


@inline
def _bound(tables: Tables, tree: Tree, prefix: Buffer, left: int, waiting: int) -> tuple[int, int]:
    """Lower bounds on both objectives: the r-th next job ends no sooner than the r quickest allow."""
    clock, quickest = at(prefix, CLOCKS), at(tree.least, waiting * tables.n * tables.columns)
    flowtime, tardiness, transport, assembly = prefix[FLOWTIME], prefix[TARDINESS], 0, 0
    for rank in range(left):
        least, done = at(quickest, rank * tables.columns), transport
        for column in range(PARTS, tables.columns):
            done = max(done, clock[column] + least[column])
        transport = max(done + quickest[TRANSPORT], clock[TRANSPORT] + least[TRANSPORT])
        assembly = max(max(transport, assembly) + quickest[ASSEMBLY], clock[ASSEMBLY] + least[ASSEMBLY])
        flowtime, tardiness = flowtime + assembly, tardiness + max(0, assembly - least[DUE])
    return flowtime, tardiness


@inline
def _seen_better(tables: Tables, tree: Tree, prefix: Buffer, key: int) -> bool:
    """Did an order of the same jobs, with the same last on every machine, do as well? If not, note this."""
    size, count = tree.path.size, tree.seen_count[key]
    seen = at(tree.seen, key * tree.kept * size)
    for index in range(min(count, tree.kept)):
        other, field = at(seen, index * size), 0
        while field < CLOCKS + tables.columns and other[field] <= prefix[field]:
            field += 1
        while CLOCKS + tables.columns <= field < size and other[field] == prefix[field]:
            field += 1
        if field == size:
            return True
    copy(at(seen, count % tree.kept * size), prefix, size)
    tree.seen_count[key] = count + 1
    return False


@kernel
def branch(tables: Tables, tree: Tree, archive: Archive, until: int) -> None:
    """Visit nodes until `until` are scored and one sequence is known, or the depth is -1: all are done."""
    tables, tree, archive = pointers(tables), pointers(tree), pointers(archive)
    n, path, state = tables.n, tree.path, tree.state
    while state.depth >= 0 and (state.evaluations < until or not archive.front.count.size):
        depth, job = state.depth, tree.next_job[state.depth]
        while job < n and not state.waiting & (1 << job):
            job += 1
        if job == n:
            state.depth -= 1
            state.waiting |= 1 << path.jobs[max(depth - 1, 0)]
            continue
        state.evaluations += 1
        tree.next_job[depth], path.jobs[depth] = job + 1, job
        prefix, waiting = at(path.prefixes, (depth + 1) * path.size), state.waiting & ~(1 << job)
        _append(tables, path.visits, at(path.prefixes, depth * path.size), prefix, job)
        flowtime, tardiness = _bound(tables, tree, prefix, n - depth - 1, waiting)
        if not waiting:
            keep(archive, n, path.jobs, flowtime, tardiness)
        elif covers(archive.front, flowtime, tardiness):
            continue
        elif not _seen_better(tables, tree, prefix, waiting * n + job):
            state.depth, state.waiting, tree.next_job[depth + 1] = depth + 1, waiting, 0
