"""Get the right to write in a folder of results."""

import errno
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from afs.console import tell
from afs.study.errors import StudyError


def make_writable(folder: Path) -> None:
    """Make the folder if need be. If it cannot be written to, raise a `StudyError` with the remedy."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EPERM, errno.EROFS):
            raise
        raise StudyError(
            f"cannot write to {folder}: it is read-only for you ({error.strerror}). Choose a folder of your "
            "own, with `out` in a notebook or --out for run_all.py, or work in a copy of the checkout."
        ) from None


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Be the only writer in a folder. The system frees the lock of a process that dies."""
    make_writable(folder)
    lock = FileLock(folder / ".lock")
    try:
        try:
            lock.acquire(timeout=1)
        except Timeout:
            tell("Another study is using this folder; waiting for it to finish.")
            lock.acquire()
    except (OSError, NotImplementedError) as error:  # the second is an older filelock's word for no flock
        raise StudyError(
            f"cannot lock {folder / '.lock'} ({error}). If it is another user's and no study is running "
            "there, delete it. Or its file system may have no locks, as on some network drives. Then choose "
            "a folder on a local disk, with `out` in a notebook or --out for run_all.py."
        ) from None
    try:
        yield
    finally:
        lock.release()
