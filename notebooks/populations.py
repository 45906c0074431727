"""A look at the population inside the compiled NSGA-II and NSGA2-IG, which `afs.solve` does not show."""

from collections.abc import Iterable, Iterator
from typing import Any

from numpy.typing import NDArray

from afs import Instance, measures
from afs.algorithms import checked_parameters
from afs.algorithms.base import Problem, Start
from afs.algorithms.nsga2 import Nsga2, Nsga2Parameters


def snapshots(
    shop: Instance, algorithm: str, seed: int, pauses: Iterable[int], **parameters: Any
) -> Iterator[tuple[int, NDArray[Any], NDArray[Any]]]:
    """Follow one run of "nsga2" or "nsga2_ig", and give each pause with the parents' orders and the front.

    The `pauses` are rising counts of evaluations, from the moment at which the first population is complete.
    """
    settings = checked_parameters(algorithm, shop.n, parameters)
    if not isinstance(settings, Nsga2Parameters):
        raise ValueError(f"{algorithm!r} has no population; choose 'nsga2' or 'nsga2_ig'")
    problem = Problem(shop)
    search = Nsga2(problem, settings, Start(seed, problem.pad([])))

    # Go step by step until the first parents are chosen.
    start = 0
    while search.mope or not search.population.pool.count["parents"]:
        start = search.evaluations
        search.advance(start + 1)

    for pause in pauses:
        search.advance(start + pause)
        pool = search.population.pool
        parents = search.population.sequences[pool.row[: pool.count["parents"]], : shop.n]
        yield pause, parents, measures.merge([problem.score(search.sequences())])
