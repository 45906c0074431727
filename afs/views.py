"""Lets a shop or a result show itself, though the code that draws them must import their classes.

`views.plot_result` and the like import that code on first use, so solving needs no matplotlib.
"""

from importlib import import_module
from typing import Any

_MODULES = {"instance_html": "afs.display", "result_html": "afs.display", "plot_result": "afs.plots"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'afs.views' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)
