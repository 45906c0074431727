"""Machine prices: what one more unit of time on each machine, after k jobs, adds to a weighted sum.

A sequence is timed, and the sum's derivative is carried backward through the recurrence with each maximum
softened. The beam then leans on the cheap machines, so the prices are an average over its results.
"""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, routine
from afs.kernels.machine.memory import Buffer, Record, at, record, zeros
from afs.kernels.scoring.tables import ASSEMBLY, DUE, PARTS, TRANSPORT, Tables, row_of

SOFTNESS = 0.33  # of each maximum, in spreads
FIRST_SOFTNESS = 20 * SOFTNESS  # a sequence that no price guided says little about the bottleneck
LEARNING, EARLY_LEARNING = 0.02, 0.7  # a lesson counts the first, plus the second over its number
FOLLOWING = 0.4  # how far finishing times and the spread move toward those of a lesson


class Prices(NamedTuple):
    machines: Buffer  # (n + 1, columns)
    finish: Buffer  # when assembly is expected to be done with k jobs
    clocks: Buffer  # (n + 1, columns) of the latest lesson
    flow: Buffer  # (2, columns) room to work
    now: Record


def new_prices(tables: Tables) -> Prices:
    shape = tables.n + 1, tables.columns
    now = record(
        flowtime_weight=0.5,
        tardiness_weight=0.5,
        spread=1.0,  # how much the times of busy machines vary: the unit of every constant
        lessons=0,
    )
    machines, finish = zeros(np.float32, *shape), zeros(np.float32, tables.n + 1)
    return Prices(machines, finish, zeros(np.float64, *shape), zeros(np.float64, 2, tables.columns), now)


@inline
def _exp(power: float) -> float:
    """The inverse of `rough_log`, and like it the same on every machine."""
    bits = min(max(power, -40.0), 40.0) * (2.0**52 / 0.6931471805599453) + 1023 * 2.0**52
    return np.int64(bits).view(np.float64)  # type: ignore[return-value]


@inline
def _time(tables: Tables, prices: Prices, sequence: Buffer) -> float:
    """Fill `clocks`, with each job's due date in its column, and return the spread."""
    n, columns = tables.n, tables.columns
    sums, deviations = prices.flow, at(prices.flow, columns)
    for column in range(columns):
        sums[column] = deviations[column] = 0
    for k in range(n):
        row = at(tables.rows, row_of(tables, sequence[k - 1] if k else n, sequence[k]))
        old, new = at(prices.clocks, k * columns), at(prices.clocks, (k + 1) * columns)
        done = old[TRANSPORT]
        for column in range(columns):
            sums[column] += row[column]
            new[column] = sums[column]
        for column in range(PARTS, columns):
            done = max(done, new[column])
        new[TRANSPORT], new[DUE] = done + row[TRANSPORT], row[DUE]
        new[ASSEMBLY] = max(new[TRANSPORT], old[ASSEMBLY]) + row[ASSEMBLY]
    for k in range(n):
        row = at(tables.rows, row_of(tables, sequence[k - 1] if k else n, sequence[k]))
        for column in range(columns):
            deviations[column] += abs(row[column] * n - sums[column])
    spread, weights, sums[DUE] = 0.0, 1e-9, 0
    for column in range(columns):
        weight = sums[column] * sums[column] * sums[column] * sums[column]
        spread += weight * (deviations[column] / n + sums[column] / 1000) / n
        weights += weight
    return spread / weights + 1e-3


@routine
def learn(tables: Tables, prices: Prices, sequence: Buffer) -> None:
    """Move the prices toward those of `sequence`. The first lesson sets them."""
    n, columns, now = tables.n, tables.columns, prices.now
    flow, blame = prices.flow, at(prices.flow, columns)
    rate = LEARNING + EARLY_LEARNING / (now.lessons + 1) if now.lessons else 1.0
    following = FOLLOWING if now.lessons > 1 else 1.0
    now.spread += following * (_time(tables, prices, sequence) - now.spread)
    sharpness = 1 / (now.spread * (SOFTNESS if now.lessons else FIRST_SOFTNESS))
    now.lessons += 1
    for column in range(columns):
        flow[column] = 0
    for k in range(n, 0, -1):
        old, new = at(prices.clocks, (k - 1) * columns), at(prices.clocks, k * columns)
        prices.finish[k] += following * (new[ASSEMBLY] - prices.finish[k])
        late = 1 / (1 + _exp((new[DUE] - new[ASSEMBLY]) * sharpness))
        flow[ASSEMBLY] += now.flowtime_weight + now.tardiness_weight * late
        queued = flow[ASSEMBLY] / (1 + _exp((new[TRANSPORT] - old[ASSEMBLY]) * sharpness))
        # The rest is the fault of whatever transport waited for: a part, or its own last job.
        passed, done = flow[TRANSPORT] + flow[ASSEMBLY] - queued, old[TRANSPORT]
        for column in range(PARTS, columns):
            done = max(done, new[column])
        blames = own = _exp((old[TRANSPORT] - done) * sharpness)
        for column in range(PARTS, columns):
            blame[column] = _exp((new[column] - done) * sharpness)
            blames += blame[column]
        for column in range(PARTS, columns):
            flow[column] += passed / blames * blame[column]
        flow[TRANSPORT], flow[ASSEMBLY] = passed / blames * own, queued
        price = at(prices.machines, (k - 1) * columns)
        for column in range(columns):
            price[column] += rate * (flow[column] - price[column])


@inline
def total_price(tables: Tables, prices: Prices, placed: int) -> float:
    """What it costs to delay every machine by one unit, after so many jobs."""
    total = 1e-20
    for column in range(tables.columns):
        total += prices.machines[placed * tables.columns + column]
    return total
