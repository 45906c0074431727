"""The paper's claims in words, each beside what we found and its verdict."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from afs.report.estimates import Estimate, mean_of
from afs.report.verdicts import NOT_TESTED, UNTESTED, Ruling
from afs.study.chapters.prose import MEASURES, count_of, listing, rate
from afs.wording import LABELS

PAPER_INSTANCES = 150
_OUTCOMES = {
    "replicates": ("replicates", "replicate"),
    "does not replicate": ("does not", "do not"),
    "inconclusive": ("stays open", "stay open"),
    NOT_TESTED: ("was not tested", "were not tested"),
}


def shares(scores: pd.DataFrame) -> pd.Series:
    """The percentage of all reference points that each algorithm finds, so a larger set weighs more."""
    found = (scores["share"] * scores["reference_points"]).groupby(scores["algorithm"]).sum()
    return found / scores.groupby("algorithm")["reference_points"].sum()


def shares_of_both(scores: pd.DataFrame, paper: Mapping[str, float]) -> dict[str, tuple[Estimate, Estimate]]:
    """The paper gives no spread for its shares, so we take its instances to vary as ours do."""
    if set(scores["algorithm"]) != set(paper):
        return {}
    sides, totals = {}, shares(scores)
    for name, claimed in paper.items():
        own = scores[scores["algorithm"] == name]
        weights = own["reference_points"] / own["reference_points"].mean()
        ours = mean_of(totals[name] + weights * (own["share"] - totals[name]))  # the ratio, linearised
        sides[name] = ours, Estimate(claimed, ours.error * np.sqrt(len(own) / PAPER_INSTANCES), ours.freedom)
    return sides


def table(*claims: dict[str, str]) -> pd.DataFrame:
    return pd.DataFrame(claims).set_index("claim")


def by_level(ruling: Ruling) -> pd.DataFrame:
    """The evidence of `Rules.best`, with its levels as a reader says them."""
    factor = ruling.evidence.index.name
    return ruling.evidence.rename(index=rate if factor == "mutation_rate" else f"{factor} = {{:g}}".format)


def lead(claim: str, ruling: Ruling, paper: pd.DataFrame, one: str, other: str) -> dict[str, str]:
    theirs = (paper[other] - paper[one]).groupby(level=0).mean()
    ours = (
        f"{test['difference']:z.1f} [{test['low']:z.1f}, {test['high']:z.1f}] in {MEASURES[measure]}"
        for measure, test in ruling.evidence.iterrows()
    )
    printed = listing(f"{theirs[measure]:.1f} in {label}" for measure, label in MEASURES.items())
    return _row(claim, f"a lead of {printed}", f"a lead of {listing(ours)}", ruling)


def every_group(claim: str, ruling: Ruling) -> dict[str, str]:
    ours = ""
    if ruling.verdict != NOT_TESTED:
        lowest = (ruling.evidence["difference"] < 0).groupby(level=[1, 2]).all()
        ours = f"lowest on both measures in {count_of(lowest.sum(), len(lowest), 'groups')}"
    return _row(claim, "lowest on both measures in all 15 groups", ours, ruling)


def share_of_points(claim: str, ruling: Ruling, paper: Mapping[str, float]) -> dict[str, str]:
    ours = _each(ruling.evidence.get("ours", {}), "%")
    return _row(claim, _each(paper, "%"), ours, ruling)


def size_of_gaps(claim: str, ruling: Ruling) -> dict[str, str]:
    def side(column: str) -> str:
        if ruling.verdict == NOT_TESTED:
            return ""
        return "; ".join(f"{label}: {_each(ruling.evidence[column][key])}" for key, label in MEASURES.items())

    return _row(claim, side("paper") or "its Tables 1 and 2", side("ours"), ruling)


def best_level(claim: str, ruling: Ruling) -> dict[str, str]:
    ours = ""
    if ruling.verdict != NOT_TESTED:
        behind = by_level(ruling)["difference"]
        gap, rival = behind.max(), behind.idxmax()
        ours = f"behind {rival} by {gap:.1f}" if gap > 0 else f"lowest, and ahead of {rival} by {-gap:z.1f}"
        ours += " points of H*" + _bound(
            "at worst it trails a rival by", ruling.evidence["at most"].max(), ruling
        )
    return _row(claim, "the best results", ours, ruling)


def no_difference(claim: str, ruling: Ruling) -> dict[str, str]:
    ours = ""
    if ruling.verdict != NOT_TESTED:
        sizes = ruling.evidence[["difference", "at least", "at most"]].abs().max()
        ours = f"the means span {sizes['difference']:.1f} points of H*"
        ours += _bound("at worst two differ by", sizes.max(), ruling)
    return _row(claim, "no significant difference", ours, ruling)


def evidence(means: Ruling, share: Ruling = UNTESTED) -> pd.DataFrame:
    """The comparisons behind rulings of `Rules.agrees`, to show."""
    parts = [means.evidence, pd.concat({"share": share.evidence})]
    if not (parts := [part for part in parts if not part.empty]):
        return nothing("The paper has other algorithms or sizes, so there is nothing to compare.")
    shown = pd.concat(parts).replace([np.inf, -np.inf], np.nan).rename(index={**MEASURES, **LABELS})
    return shown.rename(columns={"holds": "within the margin", "fails": "further off"})


def nothing(reason: str) -> pd.DataFrame:
    return pd.DataFrame({"note": [reason]})


def tally(verdicts: Iterable[str]) -> str:
    """
    >>> tally(["replicates", "inconclusive", "replicates"])
    '2 replicate and 1 stays open'
    """
    listed = list(verdicts)
    words = dict(_OUTCOMES)
    if "replicates" not in listed:
        words["does not replicate"] = ("does not replicate", "do not replicate")
    counts = {verdict: listed.count(verdict) for verdict in words}
    return listing(f"{count} {words[verdict][count > 1]}" for verdict, count in counts.items() if count)


def _row(claim: str, paper: str, ours: str, ruling: Ruling) -> dict[str, str]:
    found = "this design does not try it" if ruling.verdict == NOT_TESTED else ours
    return {"claim": claim, "paper": paper, "ours": found, "verdict": ruling.verdict}


def _each(values: Any, unit: str = "") -> str:
    return ", ".join(f"{LABELS[name]} {value:.1f}{unit}" for name, value in values.items())


def _bound(words: str, most: float, ruling: Ruling) -> str:
    if not np.isfinite(most):
        return "; too few instances for a bound"
    inside = ", which is within the margin" if ruling.evidence["holds"].all() else ""
    return f"; {words} {most:.1f}{inside}" if most > 0 else ""
