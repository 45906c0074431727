"""What a sequence means in time: its two objectives, and the start and end of everything."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afs.instance import Instance, check_sequence, check_shop
from afs.ticks import from_ticks

if TYPE_CHECKING:
    import pandas as pd


class Objectives(NamedTuple):
    flowtime: float
    tardiness: float


@dataclass(frozen=True, eq=False)
class Schedule:
    """The timed schedule of one sequence, in the user's unit.

    `setup_start`, `start` and `end` have a row for each position in the sequence and a column for each
    of `machines`. A setup ends at `start`. `completion` and `job_tardiness` are by position too.
    Where a job skips a machine, `visits` is False and its three times there are equal.
    """

    shop: Instance
    sequence: NDArray[np.int64]
    setup_start: NDArray[Any]
    start: NDArray[Any]
    end: NDArray[Any]
    job_tardiness: NDArray[Any]
    flowtime: float
    tardiness: float

    @property
    def machines(self) -> tuple[str, ...]:
        return (*self.shop.machines, "transport", "assembly")

    @property
    def completion(self) -> NDArray[Any]:
        return self.end[:, -1]

    @property
    def visits(self) -> NDArray[np.bool_]:
        return np.pad(~self.shop.skips[self.sequence], ((0, 0), (0, 2)), constant_values=True)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each job on each machine. Positions count from 1."""
        import pandas as pd

        width = len(self.machines)
        return pd.DataFrame(
            {
                "position": np.repeat(np.arange(1, self.shop.n + 1), width),
                "job": [self.shop.jobs[job] for job in np.repeat(self.sequence, width)],
                "machine": self.machines * self.shop.n,
                "setup_start": self.setup_start.ravel(),
                "setup_end": self.start.ravel(),
                "start": self.start.ravel(),
                "end": self.end.ravel(),
            }
        )

    def __repr__(self) -> str:
        return f"Schedule({self.shop.n} jobs, flowtime {self.flowtime}, tardiness {self.tardiness})"


def schedule(shop: Instance, sequence: ArrayLike) -> Schedule:
    """Time every setup and operation of `sequence`, in O(n m).

    A setup for transport or assembly starts only once the job has arrived, as in the paper's equations.
    """
    check_shop(shop)
    order = check_sequence(sequence, shop.n).astype(np.int64)
    setup, work, end, late = (array[0] for array in _timed(shop, order[None]))
    flowtime, tardiness = from_ticks([end[:, -1].sum(), late.sum()], shop.scale).tolist()
    timed = (from_ticks(times, shop.scale) for times in (end - work - setup, end - work, end, late))
    setup_start, start, finish, job_tardiness = timed
    return Schedule(shop, order, setup_start, start, finish, job_tardiness, flowtime, tardiness)


def score(shop: Instance, sequences: ArrayLike) -> NDArray[Any]:
    """(k, 2) flowtime and tardiness of (k, length) whole or partial sequences, which are not checked."""
    return from_ticks(total_ticks(shop, np.asarray(sequences)), shop.scale)


def total_ticks(shop: Instance, sequences: NDArray[Any]) -> NDArray[np.int64]:
    totals = np.empty((len(sequences), 2), np.int64)
    step = max(1, 2**16 // (shop.n * (shop.m + 2)))  # batches that stay in the cache
    for first in range(0, len(sequences), step):
        *_, end, late = _timed(shop, sequences[first : first + step].astype(np.int64))
        totals[first : first + step] = np.column_stack([end[..., -1].sum(axis=1), late.sum(axis=1)])
    return totals


def _timed(shop: Instance, orders: NDArray[np.int64]) -> tuple[NDArray[np.int64], ...]:
    """Ticks of setup, of work and at the end, by sequence, position and machine; and each job's tardiness."""
    ticks, m = shop._ticks, shop.m
    previous = np.column_stack([np.full(len(orders), shop.n), orders])
    before, visits = previous[:, :-1], ~shop.skips[orders]
    # Each part machine is set up from its last visitor, whose place in `previous` is a running maximum.
    places = np.zeros(visits.shape, np.intp)
    places[:, 1:] = visits[:, :-1] * np.arange(1, orders.shape[1])[:, None]
    visitor = np.take_along_axis(previous[..., None], np.maximum.accumulate(places, axis=1), axis=1)
    work = np.column_stack([ticks.parts, ticks.transport, ticks.assembly])[orders].astype(np.int64)
    setup = np.empty_like(work)
    setup[..., :m] = ticks.part_setups[np.arange(m), visitor, orders[..., None]] * visits
    setup[..., m] = ticks.transport_setups[before, orders]
    setup[..., m + 1] = ticks.assembly_setups[before, orders]
    end = np.cumsum(setup + work, axis=1)
    arrival = (end[..., :m] * visits).max(axis=2)
    for stage in (m, m + 1):
        # The machine's running total is delayed by the longest wait for any job so far.
        busy_before = end[..., stage] - setup[..., stage] - work[..., stage]
        end[..., stage] += np.maximum.accumulate(arrival - busy_before, axis=1)
        arrival = end[..., stage]
    return setup, work, end, np.where(ticks.has_due[orders], np.maximum(arrival - ticks.due[orders], 0), 0)


def evaluate(shop: Instance, sequence: ArrayLike) -> Objectives:
    """Total flowtime and total tardiness of `sequence`, a permutation of the jobs 0..n-1.

    >>> evaluate(Instance(parts=[[2, 3], [4, 1]], assembly=[2, 2], due=[4, 9]), [0, 1])
    Objectives(flowtime=13, tardiness=1)
    """
    timed = schedule(shop, sequence)
    return Objectives(timed.flowtime, timed.tardiness)
