"""A hash of a value and of all the code and data that it can reach, as they are in memory now.

A function reaches its defaults, attributes, closure, imports and the global variables that it names.
A module, class or object of the user's counts whole. A library counts by name and version.
"""

import copyreg
import dis
import hashlib
import importlib.metadata
import importlib.util
import pickle
import random
import site
import sys
import sysconfig
import uuid
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property
from pathlib import Path
from types import CodeType, FunctionType, GetSetDescriptorType, MappingProxyType, MethodType, ModuleType
from typing import Any

import numpy as np
from numba.extending import is_jitted
from numba.np.ufunc.dufunc import DUFunc

from afs.instance import Instance

AFS_FOLDER = Path(__file__).parent
# Readers edit afs in the checkout, and its number stays. So its sources at this import are its version.
AFS_VERSION = hashlib.sha256(b"".join(map(Path.read_bytes, sorted(AFS_FOLDER.rglob("*.py"))))).hexdigest()
ATOMS = (type(None), bool, int, float, complex, str, bytes)
# These find code or data by a name that is only known at run time.
LOOKUPS = {"eval", "exec", "globals", "__import__", "import_module", "reload", "modules", "__subclasses__"}
LOOKUPS |= {"__globals__", "f_globals", "getmodule", "get_ipython"}
# Python's own notes in a module or class. They differ between processes, and decide nothing.
BOOKKEEPING = {"__builtins__", "__cached__", "__file__", "__loader__", "__path__", "__spec__", "__doc__"}
BOOKKEEPING |= {"__annotations__", "__firstlineno__", "__slotnames__", "__warningregistry__", "_abc_impl"}
# `from random import shuffle` brings one along. It is part of its library, as with `random.shuffle`.
GLOBAL_GENERATORS = {module: module.shuffle.__self__ for module in (random, np.random)}
_distributions = cache(importlib.metadata.packages_distributions)  # yaml, for one, is installed as PyYAML


class Digest:
    """The hash `hex` of a value. If a part could not be read, `doubt` names it, and `hex` never recurs."""

    def __init__(self, value: Any) -> None:
        self.doubt = ""
        self.modules: set[str] = set()  # the user's, which another machine may lack
        self.imported_late: set[str] = set()  # the user's packages that are imported inside a function
        self._hash = hashlib.sha256()
        self._seen: dict[int, tuple[int, Any]] = {}  # holds each value, so that its id is not used again
        self._add(value)
        self.hex = uuid.uuid4().hex if self.doubt else self._hash.hexdigest()

    def _add(self, value: Any) -> None:
        if type(value) in ATOMS:
            self._hash.update(pickle.dumps(value, protocol=4))
            return
        if id(value) in self._seen:
            self._add(f"as number {self._seen[id(value)][0]}")
            return
        if type(value) not in (tuple, frozenset, CodeType):  # Python shares equal constants as it likes
            self._seen[id(value)] = len(self._seen), value
        try:
            parts = self._parts(value)
            self._add(f"{type(value).__name__} of {len(parts)}")
            for part in parts:
                self._add(part)
        except Exception:  # an object's own code decides what it raises
            self.doubt = f"an object of type {type(value).__name__}"

    def _parts(self, value: Any) -> list[Any]:
        """The values that make up this one. Each is hashed in turn."""
        if type(value) in (list, tuple):
            return list(value)
        if type(value) in (set, frozenset):
            return sorted(value, key=repr)
        if type(value) in (dict, MappingProxyType):
            return list(value.items())
        if isinstance(value, ModuleType):
            return self._module_parts(value)
        if is_in_library(value):
            self._note_lookups([value.__qualname__])  # it may go by another name in the code
            return [value.__qualname__, sys.modules[value.__module__]]
        if isinstance(value, FunctionType):
            return self._function_parts(value)
        if isinstance(value, CodeType):
            arguments = value.co_argcount, value.co_kwonlyargcount, value.co_flags
            names = value.co_names, value.co_varnames, value.co_freevars
            return [value.co_code, value.co_exceptiontable, value.co_consts, arguments, names]
        if isinstance(value, type):
            self._note_module(value.__module__)
            return [value.__name__, type(value), value.__bases__, *_contents(vars(value))]
        if isinstance(value, MethodType):
            return [value.__func__, value.__self__]
        if isinstance(value, staticmethod | classmethod):
            return [value.__func__]
        if isinstance(value, property):
            return [value.fget, value.fset, value.fdel]
        if isinstance(value, cached_property):
            return [value.func]
        if isinstance(value, Instance):
            return [value.checksum, value.name, value.jobs]
        if isinstance(value, GetSetDescriptorType) or any(value is rng for rng in GLOBAL_GENERATORS.values()):
            return []
        if is_jitted(value):
            return [*self._compiled_parts(value.py_func, value.signatures), value.targetoptions]
        if isinstance(value, DUFunc):  # made by numba.vectorize
            return [*self._compiled_parts(value.__wrapped__, value.types), value.types]
        return self._object_parts(value)

    def _module_parts(self, module: ModuleType) -> list[Any]:
        name, namespace = module.__name__, vars(module)
        if _is_library(namespace):
            return [name, _library_parts(name.partition(".")[0])]
        if name == "__main__" or not (namespace.get("__file__") or ".py").endswith(".py"):
            self.doubt = f"the module {name}"
            return []
        self._note_module(name)
        return _contents(namespace)

    def _note_module(self, name: Any) -> None:
        if name != "__main__" and _is_users_module(name):
            self.modules.add(name)

    def _note_lookups(self, names: Iterable[str]) -> None:
        lookups = LOOKUPS.intersection(names)
        if lookups:
            self.doubt = f"whatever `{min(lookups)}` finds"

    def _function_parts(self, function: FunctionType) -> list[Any]:
        defaults = function.__defaults__, function.__kwdefaults__
        parts = [function.__name__, function.__code__, defaults, vars(function), enclosed(function)]
        if _is_library(function.__globals__):  # such as a library's wrapper around a function of the user's
            return parts
        self._note_module(function.__globals__.get("__name__"))
        for code in with_nested(function.__code__):
            self._note_lookups(code.co_names)
            parts += [self._imported(*statement, function.__globals__) for statement in _imports(code)]
        return [*parts, named_globals(function)]

    def _imported(self, name: str, members: Any, level: int, namespace: dict[str, Any]) -> Any:
        """What an import inside a function will give. A module of the user's is loaded now, to be read."""
        package = name.partition(".")[0]
        try:
            if level == 0 and _is_library_name(package):
                return name, _library_parts(package)
            module = importlib.__import__(name, namespace, None, members, level)
        except Exception:  # the run will report it, if it gets there
            self.doubt = f"the module {name}, which cannot be imported"
            return None
        self.imported_late.add(module.__name__.partition(".")[0])
        return module

    def _compiled_parts(self, function: FunctionType, signatures: list[Any]) -> list[Any]:
        """Numba keeps the outer values that it saw when it compiled, and they may have changed since."""
        outer = [*named_globals(function).values(), *enclosed(function)]
        if signatures and not all(map(is_in_library, outer)):
            self.doubt = f"the values that Numba has compiled into {function.__name__}"
        return [function]

    def _object_parts(self, value: Any) -> list[Any]:
        """What pickle would save. It raises for a file, a generator and the like."""
        if hasattr(type(value), "cache_info"):  # functools.cache, which shows no content
            if value.cache_info().currsize:
                self.doubt = f"the filled cache of {value.__name__}"
            return [vars(value)]
        reducer = copyreg.dispatch_table.get(type(value))
        saved = reducer(value) if reducer else value.__reduce_ex__(4)
        if isinstance(saved, str):  # only a name in its module, as of a function written in C
            home = getattr(value, "__module__", "__main__")
            module = None if home == "__main__" else sys.modules.get(home)
            return [saved, module, getattr(value, "__dict__", None)]
        parts = [list(part) if isinstance(part, Iterator) else part for part in saved]
        if not is_in_library(type(value)):  # its class may keep attributes from pickle
            parts += [type(value), getattr(value, "__dict__", None)]
        return parts


