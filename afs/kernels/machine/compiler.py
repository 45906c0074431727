"""How kernels are compiled, and how single LLVM instructions are added to Numba."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
from numba.core.types import CPointer
from numba.extending import lower_builtin, type_callable

from afs.kernels.machine.disk_cache import keep_on_disk

# No reference counting: kernels never allocate, and the counts would cost more than a small sweep.
_OPTIONS = {"_nrt": False, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep it on disk where that is possible."""
    if numba.config.DISABLE_JIT:
        return _refuse
    compiled = numba.njit(**_OPTIONS)(function)
    keep_on_disk(compiled)
    return compiled


def routine(function: Callable[..., Any]) -> Any:
    """Compile a function that only other compiled code calls.

    Numba compiles it anew for each constant argument, unless that is written as in `np.int64(1)`.
    """
    return numba.njit(no_cpython_wrapper=True, forceinline=False, **_OPTIONS)(function)


def inline(function: Callable[..., Any]) -> Any:
    """A routine so small or so hot that it is always merged into its caller."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


class Pointer(NamedTuple):
    """A primitive's argument that is a pointer. LLVM's own pointers do not know what they point to."""

    address: Any
    element: Any

    def at(self, builder: Any, offset: Any, inbounds: bool = False) -> Any:
        return builder.gep(self.address, [offset], inbounds, source_etype=self.element)


def primitive(result: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """Let compiled code call `emit(builder, result_type, *values)`, which writes LLVM instructions.

    `result` maps the Numba types of the arguments to the type of the result.
    """

    def register(emit: Callable[..., Any]) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            arguments = (
                Pointer(value, context.get_data_type(kind.dtype)) if isinstance(kind, CPointer) else value
                for kind, value in zip(signature.args, values, strict=True)
            )
            value = emit(builder, context.get_value_type(signature.return_type), *arguments)
            return context.get_dummy_value() if value is None else value

        type_callable(emit)(lambda context: result)
        lower_builtin(emit, numba.types.VarArg(numba.types.Any))(lower)
        return emit

    return register


def _refuse(*arguments: Any, **named: Any) -> None:
    # An OSError, like other faults of the environment, so that the commands print it as one line.
    raise OSError("NUMBA_DISABLE_JIT is set, and afs cannot run without Numba's compiler; unset it")
