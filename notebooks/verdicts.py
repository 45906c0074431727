"""The paper's claims, and the rules that turn scores into a verdict on each. Chapters 3 and 5 state them.

A table has a row for each instance and a column for each competitor, and lower is better. Every rule has
three outcomes, since a test that finds nothing has not shown that nothing is there. A claim that needs all
of several bounds takes each at the level alpha. One that any of several comparisons could refute divides
alpha among them.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import combinations
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy.stats

from afs import stats
from afs.plots import LABELS
from afs.study import MEASURES, Chapter, by_instance
from afs.study.chapters.chapter import took_over_a_preview
from afs.study.storing.checkout import checkout

from estimates import Estimate, Sides, mean_of, means_of_both, shares_of_both

YES, NO, OPEN = "replicates", "does not replicate", "inconclusive"
MARKS = {YES: "✔", NO: "✘", OPEN: "?", "not tested": "–", "no verdict": "–"}

# What the paper reports for each claim.
CLAIMS = {
    "Iterated greedy improves NSGA-II": "by 27.3 in d_av, 35.6 in H*",
    "NSGA2-IG beats GRASP": "by 14.1 in d_av, 17.5 in H*",
    "GRASP beats NSGA-II": "by 13.1 in d_av, 18.1 in H*",
    "NSGA2-IG is best at every size": "best at 15 of 15",
    "NSGA2-IG finds nearly all of the best points": "5.5 / 0.0 / 94.7",
    "The mean distances are those of Table 1": "14.5 / 27.6 / 0.4",
    "A mutation rate of 30% is best": "lowest H*",
    "The mutation rates do not differ": "no significant difference",
    "d = 4 is best up to 100 jobs": "best results",
    "d = 2 is best at 200 jobs": "best results",
}


class Ruling(NamedTuple):
    ours: str  # our figures
    verdict: str
    reason: str


UNTESTED = Ruling("", "not tested", "the design lacks its algorithms, levels or sizes")


@dataclass(frozen=True)
class Rules:
    """A claim holds if the data rule out a departure from it of `margin` points."""

    margin: float = 5
    alpha: float = 0.05

    def __post_init__(self) -> None:
        for name, value, most in (("margin", self.margin, 100), ("alpha", self.alpha, 0.5)):
            if isinstance(value, bool) or not isinstance(value, Real) or not 0 < value < most:
                raise ValueError(f"{name} must be a number above 0 and below {most}, not {value!r}")

    def beats(self, tables: Mapping[str, pd.DataFrame], one: str, other: str) -> Ruling:
        """Does `one` beat `other`? `tables` has a table for each measure."""
        leads, ahead, slight = [], [], []
        for measure, table in tables.items():
            if one not in table or other not in table:
                return UNTESTED
            lead = mean_of(table[other] - table[one])
            leads.append(f"{lead.value:z.1f} in {MEASURES[measure]}")
            ahead.append(lead.value > 0 and _ranks_ahead(table, one, other, self.alpha))
            slight.append(not ahead[-1] and lead.at_most(self.alpha / len(tables)) < self.margin)
        ours = f"by {', '.join(leads)}"
        if all(ahead):
            return Ruling(ours, YES, "significant on both measures")
        if any(slight):
            return Ruling(ours, NO, f"on a measure, a lead of {self.margin:g} points is ruled out")
        return Ruling(ours, OPEN, "not significant, but a lead is not ruled out")

    def best(self, table: pd.DataFrame, level: Any, among: int = 1) -> Ruling:
        """Is `level` the best column? `among` counts the tables that share the risk of a false refutation."""
        if level not in table or table.shape[1] < 2:
            return UNTESTED
        rivals = table.drop(columns=level)
        behind = [mean_of(table[level] - rivals[rival]) for rival in rivals]
        ours = (
            f"H* {table[level].mean():.1f}; {_spelled(rivals.mean().idxmin())} has {rivals.mean().min():.1f}"
        )
        if all(gap.at_most(self.alpha) < self.margin for gap in behind):
            return Ruling(ours, YES, f"no rival can be {self.margin:g} points better")
        if any(self._refutes(gap, 2 * len(behind) * among) for gap in behind):
            return Ruling(ours, NO, f"a rival is significantly better, perhaps by {self.margin:g} points")
        return Ruling(ours, OPEN, f"a rival may or may not be {self.margin:g} points better")

    def best_at_every_size(self, tables: Mapping[str, pd.DataFrame], name: str) -> Ruling:
        groups = [group for table in tables.values() for _, group in table.groupby(["n", "m"])]
        verdicts = {self.best(group, name, among=len(groups)).verdict for group in groups}
        if UNTESTED.verdict in verdicts:
            return UNTESTED
        means = [table.groupby(["n", "m"]).mean() for table in tables.values()]
        unbeaten = pd.concat([mean[name] <= mean.min(axis=1) for mean in means], axis=1).all(axis=1)
        ours = f"best at {unbeaten.sum()} of {len(unbeaten)}"
        if verdicts == {YES}:
            return Ruling(ours, YES, f"at no size can a rival be {self.margin:g} points better")
        if NO in verdicts:
            return Ruling(ours, NO, "at some size a rival is significantly better")
        return Ruling(ours, OPEN, "at some size there are too few instances to tell")

    def alike(self, table: pd.DataFrame) -> Ruling:
        """Are all columns alike?"""
        gaps = [mean_of(table[one] - table[other]).size() for one, other in combinations(table.columns, 2)]
        if not gaps:
            return UNTESTED
        ours = f"the means span {np.ptp(table.mean()):.1f}"
        if all(gap.at_most(self.alpha) < self.margin for gap in gaps):
            return Ruling(ours, YES, f"no two can be {self.margin:g} points apart")
        if any(self._refutes(gap, 2 * len(gaps)) for gap in gaps):
            return Ruling(ours, NO, f"two differ significantly, perhaps by {self.margin:g} points")
        return Ruling(ours, OPEN, f"two may or may not be {self.margin:g} points apart")

    def agrees(self, sides: Mapping[Any, tuple[Estimate, Estimate]]) -> Ruling:
        """Are our figures the paper's? `sides` has both estimates of each figure."""
        if not sides:
            return UNTESTED
        gaps = [ours.minus(theirs).size() for ours, theirs in sides.values()]
        ours = " / ".join(f"{ours.value:.1f}" for ours, _ in sides.values())
        if all(gap.at_most(self.alpha) < self.margin for gap in gaps):
            return Ruling(ours, YES, f"each is shown to be within {self.margin:g} points of the paper's")
        if any(gap.at_least(self.alpha / len(gaps)) > self.margin for gap in gaps):
            return Ruling(ours, NO, f"one is shown to be over {self.margin:g} points from the paper's")
        return Ruling(ours, OPEN, f"one may or may not be within {self.margin:g} points of the paper's")

    def _refutes(self, gap: Estimate, comparisons: int) -> bool:
        """Is a gap significant, and perhaps as large as the margin?"""
        return gap.at_least(self.alpha / comparisons) > 0 and gap.at_most(self.alpha) >= self.margin


