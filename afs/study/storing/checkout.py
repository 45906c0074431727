"""Finds the project's own folder, in which our full study lies."""

import os
from pathlib import Path

from afs.study.errors import StudyError

CHECKOUT_VARIABLE = "AFS_CHECKOUT"


def checkout() -> Path:
    """The folder that holds run_all.py and the results of our full study."""
    candidates = [Path.cwd(), *Path.cwd().parents, Path(__file__).parents[3]]
    if CHECKOUT_VARIABLE in os.environ:
        candidates.insert(0, Path(os.environ[CHECKOUT_VARIABLE]))
    for folder in candidates:
        if (folder / "run_all.py").exists() and (folder / "data" / "paper_tables.csv").exists():
            return folder.resolve()
    raise StudyError(f"cannot find the afs checkout; work inside it, or set {CHECKOUT_VARIABLE} to its path")
