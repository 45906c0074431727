"""Lighter versions of what operators use most, and Numba takes many seconds to compile.

Its `np.sort` is also so slow on a few cut points that it alone would double the time of a run.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

import numpy as np
from numba import config
from numba.extending import register_jitable
from numba.np import arrayobj


@register_jitable
def sort(a: Any) -> Any:
    """Shell's sort of one row. NaN, which differs from itself, goes last."""
    result, gap = np.asarray(a).copy(), len(a)
    while gap > 1:
        gap = gap // 3 + 1
        for end in range(gap, len(result)):
            value, place = result[end], end
            while place >= gap and value == value and not result[place - gap] <= value:
                result[place] = result[place - gap]
                place -= gap
            result[place] = value
    return result


@register_jitable
def isin(element: Any, test_elements: Any, assume_unique: bool = False, invert: bool = False) -> Any:
    values, tests = np.asarray(element), np.asarray(test_elements)
    found = np.empty(values.shape, np.bool_)
    for place, value in np.ndenumerate(values):
        found[place] = (value in tests) != invert
    return found


LIGHT_NUMPY = ModuleType("numpy")
vars(LIGHT_NUMPY).update(vars(np), sort=sort, isin=isin)


@contextmanager
def for_operators() -> Iterator[None]:
    """Numba's settings while it compiles an operator. Hold its lock meanwhile."""
    theirs = getattr(arrayobj, "raise_with_shape_context", None), config.BOUNDSCHECK
    arrayobj.raise_with_shape_context = _refuse_slice  # theirs compiles the formatting of both shapes
    config.BOUNDSCHECK = 1  # also inside NumPy's functions: Numba's `np.delete` trusts its indices
    try:
        yield
    finally:
        arrayobj.raise_with_shape_context, config.BOUNDSCHECK = theirs


@register_jitable
def _refuse_slice(source: Any, target: Any) -> None:
    raise ValueError("cannot assign a slice from an input of another size")
