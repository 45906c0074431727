"""The parts of the paper's algorithms, one at a time. They run the same compiled code as `afs.solve`.

Where jobs skip machines, `mope` and `iterated_greedy` choose by an approximation, and report true values.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afs.algorithms.base import Problem, flag, share
from afs.algorithms.mope import Mope, begin_rebuild, rebuilt
from afs.instance import MAX_JOBS, Instance, check_sequence, check_shop, whole_number
from afs.kernels.machine.memory import JOB, Buffer
from afs.kernels.machine.rng import new_rng
from afs.kernels.paper import singles
from afs.kernels.paper.rebuild import advance_rebuild, new_rebuild
from afs.kernels.paper.survival import Pool, new_pool
from afs.kernels.paper.variation import new_scratch
from afs.kernels.scoring.tables import new_sequences
from afs.measures import as_points, efficient
from afs.ticks import as_numbers, from_ticks
from afs.timetable import score

__all__ = [
    "Dice",
    "Scored",
    "Survivors",
    "iterated_greedy",
    "mope",
    "mutate",
    "sb2ox",
    "survivors",
    "sweep",
    "tournament",
    "tpx",
]


class Scored(NamedTuple):
    """Whole or partial sequences, and the flowtime and tardiness of each."""

    sequences: NDArray[np.int64]
    objectives: NDArray[Any]


class Survivors(NamedTuple):
    """The chosen members by rising flowtime. Rank 0 is the first front."""

    members: NDArray[np.int64]
    rank: NDArray[np.int64]
    crowding: NDArray[np.float64]


class Dice:
    """The random numbers of the compiled algorithms, for a version in Python that must decide alike.

    >>> dice = Dice(seed=1)
    >>> sorted(dice.order(3)), dice.below(1), dice.chance(1)
    ([0, 1, 2], 0, True)
    """

    def __init__(self, seed: int = 0) -> None:
        self._state = _rng(seed)

    def below(self, bound: int) -> int:
        """A whole number from 0 to `bound` - 1."""
        return (whole_number("bound", bound, 1, 2**31) * self._draw()) >> 32

    def chance(self, probability: float) -> bool:
        """True with that probability."""
        return share("probability", probability) * 2**32 > self._draw()

    def order(self, n: int) -> list[int]:
        """The jobs 0 to n - 1 in random order."""
        jobs: list[int] = []
        for job in range(whole_number("n", n, 0, MAX_JOBS)):
            place = self.below(job + 1)
            jobs.append(job)
            jobs[job], jobs[place] = jobs[place], job
        return jobs

    def _draw(self) -> int:
        """SplitMix64, as in the kernels. A test holds the two together."""
        bits = self._state[0] = (int(self._state[0]) + 0x9E3779B97F4A7C15) % 2**64
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9 % 2**64
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB % 2**64
        return bits >> 32


def sweep(shop: Instance, sequence: ArrayLike, jobs: ArrayLike) -> Scored:
    """Insert a job, or a block of jobs, at every position of a sequence that may be partial.

    >>> sweep(Instance(parts=[[2], [5]], due=[9, 5]), [0], 1).objectives.tolist()
    [[12, 0], [9, 2]]
    """
    check_shop(shop)
    rest, block = _some_jobs("sequence", sequence, shop.n), _some_jobs("jobs", jobs, shop.n)
    if not len(block) or np.isin(block, rest).any():
        raise ValueError(f"jobs must be one or more jobs that are not in the sequence, not {block.tolist()}")
    problem, places = Problem(shop), len(rest) + 1
    singles.insertions_once(problem.tables, problem.sweep, _padded(rest, shop.n), len(rest), block)
    ticks = np.column_stack([problem.sweep.flowtime, problem.sweep.tardiness])[:places]
    return _scored(shop, problem, np.array([np.insert(rest, place, block) for place in range(places)]), ticks)


def mope(shop: Instance) -> Scored:
    """The paper's partial enumeration: the front built by inserting jobs in SPT order, and in TLB order."""
    check_shop(shop)
    problem = Problem(shop)
    enumeration = Mope(problem, new_rebuild(shop.n))
    while not enumeration.finished:
        enumeration.advance(enumeration.evaluations + 100_000)  # Ctrl-C gets a turn
    return _front(_scored(shop, problem, enumeration.found[:, : shop.n], problem.score(enumeration.found)))


def iterated_greedy(shop: Instance, sequence: ArrayLike, removed: ArrayLike) -> list[Scored]:
    """Take `removed` out of a sequence and put them back in that order.

    Returns the non-dominated partial sequences after each insertion; the last are whole.
    """
    check_shop(shop)
    order, jobs = check_sequence(sequence, shop.n), _some_jobs("removed", removed, shop.n)
    problem, rebuild, steps = Problem(shop), new_rebuild(shop.n), []
    begin_rebuild(rebuild, np.concatenate([order[~np.isin(order, jobs)], jobs]), shop.n - len(jobs))
    for length in range(shop.n - len(jobs) + 1, shop.n + 1):
        while rebuild.state["length"] < length:
            advance_rebuild(problem.tables, problem.sweep, rebuild, 1)
        partials = rebuilt(rebuild)[:, :length]
        steps.append(_front(_scored(shop, problem, partials, rebuild.front.points[: len(partials), :2])))
    return steps


