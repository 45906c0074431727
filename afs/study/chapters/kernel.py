"""What a chapter asks of the Jupyter kernel that runs it: plain words for a stop, and for a long silence."""

import os
import sys
from functools import cache
from typing import Any

from numba.core import event

from afs.console import QUIET_VARIABLE
from afs.study.errors import StudyError

STOPPED = "Stopped. The finished runs are stored, and the study goes on from them."
COMPILING = "Compiling the algorithms. This takes up to about a minute, and only the first time on a machine."


def spare_tracebacks() -> None:
    """An interrupt, or a mistake that the study can name, ends the cell with one sentence."""
    shell = sys.modules["IPython"].get_ipython()
    shell.set_custom_exc((KeyboardInterrupt, StudyError), _show_one_sentence)
    shell.events.register("post_run_cell", _fail_on_exit)  # IPython ignores a second registration


def _fail_on_exit(result: Any) -> None:
    """Papermill takes sys.exit() for success, unless the cell shows another error."""
    if isinstance(getattr(result, "error_in_exec", None), SystemExit):
        error = StudyError("this cell calls sys.exit(), so the later cells do not run")
        shell = sys.modules["IPython"].get_ipython()
        shell.showtraceback((StudyError, error, None), exception_only=True)


def _show_one_sentence(shell: Any, kind: type, error: Any, trace: Any, tb_offset: Any = None) -> None:
    sentence = STOPPED if isinstance(error, KeyboardInterrupt) else str(error)
    error._render_traceback_ = lambda: [sentence]
    shell.showtraceback((kind, error, trace))


@cache  # once in a kernel
def announce_compiling() -> None:
    """Say so when Numba starts on the first of our functions that it does not find on disk."""
    if QUIET_VARIABLE not in os.environ:  # run_all.py sets it, since the report would keep such lines
        event.register("numba:compile", _CompileNote())


class _CompileNote(event.Listener):
    shown = False

    def on_start(self, started: Any) -> None:
        module = str(started.data["dispatcher"].py_func.__module__)
        if module.startswith("afs.") and not self.shown:
            self.shown = True
            print(COMPILING, flush=True)

    def on_end(self, ended: Any) -> None:
        """Numba demands this method."""
