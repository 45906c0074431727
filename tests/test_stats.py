"""`afs.stats` gives the values of SciPy, of statsmodels and of the paper, and refuses missing cells."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from statsmodels.formula.api import ols
from statsmodels.stats.multicomp import pairwise_tukeyhsd
from statsmodels.stats.multitest import multipletests

from afs import stats

PAPER = pd.read_csv(Path(__file__).parents[1] / "data" / "paper_tables.csv", index_col=[0, 1, 2])
# Some of its pairs differ and some do not.
TABLE = pd.DataFrame(np.random.default_rng(1).normal([0, 0.2, 1.5], size=(14, 3)), columns=["a", "b", "c"])
PAIRS = [("a", "b"), ("a", "c"), ("b", "c")]


def test_contrasts_are_those_of_statsmodels():
    tidy = TABLE.melt(var_name="algorithm")
    tukey = pairwise_tukeyhsd(tidy["value"], tidy["algorithm"], alpha=0.1)
    low, high = ols("value ~ algorithm", tidy).fit().conf_int(0.1).iloc[1]
    ours = stats.contrasts(TABLE, alpha=0.1)
    assert ours.index.tolist() == PAIRS
    assert ours["difference"].to_numpy() == pytest.approx(-tukey.meandiffs)
    assert ours["HSD"].to_numpy() == pytest.approx(np.ptp(tukey.confint, axis=1) / 2)
    assert ours["LSD"].to_numpy() == pytest.approx((high - low) / 2)
    assert ours["beyond HSD"].tolist() == tukey.reject.tolist() == [False, True, True]


def test_rank_tests_are_those_of_scipy():
    samples = TABLE.to_numpy().T
    friedman = scipy.stats.friedmanchisquare(*samples)
    wilcoxon = [scipy.stats.wilcoxon(TABLE[one], TABLE[other]).pvalue for one, other in PAIRS]
    assert stats.kruskal(TABLE) == pytest.approx(scipy.stats.kruskal(*samples).pvalue)
    assert stats.friedman(TABLE) == pytest.approx((friedman.pvalue, friedman.statistic / (14 * 2)))
    assert stats.paired_tests(TABLE)["p"].to_numpy() == pytest.approx(
        multipletests(wilcoxon, method="holm")[1]
    )


def test_the_interval_of_a_mean_is_close_to_students():
    sample = np.random.default_rng(2).normal(size=200)
    low, high = scipy.stats.ttest_1samp(sample, 0).confidence_interval(0.9)
    assert stats.interval(sample, alpha=0.1) == pytest.approx((sample.mean(), low, high), abs=0.006)


@pytest.mark.parametrize("kind", ["float64", "Float64", object])
@pytest.mark.parametrize("name", ["contrasts", "friedman", "kruskal", "paired_tests", "pairwise_limit"])
def test_a_missing_cell_is_refused_with_its_place(name, kind):
    table = pd.DataFrame({"a": [1, 2, 9], "b": [2, 3, None]}, index=["x", "y", "z"], dtype=kind)
    with pytest.raises(ValueError, match="'b' has no value in row 'z'"):
        getattr(stats, name)(table)


def test_a_missing_value_of_a_sample_is_refused_with_its_place():
    with pytest.raises(ValueError, match="'sample 2' has no value in row 1"):
        stats.interval([1, 2], [3, np.nan], statistic=lambda one, other, axis: np.mean(one - other, axis))


@pytest.mark.parametrize(
    ("spec", "text"),
    [
        ("", "1.26 [0.00, 1200.00]"),
        ("+.1f", "+1.3 [+0.0, +1200.0]"),
        ("+z.1f", "+1.3 [+0.0, +1200.0]"),
        ("*>6,.0f", "*****1 [*****0, *1,200]"),
        (" .1f", " 1.3 [ 0.0,  1200.0]"),
        ("05.0f", "00001 [00000, 01200]"),
        (".0%", "126% [0%, 120000%]"),
    ],
)
def test_an_interval_takes_any_format_of_a_float(spec, text):
    assert format(stats.Interval(1.26, -0.001, 1200), spec) == text


def test_the_papers_limit_is_fishers_and_not_tukeys():
    assert stats.pairwise_limit(PAPER.loc["d_av"], "lsd") == pytest.approx(3.07722, abs=5e-6)
    assert stats.pairwise_limit(PAPER.loc["d_av"], "tukey") == pytest.approx(3.70455, abs=5e-6)
    assert stats.pairwise_limit(PAPER.loc["h_star"], "lsd") == pytest.approx(2.32687, abs=5e-6)
    differences = stats.contrasts(PAPER.loc["d_av"])["difference"]
    assert differences.tolist() == pytest.approx([-13.1333, 14.1287, 27.262], abs=5e-5)


def test_paired_tests_on_a_clean_sweep():
    tests = stats.paired_tests(PAPER.loc["h_star"])
    assert tests["effect"].tolist() == [-1, 1, 1]
    assert tests["p"].tolist() == pytest.approx([3 * 2 / 2**15] * 3)
    assert ((tests["low"] < tests["difference"]) & (tests["difference"] < tests["high"])).all()
    assert stats.friedman(PAPER.loc["h_star"]) == pytest.approx((np.exp(-15), 1))


@pytest.mark.filterwarnings("error")
def test_equal_algorithms_do_not_differ():
    table = pd.DataFrame(np.zeros((5, 3)))
    assert stats.kruskal(table) == stats.friedman(table)[0] == stats.paired_tests(table)["p"].min() == 1


@pytest.mark.parametrize("kind", ["uint32", "Int64", "Float64", object])
def test_the_type_of_the_cells_changes_no_result(kind):
    table = pd.DataFrame({"a": [1, 5, 1, 1], "b": [2, 2, 4, 6]})
    assert stats.paired_tests(table.astype(kind))["difference"].tolist() == [-1.5]
    assert stats.friedman(table.astype(kind)) == stats.friedman(table)
    assert stats.kruskal(table.astype(kind)) == stats.kruskal(table)


@pytest.mark.parametrize("compare", [stats.contrasts, stats.paired_tests])
def test_an_alpha_in_percent_is_refused(compare):
    with pytest.raises(ValueError, match="alpha must lie between 0 and 1"):
        compare(TABLE, alpha=5)


def test_an_infinite_cell_has_a_rank_but_no_variance():
    table = pd.DataFrame({"a": [1, 2, 3], "b": [4, 5, np.inf]})
    assert stats.kruskal(table) == stats.kruskal(table.clip(upper=6))
    with pytest.raises(ValueError, match="infinite"):
        stats.contrasts(table)
