"""What live controls need of their page: a common look, and slow work that leaves them free."""

import asyncio
import math
import threading
import time
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
from IPython.display import display

from afs.console import cell_request
from afs.display import text

FRAME_SECONDS = 0.5  # drawing holds the GIL, so more frames would slow the work
STYLE = """<style>
.afs-live { scroll-margin-top: 12px; }
.afs-live table { border-collapse: collapse; }
.afs-live th, .afs-live td { padding: 0 8px; line-height: 1.6; text-align: right; }
.afs-live p, .afs-live pre { line-height: 1.6; margin: 0; }
.afs-live pre { white-space: pre-wrap; word-break: normal; user-select: all; }
.afs-live a { color: var(--jp-content-link-color, #0645AD); text-decoration: underline; }
.afs-refusal:has(p:empty) { display: none; }
.afs-error, .afs-refusal p { color: var(--jp-error-color1, #B2182B); }
.jp-OutputArea:has(.afs-live) .jp-OutputArea-child:has(.afs-note) { display: none; }
</style>"""
# A saved notebook keeps a reference to the widget, which JupyterLab shows as an error once the kernel is
# gone. A note of the class afs-note is saved beside it and takes the error's place; live controls hide it.
# Run All jumps to the last cell, and the script brings the view back to the notebook's first controls.
BESIDE = """<style>
.jp-OutputArea:has(.afs-note) .jp-OutputArea-output.jupyter-widgets:not(:has(*)) { display: none; }
</style><script>(function look(tries) {
    const ours = document.querySelector(".%s");
    if (!ours) return tries && setTimeout(look, 100, tries - 1);
    if (ours === ours.closest(".jp-Notebook")?.querySelector(".afs-live")) ours.scrollIntoView();
})(100)</script>"""
_on_rerun: dict[str | None, list[tuple[str, Callable[[], None]]]] = {}  # by cell, each with its execution


def field(kind: Any, description: str, width: int, **traits: Any) -> Any:
    """A control whose label is never cut short."""
    layout, style = {"width": f"{width}px"}, {"description_width": "initial"}
    return kind(description=description, layout=layout, style=style, **traits)


def row(*children: widgets.Widget) -> widgets.Box:
    return widgets.Box(children, layout={"flex_flow": "row wrap", "grid_gap": "0 12px"})


def column(*children: widgets.Widget, halt: Callable[[], None]) -> widgets.VBox:
    """The outermost box of live controls. `halt` is called when a new run of their cell replaces them."""
    cell, execution = cell_request().get("metadata", {}).get("cellId"), cell_request().get("msg_id", "")
    for earlier, halt_earlier in _on_rerun.setdefault(cell, []):
        if earlier != execution:
            halt_earlier()
    _on_rerun[cell].append((execution, halt))
    return widgets.VBox([widgets.HTML(STYLE, layout={"display": "none"}), *children]).add_class("afs-live")


def show(controls: widgets.VBox, note: str, scripts: str = "") -> None:
    """Display live controls. A saved notebook shows the note in their place."""
    name = f"afs-{controls.model_id}"
    display({**controls.add_class(name)._repr_mimebundle_(), "text/plain": ""}, raw=True)
    html = f'<p class="afs-note"><i>{note}</i></p>{BESIDE % name}{scripts}'
    display({"text/plain": note, "text/html": html}, raw=True)


def error_html(error: Exception) -> str:
    message = str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"
    return f'<p class="afs-error">{text(message)}</p>'


class Job:
    """`work(job)` in a daemon thread, which cannot keep the kernel open. Its errors go to `fail`.

    Matplotlib is not thread-safe, so the work hands all changes of the page to the kernel's event loop.
    Once the job is `dropped`, they are ignored.
    """

    def __init__(self, work: Callable[["Job"], None], fail: Callable[[Exception], None]) -> None:
        self.dropped, self._fail, self._next_frame = False, fail, 0.0
        try:
            self._soon: Callable[..., Any] = asyncio.get_running_loop().call_soon_threadsafe
        except RuntimeError:  # outside a kernel
            self._soon = lambda call, *arguments: call(*arguments)
        threading.Thread(target=self._attempt, args=(work, self), daemon=True).start()

    def show(self, change: Callable[..., None], *arguments: Any) -> None:
        self._soon(self._attempt, change, *arguments)

    def show_frame(self, change: Callable[..., None], *arguments: Any) -> None:
        """A passing state. It is left out if the last one is fresh, or still waits for a busy kernel."""
        if time.monotonic() >= self._next_frame:
            self._next_frame = math.inf
            self.show(change, *arguments)
            self.show(lambda: setattr(self, "_next_frame", time.monotonic() + FRAME_SECONDS))

    def _attempt(self, call: Callable[..., None], *arguments: Any) -> None:
        try:
            if not self.dropped:
                call(*arguments)
        except Exception as error:  # Jupyter would bury it in its log
            self._soon(lambda error: self.dropped or self._fail(error), error)  # once, even if that fails too
