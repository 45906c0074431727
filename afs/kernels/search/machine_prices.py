"""Machine prices: what one more unit of time on a machine, after k jobs, adds to a weighted sum of F and T.

A sequence is timed, and the sum's derivative is carried backward through the recurrence, with each maximum
softened. A search that follows the prices overloads the cheap machines, so they are averaged over many
updates, each from the best sequence that the last prices led to.
"""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, routine
from afs.kernels.machine.memory import Buffer, Record, at, record, zeros
from afs.kernels.scoring.tables import ASSEMBLY, DUE, PARTS, TRANSPORT, Tables, row_of

SOFTNESS = 0.33  # of each maximum, in spreads
FIRST_SOFTNESS = 20 * SOFTNESS  # a sequence that no price guided says little about the bottleneck
RATE, EARLY_RATE = 0.02, 0.7  # update number u moves the prices by RATE + EARLY_RATE / u of the way
TIMES_RATE = 0.4  # the same for the finishing times and the spread


class Prices(NamedTuple):
    machines: Buffer  # (n + 1, columns) the prices, by the number of jobs done
    finish: Buffer  # when assembly is expected to be done with k jobs
    clocks: Buffer  # (n + 1, columns) when each machine is done with k jobs of the latest sequence
    scratch: Buffer  # (2, columns)
    state: Record


def new_prices(tables: Tables) -> Prices:
    shape = tables.n + 1, tables.columns
    state = record(
        flowtime_weight=0.5,
        tardiness_weight=0.5,
        spread=1.0,  # how much the times of busy machines vary: the unit of time of the beam's constants
        updates=0,
    )
    machines, finish = zeros(np.float32, *shape), zeros(np.float32, tables.n + 1)
    return Prices(machines, finish, zeros(np.float64, *shape), zeros(np.float64, 2, tables.columns), state)


@inline
def _exp(power: float) -> float:
    """e to a power, straight between powers of two. Unlike libm's, it is the same on every machine."""
    bits = min(max(power, -40.0), 40.0) * (2.0**52 / 0.6931471805599453) + 1023 * 2.0**52
    return np.int64(bits).view(np.float64)  # type: ignore[return-value]


@inline
def _time(tables: Tables, prices: Prices, sequence: Buffer) -> float:
    """Fill `clocks`, with each job's due date in its column, and return the spread."""
    n, columns = tables.n, tables.columns
    sums, deviations = prices.scratch, at(prices.scratch, columns)
    for column in range(columns):
        sums[column] = deviations[column] = 0
    for k in range(n):
        row = at(tables.rows, row_of(tables, sequence[k - 1] if k else n, sequence[k]))
        old, new = at(prices.clocks, k * columns), at(prices.clocks, (k + 1) * columns)
        ready = old[TRANSPORT]
        for column in range(columns):
            sums[column] += row[column]
            new[column] = sums[column]
        for column in range(PARTS, columns):
            ready = max(ready, new[column])
        new[TRANSPORT], new[DUE] = ready + row[TRANSPORT], row[DUE]
        new[ASSEMBLY] = max(new[TRANSPORT], old[ASSEMBLY]) + row[ASSEMBLY]
    for k in range(n):
        row = at(tables.rows, row_of(tables, sequence[k - 1] if k else n, sequence[k]))
        for column in range(columns):
            deviations[column] += abs(row[column] * n - sums[column])
    sums[DUE] = 0
    spread, weights = 0.0, 1e-9
    for column in range(columns):  # the mean deviation, with each machine weighted by its load to the fourth
        weight = sums[column] * sums[column] * sums[column] * sums[column]
        spread += weight * (deviations[column] / n + sums[column] / 1000) / n
        weights += weight
    return spread / weights + 1e-3


@routine
def update_prices(tables: Tables, prices: Prices, sequence: Buffer) -> None:
    """Move the prices toward those of `sequence`. The first update sets them."""
    n, columns, state = tables.n, tables.columns, prices.state
    derivative, softmax = prices.scratch, at(prices.scratch, columns)
    rate = RATE + EARLY_RATE / (state.updates + 1) if state.updates else 1.0
    times_rate = TIMES_RATE if state.updates > 1 else 1.0
    state.spread += times_rate * (_time(tables, prices, sequence) - state.spread)
    sharpness = 1 / (state.spread * (SOFTNESS if state.updates else FIRST_SOFTNESS))
    state.updates += 1
    for column in range(columns):
        derivative[column] = 0
    for k in range(n, 0, -1):
        old, new = at(prices.clocks, (k - 1) * columns), at(prices.clocks, k * columns)
        prices.finish[k] += times_rate * (new[ASSEMBLY] - prices.finish[k])
        late = 1 / (1 + _exp((new[DUE] - new[ASSEMBLY]) * sharpness))
        derivative[ASSEMBLY] += state.flowtime_weight + state.tardiness_weight * late
        # As far as the job queued for assembly, the cost stays there. The rest passes to transport.
        queued = derivative[ASSEMBLY] / (1 + _exp((new[TRANSPORT] - old[ASSEMBLY]) * sharpness))
        passed = derivative[TRANSPORT] + derivative[ASSEMBLY] - queued
        # That is shared among what transport may have waited for: a part, or the job before.
        ready = old[TRANSPORT]
        for column in range(PARTS, columns):
            ready = max(ready, new[column])
        total_softmax = transport_softmax = _exp((old[TRANSPORT] - ready) * sharpness)
        for column in range(PARTS, columns):
            softmax[column] = _exp((new[column] - ready) * sharpness)
            total_softmax += softmax[column]
        for column in range(PARTS, columns):
            derivative[column] += passed / total_softmax * softmax[column]
        derivative[TRANSPORT], derivative[ASSEMBLY] = passed / total_softmax * transport_softmax, queued
        price = at(prices.machines, (k - 1) * columns)
        for column in range(columns):
            price[column] += rate * (derivative[column] - price[column])


@inline
def total_price(tables: Tables, prices: Prices, placed: int) -> float:
    """What it costs to delay every machine by one unit, after `placed` jobs. It is never zero."""
    total = 1e-20
    for column in range(tables.columns):
        total += prices.machines[placed * tables.columns + column]
    return total
