"""How many runs are done and how long the rest will take: a bar for a person, plain lines for a log."""

import io
import os
import sys
import time
from typing import Any

from tqdm import tqdm

from afs.console import by_hand, duration, in_notebook, on_cores

LOG_SECONDS = 15.0  # between plain lines
TRUST = 0.1  # the forecast weighs as much as this share of the work, once measured


class Progress:
    """Counts runs, but judges the work by their forecast seconds, since they differ a thousandfold."""

    def __init__(self, runs: int, seconds: float, workers: int = 1) -> None:
        self.runs, self.seconds, self.workers = runs, seconds, max(1, min(workers, runs))
        self.runs_done, self.seconds_done = 0, 0.0
        self.began = self.shown = time.monotonic()
        self.log: Any = sys.stdout if in_notebook() else sys.stderr  # Jupyter paints stderr red
        if os.environ.get("TQDM_DISABLE"):
            self.log = io.StringIO()
        self.bar = None
        start = f"Computing {runs:,} runs, {on_cores(seconds, self.workers)}"
        if by_hand() or self.log.isatty():
            look = "{percentage:3.0f}% |{bar:24}| {desc}"
            file = _Display() if by_hand() else self.log
            self.bar = tqdm(
                desc=start, total=1, file=file, leave=False, bar_format=look, mininterval=0.3, miniters=0
            )
        else:
            print(start, file=self.log, flush=True)

    def advance(self, seconds: float) -> None:
        self.runs_done, self.seconds_done = self.runs_done + 1, self.seconds_done + seconds
        share, now = min(1, self.seconds_done / self.seconds), time.monotonic()
        left = seconds_left(share, now - self.began, self.seconds / self.workers)
        text = f"{self.runs_done:,} of {self.runs:,} runs, about {duration(left)} left"
        if self.bar is not None:
            self.bar.set_description_str(text, refresh=False)
            self.bar.update(share - self.bar.n)
        elif now - self.shown >= LOG_SECONDS:
            self.shown = now
            print(f"{share:4.0%}: {text}", file=self.log, flush=True)

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()
        if not by_hand():
            took = duration(time.monotonic() - self.began)
            print(f"{self.runs_done:,} of {self.runs:,} runs done in {took}", file=self.log, flush=True)


def seconds_left(share: float, elapsed: float, expected: float) -> float:
    """Starts from the forecast, and moves to the measured pace. The first few runs alone say little."""
    return (1 - share) * (elapsed + TRUST * expected) / (share + TRUST)


class _Display:
    """A file for tqdm that rewrites one output. Its own widget would leave an error in the saved notebook."""

    encoding = "utf-8"

    def __init__(self) -> None:
        from IPython.display import display

        self.handle = display({"text/plain": ""}, raw=True, display_id=True)

    def write(self, text: str) -> None:
        if text:
            self.handle.update({"text/plain": text.strip()}, raw=True)
