"""The table "What your change did": a reader's runs against ours, and against what chance alone does."""

import math

import pandas as pd

from afs import measures
from afs.wording import LABELS

CAPTION = (
    "**What your change did.** Your runs stand against all stored seeds of our setting, on the same "
    "instances. H\\* is the percentage of the best front's area that a single run misses, so lower is "
    "better. Here it is scaled to these runs alone, so it will not match other tables. *A new seed alone* "
    "shows how far our own seeds lie from their mean. The ± allows for chance in instances and in seeds, and "
    "holds for all rows together with a confidence of {confidence:g}%."
)


def effects(yours: pd.DataFrame, ours: pd.DataFrame, alpha: float) -> pd.DataFrame:
    """A row for each algorithm in `yours`.

    Both frames have a row for each run, with its `instance`, `seed`, `front` and `case`. The runs of a
    case are compared with each other.
    """
    runs = pd.concat([yours.assign(side="yours"), ours.assign(side="ours")], ignore_index=True)
    for _, on_instance in runs.groupby("instance"):
        fronts = list(on_instance["front"])
        best, corner = measures.merge(fronts), measures.reference_point(fronts)
        h_stars = [measures.hypervolume_gap(front, best, corner) for front in fronts]
        runs.loc[on_instance.index, "h_star"] = h_stars
    gaps = runs.pivot_table("h_star", ["side", "instance", "case"], "seed")

    alpha_per_row = alpha / yours["algorithm"].nunique()  # Bonferroni
    rows = {}
    for algorithm, its_runs in yours.groupby("algorithm", sort=False):
        its_gaps = gaps[gaps.index.isin(its_runs["case"], level="case")]
        rows[LABELS[algorithm]] = _compared(its_gaps.loc["yours"], its_gaps.loc["ours"], alpha_per_row)
    return pd.DataFrame.from_dict(rows, orient="index")


def _compared(yours: pd.DataFrame, ours: pd.DataFrame, alpha: float) -> dict[str, float | str]:
    """Both tables of H* have a row for each instance and case, and a column for each seed."""
    your_means = yours.mean(axis=1).groupby("instance").mean()
    our_means = ours.mean(axis=1).groupby("instance").mean()
    rises = your_means - our_means
    your_shifts, our_shifts = _seed_shifts(yours), _seed_shifts(ours)

    difference, verdict = f"{rises.mean():+z.1f}", "too few runs to tell"
    seed_freedom = len(your_shifts) + len(our_shifts) - 2
    if len(rises) > 1 and seed_freedom > 0:
        # Two of Student's intervals, of which the wider counts. The one over instances would miss
        # a seed that is lucky on all of them.
        seed_variance = ((your_shifts**2).sum() + (our_shifts**2).sum()) / seed_freedom
        seed_error = math.sqrt(seed_variance * (1 / yours.count(axis=1).min() + 1 / ours.count(axis=1).min()))
        over_instances = _half_width(rises.sem(), len(rises) - 1, alpha)
        half = max(over_instances, _half_width(seed_error, seed_freedom, alpha))
        difference += f" ± {half:.1f}"
        if abs(rises.mean()) <= half + 1e-9:
            verdict = "not clearly different"
        else:
            verdict = "worse" if rises.mean() > 0 else "better"
    seed_range = f"{our_shifts.min():+z.1f} to {our_shifts.max():+z.1f}"
    return {
        "H*, ours": our_means.mean(),
        "H*, yours": your_means.mean(),
        "difference": difference,
        "a new seed alone": seed_range if len(our_shifts) > 1 else "",
        "instances improved": f"{(rises < 0).sum()} of {len(rises)}",
        "yours is": verdict,
    }


def _seed_shifts(gaps: pd.DataFrame) -> pd.Series:
    """How far each seed lies from the mean of all seeds, on average over the rows."""
    return gaps.sub(gaps.mean(axis=1), axis=0).mean().dropna()


def _half_width(standard_error: float, degrees_of_freedom: int, alpha: float) -> float:
    from scipy.stats import t  # slow to load, and an unchanged chapter does not need it

    return float(t.ppf(1 - alpha / 2, degrees_of_freedom) * standard_error)
