"""The part of a design that fits in a given time."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count

from afs.study.chapters.prose import count_of
from afs.study.forecast import forecast
from afs.study.running.runs import Run, spell

LEAST_INSTANCES = 2  # of each kind; one would give no interval


@dataclass(frozen=True)
class Preview:
    """Some instances and their first seeds. Each keeps all its runs, so that every comparison stays fair."""

    kept: frozenset[tuple[str, int]]
    divisor: int = 1  # of every budget

    def of(self, runs: Iterable[Run]) -> list[Run]:
        return [_shortened(run, self.divisor) for run in runs if (run.instance, run.seed) in self.kept]

    def scale(self, design: Sequence[Run]) -> str:
        """Such as "14 of the 150 instances (up to 100 jobs), with 1 of the 10 seeds"."""
        runs = self.of(design)

        def kept(field: str) -> str:
            some, every = (len({getattr(run, field) for run in own}) for own in (runs, design))
            return count_of(some, every, f"{field}s")

        text = kept("instance")
        if (jobs := max(run.size[0] for run in runs)) < max(run.size[0] for run in design):
            text += f" (up to {jobs} jobs)"
        text += f", with {kept('seed')}"
        return text + (f" and 1/{self.divisor:,} of each budget" if self.divisor > 1 else "")


def plan(
    design: Sequence[Run],
    missing: Sequence[Run],
    free: Collection[str],
    seconds: float,
    workers: int,
    time_runs: Callable[[list[Run]], Iterable[float]],
) -> tuple[Preview | None, float]:
    """A preview that takes about `seconds`, or None if the whole does; and the seconds of all missing runs.

    `time_runs` computes a pilot, whose times correct the forecast for this machine and these settings.
    Only the keys in `free` count as stored, so that the same change gives the same preview again.
    """
    room, expected = seconds * workers, sum(forecast(missing))
    if expected <= room / 4:
        return None, expected
    on: dict[str, list[Run]] = defaultdict(list)
    for run in {run.key: run for run in design}.values():
        on[run.instance].append(run)
    order, slowness = _breadth_first(on), dict[str, float]()

    def costs(runs: list[Run], divisor: int) -> list[float]:
        due = [_shortened(run, divisor) for run in runs if divisor > 1 or run.key not in free]
        return [each * slowness.get(run.algorithm, 1) for run, each in zip(due, forecast(due), strict=True)]

    rounds = {name: _rounds(runs, free) for name, runs in on.items()}

    def of_round(instances: Iterable[str], place: int) -> list[Run]:
        return [run for name in instances for runs in rounds[name][place : place + 1] for run in runs]

    core = _of_every_kind(order, on)
    pilot, divisor = of_round(core, 0), 1
    if sum(costs(pilot, 1)) > room * 0.8:
        if expected <= room:
            return None, expected
        divisors = (step * 10**power for power in range(16) for step in (2, 5, 10))
        divisor = next((each for each in divisors if sum(costs(pilot, each)) <= room / 4), 10**16)
    timed = [_shortened(run, divisor) for run in pilot if divisor > 1 or run.key not in free]
    ratios = defaultdict(list)
    for run, took, foreseen in zip(timed, time_runs(timed), forecast(timed), strict=True):
        ratios[run.algorithm].append(took / foreseen)
    slowness |= {algorithm: statistics.median(own) for algorithm, own in ratios.items()}
    expected = sum(costs(list(missing), 1))
    if expected <= room * 1.2:
        return None, expected

    kept, left = list(pilot), room - sum(costs(pilot, divisor))
    for name in order:  # more instances first, as they are the independent evidence
        own = costs(runs := of_round([name], 0), divisor)
        if name not in core and sum(own) <= max(left, 0) and max(own, default=0) <= seconds / 2:
            kept, left = kept + runs, left - sum(own)
    instances = {run.instance for run in kept}
    for place in count(1):
        runs = of_round(instances, place)
        left -= sum(costs(runs, divisor))
        if not runs or left < 0:
            break
        kept += runs
    return Preview(frozenset((run.instance, run.seed) for run in kept), divisor), expected


def _rounds(runs: list[Run], free: Collection[str]) -> list[list[Run]]:
    """An instance's runs, seed by seed. If the change lies in later seeds alone, they must come at once."""
    rounds = [[run for run in runs if run.seed == seed] for seed in sorted({run.seed for run in runs})]
    stored = [all(run.key in free for run in own) for own in rounds]
    return [runs] if stored[0] and not all(stored) else rounds


def _breadth_first(on: dict[str, list[Run]]) -> list[str]:
    """The first instance of each size from small to large, then the second of each, and so on."""
    seen: Counter[tuple[str, tuple[int, int]]] = Counter()
    place = {}
    for name in sorted(on):
        group = name.split("-")[0], on[name][0].size
        seen[group] += 1
        place[name] = seen[group], group[1]
    return sorted(on, key=place.__getitem__)


def _of_every_kind(order: list[str], on: dict[str, list[Run]]) -> list[str]:
    """Instances that get other runs serve another part of the chapter, and no part may come out empty."""
    kinds = defaultdict(list)
    for name in order:
        treatments = frozenset((run.algorithm, spell(run.parameters), *run.budget) for run in on[name])
        kinds[name.split("-")[0], treatments, len(on[name])].append(name)
    return [name for names in kinds.values() for name in names[:LEAST_INSTANCES]]


def _shortened(run: Run, divisor: int) -> Run:
    if divisor == 1:
        return run
    if run.evaluations:
        return replace(run, evaluations=max(1, run.evaluations // divisor))
    return replace(run, cpu_seconds=float(f"{(run.cpu_seconds or 0) / divisor:.9g}"))
