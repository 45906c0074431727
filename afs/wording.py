"""The algorithms' names as people read them, and phrases that many messages share.

It imports nothing of ours, so that a plot need not wait for Numba.
"""

import difflib
from collections.abc import Callable, Iterable
from typing import Any


class ByAlgorithm(dict[Any, str]):
    """A value for each algorithm. `[name]` answers for any name; `in` and `get` know only those listed."""

    def __init__(self, otherwise: Callable[[Any], str], **listed: str) -> None:
        super().__init__(listed)
        self._otherwise = otherwise

    def __missing__(self, name: Any) -> str:
        return self._otherwise(name)


LABELS = ByAlgorithm(
    str,
    grasp="GRASP",
    nsga2="NSGA-II",
    nsga2_ig="NSGA2-IG",
    pareto_search="Pareto search",
    beam_search="Priced beam search",
    exact="Exact",
)


def counted(count: int, noun: str) -> str:
    """Such as "1 job" and "1,200 jobs"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def shorten(name: str, most: int) -> str:
    """One line of at most `most` characters. The middle goes, as names tend to differ at their ends."""
    line = " ".join(name.split())
    if len(line) <= most:
        return line
    head = most // 2
    tail = most - head - 1
    return f"{line[:head]}…{line[-tail:]}"


def suggestion(name: str, known: Iterable[str], otherwise: str = "") -> str:
    """The end of an error message: the known name that was likely meant, or else `otherwise`."""
    names = list(known)
    same_but_for_zeros = [other for other in names if other.lstrip("0") == name.lstrip("0")]
    close = same_but_for_zeros or difflib.get_close_matches(name, names, n=1, cutoff=0.7)
    hint = f"did you mean {close[0]!r}?" if close else otherwise
    return f"; {hint}" if hint else ""
