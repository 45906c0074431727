"""How good a front is beside others: the paper's d_av, H* and share, and two measures from moocore.

All fronts are (k, 2) arrays of flowtime and tardiness. Lower is better for every measure but the share.
"""

import warnings
from collections.abc import Iterable
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = [
    "attainment",
    "average_distance",
    "efficient",
    "epsilon",
    "hypervolume",
    "hypervolume_gap",
    "igd_plus",
    "merge",
    "ranges",
    "reference_point",
    "share",
]

Scaling: TypeAlias = Literal["reference", "compared", "values"]


def as_points(name: str, values: Any) -> NDArray[Any]:
    """`values` as a (k, 2) array of finite numbers, or an error that calls them `name`."""
    points = np.asarray(values)
    if points.ndim != 2 or points.shape[1] != 2 or points.dtype.kind not in "iuf" or not len(points):
        raise ValueError(f"{name} must be one or more pairs of numbers: flowtime and tardiness")
    if not np.isfinite(points).all():
        raise ValueError(f"{name} holds a value that is not finite")
    return points.astype(np.float64 if points.dtype.kind == "f" else np.int64)


def efficient(objectives: NDArray[Any]) -> NDArray[np.int64]:
    """Indices of the distinct non-dominated points, by rising flowtime. Of equal points the first stays."""
    order = np.lexsort((objectives[:, 1], objectives[:, 0]))
    tardiness = objectives[order, 1]
    keep = np.ones(len(order), bool)
    keep[1:] = tardiness[1:] < np.minimum.accumulate(tardiness)[:-1]
    return order[keep]


def merge(fronts: Iterable[ArrayLike]) -> NDArray[Any]:
    """The non-dominated points of several fronts: the paper's D over runs, and its Ref over algorithms."""
    points = _together(fronts)
    return points[efficient(points)]


def ranges(fronts: Iterable[ArrayLike], scaling: Scaling = "reference") -> NDArray[np.float64]:
    """The Δ by which distances are divided, for each objective.

    "reference" is the paper's: the range of the reference set. That is zero for a single point, and
    then the range of all compared points, "compared", stands in; if they are all equal too, 1.
    "values" is the largest value in the reference set, which makes distances relative errors.
    """
    points = _together(fronts)
    reference = points[efficient(points)]
    choices = {
        "reference": np.ptp(reference, axis=0),
        "compared": np.ptp(points, axis=0),
        "values": np.abs(reference).max(axis=0),
    }
    if scaling not in choices:
        raise ValueError(f"scaling must be one of {', '.join(choices)}, not {scaling!r}")
    fallback = np.where(choices["compared"] > 0, choices["compared"], 1)
    return np.where(choices[scaling] > 0, choices[scaling], fallback).astype(np.float64)


def reference_point(fronts: Iterable[ArrayLike], margin: float = 0.1) -> NDArray[np.float64]:
    """The corner of the hypervolume: the worst values, plus `margin` times their range (or times 1)."""
    if not margin > 0:
        raise ValueError(f"margin must be positive, not {margin!r}")
    points = _together(fronts)
    return points.max(axis=0) + margin * ranges([points], "compared")


def average_distance(front: ArrayLike, reference: ArrayLike, delta: ArrayLike | None = None) -> float:
    """d_av, in percent: how far each reference point is from its nearest point of `front`. O(k r).

    `delta` defaults to `ranges` of the two.

    >>> average_distance([[2, 10], [10, 0]], [[0, 10], [10, 0]])
    10.0
    """
    found, best = _scaled(front, reference, delta)
    return float(100 * (found[None] - best[:, None]).max(axis=2).min(axis=1).mean())


def hypervolume(front: ArrayLike, corner: ArrayLike) -> float:
    """The area that `front` dominates, up to `corner`."""
    import moocore

    return float(moocore.hypervolume(as_points("front", front), ref=as_points("corner", [corner])[0]))


def hypervolume_gap(front: ArrayLike, reference: ArrayLike, corner: ArrayLike | None = None) -> float:
    """H*: the percentage of the reference set's hypervolume that `front` lacks.

    Gaps compare only under one `corner`: give `reference_point` of all the fronts, or score with
    `afs.benchmark`. Without one it is that of these two, with a warning if `front` has moved it.
    """
    if corner is None:
        corner = reference_point([merge([as_points("front", front)]), as_points("reference", reference)])
        if not np.array_equal(corner, reference_point([reference])):
            warnings.warn(
                "hypervolume_gap took its corner from the front that it scores, so a worse front may get a "
                "better gap; give every front the same corner, such as reference_point(all_fronts)",
                stacklevel=2,
            )
    whole = hypervolume(reference, corner)
    if not whole:
        raise ValueError(f"no reference point lies below the corner {np.asarray(corner).tolist()}")
    return 100 * (whole - hypervolume(front, corner)) / whole


def share(front: ArrayLike, reference: ArrayLike) -> float:
    """The percentage of the reference points that `front` holds."""
    found = set(map(tuple, as_points("front", front).tolist()))
    held = [tuple(point) in found for point in as_points("reference", reference).tolist()]
    return 100 * float(np.mean(held))


def igd_plus(front: ArrayLike, reference: ArrayLike, delta: ArrayLike | None = None) -> float:
    """IGD+, in percent of `delta`."""
    import moocore

    return 100 * float(moocore.igd_plus(*_scaled(front, reference, delta)))


def epsilon(front: ArrayLike, reference: ArrayLike, delta: ArrayLike | None = None) -> float:
    """Additive epsilon, in percent of `delta`: the worst of the distances that d_av averages."""
    import moocore

    return 100 * float(moocore.epsilon_additive(*_scaled(front, reference, delta)))


def attainment(fronts: Iterable[ArrayLike], percent: float = 50) -> NDArray[np.float64]:
    """The attainment surface: what at least `percent` of the runs reached or beat."""
    import moocore

    if not 0 <= percent <= 100:
        raise ValueError(f"percent must be from 0 to 100, not {percent!r}")
    runs = [as_points("each front", front) for front in fronts]
    sets = np.repeat(np.arange(1, len(runs) + 1), [len(run) for run in runs])
    return np.asarray(moocore.eaf(_together(runs).astype(np.float64), sets, percentiles=[percent])[:, :2])


def _together(fronts: Iterable[ArrayLike]) -> NDArray[Any]:
    listed = [as_points("each front", front) for front in fronts]
    if not listed:
        raise ValueError("fronts is empty; give at least one")
    return np.vstack(listed)


def _scaled(
    front: ArrayLike, reference: ArrayLike, delta: ArrayLike | None
) -> tuple[NDArray[Any], NDArray[Any]]:
    found, best = as_points("front", front), as_points("reference", reference)
    unit = ranges([found, best]) if delta is None else as_points("delta", [delta])[0]
    if (unit <= 0).any():
        raise ValueError(f"delta must be positive, not {unit.tolist()}")
    origin = best.min(axis=0)
    return (found - origin) / unit, (best - origin) / unit
