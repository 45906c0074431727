"""A preview: the part of a long design that is computed while a reader waits.

It keeps some instances and their first seeds. Each of those keeps all its algorithms and its whole budget.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import pandas as pd
from scipy.special import stdtrit

from afs.console import duration
from afs.study.designs import VariedRun
from afs.study.forecast import first_runs, modelled_seconds, published_rows, workload
from afs.study.running.runs import Run, as_they_stand
from afs.study.scores import PAPER_ALGORITHMS, score
from afs.study.storing.store import Store
from afs.wording import counted

if TYPE_CHECKING:
    from afs.study.chapters.chapter import Chapter

LEAST_INSTANCES = 2  # one would give no interval
# A preview of this chapter has no room for a larger budget of CPU seconds. Others count on every part.
LONG_SECONDS = {"08_sensitivity": 10.0}


@dataclass(frozen=True)
class Preview:
    instances: frozenset[str]
    last_seed: int
    banner: str = ""
    longest: float = math.inf  # it leaves out runs with a larger budget of CPU seconds

    def of(self, runs: Sequence[Run]) -> list[Run]:
        """What it keeps of a design, or of a part of one. Every part keeps at least its smallest shops."""
        runs = _no_longer(runs, self.longest)
        places = _places(runs)
        instances = places.keys() & self.instances
        for instance in sorted(places, key=lambda name: places[name][1:]):
            if len(instances) < LEAST_INSTANCES:
                instances.add(instance)
        last_seed = max(self.last_seed, min((run.seed for run in runs), default=0))
        return [run for run in runs if _shop(run) in instances and run.seed <= last_seed]

    def extent(self, design: Sequence[Run]) -> str:
        """Such as "14 of the 150 instances, with 1 of the 10 seeds"."""
        kept = self.of(design)
        instances, seeds = {run.instance for run in design}, {run.seed for run in design}
        return (
            f"{len({run.instance for run in kept}):,} of the {counted(len(instances), 'instance')}, "
            f"with {len({run.seed for run in kept}):,} of the {counted(len(seeds), 'seed')}"
        )


def choose(
    design: list[Run], twins: list[Run], chapter: "Chapter", name: str, seconds: float
) -> Preview | None:
    """A preview of `seconds`, or None if the design runs whole, with its `twins`."""
    study, runs = chapter.study, as_they_stand(design + twins)
    missing = study.missing(runs)
    if not missing:
        return None
    timed = first_runs(sorted(missing, key=lambda run: run.size))
    if timed:
        study.run(timed)

    # The reader's earlier runs cost as much as new ones, so that one change always gives one preview.
    free = published_rows() if chapter.profile == "full" else {}
    due = {run.key: run for run in runs if run.key not in free} | {run.key: run for run in missing}
    rows = Store(study.folder).rows.values() if timed else ()
    paced, cores = workload(list(due.values()), study.workers, rows)
    # A pace does not know that a setting can slow a search down.
    modelled = (run for run in due.values() if run.algorithm in PAPER_ALGORITHMS and run.evaluations)
    paced |= {run.key: modelled_seconds(run) for run in modelled}
    costs = {key: core_seconds / cores for key, core_seconds in paced.items()}
    wait = sum(costs[run.key] for run in missing)
    if wait <= seconds:
        return None
    timed_throughout = bool(chapter.scale.effort.cpu_ms)
    longest = math.inf if timed_throughout else max(seconds, LONG_SECONDS.get(name, math.inf))
    preview = replace(plan(_no_longer(runs, longest), costs, seconds), longest=longest)
    if len(preview.of(design)) == len(design):
        return None
    has_long_runs = _no_longer(design, longest) != design
    too_long = f" Runs of over {longest:g} CPU seconds are left out." if has_long_runs else ""
    banner = (
        f"> **This is a preview:** {preview.extent(design)}. It gives estimates, and no verdict on the "
        "paper. It favours small shops, and each run has its whole budget. A part of the chapter that is "
        f"stored stays whole, and any other keeps at least its two smallest shops.{too_long} "
        f"The whole design needs {len(missing):,} new runs, which take about {duration(wait)}. "
        "To ask for it, set `preview = False` in the parameters cell."
    )
    return replace(preview, banner=banner)


def plan(design: Sequence[Run], costs: Mapping[str, float], seconds: float) -> Preview:
    """As much of a fixed order as fits in `seconds`. `costs` gives each new run's seconds, by its key.

    First come the instances with one seed, in an order that gives each number of jobs about the same time.
    Then comes one more seed on all of them, and so on.
    """
    due = {run.key: run for run in design if run.key in costs}.values()
    first_seed = min((run.seed for run in due), default=0)  # if more seeds are asked for, the first new one
    instance_cost: dict[str, float] = defaultdict(float)
    seed_cost: dict[int, float] = defaultdict(float)
    for run in due:
        if run.seed == first_seed:
            instance_cost[_shop(run)] += costs[run.key]
        else:
            seed_cost[run.seed] += costs[run.key]

    places = _places(design)
    instances: set[str] = set()
    for instance in sorted(places, key=lambda name: places[name]):
        seconds -= instance_cost[instance]
        if seconds < 0:
            return Preview(frozenset(instances), first_seed)
        instances.add(instance)
    for seed in sorted(seed_cost):
        seconds -= seed_cost[seed]
        if seconds < 0:
            return Preview(frozenset(instances), seed - 1)
    return Preview(frozenset(instances), max(run.seed for run in design))


def half_width(runs: Sequence[Run], results: pd.DataFrame, alpha: float) -> float:
    """That of a typical interval for the difference in H* between two of the preview's competitors."""
    competitors = [
        f"{run.algorithm} {run.parameters} {(run.evaluations or 0) / run.size[0]:.3g}" for run in runs
    ]
    scores = score(results.assign(competitor=competitors), "competitor", pooled=False)
    gaps = scores.pivot_table("h_star", "instance", "competitor", sort=False).diff(axis=1)
    widths = (stdtrit(gaps.count() - 1, 1 - alpha / 2) * gaps.sem()).dropna()
    return float(widths.median()) if len(widths) else math.inf


def _shop(run: Run) -> str:
    """A shop at several levels of tightness counts as one, so that every level gets the same shops."""
    return run.original if isinstance(run, VariedRun) else run.instance


def _no_longer(runs: Sequence[Run], cpu_seconds: float) -> list[Run]:
    return [run for run in runs if (run.cpu_seconds or 0) <= cpu_seconds]


def _places(runs: Sequence[Run]) -> dict[str, tuple[int, int, int, int]]:
    """For each shop: its turn, its jobs, its number among those of its set and size, and its machines."""
    counts: Counter[tuple[str, int, int]] = Counter()
    places = {}
    for instance, run in sorted({_shop(run): run for run in runs}.items()):
        n, m = run.size
        kind = instance.split("-")[0] if run.shop is None or isinstance(run, VariedRun) else "", n, m
        counts[kind] += 1
        places[instance] = counts[kind] * n**2, n, counts[kind], m  # a run's time grows about as n squared
    return places
