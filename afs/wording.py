"""Words that several layers need. It imports nothing of ours, so that a plot need not wait for Numba."""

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


def suggestion(name: str, known: Iterable[str], otherwise: str = "") -> str:
    """The end of an error message: the known name that was likely meant, or else `otherwise`."""
    names = list(known)
    unpadded = [other for other in names if other.lstrip("0") == name.lstrip("0")]
    close = unpadded or difflib.get_close_matches(name, names, n=1, cutoff=0.7)
    hint = f"did you mean {close[0]!r}?" if close else otherwise
    return hint and f"; {hint}"
