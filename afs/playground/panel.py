"""The playground's controls put together, and what happens on a click.

All slow work runs in threads, so that the kernel stays free to hear the Stop button.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any

import ipywidgets as widgets

import afs
from afs import benchmark
from afs.display import text
from afs.instance import Instance
from afs.playground.board import STYLE, Board
from afs.playground.settings import Settings, error_html, field, row
from afs.playground.shops import Shops
from afs.result import Result
from afs.wording import counted

FRAME_SECONDS = 0.25  # drawing holds the GIL, so more frames would slow the search
MOST_OVERLAID = 5  # with the current run, as many as there are colours


class Panel:
    """All controls and the board in one `widget`. Runs count from 1: run k is `results[k - 1]`."""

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

        self._one_at_a_time, self._stopping = threading.Lock(), threading.Event()
        self._shop: Instance | None = None
        self._shop_choice: list[Any] = []  # the values of the controls from which it was built
        # What is on show. Several events may ask for the same picture, and only the first draws it.
        self._listed_run: int | None = None
        self._drawn_fronts: tuple[int, ...] | None = None
        self._shown_point: tuple[int, int] | None = None
        self._last_pick = (0, 0)  # the run and point to return to after a correction of the shop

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
            with self._one_at_a_time:
                try:
                    task()
                except Exception as error:
                    self.status.value = error_html(error)

        _in_thread(guarded)

    def _say(self, message: str) -> None:
        self.status.value = f"<p>{text(message)}</p>"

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
            self._offer_runs(len(self.results))
            self._say(_outcome(len(self.results), result) + self.board.standing(result))
        finally:
            self.start.disabled, self.stop.disabled = False, True
            self._refresh()

    def _solve(self, shop: Instance, arguments: dict[str, Any]) -> Result:
        """Search in another thread, and meanwhile draw the front whenever it has moved."""
        self._say("Preparing the solver. The first time on a machine, this can take a minute.")
        afs.warm_up(arguments["algorithm"], shop)
        run = len(self.results) + 1
        newest = drawn = None

        def watch(result: Result) -> bool:
            nonlocal newest
            newest = result
            return self._stopping.is_set()

        self._say(f"Run {run} is searching.")
        self._clear_board()
        self.board.list_runs(self._runs())
        search = _in_thread(lambda: afs.solve(shop, progress=False, watch=watch, **arguments))
        while not wait([search], FRAME_SECONDS).done:
            so_far = newest  # the search may replace it at any moment
            if so_far is None:
                continue
            self._say(f"Run {run} is searching: {_effort(so_far)}.")
            if so_far.objectives.tolist() != drawn:
                drawn = so_far.objectives.tolist()
                self.board.draw_fronts({**self._overlaid(run), run: so_far}, run)
        return search.result()

    def _refresh(self) -> None:
        """Bring the board into line with the controls."""
        self._follow_shop()
        run = self.inspected.value
        if run is None or self._shop is None:
            self.board.widget.layout.display = "none"
            self._clear_board()
            return
        result = self.results[run - 1]
        if run != self._listed_run:
            last_run, last_point = self._last_pick
            self.board.offer_points(result, last_point if run == last_run else result.knee)
            self.board.list_runs(self._runs())
            self._listed_run, self._shown_point = run, None
        point, others = self.board.points.index or 0, self._overlaid(run)
        if (run, point, *others) != self._drawn_fronts:
            self.board.draw_fronts(dict(sorted({**others, run: result}.items())), run, point)
            self._drawn_fronts = (run, point, *others)
        if (run, point) != self._shown_point:
            # Not the run's own shop: an equal one may have another start, unit, calendar or families.
            self.board.show_schedule(afs.schedule(self._shop, result.sequences[point]))
            self._shown_point = self._last_pick = (run, point)

    def _clear_board(self) -> None:
        self.board.withdraw_points()
        self._listed_run = self._drawn_fronts = self._shown_point = None

    def _follow_shop(self) -> None:
        """If a control of the shop has changed, take away all that was made for the old one."""
        choice = [control.value for control in self.shops.controls]
        if choice == self._shop_choice:
            return
        self._clear_board()
        self._shop_choice, self._shop = choice, self.shops.load()
        self.board.reference = _reference_of(self._shop)
        self._offer_runs(self._last_pick[0])
        self._say("Press Run." if self._shop else "")

    def _runs(self) -> dict[int, Result]:
        """The runs on the present shop, by number. Those on another shop do not compare."""
        return {run: result for run, result in enumerate(self.results, 1) if result.shop == self._shop}

    def _offer_runs(self, wanted: int) -> None:
        """List the runs on the present shop, and choose the wanted one, or else the last."""
        runs = list(self._runs())
        self.inspected.options = runs
        self.inspected.value = wanted if wanted in runs else max(runs, default=None)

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


def _effort(result: Result) -> str:
    points, evaluations = counted(len(result.objectives), "point"), counted(result.evaluations, "evaluation")
    return f"{points} after {evaluations} and {result.seconds:.1f} s"


def _outcome(run: int, result: Result) -> str:
    proof = " This is the whole Pareto front." if result.proven else ""
    return f"Run {run} {'was stopped' if result.interrupted else 'is done'}: {_effort(result)}.{proof}"
