"""Solve shops by hand in JupyterLab. It needs the `study` extra, which brings ipywidgets."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from afs.instance import Instance, check_shop
from afs.result import Result
from afs.timetable import Schedule

if TYPE_CHECKING:
    from ipywidgets import Widget

    from afs.playground.panel import Panel

__all__ = ["Playground"]

_NOTE = "The playground appears here when you run this cell in JupyterLab."


class Playground:
    """Controls to choose a shop, run an algorithm, and inspect and download its schedules.

    Make it the value of a cell to see it. It opens on `shop`, or else on a generated one. Under papermill
    or nbconvert, where nobody can click, it shows one line of text and saves no widget in the notebook.
    """

    def __init__(self, shop: Instance | None = None) -> None:
        if shop is not None:
            check_shop(shop)
        self._shop = shop

    @property
    def results(self) -> list[Result]:
        """The runs so far, on all shops, oldest first."""
        return list(self._panel.results) if self._opened else []

    @property
    def schedule(self) -> Schedule | None:
        """The schedule on show, if there is one."""
        return self._panel.board.schedule if self._opened else None

    @property
    def widget(self) -> "Widget":
        """The playground as one widget, to place among others."""
        return self._panel.widget

    @property
    def _opened(self) -> bool:
        return "_panel" in vars(self)

    @cached_property
    def _panel(self) -> "Panel":
        from afs.playground.panel import Panel

        return Panel(self._shop)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        live = self.widget._repr_mimebundle_(**options) if _attended() else {}
        # A viewer without a kernel falls back on the note.
        return {**live, "text/plain": _NOTE, "text/markdown": f"*{_NOTE}*"}


def _attended() -> bool:
    """Whether a person runs this cell. Front ends offer the kernel a keyboard; batch runners do not."""
    from IPython.core.getipython import get_ipython

    kernel = getattr(get_ipython(), "kernel", None)
    return kernel is not None and bool(kernel.get_parent().get("content", {}).get("allow_stdin", True))
