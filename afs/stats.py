"""Comparisons of algorithms. A table has a column for each algorithm, and a row for each instance or group.

The tests are SciPy's and statsmodels'. Where all values are equal, and they would give NaN, p is 1.
A missing cell is refused, since a mean over other rows than its rival's would compare nothing.
"""

import re
from collections.abc import Callable
from itertools import combinations
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

__all__ = ["Interval", "contrasts", "friedman", "interval", "kruskal", "paired_tests", "pairwise_limit"]


class Interval(NamedTuple):
    """An estimate with its confidence interval. A format applies to each of the three numbers.

    >>> f"{Interval(1.26, -0.04, 2.5):+.1f}"
    '+1.3 [+0.0, +2.5]'
    """

    value: float
    low: float
    high: float

    def __format__(self, spec: str) -> str:
        # The option z turns -0.0 into 0.0. Its place is after the fill, the alignment and the sign.
        spec = re.sub(r"^((?:.?[<>=^])?[-+ ]?)z?", r"\1z", spec or ".2f")
        value, low, high = (format(float(number), spec) for number in self)
        return f"{value} [{low}, {high}]"


def pairwise_limit(
    table: pd.DataFrame, method: Literal["lsd", "tukey"] = "tukey", alpha: float = 0.05
) -> float:
    """How far two column means must differ in a one-way ANOVA: Fisher's LSD or Tukey's HSD.

    It is infinite for a single row, which tells nothing of the spread.
    """
    if method not in ("lsd", "tukey"):
        raise ValueError(f"method must be 'lsd' or 'tukey', not {method!r}")
    _check_alpha(alpha)
    table = _as_floats(table)
    if np.isinf(table.to_numpy()).any():
        raise ValueError("the table holds an infinite value, so its variance is unknown")
    rows, columns = table.shape
    if rows < 2 or columns < 2:
        return np.inf
    freedom = columns * (rows - 1)
    error = np.sqrt(table.var().mean() / rows)  # the standard error of one mean
    if method == "lsd":
        return float(stats.t.ppf(1 - alpha / 2, freedom) * np.sqrt(2) * error)
    return float(stats.studentized_range.ppf(1 - alpha, columns, freedom) * error)


def contrasts(table: pd.DataFrame, alpha: float = 0.05) -> pd.DataFrame:
    """The paper's Tables 3 and 4: each pair's difference of means, against both limits."""
    frame = _by_pair(table, lambda one, other: {"difference": one.mean() - other.mean()})
    lsd, tukey = pairwise_limit(table, "lsd", alpha), pairwise_limit(table, "tukey", alpha)
    size = frame["difference"].abs()
    return frame.assign(**{"LSD": lsd, "beyond LSD": size > lsd, "HSD": tukey, "beyond HSD": size > tukey})


def paired_tests(table: pd.DataFrame, alpha: float = 0.05) -> pd.DataFrame:
    """Wilcoxon's signed-rank test of each pair of columns, with Holm's correction.

    `effect` is the rank-biserial correlation: -1 if the first is lower in every row, +1 if it is higher.
    """

    def mean_difference(one: pd.Series, other: pd.Series) -> dict[str, float]:
        mean = interval((one - other).to_numpy(), alpha=alpha)
        return {"difference": mean.value, "low": mean.low, "high": mean.high}

    return pd.concat([_by_pair(table, mean_difference), signed_rank_tests(table)], axis=1)


def signed_rank_tests(table: pd.DataFrame) -> pd.DataFrame:
    """The columns `effect` and `p` of `paired_tests`, without the slow bootstrap of the others."""
    from statsmodels.stats.multitest import multipletests  # only the `study` extra has it

    def compare(one: pd.Series, other: pd.Series) -> dict[str, float]:
        differences = (one - other).to_numpy()
        unequal = differences[differences != 0]
        ranks = stats.rankdata(np.abs(unequal))
        return {
            "effect": (np.sign(unequal) * ranks).sum() / max(1, ranks.sum()),
            "p": stats.wilcoxon(unequal).pvalue if len(unequal) > 1 else 1.0,
        }

    frame = _by_pair(table, compare)
    return frame.assign(p=multipletests(frame["p"], method="holm")[1])


def kruskal(table: pd.DataFrame) -> float:
    """The p-value of Kruskal and Wallis, which takes the columns for independent samples."""
    values = _as_floats(table).to_numpy()
    if values.shape[1] < 2 or np.ptp(values) == 0:
        return 1.0
    return float(stats.kruskal(*values.T).pvalue)


def friedman(table: pd.DataFrame) -> tuple[float, float]:
    """The p-value of Friedman's test, which compares within rows, and Kendall's W as its effect size."""
    values = _as_floats(table).to_numpy()
    rows, columns = values.shape
    if columns < 2 or not np.ptp(values, axis=1).any():
        return 1.0, 0.0
    if columns == 2:  # SciPy wants three; for two it is the sign test
        signs = np.sign(values[:, 0] - values[:, 1])
        statistic = signs.sum() ** 2 / np.abs(signs).sum()
    else:
        statistic = stats.friedmanchisquare(*values.T).statistic
    return float(stats.chi2.sf(statistic, columns - 1)), float(statistic / (rows * (columns - 1)))


def interval(*samples: ArrayLike, statistic: Callable[..., Any] = np.mean, alpha: float = 0.05) -> Interval:
    """A statistic of paired samples with its percentile bootstrap interval, the same at every call.

    `statistic` takes the samples and an `axis`. A single value gives no interval: it is infinite.
    """
    _check_alpha(alpha)
    tables = [pd.DataFrame({f"sample {number}": sample}) for number, sample in enumerate(samples, 1)]
    arrays = [_as_floats(table).to_numpy().ravel() for table in tables]
    value = float(statistic(*arrays, axis=-1))
    if len(arrays[0]) < 2:
        return Interval(value, -np.inf, np.inf)
    options = {"paired": True, "method": "percentile", "confidence_level": 1 - alpha}
    found = stats.bootstrap(arrays, statistic, rng=np.random.default_rng(0), **options).confidence_interval
    return Interval(value, float(found.low), float(found.high))


def _check_alpha(alpha: float) -> None:
    if not 0 < alpha < 1:
        raise ValueError(f"alpha must lie between 0 and 1, as 0.05 does for 5%, not {alpha!r}")


def _as_floats(table: pd.DataFrame) -> pd.DataFrame:
    """Refuses a missing cell. Floats, because a difference of unsigned integers would wrap round."""
    missing = np.argwhere(table.isna().to_numpy())
    if len(missing):
        row, column = missing[0]
        raise ValueError(
            f"{table.columns.tolist()[column]!r} has no value in row {table.index.tolist()[row]!r} "
            f"(missing in all: {len(missing)}); fill it in, or keep only whole rows with dropna()"
        )
    return table.astype(np.float64)


def _by_pair(table: pd.DataFrame, compare: Callable[[Any, Any], dict[str, float]]) -> pd.DataFrame:
    """A row for each pair of columns, with what `compare` returns for the two."""
    table = _as_floats(table)
    pairs = list(combinations(table.columns, 2))
    if not pairs:
        raise ValueError(f"a comparison needs two columns or more, not {list(table.columns)}")
    rows = [compare(table[one], table[other]) for one, other in pairs]
    return pd.DataFrame(rows, pd.MultiIndex.from_tuples(pairs, names=["one", "other"]))
