"""Notebook parameters as people give them: on a command line, through papermill, or in the cell."""

import ast
import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import yaml

from afs.console import by_hand
from afs.study.errors import StudyError
from afs.study.running.runs import Run
from afs.wording import suggestion

SCALE = ("sizes", "per_size", "runs", "evaluations_per_job")
SETTINGS = ("population", "mutation_rate", "d", "greediness")  # of the algorithms
# Parameters of our chapters that nothing else checks before the runs.
COUNTS = (
    *("calibration_per_size", "mutation_per_size", "factorial_per_size", "contest_instances"),
    *("calibration_runs", "fresh_runs", "sensitivity_runs", "contest_runs"),
    *("generations", "d_levels", "contest_sizes", "example_evaluations"),
)
COUNTS_FROM_ZERO = ("seed", "fresh_per_size")
AMOUNTS = (
    *("margin", "breeding_margin", "equal_time", "literal_time"),
    *("mutation_rates", "greediness_levels", "time_ladder"),
)
PAPERMILL_CELL = "# Parameters\n"
PREVIEW_SECONDS = 8.0  # of runs; with loading and planning, a change should cost chapter 4 at most 20 s

Changes: TypeAlias = dict[str, tuple[Any, Any]]  # a parameter's new value, and that of our full study


def from_text(name: str, text: str) -> Any:
    """The number, word or list that `text` spells."""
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
    """The variables that a cell sets."""
    try:
        nodes = ast.walk(ast.parse(source))
    except SyntaxError:  # a cell that failed is in the history too
        return []
    return [node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)]


def understood(name: str, value: Any, ours: Any, settings: Collection[str]) -> Any:
    """A parameter's value, in the shape of `ours`, that of our full study. `settings` may be lists too."""
    is_list = name in settings and isinstance(value, str) and value.startswith(("[", "("))
    if isinstance(value, str) and (is_list or not isinstance(ours, str)):
        value = from_text(name, value)  # `papermill -p` passes a list as text
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, tuple | range):
        value = list(value)

    if isinstance(value, list) and name in settings and not isinstance(ours, list):
        levels = [level for index, level in enumerate(value) if level not in value[:index]]
        if not levels:
            raise StudyError(f"{name} is an empty list; give one value, or the levels to compare")
        return levels if len(levels) > 1 else levels[0]
    if isinstance(ours, list) and not isinstance(value, list) and value is not None:
        return from_text(name, f"[{value}]") if isinstance(value, str) else [value]
    if isinstance(value, list) and isinstance(ours, Real | str):
        raise StudyError(f"{name} takes one value, not {value}; only {', '.join(settings)} take levels")
    if name == "alpha" and not (isinstance(value, Real) and 0 < float(value) < 1):
        raise StudyError(f"alpha must be a number between 0 and 1, not {value!r}")
    if name == "reading" and value not in ("first", "second", ours):
        raise StudyError(f'reading must be "first" or "second", not {value!r}')
    return value


def checked(name: str, value: Any, ours: Any) -> Any:
    """The value of a parameter of our chapters, with a count such as 1e5 as a whole number."""
    if value is None or name not in (*COUNTS, *COUNTS_FROM_ZERO, *AMOUNTS, "algorithms"):
        return value
    if value == []:
        raise StudyError(f"{name} is an empty list; give it one value or more")
    if name == "algorithms":  # `grid` knows their names
        return value
    if isinstance(value, list | tuple) and isinstance(ours, list):
        return [checked(name, item, ours) for item in value]
    whole, least = name not in AMOUNTS, 1 if name in COUNTS else 0
    if not (isinstance(value, Real) and least <= float(value) < math.inf) or (whole and float(value) % 1):
        raise StudyError(f"{name} takes {'whole ' if whole else ''}numbers from {least}, not {value!r}")
    return int(value) if whole and isinstance(value, float) else value


def with_defaults(run: Run, settings: Mapping[str, Any]) -> Run:
    """A level of None stands for the default, and a user's function does not know that."""
    unset = [name for name, levels in settings.items() if isinstance(levels, list) and None in levels]
    if not run.function or not unset:
        return run
    given = {name: value for name, value in run.parameters.items() if value is not None or name not in unset}
    return replace(run, parameters=given)


def preview_seconds(preview: Any) -> float | None:
    """The time that the parameter `preview` allows, or None for no limit."""
    if isinstance(preview, str):
        preview = from_text("preview", preview)
    if preview is False:
        return None
    if preview is True or preview is None:
        return PREVIEW_SECONDS if by_hand() else None
    if not isinstance(preview, int | float) or not preview > 0:
        raise StudyError(f"preview must be True, False or a number of seconds, not {preview!r}")
    return float(preview)


def spell_changes(changes: Mapping[str, tuple[Any, Any]]) -> str:
    """As Markdown, such as "`d = 8` (our full study: `None`)"."""
    return ", ".join(
        f"{code(f'{name} = {yours!r}')} (our full study: {code(repr(ours))})"
        for name, (yours, ours) in changes.items()
    )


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


def code(text: str) -> str:
    """Markdown that shows a user's text as it is, whatever signs it holds."""
    longest = max(map(len, re.findall("`+", text)), default=0)
    fence = "`" * (longest + 1)
    return f"{fence} {text} {fence}" if longest else f"{fence}{text}{fence}"
