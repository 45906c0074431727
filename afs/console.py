"""A run's contact with the person who waits for it: messages, a line of progress, and Ctrl-C."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

QUIET_VARIABLE = "AFS_QUIET"  # in the environment, it turns all progress off
REWRITE_SECONDS, LOG_SECONDS = 0.3, 15.0  # between two reports of progress, to a person and to a log


def in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def cell_request() -> dict[str, Any]:
    """The message that asked the Jupyter kernel to run this cell. Outside a kernel it is empty."""
    return dict(sys.modules["IPython"].get_ipython().kernel.get_parent()) if in_notebook() else {}


def by_hand() -> bool:
    """Is a person at this kernel? JupyterLab and editors offer a cell their input; papermill does not."""
    return bool(cell_request().get("content", {}).get("allow_stdin"))


def tell(text: str, end: str = "\n") -> None:
    """Print a message on stderr, or in a notebook on stdout, since Jupyter paints stderr red."""
    print(text, end=end, file=sys.stdout if in_notebook() else sys.stderr, flush=True)


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    if seconds < 90 * 60:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h"


def on_cores(seconds: float, workers: int) -> str:
    """How long `workers` cores take over `seconds` of work, such as "about 3 min on 2 cores"."""
    noun = "core" if workers == 1 else "cores"
    return f"about {duration(seconds / workers)} on {workers} {noun}"


class ProgressLine:
    """For a person, one line that is rewritten in place and wiped at the end. For a log, plain lines."""

    def __init__(self, first_due: float = 0.0) -> None:
        self.next_due = first_due  # in the caller's seconds
        self._width = 0

    def show(self, seconds: float, text: str) -> None:
        if QUIET_VARIABLE in os.environ:
            return
        if by_hand() or (sys.stderr is not None and sys.stderr.isatty()):
            self.next_due = seconds + REWRITE_SECONDS
            self._width = max(self._width, len(text))
            tell("\r" + text.ljust(self._width), end="")
        else:
            self.next_due = seconds + LOG_SECONDS
            tell(text)

    def close(self, last_words: str = "") -> None:
        """Wipe the line. A log, which has none to wipe, gets `last_words`."""
        if self._width:
            tell("\r" + " " * self._width + "\r", end="")
        elif last_words:
            self.show(0, last_words)


@contextmanager
def noting_interrupts(raising: bool = False) -> Iterator[threading.Event]:
    """Let Ctrl-C set a flag. Only if `raising` does it also raise KeyboardInterrupt, wherever it strikes."""
    pressed = threading.Event()

    def note(number: int, frame: Any) -> None:
        pressed.set()
        if raising:
            raise KeyboardInterrupt

    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield pressed
        return
    signal.signal(signal.SIGINT, note)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
