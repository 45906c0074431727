"""The compiled scoring of afs, for algorithms that are written in Python."""

import math
import struct
import threading
import time
from functools import cache
from typing import Any

import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray

from afs.algorithms.base import Problem
from afs.budget import Budget
from afs.instance import Instance, check_sequence, check_shop, whole_number
from afs.kernels.scoring.checked import REFUSED, new_inputs, score_batch, score_sweep
from afs.measures import efficient
from afs.ticks import as_numbers, refuse_first
from afs.timetable import total_ticks

WORST = np.iinfo(np.int64).max
GRACE = 1_000  # evaluations beyond any budget: room for a last generation


class BudgetSpent(RuntimeError):
    """An `Evaluator` was asked to score after its budget had run out."""


class Evaluator:
    """Scores sequences of a shop, counts them, and remembers the best.

    Args:
        evaluations, cpu_seconds: the budget, if any; the first limit reached ends it. The call that
            reaches it is finished, and later ones raise `BudgetSpent`. CPU time is the calling thread's.

    It is a Python object, and cannot enter an `@njit` function.

    >>> evaluator = Evaluator(Instance(parts=[[2], [5]], due=[9, 5]), evaluations=3)
    >>> evaluator([[0, 1]]).tolist()
    [[9, 2]]
    >>> evaluator.sweep([0], 1).tolist()
    [[12, 0], [9, 2]]
    >>> evaluator.evaluations, evaluator.exhausted, evaluator.best.tolist()
    (3, True, [[0, 1], [1, 0]])
    """

    def __init__(
        self, shop: Instance, evaluations: int | None = None, *, cpu_seconds: float | None = None
    ) -> None:
        check_shop(shop)
        self._budget = Budget.given(None, cpu_seconds, evaluations) or Budget()
        self._shop, self._n = shop, shop.n
        problem = Problem(shop)
        self._state = problem.tables, problem.sweep, new_inputs(np.maximum(-problem.due, 0))
        self._skips = shop.skips_matter  # the kernels do not know that rule, and only check the jobs
        self._lock = threading.Lock()  # the kernels share one workspace, and release the GIL
        self._jobs = np.zeros(shop.n, np.int64)
        # The front starts with a point that any sequence dominates.
        self._points, self._best = np.full((1, 2), WORST), np.zeros((1, shop.n), np.int64)
        # Numba's dispatch on these nested types would cost more than a sweep, so it is done once.
        empty_batch = *self._state, self._points, self._jobs, self._points[:0]
        score_batch(*empty_batch)
        types = tuple(map(numba.typeof, empty_batch))
        self._batch, self._sweep = score_batch.compile(types), score_sweep.compile(types)
        self._count, self._spent = 0, False
        self._grace = math.inf  # how far a batch may pass the budget
        self._timed = self._budget.cpu_seconds < math.inf
        self._deadline = time.thread_time() + self._budget.cpu_seconds

    @property
    def shop(self) -> Instance:
        return self._shop

    @property
    def evaluations(self) -> int:
        """Candidates scored so far: one for each sequence of a batch and each position of a sweep."""
        return self._count

    @property
    def exhausted(self) -> bool:
        """Whether the budget is spent. Only a call that scores changes it."""
        return self._spent

    @property
    def best(self) -> NDArray[np.int64]:
        """(k, n): the non-dominated ones of all whole sequences scored so far, by rising flowtime."""
        if self._points[0, 0] == WORST:
            return self._best[:0].copy()
        return self._best.copy()

    def __call__(self, sequences: ArrayLike) -> NDArray[Any]:
        """Flowtime and tardiness, (k, 2), of k whole sequences, (k, n). Jobs count from 0."""
        given = _whole("sequences", sequences)
        if given.shape == (0,):
            given = given.reshape(0, self._n)
        if given.ndim != 2 or given.shape[1] != self._n:
            hint = "; put a single sequence in a list" if given.shape == (self._n,) else ""
            raise ValueError(f"sequences has shape {given.shape}; it must be (k, {self._n}){hint}")
        objectives = np.empty((len(given), 2), np.int64)
        with self._lock:
            if self._spent:
                raise self._refusal()
            left = 0 if self._out_of_time() else self._budget.evaluations - self._count
            too_large = len(given) > left + self._grace
            if too_large:
                given, objectives = given[:left], objectives[:left]
            newcomers = self._batch(*self._state, self._points, given.reshape(-1), objectives)
            if newcomers == REFUSED:
                row = int(np.argmax((np.sort(given) != np.arange(self._n)).any(axis=1)))
                check_sequence(given[row], self._n, f"sequences[{row}]")
            if self._skips:
                objectives, newcomers = total_ticks(self._shop, given), len(given)
            if newcomers:
                self._remember(objectives, lambda rows: given[rows])
            scores = self._charge(objectives)
            if too_large:
                raise self._refusal()
            return scores

    def sweep(self, partial: ArrayLike, job: int) -> NDArray[Any]:
        """Flowtime and tardiness, (len(partial) + 1, 2), with `job` inserted at each position of `partial`.

        `partial` may lack other jobs too; they add nothing to the objectives.
        """
        with self._lock:
            if self._spent:
                raise self._refusal()
            length = self._copy(partial, job)
            objectives = np.empty((length + 1, 2), np.int64)
            newcomers = self._sweep(*self._state, self._points, self._jobs, objectives)
            if newcomers == REFUSED:
                raise self._fault(partial, job)
            if self._skips:
                objectives = total_ticks(self._shop, self._inserted(np.arange(length + 1), length))
                newcomers = len(objectives) if length + 1 == self._n else 0  # only whole sequences
            if newcomers:
                self._remember(objectives, lambda rows: self._inserted(rows, length))
            return self._charge(objectives)

    def _hold_to_budget(self) -> float:
        """For a contest: cut a batch at the budget if it would go far beyond. Returns the most allowed."""
        self._grace = GRACE if self._timed else max(GRACE, self._budget.evaluations / 10)
        return self._budget.evaluations + self._grace

    def _out_of_time(self) -> bool:
        return self._timed and time.thread_time() >= self._deadline

    def _copy(self, partial: Any, job: Any) -> int:
        """Put the jobs of a sweep where the kernel reads them, and return the length of `partial`."""
        try:  # lists and arrays take a short cut, which saves a quarter to a half of a sweep's time
            if type(job) is not bool:
                if type(partial) is list or type(partial) is tuple:
                    _packer(len(partial))(self._jobs, 0, *partial, job)
                    return len(partial)
                if type(partial) is np.ndarray and partial.dtype.kind == "i" and partial.ndim == 1:
                    _packer(0)(self._jobs, 8 * len(partial), job)
                    self._jobs[: len(partial)] = partial
                    return len(partial)
        except (struct.error, TypeError, OverflowError):
            pass
        jobs = _whole("partial", partial)
        if jobs.ndim != 1 or len(jobs) >= self._n:
            raise ValueError(f"partial has shape {jobs.shape}; it must list at most {self._n - 1} jobs")
        self._jobs[: len(jobs)], self._jobs[len(jobs)] = jobs, whole_number("job", job, 0, self._n - 1)
        return len(jobs)

    def _fault(self, partial: Any, job: Any) -> ValueError:
        """Why the kernel refused this sweep."""
        job, jobs = whole_number("job", job, 0, self._n - 1), _whole("partial", partial)
        refuse_first("partial", jobs, (jobs < 0) | (jobs >= self._n), f"a job from 0 to {self._n - 1}")
        if job in jobs:
            return ValueError(f"job {job} is in partial already; take it out first")
        return ValueError(f"partial repeats job {np.bincount(jobs).argmax()}")

    def _inserted(self, positions: NDArray[np.int64], length: int) -> NDArray[np.int64]:
        """The sequences of the last sweep that have its job at these positions."""
        places, at = np.arange(length + 1), positions[:, None]
        return self._jobs[np.where(places == at, length, places - (places > at))]

    def _remember(self, objectives: NDArray[np.int64], sequences_of: Any) -> None:
        """Merge new points into the front. `sequences_of(rows)` builds the sequences of those that stay."""
        old = len(self._points)
        points = np.concatenate([self._points, objectives])
        kept = efficient(points)
        is_new = kept >= old
        best = self._best.take(kept, axis=0, mode="clip")  # the new rows are filled in next
        best[is_new] = sequences_of(kept[is_new] - old)
        self._points, self._best = points[kept], best

    def _charge(self, ticks: NDArray[np.int64]) -> NDArray[Any]:
        """Count these points against the budget, and return them in the shop's unit of time."""
        self._count += len(ticks)
        self._spent = self._count >= self._budget.evaluations or self._out_of_time()
        return ticks if self._shop.scale == 1 else ticks / self._shop.scale

    def _refusal(self) -> BudgetSpent:
        return BudgetSpent(
            f"the budget is spent after {self._count:,} evaluations; stop once `exhausted` is set"
        )

    def __copy__(self) -> "Evaluator":
        return self

    def __deepcopy__(self, memo: Any) -> "Evaluator":
        """Libraries copy a problem with all that it holds, and the copy must draw on the same budget."""
        return self

    def __reduce__(self) -> Any:
        raise TypeError("an Evaluator cannot count in another process; send its shop, and make one there")

    def __repr__(self) -> str:
        state = ", exhausted" if self._spent else ""
        return f"Evaluator({self._shop!r}, {self._count:,} evaluations{state})"


@cache
def _packer(length: int) -> Any:
    """Writes `length` + 1 integers into a buffer, several times as fast as NumPy reads a list."""
    return struct.Struct(f"{length + 1}q").pack_into


def _whole(name: str, values: ArrayLike) -> NDArray[np.int64]:
    array = as_numbers(name, values)
    if array.dtype.kind != "i":
        refuse_first(name, array, ~(np.abs(array) < 2**62) | (array != np.floor(array)), "a job's number")
    return np.require(array, np.int64, ["C", "A", "W", "E"])
