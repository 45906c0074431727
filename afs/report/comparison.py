"""The sentences and tables of chapter 5."""

from collections.abc import Mapping

import pandas as pd

from afs import stats
from afs.report.claims import tally
from afs.report.estimates import Estimate, slopes
from afs.study.prose import MEASURES, count_of, in_order, listing, p_value
from afs.wording import LABELS

_FACTORS = {"n": "jobs", "m": "machines"}
_DIRECTIONS = {1: "grows", 0: "no clear trend", -1: "shrinks"}


def p_values(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.map(p_value, na_action="ignore").rename(columns=MEASURES)


def pairs(parts: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Tables by pair of algorithms, one under the other. Columns named after a test hold p-values."""
    shown = {}
    for part, frame in parts.items():
        tests = frame.columns.intersection(["Wilcoxon", "Dunn", "Nemenyi"])
        spelled = frame.assign(**{test: frame[test].map(p_value) for test in tests})
        labels = [f"{LABELS[one]} − {LABELS[other]}" for one, other in frame.index]
        shown[MEASURES.get(part, part)] = spelled.set_axis(labels)
    return pd.concat(shown)


def assumptions_found(checks: pd.DataFrame, alpha: float) -> str:
    if checks.isna().all(axis=None):
        return "These scores are too few, or too much alike, to test the assumptions."
    failed = checks.index[(checks < alpha).any(axis=1)]
    if failed.empty:
        return "The tests reject none of the assumptions. We turn to ranks all the same, as the paper did."
    return (
        f"On one measure or both, the tests reject **{listing(failed)}**. So ANOVA will not do, and we turn "
        "to ranks. The paper did too, because normality failed."
    )


def overall(test: str, p: Mapping[str, float], alpha: float) -> str:
    differ = [MEASURES[measure] for measure in p if p[measure] < alpha]
    found = f"that the algorithms differ in {listing(differ)}" if differ else "no significant difference"
    values = listing(f"{p_value(p[measure])} for {MEASURES[measure]}" for measure in p)
    return f"{test} finds {found} ({values})."


def agreement(friedman: Mapping[str, tuple[float, float]], alpha: float) -> str:
    kendall = listing(f"{w:.2f} for {MEASURES[measure]}" for measure, (_, w) in friedman.items())
    p = {measure: p for measure, (p, _) in friedman.items()}
    return overall("Friedman's test", p, alpha) + f" Kendall's W is {kendall}."


def means_found(ours: pd.DataFrame, paper: pd.DataFrame, alpha: float) -> str:
    apart = stats.contrasts(ours, alpha)["beyond HSD"]
    order, theirs = in_order(ours.mean()), in_order(paper.mean())
    same = "as in the paper" if order == theirs else f"where the paper has {theirs}"
    text = f"Best is {order}, {same}. Our bars are apart for {count_of(apart.sum(), len(apart), 'pairs')}."
    if set(ours) == set(paper):
        spans = [table.mean().max() - table.mean().min() for table in (ours, paper)]
        text += f" From first to last is {spans[0]:.1f} points for us, and {spans[1]:.1f} in the paper."
    return text


def trend_table(gaps: Mapping[str, Mapping[str, pd.DataFrame]], alpha: float) -> pd.DataFrame:
    rows: dict[tuple[str, str, str], dict[str, str]] = {}
    for measure, sides in gaps.items():
        for side, table in sides.items():
            for name in table:
                for factor, slope in slopes(table[name]).items():
                    row = rows.setdefault((MEASURES[measure], f"twice the {_FACTORS[factor]}", name), {})
                    row |= {side: f"{_interval(slope, alpha):.1f}", f"{side} trend": _trend(slope, alpha)}
    frame = pd.DataFrame.from_dict(rows, "index").rename(index=LABELS).sort_index()
    return frame.reindex(columns=["ours", "ours trend", "paper", "paper trend"]).set_axis(
        pd.MultiIndex.from_product([["ours", "paper"], ["change in the gap", "trend"]]), axis=1
    )


def trends_found(table: pd.DataFrame) -> str:
    trends = table.xs("trend", axis=1, level=1).dropna()
    if trends.empty:
        return "This design has too few sizes, or other algorithms, to compare its trends with the paper's."
    opposed = (trends["ours"] != trends["paper"]) & (trends != _DIRECTIONS[0]).all(axis=1)
    same = trends["ours"] == trends["paper"]
    sentences = [
        f"With {change}, {_changes(own['ours'], 'our')}; in the paper, {_changes(own['paper'], 'its')}."
        for change, own in trends.groupby(level=1)
    ]
    return (
        f"{' '.join(sentences)} We agree with the paper on {count_of(same.sum(), len(same), 'trends')}, and "
        f"find the opposite for {opposed.sum() or 'none'}."
    )


def finding(leads: pd.DataFrame, figures: pd.DataFrame) -> str:
    return (
        f"Of the paper's {len(leads)} claims about which algorithm is better, **{tally(leads['verdict'])}**. "
        f"Of its {len(figures)} claims about where and by how much, **{tally(figures['verdict'])}**."
    )


def _interval(slope: Estimate, alpha: float) -> stats.Interval:
    return stats.Interval(slope.value, slope.at_least(alpha / 2), slope.at_most(alpha / 2))


def _trend(slope: Estimate, alpha: float) -> str:
    _, low, high = _interval(slope, alpha)
    return _DIRECTIONS[int(low > 0) - int(high < 0)]


def _changes(trends: pd.Series, whose: str) -> str:
    clauses = []
    for trend, verb in (("grows", "falls further behind"), ("shrinks", "catches up")):
        for name, own in trends[trends == trend].groupby(level=2):
            clauses.append(f"{whose} {name} {verb} in {' and '.join(own.index.unique(0))}")
    return ", and ".join(clauses) or "no gap clearly changes"