def _contents(namespace: Mapping[str, Any]) -> list[tuple[str, Any]]:
    return [(name, value) for name, value in namespace.items() if name not in BOOKKEEPING]


def with_nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from with_nested(constant)


def named_globals(function: FunctionType) -> dict[str, Any]:
    steps = [step for code in with_nested(function.__code__) for step in dis.get_instructions(code)]
    names = [step.argval for step in steps if "GLOBAL" in step.opname or step.opname == "LOAD_NAME"]
    return {name: function.__globals__[name] for name in names if name in function.__globals__}


def enclosed(function: FunctionType) -> list[Any]:
    return [cell.cell_contents for cell in function.__closure__ or ()]


def _imports(code: CodeType) -> Iterator[tuple[str, Any, int]]:
    """The module, the members asked for and the number of leading dots, of each import statement."""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            yield step.argval, members.argval, level.argval


def _library_parts(package: str) -> list[Any]:
    """A library's version, and the functions that the user has put in place of its own."""
    parts: list[Any] = [_version(package)]
    for name in sorted(name for name in list(sys.modules) if name.partition(".")[0] == package):
        for attribute, value in list(getattr(sys.modules[name], "__dict__", {}).items()):
            if _is_users_function(value):
                parts.append((name, attribute, value))
    return parts


def _is_users_function(value: Any) -> bool:
    """Judged by its globals, since `functools.wraps` copies another's `__module__`."""
    return type(value) is FunctionType and _is_users_module(value.__globals__.get("__name__"))


def _is_users_module(name: Any) -> bool:
    return name in sys.modules and not _is_library_name(name)


def is_in_library(value: Any) -> bool:
    """Is it a library's module, or a function or class that such a module offers under its name?"""
    if isinstance(value, ModuleType):
        return _is_library(vars(value))
    module = sys.modules.get(getattr(value, "__module__", "")) if callable(value) else None
    if module is None or not _is_library(vars(module)) or _is_users_function(value):
        return False
    return vars(module).get(getattr(value, "__qualname__", "")) is value


def _is_library(namespace: Mapping[str, Any]) -> bool:
    """Are these the variables of a module of Python, of afs or of an installed package?"""
    return namespace.get("__name__") != "__main__" and _is_installed(namespace.get("__spec__"))


def _is_library_name(package: str) -> bool:
    """The same by a module's name, without importing it."""
    if package in sys.modules:
        return _is_library(vars(sys.modules[package]))
    return _is_installed(importlib.util.find_spec(package))


def _is_installed(spec: Any) -> bool:
    if spec is None:
        return False
    places = [spec.origin] if spec.has_location else spec.submodule_search_locations or []
    return all(map(_is_library_path, places))  # a built-in module has no place


@cache
def _is_library_path(place: str) -> bool:
    packages = [site.getusersitepackages(), *site.getsitepackages()]
    roots = [sysconfig.get_path("stdlib"), str(AFS_FOLDER), *packages]
    path = Path(place).resolve()
    return "site-packages" in path.parts or any(path.is_relative_to(Path(root).resolve()) for root in roots)


@cache
def _version(package: str) -> str:
    if package == "afs":
        return AFS_VERSION
    if package in sys.stdlib_module_names:  # the bytecode tells Python's version
        return ""
    return " ".join(sorted(map(importlib.metadata.version, _distributions().get(package, []))))
