"""A cache of compiled kernels. Whatever is wrong with it only costs a compilation."""

import hashlib
import logging
import os
import pickle
import shutil
import sys
import tempfile
import zlib
from functools import cache
from pathlib import Path
from typing import Any

import numba


def keep_on_disk(compiled: Any) -> None:
    """What `cache=True` does, where some folder is writable. No file's name could stand for a closure."""
    folder = _folder()
    if folder and not compiled.py_func.__closure__:
        compiled._cache = _Cache(compiled.py_func, folder)


@cache
def _folder() -> Path | None:
    """A writable folder named after all kernel sources.

    Numba looks only at the caller's file, so it would serve stale code after a callee changed.
    """
    here = Path(__file__).parents[1]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(here.rglob("*.py"))))
    beside_sources = here / "__pycache__"
    in_home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "afs"
    roots = [Path(numba.config.CACHE_DIR)] if numba.config.CACHE_DIR else [beside_sources, in_home]
    for root in roots:
        folder = root.absolute() / f"afs-{digest.hexdigest()[:12]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        if root == beside_sources:  # elsewhere, other installations may still use theirs
            for outdated in set(beside_sources.glob("afs-*")) - {folder}:
                shutil.rmtree(outdated, ignore_errors=True)
        return folder
    return None


class _Cache:
    """A file for each signature, with a checksum, since damaged code would still be run.

    Numba has no public way to save code. If its private one changes, kernels are compiled at each start.
    """

    def __init__(self, function: Any, folder: Path) -> None:
        self.function, self.cache_path = function, folder

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            context.refresh()
            path = self._path(signature, context.codegen())
            checksum, content = pickle.loads(path.read_bytes())
            if checksum == zlib.crc32(path.name.encode() + content):
                return numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(content))
        except Exception:  # a damaged pickle can raise anything
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            if not result.library.has_dynamic_globals:  # addresses, which hold in this process alone
                path = self._path(signature, result.codegen)
                content = numba.core.serialize.dumps(result._reduce())
                path.write_bytes(pickle.dumps((zlib.crc32(path.name.encode() + content), content)))
        except Exception as error:
            _tell_once(getattr(error, "strerror", None) or f"Numba {numba.__version__}: {error}")

    def _path(self, signature: Any, codegen: Any) -> Path:
        """A short name, because of Windows' limit on a path."""
        function = self.function.__module__, self.function.__qualname__, self.function.__code__.co_code
        machine = numba.__version__, sys.implementation.cache_tag, codegen.magic_tuple()
        key = repr((function, [str(kind) for kind in signature], machine))
        return self.cache_path / f"{hashlib.sha256(key.encode()).hexdigest()[:16]}.nbc"


@cache
def _tell_once(cause: str) -> None:
    logging.getLogger("afs").warning(
        "afs: note: cannot save compiled code in %s (%s), so the next start compiles again", _folder(), cause
    )
