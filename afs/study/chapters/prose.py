"""The paper's names, and a few words for the notes that a chapter shows."""

import re
from collections.abc import Collection, Sequence

PAPER_ALGORITHMS = ["grasp", "nsga2", "nsga2_ig"]
MEASURES = {"d_av": "d_av", "h_star": "H*"}


def listing(words: Sequence[str]) -> str:
    """Such as "3, 4 and 5"."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def count_of(some: Collection[object], whole: Collection[object], noun: str) -> str:
    """Such as "14 of the 15 seeds"."""
    if len(whole) == 1:
        return f"the one {noun}"
    if len(some) == len(whole):
        return f"all {len(whole):,} {noun}s"
    return f"{len(some):,} of the {len(whole):,} {noun}s"


def code(text: str) -> str:
    """Markdown that shows a user's text as it is, whatever signs it holds."""
    longest = max(map(len, re.findall("`+", text)), default=0)
    fence = "`" * (longest + 1)
    return f"{fence} {text} {fence}" if longest else f"{fence}{text}{fence}"
