"""Rank the children of a beam's nodes. A node is a partial sequence, and a child adds one job to it.

The rank is by a guide, lowest first. For a child of k jobs, with flowtime F and tardiness T so far,

    guide = wF F + wT T                    the weighted sum so far
          + sum over i of p[k, i] t[i]     each machine's clock t, at its price p
          + sum over j of q[k, j]          the price q of each job that is left waiting
          + P onward[last job]             the likely setup of the next job; P is the sum of the p
          + b variance(t[i] + lead[i])     uneven clocks; machine i has weight p[k, i] / P

but for a constant that all children share. Clocks are even when part machines and transport are ahead of
assembly by their lead; b grows toward the end of the sequence. A rough guide, with one number for the setups
between two jobs, screens all children. Those that have a chance get the true guide, 32 at a time.
"""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, routine
from afs.kernels.machine.memory import Buffer, Record, at, count_bits, lowest_bit, record, zeros
from afs.kernels.machine.vectors import LANES, as_reals, bits_of, counting, filled, load, store, where
from afs.kernels.scoring.insertion import fetch
from afs.kernels.scoring.tables import ASSEMBLY, DUE, PARTS, TRANSPORT, Tables
from afs.kernels.scoring.transposition import CHUNK, transpose
from afs.kernels.search.job_prices import FAR, KNOTS, JobPrices
from afs.kernels.search.machine_prices import Prices, total_price

BALANCE, LAST_BALANCE, LAST_JOBS = 0.006, 0.04, 14  # the constants of b
PARTS_LEAD, TRANSPORT_LEAD = 7.5, 2.0  # in spreads: how much the times of busy machines vary
MARGIN = 1.1  # a child is screened out at so many standard errors of the rough guide
JOB_BITS = 13  # a child's code is its node's number, followed by so many bits for its job
FLOWTIME, TARDINESS, KEY, LAST, LABELS = 0, 1, 2, 3, 4


class Nodes(NamedTuple):
    """Partial sequences of one length, the most promising first."""

    clocks: Buffer  # (nodes, width) when each machine is done
    waiting: Buffer  # (nodes, room / 32) a bit for each job
    labels: Buffer  # (nodes, LABELS); KEY is a hash of the set of jobs, and LAST the last job
    base_guide: Buffer  # the guide without job prices and onward setup


class Children(NamedTuple):
    guides: Buffer  # of those that are kept
    codes: Buffer
    waiting_cost: Buffer  # by node: the prices of its waiting jobs
    job_price: Buffer  # by job: its price
    job_term: Buffer  # by job: what placing it adds to the guide, but for its times
    rough: Buffer  # by job: the same with its likely tardiness, and its times as far as `links` miss them
    price: Buffer  # by machine: what its time adds to the rough guide, beyond its share in `links`
    share: Buffer  # by machine: its part of the total price
    lead: Buffer  # by machine
    batch: Buffer  # (3, LANES) for 32 children: offsets of their table rows and nodes' clocks, and codes
    known: Buffer  # (3, LANES) for the same: the guide without the times, the rough guide, and scratch
    times: Buffer  # (2, width, LANES) the batch's rows and clocks, transposed
    state: Record


def new_children(tables: Tables, jobs: JobPrices, capacity: int) -> Children:
    state = record(
        wanted=1,  # the beam's width
        count=0,  # of the children kept
        cutoff=0.0,  # no child with a higher guide is wanted
        scored=0,  # children that got their true guide
        offset=0.0,  # of the rough guide, with the sum and the squares of its further errors
        errors=0.0,
        squares=0.0,
        origin=0,  # clocks count from here, so that 32-bit floats are enough
        total=0.0,  # P
        uneven_weight=0.0,  # b
    )
    return Children(
        guides=zeros(np.float32, 2 * capacity + 4 * LANES),
        codes=zeros(np.int32, 2 * capacity + 4 * LANES),
        waiting_cost=zeros(np.float32, capacity),
        job_price=zeros(np.float32, jobs.room),
        job_term=zeros(np.float32, jobs.room),
        rough=zeros(np.float32, jobs.room),
        price=zeros(np.float32, tables.columns),
        share=zeros(np.float32, tables.columns),
        lead=zeros(np.float32, tables.columns),
        batch=zeros(np.int32, 3, LANES),
        known=zeros(np.float32, 3, LANES),
        times=zeros(tables.rows.dtype, 2, tables.width, LANES),
        state=state,
    )


