"""The scales at which the study can be run."""

from dataclasses import dataclass, replace
from typing import Any

from afs.generator import SIZES, instance_names
from afs.instance import whole_number
from afs.study.designs import checked_sizes
from afs.study.running.runs import Effort

NOMINAL_EVALUATIONS = 100  # for each job and millisecond of Effort.cpu_ms, where the clock is not used


@dataclass(frozen=True)
class Scale:
    sizes: tuple[tuple[int, int], ...]  # jobs and part machines
    per_size: int  # instances
    runs: int  # of each algorithm on each instance
    effort: Effort
    clock: bool = True  # False turns CPU time into evaluations, so that every result repeats

    def instances(self, group: str = "benchmark", per_size: int | None = None) -> list[str]:
        """The names of its instances in the set `group`."""
        return instance_names(group, self.sizes, self.per_size if per_size is None else per_size)

    def timed(self, cpu_ms: float) -> Effort:
        """`cpu_ms` of CPU time for each job and part machine."""
        effort = Effort(cpu_ms=cpu_ms)
        return effort if self.clock else Effort(NOMINAL_EVALUATIONS * cpu_ms)

    def changed(
        self,
        sizes: Any = None,
        per_size: int | None = None,
        runs: int | None = None,
        evaluations_per_job: float | None = None,
    ) -> "Scale":
        """This scale with the values that are not None."""
        return replace(
            self,
            sizes=self.sizes if sizes is None else tuple(checked_sizes(sizes)),
            per_size=self.per_size if per_size is None else whole_number("per_size", per_size, 1),
            runs=self.runs if runs is None else whole_number("runs", runs, 1),
            effort=self.effort if evaluations_per_job is None else Effort(evaluations_per_job),
        )


PROFILES = {
    "smoke": Scale(((10, 2), (14, 3), (20, 2), (30, 5)), 2, 2, Effort(500), clock=False),
    "quick": Scale(SIZES, 2, 3, Effort(10_000)),
    "full": Scale(SIZES, 10, 10, Effort(100_000)),
    "paper": Scale(SIZES, 10, 10, Effort(cpu_ms=110)),
}
