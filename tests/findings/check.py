"""Hold each written finding to the study's tables: `python tests/findings/check.py [FOLDER [CHAPTER ...]]`.

A finding is a Markdown cell that begins "In our full study" and has an id such as `finding-far-corner`.
Its check is the function `far_corner` in chapter_NN.py beside this file. That takes a reader of the tables in
FOLDER/data/tables, asserts the direction of the finding, and returns the phrases that the cell must contain.
Every number in the cell must stand in such a phrase.
"""

import json
import re
import runpy
import sys
import traceback
from pathlib import Path

import pandas as pd

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
OPENING = "In our full study"
# Digits that are part of a name or a link, and so no result.
NAMES = re.compile(
    r"\]\([^)]*\)|NSGA2|SB2OX|(chapter|table|figure|section)s? \d+( (and|to) \d+)?", re.IGNORECASE
)


def as_read(markdown):
    """The words of a cell on one line, without its marks of quotation and bold type."""
    unquoted = re.sub(r"^> ?", "", markdown, flags=re.MULTILINE)
    return " ".join(unquoted.replace("**", "").replace("\\*", "*").split())


def findings(notebook):
    """The text of each finding, by the name of its check."""
    found = {}
    for cell in json.loads(notebook.read_text(encoding="utf-8"))["cells"]:
        text = as_read("".join(cell["source"]))
        if cell["cell_type"] == "markdown" and (
            text.startswith(OPENING) or cell["id"].startswith("finding-")
        ):
            found[cell["id"].removeprefix("finding-").replace("-", "_")] = text
    return found


def faults_of(text, check, tables):
    """What no longer fits in one finding."""

    def table(name, **options):
        return pd.read_csv(tables / f"{name}.csv", **options)

    try:
        phrases = check(table)
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        line = [frame.line for frame in frames if frame.filename == check.__code__.co_filename][-1]
        return [f"the results no longer bear it out: `{line}` gave {error!r}"]
    faults, rest = [], text
    if not text.startswith(OPENING):
        faults.append(f"it should begin {OPENING!r}")
    for phrase in sorted(map(as_read, phrases), key=len, reverse=True):
        whole = re.compile(rf"(?<!\d)(?<!\d[.,]){re.escape(phrase)}(?![.,]?\d)")  # 4.7 is not 14.75
        if not whole.search(text):
            faults.append(f"the results say {phrase!r}")
        rest = whole.sub(" ", rest)
    if not faults:
        loose = re.findall(r"\d+(?:[.,]\d+)*", NAMES.sub(" ", rest))
        faults = [f"nothing holds the number {number}" for number in loose]
    return faults


def faults(notebook, folder=ROOT):
    """A line for each fault in the findings of one notebook."""
    module = HERE / f"chapter_{notebook.name[:2]}.py"
    checks = runpy.run_path(str(module)) if module.exists() else {}
    lines = []
    for name, text in findings(notebook).items():
        if name in checks:
            found = faults_of(text, checks[name], folder / "data" / "tables")
        else:
            found = [f"{module.name} has no function {name}"]
        lines += [f"{notebook.name}, finding {name!r}: {fault}" for fault in found]
    return lines


def notebooks():
    return sorted((ROOT / "notebooks").glob("[0-9]*.ipynb"))


if __name__ == "__main__":
    folder, chapters = Path(sys.argv[1]) if sys.argv[1:] else ROOT, sys.argv[2:]
    chosen = [path for path in notebooks() if not chapters or path.name[:2] in chapters]
    lines = [line for notebook in chosen for line in faults(notebook, folder)]
    print("\n".join(lines) or "Every finding fits the results.")
    sys.exit(1 if lines else 0)