@inline
def _set_terms(
    tables: Tables, children: Children, jobs: JobPrices, prices: Prices, clocks: Buffer, k: int
) -> None:
    """Prepare the guide's terms for children of k jobs. `clocks` are the best node's."""
    n, columns, room, state = tables.n, tables.columns, jobs.room, children.state
    price, total = at(prices.machines, k * columns), total_price(tables, prices, k)
    spread, mean = prices.state.spread, 0.0
    state.origin, state.total = clocks[ASSEMBLY], total
    state.uneven_weight = total * (BALANCE + LAST_BALANCE * LAST_JOBS / (LAST_JOBS + n - k)) / spread
    for column in range(columns):
        lead = PARTS_LEAD if column >= PARTS else TRANSPORT_LEAD if column == TRANSPORT else 0.0
        children.share[column], children.lead[column] = price[column] / total, lead * spread
        mean += children.share[column] * (clocks[column] - state.origin + children.lead[column])
    for column in range(columns):
        behind = clocks[column] - state.origin + children.lead[column] - mean
        children.price[column] = price[column] - total * jobs.shares[column]
        children.price[column] += state.uneven_weight * children.share[column] * behind
    knots = min(n, KNOTS)
    place = min(k, n - 1) * (knots - 1) / max(1, n - 1)  # between two knots
    lower = at(jobs.waiting, int(place) * room)
    upper = at(jobs.waiting, min(int(place) + 1, knots - 1) * room)
    finish = filled(price, prices.finish[k] - prices.finish[k - 1] + state.origin)
    for first in range(0, n, LANES):
        job_price = load(lower, first) + (load(upper, first) - load(lower, first)) * (place - int(place))
        job_term = load(jobs.onward, first) * total - job_price
        late = max(finish - load(jobs.typical, DUE * room + first), 0)
        rough = job_term + late * prices.state.tardiness_weight
        for column in range(columns):
            rough += load(jobs.typical, column * room + first) * children.price[column]
        store(children.job_price, first, job_price)
        store(children.job_term, first, job_term)
        store(children.rough, first, rough)


@routine
def _keep_best(children: Children, most: int) -> None:
    """Keep from `wanted` to `most` children, by bisection on their guides."""
    state, guides, count = children.state, children.guides, children.state.count
    store(guides, count, filled(guides, FAR))
    low = high = guides[0]
    for index in range(count):
        low, high = min(low, guides[index]), max(high, guides[index])
    if count > most:
        for _ in range(24):
            middle, below = np.float32(0.5) * (low + high), 0
            for first in range(0, count, LANES):
                below += count_bits(bits_of(load(guides, first) <= middle))
            low, high = (middle, high) if below < state.wanted else (low, middle)
            if state.wanted <= below <= most:
                break
        kept = 0
        for index in range(count):
            guide = guides[index]
            guides[kept], children.codes[kept] = guide, children.codes[index]
            kept += guide <= high  # a branch here could not be predicted
        state.count = min(kept, most)
    state.cutoff = high


