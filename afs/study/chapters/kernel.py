"""The Jupyter kernel in which a chapter runs: who drives it, and how it tells them of a stop."""

from typing import Any

from afs.console import by_hand as by_hand
from afs.study.errors import StudyError

STOPPED = "Stopped. The finished runs are stored, and the study goes on from them."


def spare_tracebacks() -> None:
    """An interrupt, or a mistake that the study can name, ends the cell with one sentence."""
    from IPython import get_ipython

    shell: Any = get_ipython()
    shell.set_custom_exc((KeyboardInterrupt, StudyError), _tell)


def _tell(shell: Any, kind: type, error: Any, trace: Any, tb_offset: Any = None) -> None:
    sentence = STOPPED if isinstance(error, KeyboardInterrupt) else str(error)
    error._render_traceback_ = lambda: [sentence]
    shell.showtraceback((kind, error, trace))
