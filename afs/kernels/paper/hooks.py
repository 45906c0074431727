"""Calls of a user's crossover, mutation or removal. Each is compiled on its own, and known by its address."""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from afs.kernels.machine.compiler import inline, routine
from afs.kernels.machine.memory import Buffer, Record, record, zeros

_JOBS = types.CPointer(types.int64)
SIGNATURE = types.int64(_JOBS, _JOBS, types.int64, types.int64, _JOBS)  # (one, other, n, d, answer) -> count


class BadAnswer(Exception):
    """The function gave too few jobs or too many, one twice, or one that does not exist."""


class Hooks(NamedTuple):
    crossover: int  # an address, or 0 for the paper's operator
    mutation: int
    removal: int
    one: Buffer  # the function gets copies, so it cannot change a parent
    other: Buffer
    answer: Buffer
    named: Buffer  # by job: the latest call whose answer held it
    call: Record  # the latest: its `number`, the function's `address`, and the jobs `wanted` and `given`


def new_hooks(n: int, crossover: int = 0, mutation: int = 0, removal: int = 0) -> Hooks:
    call = record(number=0, address=0, wanted=0, given=0)
    one, other, answer, named = zeros(np.int64, 4, n)
    return Hooks(crossover, mutation, removal, one, other, answer, named, call)


@intrinsic
def _call_at(typing: Any, address: Any, one: Any, other: Any, n: Any, d: Any, answer: Any) -> Any:
    """A call by Numba's own convention, which unlike C's passes an exception on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention, shape = context.call_conv, (SIGNATURE.return_type, SIGNATURE.args)
        function = builder.inttoptr(values[0], convention.get_function_type(*shape).as_pointer())
        status, count = convention.call_function(builder, function, *shape, values[1:])
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return count

    return types.int64(types.int64, *SIGNATURE.args), emit


@inline
def hand_over(argument: Buffer, sequence: Buffer, n: int) -> None:
    for place in range(n):
        argument[place] = sequence[place]


@routine
def ask(hooks: Hooks, address: int, sequence: Buffer, n: int, wanted: int, target: Buffer) -> None:
    """Call a function on `sequence`, and write the `wanted` distinct jobs that it returns to `target`."""
    call, number = hooks.call, hooks.call.number + 1
    call.number, call.address, call.wanted = number, address, wanted
    hand_over(hooks.one, sequence, n)
    call.given = _call_at(address, hooks.one, hooks.other, n, wanted, hooks.answer)
    if call.given != wanted:
        raise BadAnswer
    for place in range(wanted):
        job = hooks.answer[place]
        if job < 0 or job >= n or hooks.named[job] == number:
            raise BadAnswer
        hooks.named[job], target[place] = number, job
