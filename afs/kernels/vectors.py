"""Vectors of 16 integers for Numba. LLVM maps them onto whatever registers the processor has.

They support +, -, *, |, & and comparisons; a plain integer on the right stands for 16 copies of itself.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from afs.kernels.compiler import primitive

LANES = 16
CHUNK = 8  # table columns that are transposed at a time
Vector: TypeAlias = Any


class VectorType(types.Type):
    def __init__(self, bits: int, count: int = LANES) -> None:
        self.bits, self.count = bits, count
        super().__init__(f"Vector({count} x i{bits})")


@register_model(VectorType)
class VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.IntType(kind.bits), kind.count))


MASK = VectorType(1)


def _shuffle(builder: Any, first: Any, second: Any, lanes: Iterable[int]) -> Any:
    indices = list(lanes)
    return builder.shuffle_vector(first, second, ir.VectorType(cgutils.int32_t, len(indices))(indices))


def _spread(builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    resize = builder.trunc if value.type.width > kind.element.width else builder.sext
    single = builder.insert_element(kind(None), resize(value, kind.element), cgutils.int32_t(0))
    return _shuffle(builder, single, single, [0] * kind.count)


def _larger(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.icmp_signed(">", first, second), first, second)


def _load(builder: Any, kind: Any, pointer: Any, offset: Any) -> Any:
    return builder.load(builder.bitcast(builder.gep(pointer, [offset]), kind.as_pointer()), align=1)


def _store(builder: Any, pointer: Any, offset: Any, vector: Any) -> None:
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
    return _load(builder, result, pointer, offset)


@primitive(lambda pointer, offset, vector: types.none)
def store(builder: Any, result: Any, pointer: Any, offset: Any, vector: Any) -> None:
    _store(builder, pointer, offset, vector)


@primitive(lambda pointer, value: VectorType(pointer.dtype.bitwidth))
def filled(builder: Any, result: Any, pointer: Any, value: Any) -> Any:
    """`value` in every lane, with the element type of `pointer`."""
    return _spread(builder, result, value)


@primitive(lambda pointer, first: VectorType(pointer.dtype.bitwidth))
def counting(builder: Any, result: Any, pointer: Any, first: Any) -> Any:
    """first, first + 1, ... with the element type of `pointer`."""
    return builder.add(_spread(builder, result, first), result(list(range(LANES))))


@primitive(lambda pointer, vector: VectorType(pointer.dtype.bitwidth))
def widened(builder: Any, result: Any, pointer: Any, vector: Any) -> Any:
    """`vector` with the element type of `pointer`."""
    return builder.sext(vector, result)


@primitive(lambda first, second: first)
def larger(builder: Any, result: Any, first: Any, second: Any) -> Any:
    return _larger(builder, first, _spread(builder, result, second))


@primitive(lambda first, second: first)
def smaller(builder: Any, result: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.icmp_signed("<", first, second), first, second)


@primitive(lambda mask, chosen, other: chosen)
def where(builder: Any, result: Any, mask: Any, chosen: Any, other: Any) -> Any:
    return builder.select(mask, chosen, _spread(builder, result, other))


@primitive(lambda mask: types.int64)
def bits_of(builder: Any, result: Any, mask: Any) -> Any:
    """A mask as an integer, with lane 0 as its lowest bit."""
    return builder.zext(builder.bitcast(mask, ir.IntType(LANES)), result)


@primitive(lambda vector, before: vector)
def previous(builder: Any, result: Any, vector: Any, before: Any) -> Any:
    """Each lane's left neighbour; lane 0 gets the last lane of `before`."""
    return _shuffle(builder, before, vector, range(LANES - 1, 2 * LANES - 1))


def _reduction(name: str) -> Any:
    @primitive(lambda vector: types.int64)
    def reduce(builder: Any, result: Any, vector: Any) -> Any:
        element = vector.type.element
        function = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(element, [vector.type]), f"llvm.vector.reduce.{name}.v16{element}"
        )
        return builder.sext(builder.call(function, [vector]), result)

    return reduce


def _scan(combine: Callable[..., Any]) -> Any:
    @primitive(lambda vector, before: vector)
    def scan(builder: Any, result: Any, vector: Any, before: Any) -> Any:
        for step in (1, 2, 4, 8):
            earlier = _shuffle(builder, result(None), vector, range(LANES - step, 2 * LANES - step))
            vector = combine(builder, vector, earlier)
        return combine(builder, vector, _shuffle(builder, before, before, [LANES - 1] * LANES))

    return scan


total, largest, smallest = _reduction("add"), _reduction("smax"), _reduction("smin")
# Both go on from the last lane of `before`, which for the maximum must not be negative.
running_sum, running_max = _scan(ir.IRBuilder.add), _scan(_larger)


def _rows(builder: Any, kind: Any, table: Any, offsets: Any) -> list[Any]:
    places = (builder.load(builder.gep(offsets, [cgutils.intp_t(lane)])) for lane in range(LANES))
    return [_load(builder, kind, table, place) for place in places]


def _store_columns(builder: Any, rows: list[Any], target: Any, stride: Any) -> None:
    """Transpose 16 rows of 8, mostly with the shuffles that are cheap on every processor."""

    def mix(first: Any, second: Any, pattern: tuple[int, ...]) -> Any:
        return _shuffle(builder, first, second, [half + lane for half in (0, 8) for lane in pattern])

    vectors = [_shuffle(builder, rows[row], rows[row + CHUNK], range(LANES)) for row in range(CHUNK)]
    for distance, low, high in (
        (1, (0, 16, 1, 17, 4, 20, 5, 21), (2, 18, 3, 19, 6, 22, 7, 23)),
        (2, (0, 1, 16, 17, 4, 5, 20, 21), (2, 3, 18, 19, 6, 7, 22, 23)),
        (4, (0, 1, 2, 3, 16, 17, 18, 19), (4, 5, 6, 7, 20, 21, 22, 23)),
    ):
        for row in (row for row in range(CHUNK) if not row & distance):
            pair = vectors[row], vectors[row + distance]
            vectors[row], vectors[row + distance] = mix(*pair, low), mix(*pair, high)
    for column, vector in zip((0, 2, 1, 3, 4, 6, 5, 7), vectors, strict=True):
        _store(builder, target, builder.mul(stride, stride.type(column)), vector)


@primitive(lambda table, offsets, target, stride: VectorType(table.dtype.bitwidth, CHUNK))
def transpose(builder: Any, result: Any, table: Any, offsets: Any, target: Any, stride: Any) -> Any:
    """Fetch 16 rows at `offsets`, and store their first 8 columns `stride` apart."""
    rows = _rows(builder, result, table, offsets)
    _store_columns(builder, rows, target, stride)
    return rows[0]


@primitive(lambda table, offsets, target, stride, sums: VectorType(table.dtype.bitwidth, CHUNK))
def transpose_sums(
    builder: Any, result: Any, table: Any, offsets: Any, target: Any, stride: Any, sums: Any
) -> Any:
    """Like `transpose`, for running totals of the rows. They go on from the 8 `sums`, and update them."""
    totals = [_load(builder, result, sums, cgutils.intp_t(0))]
    for row in _rows(builder, result, table, offsets):
        totals.append(builder.add(totals[-1], row))
    _store_columns(builder, totals[1:], target, stride)
    _store(builder, sums, cgutils.intp_t(0), totals[-1])
    return totals[-1]
