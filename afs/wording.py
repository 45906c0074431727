"""Words that several layers need. It imports nothing of ours, so that a plot need not wait for Numba."""

import difflib
from collections.abc import Iterable

LABELS = {
    "grasp": "GRASP",
    "nsga2": "NSGA-II",
    "nsga2_ig": "NSGA2-IG",
    "pareto_search": "Pareto search",
    "exact": "Exact",
}


def suggestion(name: str, known: Iterable[str], otherwise: str = "") -> str:
    """The end of an error message: the known name that was likely meant, or else `otherwise`."""
    names = list(known)
    unpadded = [other for other in names if other.lstrip("0") == name.lstrip("0")]
    close = unpadded or difflib.get_close_matches(name, names, n=1, cutoff=0.7)
    hint = f"did you mean {close[0]!r}?" if close else otherwise
    return hint and f"; {hint}"
