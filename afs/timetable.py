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
    ticks, m = shop._ticks, shop.m
    before = np.concatenate([[shop.n], order[:-1]])
    work = np.column_stack([ticks.parts, ticks.transport, ticks.assembly])[order].astype(np.int64)
    setup = np.column_stack(
        [
            ticks.part_setups[:, before, order].T,
            ticks.transport_setups[before, order],
            ticks.assembly_setups[before, order],
        ]
    )
    end = np.cumsum(setup + work, axis=0)
    arrival = end[:, :m].max(axis=1)
    for stage in (m, m + 1):
        # The machine's running total is delayed by the longest wait for any job so far.
        busy_before = end[:, stage] - setup[:, stage] - work[:, stage]
        end[:, stage] += np.maximum.accumulate(arrival - busy_before)
        arrival = end[:, stage]
    late = np.where(ticks.has_due[order], np.maximum(arrival - ticks.due[order], 0), 0)
    flowtime, tardiness = from_ticks([arrival.sum(), late.sum()], shop.scale).tolist()
    timed = (from_ticks(times, shop.scale) for times in (end - work - setup, end - work, end, late))
    setup_start, start, finish, job_tardiness = timed
    return Schedule(shop, order, setup_start, start, finish, job_tardiness, flowtime, tardiness)


def evaluate(shop: Instance, sequence: ArrayLike) -> Objectives:
    """Total flowtime and total tardiness of `sequence`, a permutation of the jobs 0..n-1.

    >>> evaluate(Instance(parts=[[2, 3], [4, 1]], assembly=[2, 2], due=[4, 9]), [0, 1])
    Objectives(flowtime=13, tardiness=1)
    """
    timed = schedule(shop, sequence)
    return Objectives(timed.flowtime, timed.tardiness)
