"""Passes of a beam search on one weighted sum, each guided by prices learnt from the passes before.

Work is paid for afterwards, n evaluations at a time, and a pass shows its sequences only once it is paid.
So a run passes its budget by less than n, however wide the beam.
"""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, kernel, routine
from afs.kernels.machine.memory import Buffer, Record, at, copy, pointers, record, zeros
from afs.kernels.machine.rng import below, uniform
from afs.kernels.machine.vectors import LANES
from afs.kernels.scoring.archive import Archive, new_archive
from afs.kernels.scoring.front import offer, point_at
from afs.kernels.scoring.tables import (
    ASSEMBLY,
    DUE,
    PARTS,
    TRANSPORT,
    Tables,
    new_sequences,
    row_of,
    sequence_at,
)
from afs.kernels.scoring.transposition import CHUNK, add_chunk
from afs.kernels.search.children import (
    FACTS,
    FLOWTIME,
    JOB_BITS,
    KEY,
    LAST,
    TARDINESS,
    Children,
    Nodes,
    branch,
    new_children,
)
from afs.kernels.search.prices import Prices, learn, new_prices
from afs.kernels.search.waiting import Jobs, link, price_jobs

JOB_MASK = (1 << JOB_BITS) - 1
SHORTEST_HEAD, LONGEST_HEAD = 0.1, 0.7  # of a sequence
PICKS = 4  # the head is from the best of up to so many sequences
LINKS_IN_A_STEP = 2**17
# What counts as one evaluation besides a child's true guide, so that evaluations follow time.
LINKS_CHARGED, SCREENED_CHARGED = 16, 128
PRICING_CHARGE, LEVEL_CHARGE = 20, 16  # for each job, and for each length of the nodes


class Beam(NamedTuple):
    capacity: int
    prices: Prices
    jobs: Jobs
    children: Children
    nodes: Nodes  # two lengths, `capacity` apart
    trail: Buffer  # (n, wanted) each node's name as a child
    keys: Buffer  # random bits for each job as placed, and as last
    order: Buffer  # of the children, by guide
    starts: Buffer  # of the buckets that sort them
    guides: Buffer  # of the new nodes
    seen: Buffer  # a hash table of chains of new nodes, linked by `twins`
    twins: Buffer
    sequence: Buffer  # the latest lesson or head; the caller gives the first lesson
    archive: Archive
    rng: Buffer
    now: Record


