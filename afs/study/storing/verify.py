"""Check stored results against the code as it is now."""

import random
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import accumulate, zip_longest
from pathlib import Path

import numpy as np

from afs.console import duration
from afs.evaluator import Evaluator
from afs.study.errors import StudyError
from afs.study.running.progress import Progress
from afs.study.running.runs import Outcome, Run, shop_named
from afs.study.running.workers import in_threads
from afs.study.storing.best_known import is_expected, is_kept, path_of, read_best, unlisted
from afs.study.storing.replay import repeatable, replayable
from afs.study.storing.store import Store

SAMPLE_SECONDS = 60.0
FAULTS_SHOWN = 20


def check(folder: Path, design: Sequence[Run] | None, everything: bool = False, workers: int = 1) -> None:
    """Check that `design` is stored whole and the files are sound, and replay some runs or all.

    Raises `StudyError` with what is wrong.
    """
    store = Store(folder)
    keys = replayable(store) if everything else sample(store, SAMPLE_SECONDS)
    found = store.damage + store.strays
    if design and (absent := store.missing(design)):
        count = f"{len(absent):,} of the design's {len({run.key for run in design}):,} runs"
        found.append(f"{store.runs_path}: missing {count}, such as {absent[0]}")
    if not found:  # else there is no need to wait for the replays
        if not keys:
            raise StudyError(f"{folder} holds no run to replay, or none that is short enough for a sample")
        if design is not None:
            print("Every run of the design is stored.")
        took = duration(sum(map(store.cpu_seconds, keys)) / workers)
        print(
            f"Replaying {len(keys):,} of the {len(store.rows):,} runs in {folder}, about {took}", flush=True
        )
        left_out = len(store.rows) - len(replayable(store))
        if left_out:
            print(f"{left_out:,} runs of users' functions or shops cannot be replayed from their names.")
        found += replay_faults(store, keys, workers)
        for instance in sorted({row["instance"] for row in store.rows.values()}):
            if is_expected(instance) or path_of(folder, instance).exists() or design is not None:
                found += best_known_faults(store, instance)
    if found:
        raise StudyError("\n  ".join([f"{len(found):,} checks failed:", *found[:FAULTS_SHOWN]]))
    print("All replayed fronts are identical to the stored ones, and the best-known fronts are right.")


def sample(store: Store, seconds: float, seed: int | None = None) -> list[str]:
    """The keys of random runs that took about `seconds` together, from each algorithm in turn."""
    keys = [key for key in replayable(store) if store.cpu_seconds(key) <= seconds / 4]
    random.Random(seed).shuffle(keys)
    algorithms = sorted({store.rows[key]["algorithm"] for key in keys})
    piles = ([key for key in keys if store.rows[key]["algorithm"] == name] for name in algorithms)
    mixed = [key for turn in zip_longest(*piles) for key in turn if key]
    totals = accumulate(map(store.cpu_seconds, mixed))
    return [key for key, total in zip(mixed, totals, strict=True) if total <= seconds]


def replay_faults(store: Store, keys: Sequence[str], workers: int) -> Iterator[str]:
    """Replay the runs with these keys, and say of each that differs what is wrong."""
    replays = {}
    for key in keys:
        try:
            run = store.run(key)
        except ValueError as error:
            yield f"run {key} cannot be repeated: {error}"
            continue
        if run.key != key:
            yield f"run {key}, {run}: its algorithm or its instance has changed since"
        replays[key] = repeatable(run, store.rows[key])
    key_of = {id(run): key for key, run in replays.items()}
    seconds = {key: store.cpu_seconds(key) + 0.001 for key in replays}
    with (
        closing(in_threads(list(replays.values()), workers)) as finished,
        closing(Progress(len(replays), sum(seconds.values()), workers)) as progress,
    ):
        for run, outcome in finished:
            key = key_of[id(run)]
            progress.advance(seconds[key])
            if not isinstance(outcome, Outcome):
                yield f"run {key}, {run}: {type(outcome).__name__}: {outcome}"
            elif not np.array_equal(outcome.objectives, store.front(key)):
                yield f"run {key}, {run}: the replayed front differs from the stored one"


def best_known_faults(store: Store, instance: str) -> Iterator[str]:
    """What is wrong with the instance's best-known file. Not every instance has one."""
    if not is_kept(instance):
        return
    path, shop = path_of(store.folder, instance), shop_named(instance)
    keys = unlisted(store, instance)
    if keys:
        yield f"{path} lacks a point of run {keys[0]}" if path.exists() else f"{path} is missing"
    evaluator = Evaluator(shop)
    for row in read_best(store.folder, instance):
        point, sequence = row[:2], row[2:]
        if sorted(sequence) != list(range(shop.n)) or (evaluator([sequence]) != point).any():
            yield f"{path}: the sequence of the point {row[0]}, {row[1]} does not give these objectives"
