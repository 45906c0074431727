"""Where runs are performed: in threads here, or on a Dask cluster. Both yield runs as they finish."""

import os
import subprocess
import sys
import threading
from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import TypeAlias

from afs.study.runs import Outcome, Run, perform
from afs.study.store import StudyError

Finished: TypeAlias = Generator[tuple[Run, Outcome | BaseException], None, None]
CONNECT_SECONDS = 10


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def compile_side_by_side(algorithms: Iterable[str], workers: int) -> None:
    """Fill the disk cache. That takes processes, since one process compiles one function at a time."""

    def compile_one(algorithm: str) -> None:
        command = [sys.executable, "-c", f"import afs; afs.warm_up({algorithm!r})"]
        # A failure shows again when this process loads the algorithm.
        subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True)

    if workers > 1:
        with ThreadPoolExecutor(workers) as pool:
            pool.map(compile_one, algorithms)


def in_threads(runs: Sequence[Run], workers: int) -> Finished:
    """The kernels release the GIL. Threads compile once, and cannot outlive a killed study."""
    stop, pool = threading.Event(), ThreadPoolExecutor(workers)
    try:
        futures = {pool.submit(perform, run, stop.is_set): run for run in runs}
        for future in as_completed(futures):
            yield futures.pop(future), future.exception() or future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def on_cluster(runs: Sequence[Run], scheduler: str) -> Finished:
    """Workers build each instance from its name and send the front back, so they need no shared disk."""
    try:
        import distributed
    except ImportError:
        raise StudyError('a scheduler needs Dask: pip install -e ".[study,cluster]"') from None
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise StudyError(f"cannot reach the Dask scheduler at {scheduler}: {error}") from None
    with client:
        if not client.nthreads():
            print(f"Waiting for a worker to join {scheduler}", flush=True)
        futures = dict(zip(client.map(perform, runs, pure=False), runs, strict=True))
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:
                outcome = error
            yield futures.pop(future), outcome
            future.release()
