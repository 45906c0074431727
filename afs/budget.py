"""How much a run may spend, and how far it may go before the next look at the clock."""

import math
import numbers
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from afs.instance import whole_number

STRIDE_SECONDS = 0.04  # between looks at the clock and at Ctrl-C


@dataclass(frozen=True)
class Budget:
    """The limits of a run. One that is not given is out of reach."""

    seconds: float = math.inf
    cpu_seconds: float = math.inf
    evaluations: int = 2**62

    @classmethod
    def given(cls, seconds: Any, cpu_seconds: Any, evaluations: Any) -> "Budget | None":
        """The limits that are not None, checked. With several, the first one reached ends the run."""
        limits: dict[str, Any] = {}
        for name, value in (("seconds", seconds), ("cpu_seconds", cpu_seconds)):
            if value is None:
                continue
            is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
            if not is_number or not 0 < float(value) < math.inf:
                raise ValueError(f"{name} must be a positive, finite number, not {value!r}")
            limits[name] = float(value)
        if evaluations is not None:
            limits["evaluations"] = min(whole_number("evaluations", evaluations, 1), cls.evaluations)
        return cls(**limits) if limits else None

    def times(self, factor: int) -> "Budget":
        return Budget(self.seconds * factor, self.cpu_seconds * factor, min(self.evaluations * factor, 2**62))


class Clock:
    """Wall and CPU time since its creation, and the pace of the run."""

    def __init__(self, workers: int) -> None:
        # Other threads may be running other solves, whose time is not ours.
        self._cpu_time = time.thread_time if workers == 1 else time.process_time
        self._tick = _tick_of(self._cpu_time)
        self._wall_start, self._cpu_start = time.perf_counter(), self._cpu_time()
        self._counted = 0.0  # CPU seconds, which never fall
        self._stride, self._last_look = 64, 0.0  # evaluations between two looks, and the time of the last

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._wall_start

    @property
    def cpu_seconds(self) -> float:
        """Windows' CPU clock ticks every 16 ms. While it agrees with the wall clock, the finer one counts."""
        cpu, wall = self._cpu_time() - self._cpu_start, self.seconds
        self._counted = max(self._counted, wall if abs(wall - cpu) <= self._tick else cpu)
        return self._counted

    def leave_out(self, other: "Clock") -> None:
        """Do not count the time that `other` has run."""
        self._wall_start += other.seconds
        self._cpu_start += self._cpu_time() - other._cpu_start

    def spent(self, budget: Budget, evaluations: int) -> float:
        """The share of the budget that is used up."""
        if evaluations >= budget.evaluations:
            return 1.0
        by_count = min(evaluations / budget.evaluations, math.nextafter(1, 0))
        return max(by_count, self.seconds / budget.seconds, self.cpu_seconds / budget.cpu_seconds)

    def next_stop(self, budget: Budget, evaluations: int) -> int:
        """The count of evaluations at which to look again, judged by how long the last stride took."""
        left = min(budget.seconds - self.seconds, budget.cpu_seconds - self.cpu_seconds)
        aim = min(STRIDE_SECONDS, max(left / 2, 1e-4))
        took = self.seconds - self._last_look
        self._last_look = self.seconds
        growth = min(4.0, aim / max(took, 1e-6))
        self._stride = int(self._stride * growth) + 1
        return min(budget.evaluations, evaluations + self._stride)


@cache
def _tick_of(clock: Callable[[], float]) -> float:
    """The step of a clock, as measured: Windows claims 100 ns."""
    first = clock()
    for _ in range(10**7):
        step = clock() - first
        if step:
            return step
    return 0.0
