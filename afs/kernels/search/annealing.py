"""A chain of simulated annealing on a weighted sum, which archives the good sequences that it passes.

A step scores a job or a block at every place, each in a vector lane, and draws one with Boltzmann's odds.
"""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, kernel
from afs.kernels.machine.memory import Buffer, Record, copy, lowest_bit, pointers, record, zeros
from afs.kernels.machine.rng import below, gumbel
from afs.kernels.machine.vectors import LANES, Vector, bits_of, counting, filled, load, where
from afs.kernels.scoring.archive import Archive, member, new_archive
from afs.kernels.scoring.front import offer
from afs.kernels.scoring.tables import Tables, padded, sequence_at
from afs.kernels.search.moves import Mix, Move, Mover, new_mover, sweep_a_move, write_move

UNIT = 64  # of energy, for a rise in cost of one temperature
CUTOFF = 6 * UNIT  # a move this far above the best of its sweep is never drawn
MOST_ENERGY = 2.0**30
GAIN = 0.02  # the temperature falls by this share after a step that climbs
COLDEST, HOTTEST = 1e-6, 1e18  # its limits, in a shop on which no step can climb


class Chain(NamedTuple):
    mover: Mover
    archive: Archive
    energy: Buffer  # by lane
    state: Record


def new_chain(tables: Tables, capacity: int, rng: Buffer) -> Chain:
    state = record(
        evaluations=0,
        steps_left=0,
        flowtime=0,  # of `mover.current`
        tardiness=0,
        flowtime_weight=1.0,
        tardiness_weight=1.0,
        temperature=1.0,
        uphill=0.0,  # the share of steps that should climb; at 0 the chain polishes its archive instead
        cooling=0.0,  # the part of that share that goes at each step
    )
    energy = zeros(np.int32, padded(tables.n))
    return Chain(new_mover(tables, rng), new_archive(tables.n, capacity), energy, state)


@inline
def _in_move(like: Buffer, move: Move, first: int) -> Vector:
    """Which of the 32 lanes from `first` on hold a changed sequence."""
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
    state, sweep = chain.state, chain.mover.sweep
    for first in range(move.first // LANES * LANES, move.end, LANES):
        better = load(sweep.flowtime, first) < state.flowtime
        better |= load(sweep.tardiness, first) < state.tardiness
        found = bits_of(better & _in_move(sweep.flowtime, move, first))
        while found:
            _archive(chain, n, move, first + lowest_bit(found))
            found &= found - 1


@inline
def _draw_lane(chain: Chain, n: int, move: Move) -> int:
    """Draw a lane, or -1 to stay, with Boltzmann's odds; and archive those that had a chance."""
    state, sweep, rng, energy = chain.state, chain.mover.sweep, chain.mover.rng, chain.energy
    aligned, scale = move.first // LANES * LANES, UNIT / state.temperature
    by_flowtime, by_tardiness = state.flowtime_weight * scale, state.tardiness_weight * scale
    base = by_flowtime * state.flowtime + by_tardiness * state.tardiness
    least = filled(energy, 0)
    for first in range(aligned, move.end, LANES):
        for lane in range(first, first + LANES):
            rise = by_flowtime * sweep.flowtime[lane] + by_tardiness * sweep.tardiness[lane] - base
            energy[lane] = np.int32(max(min(rise, MOST_ENERGY), -MOST_ENERGY))
        least = where(_in_move(energy, move, first), min(least, load(energy, first)), least)
    limit = min(least) + CUTOFF
    chosen, best = -1, -UNIT * gumbel(rng)
    for first in range(aligned, move.end, LANES):
        found = bits_of(_in_move(energy, move, first) & (load(energy, first) <= limit))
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
    """Does the drawn lane raise the cost, while all lanes' energies round to nothing?"""
    state, sweep = chain.state, chain.mover.sweep
    rise = state.flowtime_weight * (sweep.flowtime[lane] - state.flowtime)
    if rise + state.tardiness_weight * (sweep.tardiness[lane] - state.tardiness) <= 0:
        return False
    lane = move.first
    while lane < move.end and not chain.energy[lane]:
        lane += 1
    return lane == move.end


@kernel
def anneal(tables: Tables, chain: Chain, mix: Mix, until: int) -> None:
    """Take steps until none is left, or the chain has spent `until` evaluations."""
    tables, chain, mix = pointers(tables), pointers(chain), pointers(mix)
    n, state, archive, mover = tables.n, chain.state, chain.archive, chain.mover
    while state.steps_left and state.evaluations < until:
        if not state.uphill:
            index = below(mover.rng, archive.front.count.size)
            state.flowtime, state.tardiness, start = member(archive, n, index)
            copy(mover.current, start, n)
        move = sweep_a_move(tables, mover, mix)
        state.steps_left -= 1
        state.evaluations += move.end - move.first
        if not state.uphill:
            _archive_gains(chain, n, move)
            continue
        lane = _draw_lane(chain, n, move)
        climbs = False
        if lane >= 0:
            climbs = chain.energy[lane] > 0 or (mix.cool_if_overheated and _is_overheated(chain, move, lane))
            write_move(mover.current, mover, n, move, lane)
            state.flowtime, state.tardiness = mover.sweep.flowtime[lane], mover.sweep.tardiness[lane]
        # Whatever the shop's units, the temperature settles where the wanted share of steps climbs.
        change = 1 - GAIN if climbs else 1 + GAIN * state.uphill
        state.temperature = min(max(state.temperature * change, COLDEST), HOTTEST)
        state.uphill -= state.uphill * state.cooling
