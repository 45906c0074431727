"""One line that tells how many runs are done and how long the rest will take."""

import sys
import time

from afs.console import in_notebook
from afs.study.forecast import duration

LOG_SECONDS = 15.0  # between lines where they cannot be rewritten in place


class Progress:
    """Counts runs, but judges the time left by their forecast seconds, since they differ a thousandfold."""

    def __init__(self, runs: int, seconds: float) -> None:
        self.runs, self.seconds, self.runs_done, self.seconds_done = runs, seconds, 0, 0.0
        self.began = self.shown = time.monotonic()
        self.in_notebook, self.in_terminal = in_notebook(), sys.stderr.isatty()
        if self.in_notebook:
            from IPython.display import display

            self.handle = display({"text/plain": ""}, raw=True, display_id=True)
        self._show(f"Computing {runs:,} runs")

    def advance(self, seconds: float) -> None:
        self.runs_done, self.seconds_done, now = (
            self.runs_done + 1,
            self.seconds_done + seconds,
            time.monotonic(),
        )
        if now - self.shown >= (0.5 if self.in_notebook or self.in_terminal else LOG_SECONDS):
            self.shown, share = now, self.seconds_done / self.seconds
            left = duration((now - self.began) * (1 - share) / share)
            self._show(
                f"{self.runs_done:,} of {self.runs:,} runs, {share:.0%} of the work, about {left} left"
            )

    def close(self) -> None:
        if self.in_notebook:
            self.handle.update({"text/plain": ""}, raw=True)  # a saved notebook keeps no trace
        else:
            took = duration(time.monotonic() - self.began)
            self._show(f"{self.runs_done:,} of {self.runs:,} runs done in {took}", end="\n")

    def _show(self, text: str, end: str = "") -> None:
        if self.in_notebook:
            self.handle.update({"text/plain": text}, raw=True)
        elif self.in_terminal:
            print(f"\r{text:70}", end=end, file=sys.stderr, flush=True)
        else:
            print(text, file=sys.stderr, flush=True)
