"""The runs with which a reader's changed runs are compared.

A run's twin is the same run with the settings and the budget of our full study.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from afs.study.chapters.parameters import SETTINGS, Changes
from afs.study.running.runs import Effort, Run
from afs.study.study import Study
from afs.wording import LABELS

COMPUTED_SEEDS = 3  # of a twin that is not stored; enough to show how seeds differ
Pairs: TypeAlias = list[tuple[Run, Run]]  # runs, each with its twin


def twin_of(run: Run, changes: Changes, your_effort: Effort, our_effort: Effort) -> Run:
    """The run with the reader's changes undone. A level or budget that the chapter itself set stays."""
    parameters = dict(run.parameters)
    for name, (yours, ours) in changes.items():
        levels = yours if isinstance(yours, list) else [yours]
        if name in SETTINGS and name in parameters and parameters[name] in levels:
            parameters[name] = ours
    budget = our_effort.budget(*run.size) if run.budget == your_effort.budget(*run.size) else run.budget
    return replace(
        run,
        parameters={name: value for name, value in parameters.items() if value is not None},
        evaluations=budget.get("evaluations"),
        cpu_seconds=budget.get("cpu_seconds"),
    )


def affordable(pairs: Pairs, study: Study) -> Pairs:
    """The pairs whose twin is stored, and those with the first seeds on the first instance of each size."""
    missing = {run.key for run in study._absent(twin for _, twin in pairs)}
    first_instances = {run.size: run.instance for run, _ in reversed(pairs)}.values()
    first_seeds = sorted({run.seed for run, _ in pairs})[:COMPUTED_SEEDS]
    return [
        (run, twin)
        for run, twin in pairs
        if twin.key not in missing or (run.instance in first_instances and run.seed in first_seeds)
    ]


def case_of(run: Run) -> str:
    """What a run shares with those that differ from it in the seed alone."""
    return " ".join(value for field, value in run.identity.items() if field != "seed")


def our_runs(runs: Sequence[Run], pairs: Pairs, our_seeds: int, study: Study) -> list[tuple[str, Run]]:
    """The twins that `pairs` has for `runs`, also under all other stored seeds, each with its run's case."""
    keys = {run.key for run in runs}
    pairs = [(run, twin) for run, twin in pairs if run.key in keys]
    seeds = {run.seed for run in runs} | set(range(1, our_seeds + 1))
    twins = {case_of(run): twin for run, twin in pairs}
    candidates = [(case, replace(twin, seed=seed)) for case, twin in twins.items() for seed in seeds]
    missing = {run.key for run in study._absent(twin for _, twin in candidates)}
    missing -= {twin.key for _, twin in pairs}
    return [(case, twin) for case, twin in candidates if twin.key not in missing]


def label(algorithm: str, run: Run, plain_levels: Mapping[str, Any]) -> str:
    """The algorithm's name, and those of the run's settings that are not at their plain level."""
    levels = [
        f"{name} = {run.parameters[name]}"
        for name, plain in plain_levels.items()
        if run.parameters.get(name, plain) != plain
    ]
    return f"{LABELS[algorithm]} ({', '.join(levels)})" if levels else algorithm


def with_defaults(run: Run, settings: Mapping[str, Any]) -> Run:
    """A level of None stands for the default, and a user's function does not know that."""
    unset = [name for name, levels in settings.items() if isinstance(levels, list) and None in levels]
    if not run.function or not unset:
        return run
    given = {name: value for name, value in run.parameters.items() if value is not None or name not in unset}
    return replace(run, parameters=given)
