"""Start-up time and memory, each measured in a process of its own."""

import json
import os
import subprocess
import sys
import tempfile
import time

import pandas as pd

FIRST_RESULT = "import afs; afs.solve(afs.generate(30, 5, 1), {!r}, evaluations=10_000)"
LARGE = """
import json, resource, sys, time, afs
shop = afs.generate(2000, 20, 1)
afs.warm_up(shop=shop)
began = time.perf_counter()
front = afs.solve(shop, seconds=5, progress=False).objectives
seconds = time.perf_counter() - began
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)
gains = 100 - 100 * front.min(axis=0) / afs.evaluate(shop, shop.due.argsort())
print(json.dumps([seconds, peak, len(front), *gains]))
"""


def startup() -> pd.DataFrame:
    rows = {}
    for algorithm in ("beam_search", "nsga2_ig"):
        with tempfile.TemporaryDirectory() as cache:
            seconds = []
            for _ in range(4):
                began, command = time.perf_counter(), [sys.executable, "-c", FIRST_RESULT.format(algorithm)]
                subprocess.run(command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True)
                seconds.append(time.perf_counter() - began)
        rows[algorithm] = {"no cache, s": seconds[0], "warm cache, s": sorted(seconds[1:])[1]}
    return pd.DataFrame(rows).T


def large_shop() -> pd.DataFrame:
    columns = ["seconds", "peak GiB", "points", "F below EDD, %", "T below EDD, %"]
    return pd.DataFrame(
        [json.loads(subprocess.check_output([sys.executable, "-c", LARGE]))], ["2000 × 20"], columns
    )
