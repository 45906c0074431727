"""A preview: the part of a long design that is computed while a reader waits.

It keeps some instances and their first seeds. Each of those keeps all its algorithms and its whole budget.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from afs.console import duration
from afs.study.forecast import first_runs, workload
from afs.study.running.functions import PREFIX
from afs.study.running.runs import Run
from afs.study.study import Study

LEAST_INSTANCES = 2  # one would give no interval


@dataclass(frozen=True)
class Preview:
    instances: frozenset[str]
    last_seed: int

    def of(self, runs: Sequence[Run]) -> list[Run]:
        """What it keeps of a design, or of a part of one. Every part keeps at least its smallest shops."""
        places = _places(runs)
        instances = places.keys() & self.instances
        jobs = {run.instance: run.size[0] for run in runs}
        for instance in sorted(places, key=lambda name: (jobs[name], places[name])):
            if len(instances) < LEAST_INSTANCES:
                instances.add(instance)
        last_seed = max(self.last_seed, min(run.seed for run in runs))
        return [run for run in runs if run.instance in instances and run.seed <= last_seed]

    def extent(self, design: Sequence[Run]) -> str:
        """Such as "14 of the 150 instances (none above 100 jobs), with 1 of the 10 seeds"."""
        kept = self.of(design)
        instances = _count_of({run.instance for run in kept}, {run.instance for run in design}, "instance")
        seeds = _count_of({run.seed for run in kept}, {run.seed for run in design}, "seed")
        most_jobs = max(run.size[0] for run in kept)
        if any(run.size[0] > most_jobs for run in design):
            instances += f" (none above {most_jobs} jobs)"
        return f"{instances}, with {seeds}"


def choose(
    design: list[Run], twins: list[Run], study: Study, seconds: float, free: Collection[str]
) -> tuple[Preview, str] | None:
    """A preview of `seconds` and its banner, or None if the design runs whole.

    `twins` are the runs that it is compared with. `free` has the keys of the runs of our full study.
    """
    runs = design + twins
    missing = study._absent(runs)
    if not missing:
        return None
    study._rows(first_runs(sorted(missing, key=lambda run: run.size)))
    timed = [row for row in study._store.rows.values() if row["fingerprint"].startswith(PREFIX)]

    # The reader's earlier runs cost as much as new ones, so that one change always gives one preview.
    due = {run.key: run for run in runs if run.key not in free} | {run.key: run for run in missing}
    core_seconds, cores = workload(list(due.values()), study.workers, timed)
    costs = {key: cost / cores for key, cost in zip(due, core_seconds, strict=True)}
    wait = sum(costs[run.key] for run in missing)
    if wait <= seconds:
        return None
    preview = plan(runs, costs, seconds)
    if len(preview.of(design)) == len(design):
        return None
    return preview, (
        f"**This is a preview:** {preview.extent(design)}. A preview is a small part of the design, in "
        "which each run has its whole budget. It gives estimates, and no verdict on the paper. "
        f"The whole design needs {len(missing):,} new runs, which take about {duration(wait)}. "
        "To ask for it, set `preview = False` in the parameters cell."
    )


def plan(design: Sequence[Run], costs: Mapping[str, float], seconds: float) -> Preview:
    """As much of a fixed order as fits in `seconds`. `costs` gives each new run's seconds, by its key.

    The order is: the first instance of each size, from small to large; then the second of each, and so
    on, all with one seed; then one more seed on all of them, and so on.
    """
    due = {run.key: run for run in design if run.key in costs}.values()
    first_seed = min(run.seed for run in due)  # if a reader asks for more seeds, the first new one
    instance_cost: dict[str, float] = defaultdict(float)
    seed_cost: dict[int, float] = defaultdict(float)
    for run in due:
        if run.seed == first_seed:
            instance_cost[run.instance] += costs[run.key]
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


def _places(runs: Sequence[Run]) -> dict[str, tuple[int, int, int]]:
    """For each instance: its number among those of its set and size, its jobs, and its machines."""
    counts: Counter[tuple[str, int, int]] = Counter()
    places = {}
    for instance, run in sorted({run.instance: run for run in runs}.items()):
        instance_set = run.identity["instance"].split("-")[0]
        n, m = run.size
        counts[instance_set, n, m] += 1
        places[instance] = counts[instance_set, n, m], n, m
    return places


def _count_of(some: Collection[object], whole: Collection[object], noun: str) -> str:
    """Such as "14 of the 15 seeds"."""
    if len(whole) == 1:
        return f"the one {noun}"
    if len(some) == len(whole):
        return f"all {len(whole):,} {noun}s"
    return f"{len(some):,} of the {len(whole):,} {noun}s"
