"""Turn a user's times into whole numbers, so that all later arithmetic is exact.

A tick is 1 / scale of the user's unit: with the times 1.5 and 2.25, they are 150 and 225 at scale 100.
"""

import warnings
from collections.abc import Collection, Iterator
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

MAX_DECIMALS = 9
# Leaves room for GRASP's weighted sums of both objectives in 64 bits.
MAX_TOTAL = 2**58
# Seconds in a minute, an hour and a day, then with two decimal places.
CLOCK_SCALES = (60, 3_600, 86_400, 360_000, 8_640_000)


def as_numbers(name: str, values: ArrayLike) -> NDArray[Any]:
    """View `values` as an array of integers or floats, without copying one that already is."""
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O" and not any(isinstance(value, str) for value in array.flat):
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be an array of numbers with rows of equal length") from None
    if array.dtype.kind not in "iuf":
        raise ValueError(f"{name} must hold numbers, not values of type {array.dtype}")
    return array


def check_times(name: str, times: NDArray[Any]) -> None:
    """Refuse NaN, infinite and negative entries, naming the first."""
    if not (times.min() >= 0 and np.isfinite(times.max())):
        refuse_first(name, times, ~(np.isfinite(times) & (times >= 0)), "a finite time that is not negative")


def refuse_first(name: str, values: NDArray[Any], wrong: NDArray[np.bool_], expected: str) -> None:
    """Raise for the first entry marked `wrong`, if there is one."""
    if wrong.any():
        place = np.unravel_index(int(np.argmax(wrong)), wrong.shape)
        shown = "NaN" if np.isnan(values[place]) else values[place]
        raise ValueError(f"{name}[{', '.join(map(str, place))}] is {shown}; it must be {expected}")


def choose_scale(times: dict[str, NDArray[Any]], clock_fractions: bool) -> tuple[int, NDArray[np.bool_]]:
    """The best scale at which a shop's totals fit 64 bits, and the due dates that must stay out of its ticks.

    Those are placeholders such as 1e12: no job can miss them, and they would take the room of the decimals.
    """
    n, scales = len(times["due"]), _scales(times.values(), clock_fractions)
    largest = {label: _reach(array) for label, array in times.items()}
    horizon = n * sum(size for label, size in largest.items() if label != "due")  # no job ends later
    far = times["due"] > np.float64(2 * horizon)  # twice, since rounding may lengthen the jobs
    near = times | {"due": times["due"][~far]}

    def best_scale(due: float) -> int:
        return next((scale for scale in scales if n * (due + horizon) * scale < MAX_TOTAL), 0)

    def rounded_size(scale: int) -> float:
        return np.inf if scale == scales[0] else _rounded_size(near.values(), scale)

    with_far = best_scale(largest["due"])
    if with_far and rounded_size(with_far) == np.inf:  # they stay, as the keys of stored runs depend on it
        return with_far, np.zeros(n, bool)
    largest["due"] = _reach(near["due"])
    scale, label = best_scale(largest["due"]), max(largest, key=lambda label: largest[label])
    cause = f"{label} reaches {largest[label]:g}, too large for exact totals over {n} jobs"
    if not scale or (size := rounded_size(scale)) < 10**5:  # fewer than six digits would stay
        raise ValueError(f"{cause}; use smaller numbers or fewer decimals")
    if size < np.inf:
        warnings.warn(f"{cause}, so times are rounded to multiples of {1 / scale:g}", stacklevel=3)
    return scale, far & (scale != with_far)


@np.errstate(over="ignore")  # a placeholder may be the largest float
def _scales(times: Collection[NDArray[Any]], clock_fractions: bool) -> list[int]:
    """The scales that would do, the best first. There are several only if decimals must round the times."""
    needed = [_decimals_needed(array) for array in times]
    least = max(places or 0 for places in needed)
    if None not in needed:
        return [10**least]
    decimal = [10**places for places in range(MAX_DECIMALS, least - 1, -1)]
    for scale in CLOCK_SCALES if clock_fractions else ():
        if all(_are_whole(array, scale) for array in times):
            return [scale, *decimal]
    return decimal


def _rounded_size(times: Collection[NDArray[Any]], scale: int) -> float:
    """The median ticks of the times that lose one of nine decimals, in the worst table; inf if none do."""
    size = np.inf
    for matrix in chain.from_iterable(map(matrices, times)):
        scaled = np.abs(matrix.astype(np.float64).round(MAX_DECIMALS)) * scale
        changed = scaled[np.abs(scaled - np.rint(scaled)) > 1e-13 * scaled]
        if len(changed):
            size = min(size, float(np.median(changed)))
    return size


def _reach(times: NDArray[Any]) -> float:
    return max(float(times.max(initial=0)), -float(times.min(initial=0)))


def _decimals_needed(times: NDArray[Any]) -> int | None:
    """The fewest decimal places that hold every time; None if MAX_DECIMALS are not enough."""
    if times.dtype.kind != "f":
        return 0
    decimals = 0
    # A few units in the last place are noise: 0.1 + 0.2 means 0.3.
    noise = 2 * float(np.finfo(times.dtype).eps)
    for matrix in matrices(times):
        wide = matrix.astype(np.float64)
        while (np.abs(np.round(wide, decimals) - wide) > noise * np.abs(wide)).any():
            decimals += 1
            if decimals > MAX_DECIMALS:
                return None
    return decimals


def _are_whole(times: NDArray[Any], scale: int) -> bool:
    """Whether all times are whole ticks, but for the noise of a spreadsheet's fifteen digits."""
    scaled = (matrix.astype(np.float64) * scale for matrix in matrices(times))
    return all(np.allclose(matrix, np.rint(matrix), rtol=1e-13, atol=0) for matrix in scaled)


def to_ticks(times: NDArray[Any], scale: int) -> NDArray[Any]:
    """A read-only copy of `times * scale` in the narrowest integer type, since setup tables are large."""
    reach = round(_reach(times) * scale)
    narrow = next(kind for kind in (np.int8, np.int16, np.int32, np.int64) if reach < np.iinfo(kind).max)
    ticks = np.empty(times.shape, narrow)
    for source, target in zip(matrices(times), matrices(ticks), strict=True):
        if times.dtype.kind == "f":
            target[...] = np.rint(source.astype(np.float64) * scale)
        else:
            target[...] = source.astype(np.int64) * scale
    return frozen(ticks)


def from_ticks(ticks: ArrayLike, scale: int) -> NDArray[Any]:
    """Ticks in the user's unit: int64 if all of the shop's times are whole, else the nearest float64."""
    whole = np.array(ticks, dtype=np.int64)
    return whole if scale == 1 else whole / scale


def rounded(time: float, places: int) -> float:
    """A time to show, with `places` decimals. One below 1 keeps `places` + 1 significant digits instead."""
    if 0 < abs(time) < 1:
        return float(f"{time:.{places + 1}g}")
    return round(time, places)


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """A view of `array` that cannot be made writeable again."""
    array.flags.writeable = False
    return array.view()


def matrices(array: NDArray[Any]) -> Iterator[NDArray[Any]]:
    """The part setups one machine at a time, and any other array whole, to keep temporaries small."""
    return iter(array) if array.ndim == 3 else iter([array])
