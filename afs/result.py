"""What `solve` returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from afs.instance import Instance
from afs.timetable import Schedule, schedule

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Result:
    """A front of job orders, and how it was found.

    Attributes:
        objectives: (k, 2) flowtime and tardiness: distinct, non-dominated, by rising flowtime.
        sequences: (k, n) the job order of each point.
        parameters: the algorithm's parameters, defaults included. An operator's function is there itself.
        evaluations: candidates scored. As a budget with the same seed, it replays this run.
        iterations: generations for the two NSGAs.
        seconds, cpu_seconds: time spent, without compilation.
        interrupted: the run was stopped by Ctrl-C or by its `watch` function.
        proven: the front is known to be the whole Pareto front.
    """

    shop: Instance
    algorithm: str
    parameters: dict[str, Any]
    seed: int
    objectives: NDArray[Any]
    sequences: NDArray[np.int64]
    evaluations: int
    iterations: int
    seconds: float
    cpu_seconds: float
    interrupted: bool = False
    proven: bool = False

    @property
    def knee(self) -> int:
        """Index of the best compromise: the point farthest below the line between the front's ends.

        Where no point lies below that line, it is the end with the least tardiness.
        """
        points = self.objectives.astype(np.float64)
        span = np.ptp(points, axis=0)
        scaled = (points - points.min(axis=0)) / np.where(span > 0, span, 1)
        height = scaled.sum(axis=1)  # 1 on that line, and less below it
        return int(np.flatnonzero(height == height.min())[-1])

    def schedule(self, point: int | None = None) -> Schedule:
        """The timed schedule of one point of the front, by default the knee."""
        return schedule(self.shop, self.sequences[self.knee if point is None else point])

    def to_frame(self) -> "pd.DataFrame":
        """One row for each point, with its sequence as job names."""
        import pandas as pd

        return pd.DataFrame(
            {
                "flowtime": self.objectives[:, 0],
                "tardiness": self.objectives[:, 1],
                "knee": np.arange(len(self.objectives)) == self.knee,
                "sequence": [[self.shop.jobs[job] for job in order] for order in self.sequences],
            }
        ).rename_axis("point")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the front and mark its knee."""
        from afs.plots import plot_result  # here, so that solving needs no matplotlib

        return plot_result(self, ax=ax)

    def __repr__(self) -> str:
        (least_flowtime, most_tardiness), (most_flowtime, least_tardiness) = self.objectives[[0, -1]]
        return (
            f"Result({self.algorithm}: {len(self.objectives)} points, "
            f"flowtime {least_flowtime} to {most_flowtime}, tardiness {least_tardiness} to {most_tardiness}, "
            f"{self.evaluations:,} evaluations in {self.seconds:.2f} s)"
        )

    def _repr_html_(self) -> str:
        from afs.display import result_html

        return result_html(self)
