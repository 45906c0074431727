"""The entrants of chapter 9: their runs, and the NSGA2-IG that chapter 2 writes in plain Python.

A study knows a function by its bytecode, which differs between versions of Python. So the runs of the page's
own examples are kept apart, in data/entrants/, under a hash of their text. As in a study, one of them is
run again before any is believed.
"""

import ast
import hashlib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
import pandas as pd
from IPython.core.inputtransformer2 import TransformerManager
from matplotlib.figure import Figure

from afs.digest import is_in_library, named_globals
from afs.plots import save_figure
from afs.study import Chapter, Run, Study, StudyError
from afs.study.running.runs import perform

CHAPTER_2 = Path(__file__).with_name("02_algorithms.ipynb")
CHECKOUT = Path(__file__).resolve().parents[1]
FORMAT = 1
COLUMNS = ["instance", "n", "m", "algorithm", "seed", "evaluations", "front"]


def results_of(chapter: Chapter, parts: Mapping[str, list[Run]], example: str = "") -> pd.DataFrame:
    """A row for each run, with the name of its `part`. For runs of a function, `example` names our file."""
    runs = [run for part in parts.values() for run in part]
    results = _of_function(chapter, runs, example) if example else chapter.study.run(runs)
    return results[COLUMNS].assign(part=[name for name, part in parts.items() for _ in part])


def _of_function(chapter: Chapter, runs: list[Run], example: str) -> pd.DataFrame:
    """Our stored runs if these are the very same; otherwise those of a study in a folder of its own."""
    path, key = CHECKOUT / "data" / "entrants" / f"{example}.csv", key_of(runs)
    if key and path.exists():
        stored = pd.read_csv(path, dtype={"key": str})
        if len(stored) == len(runs) and (stored["key"] == key).all() and (stored["format"] == FORMAT).all():
            fronts = [np.array(text.split(), int).reshape(-1, 2) for text in stored["front"]]
            shortest = int(stored["evaluations"].argmin())
            if np.array_equal(perform(runs[shortest]).objectives, fronts[shortest]):
                return stored.assign(front=fronts)
    publishing = chapter.out == CHECKOUT
    if publishing and (path.exists() or not key):
        raise StudyError(
            "the checkout holds our full study, and this is not our example; give another --out. "
            f"To publish a new example, which may call no helper, first delete {path}"
        )
    results = Study(chapter.out / "out" / "own").run(runs)[COLUMNS]
    if publishing:
        texts = [" ".join(map(str, front.ravel())) for front in results["front"]]
        path.parent.mkdir(exist_ok=True)
        results.assign(front=texts, key=key, format=FORMAT).to_csv(path, index=False, lineterminator="\n")
    return results


def key_of(runs: list[Run]) -> str:
    """A hash of the runs and of their functions' text. It is empty if the text does not tell what they do."""
    words: list[Any] = []
    for run in runs:
        functions = {role: value for role, value in run.parameters.items() if callable(value)}
        plain = {name: value for name, value in run.parameters.items() if name not in functions}
        if run.function:
            functions["algorithm"] = run.function.call
            words += [run.instance, run.identity["checksum"], run.seed, run.budget, plain]
        else:  # without its operators, a run's key covers the shop, the budget and the algorithm of afs
            words.append(replace(run, parameters=plain).key)
        texts = {role: _text_of(function) for role, function in functions.items()}
        if not all(texts.values()):
            return ""
        words.append(texts)
    return hashlib.sha256(repr(words).encode()).hexdigest()[:12]


def _text_of(function: Callable[..., Any]) -> str:
    """The source and defaults of a function that uses nothing but libraries; of any other, nothing."""
    if not inspect.isfunction(function) or function.__closure__:
        return ""
    if not all(map(is_in_library, named_globals(function).values())):
        return ""
    try:
        source = inspect.getsource(function.__code__)
    except OSError:
        return ""
    return f"{source.rstrip()} {function.__defaults__} {function.__kwdefaults__}"


def show(chapter: Chapter, table: pd.DataFrame, name: str) -> None:
    """Show a table that a finding follows. If it is not the published one, say whose the finding is."""
    chapter.table(table, name)
    yours, ours = (folder / "data" / "tables" / f"{name}.csv" for folder in (chapter.out, CHECKOUT))
    if not ours.exists() or yours.read_text("utf-8") != ours.read_text("utf-8"):
        chapter.say(
            "> **This table is from your trial.** The paragraph below is not about it: "
            "it describes our example, at the scale of our full study."
        )


def show_figure(chapter: Chapter, figure: Figure, name: str) -> None:
    """Show and save a figure. The PDF is for the reader's own paper, so it does not get a trial's stamp."""
    _, pdf = save_figure(figure, chapter.out / "figures", name)
    unstamped = pdf.read_bytes()
    chapter.figure(figure, name)
    pdf.write_bytes(unstamped)


def from_chapter_2(notebook: Path = CHAPTER_2) -> Callable[..., Any]:
    """The function `plain_nsga2_ig`, as the notebook was last saved.

    A cell that defines a function or a class runs whole. Of any other cell, only the imports run.
    """
    scope: dict[str, Any] = {"__name__": "__main__"}
    for cell in nbformat.read(notebook, as_version=4).cells:
        if cell.cell_type != "code":
            continue
        code = ast.parse(TransformerManager().transform_cell(cell.source))  # a cell may hold %magics
        if not any(isinstance(statement, ast.FunctionDef | ast.ClassDef) for statement in code.body):
            code.body = [line for line in code.body if isinstance(line, ast.Import | ast.ImportFrom)]
        exec(compile(code, f"{notebook.name}, cell {cell.id}", "exec"), scope)
    if "plain_nsga2_ig" not in scope:
        raise ValueError(f"{notebook} defines no function plain_nsga2_ig; give yours that name, and save it")
    return scope["plain_nsga2_ig"]
