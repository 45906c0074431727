"""A folder of results that grows by the runs it is asked for and does not have."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from filelock import FileLock, Timeout
from numpy.typing import NDArray

from afs.instance import whole_number
from afs.study.best_known import improve_best, list_instances, read_best
from afs.study.forecast import forecast
from afs.study.progress import Progress
from afs.study.runs import Outcome, Run
from afs.study.store import SPENT, Store, StudyError
from afs.study.workers import Finished, cores, in_threads, on_cluster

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
        self._store = Store(self.folder)

    def run(self, runs: Iterable[Run]) -> pd.DataFrame:
        """Compute what is not stored yet, and return a row for each run, with its `front`.

        If runs fail, the others are finished and stored, and then `StudyError` names the failures.
        """
        listed = list(runs)
        if _unknown(listed, self._store):
            with locked(self.folder):
                self._store = Store(self.folder)  # another study may have been here
                self._complete(listed)
        return pd.DataFrame(map(self._describe, listed))

    def missing(self, runs: Iterable[Run]) -> list[Run]:
        """The distinct runs that `run` would have to compute."""
        return _unknown(runs, self._store, self._source())

    def best_known(self, instance: str) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The objectives and the sequences of the best front found on a benchmark instance."""
        rows = read_best(self.folder, instance)
        return rows[:, :2], rows[:, 2:]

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

    def _source(self) -> Store:
        return self._store if self._published is None or self._replaced.exists() else Store(self._published)

    def _complete(self, runs: Sequence[Run]) -> None:
        store, source = self._store, self._source()
        copied = [run for run in _unknown(runs, store) if run.key in source.rows]
        for instance in {run.instance for run in copied}:
            improve_best(self.folder, instance, read_best(source.folder, instance))
        store.adopt(source, (run.key for run in copied))
        store.rewrite()
        list_instances(
            self.folder, {row["instance"] for row in store.rows.values()} | {run.instance for run in runs}
        )
        if missing := _unknown(runs, store):
            # Large instances go first, so that no core is left with one at the end.
            missing.sort(key=lambda run: (run.size, run.instance), reverse=True)
            failures = self._compute(
                missing, forecast(missing, [*store.rows.values(), *source.rows.values()])
            )
            store.rewrite()
            if failures:
                heading = f"{len(failures)} of {len(missing)} runs failed; the others are stored:"
                raise StudyError("\n  ".join([heading, *failures[:FAILURES_SHOWN]]))

    def _compute(self, runs: Sequence[Run], seconds: Sequence[float]) -> list[str]:
        failures, weight = [], dict(zip((run.key for run in runs), seconds, strict=True))
        with closing(self._perform(runs)) as finished, closing(Progress(len(runs), sum(seconds))) as progress:
            for run, outcome in finished:
                if not isinstance(outcome, Outcome):
                    failures.append(f"{run}: {type(outcome).__name__}: {outcome}")
                elif outcome.key != run.key:
                    failures.append(f"{run}: the worker has another version of afs")
                else:
                    improve_best(
                        self.folder, run.instance, np.hstack([outcome.objectives, outcome.sequences])
                    )
                    self._store.add(run, outcome)
                progress.advance(weight[run.key])
        return failures

    def _perform(self, runs: Sequence[Run]) -> Finished:
        return on_cluster(runs, self.scheduler) if self.scheduler else in_threads(runs, self.workers)

    def _describe(self, run: Run) -> dict[str, Any]:
        row = self._store.rows[run.key]
        spent = {name: (float if "seconds" in name else int)(row[name]) for name in SPENT}
        asked = {"instance": run.instance, "n": run.size[0], "m": run.size[1], "algorithm": run.algorithm}
        return {**asked, **run.parameters, "seed": run.seed, **spent, "front": self._store.front(run.key)}


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Be the only writer in a folder. The system frees the lock of a process that dies."""
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / ".lock")
    try:
        lock.acquire(timeout=1)
    except Timeout:
        print("Another study is using this folder; waiting for it to finish.", file=sys.stderr, flush=True)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _unknown(runs: Iterable[Run], *stores: Store) -> list[Run]:
    return list({run.key: run for run in runs if all(run.key not in store.rows for store in stores)}.values())
