"""What a chapter asks of the Jupyter kernel that runs it: plain words for a stop."""

import sys
from typing import Any

from afs.study.errors import StudyError

STOPPED = "Stopped. The finished runs are stored, and the study goes on from them."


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