def effect_of_breeding(rises: pd.Series, margin: float, alpha: float, among: int) -> str:
    """Chapter 6's rule. `rises` has each shop's rise of H* without breeding, in one of `among` groups."""
    rise = mean_of(rises)
    if rise.size().at_most(alpha) < margin:
        return "adds nothing"
    if rise.size().at_least(alpha / among / 2) > 0:
        return "helps" if rise.value > 0 else "hurts"
    return "unclear"


def _ranks_ahead(table: pd.DataFrame, one: str, other: str, alpha: float) -> bool:
    """Does Wilcoxon's test put `one` ahead, after Holm's correction over all pairs of columns?"""
    others = table.columns.drop([one, other])
    test = stats.signed_rank_tests(table[[one, other, *others]]).loc[one, other]
    return bool(test["p"] < alpha and test["effect"] < 0)


def chance_to_find(table: pd.DataFrame, size: int, alpha: float) -> float:
    """How often Kruskal-Wallis finds a difference between the columns, in 1,000 samples of `size` rows."""
    generator = np.random.default_rng(0)
    samples = np.stack([generator.choice(table.to_numpy(), size, replace=False) for _ in range(1000)])
    p = scipy.stats.kruskal(*samples.transpose(2, 0, 1), axis=1).pvalue
    return float(np.mean(p < alpha))


