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


def ranking(means: pd.Series) -> str:
    """Such as "NSGA2-IG < GRASP = NSGA-II": lowest, and so best, first."""
    ordered = means.round(9).sort_values(kind="stable")
    return " < ".join(
        " = ".join(LABELS.get(name, str(name)) for name in tied.index) for _, tied in ordered.groupby(ordered)
    )


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def verdict(holds: bool, contradicted: bool) -> str:
    """A claim that the data neither bear out nor rule out stays open."""
    return "replicates" if holds else "does not replicate" if contradicted else "inconclusive"
