"""Job prices: what a job will still add to a weighted sum of F and T if it is waiting after k jobs.

A job at a position costs its typical times at the machines' prices, plus its tardiness there. Sinkhorn's
scaling finds a Lagrange multiplier for each position, at which the jobs would fill them all. A job's price
is its least cost, less the multiplier, over the positions that remain. Only a few positions, the knots, are
priced, and the others interpolated. A vector lane is a job.
"""

import math
from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, routine
from afs.kernels.machine.memory import Buffer, at, zeros
from afs.kernels.machine.rng import rough_log
from afs.kernels.machine.vectors import LANES, as_reals, counting, filled, load, rough_exp, store, where
from afs.kernels.scoring.insertion import fetch
from afs.kernels.scoring.tables import DUE, Tables
from afs.kernels.search.machine_prices import Prices, total_price

KNOTS = 48
BLUR, BLUR_PER_JOB = 5.0, 0.045  # temperature of the soft assignment of jobs to positions, in spreads
ROUNDS = 12  # of scaling
GROUPS = 5  # about one job in so many is free to precede or follow a given job
ARRIVAL, ONWARD = 0.6, 0.7  # the weights of a job's best setups from and to such jobs
FAR = 1e30  # stands for infinity


class JobPrices(NamedTuple):
    room: int  # n, rounded up to whole vectors
    typical: Buffer  # (columns, room) times with mean setups, less the mean of all jobs; DUE has due dates
    shares: Buffer  # of each machine in the links
    links: Buffer  # (n + 1, room) the time from one job to the next, averaged over the machines
    arrival: Buffer  # what a job's likely setups add to its typical times
    onward: Buffer  # what they will add to the job after it
    waiting: Buffer  # (KNOTS, room) the prices
    odds: Buffer  # (KNOTS, room) of a job at a knot, before scaling
    multipliers: Buffer  # by knot
    scales: Buffer  # Sinkhorn's factors, by knot
    job_scales: Buffer  # and by job
    offsets: Buffer  # of 32 table rows
    rows: Buffer  # those rows, transposed


def new_job_prices(tables: Tables, typical: Buffer) -> JobPrices:
    """`typical` has a row for each column of the tables, with an entry for each job."""
    room = math.ceil(tables.n / LANES) * LANES
    jobs = JobPrices(
        room,
        typical=zeros(np.float32, tables.columns, room),
        shares=zeros(np.float32, tables.columns),
        links=zeros(np.float32, tables.n + 1, room),
        arrival=zeros(np.float32, room),
        onward=zeros(np.float32, room),
        waiting=zeros(np.float32, KNOTS, room),
        odds=zeros(np.float32, KNOTS, room),
        multipliers=zeros(np.float32, KNOTS),
        scales=zeros(np.float32, KNOTS),
        job_scales=zeros(np.float32, room),
        offsets=zeros(np.int32, LANES),
        rows=zeros(tables.rows.dtype, tables.width, LANES),
    )
    jobs.typical[:, : tables.n] = typical
    return jobs


@routine
def fill_links(tables: Tables, jobs: JobPrices, prices: Prices, begin: int, end: int) -> None:
    """Fill rows begin..end-1 of `links`. The first fixes the shares; the last gives the likely setups."""
    n, columns = tables.n, tables.columns
    if begin == 0:
        total = 0.0
        for k in range(n):
            total += total_price(tables, prices, k)
        for column in range(columns):
            jobs.shares[column] = 0
            for k in range(n):
                jobs.shares[column] += prices.machines[k * columns + column] / total
    for before in range(begin, end):
        for first in range(0, n, LANES):
            lanes, time = counting(jobs.offsets, first), filled(jobs.links, 0)
            store(jobs.offsets, 0, (where(lanes < n, lanes, 0) + before * n) * tables.width)
            fetch(tables, jobs.offsets, jobs.rows)
            for column in range(columns):
                time += as_reals(load(jobs.rows, column * LANES)) * jobs.shares[column]
            store(jobs.links, before * jobs.room + first, where((lanes < n) & (lanes != before), time, FAR))
    if end > n > 1:
        _expect_setups(tables, jobs)


