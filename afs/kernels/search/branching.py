"""Depth-first branch and bound over all sequences, for the proven front of a small shop."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from afs.kernels.machine.compiler import inline, kernel
from afs.kernels.machine.memory import Buffer, Record, at, pointers, record, zeros
from afs.kernels.scoring.archive import Archive, keep
from afs.kernels.scoring.front import covers
from afs.kernels.scoring.tables import ASSEMBLY, DUE, PARTS, TRANSPORT, Tables, new_sequences, row_of


class Tree(NamedTuple):
    least: Buffer  # from `least_totals`
    path: Buffer  # the partial sequence
    next_job: Buffer  # by depth
    finish: Buffer  # (depth, width) when each machine is done
    flowtime: Buffer  # by depth
    tardiness: Buffer
    kept: int  # partial sequences for each subset and last job
    seen: Buffer  # (subset, job, kept, width + 2): their finish, flowtime and tardiness
    seen_count: Buffer
    state: Record  # `waiting` has a bit for each job that is not in the path


def least_totals(rows: Buffer, dtype: DTypeLike) -> Buffer:
    """[subset, r, column]: the least time that r + 1 of these jobs take; for DUE, their r-th due date.

    A subset is a number with a bit for each job.
    """
    n, never = rows.shape[1], rows.max()
    same_job = np.eye(n + 1, n, dtype=bool)[:, :, None]
    quickest = np.where(same_job, never, rows).min(axis=0)
    members = (np.arange(2**n)[:, None] >> np.arange(n) & 1).astype(bool)
    least = zeros(dtype, 2**n, *quickest.shape)
    least[:] = np.where(members[:, :, None], quickest, never)
    least.sort(axis=1)
    due = least[:, :, DUE].copy()
    np.cumsum(least, axis=1, out=least)
    least[:, :, DUE] = due
    return least


def new_tree(tables: Tables) -> Tree:
    n, kept = tables.n, max(1, 128 // tables.width)
    return Tree(
        least=least_totals(tables.rows, tables.totals.dtype),
        path=new_sequences(n),
        next_job=zeros(np.int64, n + 1),
        finish=zeros(tables.rows.dtype, n + 1, tables.width),
        flowtime=zeros(np.int64, n + 1),
        tardiness=zeros(np.int64, n + 1),
        kept=kept,
        seen=zeros(tables.totals.dtype, 2**n, n, kept, tables.width + 2),
        seen_count=zeros(np.int64, 2**n, n),
        state=record(depth=0, waiting=2**n - 1, evaluations=0),
    )


@inline
def _bound(tables: Tables, tree: Tree, depth: int, waiting: int) -> tuple[int, int]:
    """Lower bounds on both objectives: the r-th next job ends no sooner than the r quickest allow."""
    finish = at(tree.finish, depth * tables.width)
    quickest = at(tree.least, waiting * tables.n * tables.width)
    flowtime, tardiness = tree.flowtime[depth], tree.tardiness[depth]
    # Every job must also pass the last two stages itself, once its parts are done.
    whole = at(quickest, max(0, tables.n - depth - 1) * tables.width)
    by_parts = flowtime + (whole[TRANSPORT] + whole[ASSEMBLY] if waiting else 0)
    transport = assembly = 0
    for rank in range(tables.n - depth):
        least, done = at(quickest, rank * tables.width), 0
        for column in range(PARTS, tables.columns):
            done = max(done, finish[column] + least[column])
        transport = max(max(done, transport) + quickest[TRANSPORT], finish[TRANSPORT] + least[TRANSPORT])
        assembly = max(max(transport, assembly) + quickest[ASSEMBLY], finish[ASSEMBLY] + least[ASSEMBLY])
        flowtime, by_parts = flowtime + assembly, by_parts + done
        tardiness += max(0, assembly - least[DUE])
    return max(flowtime, by_parts), tardiness


@inline
def _seen_better(tables: Tables, tree: Tree, depth: int, waiting: int, job: int) -> bool:
    """Did another order of the same jobs, with the same last, do as well in all? If not, note this one."""
    size, finish = tables.width + 2, at(tree.finish, depth * tables.width)
    key = waiting * tables.n + job
    seen, count = at(tree.seen, key * tree.kept * size), tree.seen_count[key]
    for index in range(min(count, tree.kept)):
        other = at(seen, index * size)
        if other[size - 2] <= tree.flowtime[depth] and other[size - 1] <= tree.tardiness[depth]:
            sooner = True
            for column in range(tables.columns):
                sooner &= other[column] <= finish[column]  # no early exit, so that the loop vectorises
            if sooner:
                return True
    oldest = at(seen, count % tree.kept * size)
    tree.seen_count[key] = count + 1
    for column in range(tables.columns):
        oldest[column] = finish[column]
    oldest[size - 2], oldest[size - 1] = tree.flowtime[depth], tree.tardiness[depth]
    return False


@kernel
def branch(tables: Tables, tree: Tree, archive: Archive, until: int) -> None:
    """Visit nodes until `until` are scored and one sequence is known, or the depth is -1: all are done."""
    tables, tree, archive = pointers(tables), pointers(tree), pointers(archive)
    n, state = tables.n, tree.state
    while state.depth >= 0:
        depth, job = state.depth, tree.next_job[state.depth]
        while job < n and not state.waiting & (1 << job):
            job += 1
        if job == n:
            state.depth -= 1
            state.waiting |= 1 << tree.path[max(depth - 1, 0)]
            continue
        if state.evaluations >= until and archive.front.count.size:
            return
        state.evaluations += 1
        tree.next_job[depth], tree.path[depth] = job + 1, job
        times = at(tables.rows, row_of(tables, tree.path[depth - 1] if depth else n, job))
        before, after = at(tree.finish, depth * tables.width), at(tree.finish, (depth + 1) * tables.width)
        done = 0
        for column in range(PARTS, tables.columns):
            after[column] = before[column] + times[column]
            done = max(done, after[column])
        after[TRANSPORT] = max(done, before[TRANSPORT]) + times[TRANSPORT]
        after[ASSEMBLY] = max(after[TRANSPORT], before[ASSEMBLY]) + times[ASSEMBLY]
        tree.flowtime[depth + 1] = tree.flowtime[depth] + after[ASSEMBLY]
        tree.tardiness[depth + 1] = tree.tardiness[depth] + max(0, after[ASSEMBLY] - times[DUE])
        waiting = state.waiting & ~(1 << job)
        flowtime, tardiness = _bound(tables, tree, depth + 1, waiting)
        if depth + 1 == n:
            keep(archive, n, tree.path, flowtime, tardiness)
        elif covers(archive.front, flowtime, tardiness):
            continue
        elif not _seen_better(tables, tree, depth + 1, waiting, job):
            state.depth, state.waiting, tree.next_job[depth + 1] = depth + 1, waiting, 0
