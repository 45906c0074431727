"""How kernels are compiled and cached, and how single LLVM instructions are added to Numba."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.extending import lower_builtin, type_callable

# No reference counting: kernels never allocate, and the counts would cost more than a small sweep.
_OPTIONS = {"_nrt": False, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep it on disk where that is possible."""
    folder = _cache_folder()
    if folder is None:
        return numba.njit(**_OPTIONS)(function)
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = usual


def routine(function: Callable[..., Any]) -> Any:
    """Compile a function that only other compiled code calls."""
    return numba.njit(no_cpython_wrapper=True, forceinline=False, **_OPTIONS)(function)


def inline(function: Callable[..., Any]) -> Any:
    """A routine so small or so hot that it is always merged into its caller."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


def primitive(result: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """Let compiled code call `emit(builder, result_type, *values)`, which writes LLVM instructions.

    `result` maps the Numba types of the arguments to the type of the result.
    """

    def register(emit: Callable[..., Any]) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            value = emit(builder, context.get_value_type(signature.return_type), *values)
            return context.get_dummy_value() if value is None else value

        type_callable(emit)(lambda context: result)
        lower_builtin(emit, numba.types.VarArg(numba.types.Any))(lower)
        return emit

    return register


@cache
def _cache_folder() -> Path | None:
    """A writable folder named after all kernel sources.

    Numba looks only at the caller's file, so it would serve stale code after a callee changed.
    """
    here = Path(__file__).parents[1]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(here.rglob("*.py"))))
    own = here / "__pycache__"
    user = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "afs"
    for root in [Path(numba.config.CACHE_DIR)] if numba.config.CACHE_DIR else [own, user]:
        folder = root / f"afs-{digest.hexdigest()[:16]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        if root == own:  # elsewhere, other installations may still use theirs
            for outdated in set(own.glob("afs-*")) - {folder}:
                shutil.rmtree(outdated, ignore_errors=True)
        return folder
    return None
