"""The table of algorithms, and what identifies a run of one."""

import hashlib
from collections.abc import Mapping
from dataclasses import fields
from functools import cache
from types import MappingProxyType
from typing import Any

from afs.algorithms.base import Parameters, Problem, Search, Start
from afs.algorithms.beam_search import BeamSearch
from afs.algorithms.exact import Exact
from afs.algorithms.grasp import Grasp
from afs.algorithms.nsga2 import Nsga2, Nsga2Ig
from afs.algorithms.pareto_search import ParetoSearch
from afs.generator import generate
from afs.measures import efficient
from afs.wording import LABELS, suggestion

__all__ = ["ALGORITHMS", "DEFAULT_ALGORITHM", "fingerprint", "resolve_parameters"]

ALGORITHMS: Mapping[str, type[Search]] = MappingProxyType(
    {
        "grasp": Grasp,
        "nsga2": Nsga2,
        "nsga2_ig": Nsga2Ig,
        "pareto_search": ParetoSearch,
        "exact": Exact,
        "beam_search": BeamSearch,
    }
)
DEFAULT_ALGORITHM = "beam_search"
for _name, _kind in ALGORITHMS.items():
    _kind.label = LABELS[_name]

# Jobs, machines and evaluations: long enough to get well past construction.
_PROBES = ((9, 3, 20_000), (24, 6, 150_000), (45, 14, 300_000))

# The released keys of stored runs spell these out even at their defaults. Never add to the list.
_BREEDING = ("population", "crossover", "crossover_rate", "mutation_rate", "swaps", "mope", "duplicates")
_ALWAYS_IN_KEYS = {
    "grasp": ("greediness", "weights", "budget_per_weight"),
    "nsga2": _BREEDING,
    "nsga2_ig": (*_BREEDING, "d"),
    "pareto_search": ("without",),
    "beam_search": ("without",),
}


def checked_parameters(algorithm: str, n: int, parameters: Mapping[str, Any]) -> Parameters:
    """An algorithm's parameters for a shop of n jobs, with the defaults. Raises ValueError for bad ones."""
    if not isinstance(algorithm, str) or algorithm not in ALGORITHMS:
        raise ValueError(f"unknown algorithm {algorithm!r}; choose from {', '.join(ALGORITHMS)}")
    kind = ALGORITHMS[algorithm]
    if kind.max_jobs is not None and n > kind.max_jobs:
        raise ValueError(
            f"algorithm {algorithm!r} takes at most {kind.max_jobs} jobs, and this shop has {n}; "
            f"use {DEFAULT_ALGORITHM!r}"
        )
    known = [field.name for field in fields(kind.Parameters)]
    for name in parameters:
        if name not in known:
            hint = suggestion(name, known, f"it takes {', '.join(known) or 'none'}")
            raise ValueError(f"unknown parameter {name!r} for algorithm {algorithm!r}{hint}")
    return kind.Parameters(**parameters).checked(n)


def resolve_parameters(algorithm: str, n: int, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """`checked_parameters`, as a dictionary."""
    return dict(vars(checked_parameters(algorithm, n, parameters)))


def _identifying(algorithm: str, n: int, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters that enter a run's key. One that was added later stays out while at its default."""
    always, defaults = _ALWAYS_IN_KEYS.get(algorithm, ()), resolve_parameters(algorithm, n, {})
    resolved = resolve_parameters(algorithm, n, parameters)
    return {name: value for name, value in resolved.items() if name in always or value != defaults[name]}


def fingerprint(algorithm: str, parameters: Mapping[str, Any]) -> str:
    """What the algorithm does with these parameters: its revision, and a hash of a few short runs.

    Faster code for the same search keeps its fingerprint, and so its stored runs.
    """
    return _fingerprint(algorithm, checked_parameters(algorithm, 1, parameters))


@cache
def _fingerprint(algorithm: str, parameters: Parameters) -> str:
    kind, digest = ALGORITHMS[algorithm], hashlib.sha256()
    for n, m, evaluations in _PROBES:
        if kind.max_jobs is None or n <= kind.max_jobs:
            problem = Problem(generate(n, m, seed=n))
            search = kind(problem, parameters, Start(1, problem.pad([])))
            for stage in range(1, 11):  # the path tells more than the end, where all runs may agree
                search.advance(evaluations * stage**2 // 100)
                objectives = problem.score(search.sequences())
                front = objectives[efficient(objectives)].tolist()
                digest.update(repr((search.evaluations, search.iterations, front)).encode())
    return f"{kind.revision}-{digest.hexdigest()[:10]}"
