"""How far the sweep is from the time that its vector arithmetic alone would take on this core."""

import time
from collections.abc import Sequence

import numpy as np
import pandas as pd

import afs
from afs.kernels.machine.compiler import kernel
from afs.kernels.machine.memory import Buffer, pointers, zeros
from afs.kernels.machine.vectors import LANES, load, store
from afs.kernels.scoring.tables import PARTS
from afs.kernels.scoring.transposition import CHUNK
from benchmarks.speed import sweeps_per_second

LEADERS = 2  # machines that can lead at a job: the fewest that is usual
STEP = 2 * LEADERS + 9  # an add and a max for each leader; five for the last two stages; four for the sums
TRANSPOSE = 24  # shuffles for 8 columns of 32 rows


def operations(n: int, m: int) -> float:
    """Operations on 32 lanes that one sweep cannot do without. Loads, stores and control are left out."""
    chunks = -(-(PARTS + m) // CHUNK)
    return n * n / 2 / LANES * STEP + n / LANES * (3 * chunks * TRANSPOSE + 6 * m)


@kernel
def _add_and_compare(values: Buffer, rounds: int) -> None:
    """Ten operations a round, in five chains that do not wait for each other."""
    memory = pointers(values)
    one, two, three = load(memory, 0), load(memory, 1), load(memory, 2)
    four, five, step = load(memory, 3), load(memory, 4), load(memory, 5)
    for _ in range(rounds):
        one, two, three = max(one + step, step), max(two + step, step), max(three + step, step)
        four, five = max(four + step, step), max(five + step, step)
    store(memory, 0, one + two + three + four + five)


def operations_per_second(rounds: int = 20_000_000) -> float:
    values = zeros(np.int16, 2 * LANES)
    _add_and_compare(values, 1)
    began = time.thread_time()
    _add_and_compare(values, rounds)
    return 10 * rounds / (time.thread_time() - began)


def measure(names: Sequence[str], seconds: float) -> pd.DataFrame:
    rows = {}
    for shop in map(afs.named, names):
        least, taken = (
            operations(shop.n, shop.m) / operations_per_second(),
            1 / sweeps_per_second(shop, seconds),
        )
        rows[f"{shop.n} × {shop.m}"] = {
            "limit, µs": 1e6 * least,
            "sweep, µs": 1e6 * taken,
            "ratio": taken / least,
        }
    return pd.DataFrame(rows).T.rename_axis("size")
