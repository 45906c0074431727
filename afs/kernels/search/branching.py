"""Depth-first branch and bound over all sequences, for the proven front of a small shop."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from afs.kernels.machine.compiler import inline, kernel
from afs.kernels.machine.memory import Buffer, Record, at, copy, pointers, record, zeros
from afs.kernels.scoring.archive import Archive, keep
from afs.kernels.scoring.front import covers
from afs.kernels.scoring.prefixes import CLOCKS, FLOWTIME, TARDINESS, Path, new_path, prefix_of, time_job
from afs.kernels.scoring.tables import ASSEMBLY, DUE, PARTS, TRANSPORT, Tables


class Tree(NamedTuple):
    path: Path  # the partial sequence
    next_job: Buffer  # by depth
    least: Buffer  # from `_least_totals`
    kept: int  # prefixes for each subset and last job
    seen: Buffer  # (subset, job, kept, path.size) their rows
    seen_count: Buffer
    state: Record  # `waiting` has a bit for each job that is not in the path


def _least_totals(rows: Buffer, dtype: DTypeLike) -> Buffer:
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


def new_tree(tables: Tables, skips: Buffer | None) -> Tree:
    """`skips` is (n, m), or None if all jobs visit all machines."""
    n, path = tables.n, new_path(tables, skips, tables.totals.dtype)
    kept = max(1, 400 // path.size if path.skipping else 128 // tables.width)
    return Tree(
        path,
        next_job=zeros(np.int64, n + 1),
        least=_least_totals(tables.rows, tables.totals.dtype),
        kept=kept,
        seen=zeros(tables.totals.dtype, 2**n, n, kept, path.size),
        seen_count=zeros(np.int64, 2**n, n),
        state=record(depth=0, waiting=2**n - 1, evaluations=0),
    )


@inline
def _bound(tables: Tables, tree: Tree, prefix: Buffer, left: int, waiting: int) -> tuple[int, int]:
    """Lower bounds on both objectives, with `left` jobs in the subset `waiting` still to come.

    The r-th of them ends no sooner than the r quickest allow.
    """
    clock, quickest = at(prefix, CLOCKS), at(tree.least, waiting * tables.n * tables.width)
    flowtime, tardiness = np.int64(prefix[FLOWTIME]), np.int64(prefix[TARDINESS])
    transport = assembly = parts_sum = 0
    for rank in range(left):
        least, done = at(quickest, rank * tables.width), 0
        for column in range(PARTS, tables.columns):
            done = max(done, clock[column] + least[column])
        transport = max(max(done, transport) + quickest[TRANSPORT], clock[TRANSPORT] + least[TRANSPORT])
        assembly = max(max(transport, assembly) + quickest[ASSEMBLY], clock[ASSEMBLY] + least[ASSEMBLY])
        parts_sum += done
        flowtime += assembly
        tardiness += max(0, assembly - least[DUE])
    # Every job must also pass the last two stages itself, once its parts are done.
    # That holds with skips too, but their stored runs count the nodes of a tree without this cut.
    if left and not tree.path.skipping:
        whole = at(quickest, (left - 1) * tables.width)
        flowtime = max(flowtime, prefix[FLOWTIME] + parts_sum + whole[TRANSPORT] + whole[ASSEMBLY])
    return flowtime, tardiness  # type: ignore[return-value]


@inline
def _seen_better(tables: Tables, tree: Tree, prefix: Buffer, waiting: int, job: int) -> bool:
    """Did an order of the same jobs, with the same last on each machine, do as well? If not, note this."""
    size, first_visitor = tree.path.size, CLOCKS + tables.columns
    key = waiting * tables.n + job
    seen, count = at(tree.seen, key * tree.kept * size), tree.seen_count[key]
    for index in range(min(count, tree.kept)):
        other = at(seen, index * size)
        if other[FLOWTIME] <= prefix[FLOWTIME] and other[TARDINESS] <= prefix[TARDINESS]:
            as_good = True  # no early exits, so that the loops vectorise
            for field in range(CLOCKS, first_visitor):
                as_good &= other[field] <= prefix[field]
            for field in range(first_visitor, size):
                as_good &= other[field] == prefix[field]
            if as_good:
                return True
    oldest = at(seen, count % tree.kept * size)
    copy(oldest, prefix, size)
    tree.seen_count[key] = count + 1
    return False


@kernel
def branch(tables: Tables, tree: Tree, archive: Archive, until: int) -> None:
    """Visit nodes until `until` are scored and one sequence is known, or the depth is -1: all are done."""
    tables, tree, archive = pointers(tables), pointers(tree), pointers(archive)
    n, path, state = tables.n, tree.path, tree.state
    while state.depth >= 0:
        depth, job = state.depth, tree.next_job[state.depth]
        while job < n and not state.waiting & (1 << job):
            job += 1
        if job == n:  # all children are done, so the path's last job waits again
            state.depth -= 1
            state.waiting |= 1 << path.jobs[max(depth - 1, 0)]
            continue
        if state.evaluations >= until and archive.front.count.size:
            return
        state.evaluations += 1
        tree.next_job[depth], path.jobs[depth] = job + 1, job
        time_job(tables, path, depth)
        prefix, waiting = prefix_of(path, depth + 1), state.waiting & ~(1 << job)
        flowtime, tardiness = _bound(tables, tree, prefix, n - depth - 1, waiting)
        if not waiting:
            keep(archive, n, path.jobs, flowtime, tardiness)
        elif covers(archive.front, flowtime, tardiness):
            continue
        elif not _seen_better(tables, tree, prefix, waiting, job):
            state.depth, state.waiting, tree.next_job[depth + 1] = depth + 1, waiting, 0
