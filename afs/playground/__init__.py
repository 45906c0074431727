"""Solve shops by hand in JupyterLab. It needs the `study` extra, which brings ipywidgets and ipympl."""

from typing import TYPE_CHECKING

from afs.console import by_hand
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

    Make it the value of a cell to see it. It opens with a run of NSGA2-IG on `shop`, or else on one of the
    study's, and a changed control runs again. Running the cell again ends its search. Under papermill or
    nbconvert, where nobody can click, it shows one line of text and saves no widget in the notebook.
    """

    def __init__(self, shop: Instance | None = None) -> None:
        if shop is not None:
            check_shop(shop)
        self._shop = shop
        self._panel: Panel | None = None

    @property
    def results(self) -> list[Result]:
        """The runs so far, on all shops, oldest first."""
        return list(self._panel.results) if self._panel else []

    @property
    def schedule(self) -> Schedule | None:
        """The schedule on show, if there is one."""
        return self._panel.board.schedule if self._panel else None

    @property
    def widget(self) -> "Widget":
        """The playground as one widget, to place among others."""
        from afs.playground.panel import Panel

        self._panel = self._panel or Panel(self._shop)
        return self._panel.widget

    def _ipython_display_(self) -> None:
        from IPython.display import display

        from afs.playground import page, shops

        if by_hand():
            page.show(self.widget, _NOTE, shops.UPLOAD_GUARD)
        else:
            display({"text/plain": _NOTE, "text/markdown": f"*{_NOTE}*"}, raw=True)
