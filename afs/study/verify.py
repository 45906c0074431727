"""Check stored results against the code as it is now."""

import random
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import accumulate, zip_longest
from pathlib import Path

import numpy as np

from afs.study.best_known import path_of, read_best
from afs.study.runs import Outcome, Run, shop_named
from afs.study.store import Store
from afs.study.workers import in_threads
from afs.timetable import evaluate


def sample(store: Store, seconds: float, seed: int | None = None) -> list[str]:
    """The keys of random runs that took about `seconds` together, from each algorithm in turn."""
    keys = [key for key, row in store.rows.items() if float(row["cpu_seconds"]) <= seconds / 4]
    random.Random(seed).shuffle(keys)
    algorithms = sorted({store.rows[key]["algorithm"] for key in keys})
    piles = ([key for key in keys if store.rows[key]["algorithm"] == name] for name in algorithms)
    mixed = [key for turn in zip_longest(*piles) for key in turn if key]
    totals = accumulate(float(store.rows[key]["cpu_seconds"]) for key in mixed)
    return [key for key, total in zip(mixed, totals, strict=True) if total <= seconds]


def faults(store: Store, keys: Sequence[str], workers: int) -> Iterator[str]:
    """Replay these runs, and score the best-known sequences of their instances. Yields what disagrees."""
    if store.damaged:
        yield f"{store.runs_path}: lines that match no checksum, the first being {store.damaged[0][:80]!r}"
    replays = {}
    for key in keys:
        try:
            run = store.run(key)
        except ValueError as error:
            yield f"run {key} cannot be repeated: {error}"
            continue
        if run.key != key:
            yield f"run {key}, {run}: its algorithm or its instance has changed since"
        replays[key] = _by_evaluations(run, int(store.rows[key]["evaluations"]))
    key_of = {id(run): key for key, run in replays.items()}
    with closing(in_threads(list(replays.values()), workers)) as finished:
        for run, outcome in finished:
            key = key_of[id(run)]
            if not isinstance(outcome, Outcome):
                yield f"run {key}, {run}: {type(outcome).__name__}: {outcome}"
            elif not np.array_equal(outcome.objectives, store.front(key)):
                yield f"run {key}, {run}: the replayed front differs from the stored one"
    for instance in sorted({run.instance for run in replays.values()}):
        yield from _best_known_faults(store.folder, instance)


def _by_evaluations(run: Run, evaluations: int) -> Run:
    if run.evaluations is not None:
        return run
    # The count already includes the budgets of all weights.
    parameters = {name: value for name, value in run.parameters.items() if name != "budget_per_weight"}
    return replace(run, evaluations=evaluations, cpu_seconds=None, parameters=parameters)


def _best_known_faults(folder: Path, instance: str) -> Iterator[str]:
    shop = shop_named(instance)
    for line, row in enumerate(read_best(folder, instance), start=2):
        if sorted(row[2:]) != list(range(shop.n)) or evaluate(shop, row[2:]) != tuple(row[:2]):
            yield f"{path_of(folder, instance)}, line {line}: the sequence does not give these objectives"
