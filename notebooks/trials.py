"""The trials of chapter 7's bench: their table, their picture, and the commands that repeat one."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import yaml
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from afs.algorithms import resolve_parameters
from afs.plots import LABELS
from afs.plots.canvas import new_figure, tidy
from afs.study import Effort, paper_runs

# The arguments of `compare` that hold for both sides, with its defaults.
SHARED: dict[str, Any] = {"tightness": 1, "max_setup": 49, "evaluations_per_job": 100_000, "alpha": 0.05}
MEASURES = {"h_star": ("H*", "#0072B2", "o"), "d_av": ("d_av", "#D55E00", "s")}  # label, colour and marker
ESTIMATE = ["difference", "low", "high", "instances", "verdict"]
WIDTH = 5.8  # of the picture, in inches


def papers_settings(algorithm: str, jobs: int = 30) -> dict[str, Any]:
    """All settings of an algorithm, as the report runs it on shops of that many jobs."""
    runs = paper_runs([f"second-{jobs}x5-01"], 1, Effort(1))
    return resolve_parameters(algorithm, jobs, next(r.parameters for r in runs if r.algorithm == algorithm))


@dataclass(frozen=True)
class Trial:
    """One comparison: the `arguments` of `compare`, and the `table` so far.

    `varied` is the argument along which the picture shows it, that of the control last moved.
    """

    arguments: Mapping[str, Any]
    varied: str
    table: pd.DataFrame

    @property
    def finished(self) -> bool:
        return bool(self.table.attrs["done"] == 1)

    @cached_property
    def papers(self) -> dict[str, Any]:
        """Every argument that shapes the effect, for a trial that is like this one but changes no setting."""
        algorithm, sizes = self.arguments["algorithm"], self.table.attrs["sizes"]
        shared = {name: self.arguments.get(name, default) for name, default in SHARED.items()}
        settings = papers_settings(algorithm, min(sizes)[0])
        return {"algorithm": algorithm, **settings, "sizes": tuple(sizes), **shared}

    @property
    def conditions(self) -> dict[str, Any]:
        """`papers`, with this trial's settings."""
        return self.papers | changes(self.arguments)


def changes(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The algorithm's settings among the arguments of `compare`."""
    others = ("algorithm", "sizes", "seconds", *SHARED)
    return {name: value for name, value in arguments.items() if name not in others and value is not None}


def spelled(arguments: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in arguments.items())


def python_line(arguments: Mapping[str, Any]) -> str:
    keywords = {name: value for name, value in arguments.items() if name != "algorithm"}
    return f"from afs.study import compare; compare({arguments['algorithm']!r}, {spelled(keywords)})"


def papermill_command(arguments: Mapping[str, Any]) -> str:
    """For the root of the checkout. Double quotes suit the shells of Windows too."""
    parameters = yaml.safe_dump(
        {"trial": dict(arguments)}, default_flow_style=True, sort_keys=False, width=999
    )
    return f'papermill notebooks/07_playground.ipynb trial.ipynb -y "{parameters.strip()}"'


def as_frame(trials: Sequence[Trial]) -> pd.DataFrame:
    """A row for each trial and measure, with a column for each setting that any trial changed."""
    settings = dict.fromkeys(name for trial in trials for name in changes(trial.arguments))
    rows = []
    for number, trial in enumerate(trials, 1):
        about = trial.conditions | {"trial": number, "sizes": trial.table.columns.name}
        rows += [about | {"measure": measure, **estimate} for measure, estimate in trial.table.iterrows()]
    shops = ["sizes", "tightness", "max_setup", "evaluations_per_job"]
    return pd.DataFrame(rows, columns=["trial", "algorithm", *settings, *shops, "measure", *ESTIMATE])


def picture(trials: Sequence[Trial]) -> Figure:
    """A panel for each argument that was varied, the newest first, with the trials that differ only in it."""
    panels: list[tuple[Trial, list[Trial]]] = []
    for trial in reversed(trials):
        if not any(trial.varied == first.varied and _alike(trial, first) for first, _ in panels):
            panels.append((trial, [other for other in trials if _alike(other, trial)]))
    columns = min(2, len(panels))
    rows = math.ceil(len(panels) / columns)
    figure = new_figure(WIDTH, 0.6 + 2.6 * rows)
    for place, (first, members) in enumerate(panels, 1):
        _draw_panel(figure.add_subplot(rows, columns, place), first, members, 72 // columns)
    figure.supylabel("yours minus the paper's settings", fontsize=9)
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False
    )
    return figure


def _alike(trial: Trial, model: Trial) -> bool:
    """Does a trial differ from the model in nothing but the argument that the model varied?"""

    def rest(of: Trial) -> dict[str, Any]:
        return (
            SHARED | dict(of.arguments) | {"sizes": of.papers["sizes"], "seconds": None, model.varied: None}
        )

    return rest(trial) == rest(model)


def _draw_panel(ax: Axes, first: Trial, trials: Iterable[Trial], letters: int) -> None:
    varied, papers = first.varied, first.papers
    by_level: dict[Any, Trial | None] = {trial.conditions[varied]: trial for trial in trials}
    others = {name: value for name, value in changes(first.arguments).items() if name != varied}
    if not others and varied in changes(papers):  # then the paper's own level differs by nothing
        by_level.setdefault(papers[varied], None)
    levels = sorted(by_level)
    nothing = pd.DataFrame(0.0, list(MEASURES), ESTIMATE[:3])
    tables = [trial.table if (trial := by_level[level]) else nothing for level in levels]
    for shift, (measure, (label, colour, marker)) in zip((-0.05, 0.05), MEASURES.items(), strict=True):
        middle, low, high = np.array([table.loc[measure, ESTIMATE[:3]] for table in tables], float).T
        places = np.arange(len(levels)) + shift
        ax.errorbar(
            places,
            middle,
            (middle - low, high - middle),
            color=colour,
            marker=marker,
            label=label,
            linewidth=1.2,
            capsize=3,
        )

    ax.axhline(0, color="black", linewidth=0.8)
    ax.set_xticks(range(len(levels)), [_tick(level, by_level[level], varied) for level in levels])
    ax.set(xlabel=varied, xlim=(-0.5, len(levels) - 0.5))
    others |= {name: papers[name] for name in SHARED if name != varied and papers[name] != SHARED[name]}
    scope = "" if varied == "sizes" else first.table.columns.name
    title = ", ".join(filter(None, [LABELS[papers["algorithm"]], scope, spelled(others)]))
    ax.set_title(textwrap.fill(title, letters), loc="left", fontsize=9)
    tidy(ax)


def _tick(level: Any, trial: Trial | None, varied: str) -> str:
    if trial is None:
        return f"{level}\npaper"
    name = (
        trial.table.columns.name.replace(" jobs", "").replace(" machines", "") if varied == "sizes" else level
    )
    return f"{name}" if trial.finished else f"{name}\nso far"
