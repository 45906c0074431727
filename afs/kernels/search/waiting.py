"""Job prices: what a job will still cost if it is waiting after k jobs.

A job at a position costs its usual times at the machines' prices, plus its tardiness there. Sinkhorn's
scaling finds a rent for each position, at which the jobs would fill them all. A job's price is its least
cost with rent over the positions that remain. Only a few positions, the knots, are priced. A lane is a job.
"""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, routine
from afs.kernels.machine.memory import Buffer, at, zeros
from afs.kernels.machine.rng import rough_log
from afs.kernels.machine.vectors import (
    LANES,
    as_reals,
    counting,
    filled,
    larger,
    load,
    real_total,
    rough_exp,
    smaller,
    store,
    where,
)
from afs.kernels.scoring.insertion import fetch
from afs.kernels.scoring.tables import DUE, Tables
from afs.kernels.search.prices import Prices, total_price

KNOTS = 48
BLUR, BLUR_FOR_EACH_JOB = 5.0, 0.045  # of the assignment of jobs to positions, in spreads
ROUNDS = 12  # of scaling
GROUPS = 5  # about one job in so many is free to precede or follow a given job
ARRIVAL, ONWARD = 0.6, 0.7  # the weights of a job's best setups from and to such jobs
FAR = 1e30


class Jobs(NamedTuple):
    room: int  # n, in whole vectors
    usual: Buffer  # (columns, room) times with mean setups, less their mean; due dates in their column
    shares: Buffer  # of each machine in the links
    links: Buffer  # (n + 1, room) the time from one job to the next, averaged over the machines
    arrival: Buffer  # what a job's likely setups add to its usual times
    onward: Buffer  # what they will add to the job after it
    waiting: Buffer  # (KNOTS, room) the prices
    odds: Buffer  # (KNOTS, room)
    rents: Buffer
    scales: Buffer  # room to work, by knot or by job
    claims: Buffer
    offsets: Buffer
    rows: Buffer


def new_jobs(tables: Tables, usual: Buffer) -> Jobs:
    """`usual` has a row for each column of the tables."""
    n, room = tables.n, -(-tables.n // LANES) * LANES
    shapes = [(tables.columns, room), [tables.columns], (n + 1, room), [room], [room]]
    shapes += [(KNOTS, room), (KNOTS, room), [KNOTS], [KNOTS], [room]]
    reals = [zeros(np.float32, *shape) for shape in shapes]  # type: ignore[misc]
    reals[0][:, :n] = usual
    return Jobs(room, *reals, zeros(np.int32, LANES), zeros(tables.rows.dtype, tables.width, LANES))  # type: ignore[call-arg]


@routine
def link(tables: Tables, jobs: Jobs, prices: Prices, begin: int, end: int) -> None:
    """Fill rows begin..end-1 of `links`. The first fixes the shares; the last gives the likely setups."""
    n, columns = tables.n, tables.columns
    if not begin:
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
def _expect_setups(tables: Tables, jobs: Jobs) -> None:
    """A job's best link within a group of jobs, averaged over the groups."""
    n, room, groups = tables.n, jobs.room, min(GROUPS, tables.n // 2)
    for first in range(0, n, LANES):
        arrival = filled(jobs.links, 0)
        for group in range(groups):
            least = filled(jobs.links, FAR)
            for before in range(group, n + 1, groups):
                least = smaller(least, load(jobs.links, before * room + first))
            arrival += least
        store(jobs.arrival, first, where(counting(jobs.offsets, first) < n, arrival / groups, 0))
    for before in range(n):
        least, onward = filled(jobs.links, FAR), 0.0
        for first in range(0, n, LANES):
            least = smaller(least, load(jobs.links, before * room + first) - load(jobs.arrival, first))
        store(jobs.claims, 0, least)
        for lane in range(groups, LANES):
            jobs.claims[lane % groups] = min(jobs.claims[lane % groups], jobs.claims[lane])
        for group in range(groups):
            onward += jobs.claims[group]
        jobs.onward[before] = ONWARD * onward / groups
    mean = 0.0
    for job in range(n):
        for column in range(tables.columns):
            jobs.arrival[job] -= jobs.shares[column] * jobs.usual[column * room + job]
        mean += jobs.arrival[job] / n
    for job in range(n):
        jobs.arrival[job] = ARRIVAL * (jobs.arrival[job] - mean) + jobs.onward[job]


@inline
def _settle_rents(jobs: Jobs, n: int, knots: int, blur: float) -> None:
    """Sinkhorn's scaling of the costs in `waiting`."""
    room, zero, step = jobs.room, filled(jobs.links, 0), (n - 1) / max(1, knots - 1)
    for first in range(0, n, LANES):
        least = filled(jobs.links, FAR)
        for knot in range(knots):
            least = smaller(least, load(jobs.waiting, knot * room + first) - jobs.rents[knot])
            jobs.scales[knot] = 1
        for knot in range(knots):
            power = (least - load(jobs.waiting, knot * room + first) + jobs.rents[knot]) * (1 / blur)
            store(jobs.odds, knot * room + first, rough_exp(larger(smaller(power, 0), -30)))
    for _ in range(ROUNDS):
        for first in range(0, n, LANES):
            sums = zero
            for knot in range(knots):
                sums += load(jobs.odds, knot * room + first) * jobs.scales[knot]
            store(jobs.claims, first, where(counting(jobs.offsets, first) < n, (zero + 1) / sums, 0))
        for knot in range(knots):
            sums = zero
            for first in range(0, n, LANES):
                sums += load(jobs.odds, knot * room + first) * load(jobs.claims, first)
            positions = step if 0 < knot < knots - 1 else (step + 1) / 2
            jobs.scales[knot] = min(max(positions / real_total(sums), 1e-9), 1e9)
    for knot in range(knots):
        jobs.rents[knot] += blur * rough_log(jobs.scales[knot])


@routine
def price_jobs(tables: Tables, jobs: Jobs, prices: Prices, afresh: bool) -> None:
    """Fill `waiting`. Unless `afresh`, the rents are taken to be nearly right."""
    n, room, knots = tables.n, jobs.room, min(tables.n, KNOTS)
    for knot in range(knots):
        k = int(knot * (n - 1) / max(1, knots - 1) + 0.5)
        price, total = at(prices.machines, k * tables.columns), total_price(tables, prices, k)
        for first in range(0, n, LANES):
            late = larger(filled(price, prices.finish[k + 1]) - load(jobs.usual, DUE * room + first), 0)
            cost = late * prices.now.tardiness_weight + load(jobs.arrival, first) * total
            for column in range(tables.columns):
                cost += load(jobs.usual, column * room + first) * price[column]
            store(jobs.waiting, knot * room + first, cost)
    blur = prices.now.spread * (BLUR + BLUR_FOR_EACH_JOB * n)
    for coarseness in range(7 if afresh else 1, -1, -1):  # scaling settles quickly where the blur is wide
        _settle_rents(jobs, n, knots, blur * (1 << max(0, coarseness - 1)))
    for first in range(0, n, LANES):
        best = filled(jobs.links, FAR)
        for knot in range(knots - 1, -1, -1):
            here = load(jobs.waiting, knot * room + first) - jobs.rents[knot]
            lower = smaller(here, best)
            near = larger((lower - larger(here, best)) * (0.25 / blur) + 1, 0)
            best = lower - near * near * (0.75 * blur)  # a soft minimum
            store(jobs.waiting, knot * room + first, best)
