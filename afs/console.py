"""A run's contact with the person who waits for it: a line of progress, and Ctrl-C."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

QUIET_SECONDS = 3.0


def in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def by_hand() -> bool:
    """Is a person at this kernel? JupyterLab and editors offer a cell their input; papermill does not."""
    if not in_notebook():
        return False
    from IPython import get_ipython

    shell: Any = get_ipython()
    return bool(shell.kernel.get_parent().get("content", {}).get("allow_stdin"))


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def on_cores(seconds: float, workers: int) -> str:
    return f"about {duration(seconds / workers)} on {workers} core{'s' * (workers > 1)}"


class ProgressLine:
    """One line on stderr that is rewritten in place, and wiped at the end."""

    def __init__(self, wanted: bool | None) -> None:
        watched = sys.stderr is not None and (sys.stderr.isatty() or in_notebook())
        self._pause = 0.5 if watched else 10.0  # a log gets few lines
        self._next = {True: 0.0, False: float("inf"), None: QUIET_SECONDS}[wanted]
        self._width = 0

    def due(self, seconds: float) -> bool:
        return seconds >= self._next

    def show(self, seconds: float, text: str) -> None:
        self._next, self._width = seconds + self._pause, max(self._width, len(text))
        print(f"\r{text:{self._width}}", end="", file=sys.stderr, flush=True)

    def wipe(self) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def noting_interrupts() -> Iterator[threading.Event]:
    """Turn Ctrl-C into a flag, so that it cannot strike while a search is half way through a step."""
    pressed = threading.Event()
    on_main = threading.current_thread() is threading.main_thread()
    if not on_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield pressed
        return
    signal.signal(signal.SIGINT, lambda number, frame: pressed.set())
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
