"""The most promising children of a beam's nodes: each a node's sequence with one more job.

A child's guide is its cost so far, plus its machines' clocks at their prices, plus the prices of the jobs
that it leaves waiting, plus small terms for uneven clocks and for its last job's onward setups. A rough
guide, from one number for the setups, screens all children. Those that have a chance get the true guide,
32 at a time.
"""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, routine
from afs.kernels.machine.memory import Buffer, Record, at, count_bits, lowest_bit, record, zeros
from afs.kernels.machine.vectors import (
    LANES,
    as_reals,
    bits_of,
    counting,
    filled,
    larger,
    load,
    mask_of,
    real_total,
    store,
    where,
)
from afs.kernels.scoring.insertion import fetch
from afs.kernels.scoring.tables import ASSEMBLY, DUE, PARTS, TRANSPORT, Tables
from afs.kernels.scoring.transposition import CHUNK, transpose
from afs.kernels.search.prices import Prices, total_price
from afs.kernels.search.waiting import FAR, KNOTS, Jobs

BALANCE, LAST_BALANCE, LAST_JOBS = 0.006, 0.04, 14  # the weight of uneven clocks, which grows near the end
PARTS_LEAD, TRANSPORT_LEAD = 7.5, 2.0  # of even clocks over assembly's, in spreads
CHANCE = 1.1  # a child is screened out at so many standard errors of the rough guide
JOB_BITS = 13  # a child is its node's number and then its job
FLOWTIME, TARDINESS, KEY, LAST, FACTS = 0, 1, 2, 3, 4


class Nodes(NamedTuple):
    """Partial sequences of one length, the most promising first."""

    clocks: Buffer  # (nodes, width) as in a row of the tables
    waiting: Buffer  # (nodes, room / 32) a bit for each job
    facts: Buffer  # (nodes, FACTS); the key stands for the set of jobs
    outlook: Buffer  # the guide without the terms of single jobs


class Children(NamedTuple):
    guides: Buffer  # of those that are kept
    names: Buffer
    rest: Buffer  # by node: the prices of its waiting jobs
    waits: Buffer  # by job: its price
    bonus: Buffer  # by job: what placing it adds to the guide, but for its times
    rough: Buffer  # by job: the same with its likely tardiness, and its times as far as `links` miss them
    price: Buffer  # by machine
    share: Buffer
    lead: Buffer
    batch: Buffer  # (3, LANES) offsets of table rows and of nodes' clocks, and names
    known: Buffer  # (3, LANES) the guide without the times; the rough guide; room to work
    times: Buffer  # (2, width, LANES) the batch's rows and clocks, transposed
    now: Record


def new_children(tables: Tables, jobs: Jobs, capacity: int) -> Children:
    kept = 2 * capacity + 4 * LANES
    reals = (zeros(np.float32, size) for size in (capacity, *[jobs.room] * 3, *[tables.columns] * 3))
    now = record(
        wanted=1,
        count=0,
        cutoff=0.0,  # no child with a higher guide is wanted
        scored=0,
        offset=0.0,  # of the rough guide, with the sum and the squares of its further errors
        errors=0.0,
        squares=0.0,
        origin=0,  # clocks count from here, so that 32-bit floats are enough
        total=0.0,  # of the machines' prices
        uneven=0.0,
    )
    batch = zeros(np.int32, 3, LANES), zeros(np.float32, 3, LANES)
    times = zeros(tables.rows.dtype, 2, tables.width, LANES)
    return Children(zeros(np.float32, kept), zeros(np.int32, kept), *reals, *batch, times, now)  # type: ignore[call-arg]


@inline
def _set_terms(
    tables: Tables, children: Children, jobs: Jobs, prices: Prices, clocks: Buffer, k: int
) -> None:
    """The guide's terms for children of k jobs. `clocks` are the best node's."""
    n, columns, room, now, spread = tables.n, tables.columns, jobs.room, children.now, prices.now.spread
    here, total, mean = at(prices.machines, k * columns), total_price(tables, prices, k), 0.0
    now.origin, now.total = clocks[ASSEMBLY], total
    now.uneven = total * (BALANCE + LAST_BALANCE * LAST_JOBS / (LAST_JOBS + n - k)) / spread
    for column in range(columns):
        lead = PARTS_LEAD if column >= PARTS else TRANSPORT_LEAD if column == TRANSPORT else 0.0
        children.share[column], children.lead[column] = here[column] / total, lead * spread
        mean += children.share[column] * (clocks[column] - now.origin + children.lead[column])
    for column in range(columns):  # for now, what the rough guide must add to the shares of `links`
        behind = clocks[column] - now.origin + children.lead[column] - mean
        children.price[column] = here[column] - total * jobs.shares[column]
        children.price[column] += now.uneven * children.share[column] * behind
    knots = min(n, KNOTS)
    place = min(k, n - 1) * (knots - 1) / max(1, n - 1)
    lower, upper = (
        at(jobs.waiting, int(place) * room),
        at(jobs.waiting, min(int(place) + 1, knots - 1) * room),
    )
    finish = filled(here, prices.finish[k] - prices.finish[k - 1] + now.origin)
    for first in range(0, n, LANES):
        waits = load(lower, first) + (load(upper, first) - load(lower, first)) * (place - int(place))
        bonus = load(jobs.onward, first) * total - waits
        rough = bonus + larger(finish - load(jobs.usual, DUE * room + first), 0) * prices.now.tardiness_weight
        for column in range(columns):
            rough += load(jobs.usual, column * room + first) * children.price[column]
        store(children.waits, first, waits)
        store(children.bonus, first, bonus)
        store(children.rough, first, rough)


