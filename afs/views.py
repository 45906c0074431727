"""The one place where imports point upward: shops and results ask here to be shown.

Each import waits for its first use, so that solving needs no matplotlib.
"""

from importlib import import_module
from typing import Any

_HOMES = {"instance_html": "afs.display", "result_html": "afs.display", "plot_result": "afs.plots"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'afs.views' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
