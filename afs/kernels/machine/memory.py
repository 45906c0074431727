"""Plain pointers for compiled code.

A kernel's state is a named tuple of arrays. `pointers` turns each array into a flat pointer, so that
routines pass one word for it and index it without Numba's test for negative indices.
"""

import math
from typing import Any, TypeAlias

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import DTypeLike, NDArray

from afs.kernels.machine.compiler import primitive

Buffer: TypeAlias = Any  # an array in Python, a flat pointer in compiled code
Record: TypeAlias = Any  # named numbers that compiled code may change

JOB = np.int16
CACHE_LINE = 64


def zeros(dtype: DTypeLike, *shape: int) -> NDArray[Any]:
    """An array that starts on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(shape)


def record(**values: float) -> Record:
    """Mutable named numbers: 64-bit floats where the first value is a float, else 64-bit integers."""
    fields = [(name, "f8" if isinstance(value, float) else "i8") for name, value in values.items()]
    return np.array([tuple(values.values())], np.dtype(fields, align=True))[0]


def _pointer_type(kind: Any) -> Any:
    if isinstance(kind, types.Array):
        return types.CPointer(kind.dtype)
    if isinstance(kind, types.BaseNamedTuple):
        return types.BaseTuple.from_types([_pointer_type(field) for field in kind], kind.instance_class)
    return kind


@intrinsic
def pointers(typing: Any, state: Any) -> Any:
    """`state` with every C-ordered array in it, however deeply nested, replaced by a pointer."""

    def convert(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        if isinstance(kind, types.Array):
            return context.make_array(kind)(context, builder, value).data
        if isinstance(kind, types.BaseNamedTuple):
            fields = zip(kind, cgutils.unpack_tuple(builder, value), strict=True)
            converted = [convert(context, builder, *field) for field in fields]
            return context.make_tuple(builder, _pointer_type(kind), converted)
        return value

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return convert(context, builder, state, values[0])

    return _pointer_type(state)(state), emit


@primitive(lambda pointer, offset: pointer)
def at(builder: Any, result: Any, pointer: Any, offset: Any) -> Any:
    """`pointer` moved on by `offset` elements."""
    return pointer.at(builder, offset, inbounds=True)


@primitive(lambda target, source, count: types.none)
def copy(builder: Any, result: Any, target: Any, source: Any, count: Any) -> None:
    """Copy `count` elements. The two ranges may overlap."""
    end = source._replace(address=source.address.type(None)).at(builder, count)  # from address 0
    cgutils.raw_memmove(builder, target.address, source.address, builder.ptrtoint(end, cgutils.intp_t), 1)


@primitive(lambda bits: types.int64)
def lowest_bit(builder: Any, result: Any, bits: Any) -> Any:
    """The position of the lowest set bit. `bits &= bits - 1` clears it, and so loops over a mask."""
    return builder.cttz(bits, cgutils.false_bit)


@primitive(lambda bits: types.int64)
def count_bits(builder: Any, result: Any, bits: Any) -> Any:
    return builder.ctpop(bits)


@primitive(lambda condition, if_true, if_false: if_true)
def pick(builder: Any, result: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    """A choice without a branch, for conditions that no processor can predict."""
    choice = builder.select(condition, if_true, if_false)
    choice.set_metadata("unpredictable", builder.module.add_metadata([]))
    return choice
