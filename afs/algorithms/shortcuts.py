"""Where Numba is adjusted for operators. Its `np.sort` and its slice errors each take seconds to compile."""

from collections.abc import Iterator
from contextlib import contextmanager
from types import FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import config, types
from numba.extending import overload, register_jitable
from numba.np import arrayobj


def with_light_sort(copy: FunctionType) -> FunctionType:
    """Give a copied function another `np.sort`. Numba's is also slow to run on a few cut points."""
    if "sort" in copy.__code__.co_names:
        lighter = ModuleType("numpy")
        vars(lighter).update(vars(np), sort=_sort)
        copy.__globals__.update({name: lighter for name, value in copy.__globals__.items() if value is np})
    return copy


def _sort(a: Any) -> Any:
    """Shell's sort for a row of integers, and Numba's for anything else."""


@overload(_sort, strict=False)
def _sort_by_type(a: Any) -> Any:
    def shell_sort(a: Any) -> Any:
        result, gap = a.copy(), len(a)
        while gap > 1:
            gap = gap // 3 + 1
            for end in range(gap, len(result)):
                value, place = result[end], end
                while place >= gap and result[place - gap] > value:
                    result[place] = result[place - gap]
                    place -= gap
                result[place] = value
        return result

    is_row = isinstance(a, types.Array) and a.ndim == 1 and isinstance(a.dtype, types.Integer)
    return shell_sort if is_row else lambda a: np.sort(a)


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
