"""Words for computed findings, so that a chapter's text follows its data."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from afs.wording import LABELS

PAPER_ALGORITHMS = ["grasp", "nsga2", "nsga2_ig"]
MEASURES = {"d_av": "d_av", "h_star": "H*"}


def listing(items: Iterable[Any], none: str = "none") -> str:
    words = [str(item) for item in items]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]])) or none


def in_order(means: pd.Series) -> str:
    """Lowest, and so best, first.

    >>> in_order(pd.Series({"grasp": 2, "nsga2": 2, "nsga2_ig": 1}))
    'NSGA2-IG, then GRASP level with NSGA-II'
    """
    return ", then ".join(" level with ".join(tied) for tied in _places(means))


def ranking(means: pd.Series) -> str:
    """The same in signs, for a narrow column: "NSGA2-IG < GRASP = NSGA-II"."""
    return " < ".join(" = ".join(tied) for tied in _places(means))


def _places(means: pd.Series) -> list[list[str]]:
    ordered = means.round(9).sort_values(kind="stable")
    return [[LABELS[name] for name in tied.index] for _, tied in ordered.groupby(ordered)]


def count_of(count: int, total: int, things: str) -> str:
    """`things` is a plural in s.

    >>> [count_of(count, 15, "groups") for count in (0, 14, 15)]
    ['none of the 15 groups', '14 of the 15 groups', 'all 15 groups']
    """
    if total == 1:
        return f"{'the one' if count else 'no'} {things.removesuffix('s')}"
    if count == total:
        return f"both {things}" if total == 2 else f"all {total:,} {things}"
    return f"{f'{count:,}' if count else 'none'} of the {total:,} {things}"


def rate(fraction: float) -> str:
    return f"{100 * fraction:g}%"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def verdict(holds: bool, contradicted: bool) -> str:
    """A claim that the data neither bear out nor rule out stays open."""
    return "replicates" if holds else "does not replicate" if contradicted else "inconclusive"
