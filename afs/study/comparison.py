"""A change of settings against the paper's, on the same shops with the same budget. See docs/compare.md."""

import math
import numbers
import os
import threading
import time
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count, islice, product
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import stdtrit

from afs import measures
from afs.algorithms import resolve_parameters
from afs.console import QUIET_VARIABLE, on_cores, tell
from afs.study.designs import SHOP_OPTIONS, checked_sizes, paper_runs, varied_shop
from afs.study.forecast import OVERHEAD_SECONDS, modelled_seconds, published_store
from afs.study.running.runs import Effort, Run, perform
from afs.study.running.workers import cores
from afs.study.scores import PAPER_ALGORITHMS
from afs.wording import suggestion

Front: TypeAlias = NDArray[Any]
Step: TypeAlias = tuple[list[Run], list[Run]]  # runs on one shop: of the change, and of the paper's settings
ROWS = ["h_star", "d_av"]
SMALL_SIZES = [(30, 5), (30, 10), (30, 20)]  # whatever the settings, so that two answers can be compared
STORED = 10  # shops of each size in our full study, and seeds on each
FRESH_NUMBERS = [*range(1, STORED + 1), *range(1001, 2001)]  # the report's other experiments have the rest
SEED_OFFSET = 1_000_000  # of the change's runs, so that none shares its random numbers with the other side
PLANNED_CORES = 2  # on every machine, so that all get the same design
FEWEST_SHOPS = 3
LOADING_SECONDS, REPORT_SECONDS = 2.5, 0.25  # before the first run, and between two estimates

_remembered: dict[str, Front] = {}  # the runs that this process has computed, by key


def compare(
    algorithm: str,
    *,
    seconds: float = 10,
    sizes: Iterable[tuple[int, int]] | None = None,
    tightness: float = 1,
    max_setup: int = 49,
    evaluations_per_job: float = 100_000,
    alpha: float = 0.05,
    **settings: Any,
) -> pd.DataFrame:
    """Is one of the paper's algorithms better with these `settings` than with the paper's?

    Args:
        seconds: about how long it takes on two cores, compiling aside. They fix the number of runs.
        sizes: pairs of jobs and machines. By default 30 jobs, with 5, 10 and 20 machines.
        tightness, max_setup, evaluations_per_job: the shops and the budget of both sides.
        alpha: how often at most a change without effect gets "better" or "worse" in either row.
        settings: as for `afs.solve`, operator functions included.

    Returns the rows h_star and d_av, with the `difference` (negative favours the change), its interval from
    `low` to `high`, the number of `instances` and the `verdict`: "better", "worse" or "unclear".
    It holds only for the sizes that the table's corner names.
    """
    shared = {"tightness": tightness, "max_setup": max_setup, "evaluations_per_job": evaluations_per_job}
    plan = Comparison(algorithm, seconds=seconds, sizes=sizes, alpha=alpha, **shared, **settings)
    if not plan.runs:
        tell("These are the paper's settings, and both sides get the same shops and budget: nothing differs.")
    elif QUIET_VARIABLE not in os.environ:  # run_all.py sets it, since the report would keep the line
        wait = on_cores(plan.seconds * PLANNED_CORES, PLANNED_CORES)
        tell(f"{len(plan.runs):,} runs, {wait}. The answer holds only for {plan.scope}.")
    *_, table = plan.estimates()
    return table


