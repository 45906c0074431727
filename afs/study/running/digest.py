"""`Digest` is in afs.digest."""

from afs.digest import Digest

__all__ = ["Digest"]
