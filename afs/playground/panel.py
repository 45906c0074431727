"""What happens on a click.

All slow work runs in threads, so that the kernel stays free to hear the Stop button.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any

import ipywidgets as widgets

import afs
from afs import benchmark
from afs.display import block, text
from afs.instance import Instance
from afs.playground.board import STYLE, Board
from afs.playground.settings import Settings, field, row
from afs.playground.shops import Shops
from afs.result import Result
from afs.wording import counted

FRAME_SECONDS = 0.25  # drawing holds the GIL, so more frames would slow the search
MOST_OVERLAID = 5  # with the current run, as many as there are colours


class Panel:
    def __init__(self, shop: Instance | None) -> None:
        self.results: list[Result] = []
        self.shops, self.settings, self.board = Shops(shop), Settings(), Board()
        self.start = widgets.Button(description="Run", button_style="primary")
        self.stop = widgets.Button(description="Stop", disabled=True)
        self.overlay = field(widgets.Checkbox, "Overlay earlier runs", 170, value=True, indent=False)
        self.inspected = field(widgets.Dropdown, "Inspect run", 150)
        self.status = widgets.HTML().add_class("afs-status")
        self.widget = widgets.VBox(
            [
                widgets.HTML(STYLE, layout={"display": "none"}),
                self.shops.widget,
                self.settings.widget,
                row(self.start, self.stop, self.overlay, self.inspected),
                self.status,
                self.board.widget,
            ]
        ).add_class("afs-playground")

        self._turn, self._stopping = threading.Lock(), threading.Event()
        self._shop: Instance | None = None
        # What is on show. Several events may ask for the same picture, and only the first draws it.
        self._listed: int | None = None
        self._picked: tuple[int, int] | None = None
        self._drawn: tuple[Any, ...] | None = None

        self.start.on_click(self._on_start)
        self.stop.on_click(lambda _: self.halt())
        for control in (*self.shops.controls, self.overlay, self.inspected, self.board.points):
            control.observe(lambda _: self._later(self._refresh), "value")
        self._later(self._refresh)
        # The solver loads while the user reads the controls. A failure shows again at the first run.
        _in_thread(lambda: afs.warm_up(self.settings.algorithm.value))

    def halt(self) -> None:
        """End the search, if there is one, with the front so far."""
        self._stopping.set()

    def _later(self, task: Callable[[], None]) -> None:
        """Do tasks one at a time, and show their errors: Jupyter would bury them in its log."""

        def guarded() -> None:
            with self._turn:
                try:
                    task()
                except Exception as error:
                    self._say(_explained(error), "afs-error")

        _in_thread(guarded)

    def _say(self, message: str, kind: str = "") -> None:
        self.status.value = block(f'<p class="{kind}">{text(message)}</p>')

    def _on_start(self, _: object) -> None:
        if self.start.disabled:  # a double click outruns the button's new state
            return
        self.start.disabled, self.stop.disabled = True, False
        self._stopping.clear()
        arguments = self.settings.arguments()
        self._later(lambda: self._run(arguments))

    def _run(self, arguments: dict[str, Any]) -> None:
        try:
            self._follow_shop()
            if self._shop is None:
                raise ValueError("There is no shop to solve. Choose one, or upload another file.")
            result = self._solve(self._shop, arguments)
            self.results.append(result)
            self._offer_runs()
            self._say(_outcome(len(self.results), result) + self.board.standing(result))
        finally:
            self.start.disabled, self.stop.disabled = False, True
            self._refresh()

    def _solve(self, shop: Instance, arguments: dict[str, Any]) -> Result:
        """Search in another thread, and meanwhile draw the front whenever it has moved."""
        self._say("Preparing the solver. The first time on a machine, this can take a minute.")
        afs.warm_up(arguments["algorithm"], shop)
        run, newest, shown = len(self.results) + 1, None, None

        def watch(result: Result) -> bool:
            nonlocal newest
            newest = result
            return self._stopping.is_set()

        self._say(f"Run {run} is searching.")
        self.board.offer_points(None)
        self.board.list_runs(self._runs())
        self._listed = self._picked = self._drawn = None
        search = _in_thread(lambda: afs.solve(shop, progress=False, watch=watch, **arguments))
        while not wait([search], FRAME_SECONDS).done:
            if (so_far := newest) is not None:
                self._say(f"Run {run} is searching: {_effort(so_far)}.")
                if so_far.objectives.tolist() != shown:
                    shown = so_far.objectives.tolist()
                    self.board.draw_fronts({**self._overlaid(run), run: so_far}, run)
        return search.result()

    def _refresh(self) -> None:
        """Bring the board into line with the controls."""
        self._follow_shop()
        run = self.inspected.value
        if run is None:
            self.board.widget.layout.display = "none"
            self.board.offer_points(None)
            self._listed = self._picked = self._drawn = None
            return
        result = self.results[run - 1]
        if run != self._listed:
            self.board.offer_points(result)
            self.board.list_runs(self._runs())
            self._listed, self._picked = run, None
        point, others = self.board.points.index or 0, self._overlaid(run)
        if (run, point, *others) != self._drawn:
            self.board.draw_fronts(dict(sorted({**others, run: result}.items())), run, point)
            self._drawn = (run, point, *others)
        if (run, point) != self._picked:
            self.board.show_schedule(result.schedule(point))
            self._picked = (run, point)

    def _follow_shop(self) -> None:
        shop = self.shops.load()
        if shop is not self._shop:
            self._shop, self.board.reference = shop, _reference_of(shop)
            self._offer_runs()
            self._say("Press Run." if shop else "")

    def _runs(self) -> dict[int, Result]:
        """The runs on the present shop, by number. Those on another shop do not compare."""
        return {run: result for run, result in enumerate(self.results, 1) if result.shop == self._shop}

    def _offer_runs(self) -> None:
        self.inspected.options = runs = list(self._runs())
        self.inspected.value = runs[-1] if runs else None

    def _overlaid(self, current: int) -> dict[int, Result]:
        others = [(run, result) for run, result in self._runs().items() if run != current]
        return dict(others[-MOST_OVERLAID:]) if self.overlay.value else {}


def _reference_of(shop: Instance | None) -> benchmark.Reference | None:
    """The best-known front of a benchmark instance. A file that only bears such a name has none."""
    if shop and shop.name in benchmark.INSTANCES and shop.checksum == afs.named(shop.name).checksum:
        return benchmark.reference(shop.name)
    return None


def _in_thread(work: Callable[[], Any]) -> Future[Any]:
    """Like an executor's `submit`, but in a daemon, so that a long run cannot keep the kernel open."""
    future: Future[Any] = Future()

    def settle() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=settle, name="afs playground", daemon=True).start()
    return future


def _explained(error: Exception) -> str:
    return str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"


def _effort(result: Result) -> str:
    points, evaluations = counted(len(result.objectives), "point"), counted(result.evaluations, "evaluation")
    return f"{points} after {evaluations} and {result.seconds:.1f} s"


def _outcome(run: int, result: Result) -> str:
    proof = " This is the whole Pareto front." if result.proven else ""
    return f"Run {run} {'was stopped' if result.interrupted else 'is done'}: {_effort(result)}.{proof}"
