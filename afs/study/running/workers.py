"""Where runs are performed: in threads here, or on a Dask cluster. Both yield runs as they finish."""

import io
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any, TypeAlias

from afs.console import tell
from afs.digest import GLOBAL_GENERATORS, Digest
from afs.study.errors import StudyError
from afs.study.running.functions import ONE_AT_A_TIME
from afs.study.running.runs import Outcome, Run, perform

# Yields each run as it ends, with its outcome or the error that it raised.
Finished: TypeAlias = Generator[tuple[Run, Outcome | BaseException], None, None]
CONNECT_SECONDS = 10
LOOK_SECONDS = 2.0  # of silence, before we ask whether a worker is left


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def compile_side_by_side(algorithms: Iterable[str], workers: int) -> None:
    """Fill the disk cache. That takes processes, since one process compiles one function at a time."""
    commands = [[sys.executable, "-c", f"import afs; afs.warm_up({name!r})"] for name in algorithms]
    quietly = partial(subprocess.run, cwd=Path(__file__).parents[3], capture_output=True)
    if workers > 1:
        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(quietly, commands))  # a failure shows on loading


def in_threads(runs: Sequence[Run], workers: int) -> Finished:
    """The kernels release the GIL. Threads compile once, and cannot outlive a killed study.

    Users' functions run on the calling thread, where Ctrl-C and a debugger reach them.
    """
    stop, pool = threading.Event(), ThreadPoolExecutor(workers)
    try:
        futures = {pool.submit(perform, run, stop.is_set): run for run in runs if not run.function}
        for future in as_completed(futures):
            yield futures.pop(future), future.exception() or future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
    for run in runs:
        if run.function:
            try:
                outcome: Outcome | BaseException = perform(run, lambda: False)
            except Exception as error:
                outcome = error
            yield run, outcome


def on_cluster(runs: Sequence[Run], scheduler: str) -> Finished:
    """Workers get a run, with the user's shop and code if any, and send its front. They share no disk."""
    try:
        import distributed
    except ImportError:
        raise StudyError('a scheduler needs Dask: pip install -e ".[study,cluster]"') from None
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise StudyError(f"cannot reach the Dask scheduler at {scheduler}: {error}") from None
    with client:
        # Each instance's runs travel together, so that a user's shop is sent once and not with every run.
        groups: dict[tuple[str, Any], list[Run]] = {}
        for run in runs:
            groups.setdefault((run.instance, run.shop), []).append(run)
        futures: dict[Any, Run] = {}
        done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        for group in groups.values():
            parcel = client.submit(bytes, _packed(group), pure=False)
            sent = client.map(_unpack_and_perform, range(len(group)), parcel=parcel, pure=False)
            futures.update(zip(sent, group, strict=True))
        for future in futures:
            future.add_done_callback(done.put)
        had_workers = True
        while futures:
            arrived = _next_result(done)
            if arrived:
                future, outcome = arrived
                if future.cancelled():
                    _has_workers(client, scheduler)  # raises if the scheduler is gone
                yield futures.pop(future), outcome
                future.release()
                continue
            has_workers = _has_workers(client, scheduler)
            if had_workers and not has_workers:
                tell(
                    f"\nThe scheduler at {scheduler} has no worker, and {len(futures):,} runs are waiting. "
                    "Start one, or stop with Ctrl-C; the finished runs are stored."
                )
            had_workers = has_workers


def _next_result(done: queue.SimpleQueue[Any]) -> tuple[Any, Outcome | BaseException] | None:
    """A future and its outcome, or None after a silence."""
    try:
        future = done.get(timeout=LOOK_SECONDS)
    except queue.Empty:
        return None
    try:
        return future, future.result(timeout=LOOK_SECONDS)
    except Exception as error:
        if isinstance(error, TimeoutError) and future.status != "error":
            done.put(future)  # its worker may have died with the result, which is then computed again
            return None
        return future, error


def _has_workers(client: Any, scheduler: str) -> bool:
    with suppress(OSError, AttributeError, RuntimeError):
        if client.status == "running":
            return bool(client.nthreads())
    raise StudyError(f"lost the Dask scheduler at {scheduler}; the finished runs are stored")


def _packed(runs: list[Run]) -> bytes:
    """The runs with the user's own modules inside, so that a worker neither needs nor uses a copy of them."""
    import cloudpickle

    runs = [run._settled() if run._operators else run for run in runs]
    digest = Digest([(run.function.call, run.parameters) if run.function else run._operators for run in runs])
    imported_late = {
        name: sys.modules[name] for name in digest.modules if name.partition(".")[0] in digest.imported_late
    }

    class Packer(cloudpickle.Pickler):
        def reducer_override(self, value: Any) -> Any:
            # A cached function would go by its name, which only an import resolves.
            if type(value) is type(cache(id)) and value.__module__ in {"__main__", *digest.modules}:
                return _cached, (value.__wrapped__, value.cache_parameters())
            # After `from random import shuffle`, a copy of the generator would travel, which no seed reaches.
            for module, generator in GLOBAL_GENERATORS.items():
                if callable(value) and getattr(value, "__self__", None) is generator:
                    return getattr, (module, value.__name__)
            return super().reducer_override(value)

    modules = [sys.modules[name] for name in digest.modules - cloudpickle.list_registry_pickle_by_value()]
    parcel = io.BytesIO()
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        Packer(parcel).dump((runs, imported_late))
        return parcel.getvalue()
    except (TypeError, pickle.PicklingError) as error:
        functions = ", ".join(sorted({run.algorithm for run in runs if run.function or run._operators}))
        raise StudyError(f"cannot send {functions} to the workers: {error}") from error
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _cached(function: Any, options: dict[str, Any]) -> Any:
    return lru_cache(**options)(function)


def _unpack_and_perform(index: int, parcel: bytes) -> Outcome:
    runs, imported_late = pickle.loads(parcel)
    if not runs[index].function:
        return perform(runs[index])
    with ONE_AT_A_TIME:  # an import inside the function must find the sender's module, not this machine's
        displaced = {name: sys.modules[name] for name in imported_late if name in sys.modules}
        sys.modules.update(imported_late)
        try:
            return perform(runs[index])
        finally:
            for name in imported_late:
                del sys.modules[name]
            sys.modules.update(displaced)
