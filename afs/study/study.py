"""A folder of results that grows by the runs it is asked for and does not have."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from afs.algorithms.snapshots import name_of
from afs.console import ProgressLine, duration, tell
from afs.instance import whole_number
from afs.study.designs import VariedRun
from afs.study.errors import StudyError
from afs.study.forecast import first_runs, workload
from afs.study.running.failures import error_for
from afs.study.running.functions import PREFIX
from afs.study.running.progress import Progress
from afs.study.running.runs import Outcome, Run, as_they_stand, labels, shown_parameters
from afs.study.running.workers import Finished, cores, in_threads, on_cluster
from afs.study.storing.access import locked
from afs.study.storing.best_known import (
    improve_best,
    is_expected,
    is_kept,
    list_instances,
    path_of,
    read_best,
    unlisted,
)
from afs.study.storing.replay import repeatable, replayable, witnesses
from afs.study.storing.store import SPENT, Store, and_more, shared_store
from afs.wording import counted


class Study:
    """Runs, stored under `folder` as they finish.

    Args:
        workers: threads on this machine; by default, one for each core.
        scheduler: the address of a Dask scheduler, to use in their place.
        published: a folder of results to copy runs from, before any is computed; or the checkout.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str],
        workers: int | None = None,
        scheduler: str | None = None,
        published: str | os.PathLike[str] | None = None,
    ) -> None:
        self.folder, self.scheduler = Path(folder), scheduler
        self.workers = cores() if workers is None else whole_number("workers", workers, 1)
        self._published = None if published is None else Path(published)
        if self._published is not None and not (self._published / "runs.csv").exists():
            inner = self._published / "data"  # where a checkout, or a folder from `--out`, has its runs
            self._published = inner if (inner / "runs.csv").exists() else self._published
        self._store = Store(self.folder)
        self._reported: set[str] = set()

    def run(self, runs: Iterable[Run]) -> pd.DataFrame:
        """Compute what is not stored yet, and return a row for each run, with its `front`.

        If runs fail, the others are finished and stored, and then `StudyError` shows their tracebacks.
        """
        listed = as_they_stand(runs)
        if _own_code(listed):
            self._store = Store(self.folder)  # another study may have stored their runs since
        self._report_damage(self._store, self._store.damage)
        stale = self._check_functions(self._store, listed)
        doubts = {run.algorithm: run.function.doubt for run in listed if run.function and run.function.doubt}
        for name, doubt in doubts.items():
            tell(f"{name} runs afresh: it reaches {doubt}, and a change there would go unseen.")
        if stale or self._store.missing(listed) or any(map(is_expected, self._without_best(listed))):
            with locked(self.folder):
                self._store = Store(self.folder)  # another study may have been here
                self._report_damage(self._store, self._store.damage + self._store.strays)
                self._store.set_aside(stale)
                self._rebuild_best(self._without_best(listed), listed)
                self._complete(listed)
        rows = list(map(self._describe, listed, labels(listed), shown_parameters(listed)))
        return pd.DataFrame(
            rows, columns=None if rows else ["instance", "n", "m", "algorithm", "seed", *SPENT, "front"]
        )

    def missing(self, runs: Iterable[Run]) -> list[Run]:
        """The distinct runs that are not stored. Only `run` finds out whether a function's are stale."""
        absent = self._store.missing(as_they_stand(runs))
        self._report_damage(self._store, self._store.damage + (self._store.strays if absent else []))
        return self._source().missing(absent) if absent else []

    def best_known(self, instance: str) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The objectives and the sequences of the best front found on a shop that the report uses.

        Raises `StudyError` if there is none. A lost file is rebuilt from the stored runs.
        """
        if not is_kept(instance):
            raise StudyError(
                "best-known fronts are kept for `benchmark` shops and `second` ones numbered 01 to 10, "
                f"such as 'second-30x5-01', not for {instance!r}; afs.measures.merge joins any runs' fronts"
            )
        if unlisted(self._store, instance):
            with locked(self.folder):
                self._rebuild_best([instance], [])
        folders = [self.folder] if self._copies_from is None else [self.folder, self._copies_from]
        for folder in folders:
            rows = read_best(folder, instance)
            if len(rows):
                return rows[:, :2], rows[:, 2:]
        raise StudyError(
            f"{self.folder} holds no best-known front of {instance}; run an algorithm on it first"
        )

    def start_afresh(self) -> Path:
        """Move the stored runs into a folder of their own, and copy none from `published` from now on."""
        with locked(self.folder):
            number = 1
            while (self._replaced / str(number)).exists():
                number += 1
            aside = self._replaced / str(number)
            aside.mkdir(parents=True)
            for path in (self._store.runs_path, self._store.fronts_path):
                if path.exists():
                    path.replace(aside / path.name)
            self._store = Store(self.folder)
        return aside

    @property
    def _replaced(self) -> Path:
        return self.folder / "replaced"

    @property
    def _copies_from(self) -> Path | None:
        return None if self._replaced.exists() else self._published

    def _source(self) -> Store:
        """The store from which runs may be copied."""
        if self._copies_from is None:
            return self._store
        source = shared_store(self._copies_from)
        is_elsewhere = source.folder != self.folder.resolve()
        note = f"published: {self._copies_from / 'runs.csv'} is missing or empty, so no run is copied."
        if is_elsewhere and not source.rows and note not in self._reported:
            self._reported.add(note)
            tell(note)
        self._report_damage(source, source.damage + source.strays)
        return source

    def _report_damage(self, store: Store, causes: Sequence[str]) -> None:
        news = [cause for cause in causes if cause not in self._reported]
        if not news:
            return
        self._reported.update(news)
        kept = f", and their lines kept in {self.folder / 'damaged.txt'}" if store is self._store else ""
        tell("\n  ".join(["Stored runs are damaged:", *news]))
        tell(
            f"These runs will be computed again where needed{kept}. "
            "To spare that, stop and restore runs.csv and fronts.csv from Git or a backup."
        )

    def _check_functions(self, store: Store, runs: Sequence[Run]) -> set[str]:
        """Repeat one stored run of each user's function, and give the fingerprints of those that differ."""
        stale, reused = set(), Counter[str]()
        for stored, keys in witnesses(store, _own_code(runs)):
            [(_, outcome)] = self._perform([repeatable(stored, store.rows[stored.key])])
            if not isinstance(outcome, Outcome):
                raise error_for([(stored, outcome)], 1)
            operators = filter(callable, stored.parameters.values())
            name = " with ".join([stored.algorithm, *map(name_of, operators)])
            if not np.array_equal(outcome.objectives, store.front(stored.key)):
                stale.add(stored.identity["fingerprint"])
                tell(
                    f"No stored run of {name} counts, since one gave another front when run again. It reads "
                    "something that has changed, or the clock, or random numbers that its seed does not fix."
                )
            elif keys:
                reused[name] += len(keys)  # an operator has a fingerprint for each setting
        for name, count in reused.items():
            tell(f"Reusing {counted(count, 'stored run')} of {name}: its code and variables are unchanged.")
        return stale

    def _without_best(self, runs: Iterable[Run]) -> list[str]:
        """The instances that have stored runs, and lack the best-known file that is kept for them."""
        names = {run.instance for run in runs if run.shop is None and is_kept(run.instance)}
        lost = {name for name in names if not path_of(self.folder, name).exists()}
        stored = {row["instance"] for row in self._store.rows.values()}
        return sorted(lost & stored)

    def _rebuild_best(self, instances: Sequence[str], design: Iterable[Run]) -> None:
        """The store has no sequences, so the runs that found the best points are replayed."""
        if not instances:
            return
        store = self._store
        if self._copies_from is not None:
            for instance in instances:
                improve_best(self.folder, instance, read_best(self._copies_from, instance))
        wanted = {key for instance in instances for key in unlisted(store, instance)}
        replays = {run.key: repeatable(run, store.rows[run.key]) for run in design if run.key in wanted}
        for key in wanted.intersection(replayable(store)):
            with suppress(ValueError):  # an algorithm or a parameter that is no more
                replays[key] = repeatable(store.run(key), store.rows[key])

        files = f"{path_of(self.folder, instances[0])}{and_more(instances)}"
        loss = f"{files}: missing, or lacking points of stored runs."
        if not replays:
            remedy = "No run here can rebuild it." if wanted else f"Copied from {self._copies_from}."
            tell(f"{loss} {remedy}")
            return
        seconds = sum(map(store.cpu_seconds, replays)) / self.workers
        tell(f"{loss} Replaying {counted(len(replays), 'run')} to rebuild it, about {duration(seconds)}.")
        found: dict[str, list[NDArray[Any]]] = {}
        with closing(self._perform(list(replays.values()))) as finished:
            for run, outcome in finished:
                if isinstance(outcome, Outcome):
                    found.setdefault(run.instance, []).append(_points_with_sequences(outcome))
        for instance, rows in found.items():  # at the end, so that an interrupt leaves no partial front
            improve_best(self.folder, instance, np.vstack(rows))
        short = [path_of(self.folder, instance) for instance in instances if unlisted(store, instance)]
        if short:
            tell(f"{short[0]} still lacks points: their algorithms have changed since.")

    def _complete(self, runs: Sequence[Run]) -> None:
        """Store all of `runs`: copy those that are published, and compute the others."""
        store, source = self._store, self._source()
        copied = [run for run in store.missing(runs) if run.key in source.rows]
        stale = self._check_functions(source, copied)
        copied = [run for run in copied if run.identity["fingerprint"] not in stale]
        for instance in {run.instance for run in copied if run.shop is None}:
            improve_best(self.folder, instance, read_best(source.folder, instance))
        store.adopt(source, (run.key for run in copied))
        store.rewrite()
        named = {run.instance for run in runs if run.shop is None}
        list_instances(self.folder, named | {row["instance"] for row in store.rows.values()})
        missing = store.missing(runs)
        if missing:
            failures = self._compute(missing)
            store.rewrite()
            if failures:
                raise error_for(failures, len(missing))

    def _compute(self, runs: Sequence[Run]) -> list[tuple[Run, BaseException]]:
        """Perform and store the runs, and return those that failed."""
        failures: list[tuple[Run, BaseException]] = []

        def keep(run: Run, outcome: Outcome | BaseException) -> None:
            if not isinstance(outcome, Outcome):
                failures.append((run, outcome))
            elif outcome.key != run.key:
                failures.append((run, StudyError("the worker has another version of afs")))
            else:
                improve_best(self.folder, run.identity["instance"], _points_with_sequences(outcome))
                self._store.add(run, outcome)

        # Large instances go first, so that no core is left with one at the end.
        waiting = sorted(runs, key=lambda run: (run.size, run.instance), reverse=True)
        if not self.scheduler:  # a cluster should not wait
            for first in first_runs(waiting):
                with closing(ProgressLine()) as line:
                    line.show(0, f"Timing the first run of {first.algorithm}")
                    for run, outcome in self._perform([first]):
                        keep(run, outcome)
                waiting = [run for run in waiting if run is not first]
        if not waiting:
            return failures
        seconds, workers = workload(waiting, self.workers, self._store.rows.values())
        with (
            closing(self._perform(waiting)) as finished,
            closing(Progress(len(waiting), sum(seconds.values()), workers)) as progress,
        ):
            for run, outcome in finished:
                keep(run, outcome)
                progress.advance(seconds[run.key])
        return failures

    def _perform(self, runs: Sequence[Run]) -> Finished:
        return on_cluster(runs, self.scheduler) if self.scheduler else in_threads(runs, self.workers)

    def _describe(self, run: Run, names: tuple[str, str], parameters: dict[str, Any]) -> dict[str, Any]:
        """The row of the results for a stored run, under these names of its instance and algorithm."""
        row = self._store.rows[run.key]
        return {
            "instance": names[0],
            "n": run.size[0],
            "m": run.size[1],
            "algorithm": names[1],
            **(run.shop_options if isinstance(run, VariedRun) else {}),
            **parameters,
            "seed": run.seed,
            "evaluations": int(row["evaluations"]),
            "iterations": int(row["iterations"]),
            "seconds": float(row["seconds"]),
            "cpu_seconds": float(row["cpu_seconds"]),
            "front": self._store.front(run.key),
        }


def _own_code(runs: Iterable[Run]) -> list[Run]:
    """The runs that call a user's function, as the algorithm or as an operator."""
    return [run for run in runs if run.identity["fingerprint"].startswith(PREFIX)]


def _points_with_sequences(outcome: Outcome) -> NDArray[Any]:
    return np.hstack([outcome.objectives, outcome.sequences])
