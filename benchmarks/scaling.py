"""What a second worker gains, and what the study adds to each run."""

import tempfile
import time
from collections.abc import Sequence

import pandas as pd

import afs
from afs.study import Effort, Run, Study, grid

INSTANCES = afs.instance_names("validation", [(50, 10)], 4)


def seconds_for(runs: Sequence[Run], workers: int, scheduler: str | None = None) -> float:
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        Study(folder, workers, scheduler).run(runs)
        return time.perf_counter() - began


def measure() -> pd.DataFrame:
    from distributed import LocalCluster

    real, tiny = grid(INSTANCES, "nsga2_ig", 8, Effort(100_000)), grid(INSTANCES, "nsga2_ig", 50, Effort(1))
    seconds_for(tiny, 1)  # compiles
    rows = {"threads": [seconds_for(real, 1), seconds_for(real, 2), seconds_for(tiny, 1)]}
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        address = cluster.scheduler_address
        seconds_for(tiny, 1, address)
        both = seconds_for(real, 1, address)
        cluster.scale(1)
        while len(cluster.workers) > 1:
            time.sleep(0.1)
        rows["Dask"] = [seconds_for(real, 1, address), both, seconds_for(tiny, 1, address)]
    table = pd.DataFrame(rows, ["one worker, s", "two workers, s", "overhead of a run, ms"]).T
    table["overhead of a run, ms"] *= 1000 / len(tiny)

    shop = afs.named("validation-100x10-01")
    one_shop = [afs.solve(shop, evaluations=10**8, workers=count, progress=False).seconds for count in (1, 2)]
    table.loc["solve(workers=)", ["one worker, s", "two workers, s"]] = one_shop
    table.insert(2, "speed-up", table["one worker, s"] / table["two workers, s"])
    return table
