"""A beam search on one weighted sum of flowtime and tardiness.

A pass builds sequences from the first job on. At each length it keeps only the most promising partial
sequences, its nodes, as judged by prices of machines and jobs. Narrow passes come first, and each updates
the prices. One wide pass follows. Last come the tails: passes that keep the head of an archived sequence.

Work is charged afterwards, n evaluations at a time, and a pass shows its sequences only once it is paid for.
So a run passes its budget by less than n, however wide the beam.
"""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, kernel, routine
from afs.kernels.machine.memory import Buffer, Record, at, copy, pointers, record, zeros
from afs.kernels.machine.rng import below, uniform
from afs.kernels.machine.vectors import LANES
from afs.kernels.scoring.archive import Archive, keep, member, new_archive
from afs.kernels.scoring.front import covers
from afs.kernels.scoring.tables import ASSEMBLY, DUE, PARTS, TRANSPORT, Tables, new_sequences, row_of
from afs.kernels.scoring.transposition import CHUNK, add_chunk
from afs.kernels.search.children import (
    FLOWTIME,
    JOB_BITS,
    KEY,
    LABELS,
    LAST,
    TARDINESS,
    Children,
    Nodes,
    choose_children,
    new_children,
)
from afs.kernels.search.job_prices import JobPrices, fill_links, price_jobs
from afs.kernels.search.machine_prices import Prices, new_prices, update_prices

JOB_MASK = (1 << JOB_BITS) - 1
SHORTEST_HEAD, LONGEST_HEAD = 0.1, 0.7  # as shares of a sequence
PICKS = 4  # the head is from the best of up to so many sequences
LINKS_IN_A_STEP = 2**17
# A child's true guide is one evaluation. Other work is charged so that evaluations follow time.
LINKS_PER_EVALUATION, SCREENED_PER_EVALUATION = 16, 128
PRICING_CHARGE, LEVEL_CHARGE = 20, 16  # for each job, and for each length of the nodes


class Beam(NamedTuple):
    capacity: int  # the greatest width
    prices: Prices
    jobs: JobPrices
    children: Children
    nodes: Nodes  # of two lengths in turn, `capacity` apart
    trail: Buffer  # (n, wanted) each node's code as a child
    keys: Buffer  # for hashing: random bits for each job as placed, and then for each as the last
    order: Buffer  # of the children, by guide
    starts: Buffer  # of the buckets that sort them
    guides: Buffer  # of the new nodes
    hash_first: Buffer  # by hash of the jobs and the last job: the latest such new node, or -1
    hash_next: Buffer  # by new node: the next older one with its hash, or -1
    sequence: Buffer  # the last pass's best, or a tail's head; the caller gives one for the first prices
    archive: Archive
    rng: Buffer
    state: Record


