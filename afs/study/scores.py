"""From runs to the paper's measures."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from afs import measures
from afs.generator import size_of
from afs.measures import Scaling
from afs.wording import suggestion

PAPER_ALGORITHMS = ["grasp", "nsga2", "nsga2_ig"]
MEASURES = {"d_av": "d_av", "h_star": "H*"}  # the paper's two, each with its title


def score(
    results: pd.DataFrame,
    by: str | list[str] = "algorithm",
    *,
    pooled: bool = True,
    scaling: Scaling = "reference",
    margin: float = 0.1,
) -> pd.DataFrame:
    """Measure competitors against the reference set that they make together on each instance.

    A competitor is a value of the columns `by`. If `pooled`, its runs are merged into one front, as in the
    paper; if not, each run gets a row. Either way the scales come from the merged fronts: Δ by `scaling`,
    and the hypervolume's corner by `margin`. `flat` tells where the reference set is one point.

    `results` needs the columns `instance`, `front` and `by`. These scores depend on who takes part;
    those of `afs.benchmark.score` do not.
    """
    columns = [by] if isinstance(by, str) else by
    _check_columns("results", results, ["instance", "front", *columns])
    for column in ("instance", "front"):
        empty = results[column].isna()
        if empty.any():
            raise ValueError(f"row {empty.idxmax()} of results has no {column}")
    return pd.DataFrame(_rows(_with_sizes(results), columns, pooled, scaling, margin))


def _with_sizes(results: pd.DataFrame) -> pd.DataFrame:
    """Fill in n and m from the instance's other rows, or from its name. They may stay unknown."""
    filled = results.reset_index(drop=True)
    filled = filled.assign(**{column: np.nan for column in ("n", "m", "seed") if column not in filled})
    for axis, column in enumerate("nm"):
        if filled[column].isna().any():
            known = filled.groupby("instance")[column].transform("first")
            spelled = pd.Series([_size_or_nan(name)[axis] for name in filled["instance"]])
            sizes = filled[column].astype(float).fillna(known.astype(float)).fillna(spelled)
            filled[column] = sizes.astype(int) if sizes.notna().all() else sizes
    return filled


def _size_or_nan(instance: Any) -> tuple[float, float]:
    try:
        return size_of(str(instance))
    except ValueError:
        return np.nan, np.nan


def _rows(
    results: pd.DataFrame, by: list[str], pooled: bool, scaling: Scaling, margin: float
) -> Iterator[dict[str, Any]]:
    for (instance, n, m), runs in results.groupby(["instance", "n", "m"], sort=False, dropna=False):
        runs_of = dict(iter(runs.groupby(by, sort=False, dropna=False)))
        merged = {competitor: measures.merge(group["front"]) for competitor, group in runs_of.items()}
        reference = measures.merge(merged.values())
        delta = measures.ranges(merged.values(), scaling)
        corner = measures.reference_point(merged.values(), margin)
        for competitor, group in runs_of.items():
            names = {"instance": instance, "n": n, "m": m, **dict(zip(by, competitor, strict=True))}
            if pooled:
                entries = [(names, merged[competitor])]
            else:
                single_runs = zip(group["seed"], group["front"], strict=True)
                entries = [({**names, "seed": seed}, front) for seed, front in single_runs]
            for columns, front in entries:
                yield {
                    **columns,
                    "d_av": measures.average_distance(front, reference, delta),
                    "h_star": measures.hypervolume_gap(front, reference, corner),
                    "share": measures.share(front, reference),
                    "igd_plus": measures.igd_plus(front, reference, delta),
                    "epsilon": measures.epsilon(front, reference, delta),
                    "points": len(front),
                    "reference_points": len(reference),
                    "flat": not np.ptp(reference, axis=0).all(),
                }


def by_instance(scores: pd.DataFrame, measure: str, by: str | list[str] = "algorithm") -> pd.DataFrame:
    """One measure with a row for each instance and a column for each competitor; runs are averaged.

    With several columns in `by`, the result's columns have a level for each.
    """
    factors = [by] if isinstance(by, str) else list(by)
    _check_columns("scores", scores, ["n", "m", "instance", measure, *factors])
    means = scores.groupby(["n", "m", "instance", *factors], dropna=False, observed=True)[measure].mean()
    table = means.unstack(factors).sort_index().sort_index(axis=1)
    return table if len(factors) > 1 else table.rename_axis(columns=None)


def _check_columns(name: str, frame: pd.DataFrame, columns: list[str]) -> None:
    for column in columns:
        if column not in frame:
            raise ValueError(f"{name} has no column {column!r}{suggestion(column, map(str, frame))}")
