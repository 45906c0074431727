"""A user's crossover, mutation and removal: compiled alone, seeded by the run, and named when they fail."""

import ctypes
import dis
import hashlib
import linecache
import re
from collections.abc import Callable, Mapping
from functools import cache
from inspect import signature
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba import _helperlib, carray, types
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import overload

from afs.algorithms.shortcuts import LIGHT_NUMPY, for_operators
from afs.algorithms.snapshots import Snapshot, copied, name_of, snapshots, source_of
from afs.algorithms.unassigned import CheckingCompiler
from afs.digest import with_nested
from afs.kernels.paper.hooks import SIGNATURE, BadAnswer, new_hooks
from afs.wording import shorten

ARGUMENTS = {"crossover": ("one", "other"), "mutation": ("order",), "removal": ("order", "d")}
ADVICE = (
    "Keep to numbers, arrays and loops. For random.sample, random.choice or a Generator, use "
    "np.random.choice. Outer values must be numbers, tuples or arrays, and are read-only. "
    "docs/operators.md has the rules."
)
_STATE_BYTES = 2520  # of Numba's generator: a Mersenne Twister, and a spare normal deviate
_NONE, _OTHER = -1, -2  # in place of a count of jobs, for answers that have none
_jit = numba.njit(
    pipeline_class=CheckingCompiler, boundscheck=True, no_cpython_wrapper=True, no_cfunc_wrapper=True
)


def operator(role: str, value: Any, *built_in: str | None) -> Any:
    """Check a parameter that must be a function for this role, or one of `built_in`."""
    if isinstance(value, str | None) and value in built_in:
        return value
    arguments = f"({', '.join(ARGUMENTS[role])})"
    if not source_of(value):
        choices = f"{', '.join(map(repr, built_in))} or a plain function of {arguments}"
        hint = f"; did you mean '{role}_rate'?" if isinstance(value, float) and role != "removal" else ""
        raise ValueError(f"{role} must be {choices}, not {value!r}{hint}")
    try:
        signature(value.function if isinstance(value, Snapshot) else value).bind(*ARGUMENTS[role])
    except TypeError as error:
        raise ValueError(f"the {role} {name_of(value)} cannot be called with {arguments}: {error}") from None
    return value


def compiled(role: str, snapshot: Snapshot) -> int:
    """The address at which kernels call the function."""
    with global_compiler_lock:
        outcome = _compile(role, snapshot)
    if isinstance(outcome, str):
        raise ValueError(f"Numba cannot compile the {role} {name_of(snapshot)}{outcome}\n{ADVICE}")
    return int(outcome.library.get_pointer_to_function(outcome.fndesc.llvm_func_name))


@cache
def _compile(role: str, snapshot: Snapshot) -> Any:
    """Numba's result, or why there is none, so that a study's other runs fail at once."""
    sources: list[FunctionType] = []

    def finish(copy: FunctionType) -> Any:
        sources.append(copy)
        scope = copy.__globals__
        scope.update({name: LIGHT_NUMPY for name in scope if scope[name] is np})
        return _jit(copy)

    call = copied(snapshot, finish)
    entries = {
        "crossover": lambda one, other, n, d, out: _deliver(call(carray(one, n), carray(other, n)), out, n),
        "mutation": lambda one, other, n, d, out: _deliver(call(carray(one, n)), out, n),
        "removal": lambda one, other, n, d, out: _deliver(call(carray(one, n), d), out, n),
    }
    try:
        with for_operators():
            return _jit(entries[role]).get_compile_result(SIGNATURE)
    except Exception as error:  # Numba's own errors have no common base
        return _explained(error, sources)


