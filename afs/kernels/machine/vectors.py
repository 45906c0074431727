"""Vectors of 32 integers or 32-bit floats for Numba. LLVM maps them onto the processor's registers.

Each of the 32 places is a lane. Vectors support +, -, *, comparisons, `max` and `min`, integers also | and &,
and floats /. A plain number on the right stands for 32 copies of itself. `max`, `min` and `sum` of one vector
go over its lanes. Floats are never fused or reordered, so all processors agree on every bit. Kernels call a
`primitive` without its first two arguments.
"""

import math
import operator
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from afs.kernels.machine.compiler import Pointer, primitive

LANES = 32
Vector: TypeAlias = Any


class VectorType(types.Type):
    def __init__(self, bits: int, real: bool = False) -> None:
        self.element = ir.FloatType() if real else ir.IntType(bits)
        super().__init__(f"Vector({self.element})")


@register_model(VectorType)
class VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, ir.VectorType(kind.element, LANES))


MASK, REALS = VectorType(1), VectorType(32, real=True)


def _like(pointer: Any, other: Any) -> VectorType:
    return REALS if pointer.dtype == types.float32 else VectorType(pointer.dtype.bitwidth)


def _is_real(vector: Any) -> bool:
    return isinstance(vector.type.element, ir.FloatType)


def _compare(builder: Any, sign: str, first: Any, second: Any) -> Any:
    return (builder.fcmp_ordered if _is_real(first) else builder.icmp_signed)(sign, first, second)


def shuffle(builder: Any, first: Any, second: Any, lanes: Iterable[int]) -> Any:
    indices = list(lanes)
    return builder.shuffle_vector(first, second, ir.VectorType(cgutils.int32_t, len(indices))(indices))