def tpx(one: ArrayLike, other: ArrayLike, low: int, high: int) -> NDArray[np.int64]:
    """Two-point crossover: keep `one` outside positions low..high, and order the rest as `other` does.

    >>> tpx([0, 1, 2, 3, 4], [4, 3, 2, 1, 0], 1, 3).tolist()
    [0, 3, 2, 1, 4]
    """
    return _cross(one, other, low, high, blocks=False)


def sb2ox(one: ArrayLike, other: ArrayLike, low: int, high: int) -> NDArray[np.int64]:
    """Similar-block crossover: keep the parents' common blocks and `one` at low..high; fill as `other`.

    >>> sb2ox([0, 1, 2, 3, 4, 5], [0, 1, 5, 4, 3, 2], 3, 3).tolist()
    [0, 1, 5, 3, 4, 2]
    """
    return _cross(one, other, low, high, blocks=True)


def mutate(sequence: ArrayLike, swaps: int = 2, seed: int | Dice = 0) -> NDArray[np.int64]:
    """Exchange two random jobs, `swaps` times."""
    n = whole_number("the length of sequence", np.size(sequence), 1, MAX_JOBS)
    child = _padded(check_sequence(sequence, n), n)
    singles.mutate_once(child, n, whole_number("swaps", swaps, 0, 1_000), _rng(seed))
    return child[:n].astype(np.int64)


def survivors(objectives: ArrayLike, count: int | None = None, duplicates: bool = True) -> Survivors:
    """Sort whole-numbered points into fronts, and keep the best `count` by rank and crowding distance.

    The ends of each front have infinite distance. Without `duplicates`, equal points count once.

    >>> survivors([[1, 9], [5, 5], [6, 6], [9, 1]]).rank.tolist()
    [0, 0, 1, 0]
    """
    pool = _survive(objectives, count, duplicates)
    return Survivors(*(column[: pool.count["parents"]] for column in (pool.row, pool.rank, pool.crowding)))


def tournament(objectives: ArrayLike, rounds: int = 1, seed: int | Dice = 0) -> NDArray[np.int64]:
    """The winners of binary tournaments among points: lower rank wins, then larger crowding distance."""
    winners = np.empty(whole_number("rounds", rounds, 1, 10**7), np.int64)
    singles.hold_tournaments(_survive(objectives, None, True), _rng(seed), winners)
    return winners


def _survive(objectives: ArrayLike, count: int | None, duplicates: bool) -> Pool:
    points = as_points("objectives", objectives)
    if (points != np.round(points)).any() or np.abs(points).max() > 2**53:
        raise ValueError("objectives must be whole numbers below 2**53; scale decimal ones up first")
    size = len(points)
    pool = new_pool(size)
    pool.flowtime[:size], pool.tardiness[:size] = points.T
    pool.row[:size] = range(size)
    pool.count["size"] = size
    wanted = size if count is None else whole_number("count", count, 1, size)
    singles.survive_once(pool, wanted, flag("duplicates", duplicates))
    return pool


def _cross(one: ArrayLike, other: ArrayLike, low: int, high: int, blocks: bool) -> NDArray[np.int64]:
    n = whole_number("the length of one", np.size(one), 1, MAX_JOBS)
    parents = new_sequences(n, 3)
    parents[:2, :n] = check_sequence(one, n, "one"), check_sequence(other, n, "other")
    low = whole_number("low", low, 0, n - 1)
    singles.cross_once(parents, n, (low, whole_number("high", high, low, n - 1)), blocks, new_scratch(n))
    return parents[0, :n].astype(np.int64)


def _rng(seed: int | Dice) -> Buffer:
    return seed._state if isinstance(seed, Dice) else new_rng(whole_number("seed", seed, 0, 2**128))


def _some_jobs(name: str, jobs: ArrayLike, n: int) -> Buffer:
    given = np.atleast_1d(as_numbers(name, jobs))
    if given.ndim > 1 or not np.isin(given, range(n)).all() or len(set(given)) < len(given):
        raise ValueError(f"{name} must be distinct jobs from 0 to {n - 1}, not {given.tolist()}")
    return given.astype(JOB)


def _padded(jobs: Buffer, n: int) -> Buffer:
    sequence = new_sequences(n)
    sequence[: len(jobs)] = jobs
    return sequence


def _scored(shop: Instance, problem: Problem, sequences: Buffer, ticks: NDArray[Any]) -> Scored:
    if shop.skips_matter:
        return Scored(sequences.astype(np.int64), score(shop, sequences))
    overdue = np.maximum(-problem.due[sequences[0]], 0).sum()
    return Scored(sequences.astype(np.int64), from_ticks(ticks + np.array([0, overdue]), shop.scale))


def _front(scored: Scored) -> Scored:
    best = efficient(scored.objectives)
    return Scored(scored.sequences[best], scored.objectives[best])