@routine
def _keep_best(children: Children, most: int) -> None:
    """Keep from `wanted` to `most` children, by bisection on their guides."""
    now, guides, count = children.now, children.guides, children.now.count
    store(guides, count, filled(guides, FAR))
    low = high = guides[0]
    for index in range(count):
        low, high = min(low, guides[index]), max(high, guides[index])
    if count > most:
        for _ in range(24):
            middle, below = np.float32(0.5) * (low + high), 0
            for first in range(0, count, LANES):
                below += count_bits(bits_of(load(guides, first) <= middle))
            low, high = (middle, high) if below < now.wanted else (low, middle)
            if now.wanted <= below <= most:
                break
        kept = 0
        for index in range(count):
            guide = guides[index]
            guides[kept], children.names[kept] = guide, children.names[index]
            kept += guide <= high
        now.count = min(kept, most)
    now.cutoff = high


@routine
def _score(tables: Tables, children: Children, prices: Prices, clocks: Buffer, count: int) -> float:
    """Give the batch its true guides, keep the good ones, and return the limit for rough guides."""
    now, share, lead = children.now, children.share, children.lead
    times, starts = children.times, at(children.times, tables.width * LANES)
    fetch(tables, children.batch, times)
    for column in range(0, tables.width, CHUNK):
        transpose(at(clocks, column), at(children.batch, LANES), at(starts, column * LANES), LANES)
    done, mean, square = filled(times, 0), filled(share, 0), filled(share, 0)
    for column in range(PARTS, tables.columns):
        end = load(starts, column * LANES) + load(times, column * LANES)
        clock, done = as_reals(end - now.origin) + lead[column], larger(done, end)
        mean, square = mean + clock * share[column], square + clock * share[column] * clock
    transport = larger(done, load(starts, TRANSPORT * LANES)) + load(times, TRANSPORT * LANES)
    assembly = larger(transport, load(starts, ASSEMBLY * LANES)) + load(times, ASSEMBLY * LANES)
    clock, finish = as_reals(transport - now.origin) + lead[TRANSPORT], as_reals(assembly - now.origin)
    mean += clock * share[TRANSPORT] + finish * share[ASSEMBLY]
    square += clock * share[TRANSPORT] * clock + finish * share[ASSEMBLY] * finish
    late = as_reals(larger(assembly - load(times, DUE * LANES), 0))
    guide = load(children.known, 0) + finish * prices.now.flowtime_weight + late * prices.now.tardiness_weight
    guide += mean * now.total + (square - mean * mean) * now.uneven
    store(children.known, 0, guide)

    real = counting(children.batch, 0) < count
    found, kept = bits_of(real & (guide < now.cutoff)), now.count
    while found:
        lane = lowest_bit(found)
        children.guides[kept], children.names[kept] = children.known[lane], children.batch[2 * LANES + lane]
        found, kept = found & (found - 1), kept + 1
    now.count = kept
    if kept >= now.wanted + (now.wanted // 2 + 2 if now.cutoff < FAR else 0):
        _keep_best(children, now.wanted + now.wanted // 8)

    if not now.scored:
        now.offset = children.known[0] - children.known[LANES]
    error = where(real, guide - load(children.known, LANES) - now.offset, 0)
    now.errors, now.squares = now.errors + real_total(error), now.squares + real_total(error * error)
    now.scored += count
    bias = now.errors / now.scored
    return now.cutoff - now.offset - bias + CHANCE * np.sqrt(max(0.0, now.squares / now.scored - bias * bias))


@routine
def branch(
    tables: Tables, children: Children, jobs: Jobs, prices: Prices, nodes: Nodes, size: int, placed: int
) -> None:
    """Find at least one, and at most `wanted`, of the best children of `size` nodes of `placed` jobs."""
    n, now, words, batch, known = tables.n, children.now, jobs.room // LANES, children.batch, children.known
    _set_terms(tables, children, jobs, prices, nodes.clocks, placed + 1)
    now.count, now.scored, now.errors, now.squares, now.cutoff = 0, 0, 0.0, 0.0, FAR
    for node in range(size):
        rest = filled(known, 0)
        for word in range(words):
            rest += where(
                mask_of(nodes.waiting[node * words + word] + 0), load(children.waits, word * LANES), 0
            )
        children.rest[node] = real_total(rest)
    limit, count, least_rest = np.float32(FAR), 0, children.rest[0]
    slope = filled(known, now.total + prices.now.flowtime_weight)
    for node in range(size):
        facts, rest = at(nodes.facts, node * FACTS), children.rest[node] - least_rest
        cost = rest + prices.now.flowtime_weight * (facts[FLOWTIME] - nodes.facts[FLOWTIME])
        cost += prices.now.tardiness_weight * (facts[TARDINESS] - nodes.facts[TARDINESS])
        children.rest[node], outlook, last = rest, rest + nodes.outlook[node], facts[LAST]
        for word in range(words):
            first = word * LANES
            rough = load(jobs.links, last * jobs.room + first) * slope + load(children.rough, first) + outlook
            found = bits_of(rough < limit) & (nodes.waiting[node * words + word] + 0)
            store(known, 2 * LANES, rough)
            while found:
                lane = lowest_bit(found)
                job = first + lane
                batch[count], batch[LANES + count] = (last * n + job) * tables.width, node * tables.width
                batch[2 * LANES + count] = node << JOB_BITS | job
                known[count], known[LANES + count] = cost + children.bonus[job], known[2 * LANES + lane]
                found, count = found & (found - 1), count + 1
                if count == LANES:
                    limit, count = np.float32(_score(tables, children, prices, nodes.clocks, count)), 0
    if count:
        _score(tables, children, prices, nodes.clocks, count)
    _keep_best(children, now.wanted)
