"""What to tell of runs that failed: each different error once, with its traceback."""

import traceback
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from afs.study.errors import StudyError
from afs.study.running.runs import Run

ERRORS_SHOWN = 5


def error_for(failures: Sequence[tuple[Run, BaseException]], runs: int) -> StudyError:
    """The error to raise after `runs` runs were tried. Its cause is the first failure."""
    alike: dict[Any, list[tuple[Run, BaseException]]] = defaultdict(list)
    for run, error in failures:
        frames = traceback.extract_tb(error.__traceback__)
        place = (frames[-1].filename, frames[-1].lineno) if frames else None
        alike[run.algorithm, type(error), place].append((run, error))
    paragraphs = [f"{len(failures):,} of {runs:,} runs failed; the others are stored."]
    for (run, error), *others in list(alike.values())[:ERRORS_SHOWN]:
        more = f", and {len(others):,} more like it" if others else ""
        paragraphs.append(f"{run}{more}:\n{_traceback(error)}")
    summary = StudyError("\n\n".join(paragraphs))
    summary.__cause__ = failures[0][1].with_traceback(None)  # or Python would print that a second time
    return summary


def _traceback(error: BaseException) -> str:
    """Python's own, from the point at which the study handed over."""
    report = traceback.TracebackException.from_exception(error)
    while any(Path(frame.filename).parent == Path(__file__).parent for frame in report.stack):
        del report.stack[0]
    return "".join(report.format()).rstrip()
