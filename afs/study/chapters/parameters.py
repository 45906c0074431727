"""Notebook parameters as people give them: on a command line, through papermill, or in the cell."""

import ast
from collections.abc import Collection, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import yaml

from afs.study.errors import StudyError
from afs.wording import suggestion

SCALE = ("sizes", "per_size", "runs", "evaluations_per_job")
SETTINGS = ("population", "mutation_rate", "d", "greediness")  # of the algorithms; a list gives levels
PAPERMILL_CELL = "# Parameters\n"


def from_text(name: str, text: str) -> Any:
    try:
        return _as_python(yaml.safe_load(text.replace("(", "[").replace(")", "]")))
    except yaml.YAMLError:
        raise StudyError(f"{name}: cannot read {text!r} as a number, a word or a list") from None


def check_names(names: Iterable[str], known: Collection[str], complaint: str) -> None:
    for name in names:
        if name not in known:
            hint = suggestion(name, sorted(known), f"there are {', '.join(sorted(known))}")
            raise StudyError(f"{complaint} {name!r}{hint}")


def check_injected(notebook: str, history: Iterable[str]) -> None:
    """Papermill only warns of a name that the notebook lacks, and would run the default design."""
    known: set[str] = set()
    for cell in history:
        if cell.startswith(PAPERMILL_CELL) and known:
            check_names(assigned(cell), known, f"{notebook} has no parameter")
        known.update(assigned(cell))


def assigned(source: str) -> list[str]:
    try:
        nodes = ast.walk(ast.parse(source))
    except SyntaxError:  # a cell that failed is in the history too
        return []
    return [node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)]


def understood(name: str, value: Any, published: Any) -> Any:
    """A parameter's value, in the shape that the published one has."""
    if isinstance(value, str) and not isinstance(published, str):
        value = from_text(name, value)  # `papermill -p` passes a list as text
    if isinstance(value, tuple | range | np.ndarray):
        value = value.tolist() if isinstance(value, np.ndarray) else list(value)
    if isinstance(value, list) and name in SETTINGS:
        levels = [level for index, level in enumerate(value) if level not in value[:index]]
        if not levels:
            raise StudyError(f"{name} is an empty list; give one value, or the levels to compare")
        return levels if len(levels) > 1 else levels[0]
    if isinstance(published, list) and not isinstance(value, list) and value is not None:
        return understood(
            name, [value] if not isinstance(value, str) else from_text(name, f"[{value}]"), None
        )
    if isinstance(value, list) and isinstance(published, Real | str):
        raise StudyError(f"{name} takes one value, not {value}; only {', '.join(SETTINGS)} take levels")
    if name == "alpha" and not (isinstance(value, Real) and 0 < float(value) < 1):
        raise StudyError(f"alpha must be a number between 0 and 1, not {value!r}")
    return value


def spell_changes(changes: Mapping[str, tuple[Any, Any]]) -> str:
    return ", ".join(f"`{name} = {new!r}` (published: `{old!r}`)" for name, (new, old) in changes.items())


def _as_python(value: Any) -> Any:
    """YAML leaves None and 1e5 as text."""
    if isinstance(value, list):
        return list(map(_as_python, value))
    if not isinstance(value, str):
        return value
    try:
        return float(value)
    except ValueError:
        return None if value == "None" else value
