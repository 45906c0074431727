"""Vectors of 32 integers for Numba. LLVM maps them onto whatever registers the processor has.

They support +, -, *, |, & and comparisons; a plain integer on the right stands for 32 copies of itself.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from afs.kernels.machine.compiler import primitive

LANES = 32
Vector: TypeAlias = Any


class VectorType(types.Type):
    def __init__(self, bits: int) -> None:
        self.bits = bits
        super().__init__(f"Vector(i{bits})")


@register_model(VectorType)
class VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.IntType(kind.bits), LANES))


MASK = VectorType(1)


def shuffle(builder: Any, first: Any, second: Any, lanes: Iterable[int]) -> Any:
    indices = list(lanes)
    return builder.shuffle_vector(first, second, ir.VectorType(cgutils.int32_t, len(indices))(indices))


def _spread(builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    resize = builder.trunc if value.type.width > kind.element.width else builder.sext
    single = builder.insert_element(kind(None), resize(value, kind.element), cgutils.int32_t(0))
    return shuffle(builder, single, single, [0] * kind.count)


def maximum(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.icmp_signed(">", first, second), first, second)


def read(builder: Any, kind: Any, pointer: Any, offset: Any) -> Any:
    return builder.load(builder.bitcast(builder.gep(pointer, [offset]), kind.as_pointer()), align=1)


def write(builder: Any, pointer: Any, offset: Any, vector: Any) -> None:
    builder.store(vector, builder.bitcast(builder.gep(pointer, [offset]), vector.type.as_pointer()), align=1)


def _define(symbol: Any, emit: Callable[..., Any], result: Any = None) -> None:
    def typer(left: Any, right: Any) -> Any:
        return (result or left) if isinstance(left, VectorType) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, values[0], _spread(builder, values[0].type, values[1]))

    type_callable(symbol)(lambda context: typer)
    lower_builtin(symbol, VectorType, types.Any)(lower)


for _name in ("add", "sub", "mul", "or_", "and_"):
    _define(getattr(operator, _name), getattr(ir.IRBuilder, _name))
    _define(getattr(operator, "i" + _name.rstrip("_")), getattr(ir.IRBuilder, _name))
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _define(getattr(operator, _name), lambda builder, a, b, s=_sign: builder.icmp_signed(s, a, b), MASK)


@primitive(lambda pointer, offset: VectorType(pointer.dtype.bitwidth))
def load(builder: Any, result: Any, pointer: Any, offset: Any) -> Any:
    return read(builder, result, pointer, offset)


@primitive(lambda pointer, offset, vector: types.none)
def store(builder: Any, result: Any, pointer: Any, offset: Any, vector: Any) -> None:
    write(builder, pointer, offset, vector)


@primitive(lambda pointer, value: VectorType(pointer.dtype.bitwidth))
def filled(builder: Any, result: Any, pointer: Any, value: Any) -> Any:
    """`value` in every lane, with the element type of `pointer`."""
    return _spread(builder, result, value)


@primitive(lambda pointer, offset: VectorType(pointer.dtype.bitwidth))
def alternating(builder: Any, result: Any, pointer: Any, offset: Any) -> Any:
    """The element at `offset` in the even lanes, and the next one in the odd lanes."""
    pair = ir.IntType(2 * result.element.width)
    if pair.width > 64:
        both = read(builder, ir.VectorType(result.element, 2), pointer, offset)
        return shuffle(builder, both, both, [0, 1] * (LANES // 2))
    pairs = _spread(builder, ir.VectorType(pair, LANES // 2), read(builder, pair, pointer, offset))
    return builder.bitcast(pairs, result)


@primitive(lambda pointer, first: VectorType(pointer.dtype.bitwidth))
def counting(builder: Any, result: Any, pointer: Any, first: Any) -> Any:
    """first, first + 1, ... with the element type of `pointer`."""
    return builder.add(_spread(builder, result, first), result(list(range(LANES))))


@primitive(lambda pointer, vector: VectorType(pointer.dtype.bitwidth))
def widened(builder: Any, result: Any, pointer: Any, vector: Any) -> Any:
    """`vector`, read as unsigned, with the element type of `pointer`."""
    return builder.zext(vector, result)


@primitive(lambda pointer, vector: VectorType(pointer.dtype.bitwidth))
def extended(builder: Any, result: Any, pointer: Any, vector: Any) -> Any:
    """`vector`, read as signed, with the element type of `pointer`."""
    return builder.sext(vector, result)


@primitive(lambda first, second: first)
def larger(builder: Any, result: Any, first: Any, second: Any) -> Any:
    return maximum(builder, first, _spread(builder, result, second))


@primitive(lambda first, second: first)
def smaller(builder: Any, result: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.icmp_signed("<", first, second), first, second)


@primitive(lambda mask, chosen, other: chosen)
def where(builder: Any, result: Any, mask: Any, chosen: Any, other: Any) -> Any:
    return builder.select(mask, chosen, _spread(builder, result, other))


@primitive(lambda vector, span: MASK)
def within(builder: Any, result: Any, vector: Any, span: Any) -> Any:
    """Where 0 <= vector < span, for a span that is not negative."""
    return builder.icmp_unsigned("<", vector, span)


@primitive(lambda mask: types.int64)
def bits_of(builder: Any, result: Any, mask: Any) -> Any:
    """A mask as an integer, with lane 0 as its lowest bit."""
    return builder.zext(builder.bitcast(mask, ir.IntType(LANES)), result)


@primitive(lambda vector, before: vector)
def previous(builder: Any, result: Any, vector: Any, before: Any) -> Any:
    """Each lane's left neighbour; lane 0 gets the last lane of `before`."""
    return shuffle(builder, before, vector, range(LANES - 1, 2 * LANES - 1))


def _reduction(name: str) -> Any:
    @primitive(lambda vector: types.int64)
    def reduce(builder: Any, result: Any, vector: Any) -> Any:
        element = vector.type.element
        function = cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(element, [vector.type]),
            f"llvm.vector.reduce.{name}.v{LANES}{element}",
        )
        return builder.sext(builder.call(function, [vector]), result)

    return reduce


def _scan(combine: Callable[..., Any]) -> Any:
    @primitive(lambda vector, before: vector)
    def scan(builder: Any, result: Any, vector: Any, before: Any) -> Any:
        for step in (1, 2, 4, 8, 16):
            earlier = shuffle(builder, result(None), vector, range(LANES - step, 2 * LANES - step))
            vector = combine(builder, vector, earlier)
        return combine(builder, vector, shuffle(builder, before, before, [LANES - 1] * LANES))

    return scan


total, largest, smallest = _reduction("add"), _reduction("smax"), _reduction("smin")
# Both go on from the last lane of `before`, which for the maximum must not be negative.
running_sum, running_max = _scan(ir.IRBuilder.add), _scan(maximum)
