"""Figures with their sampling errors, ours and the paper's. A table has a row for each instance."""

from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.stats

FEWEST = 5  # instances; fewer say too little of their own spread


class Estimate(NamedTuple):
    value: float
    error: float  # the standard error
    freedom: float

    def at_most(self, alpha: float) -> float:
        """Student's one-sided bound."""
        return float(self.value + self.error * scipy.stats.t.isf(alpha, self.freedom))

    def at_least(self, alpha: float) -> float:
        return 2 * self.value - self.at_most(alpha)

    def minus(self, other: "Estimate") -> "Estimate":
        """The difference from an independent estimate, with Welch's degrees of freedom."""
        error, freedom = np.hypot(self.error, other.error), 1.0
        if 0 < error < np.inf:
            freedom = error**4 / sum(side.error**4 / side.freedom for side in (self, other))
        return Estimate(self.value - other.value, error, freedom)


def mean_of(values: pd.Series) -> Estimate:
    if len(values) < FEWEST:
        return Estimate(values.mean(), np.inf, 1)
    return Estimate(values.mean(), values.sem(), len(values) - 1)


def means_of_both(
    tables: Mapping[str, pd.DataFrame], paper: pd.DataFrame
) -> dict[tuple[str, str], tuple[Estimate, Estimate]]:
    """Our mean and the paper's, by measure and algorithm, over the sizes that both have.

    Scores are relative, so there is nothing to compare unless the rivals are the paper's.
    """
    sides = {}
    for measure, table in tables.items():
        theirs = paper.loc[measure]
        ours = table[table.index.droplevel("instance").isin(theirs.index)]
        if ours.empty or set(ours) != set(theirs):
            return {}
        groups = ours.groupby(["n", "m"]).mean()
        for name in theirs:
            sides[measure, name] = (
                _over_sizes(groups[name].mean(), ours[name], len(ours)),
                _over_sizes(theirs.loc[groups.index, name].mean(), theirs[name], len(groups)),
            )
    return sides


def spread(table: pd.DataFrame) -> float:
    """The standard deviation of the difference between two columns: its root mean square over all pairs."""
    variances = [(table[one] - table[other]).var() for one, other in combinations(table.columns, 2)]
    return float(np.sqrt(np.mean(variances))) if variances and len(table) >= FEWEST else np.nan


def _over_sizes(mean: float, values: pd.Series, averaged: int) -> Estimate:
    """The sizes are fixed by design, so chance is what the effects of n and m leave unexplained."""
    effects = pd.get_dummies(values.index.to_frame()[["n", "m"]].astype(str)).to_numpy(float)
    fit, _, rank, _ = np.linalg.lstsq(effects, values.to_numpy())
    if (freedom := len(values) - rank) < FEWEST - 1:
        return Estimate(mean, np.inf, 1)
    return Estimate(mean, np.sqrt(((values - effects @ fit) ** 2).sum() / freedom / averaged), freedom)


def slopes(groups: pd.Series) -> dict[str, Estimate]:
    """What doubling n, and doubling m, adds to a mean by size: a least-squares fit of both at once."""
    sizes = np.log2(groups.index.to_frame()[["n", "m"]].astype(float))
    sizes = sizes.loc[:, sizes.nunique() > 1]
    terms = np.column_stack([sizes, np.ones(len(sizes))])
    fit, squares, rank, _ = np.linalg.lstsq(terms, groups.to_numpy())
    if not len(squares):  # too few sizes to tell a trend from chance, or n from m
        return {}
    freedom = len(groups) - rank
    errors = np.sqrt(squares / freedom * np.diag(np.linalg.inv(terms.T @ terms)))
    return {name: Estimate(fit[place], errors[place], freedom) for place, name in enumerate(sizes)}