def new_beam(tables: Tables, jobs: JobPrices, keys: Buffer, rng: Buffer, capacity: int, points: int) -> Beam:
    """A beam of up to `capacity` nodes, whose archive holds up to `points` sequences."""
    nodes = Nodes(
        clocks=zeros(tables.rows.dtype, 2 * capacity, tables.width),
        waiting=zeros(np.uint32, 2 * capacity, jobs.room // LANES),
        labels=zeros(np.int64, 2 * capacity, LABELS),
        base_guide=zeros(np.float32, 2 * capacity),
    )
    state = record(
        evaluations=0,
        steps_left=0,  # passes: narrow ones, a wide one, and then the tails
        tails=0,
        narrow=1,  # the widths of those three kinds
        wide=1,
        medium=1,
        head=0,  # jobs of `sequence` that this pass keeps
        from_scratch=1,  # the multipliers of the job prices belong to other machine prices
        owed=0,  # evaluations done, and not yet charged
        linked=0,  # rows of `jobs.links` that are up to date
        since_linked=0,  # evaluations
        placed=0,  # jobs in each node
        size=0,  # the number of nodes; 0 between passes
    )
    return Beam(
        capacity,
        new_prices(tables),
        jobs,
        new_children(tables, jobs, capacity),
        nodes,
        trail=zeros(np.int32, tables.n, capacity),
        keys=keys,
        order=zeros(np.int32, capacity),
        starts=zeros(np.int32, capacity + 1),
        guides=zeros(np.float32, capacity),
        hash_first=zeros(np.int32, 4 * capacity),
        hash_next=zeros(np.int32, capacity),
        sequence=new_sequences(tables.n),
        archive=new_archive(tables.n, points),
        rng=rng,
        state=state,
    )


@inline
def _nodes(tables: Tables, beam: Beam, placed: int) -> Nodes:
    """The half of `beam.nodes` that holds those of `placed` jobs."""
    first, nodes = (placed & 1) * beam.capacity, beam.nodes
    clocks = at(nodes.clocks, first * tables.width)
    waiting = at(nodes.waiting, first * beam.jobs.room // LANES)
    return Nodes(clocks, waiting, at(nodes.labels, first * LABELS), at(nodes.base_guide, first))


@inline
def _sort(beam: Beam) -> float:
    """Order the children roughly, by a counting sort of their guides. Returns the least guide."""
    guides, count, starts = beam.children.guides, beam.children.state.count, beam.starts
    least = guides[0]
    for index in range(count):
        least = min(least, guides[index])
        starts[index + 1] = 0
    starts[0] = 0
    scale = (count - 1) / (beam.children.state.cutoff - least + 1e-20)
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
def _is_dominated(beam: Beam, new: Nodes, node: int, rival: int, left: int) -> bool:
    """Does a node with the same jobs and last job promise as much in both objectives?

    `rival` is the first node with the same hash, and `left` jobs are still waiting.
    """
    labels, weights = at(new.labels, node * LABELS), beam.prices.state
    while rival >= 0:
        other = at(new.labels, rival * LABELS)
        if other[KEY] == labels[KEY] and other[LAST] == labels[LAST]:
            flowtime, tardiness = labels[FLOWTIME] - other[FLOWTIME], labels[TARDINESS] - other[TARDINESS]
            # The rest of the guides' difference is a delay, which meets all jobs left and is late for some.
            future = beam.guides[node] - beam.guides[rival] - weights.flowtime_weight * flowtime
            future = future - weights.tardiness_weight * tardiness if left else 0.0
            delays = future * left / beam.children.state.total
            lateness = (future - weights.flowtime_weight * delays) / weights.tardiness_weight
            if flowtime + delays > -0.5 and tardiness + lateness > -0.5:
                return True
        rival = beam.hash_next[rival]
    return False


@routine
def _adopt(tables: Tables, beam: Beam) -> None:
    """Make the chosen children the new nodes, but for those that are dominated."""
    n, state, children, words = tables.n, beam.state, beam.children, beam.jobs.room // LANES
    old, new = _nodes(tables, beam, state.placed), _nodes(tables, beam, state.placed + 1)
    least = _sort(beam)
    size, slots = 0, 2
    while slots < 2 * children.state.count:
        slots *= 2
    for slot in range(slots):
        beam.hash_first[slot] = -1
    for rank in range(children.state.count):
        code, guide = children.codes[beam.order[rank]], children.guides[beam.order[rank]] - least
        node, job = code >> JOB_BITS, code & JOB_MASK
        parent, labels = at(old.labels, node * LABELS), at(new.labels, size * LABELS)
        before, clocks = at(old.clocks, node * tables.width), at(new.clocks, size * tables.width)
        row, ready = at(tables.rows, row_of(tables, parent[LAST], job)), before[TRANSPORT]
        for column in range(0, tables.width, CHUNK):
            add_chunk(at(clocks, column), at(before, column), at(row, column))
        for column in range(PARTS, tables.columns):
            ready = max(ready, clocks[column])
        finish = max(ready + row[TRANSPORT], before[ASSEMBLY]) + row[ASSEMBLY]
        clocks[TRANSPORT], clocks[ASSEMBLY], clocks[DUE] = ready + row[TRANSPORT], finish, 0
        labels[FLOWTIME], labels[KEY] = parent[FLOWTIME] + finish, parent[KEY] ^ beam.keys[job]
        labels[TARDINESS], labels[LAST] = parent[TARDINESS] + max(0, finish - row[DUE]), job
        slot = (labels[KEY] ^ beam.keys[n + job]) & (slots - 1)
        beam.guides[size] = guide
        if not _is_dominated(beam, new, size, beam.hash_first[slot], n - state.placed - 1):
            beam.hash_next[size], beam.hash_first[slot] = beam.hash_first[slot], size
            for word in range(words):
                taken = (word == job // LANES) << (job % LANES)  # no branch, so that the loop vectorises
                new.waiting[size * words + word] = old.waiting[node * words + word] & ~taken
            new.base_guide[size] = guide - children.waiting_cost[node] - children.job_term[job]
            beam.trail[state.placed * children.state.wanted + size] = code
            size += 1
    state.size = size
    state.placed += 1


@routine
def _trace(beam: Beam, n: int, node: int) -> None:
    """Write the jobs of a whole node into `beam.sequence`."""
    for k in range(n - 1, -1, -1):
        code = beam.trail[k * beam.children.state.wanted + node]
        node, beam.sequence[k] = code >> JOB_BITS, code & JOB_MASK


@inline
def _choose_head(beam: Beam, n: int) -> None:
    """For a tail, choose the first jobs of an archived sequence that does well under the weights."""
    front, weights, least = beam.archive.front, beam.prices.state, np.inf
    for _ in range(1 + below(beam.rng, PICKS)):
        flowtime, tardiness, sequence = member(beam.archive, n, below(beam.rng, front.count.size))
        cost = weights.flowtime_weight * flowtime + weights.tardiness_weight * tardiness
        if cost < least:
            least = cost
            copy(beam.sequence, sequence, n)
    beam.state.head = int(n * (SHORTEST_HEAD + (LONGEST_HEAD - SHORTEST_HEAD) * uniform(beam.rng)))


@inline
def _begin_pass(tables: Tables, beam: Beam) -> None:
    n, state, root = tables.n, beam.state, _nodes(tables, beam, 0)
    if state.steps_left > state.tails:
        price_jobs(tables, beam.jobs, beam.prices, state.from_scratch > 0)
        state.owed = PRICING_CHARGE * n * (2 if state.from_scratch else 1)
        state.head = state.from_scratch = 0
        beam.children.state.wanted = state.wide if state.steps_left == state.tails + 1 else state.narrow
    else:
        _choose_head(beam, n)
        beam.children.state.wanted = state.medium
    state.size, state.placed = 1, 0
    for column in range(tables.width):
        root.clocks[column] = 0
    for first in range(0, n, LANES):
        root.waiting[first // LANES] = (1 << min(LANES, n - first)) - 1
    root.labels[FLOWTIME], root.labels[TARDINESS], root.labels[KEY], root.labels[LAST] = 0, 0, 0, n
    root.base_guide[0] = 0


@inline
def _end_pass(tables: Tables, beam: Beam) -> None:
    """Archive the whole sequences, and put the best into `beam.sequence`."""
    n, state, weights = tables.n, beam.state, beam.prices.state
    best, least = 0, np.inf
    for node in range(state.size):
        labels = at(_nodes(tables, beam, n).labels, node * LABELS)
        if not covers(beam.archive.front, labels[FLOWTIME], labels[TARDINESS]):
            _trace(beam, n, node)
            keep(beam.archive, n, beam.sequence, labels[FLOWTIME], labels[TARDINESS])
        cost = weights.flowtime_weight * labels[FLOWTIME] + weights.tardiness_weight * labels[TARDINESS]
        if cost < least:
            best, least = node, cost
    _trace(beam, n, best)
    state.size = 0
    state.steps_left -= 1
    state.evaluations += 1
    if state.since_linked > n * n and state.steps_left > state.tails:
        state.linked = state.since_linked = 0  # new links are by then a small part of the work


@kernel
def run_passes(tables: Tables, beam: Beam, until: int) -> None:
    """Go on until no pass is left, or the beam has spent `until` evaluations."""
    tables, beam = pointers(tables), pointers(beam)
    n, state = tables.n, beam.state
    while state.steps_left and state.evaluations < until:
        if state.owed:
            paid = min(state.owed, n)
            state.owed -= paid
            state.evaluations += paid
            state.since_linked += paid
        elif not beam.prices.state.updates or (state.size and state.placed == n):
            if state.size:
                _end_pass(tables, beam)
            if state.steps_left >= state.tails:  # a tail's result does not update the prices
                update_prices(tables, beam.prices, beam.sequence)
        elif state.size:
            children, nodes = beam.children, _nodes(tables, beam, state.placed)
            if state.placed < state.head:  # the only child is the head's next job
                children.codes[0], children.guides[0] = beam.sequence[state.placed], 0
                children.state.count, children.state.cutoff, state.owed = 1, 0, 2
            else:
                choose_children(tables, children, beam.jobs, beam.prices, nodes, state.size, state.placed)
                state.owed = children.state.scored + state.size * n // SCREENED_PER_EVALUATION + LEVEL_CHARGE
            _adopt(tables, beam)
        elif state.linked <= n:
            end = min(n + 1, state.linked + LINKS_IN_A_STEP // n)
            fill_links(tables, beam.jobs, beam.prices, state.linked, end)
            state.owed = (end - state.linked) * n // LINKS_PER_EVALUATION
            state.linked = end
        else:
            _begin_pass(tables, beam)