def new_beam(tables: Tables, jobs: Jobs, keys: Buffer, rng: Buffer, capacity: int, points: int) -> Beam:
    n = tables.n
    nodes = Nodes(
        zeros(tables.rows.dtype, 2 * capacity, tables.width),
        zeros(np.uint32, 2 * capacity, jobs.room // LANES),
        zeros(np.int64, 2 * capacity, FACTS),
        zeros(np.float32, 2 * capacity),
    )
    now = record(
        evaluations=0,
        steps_left=0,  # passes: narrow ones, a wide one, and then the tails
        tails=0,  # passes that keep the head of an archived sequence, and teach nothing
        narrow=1,  # the three widths
        wide=1,
        middling=1,
        head=0,  # jobs of `sequence` that this pass keeps
        afresh=1,  # the rents belong to other prices
        owed=0,
        linked=0,  # rows of `links`
        since_linked=0,  # evaluations
        placed=0,
        size=0,  # 0 between passes
    )
    return Beam(
        capacity,
        new_prices(tables),
        jobs,
        new_children(tables, jobs, capacity),
        nodes,
        zeros(np.int32, n, capacity),
        keys,
        zeros(np.int32, capacity),
        zeros(np.int32, capacity + 1),
        zeros(np.float32, capacity),
        zeros(np.int32, 4 * capacity),
        zeros(np.int32, capacity),
        new_sequences(n),
        new_archive(n, points),
        rng,
        now,
    )


@inline
def _nodes(tables: Tables, beam: Beam, placed: int) -> Nodes:
    first, nodes = (placed & 1) * beam.capacity, beam.nodes
    clocks, waiting = (
        at(nodes.clocks, first * tables.width),
        at(nodes.waiting, first * beam.jobs.room // LANES),
    )
    return Nodes(clocks, waiting, at(nodes.facts, first * FACTS), at(nodes.outlook, first))


@inline
def _sort(beam: Beam) -> float:
    """Order the children by buckets of their guides, and return the least guide."""
    guides, count, starts = beam.children.guides, beam.children.now.count, beam.starts
    least = guides[0]
    for index in range(count):
        least, starts[index + 1] = min(least, guides[index]), 0
    scale, starts[0] = (count - 1) / (beam.children.now.cutoff - least + 1e-20), 0
    for index in range(count):
        starts[min(int((guides[index] - least) * scale), count - 1) + 1] += 1
    for index in range(count):
        starts[index + 1] += starts[index]
    for index in range(count):
        bucket = min(int((guides[index] - least) * scale), count - 1)
        beam.order[starts[bucket]] = index
        starts[bucket] += 1
    return least


@inline
def _is_beaten(beam: Beam, new: Nodes, node: int, twin: int, left: int) -> bool:
    """Does a node with the same jobs and last job promise as much in both objectives?"""
    facts, weights = at(new.facts, node * FACTS), beam.prices.now
    while twin >= 0:
        other = at(new.facts, twin * FACTS)
        if other[KEY] == facts[KEY] and other[LAST] == facts[LAST]:
            flowtime, tardiness = facts[FLOWTIME] - other[FLOWTIME], facts[TARDINESS] - other[TARDINESS]
            # The rest of the guides' difference is a delay, which meets all jobs left and is late for some.
            future = beam.guides[node] - beam.guides[twin] - weights.flowtime_weight * flowtime
            future = future - weights.tardiness_weight * tardiness if left else 0.0
            delays = future * left / beam.children.now.total
            lateness = (future - weights.flowtime_weight * delays) / weights.tardiness_weight
            if flowtime + delays > -0.5 and tardiness + lateness > -0.5:
                return True
        twin = beam.twins[twin]
    return False


@routine
def _adopt(tables: Tables, beam: Beam) -> None:
    """Make the children the nodes."""
    n, now, children, words = tables.n, beam.now, beam.children, beam.jobs.room // LANES
    old, new = _nodes(tables, beam, now.placed), _nodes(tables, beam, now.placed + 1)
    least, size, slots = _sort(beam), 0, 2
    while slots < 2 * children.now.count:
        slots *= 2
    for slot in range(slots):
        beam.seen[slot] = -1
    for rank in range(children.now.count):
        name, guide = children.names[beam.order[rank]], children.guides[beam.order[rank]] - least
        node, job = name >> JOB_BITS, name & JOB_MASK
        parent, facts = at(old.facts, node * FACTS), at(new.facts, size * FACTS)
        before, clocks = at(old.clocks, node * tables.width), at(new.clocks, size * tables.width)
        row, done = at(tables.rows, row_of(tables, parent[LAST], job)), before[TRANSPORT]
        for column in range(0, tables.width, CHUNK):
            add_chunk(at(clocks, column), at(before, column), at(row, column))
        for column in range(PARTS, tables.columns):
            done = max(done, clocks[column])
        finish = max(done + row[TRANSPORT], before[ASSEMBLY]) + row[ASSEMBLY]
        clocks[TRANSPORT], clocks[ASSEMBLY], clocks[DUE] = done + row[TRANSPORT], finish, 0
        facts[FLOWTIME], facts[KEY] = parent[FLOWTIME] + finish, parent[KEY] ^ beam.keys[job]
        facts[TARDINESS], facts[LAST] = parent[TARDINESS] + max(0, finish - row[DUE]), job
        slot, beam.guides[size] = (facts[KEY] ^ beam.keys[n + job]) & (slots - 1), guide
        if not _is_beaten(beam, new, size, beam.seen[slot], n - now.placed - 1):
            beam.twins[size], beam.seen[slot] = beam.seen[slot], size
            for word in range(words):
                taken = (word == job // LANES) << (job % LANES)
                new.waiting[size * words + word] = old.waiting[node * words + word] & ~taken
            new.outlook[size] = guide - children.rest[node] - children.bonus[job]
            beam.trail[now.placed * children.now.wanted + size] = name
            size += 1
    now.size, now.placed = size, now.placed + 1


@routine
def _trace(beam: Beam, n: int, node: int, sequence: Buffer) -> None:
    for k in range(n - 1, -1, -1):
        name = beam.trail[k * beam.children.now.wanted + node]
        node, sequence[k] = name >> JOB_BITS, name & JOB_MASK


@inline
def _choose_head(beam: Beam, n: int) -> None:
    """The first jobs of an archived sequence that does well under the weights."""
    front, weights, least = beam.archive.front, beam.prices.now, np.inf
    for _ in range(1 + below(beam.rng, PICKS)):
        flowtime, tardiness, slot = point_at(front, below(beam.rng, front.count.size))
        cost = weights.flowtime_weight * flowtime + weights.tardiness_weight * tardiness
        if cost < least:
            least = cost
            copy(beam.sequence, sequence_at(beam.archive.sequences, n, slot), n)
    beam.now.head = int(n * (SHORTEST_HEAD + (LONGEST_HEAD - SHORTEST_HEAD) * uniform(beam.rng)))


@inline
def _begin_pass(tables: Tables, beam: Beam) -> None:
    n, now, root = tables.n, beam.now, _nodes(tables, beam, 0)
    if now.steps_left > now.tails:
        price_jobs(tables, beam.jobs, beam.prices, now.afresh > 0)
        now.head, now.afresh, now.owed = 0, 0, PRICING_CHARGE * n * (1 + now.afresh)
        beam.children.now.wanted = now.wide if now.steps_left == now.tails + 1 else now.narrow
    else:
        _choose_head(beam, n)
        beam.children.now.wanted = now.middling
    now.size, now.placed = 1, 0
    for column in range(tables.width):
        root.clocks[column] = 0
    for first in range(0, n, LANES):
        root.waiting[first // LANES] = (1 << min(LANES, n - first)) - 1
    root.facts[FLOWTIME], root.facts[TARDINESS], root.facts[KEY], root.facts[LAST] = 0, 0, 0, n
    root.outlook[0] = 0


@inline
def _end_pass(tables: Tables, beam: Beam) -> None:
    """Archive the whole sequences, and make the best the next lesson."""
    n, now, weights, best, least = tables.n, beam.now, beam.prices.now, 0, np.inf
    for node in range(now.size):
        facts = at(_nodes(tables, beam, n).facts, node * FACTS)
        slot = offer(beam.archive.front, facts[FLOWTIME], facts[TARDINESS])
        if slot >= 0:
            _trace(beam, n, node, sequence_at(beam.archive.sequences, n, slot))
        cost = weights.flowtime_weight * facts[FLOWTIME] + weights.tardiness_weight * facts[TARDINESS]
        if cost < least:
            best, least = node, cost
    _trace(beam, n, best, beam.sequence)
    now.size, now.steps_left, now.evaluations = 0, now.steps_left - 1, now.evaluations + 1
    if now.since_linked > n * n and now.steps_left > now.tails:  # new links are then a small part of the work
        now.linked = now.since_linked = 0


@kernel
def run_passes(tables: Tables, beam: Beam, until: int) -> None:
    """Go on until no pass is left, or the beam has spent `until` evaluations."""
    tables, beam = pointers(tables), pointers(beam)
    n, now = tables.n, beam.now
    while now.steps_left and now.evaluations < until:
        if now.owed:
            paid = min(now.owed, n)
            now.owed, now.evaluations, now.since_linked = (
                now.owed - paid,
                now.evaluations + paid,
                now.since_linked + paid,
            )
        elif not beam.prices.now.lessons or (now.size and now.placed == n):
            if now.size:
                _end_pass(tables, beam)
            if now.steps_left >= now.tails:
                learn(tables, beam.prices, beam.sequence)
        elif now.size:
            children, nodes = beam.children, _nodes(tables, beam, now.placed)
            if now.placed < now.head:
                children.names[0], children.guides[0] = beam.sequence[now.placed], 0
                children.now.count, children.now.cutoff, now.owed = 1, 0, 2
            else:
                branch(tables, children, beam.jobs, beam.prices, nodes, now.size, now.placed)
                now.owed = children.now.scored + now.size * n // SCREENED_CHARGED + LEVEL_CHARGE
            _adopt(tables, beam)
        elif now.linked <= n:
            end = min(n + 1, now.linked + LINKS_IN_A_STEP // n)
            link(tables, beam.jobs, beam.prices, now.linked, end)
            now.owed, now.linked = (end - now.linked) * n // LINKS_CHARGED, end
        else:
            _begin_pass(tables, beam)
