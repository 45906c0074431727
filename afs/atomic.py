"""Replace a file in one step, so that a reader finds the old content or the new, and never a part."""

import contextlib
import gzip
import os
import uuid
from pathlib import Path


def save_bytes(path: str | os.PathLike[str], data: bytes) -> None:
    """Write a draft beside `path`, and rename it. A link at `path` is replaced, not written through."""
    draft = Path(path).parent / f".{uuid.uuid4().hex}.partial"  # no two writers share a draft
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:  # name the file that was asked for, not the draft
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def replace_file(path: Path, text: str) -> None:
    """Save `text` as UTF-8 with `save_bytes`, compressed if the name says so, and make its folder."""
    path.parent.mkdir(parents=True, exist_ok=True)
    save_bytes(path, gzip.compress(text.encode(), mtime=0) if path.suffix == ".gz" else text.encode())
