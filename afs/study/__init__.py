"""Design, run and store experiments, and write them up. docs/study.md is the manual.

It needs the `study` extra.
"""

from typing import Any

try:
    from afs.study.chapters.chapter import Chapter
    from afs.study.designs import paper_runs
    from afs.study.errors import StudyError
    from afs.study.running.runs import Effort, Run, grid
    from afs.study.scores import MEASURES, PAPER_ALGORITHMS, by_instance, score
    from afs.study.study import Study
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f'afs.study needs the `study` extra ({error}). In the checkout, run: pip install -e ".[study]"',
        name=error.name,
    ) from error

__all__ = [
    "MEASURES",
    "PAPER_ALGORITHMS",
    "Chapter",
    "Effort",
    "Run",
    "Study",
    "StudyError",
    "by_instance",
    "compare",
    "grid",
    "paper_runs",
    "score",
]


def __getattr__(name: str) -> Any:
    if name != "compare":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from afs.study.comparison import compare  # on first use, since an unchanged chapter compares nothing

    return compare
