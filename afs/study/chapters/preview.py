"""A preview: the part of a long design that is computed while a reader waits.

It keeps some instances and their first seeds. Each of those keeps all its algorithms and its whole budget.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from afs.study.chapters.prose import count_of
from afs.study.running.runs import Run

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
        instances = count_of({run.instance for run in kept}, {run.instance for run in design}, "instance")
        seeds = count_of({run.seed for run in kept}, {run.seed for run in design}, "seed")
        most_jobs = max(run.size[0] for run in kept)
        if any(run.size[0] > most_jobs for run in design):
            instances += f" (none above {most_jobs} jobs)"
        return f"{instances}, with {seeds}"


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