class Comparison:
    """The design of a `compare` with the same arguments. `runs` are computed by `estimates`."""

    def __init__(self, algorithm: str, **arguments: Any) -> None:
        if algorithm not in PAPER_ALGORITHMS:
            raise ValueError(f"algorithm must be one of {', '.join(PAPER_ALGORITHMS)}, not {algorithm!r}")
        defaults = compare.__kwdefaults__ or {}
        known = [*resolve_parameters(algorithm, 1, {}), *defaults]
        for name in sorted(arguments.keys() - known):
            hint = suggestion(name, known, f"a comparison takes {', '.join(known)}")
            raise ValueError(f"unknown parameter {name!r} for algorithm {algorithm!r}{hint}")
        given = defaults | {name: value for name, value in arguments.items() if value is not None}
        for name, most in ("seconds", 1e5), ("alpha", 1):
            value = given[name]
            if isinstance(value, bool) or not isinstance(value, numbers.Real) or not 0 < float(value) < most:
                raise ValueError(f"{name} must be a number between 0 and {most:,.0f}, not {value!r}")
        self.algorithm, self.alpha = algorithm, given["alpha"]
        self.settings = {name: value for name, value in given.items() if name not in defaults}
        self.shop_options = {name: given[name] for name in SHOP_OPTIONS}
        self.effort = Effort(given["evaluations_per_job"])
        self.sizes = SMALL_SIZES if given["sizes"] is None else checked_sizes(given["sizes"])
        self._stop, self._store = threading.Event(), published_store()
        self._steps, self.seconds = self._plan(given["seconds"])
        self.runs = [run for step in self._steps for run in self._to_compute(step)]

    @property
    def scope(self) -> str:
        """The sizes in words."""
        jobs, machines = (sorted(set(counts)) for counts in zip(*self.sizes, strict=True))
        if len(jobs) * len(machines) > len(self.sizes):
            return f"{', '.join(f'{n} × {m}' for n, m in self.sizes)} jobs × machines"
        return f"{'/'.join(map(str, jobs))} jobs × {'/'.join(map(str, machines))} machines"

    def cancel(self) -> None:
        """End `estimates` without a verdict. Any thread may call it."""
        self._stop.set()

    def estimates(self) -> Iterator[pd.DataFrame]:
        """The table as runs arrive. Only the last has verdicts: picking one's moment raises false alarms."""
        if not self.runs:
            nothing = {"difference": 0.0, "low": 0.0, "high": 0.0, "instances": 0, "verdict": "unclear"}
            yield self._labelled(pd.DataFrame(nothing, ROWS), 1)
            return
        fronts: dict[str, tuple[list[Front], list[Front]]] = {}
        shops = {}
        pool, due = ThreadPoolExecutor(cores()), 0.0
        try:
            arriving = pool.map(self._front, (run for step in self._steps for side in step for run in side))
            for done, (your_runs, papers_runs) in enumerate(self._steps, 1):
                name = your_runs[0].instance
                yours, papers = fronts.setdefault(name, ([], []))
                yours += islice(arriving, len(your_runs))
                papers += islice(arriving, len(papers_runs))
                shops[name] = _shuffled(name, yours, papers, self.alpha)
                if self._stop.is_set():
                    return
                if done == len(self._steps):
                    yield self._labelled(_table(list(shops.values()), self.alpha), 1)
                elif len(shops) >= FEWEST_SHOPS and time.monotonic() >= due:
                    so_far = _table(list(shops.values()), self.alpha).assign(verdict="")
                    yield self._labelled(so_far, done / len(self._steps))
                    due = time.monotonic() + REPORT_SECONDS
        except InterruptedError:
            if not self._stop.is_set():
                raise
        finally:
            self._stop.set()
            pool.shutdown(cancel_futures=True)

    def _labelled(self, table: pd.DataFrame, done: float) -> pd.DataFrame:
        table.attrs.update(done=done, sizes=self.sizes)
        return table.rename_axis(columns=self.scope)

    def _plan(self, seconds: float) -> tuple[list[Step], float]:
        """The steps that fit into the seconds, and how many those will take. No change needs no step."""
        firsts = [self._step(size, 1, [1], [1]) for size in self.sizes]
        if all(_resolved(yours) == _resolved(papers) for [yours], [papers] in firsts):
            return [], 0.0
        stored = all(self._is_stored(papers) for _, [papers] in firsts)
        slowness, fewest = _slowness(firsts[0][0][0]), max(FEWEST_SHOPS, len(self.sizes))
        allowed, spent = seconds - min(LOADING_SECONDS, seconds / 4), 0.0
        steps: list[Step] = []
        for step in self._on_stored_shops() if stored else self._on_fresh_shops():
            shares = (modelled_seconds(run) * slowness / PLANNED_CORES for run in self._to_compute(step))
            cost = sum(max(share, OVERHEAD_SECONDS) for share in shares)  # Python's part uses one core
            if spent + cost > allowed and len(steps) >= fewest:
                break
            steps.append(step)
            spent += cost
        if spent > allowed:
            needed = math.ceil(spent + min(LOADING_SECONDS, spent / 3))
            raise ValueError(
                f"seconds={seconds:g} is too few for {self.scope} with these settings; "
                f"give at least seconds={needed}, or smaller sizes, or fewer evaluations_per_job"
            )
        return steps, spent

    def _on_stored_shops(self) -> Iterator[Step]:
        """Rounds of one run on each shop. The paper's side has ten for free, and keeps up after that."""
        for seed in count(1):
            free = range(1, STORED + 1) if seed == 1 else []
            for number, size in product(range(1, STORED + 1), self.sizes):
                yield self._step(size, number, [seed], free if seed <= STORED else [seed])

    def _on_fresh_shops(self) -> Iterator[Step]:
        """Where both sides cost, a new shop tells more than another seed."""
        for number, size in product(FRESH_NUMBERS, self.sizes):
            yield self._step(size, number, [1, 2], [1, 2])

    def _step(
        self, size: tuple[int, int], number: int, your_seeds: Iterable[int], papers_seeds: Iterable[int]
    ) -> Step:
        shop = varied_shop(f"second-{size[0]}x{size[1]}-{number:02}", **self.shop_options)
        [papers] = paper_runs([shop], 1, self.effort, algorithms=[self.algorithm])
        yours = replace(papers, parameters={**papers.parameters, **self.settings})
        return (
            [replace(yours, seed=SEED_OFFSET + seed) for seed in your_seeds],
            [replace(papers, seed=seed) for seed in papers_seeds],
        )

    def _is_stored(self, run: Run) -> bool:
        return self._store is not None and run.key in self._store.rows

    def _to_compute(self, step: Step) -> list[Run]:
        return step[0] + [run for run in step[1] if not self._is_stored(run)]

    def _front(self, run: Run) -> Front:
        if self._stop.is_set():
            raise InterruptedError
        if self._store is not None and self._is_stored(run):
            return self._store.front(run.key)
        if run.key not in _remembered:
            _remembered[run.key] = perform(run, self._stop.is_set).objectives
        return _remembered[run.key]


