"""Solve shops by hand in JupyterLab. It needs the `study` extra, which brings ipywidgets."""

from functools import cached_property
from typing import TYPE_CHECKING

from afs.console import by_hand, cell_request
from afs.instance import Instance, check_shop
from afs.result import Result
from afs.timetable import Schedule

if TYPE_CHECKING:
    from ipywidgets import Widget

    from afs.playground.panel import Panel

__all__ = ["Playground"]

_NOTE = "The playground appears here when you run this cell in JupyterLab."
# A saved notebook keeps a reference to the widget, which JupyterLab shows as an error once the kernel is
# gone. This is saved beside it, and shows the note in the error's place. A live playground hides the note.
_STAND_IN = f"""<p class="afs-note"><i>{_NOTE}</i></p><style>
.jp-OutputArea:has(.afs-note) .jp-OutputArea-output.jupyter-widgets:not(:has(*)) {{ display: none; }}
</style>"""
# Run All jumps to the last cell. This brings the view back, as soon as the controls are drawn.
_COME_BACK = """<script>(function look(tries) {
    const controls = document.querySelector(".%s");
    if (controls) controls.scrollIntoView(); else if (tries) setTimeout(look, 100, tries - 1);
})(100)</script>"""
# By the notebook cell that opened it: the id of that cell's execution, and its panels.
_by_cell: dict[str | None, tuple[str | None, list["Panel"]]] = {}


class Playground:
    """Controls to choose a shop, run an algorithm, and inspect and download its schedules.

    Make it the value of a cell to see it. It opens on `shop`, or else on a benchmark instance. Running the
    cell again stops its search. Under papermill or nbconvert, where nobody can click, it shows one line of
    text and saves no widget in the notebook.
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
        return "_panel" in vars(self)  # asking for `_panel` itself would open it

    @cached_property
    def _panel(self) -> "Panel":
        from afs.playground.panel import Panel

        panel = Panel(self._shop)
        _take_over_cell(panel)
        return panel

    def _ipython_display_(self) -> None:
        from IPython.display import display

        if by_hand():
            from afs.playground.shops import UPLOAD_GUARD

            css_class = f"afs-{self.widget.model_id}"
            self.widget.add_class(css_class)
            display({**self.widget._repr_mimebundle_(), "text/plain": ""}, raw=True)
            html = _STAND_IN + _COME_BACK % css_class + UPLOAD_GUARD
            display({"text/plain": _NOTE, "text/html": html}, raw=True)
        else:
            display({"text/plain": _NOTE, "text/markdown": f"*{_NOTE}*"}, raw=True)


def _take_over_cell(panel: "Panel") -> None:
    """Stop the searches of the cell's last execution, whose Stop buttons are gone with its output."""
    request = cell_request()
    cell, execution = request.get("metadata", {}).get("cellId"), request.get("msg_id")
    earlier, panels = _by_cell.get(cell, (execution, []))
    if earlier != execution:
        while panels:
            panels.pop().halt()
    _by_cell[cell] = execution, [*panels, panel]
