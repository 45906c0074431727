"""A folder of results that grows by the runs it is asked for and does not have."""

import os
import sys
import traceback
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from filelock import FileLock, Timeout
from numpy.typing import NDArray

from afs.instance import whole_number
from afs.study.errors import StudyError
from afs.study.forecast import duration, forecast
from afs.study.running.progress import Progress
from afs.study.running.runs import Outcome, Run, as_they_stand, labels
from afs.study.running.workers import Finished, cores, in_threads, on_cluster
from afs.study.storing.best_known import improve_best, list_instances, path_of, read_best, unlisted
from afs.study.storing.store import SPENT, Store
from afs.study.storing.verify import repeatable, replayable

__all__ = ["Study", "StudyError"]

FAILURES_SHOWN = 10


class Study:
    """Runs, stored under `folder` as they finish.

    Args:
        workers: threads on this machine; by default, one for each core.
        scheduler: the address of a Dask scheduler, to use in their place.
        published: a folder of results to copy runs from, before any is computed.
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
        self._store, self._told = Store(self.folder), set[str]()

    def run(self, runs: Iterable[Run]) -> pd.DataFrame:
        """Compute what is not stored yet, and return a row for each run, with its `front`.

        If runs fail, the others are finished and stored, and then `StudyError` names the failures.
        """
        listed = as_they_stand(runs)
        self._announce(self._store, self._store.damage)
        if _unknown(listed, self._store) or self._bereft(listed):
            with locked(self.folder):
                self._store = Store(self.folder)  # another study may have been here
                self._announce(self._store, self._store.damage + self._store.strays)
                self._rebuild_best(self._bereft(listed), listed)
                self._complete(listed)
        return pd.DataFrame(map(self._describe, listed, labels(listed)))

    def missing(self, runs: Iterable[Run]) -> list[Run]:
        """The distinct runs that `run` would have to compute."""
        unknown = _unknown(as_they_stand(runs), self._store)
        self._announce(self._store, self._store.damage + (self._store.strays if unknown else []))
        return unknown and _unknown(unknown, self._source())

    def best_known(self, instance: str) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The objectives and the sequences of the best front found on a benchmark instance.

        Raises `StudyError` if there is none. A lost file is rebuilt from the stored runs.
        """
        if not isinstance(instance, str) or not instance.startswith("benchmark-"):
            raise StudyError(
                f"best-known fronts are kept for names such as 'benchmark-30x5-01', not for {instance!r}; "
                "afs.measures.merge joins the fronts of any runs"
            )
        if unlisted(self._store, instance):
            with locked(self.folder):
                self._rebuild_best([instance], [])
        folders = [self.folder] if self._copies_from is None else [self.folder, self._copies_from]
        for folder in folders:
            if len(rows := read_best(folder, instance)):
                return rows[:, :2], rows[:, 2:]
        raise StudyError(
            f"{self.folder} holds no best-known front of {instance}; run an algorithm on it first"
        )

    def start_afresh(self) -> Path:
        """Move the stored runs into a folder of their own, and copy no published run from now on."""
        with locked(self.folder):
            aside = next(path for index in count(1) if not (path := self._replaced / str(index)).exists())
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
        if self._copies_from is None:
            return self._store
        source = Store(self._copies_from)
        self._announce(source, source.damage + source.strays)
        return source

    def _announce(self, store: Store, causes: Sequence[str]) -> None:
        if news := [cause for cause in causes if cause not in self._told]:
            self._told.update(news)
            kept = f", and their lines kept in {self.folder / 'damaged.txt'}" * (store is self._store)
            advice = (
                f"These runs will be computed again where needed{kept}. "
                "To spare that, stop and restore runs.csv and fronts.csv from Git or a backup."
            )
            _tell("\n  ".join(["Stored runs are damaged:", *news]) + f"\n{advice}")

    def _bereft(self, runs: Iterable[Run]) -> list[str]:
        """The benchmark instances that have stored runs, and no best-known file."""
        names = {run.instance for run in runs if run.shop is None and run.instance.startswith("benchmark-")}
        lost = {name for name in names if not path_of(self.folder, name).exists()}
        return sorted(lost and lost & {row["instance"] for row in self._store.rows.values()})

    def _rebuild_best(self, instances: Sequence[str], design: Iterable[Run]) -> None:
        """The store has no sequences, so the runs that found the best points are replayed."""
        if not instances:
            return
        store, more = self._store, f" and {len(instances) - 1:,} more" * (len(instances) > 1)
        lost = f"{path_of(self.folder, instances[0])}{more}: missing, or lacking points of stored runs"
        for instance in instances if self._copies_from else []:
            improve_best(self.folder, instance, read_best(self._copies_from or self.folder, instance))
        wanted, ours = {key for name in instances for key in unlisted(store, name)}, set(replayable(store))
        replays = {run.key: run for run in design if run.key in wanted}
        for key in wanted & ours:
            with suppress(ValueError):  # an algorithm or a parameter that is no more
                replays[key] = repeatable(store, key)
        seconds = sum(float(store.rows[key]["cpu_seconds"]) for key in replays) / self.workers
        if replays:
            _tell(f"{lost}. Replaying {len(replays):,} runs to rebuild it, about {duration(seconds)}.")
        else:
            _tell(f"{lost}. {'No run here can rebuild it' if wanted else 'Copied from the published one'}.")
        found: dict[str, list[NDArray[Any]]] = {}
        with closing(self._perform(list(replays.values()))) as finished:
            for run, outcome in finished if replays else []:
                if isinstance(outcome, Outcome):
                    found.setdefault(run.instance, []).append(_rows(outcome))
        for instance, rows in found.items():  # at the end, so that an interrupt leaves no partial front
            improve_best(self.folder, instance, np.vstack(rows))
        if short := [name for name in instances if replays and unlisted(store, name)]:
            _tell(
                f"{path_of(self.folder, short[0])} still lacks points: their algorithms have changed since."
            )

    def _complete(self, runs: Sequence[Run]) -> None:
        store, source = self._store, self._source()
        copied = [run for run in _unknown(runs, store) if run.key in source.rows]
        for instance in {run.instance for run in copied if run.shop is None}:
            improve_best(self.folder, instance, read_best(source.folder, instance))
        store.adopt(source, (run.key for run in copied))
        store.rewrite()
        named = {run.instance for run in runs if run.shop is None}
        list_instances(self.folder, named | {row["instance"] for row in store.rows.values()})
        if missing := _unknown(runs, store):
            # Large instances go first, so that no core is left with one at the end.
            missing.sort(key=lambda run: (run.size, run.instance), reverse=True)
            failures = self._compute(
                missing, forecast(missing, [*store.rows.values(), *source.rows.values()])
            )
            store.rewrite()
            if failures:
                heading = f"{len(failures)} of {len(missing)} runs failed; the others are stored:"
                told = [f"{run}: {_explained(error, run)}" for run, error in failures[:FAILURES_SHOWN]]
                raise StudyError("\n  ".join([heading, *told])) from failures[0][1]

    def _compute(self, runs: Sequence[Run], seconds: Sequence[float]) -> list[tuple[Run, BaseException]]:
        failures, weight = [], dict(zip((run.key for run in runs), seconds, strict=True))
        workers = 1 if all(run.function for run in runs) and not self.scheduler else self.workers
        with (
            closing(self._perform(runs)) as finished,
            closing(Progress(len(runs), sum(seconds), workers)) as progress,
        ):
            for run, outcome in finished:
                if not isinstance(outcome, Outcome):
                    failures.append((run, outcome))
                elif outcome.key != run.key:
                    failures.append((run, StudyError("the worker has another version of afs")))
                else:
                    improve_best(self.folder, run.identity["instance"], _rows(outcome))
                    self._store.add(run, outcome)
                progress.advance(weight[run.key])
        return failures

    def _perform(self, runs: Sequence[Run]) -> Finished:
        return on_cluster(runs, self.scheduler) if self.scheduler else in_threads(runs, self.workers)

    def _describe(self, run: Run, names: tuple[str, str]) -> dict[str, Any]:
        row = self._store.rows[run.key]
        spent = {name: (float if "seconds" in name else int)(row[name]) for name in SPENT}
        asked = {"instance": names[0], "n": run.size[0], "m": run.size[1], "algorithm": names[1]}
        return {**asked, **run.parameters, "seed": run.seed, **spent, "front": self._store.front(run.key)}


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Be the only writer in a folder. The system frees the lock of a process that dies."""
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / ".lock")
    try:
        lock.acquire(timeout=1)
    except Timeout:
        _tell("Another study is using this folder; waiting for it to finish.")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _unknown(runs: Iterable[Run], store: Store) -> list[Run]:
    return list({run.key: run for run in runs if run.key not in store.rows}.values())


def _rows(outcome: Outcome) -> NDArray[Any]:
    return np.hstack([outcome.objectives, outcome.sequences])


def _explained(error: BaseException, run: Run) -> str:
    """An error, and the line of a user's function at which it struck."""
    frames = [each for each in traceback.extract_tb(error.__traceback__) if each.name == run.algorithm]
    return f"{type(error).__name__}: {error}" + "".join(f" (line {each.lineno})" for each in frames[-1:])


def _tell(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
