"""The runs of the paper's experiment, as the report makes them."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from itertools import product
from typing import Any

from afs.generator import SETS, generate, size_of
from afs.instance import Instance, whole_number
from afs.study.running.runs import Effort, Run, grid, levels_of
from afs.study.scores import PAPER_ALGORITHMS

SHOP_OPTIONS = {"tightness": 1, "max_setup": 49}  # of `generate`, as every named shop has them
_FIRST_READING = tuple(f"{name}-" for name in SETS if name != "second")


@dataclass(frozen=True)
class VariedRun(Run):
    """A run on the named shop `original`, drawn again with the options `shop_options`."""

    original: str = ""
    shop_options: Mapping[str, Any] = field(default_factory=dict, hash=False)


def paper_runs(
    instances: Iterable[str | Instance],
    runs: int,
    effort: Effort,
    *,
    algorithms: Iterable[Any] = tuple(PAPER_ALGORITHMS),
    **settings: Any,
) -> list[Run]:
    """GRASP, NSGA-II and NSGA2-IG on every instance, with seeds 1 to `runs`, as the report runs them.

    It differs from `grid` in NSGA-II's start. That is random, except on the first reading's sets, such as
    `benchmark`, where it is MOPE. `algorithms` and `settings` are as for `grid`, and a `mope` goes to both
    NSGAs. The settings `tightness` and `max_setup` change named shops, as they do in `afs.generate`.

    >>> [run.parameters for run in paper_runs(["second-30x5-01"], 1, Effort(1000))]
    [{}, {'mope': False}, {}]
    """
    shops = [instances] if isinstance(instances, str | Instance) else list(instances)
    varied = {}
    for option, usual in SHOP_OPTIONS.items():
        levels = list(dict.fromkeys(levels_of(option, settings.pop(option, None), usual)))
        if levels != [usual]:
            varied[option] = levels
    chosen = [algorithms] if isinstance(algorithms, str) or callable(algorithms) else list(algorithms)
    design: list[Run] = []
    for shop, *values in product(shops, *varied.values()):
        name = shop if isinstance(shop, str) else getattr(shop, "name", "")
        if varied and not isinstance(shop, str):
            raise ValueError(f"{' and '.join(varied)} can change only shops that are given by their names")
        options = dict(zip(varied, values, strict=True))
        drawn = varied_shop(name, **options) if varied else shop
        at_random = not name.startswith(_FIRST_READING) and settings.get("mope") is None
        for algorithm in dict.fromkeys(chosen):
            start = {"mope": False} if at_random and algorithm == "nsga2" else {}
            for run in grid([drawn], algorithm, runs, effort, **settings | start):
                if varied:
                    given = {entry.name: getattr(run, entry.name) for entry in fields(run)}
                    run = VariedRun(**given, original=name, shop_options=options)
                design.append(run)
    return design


def varied_shop(name: str, **options: Any) -> str | Instance:
    """The named shop with these options of `generate`, or just its name if they leave it as it is."""
    changed = [f"{option} = {value}" for option, value in options.items() if value != SHOP_OPTIONS[option]]
    if not changed:
        return name
    seed = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], "big")
    due_dates = "stages" if name.startswith("second-") else "machines"
    title = f"{name} ({', '.join(changed)})"
    return generate(*size_of(name), seed, name=title, due_dates=due_dates, **options)


def checked_sizes(sizes: Any) -> list[tuple[int, int]]:
    try:
        pairs = [(n, m) for n, m in sizes]
    except (TypeError, ValueError):
        pairs = []
    if not pairs:
        raise ValueError(
            f"sizes must be pairs of jobs and machines, such as [[30, 5], [50, 10]], not {sizes!r}"
        )
    checked = [(whole_number("n in sizes", n, 1), whole_number("m in sizes", m, 1)) for n, m in pairs]
    return list(dict.fromkeys(checked))  # without repeats