def experiment_claims(rules: Rules, scores: pd.DataFrame, paper: pd.DataFrame) -> dict[str, Ruling]:
    tables = {measure: by_instance(scores, measure) for measure in MEASURES}
    distances = means_of_both(tables["d_av"], paper.loc["d_av"])
    return {
        "Iterated greedy improves NSGA-II": rules.beats(tables, "nsga2_ig", "nsga2"),
        "NSGA2-IG beats GRASP": rules.beats(tables, "nsga2_ig", "grasp"),
        "GRASP beats NSGA-II": rules.beats(tables, "grasp", "nsga2"),
        "NSGA2-IG is best at every size": rules.best_at_every_size(tables, "nsga2_ig"),
        "NSGA2-IG finds nearly all of the best points": rules.agrees(shares_of_both(scores)),
        "The mean distances are those of Table 1": rules.agrees(distances),
    }


def calibration_claims(
    rules: Rules, tables: Mapping[str, pd.DataFrame], previewed: Collection[str] = ()
) -> dict[str, Ruling]:
    """`tables` has H* for each question of chapter 3, and `previewed` names those that a preview has cut."""
    rates, small, large = tables["rates"], tables["d up to 100 jobs"], tables["d at 200 jobs"]
    rulings = {
        "A mutation rate of 30% is best": ("rates", rules.best(rates, 0.3)),
        "The mutation rates do not differ": ("rates", rules.alike(rates)),
        "d = 4 is best up to 100 jobs": ("d up to 100 jobs", rules.best(small, 4)),
        "d = 2 is best at 200 jobs": ("d at 200 jobs", rules.best(large, 2)),
    }
    return {claim: withheld(ruling, question in previewed) for claim, (question, ruling) in rulings.items()}


def rests_on_a_preview(chapter: Chapter) -> bool:
    """Does any table that the chapter took over come from a preview? Then it can give no verdict."""
    return took_over_a_preview(chapter)


def withheld(ruling: Ruling, preview: bool) -> Ruling:
    """The ruling, or after a preview only its figures."""
    if preview:
        return Ruling(ruling.ours, "no verdict", "a preview gives only estimates")
    return ruling


def verdict_table(rulings: Mapping[str, Ruling], preview: bool = False) -> pd.DataFrame:
    rows = {claim: withheld(ruling, preview) for claim, ruling in rulings.items()}
    table = pd.DataFrame(rows.values(), pd.Index(rows, name="claim"))
    table.insert(0, "paper", [CLAIMS.get(claim, "") for claim in rows])
    table.insert(0, "mark", table["verdict"].map(MARKS))
    return table[["mark", "verdict", "paper", "ours", "reason"]]


def marks(rulings: Mapping[str, Ruling], preview: bool = False) -> pd.Series:
    """One column of a grid of verdicts."""
    return verdict_table(rulings, preview)["mark"]


def evidence(sides: Sides, alpha: float) -> pd.DataFrame:
    """The figures behind `Rules.agrees`."""
    rows = {}
    for name, (ours, theirs) in sides.items():
        gap = ours.minus(theirs)
        rows[LABELS[name]] = [ours.value, theirs.value, gap.value, gap.at_least(alpha), gap.at_most(alpha)]
    columns = ["ours", "paper", "difference", "at least", "at most"]
    return pd.DataFrame(list(rows.values()), list(rows), columns, float).replace([np.inf, -np.inf], np.nan)


def show_beside_full_study(chapter: Chapter, table: pd.DataFrame, name: str) -> None:
    """If the reader has changed something, show each verdict of `table` above that of our full study."""
    if chapter.profile == "full" and not chapter.as_published:
        stored = pd.read_csv(checkout() / "data" / "tables" / f"{name}.csv", index_col="claim")
        both = pd.concat({"yours": table, "our full study": stored}, names=["from"]).swaplevel()
        chapter.say(
            "Yours beside ours. Scores are relative, so other rivals or fewer runs change their size "
            "even if your setting does nothing. Compare who leads, rather than by how much."
        )
        chapter.table(both.loc[table.index, ["mark", "verdict", "ours"]], f"{name}_beside_full_study")


def _spelled(level: Any) -> str:
    """A competitor's name: a fraction is a mutation rate, and a whole number is d."""
    if isinstance(level, str):
        return LABELS[level]
    return f"{100 * level:g}%" if isinstance(level, float) and level <= 1 else f"d = {level:g}"
