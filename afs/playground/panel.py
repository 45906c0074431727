"""The playground's controls put together, and what happens when one of them changes."""

from dataclasses import replace
from typing import Any

import ipywidgets as widgets

import afs
from afs import benchmark
from afs.playground.board import Board
from afs.playground.page import Job, column, error_html, field, row
from afs.playground.settings import Settings
from afs.playground.shops import NAMES, Shops
from afs.result import Result

MOST_OVERLAID = 5  # with the current run, as many as there are colours


class Panel:
    """All controls and the board in one `widget`. Runs count from 1: run k is `results[k - 1]`."""

    def __init__(self, shop: afs.Instance | None) -> None:
        self.results: list[Result] = []
        self.shops, self.settings, self.board = Shops(shop), Settings(), Board(self._pick)
        self.start = widgets.Button(description="Run", button_style="primary")
        self.stop = widgets.Button(description="Stop", disabled=True)
        self.overlay = field(widgets.Checkbox, "Overlay earlier runs", 170, value=True, indent=False)
        self.inspected = field(widgets.Dropdown, "Inspect run", 150)
        self.status = widgets.HTML().add_class("afs-status")
        buttons = row(self.start, self.stop, self.overlay, self.inspected)
        parts = self.shops.widget, self.settings.widget, buttons, self.status, self.board.widget
        self.widget = column(*parts, halt=self.halt).add_class("afs-playground")

        self._asked: list[dict[str, Any]] = []  # the arguments of each run
        self._job: Job | None = None  # the search under way
        self._picked: dict[int, int] = {}  # by run, the point to return to, as after a correction of the shop
        self.board.points.observe(self._remember_point, "index")
        self.start.on_click(lambda _: self._search())
        self.stop.on_click(lambda _: self.halt())
        for control in self.overlay, self.inspected:
            control.observe(lambda _: self._inspect(), "value")
        for control in self.shops.controls:
            control.observe(lambda _: self._follow_shop(), "value")
        for control in self.settings.controls:
            control.observe(lambda _: self._follow_settings(), "value")
        self._follow_shop()

    def halt(self) -> None:
        """End the search, if there is one, with the front so far."""
        self._stopping = True

    def _follow_shop(self) -> None:
        self.board.widget.layout.display = "none"
        self._shop = self.shops.load()
        self._reference = _reference_of(self._shop)
        self._follow_settings()

    def _follow_settings(self) -> None:
        """Show the run that the controls describe. Unless it has been made already, it starts now."""
        asked = self.settings.arguments()
        for run, result in self._runs().items():
            if self._asked[run - 1] == asked and not result.interrupted:
                return self._offer_runs(run)
        self._search()

    def _drop(self) -> None:
        """Take away the search under way, and all that was said or offered of the last one."""
        if self._job:
            self._job.dropped = True
        self.stop.disabled, self.status.value, self.inspected.options = True, "", []
        self.board.withdraw_points()

    def _search(self) -> None:
        self._drop()
        shop, asked, run = self._shop, self.settings.arguments(), len(self.results) + 1
        if shop is None:  # the reason is on the page
            return

        def work(job: Job) -> None:
            def watch(so_far: Result) -> bool:
                message = f"Run {run} is searching: {so_far.evaluations:,} evaluations."
                job.show_frame(self._draw, run, so_far, message)
                return job.dropped or self._stopping

            job.show(self._finish, asked, afs.solve(shop, progress=False, watch=watch, **asked))

        self._stopping = self.stop.disabled = False
        self.status.value = f"<p>Run {run} is starting. On a new machine the algorithm is compiled first.</p>"
        self._job = Job(work, self._fail)

    def _finish(self, asked: dict[str, Any], result: Result) -> None:
        self.results.append(result)
        self._asked.append(asked)
        self._job = None  # were it dropped, an error in showing its run would go unsaid
        self._offer_runs(len(self.results))

    def _fail(self, error: Exception) -> None:
        self._drop()
        self.board.widget.layout.display, self.status.value = "none", error_html(error)

    def _runs(self) -> dict[int, Result]:
        """The runs on the present shop, by number. Those on another shop do not compare."""
        return {run: result for run, result in enumerate(self.results, 1) if result.shop == self._shop}

    def _offer_runs(self, chosen: int) -> None:
        self._drop()
        self.inspected.options = list(self._runs())
        self.inspected.value = chosen

    def _inspect(self) -> None:
        run = self.inspected.value
        if run is None or self._shop is None:
            return
        # Not the run's own shop: an equal one may have another start, unit, calendar or families.
        result = replace(self.results[run - 1], shop=self._shop)
        end = "was stopped." if result.interrupted else "is done."
        self._draw(
            run, result, f"Run {run} {end}{' This is the whole Pareto front.' if result.proven else ''}"
        )
        arguments = {**self._asked[run - 1], "evaluations": result.evaluations}  # whatever ended the run
        listed = ", ".join(f"{name}={value!r}" for name, value in arguments.items() if name != "seconds")
        code = f"{self.shops.code}\nresult = afs.solve(shop, {listed})"
        self.board.offer_run(result, self._picked.get(run, result.knee), code)

    def _remember_point(self, change: Any) -> None:
        if change.new is not None:
            self._picked[self.inspected.value] = change.new

    def _pick(self, run: int, point: int) -> None:
        if run in self.inspected.options:  # none is, during a search
            self.inspected.value = run
            self.board.points.index = point

    def _draw(self, run: int, result: Result, message: str) -> None:
        others = [pair for pair in self._runs().items() if pair[0] != run and self.overlay.value]
        self.board.list_runs(self._runs(), self._reference)
        self.board.plot.draw({run: result, **dict(others[::-1][:MOST_OVERLAID])}, self._reference)
        self.board.widget.layout.display, self.status.value = None, f"<p>{message}</p>"


def _reference_of(shop: afs.Instance | None) -> benchmark.Reference | None:
    """The best-known front of one of the study's shops. A file that only bears such a name has none."""
    if shop and shop.name in NAMES and shop.checksum == afs.named(shop.name).checksum:
        return benchmark.reference(shop.name)
    return None