def differences(
    yours: Mapping[str, Sequence[Front]], papers: Mapping[str, Sequence[Front]], alpha: float
) -> pd.DataFrame:
    """The table of `compare`, from the fronts of each side's runs by shop."""
    both = [name for name in yours if name in papers]
    return _table([_shuffled(name, yours[name], papers[name], alpha) for name in both], alpha)


def _shuffled(shop: str, yours: Sequence[Front], papers: Sequence[Front], alpha: float) -> NDArray[Any]:
    """The differences of H* and d_av on a shop: first the true ones, then with the runs dealt out at random.

    All runs make the scales together and each is scored alone, so a score cannot tell a run's side.
    """
    fronts = [*yours, *papers]
    best, corner, delta = measures.merge(fronts), measures.reference_point(fronts), measures.ranges(fronts)
    scores = [
        (measures.hypervolume_gap(front, best, corner), measures.average_distance(front, best, delta))
        for front in fronts
    ]
    weights = [1 / len(yours)] * len(yours) + [-1 / len(papers)] * len(papers)
    deals = np.tile(weights, (min(100_000, math.ceil(100 / alpha)), 1))
    deals[1:] = np.random.default_rng(zlib.crc32(shop.encode())).permuted(deals[1:], axis=1)
    return np.einsum("dr,rm->dm", deals, scores).round(9)  # without rounding, equal fronts would differ


def _table(shops: Sequence[NDArray[Any]], alpha: float) -> pd.DataFrame:
    """Two margins, of which the wider counts on each side.

    Student's allows for an effect that differs between shops. The permutation test's holds false alarms to
    `alpha` however skewed the scores are, which Student's does not with one run against ten.
    """
    tail = alpha / 2 / len(ROWS)
    means = np.asarray(sum(shops)) / len(shops)
    difference, below, above = means[0], np.inf, np.inf
    rank = int(tail * len(means))
    if len(shops) > 1 and rank:
        error = np.std([shop[0] for shop in shops], axis=0, ddof=1) / math.sqrt(len(shops))
        student, by_chance = stdtrit(len(shops) - 1, 1 - tail) * error, np.sort(means[1:], axis=0)
        below, above = np.maximum(student, by_chance[-rank]), np.maximum(student, -by_chance[rank - 1])
    low, high = difference - below, difference + above
    verdict = np.select([high < -1e-6, low > 1e-6], ["better", "worse"], "unclear")
    table = pd.DataFrame({"difference": difference, "low": low, "high": high}, ROWS)
    return table.assign(instances=len(shops), verdict=verdict)


def _resolved(run: Run) -> dict[str, Any]:
    return resolve_parameters(run.algorithm, run.size[0], run.parameters)


def _slowness(run: Run) -> int:
    """1, unless an operator function proves far slower than the model: then the power of 4 below the factor.

    Only a trial tells its pace. The coarse steps keep the clock's noise out of the design.
    """
    if not any(map(callable, run.parameters.values())):
        return 1
    short = replace(run, evaluations=3000 * run.size[0])
    factor = min(perform(short).cpu_seconds for _ in range(2)) / (modelled_seconds(short) - OVERHEAD_SECONDS)
    return int(4 ** math.floor(math.log(max(1, factor), 4)))
