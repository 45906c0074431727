"""The benchmark's fixed scales, best-known fronts and our own scores, from the CSV files in this folder."""

import csv
import hashlib
from dataclasses import dataclass
from functools import cache
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afs import measures
from afs.generator import instance_names, size_of
from afs.ticks import frozen
from afs.wording import suggestion

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
FOLDER = Path(__file__).parent
# Each set is a contest of its own: "second" has the report's shops, and "benchmark" the first reading's.
SETS = {group: tuple(instance_names(group)) for group in ("second", "benchmark")}
INSTANCES = SETS["benchmark"]
MEASURES = ("h_star", "d_av", "volume")
RIVALS_EVALUATIONS_PER_JOB = 100_000


@dataclass(frozen=True, eq=False)
class Reference:
    """An instance's best-known front, and its scales, which never change. All measures are in percent.

    `corner` bounds the hypervolume, and `delta`, or Δ, is the unit of distance in each objective.
    """

    instance: str
    corner: NDArray[np.int64]
    delta: NDArray[np.int64]
    front: NDArray[np.int64]

    def h_star(self, front: ArrayLike) -> float:
        """How much of the best-known front's hypervolume `front` lacks. Negative if it has more."""
        return measures.hypervolume_gap(measures.merge([front]), self.front, self.corner)

    def d_av(self, front: ArrayLike) -> float:
        """The mean distance from the best-known points, in units of Δ. Those that it beats count negative."""
        return measures.average_distance(measures.merge([front]), self.front, self.delta)

    def volume(self, front: ArrayLike) -> float:
        """The hypervolume over Δ × Δ. Higher is better, and no new best-known front changes it."""
        return 100 * measures.hypervolume(measures.merge([front]), self.corner) / float(self.delta.prod())


def set_of(instance: str) -> str:
    for group, names in SETS.items():
        if instance in names:
            return group
    extent = " and ".join(f"from {names[0]} to {names[-1]}" for names in SETS.values())
    hint = suggestion(str(instance), chain(*SETS.values()), f"they run {extent}")
    raise ValueError(f"{instance!r} is not one of the open benchmark's instances{hint}")


def path_for(group: str, table: str) -> Path:
    if group not in SETS:
        raise ValueError(f"the open benchmark has the sets {' and '.join(map(repr, SETS))}, not {group!r}")
    return FOLDER / (f"{table}.csv" if group == "benchmark" else f"{group}_{table}.csv")


@cache
def reference(instance: str) -> Reference:
    """The reference of an instance of either set, such as "second-30x5-01" or "benchmark-30x5-01"."""
    scales, best = (_rows(path_for(set_of(instance), name))[instance] for name in ("scales", "best_known"))
    corner = np.array([scales["corner_flowtime"], scales["corner_tardiness"]], np.int64)
    delta = np.array([scales["delta_flowtime"], scales["delta_tardiness"]], np.int64)
    front = np.column_stack([best["flowtimes"].split(), best["tardinesses"].split()]).astype(np.int64)
    return Reference(instance, frozen(corner), frozen(delta), frozen(front))


def edition(group: str = "benchmark") -> str:
    """Names a set's best-known fronts. Values of H* and d_av compare only within one edition."""
    return hashlib.sha256(path_for(group, "best_known").read_text("ascii").encode()).hexdigest()[:8]


def score(results: "pd.DataFrame") -> "pd.DataFrame":
    """Each row of `results`, such as those of `Study.run`, with the measures in place of its `front`."""
    for column in ("instance", "front"):
        if column not in results:
            raise ValueError(f"results has no column {column!r}")
    runs = list(zip(map(reference, results["instance"]), results["front"], strict=True))
    sizes = [size_of(instance) for instance in results["instance"]]
    values = {name: [getattr(best, name)(front) for best, front in runs] for name in MEASURES}
    return results.drop(columns="front").assign(n=[n for n, _ in sizes], m=[m for _, m in sizes], **values)


def rivals(group: str = "benchmark") -> "pd.DataFrame":
    """The mean scores of our algorithms' stored runs on a set, with a row for each instance and algorithm."""
    import pandas as pd

    stored = pd.read_csv(path_for(group, "rivals")).drop(columns="format")
    n, m = zip(*map(size_of, stored["instance"]), strict=True)
    return stored.assign(n=n, m=m)


@cache
def _rows(path: Path) -> dict[str, dict[str, Any]]:
    """The rows of that file, by instance."""
    return {row["instance"]: row for row in csv.DictReader(path.read_text("ascii").splitlines())}
