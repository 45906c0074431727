"""The sentences and tables of chapter 5."""

from collections.abc import Mapping

import pandas as pd

from afs import stats
from afs.report.claims import nothing, tally
from afs.report.estimates import Estimate, slopes
from afs.study.chapters.prose import MEASURES, count_of, in_order, listing, p_value
from afs.wording import LABELS

Gaps = Mapping[str, Mapping[str, pd.DataFrame]]  # by measure and side: how far each rival is behind, by size
_ASSUMED = {"normal": "normality", "independent": "independence"}
_FACTORS = {"n": "jobs", "m": "machines"}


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
        f"For some measure, the tests reject **{listing(_ASSUMED.get(name, name) for name in failed)}**. "
        "So ANOVA will not do, and we turn to ranks. The paper did too, because normality failed."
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


def trend_table(gaps: Gaps, alpha: float) -> pd.DataFrame:
    rows = {
        (f"twice the {_FACTORS[factor]}", LABELS[name], MEASURES[measure]): {
            column: f"{_interval(slope, alpha):.1f}"
            for column, slope in {"ours": ours, "paper": theirs, "difference": ours.minus(theirs)}.items()
        }
        for (factor, name, measure), (ours, theirs) in _slopes(gaps).items()
    }
    return pd.DataFrame.from_dict(rows, "index") if rows else nothing("This design shows no trend.")


def trends_found(gaps: Gaps, alpha: float) -> str:
    if not (both := _slopes(gaps)):
        return "This design has too few sizes, or other algorithms, to compare its trends with the paper's."
    signs = pd.DataFrame(
        [
            [_sign(slope, alpha) for slope in (ours, theirs, ours.minus(theirs))]
            for ours, theirs in both.values()
        ],
        pd.MultiIndex.from_tuples(both),
        ["ours", "paper", "difference"],
    )
    lines = [
        f"- With more {_FACTORS[factor]}, we find that {_changes(own['ours'])}. "
        f"In the paper, {_changes(own['paper'])}."
        for factor, own in signs.groupby(level=0, sort=False)
    ]
    alike = count_of(sum(ours.value * theirs.value > 0 for ours, theirs in both.values()), len(both), "cases")
    return "\n".join(lines) + (
        f"\n\nOur slope points the paper's way in {alike}. It differs from the paper's by more "
        f"than chance in {signs['difference'].abs().sum() or 'none'}."
    )


def finding(leads: pd.DataFrame, figures: pd.DataFrame) -> str:
    return (
        f"Of the paper's {len(leads)} claims about which algorithm is better, **{tally(leads['verdict'])}**. "
        f"Of its {len(figures)} claims about where and by how much, **{tally(figures['verdict'])}**."
    )


def _interval(slope: Estimate, alpha: float) -> stats.Interval:
    return stats.Interval(slope.value, slope.at_least(alpha / 2), slope.at_most(alpha / 2))


def _slopes(gaps: Gaps) -> dict[tuple[str, str, str], tuple[Estimate, Estimate]]:
    """Ours and the paper's, by factor, rival and measure."""
    both = {}
    for measure, sides in gaps.items():
        for name in sides["ours"].columns.intersection(sides["paper"].columns):
            theirs = slopes(sides["paper"][name])
            for factor, ours in slopes(sides["ours"][name]).items():
                both[factor, name, measure] = ours, theirs[factor]
    return dict(sorted(both.items(), key=lambda item: (item[0][0] != "n", item[0][1])))


def _sign(slope: Estimate, alpha: float) -> int:
    _, low, high = _interval(slope, alpha)
    return int(low > 0) - int(high < 0)


def _changes(signs: pd.Series) -> str:
    clauses = [
        f"{LABELS[name]} {verb} ({listing(MEASURES[measure] for measure in own.index.unique(2))})"
        for sign, verb in ((1, "falls further behind"), (-1, "catches up"))
        for name, own in signs[signs == sign].groupby(level=1)
    ]
    return listing(clauses, "no gap clearly changes").replace("*", "\\*")