@routine
def _score(tables: Tables, children: Children, prices: Prices, clocks: Buffer, count: int) -> float:
    """Give the batch its true guides, keep the good ones, and return the limit for rough guides."""
    state, share, lead, weights = children.state, children.share, children.lead, prices.state
    times, starts = children.times, at(children.times, tables.width * LANES)
    fetch(tables, children.batch, times)
    for column in range(0, tables.width, CHUNK):
        transpose(at(clocks, column), at(children.batch, LANES), at(starts, column * LANES), LANES)
    done, mean, square = filled(times, 0), filled(share, 0), filled(share, 0)
    for column in range(PARTS, tables.columns):
        end = load(starts, column * LANES) + load(times, column * LANES)
        clock = as_reals(end - state.origin) + lead[column]
        done = max(done, end)
        mean, square = mean + clock * share[column], square + clock * share[column] * clock
    transport = max(done, load(starts, TRANSPORT * LANES)) + load(times, TRANSPORT * LANES)
    assembly = max(transport, load(starts, ASSEMBLY * LANES)) + load(times, ASSEMBLY * LANES)
    clock, finish = as_reals(transport - state.origin) + lead[TRANSPORT], as_reals(assembly - state.origin)
    mean += clock * share[TRANSPORT] + finish * share[ASSEMBLY]
    square += clock * share[TRANSPORT] * clock + finish * share[ASSEMBLY] * finish
    late = as_reals(max(assembly - load(times, DUE * LANES), 0))
    guide = load(children.known, 0) + finish * weights.flowtime_weight + late * weights.tardiness_weight
    guide += mean * state.total + (square - mean * mean) * state.uneven_weight
    store(children.known, 0, guide)

    in_use = counting(children.batch, 0) < count
    found, kept = bits_of(in_use & (guide < state.cutoff)), state.count
    while found:
        lane = lowest_bit(found)
        found &= found - 1
        children.guides[kept], children.codes[kept] = children.known[lane], children.batch[2 * LANES + lane]
        kept += 1
    state.count = kept
    surplus = state.wanted // 2 + 2 if state.cutoff < FAR else 0  # so that bisection is seldom needed
    if kept >= state.wanted + surplus:
        _keep_best(children, state.wanted + state.wanted // 8)

    if not state.scored:
        state.offset = children.known[0] - children.known[LANES]
    error = where(in_use, guide - load(children.known, LANES) - state.offset, 0)
    state.errors += sum(error)
    state.squares += sum(error * error)
    state.scored += count
    bias = state.errors / state.scored
    deviation = np.sqrt(max(0.0, state.squares / state.scored - bias * bias))
    return state.cutoff - state.offset - bias + MARGIN * deviation


@routine
def choose_children(
    tables: Tables, children: Children, jobs: JobPrices, prices: Prices, nodes: Nodes, size: int, placed: int
) -> None:
    """Find at least one, and at most `wanted`, of the best children of `size` nodes of `placed` jobs."""
    n, words = tables.n, jobs.room // LANES
    state, weights, batch, known = children.state, prices.state, children.batch, children.known
    _set_terms(tables, children, jobs, prices, nodes.clocks, placed + 1)
    state.count = state.scored = 0
    state.errors, state.squares, state.cutoff = 0.0, 0.0, FAR
    for node in range(size):
        costs = filled(known, 0)
        for word in range(words):
            costs += where(nodes.waiting[node * words + word], load(children.job_price, word * LANES), 0)
        children.waiting_cost[node] = sum(costs)
    # Costs count from those of the first node, so that 32-bit floats are enough.
    limit, count, first_cost = np.float32(FAR), 0, children.waiting_cost[0]
    link_price = filled(known, state.total + weights.flowtime_weight)
    for node in range(size):
        labels, waiting_cost = at(nodes.labels, node * LABELS), children.waiting_cost[node] - first_cost
        cost = waiting_cost + weights.flowtime_weight * (labels[FLOWTIME] - nodes.labels[FLOWTIME])
        cost += weights.tardiness_weight * (labels[TARDINESS] - nodes.labels[TARDINESS])
        base, last = waiting_cost + nodes.base_guide[node], labels[LAST]
        children.waiting_cost[node] = waiting_cost
        for word in range(words):
            first = word * LANES
            links = load(jobs.links, last * jobs.room + first)
            rough = links * link_price + load(children.rough, first) + base
            found = bits_of(rough < limit) & np.int64(nodes.waiting[node * words + word])
            store(known, 2 * LANES, rough)
            while found:
                lane = lowest_bit(found)
                found &= found - 1
                job = first + lane
                batch[count], batch[LANES + count] = (last * n + job) * tables.width, node * tables.width
                batch[2 * LANES + count] = node << JOB_BITS | job
                known[count], known[LANES + count] = cost + children.job_term[job], known[2 * LANES + lane]
                count += 1
                if count == LANES:
                    limit = np.float32(_score(tables, children, prices, nodes.clocks, count))
                    count = 0
    if count:
        _score(tables, children, prices, nodes.clocks, count)
    _keep_best(children, state.wanted)
