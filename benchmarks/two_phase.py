"""A rival in the style of TP+PLS (Dubois-Lacoste et al., 2011), on our own sweeps. It knows its budget.

Iterated greedy solves each objective, and then weighted sums that aim at the front's widest gaps. Pareto
local search has the last tenth of the time, and hands back what it does not need. We could not open the
paper, so this is no replication; the constants were tuned on `tuning` instances.
"""

import time
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

import afs
from afs import measures
from afs.algorithms.base import Problem
from afs.algorithms.one_machine import as_one_machine, dispatched
from afs.kernels.machine.compiler import routine
from afs.kernels.machine.memory import Buffer, at, copy, pointers
from afs.kernels.machine.rng import below, new_rng, rough_log, shuffle, uniform
from afs.kernels.scoring.archive import Archive, archived, archived_points, fill, keep, new_archive
from afs.kernels.scoring.front import covers
from afs.kernels.scoring.insertion import sweep_insertions
from afs.kernels.scoring.lanes import Sweep
from afs.kernels.scoring.swaps import SWAP_LANE, sweep_swaps
from afs.kernels.scoring.tables import Tables, insert_into, new_sequences, remove_from
from afs.kernels.scoring.timeline import evaluate

SUMS = 6  # after the two objectives
REMOVED, LOCAL_PASSES = 6, 1
TEMPERATURE = 0.1  # in jobs' shares of the flowtime
CONSECUTIVE = 0.5  # the share of removals that take one block, as RIPG's do
LOCAL_SHARE = 0.1  # of the time
compiled = numba.njit(_nrt=False, error_model="numpy")


class Work(NamedTuple):
    sweep: Sweep
    archive: Archive
    current: Buffer
    trial: Buffer
    jobs: Buffer
    spare: Buffer
    rng: Buffer


@routine
def _least_lane(work: Work, first: int, end: int, weight: float) -> tuple[int, float]:
    best, least = first, np.inf
    for lane in range(first, end):
        cost = weight * work.sweep.flowtime[lane] + (1 - weight) * work.sweep.tardiness[lane]
        if cost < least:
            best, least = lane, cost
    return best, least


@routine
def _insert_best(tables: Tables, work: Work, length: int, job: Buffer, weight: float) -> float:
    sweep_insertions(tables, work.sweep, work.trial, length, job, np.int64(1))
    place, cost = _least_lane(work, np.int64(0), length + 1, weight)
    insert_into(work.trial, work.trial, length, place, job, 1)
    return cost


@compiled
def iterate(tables: Tables, work: Work, weight: float, cost: float, settings: Any, steps: int) -> float:
    """Steps of iterated greedy from `current`, whose cost goes in and comes out."""
    tables, work = pointers(tables), pointers(work)
    n, trial, jobs, (removed, passes, temperature, consecutive) = tables.n, work.trial, work.jobs, settings
    for _ in range(steps):
        copy(trial, work.current, n)
        place, together, found = below(work.rng, n - removed + 1), uniform(work.rng) < consecutive, np.inf
        for taken in range(removed):
            place = place if together else below(work.rng, n - taken)
            jobs[taken] = trial[place]
            remove_from(trial, n - taken, place, 1)
        for taken in range(removed):
            found = _insert_best(tables, work, n - removed + taken, at(jobs, taken), weight)
        for _ in range(passes):
            before = found
            shuffle(work.rng, jobs, n)
            for index in range(n):
                work.spare[0] = trial[jobs[index]]
                remove_from(trial, n, np.int64(jobs[index]), 1)
                found = _insert_best(tables, work, n - 1, work.spare, weight)
            if found >= before:
                break
        keep(work.archive, n, trial, *evaluate(tables, work.sweep.line, trial, n))
        if found <= cost - temperature * rough_log(uniform(work.rng) + 2.0**-33):
            cost = found
            copy(work.current, trial, n)
    return cost


@compiled
def explore(tables: Tables, work: Work) -> None:
    """Archive what is not dominated among all insertions and swaps of `current`."""
    tables, work = pointers(tables), pointers(work)
    n, sweep, trial, current = tables.n, work.sweep, work.trial, work.current
    for place in range(n):
        copy(trial, current, n)
        remove_from(trial, n, place, 1)
        sweep_insertions(tables, sweep, trial, n - 1, at(current, place), np.int64(1))
        for lane in range(n):
            point = np.int64(sweep.flowtime[lane]), np.int64(sweep.tardiness[lane])
            if not covers(work.archive.front, *point):
                insert_into(work.spare, trial, n - 1, lane, at(current, place), 1)
                keep(work.archive, n, work.spare, *point)
        if place + 2 < n:
            sweep_swaps(tables, sweep, current, place)
        for other in range(place + 2, n):
            point = np.int64(sweep.flowtime[other + SWAP_LANE]), np.int64(sweep.tardiness[other + SWAP_LANE])
            if not covers(work.archive.front, *point):
                copy(work.spare, current, n)
                work.spare[place], work.spare[other] = current[other], current[place]
                keep(work.archive, n, work.spare, *point)


def solve(shop: afs.Instance, seconds: float, seed: int = 1) -> NDArray[Any]:
    """The sequences of a front, after so many CPU seconds. Call it once before, to compile it."""
    end, problem, rng = time.thread_time() + seconds, Problem(shop), np.random.default_rng(seed)
    n, explored = shop.n, set()
    work = Work(problem.sweep, new_archive(n, 1_000), *new_sequences(n, 4), new_rng(seed))  # type: ignore[call-arg]
    starts = np.concatenate([problem.pad(problem.rules()), dispatched(as_one_machine(problem))])
    best = measures.efficient(problem.score(starts))
    fill(work.archive, problem.score(starts)[best], starts[best])

    def greedy(weight: float, until: float) -> None:
        costs = archived_points(work.archive) @ [weight, 1 - weight]
        work.current[:], cost = archived(work.archive)[costs.argmin()], costs.min()
        heat = TEMPERATURE * archived_points(work.archive)[0, 0] / n
        while True:
            settings = min(REMOVED, n), LOCAL_PASSES, heat, CONSECUTIVE
            cost = iterate(
                problem.tables, work, weight, cost, settings, 1 + 100_000 // n // (n * LOCAL_PASSES + REMOVED)
            )
            if time.thread_time() >= min(until, end):
                return

    def widest_gap() -> float:
        points = archived_points(work.archive)
        steps = np.abs(np.diff(points, axis=0, append=points[-1:])) + 1
        flowtime, tardiness = steps[(steps.prod(axis=1) * rng.uniform(0.5, 1, len(steps))).argmax()]
        return float(tardiness / (flowtime + tardiness))

    slot = (1 - LOCAL_SHARE) * seconds / (SUMS + 2)
    for turn in range(SUMS + 2):
        greedy((0.999, 0.001)[turn] if turn < 2 else widest_gap(), time.thread_time() + slot)
    while True:
        fresh = [
            row
            for row, point in enumerate(archived_points(work.archive).tolist())
            if tuple(point) not in explored
        ]
        if fresh:
            row = rng.choice(fresh)
            explored.add(tuple(archived_points(work.archive)[row].tolist()))
            work.current[:] = archived(work.archive)[row]
            explore(problem.tables, work)
        else:
            greedy(widest_gap(), time.thread_time() + slot / 4)
        if time.thread_time() >= end:
            return archived(work.archive)[:, :n]
