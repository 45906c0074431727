"""The runs of the paper's experiment, as the report makes them."""

from collections.abc import Iterable
from typing import Any

from afs.generator import SETS
from afs.instance import Instance
from afs.study.running.runs import Effort, Run, grid
from afs.study.scores import PAPER_ALGORITHMS

_FIRST_READING = tuple(f"{name}-" for name in SETS if name != "second")


def paper_runs(instances: Iterable[str | Instance], runs: int, effort: Effort, **settings: Any) -> list[Run]:
    """GRASP, NSGA-II and NSGA2-IG on every instance, with seeds 1 to `runs`, as the report runs them.

    It differs from `grid` in NSGA-II's start. That is random, except on the first reading's sets, such as
    `benchmark`, where it is MOPE. `settings` are as for `grid`, and a `mope` among them goes to both NSGAs.

    >>> [run.parameters for run in paper_runs(["second-30x5-01"], 1, Effort(1000))]
    [{}, {'mope': False}, {}]
    """
    return runs_as_reported(instances, PAPER_ALGORITHMS, runs, effort, **settings)


def runs_as_reported(
    instances: Iterable[str | Instance], algorithms: Iterable[Any], runs: int, effort: Effort, **settings: Any
) -> list[Run]:
    """`paper_runs` for any algorithms."""
    shops = [instances] if isinstance(instances, str | Instance) else list(instances)
    design = []
    for algorithm in algorithms:
        for shop in shops:
            name = shop if isinstance(shop, str) else getattr(shop, "name", "")
            at_random = algorithm == "nsga2" and not name.startswith(_FIRST_READING)
            start = {"mope": False} if at_random and settings.get("mope") is None else {}
            design += grid([shop], algorithm, runs, effort, **settings | start)
    return design