@inline
def _expect_setups(tables: Tables, jobs: JobPrices) -> None:
    """Fill `arrival` and `onward`, from a job's best link within a group, averaged over the groups."""
    n, room, groups = tables.n, jobs.room, min(GROUPS, tables.n // 2)
    for first in range(0, n, LANES):
        arrival = filled(jobs.links, 0)
        for group in range(groups):
            least = filled(jobs.links, FAR)
            for before in range(group, n + 1, groups):
                least = min(least, load(jobs.links, before * room + first))
            arrival += least
        store(jobs.arrival, first, where(counting(jobs.offsets, first) < n, arrival / groups, 0))
    scratch = jobs.job_scales
    for before in range(n):
        least, onward = filled(jobs.links, FAR), 0.0
        for first in range(0, n, LANES):
            least = min(least, load(jobs.links, before * room + first) - load(jobs.arrival, first))
        store(scratch, 0, least)
        for lane in range(groups, LANES):
            scratch[lane % groups] = min(scratch[lane % groups], scratch[lane])
        for group in range(groups):
            onward += scratch[group]
        jobs.onward[before] = ONWARD * onward / groups
    mean = 0.0
    for job in range(n):
        for column in range(tables.columns):
            jobs.arrival[job] -= jobs.shares[column] * jobs.typical[column * room + job]
        mean += jobs.arrival[job] / n
    for job in range(n):
        jobs.arrival[job] = ARRIVAL * (jobs.arrival[job] - mean) + jobs.onward[job]


@inline
def _settle_multipliers(jobs: JobPrices, n: int, knots: int, blur: float) -> None:
    """Correct the multipliers by Sinkhorn's scaling of the costs, which are in `waiting`."""
    room, zero, step = jobs.room, filled(jobs.links, 0), (n - 1) / max(1, knots - 1)
    for first in range(0, n, LANES):
        least = filled(jobs.links, FAR)
        for knot in range(knots):
            least = min(least, load(jobs.waiting, knot * room + first) - jobs.multipliers[knot])
            jobs.scales[knot] = 1
        for knot in range(knots):
            power = (least - load(jobs.waiting, knot * room + first) + jobs.multipliers[knot]) * (1 / blur)
            store(jobs.odds, knot * room + first, rough_exp(max(min(power, 0), -30)))
    for _ in range(ROUNDS):
        for first in range(0, n, LANES):
            sums = zero
            for knot in range(knots):
                sums += load(jobs.odds, knot * room + first) * jobs.scales[knot]
            store(jobs.job_scales, first, where(counting(jobs.offsets, first) < n, (zero + 1) / sums, 0))
        for knot in range(knots):
            sums = zero
            for first in range(0, n, LANES):
                sums += load(jobs.odds, knot * room + first) * load(jobs.job_scales, first)
            positions = step if 0 < knot < knots - 1 else (step + 1) / 2  # that the knot stands for
            jobs.scales[knot] = min(max(positions / sum(sums), 1e-9), 1e9)
    for knot in range(knots):
        jobs.multipliers[knot] += blur * rough_log(jobs.scales[knot])


@routine
def price_jobs(tables: Tables, jobs: JobPrices, prices: Prices, from_scratch: bool) -> None:
    """Fill `waiting`. Unless `from_scratch`, the multipliers are taken to be nearly right."""
    n, room, knots = tables.n, jobs.room, min(tables.n, KNOTS)
    for knot in range(knots):
        k = int(knot * (n - 1) / max(1, knots - 1) + 0.5)
        price, total = at(prices.machines, k * tables.columns), total_price(tables, prices, k)
        for first in range(0, n, LANES):
            late = max(filled(price, prices.finish[k + 1]) - load(jobs.typical, DUE * room + first), 0)
            cost = late * prices.state.tardiness_weight + load(jobs.arrival, first) * total
            for column in range(tables.columns):
                cost += load(jobs.typical, column * room + first) * price[column]
            store(jobs.waiting, knot * room + first, cost)
    blur = prices.state.spread * (BLUR + BLUR_PER_JOB * n)
    # Scaling settles quickly where the blur is wide, so from scratch it starts 64 times as wide.
    for coarseness in range(7 if from_scratch else 1, -1, -1):
        _settle_multipliers(jobs, n, knots, blur * (1 << max(0, coarseness - 1)))
    for first in range(0, n, LANES):
        best = filled(jobs.links, FAR)
        for knot in range(knots - 1, -1, -1):
            here = load(jobs.waiting, knot * room + first) - jobs.multipliers[knot]
            lower = min(here, best)
            near = max((lower - max(here, best)) * (0.25 / blur) + 1, 0)
            best = lower - near * near * (0.75 * blur)  # a soft minimum
            store(jobs.waiting, knot * room + first, best)
