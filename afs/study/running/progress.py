"""How many runs are done, and how long the rest will take."""

import time

from afs.console import ProgressLine, duration, on_cores
from afs.wording import counted

TRUST = 0.1  # the forecast weighs as much as this share of the work, once measured


class Progress:
    """Counts runs, but judges the work by their forecast `seconds`, since they differ a thousandfold."""

    def __init__(self, runs: int, seconds: float, workers: int = 1) -> None:
        self.runs, self.seconds, self.workers = runs, seconds, max(1, min(workers, runs))
        self.runs_done, self.seconds_done = 0, 0.0
        self.began = time.monotonic()
        self.line = ProgressLine()
        self.line.show(0, f"Computing {counted(runs, 'run')}, {on_cores(seconds, self.workers)}")

    def advance(self, seconds: float) -> None:
        """Count one finished run, for which `seconds` were forecast."""
        self.runs_done += 1
        self.seconds_done += seconds
        elapsed = time.monotonic() - self.began
        if elapsed >= self.line.next_due:
            share = min(1, self.seconds_done / self.seconds)
            left = duration(seconds_left(share, elapsed, self.seconds / self.workers))
            self.line.show(
                elapsed, f"{share:4.0%}: {self.runs_done:,} of {self.runs:,} runs, about {left} left"
            )

    def close(self) -> None:
        took = duration(time.monotonic() - self.began)
        self.line.close(f"{self.runs_done:,} of {self.runs:,} runs done in {took}")


def seconds_left(share: float, elapsed: float, expected: float) -> float:
    """Starts from the forecast, and moves to the measured pace. The first few runs alone say little."""
    return (1 - share) * (elapsed + TRUST * expected) / (share + TRUST)
