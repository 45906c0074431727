"""One chain of the Pareto search: annealing on a weighted sum, which archives what it passes."""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, kernel
from afs.kernels.machine.memory import Buffer, Record, copy, lowest_bit, pointers, record, zeros
from afs.kernels.machine.rng import below, gumbel
from afs.kernels.machine.vectors import (
    LANES,
    Vector,
    bits_of,
    counting,
    filled,
    load,
    smaller,
    smallest,
    where,
)
from afs.kernels.scoring.archive import Archive, new_archive
from afs.kernels.scoring.front import offer, point_at
from afs.kernels.scoring.tables import Tables, padded, sequence_at
from afs.kernels.search.moves import Mix, Move, Mover, new_mover, sweep_a_move, write_move

UNIT = 64  # of energy, for a rise in cost of one temperature
CUTOFF = 6 * UNIT  # a move this far above the best of its sweep is never drawn
HOPELESS = 2.0**30
GAIN = 0.02  # of the thermostat
COLDEST, HOTTEST = 1e-6, 1e18  # where it stops, in a shop on which no step can climb


class Chain(NamedTuple):
    mover: Mover
    archive: Archive
    energy: Buffer  # by lane
    now: Record


def new_chain(tables: Tables, capacity: int, rng: Buffer) -> Chain:
    now = record(
        evaluations=0,
        steps_left=0,
        flowtime=0,
        tardiness=0,
        flowtime_weight=1.0,
        tardiness_weight=1.0,
        temperature=1.0,
        uphill=0.0,  # the share of steps that should climb; at 0 the chain polishes its archive instead
        cooling=0.0,  # the part of that share that goes at each step
    )
    return Chain(
        new_mover(tables, rng), new_archive(tables.n, capacity), zeros(np.int32, padded(tables.n)), now
    )


@inline
def _answered(like: Buffer, move: Move, first: int) -> Vector:
    lanes = counting(like, first)
    return (lanes >= move.first) & (lanes < move.end) & (lanes != move.stay)


@inline
def _archive(chain: Chain, n: int, move: Move, lane: int) -> None:
    sweep = chain.mover.sweep
    slot = offer(chain.archive.front, np.int64(sweep.flowtime[lane]), np.int64(sweep.tardiness[lane]))
    if slot >= 0:
        write_move(sequence_at(chain.archive.sequences, n, slot), chain.mover, n, move, lane)


@inline
def _archive_gains(chain: Chain, n: int, move: Move) -> None:
    """Offer every lane that beats the current sequence in either objective."""
    now, sweep = chain.now, chain.mover.sweep
    for first in range(move.first // LANES * LANES, move.end, LANES):
        better = (load(sweep.flowtime, first) < now.flowtime) | (load(sweep.tardiness, first) < now.tardiness)
        found = bits_of(better & _answered(sweep.flowtime, move, first))
        while found:
            _archive(chain, n, move, first + lowest_bit(found))
            found &= found - 1


@inline
def _draw_lane(chain: Chain, n: int, move: Move) -> int:
    """Draw a lane, or -1 to stay, with Boltzmann's odds; and archive those that had a chance."""
    now, sweep, rng, energy = chain.now, chain.mover.sweep, chain.mover.rng, chain.energy
    aligned, scale = move.first // LANES * LANES, UNIT / now.temperature
    by_flowtime, by_tardiness = now.flowtime_weight * scale, now.tardiness_weight * scale
    base, least = by_flowtime * now.flowtime + by_tardiness * now.tardiness, filled(energy, 0)
    for first in range(aligned, move.end, LANES):
        for lane in range(first, first + LANES):
            rise = by_flowtime * sweep.flowtime[lane] + by_tardiness * sweep.tardiness[lane] - base
            energy[lane] = np.int32(max(min(rise, HOPELESS), -HOPELESS))
        least = where(_answered(energy, move, first), smaller(least, load(energy, first)), least)
    limit = smallest(least) + CUTOFF
    chosen, best = -1, -UNIT * gumbel(rng)
    for first in range(aligned, move.end, LANES):
        found = bits_of(_answered(energy, move, first) & (load(energy, first) <= limit))
        while found:
            lane = first + lowest_bit(found)
            found &= found - 1
            _archive(chain, n, move, lane)
            noisy = energy[lane] - UNIT * gumbel(rng)
            if noisy < best:
                chosen, best = lane, noisy
    return chosen


@inline
def _is_overheated(chain: Chain, move: Move, lane: int) -> bool:
    """The drawn lane raises the cost, and yet all lanes' energies round to nothing."""
    now, sweep = chain.now, chain.mover.sweep
    rise = now.flowtime_weight * (sweep.flowtime[lane] - now.flowtime)
    if rise + now.tardiness_weight * (sweep.tardiness[lane] - now.tardiness) <= 0:
        return False
    lane = move.first
    while lane < move.end and not chain.energy[lane]:
        lane += 1
    return lane == move.end


@kernel
def anneal(tables: Tables, chain: Chain, mix: Mix, until: int) -> None:
    """Take steps until none is left, or the chain has spent `until` evaluations."""
    tables, chain, mix = pointers(tables), pointers(chain), pointers(mix)
    n, now, archive, mover = tables.n, chain.now, chain.archive, chain.mover
    while now.steps_left and now.evaluations < until:
        if not now.uphill:
            member = below(mover.rng, archive.front.count.size)
            now.flowtime, now.tardiness, slot = point_at(archive.front, member)
            copy(mover.current, sequence_at(archive.sequences, n, slot), n)
        move = sweep_a_move(tables, mover, mix)
        now.steps_left, now.evaluations = now.steps_left - 1, now.evaluations + move.end - move.first
        if not now.uphill:
            _archive_gains(chain, n, move)
            continue
        lane = _draw_lane(chain, n, move)
        climbs = lane >= 0 and (chain.energy[lane] > 0 or (mix.wary and _is_overheated(chain, move, lane)))
        if lane >= 0:
            write_move(mover.current, mover, n, move, lane)
            now.flowtime, now.tardiness = mover.sweep.flowtime[lane], mover.sweep.tardiness[lane]
        # Whatever the shop's units, the temperature settles where the wanted share of steps climbs.
        change = 1 - GAIN if climbs else 1 + GAIN * now.uphill
        now.temperature = min(max(now.temperature * change, COLDEST), HOTTEST)
        now.uphill -= now.uphill * now.cooling
