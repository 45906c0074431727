"""A hash of what a user's function would do: its code, and all of the user's that the code refers to.

It reads bytecode, which is what runs, and not the source file, which may have been edited since.
Installed libraries count by name only.
"""

import dis
import hashlib
import inspect
import pickle
import random
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache, cached_property, partial
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from afs.instance import Instance

_MUTATORS = {"append", "appendleft", "add", "clear", "extend", "insert", "pop", "setdefault", "update"}
# `from random import shuffle` brings one along, in a state that every run changes.
_GLOBAL_GENERATORS = [getattr(draw, "__self__", None) for draw in (random.shuffle, np.random.shuffle)]  # noqa: NPY002
_LOADS = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_DEREF")


class Digest:
    def __init__(self, value: Any) -> None:
        self.modules: set[ModuleType] = set()  # the user's own, which another machine may lack
        self._open: list[int] = []
        self._done: dict[int, tuple[Any, str]] = {}  # holds each value, so that its id is not used again
        self.hex = self._of(value)

    def _of(self, value: Any) -> str:
        if value is None or isinstance(value, bool | int | float | complex | str | bytes | range | Path):
            return repr(value)
        if id(value) in self._open or any(value is each for each in _GLOBAL_GENERATORS):
            return "itself"
        if id(value) not in self._done:
            self._open.append(id(value))
            self._done[id(value)] = value, hashlib.sha256(repr(self._parts(value)).encode()).hexdigest()
            self._open.pop()
        return self._done[id(value)][1]

    def _parts(self, value: Any) -> Any:
        if isinstance(value, Instance):
            return value.checksum
        if isinstance(value, np.ndarray) and value.dtype != object:
            return value.shape, value.dtype.str, hashlib.sha256(value.tobytes()).hexdigest()
        if isinstance(value, set | frozenset):
            return sorted(map(self._of, value))
        if isinstance(value, Mapping):
            return [(self._of(key), self._of(item)) for key, item in value.items()]
        if isinstance(value, list | tuple):
            return self._of(type(value)), [self._of(item) for item in value]
        if isinstance(value, CodeType):
            arguments = value.co_argcount, value.co_kwonlyargcount, value.co_varnames
            return (
                value.co_code,
                value.co_exceptiontable,
                value.co_names,
                arguments,
                self._of(value.co_consts),
            )
        if isinstance(value, partial):
            return self._of((value.func, value.args, value.keywords))
        if isinstance(value, MethodType):
            return self._of((value.__func__, value.__self__))
        if isinstance(value, property | cached_property):
            return self._of(value.fget if isinstance(value, property) else value.func)
        if isinstance(value, ModuleType):
            return value.__name__
        if isinstance(value, FunctionType) and self._is_own(value.__globals__.get("__name__")):
            return self._of((value.__code__, value.__defaults__, value.__kwdefaults__, self._uses(value)))
        if isinstance(value, type) and self._is_own(value.__module__):
            members = {name: each for name, each in vars(value).items() if _is_behaviour(name, each)}
            return self._of((value.__bases__, members))
        if inspect.isfunction(inner := getattr(value, "__wrapped__", None)):  # cached, or compiled by Numba
            return self._of(inner)
        if isinstance(value, type | FunctionType):
            return value.__module__, value.__qualname__
        return self._of((type(value), _state(value)))

    def _uses(self, function: FunctionType) -> dict[str, Any]:
        """The values of the outer names that a function reads, but for those that it changes itself."""
        codes = list(_nested(function.__code__))
        steps = [step for code in codes for step in dis.get_instructions(code)]
        outer, changed = dict(function.__globals__), _changed(steps)
        for name, cell in zip(codes[0].co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # not yet assigned
                outer[name] = cell.cell_contents
        names = {step.argval for step in steps if step.opname in _LOADS[:2]} | set(codes[0].co_freevars)
        used = {}
        for name in sorted(names & set(outer)):
            if name not in changed or isinstance(outer[name], ModuleType | type | FunctionType):
                used[name] = outer[name]
            elif self._is_own(type(outer[name]).__module__):
                used[name] = type(outer[name])
        attributes = sorted({name for code in codes for name in code.co_names})
        modules = [each for each in used.values() if isinstance(each, ModuleType)]
        for module in modules:  # grows by the submodules
            if self._is_own(module.__name__):
                found = {name: vars(module)[name] for name in attributes if name in vars(module)}
                used |= {f"{module.__name__}.{name}": each for name, each in found.items()}
                modules += [each for each in found.values() if inspect.ismodule(each) and each not in modules]
        for name in (step.argval for step in steps if step.opname == "IMPORT_NAME"):
            if (source := _source_of(name)) and not _is_installed(source):
                used[f"import {name}"] = Path(source).read_bytes()
        return used

    def _is_own(self, name: Any) -> bool:
        module = sys.modules.get(name)
        if module is None or name == "__main__":
            return True
        file = getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", [])), None)
        if file is None or _is_installed(file):
            return False
        self.modules.add(module)
        return True


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _changed(steps: list[dis.Instruction]) -> set[str]:
    """Outer names that serve as logs, counters or caches. With them, no run would find itself stored."""

    def start(step: dis.Instruction) -> Any:
        return step.positions and (step.positions.lineno, step.positions.col_offset)

    written = {start(step) for step in steps if step.opname in ("STORE_SUBSCR", "STORE_ATTR")}
    changed = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    for step, following in zip(steps, steps[1:], strict=False):
        called = following.opname in ("LOAD_ATTR", "LOAD_METHOD") and following.argval in _MUTATORS
        if step.opname in _LOADS and (called or start(step) in written):
            changed.add(step.argval)
    return changed


def _is_behaviour(name: str, member: Any) -> bool:
    return inspect.isfunction(member) or not name.startswith(("__", "_abc_"))


def _state(value: Any) -> Any:
    """What pickle would save of an object. Files, locks and the like have nothing to tell."""
    try:
        reduced = value.__reduce_ex__(pickle.DEFAULT_PROTOCOL)
    except Exception:  # the object's own code decides what it raises
        return None
    if isinstance(reduced, str):
        return reduced
    return [list(part) if isinstance(part, Iterator) else part for part in reduced[1:]]


def _source_of(module: str) -> str | None:
    """Where a module that is imported inside a function lives. A library is not imported to find out."""
    try:
        spec = find_spec(module.partition(".")[0])
        if spec and "." in module and not (spec.origin and _is_installed(spec.origin)):
            spec = find_spec(module)
    except (ImportError, ValueError):
        return None
    return spec.origin if spec and spec.has_location else None


@cache
def _is_installed(file: str) -> bool:
    roots: list[Any] = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    path = Path(file).resolve()
    inside = any(path.is_relative_to(Path(root).resolve()) for root in [*roots, Path(__file__).parents[1]])
    return inside or "site-packages" in path.parts
