"""Our figures and the paper's, with their sampling errors. A table has a row for each instance."""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy.stats

from afs import SIZES

FEWEST = 5  # instances; fewer say too little of their own spread
PAPER_INSTANCES = 150
PAPER_SHARES = {"grasp": 5.49, "nsga2": 0.0, "nsga2_ig": 94.66}  # its section 4.4


class Estimate(NamedTuple):
    value: float
    error: float  # the standard error
    freedom: float  # its degrees of freedom

    def at_most(self, alpha: float) -> float:
        """Student's one-sided confidence bound."""
        return float(self.value + self.error * scipy.stats.t.isf(alpha, self.freedom))

    def at_least(self, alpha: float) -> float:
        return 2 * self.value - self.at_most(alpha)

    def size(self) -> "Estimate":
        """The same without its sign."""
        return self._replace(value=abs(self.value))

    def minus(self, other: "Estimate") -> "Estimate":
        """The difference from an independent estimate, with Welch's degrees of freedom."""
        error, freedom = np.hypot(self.error, other.error), 1.0
        if 0 < error < np.inf:
            freedom = error**4 / (self.error**4 / self.freedom + other.error**4 / other.freedom)
        return Estimate(self.value - other.value, error, freedom)


Sides = dict[str, tuple[Estimate, Estimate]]  # ours and the paper's, by algorithm


def mean_of(values: pd.Series) -> Estimate:
    if len(values) < FEWEST:
        return Estimate(values.mean(), np.inf, 1)
    return Estimate(values.mean(), values.sem(), len(values) - 1)


def spread(table: pd.DataFrame) -> float:
    """The standard deviation of the difference between two columns: its root mean square over all pairs."""
    if len(table) < FEWEST or table.shape[1] < 2:
        return np.nan
    variances = [(table[one] - table[other]).var() for one, other in combinations(table.columns, 2)]
    return float(np.sqrt(np.mean(variances)))


def tukey_table(test: Any) -> pd.DataFrame:
    """A row for each pair in a result of statsmodels' `pairwise_tukeyhsd`, without its summary's rounding.

    Its p comes from an integral that cannot tell the smallest values from zero. There Bonferroni's bound
    stands in, which is a little too large.
    """
    pairs = pd.MultiIndex.from_tuples(combinations(test.groupsunique, 2), names=["group1", "group2"])
    t = np.abs(test.meandiffs) / (np.sqrt(2) * test.std_pairs)
    bound = len(pairs) * 2 * scipy.stats.t.sf(t, test.df_total)
    p = np.where(bound < 1e-8, bound, test.pvalues)
    lower, upper = test.confint.T
    columns = {"meandiff": test.meandiffs, "p-adj": p, "lower": lower, "upper": upper, "reject": test.reject}
    return pd.DataFrame(columns, pairs)


def shares(scores: pd.DataFrame) -> pd.Series:
    """The percentage of all reference points that each algorithm finds, so a larger set weighs more."""
    found = (scores["share"] * scores["reference_points"]).groupby(scores["algorithm"]).sum()
    return found / scores.groupby("algorithm")["reference_points"].sum()


def shares_of_both(scores: pd.DataFrame) -> Sides:
    """The paper gives no spread for its shares, so we take its instances to vary as ours do."""
    sizes = set(zip(scores["n"], scores["m"], strict=True))
    if set(scores["algorithm"]) != set(PAPER_SHARES) or sizes != set(SIZES):  # a share depends on both
        return {}
    sides = {}
    for name, share in shares(scores).items():
        rows = scores[scores["algorithm"] == name]
        weights = rows["reference_points"] / rows["reference_points"].mean()
        ours = mean_of(share + weights * (rows["share"] - share))  # the ratio, linearised
        error = ours.error * np.sqrt(len(rows) / PAPER_INSTANCES)
        sides[name] = ours, Estimate(PAPER_SHARES[name], error, ours.freedom)
    return sides


def means_of_both(table: pd.DataFrame, paper: pd.DataFrame) -> Sides:
    """The means of one measure, over the sizes that both studies have. `paper` has a row for each size."""
    ours = table[table.index.droplevel("instance").isin(paper.index)]
    if ours.empty or set(ours) != set(paper):  # a score depends on the rivals
        return {}
    groups = ours.groupby(["n", "m"]).mean()
    sides = {}
    for name in paper:
        our_mean = _over_sizes(groups[name].mean(), ours[name], len(ours))
        their_mean = _over_sizes(paper.loc[groups.index, name].mean(), paper[name], len(groups))
        sides[name] = our_mean, their_mean
    return sides


def _over_sizes(mean: float, values: pd.Series, averaged: int) -> Estimate:
    """The sizes are fixed by design, so chance is what the effects of n and m leave unexplained."""
    effects = pd.get_dummies(values.index.to_frame()[["n", "m"]].astype(str)).to_numpy(float)
    fit, _, rank, _ = np.linalg.lstsq(effects, values.to_numpy())
    freedom = len(values) - rank
    if freedom < FEWEST - 1:
        return Estimate(mean, np.inf, 1)
    variance = ((values - effects @ fit) ** 2).sum() / freedom
    return Estimate(mean, np.sqrt(variance / averaged), freedom)
