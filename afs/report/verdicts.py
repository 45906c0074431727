"""The rules that turn scores into verdicts. A table has a row for each instance, and lower is better.

Every rule has three outcomes, since a test that finds nothing has not shown that nothing is there.
A claim that needs all of several bounds takes each at the level alpha. One that any of several
comparisons could refute divides alpha among them.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from numbers import Real
from typing import Any, NamedTuple

import pandas as pd

from afs import stats
from afs.report.estimates import Estimate, mean_of
from afs.study.chapters.prose import verdict

NOT_TESTED = "not tested"


class Ruling(NamedTuple):
    verdict: str
    evidence: pd.DataFrame  # a row for each comparison


UNTESTED = Ruling(NOT_TESTED, pd.DataFrame())


@dataclass(frozen=True)
class Rules:
    """A difference of under `margin` points does not matter."""

    margin: float = 5
    alpha: float = 0.05

    def __post_init__(self) -> None:
        for name, value, most in (("margin", self.margin, 100), ("alpha", self.alpha, 0.5)):
            if isinstance(value, bool) or not isinstance(value, Real) or not 0 < value < most:
                raise ValueError(f"{name} must be a number above 0 and below {most}, not {value!r}")

    def beats(self, tables: Mapping[str, pd.DataFrame], one: str, other: str) -> Ruling:
        """Holds if `one` is significantly ahead on every measure; else fails if it cannot lead by much."""
        rows = {}
        for measure, table in tables.items():
            if one not in table or other not in table:
                return UNTESTED
            ordered = table[[other, one, *table.columns.drop([one, other])]]
            test = stats.paired_tests(ordered, self.alpha).loc[(other, one)]
            ahead = test["p"] < self.alpha and test["effect"] > 0 and test["difference"] > 0
            slight = mean_of(table[other] - table[one]).at_most(self.alpha / len(tables)) < self.margin
            rows[measure] = {**test, "holds": ahead, "fails": slight and not ahead}
        return _ruling(rows)

    def best(self, table: pd.DataFrame, level: Any, among: int = 1) -> Ruling:
        """Holds if no other level can be a margin ahead; else fails if one is significantly ahead.

        `among` counts the tables that share the risk of a false refutation.
        """
        if level not in table or table.empty:
            return UNTESTED
        rivals = table.columns.drop(level)
        rows = {}
        for rival in rivals:
            behind = mean_of(table[level] - table[rival])
            beaten = behind.at_least(self.alpha / (2 * len(rivals) * among)) > 0
            rows[rival] = self._row(behind, behind.at_most(self.alpha) < self.margin, beaten)
        return _ruling(rows, table.columns.name)

    def best_in_every_group(self, tables: Mapping[str, pd.DataFrame], level: Any) -> Ruling:
        groups = {
            (measure, *size): group
            for measure, table in tables.items()
            for size, group in table.groupby(["n", "m"])
        }
        rulings = {key: self.best(group, level, len(groups)) for key, group in groups.items()}
        return _ruling(
            {(*key, rival): row for key, own in rulings.items() for rival, row in own.evidence.iterrows()}
        )

    def alike(self, table: pd.DataFrame) -> Ruling:
        """Holds if every pair is within the margin; else fails if a pair differs significantly."""
        pairs = list(combinations(table.columns, 2)) if len(table) else []
        rows = {}
        for one, other in pairs:
            gap = mean_of(table[one] - table[other])
            differs = _size(gap).at_least(self.alpha / (2 * len(pairs))) > 0
            rows[one, other] = self._row(gap, _size(gap).at_most(self.alpha) < self.margin, differs)
        return _ruling(rows)

    def agrees(self, sides: Mapping[Any, tuple[Estimate, Estimate]]) -> Ruling:
        """Holds if each of our figures is within the margin of the paper's; fails if one is beyond it."""
        rows = {}
        for name, (ours, theirs) in sides.items():
            gap = ours.minus(theirs)
            within = _size(gap).at_most(self.alpha) < self.margin
            beyond = _size(gap).at_least(self.alpha / len(sides)) > self.margin
            rows[name] = {"ours": ours.value, "paper": theirs.value, **self._row(gap, within, beyond)}
        return _ruling(rows)

    def _row(self, gap: Estimate, holds: bool, fails: bool) -> dict[str, Any]:
        bounds = {"at least": gap.at_least(self.alpha), "at most": gap.at_most(self.alpha)}
        return {"difference": gap.value, **bounds, "holds": holds, "fails": fails and not holds}


def _size(gap: Estimate) -> Estimate:
    return gap._replace(value=abs(gap.value))


def _ruling(rows: Mapping[Any, Any], name: str | None = None) -> Ruling:
    if not rows:
        return UNTESTED
    evidence = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name=name))
    return Ruling(verdict(evidence["holds"].all(), evidence["fails"].any()), evidence)
