"""Numba's cache of compiled kernels, made safe: whatever is wrong with it only costs a compilation."""

import hashlib
import logging
import os
import pickle
import shutil
import tempfile
import zlib
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching
from numba.core.serialize import dumps


def keep_on_disk(compiled: Any) -> None:
    """What `cache=True` does, where some folder is writable."""
    if _folder():
        compiled._cache = _Cache(compiled.py_func)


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


class _Place(caching._CacheLocator):
    """The folder itself. Numba's subfolders and file names come near Windows' limit on a path."""

    @classmethod
    def from_function(cls, function: Any, source: str) -> "_Place":
        return cls()

    def get_cache_path(self) -> str:
        return str(_folder())

    def get_source_stamp(self) -> str:
        return ""  # the folder's name stands for the sources

    def get_disambiguator(self) -> str:
        return ""


class _Packer(caching.CompileResultCacheImpl):
    _locator_classes = [_Place]


class _Files(caching.IndexDataCacheFile):
    """Code is stored with its checksum and its key, since damaged or mistaken code would still be run.

    The index may point to another signature's code after a failed write, or when two processes compile.
    """

    def save(self, key: Any, code: Any) -> None:
        content = dumps((key, code))
        super().save(key, (zlib.crc32(content), content))

    def load(self, key: Any) -> Any:
        try:
            checksum, content = super().load(key)
            found, code = pickle.loads(content) if checksum == zlib.crc32(content) else (None, None)
        except Exception:  # a damaged pickle can raise anything
            return None
        return code if found == key else None

    def _load_index(self) -> dict[Any, str]:
        try:
            index = super()._load_index()
            return {key: name for key, name in index.items() if os.path.isfile(self._data_path(name))}
        except Exception:
            return {}


class _Cache(caching.FunctionCache):
    _impl_class = _Packer

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        name = f"{function.__module__}.{function.__qualname__} {self._impl.filename_base} {numba.__version__}"
        self._cache_file = _Files(str(_folder()), hashlib.sha256(name.encode()).hexdigest()[:8], "")

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            super().save_overload(signature, result)
        except OSError as error:
            _tell_once(error.strerror)


@cache
def _tell_once(cause: str) -> None:
    logging.getLogger("afs").warning(
        "afs: note: cannot save compiled code in %s (%s), so the next start compiles again", _folder(), cause
    )