def _explained(error: Exception, sources: list[FunctionType]) -> str:
    """The first line of the user's that Numba's long report points to, and the report's first reason."""
    report = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    reasons = (line for line in report.splitlines() if line.strip() and not line.startswith("Failed in"))
    reason = shorten(next(reasons, type(error).__name__).removesuffix(":"), 200)
    codes = [code for source in sources for code in with_nested(source.__code__)]
    paths = {Path(code.co_filename).name: code.co_filename for code in codes}  # Numba may shorten a path
    names = "|".join(map(re.escape, paths))
    places = [
        (code.co_filename, step.positions.lineno)  # Numba gives no line for an unknown name
        for code in codes
        for step in dis.get_instructions(code)
        if step.positions and f"name {step.argval!r} is not defined" in reason
    ]
    reported = re.findall(rf'(?<![\w.-])({names})(?: \(|", line )(\d+)', report)
    places += [(paths[name], int(line)) for name, line in reported]
    file, line = places[0] if places else (codes[-1].co_filename, codes[-1].co_firstlineno)
    return f", at line {line} of {file}:\n    {linecache.getline(file, int(line or 0)).strip()}\n{reason}"


def _deliver(jobs: Any, out: Any, n: int) -> Any:
    """Copy at most n jobs to `out`, and return how many there were."""


@overload(_deliver, strict=False)
def _deliver_by_type(jobs: Any, out: Any, n: Any) -> Any:
    def deliver(jobs: Any, out: Any, n: int) -> int:
        if jobs is None:
            return _NONE
        for place in range(min(len(jobs), n)):
            out[place] = jobs[place]
        return len(jobs)

    kind = jobs.type if isinstance(jobs, types.Optional) else jobs
    is_row = isinstance(kind, types.Array | types.List | types.UniTuple) and getattr(kind, "ndim", 1) == 1
    fits = kind == types.none or (is_row and isinstance(kind.dtype, types.Integer))
    return deliver if fits else lambda jobs, out, n: _OTHER


class OwnOperators:
    """The functions of one run, and its two streams of random numbers for them: `np.random` and `random`."""

    def __init__(self, parameters: Mapping[str, Any], n: int, seed: int) -> None:
        self.n, self.functions = n, snapshots(parameters)
        self.hooks = new_hooks(n, **{role: compiled(role, call) for role, call in self.functions.items()})
        self.streams = [ctypes.create_string_buffer(_STATE_BYTES) for _ in range(2)]
        for index, stream in enumerate(self.streams):
            _helperlib.rnd_seed(ctypes.addressof(stream), hashlib.sha256(f"{seed} {index}".encode()).digest())

    def during(self, kernel: Callable[[], None]) -> None:
        """Run a kernel that may call the functions. Raises ValueError if one of them fails."""
        if not self.functions:
            return kernel()
        self._exchange_streams()
        try:
            kernel()
        except BadAnswer:
            raise ValueError(self._fault(None)) from None
        except (Exception, SystemExit) as error:
            raise ValueError(self._fault(error)) from error
        finally:
            self._exchange_streams()

    def _exchange_streams(self) -> None:
        """Compiled code draws from generators of its thread, which other runs and the user's code use too."""
        addresses = _helperlib.rnd_get_np_state_ptr(), _helperlib.rnd_get_py_state_ptr()
        for address, stream in zip(addresses, self.streams, strict=True):
            theirs = ctypes.string_at(address, _STATE_BYTES)
            ctypes.memmove(address, stream, _STATE_BYTES)
            stream.raw = theirs

    def _fault(self, error: BaseException | None) -> str:
        _, address, wanted, given = self.hooks.call.item()
        role = next(role for role in self.functions if getattr(self.hooks, role) == address)
        culprit = f"the {role} {name_of(self.functions[role])}"
        if error is not None:
            return f"{culprit} raised {error!r}; to see where, call it yourself on np.arange({self.n})"
        jobs = self.hooks.answer[: max(given, 0)]
        unknown = jobs[(jobs < 0) | (jobs >= self.n)]
        if given != wanted:
            what = {_NONE: "None", _OTHER: "no row of integers"}.get(given, f"{given} jobs")
        else:
            what = f"job {unknown[0]}" if len(unknown) else f"job {np.bincount(jobs).argmax()} more than once"
        rule = f"{wanted} distinct jobs from 0 to {self.n - 1}, in an array of dtype int or a list"
        return f"{culprit} returned {what}; it must return {rule}"
