"""The NSGA2-IG that chapter 2 writes in plain Python, for the contest of chapter 9."""

import ast
from collections.abc import Callable
from pathlib import Path
from typing import Any

import nbformat
from IPython.core.inputtransformer2 import TransformerManager

CHAPTER_2 = Path(__file__).with_name("02_algorithms.ipynb")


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