def _spread(builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    if isinstance(kind.element, ir.FloatType):
        resize = builder.sitofp if isinstance(value.type, ir.IntType) else builder.fptrunc
    else:
        resize = builder.trunc if value.type.width > kind.element.width else builder.sext
    single = builder.insert_element(kind(None), resize(value, kind.element), cgutils.int32_t(0))
    return shuffle(builder, single, single, [0] * kind.count)


def maximum(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(_compare(builder, ">", first, second), first, second)


def _minimum(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(_compare(builder, "<", first, second), first, second)


def read(builder: Any, kind: Any, pointer: Pointer, offset: Any) -> Any:
    return builder.load(pointer.at(builder, offset), typ=kind, align=1)


def write(builder: Any, pointer: Pointer, offset: Any, vector: Any) -> None:
    # As long as Numba's pointers have a type, llvmlite checks it here. After that the cast does nothing.
    builder.store(vector, builder.bitcast(pointer.at(builder, offset), ir.PointerType(vector.type)), align=1)


def _define(symbol: Any, emit: Callable[..., Any], result: Any = None) -> None:
    def typer(left: Any, right: Any) -> Any:
        return (result or left) if isinstance(left, VectorType) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, values[0], _spread(builder, values[0].type, values[1]))

    type_callable(symbol)(lambda context: typer)
    lower_builtin(symbol, VectorType, types.Any)(lower)


def _arithmetic(name: str) -> Callable[..., Any]:
    def emit(builder: Any, left: Any, right: Any) -> Any:
        instruction = "f" + name if _is_real(left) else name
        return getattr(builder, instruction)(left, right)

    return emit


for _name in ("add", "sub", "mul", "or_", "and_"):
    _define(getattr(operator, _name), _arithmetic(_name))
    _define(getattr(operator, "i" + _name.rstrip("_")), _arithmetic(_name))
_define(operator.truediv, ir.IRBuilder.fdiv)
_define(max, maximum)
_define(min, _minimum)
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _define(getattr(operator, _name), lambda builder, a, b, s=_sign: _compare(builder, s, a, b), MASK)


@primitive(_like)
def load(builder: Any, result: Any, pointer: Any, offset: Any) -> Any:
    return read(builder, result, pointer, offset)


@primitive(lambda pointer, offset, vector: types.none)
def store(builder: Any, result: Any, pointer: Any, offset: Any, vector: Any) -> None:
    write(builder, pointer, offset, vector)


@primitive(_like)
def filled(builder: Any, result: Any, pointer: Any, value: Any) -> Any:
    """`value` in every lane, with the element type of `pointer`."""
    return _spread(builder, result, value)


@primitive(_like)
def alternating(builder: Any, result: Any, pointer: Any, offset: Any) -> Any:
    """The element at `offset` in the even lanes, and the next one in the odd lanes."""
    pair = ir.IntType(2 * result.element.width)
    if pair.width > 64:
        both = read(builder, ir.VectorType(result.element, 2), pointer, offset)
        return shuffle(builder, both, both, [0, 1] * (LANES // 2))
    pairs = _spread(builder, ir.VectorType(pair, LANES // 2), read(builder, pair, pointer, offset))
    return builder.bitcast(pairs, result)


@primitive(_like)
def counting(builder: Any, result: Any, pointer: Any, first: Any) -> Any:
    """first, first + 1, ... with the element type of `pointer`."""
    return builder.add(_spread(builder, result, first), result(list(range(LANES))))


@primitive(_like)
def widened(builder: Any, result: Any, pointer: Any, vector: Any) -> Any:
    """`vector`, read as unsigned, with the element type of `pointer`."""
    return builder.zext(vector, result)


@primitive(_like)
def extended(builder: Any, result: Any, pointer: Any, vector: Any) -> Any:
    """`vector`, read as signed, with the element type of `pointer`."""
    return builder.sext(vector, result)


@primitive(lambda vector: REALS)
def as_reals(builder: Any, result: Any, vector: Any) -> Any:
    return builder.sitofp(vector, result)


@primitive(lambda vector: REALS)
def rough_exp(builder: Any, result: Any, vector: Any) -> Any:
    """e to a power from -80 to 80, straight between powers of two. Unlike libm's, it is the same anywhere."""
    scaled = builder.fmul(vector, result([2**23 / math.log(2)] * LANES))
    whole = ir.VectorType(cgutils.int32_t, LANES)
    return builder.bitcast(builder.add(builder.fptosi(scaled, whole), whole([127 << 23] * LANES)), result)


@primitive(lambda mask, chosen, other: chosen)
def where(builder: Any, result: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """The mask may also be an integer, as from `bits_of`."""
    if isinstance(mask.type, ir.IntType):
        mask = builder.bitcast(builder.trunc(mask, ir.IntType(LANES)), ir.VectorType(MASK.element, LANES))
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


def _define_reduction(symbol: Any, name: str) -> None:
    def typer(vector: Any) -> Any:
        if vector == REALS:
            return types.float32 if symbol is sum else None
        return types.int64 if isinstance(vector, VectorType) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector, element = values[0], values[0].type.element
        if _is_real(vector):  # added in one fixed order
            for half in (16, 8, 4, 2, 1):
                halves = (shuffle(builder, vector, vector, range(first, first + half)) for first in (0, half))
                vector = builder.fadd(*halves)
            return builder.extract_element(vector, cgutils.int32_t(0))
        kind, label = ir.FunctionType(element, [vector.type]), f"llvm.vector.reduce.{name}.v{LANES}{element}"
        function = cgutils.get_or_insert_function(builder.module, kind, label)
        return builder.sext(builder.call(function, [vector]), ir.IntType(64))

    type_callable(symbol)(lambda context: typer)
    lower_builtin(symbol, VectorType)(lower)


for _symbol, _name in {sum: "add", max: "smax", min: "smin"}.items():
    _define_reduction(_symbol, _name)


def _scan(combine: Callable[..., Any]) -> Any:
    @primitive(lambda vector, before: vector)
    def scan(builder: Any, result: Any, vector: Any, before: Any) -> Any:
        for step in (1, 2, 4, 8, 16):
            earlier = shuffle(builder, result(None), vector, range(LANES - step, 2 * LANES - step))
            vector = combine(builder, vector, earlier)
        return combine(builder, vector, shuffle(builder, before, before, [LANES - 1] * LANES))

    return scan


# Both go on from the last lane of `before`, which for the maximum must not be negative.
running_sum, running_max = _scan(ir.IRBuilder.add), _scan(maximum)
