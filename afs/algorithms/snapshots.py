"""A user's operator as it is at one moment: copies of the function, its helpers and the values they read.

Numba builds outer values into the code, and never looks at them again. So both the compiled code and a run's
key come from a snapshot, and an edit of anything in it gives new code and a new key.
"""

from collections.abc import Callable, Mapping
from copy import deepcopy
from functools import partial
from inspect import signature
from types import CellType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

from afs.digest import Digest, enclosed, is_in_library, named_globals, with_nested


class Snapshot:
    """It stands in for the function. Two are equal if all that they hold is."""

    def __init__(self, function: Any) -> None:
        self.__name__ = name_of(function)
        self.function = copied(function, lambda copy: copy)
        self.digest = Digest((self.function, numba.__version__)).hex

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Snapshot) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)


def snapshots(
    parameters: Mapping[str, Any], take: Callable[[Any], Snapshot] = Snapshot
) -> dict[str, Snapshot]:
    """A snapshot of each parameter that is a function."""
    functions = {role: value for role, value in parameters.items() if callable(value)}
    return {role: call if isinstance(call, Snapshot) else take(call) for role, call in functions.items()}


def name_of(call: Any) -> str:
    """What tables and messages call a function."""
    if isinstance(call, partial) and not hasattr(call, "__name__"):
        fixed = ", ".join(f"{name}={_brief(value)}" for name, value in call.keywords.items())
        return f"{name_of(call.func)}({fixed})" if fixed else name_of(call.func)
    return str(getattr(call, "__name__", type(call).__name__)).strip("<>")


def _brief(value: Any) -> str:
    return name_of(value) if callable(value) else str(value)[:20]


def source_of(call: Any) -> FunctionType | None:
    """The Python function behind `@njit`, a snapshot or a `partial` of keywords. None for anything else."""
    if isinstance(call, partial) and not call.args:
        return source_of(call.func)
    inner = call.py_func if is_jitted(call) else call.function if isinstance(call, Snapshot) else call
    return inner if isinstance(inner, FunctionType) else None


def copied(call: Any, finish: Callable[[Any], Any], callers: tuple[Any, ...] = ()) -> Any:
    """A function with its own copies of all that it reads. It and each helper go through `finish`."""
    source: Any = source_of(call)
    if source in callers:  # compiled code has no RecursionError, and would crash
        raise ValueError(f"{name_of(source)} calls itself, which an operator must not; write it as a loop")
    names = sorted({name for code in with_nested(source.__code__) for name in code.co_names})
    if "flat" in names and "flat" not in source.__globals__:
        raise ValueError(f"{name_of(source)} uses .flat, whose indices Numba does not check; use .ravel()")

    def copy(value: Any, modules: tuple[Any, ...] = ()) -> Any:
        beside = getattr(value, "__globals__", None) is source.__globals__
        if is_jitted(value) or (source_of(value) and (beside or not is_in_library(source_of(value)))):
            return copied(value, finish, (*callers, source))
        if isinstance(value, ModuleType) and not is_in_library(value) and value not in modules:
            part = ModuleType(f"part of {value.__name__}")
            used = [name for name in names if name in vars(value)]
            vars(part).update({name: copy(vars(value)[name], (*modules, value)) for name in used})
            return part
        if type(value) is tuple:
            return tuple(map(copy, value))
        return deepcopy(value) if isinstance(value, np.ndarray | tuple) else value

    scope = {name: copy(value) for name, value in named_globals(source).items()} | {"__name__": "__main__"}
    cells = tuple(CellType(copy(value)) for value in enclosed(source))
    arguments = signature(
        call if isinstance(call, partial) else source, follow_wrapped=False
    ).parameters.values()
    defaults = {each.name: copy(each.default) for each in arguments if each.default is not each.empty}
    # Numba knows no keyword-only arguments, so they become ordinary ones.
    code = source.__code__
    code = code.replace(co_argcount=code.co_argcount + code.co_kwonlyargcount, co_kwonlyargcount=0)
    return finish(FunctionType(code, scope, source.__name__, tuple(defaults.values()), cells))
