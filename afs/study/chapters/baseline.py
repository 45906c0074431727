"""What a change did: each changed run beside its twin, the same run with the published settings."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from afs import measures
from afs.study.running.runs import Effort, Run
from afs.wording import LABELS


def twin(run: Run, settings: Mapping[str, tuple[Any, Any]], effort: Effort, usual: Effort) -> Run:
    """`settings` holds the new and the published value of each changed setting."""
    parameters = dict(run.parameters)
    for name, (new, old) in settings.items():
        if name in parameters and parameters[name] in (new if isinstance(new, list) else [new]):
            parameters[name] = old
    budget = usual.budget(*run.size) if run.budget == effort.budget(*run.size) else run.budget
    parameters = {name: value for name, value in parameters.items() if value is not None}
    return replace(
        run,
        parameters=parameters,
        evaluations=budget.get("evaluations"),
        cpu_seconds=budget.get("cpu_seconds"),
    )


def label(run: Run, names: Sequence[str]) -> str:
    """The algorithm, with its values of the settings `names`; its plain name if it takes none of them."""
    values = [f"{name} = {run.parameters[name]}" for name in names if name in run.parameters]
    return f"{LABELS[run.algorithm]} ({', '.join(values)})" if values else run.algorithm


def effects(changed: pd.DataFrame, twins: pd.DataFrame, alpha: float) -> pd.DataFrame:
    """Mean H* of single runs, for each value of `changed["algorithm"]`. The two frames match row by row."""
    from scipy.stats import t

    pairs = changed[["instance", "algorithm", "front"]].assign(twin=twins["front"].to_numpy())
    for _, own in pairs.groupby("instance"):
        fronts = [*own["front"], *own["twin"]]
        best, corner = measures.merge(fronts), measures.reference_point(fronts)
        for side, column in (("published", "twin"), ("yours", "front")):
            pairs.loc[own.index, side] = [
                measures.hypervolume_gap(each, best, corner) for each in own[column]
            ]
    rows = {}
    for name, own in pairs.groupby("algorithm", sort=False):
        means = own.groupby("instance")[["published", "yours"]].mean()
        rises, count = means["yours"] - means["published"], len(means)
        # Student's interval, since a bootstrap of a preview's few instances is too sure of itself.
        rise, half = rises.mean(), t.ppf(1 - alpha / 2, count - 1) * rises.sem() if count > 1 else math.inf
        verdict = "not clearly different" if abs(rise) <= half + 1e-9 else "worse" if rise > 0 else "better"
        rows[LABELS[name]] = {
            "H*, published": means["published"].mean(),
            "H*, yours": means["yours"].mean(),
            "difference": f"{rise:+z.1f}" + (f" ± {half:.1f}" if count > 1 else ""),
            "instances improved": f"{(rises < 0).sum()} of {count}",
            "yours is": verdict if count > 1 else "",
        }
    return pd.DataFrame.from_dict(rows, orient="index")
