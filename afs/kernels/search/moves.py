"""Random moves of a sequence: pick a job or a block of jobs, and score every place where it could go.

Such a scoring is a sweep, and each place is one lane of its answers.
"""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, routine
from afs.kernels.machine.memory import Buffer, at, copy
from afs.kernels.machine.rng import below, uniform
from afs.kernels.scoring.insertion import sweep_insertions
from afs.kernels.scoring.lanes import Sweep, new_sweep
from afs.kernels.scoring.swaps import SWAP_LANE, sweep_swaps
from afs.kernels.scoring.tables import Tables, insert_into, new_sequences

LONGEST_BLOCK = 28


class Mix(NamedTuple):
    """How often each kind of move is tried."""

    swaps: float  # of all moves
    blocks: float  # of the insertions
    reversals: float  # of the blocks
    picks: int  # at most so many blocks are drawn, and the one whose removal saves most setup is moved
    links: Buffer  # (n + 1, n) one number for the setups between two jobs
    batches: float = 0.0  # of the insertions: a block of any length between two long setups
    # In great heat all energies round to 0, so no step seems to climb, and the chain would heat up for ever.
    cool_if_overheated: bool = False  # True lets a rise in cost count as a climb then


class Mover(NamedTuple):
    sweep: Sweep
    current: Buffer
    rest: Buffer  # the current sequence without the block
    block: Buffer
    rng: Buffer


class Move(NamedTuple):
    place: int
    size: int  # of the block; 0 for a swap
    first: int  # the lanes with answers
    end: int
    stay: int  # the lane that changes nothing, or -1


def new_mover(tables: Tables, rng: Buffer) -> Mover:
    current, rest, block = new_sequences(tables.n, 3)
    return Mover(new_sweep(tables), current, rest, block, rng)


@inline
def _pick_block(mover: Mover, mix: Mix, n: int) -> tuple[int, int]:
    """The place and size of a job or block: of a few random ones, that whose removal saves most setup."""
    rng, current, links = mover.rng, mover.current, mix.links
    several = n > 1 and uniform(rng) < mix.blocks
    chosen, most = (0, 1), -(2**62)
    for _ in range(1 + below(rng, mix.picks)):
        size = 1
        if several:  # mostly short
            size = 2 + below(rng, 1 + below(rng, 1 + below(rng, min(n, LONGEST_BLOCK) - 1)))
        place = below(rng, n - size + 1)
        before = current[place - 1] if place else n
        saved = np.int64(links[before * n + current[place]])
        if place + size < n:
            after = current[place + size]
            saved += links[current[place + size - 1] * n + after] - links[before * n + after]
        if saved > most:
            chosen, most = (place, size), saved  # type: ignore[assignment]
    return chosen


@inline
def _pick_batch(mover: Mover, mix: Mix, n: int) -> tuple[int, int]:
    """The place and size of a block from a long setup, or from anywhere, to a setup nearly as long."""
    rng, current, links = mover.rng, mover.current, mix.links
    edge, longest = 0, -1
    for _ in range(1 + below(rng, 2 * mix.picks)):
        place = below(rng, n)
        setup = np.int64(links[(current[place - 1] if place else n) * n + current[place]])
        if setup > longest:
            edge, longest = place, setup  # type: ignore[assignment]
    enough = longest * (0.3 + uniform(rng))
    direction = 1 if edge == 0 or below(rng, 2) else -1
    if below(rng, 4) == 0:  # splits a batch
        edge = below(rng, n - 1) + 1
    other = edge + direction
    while 0 < other < n and links[current[other - 1] * n + current[other]] < enough:
        other += direction
    return min(edge, other), abs(other - edge)


@inline
def sweep_a_move(tables: Tables, mover: Mover, mix: Mix) -> Move:
    """Draw a move of `mover.current`, and leave the objectives of its lanes in `mover.sweep`."""
    n, rng, current = tables.n, mover.rng, mover.current
    if n > 2 and uniform(rng) < mix.swaps:
        place = below(rng, n - 2)
        sweep_swaps(tables, mover.sweep, current, place)
        return Move(place, 0, place + 2 + SWAP_LANE, n + SWAP_LANE, -1)
    batch = n > 2 and mix.batches > 0 and uniform(rng) < mix.batches
    place, size = _pick_batch(mover, mix, n) if batch else _pick_block(mover, mix, n)
    turned, length = size > 1 and uniform(rng) < mix.reversals, n - size
    for index in range(size):
        mover.block[index] = current[place + (size - 1 - index if turned else index)]
    copy(mover.rest, current, place)
    copy(at(mover.rest, place), at(current, place + size), length - place)
    sweep_insertions(tables, mover.sweep, mover.rest, length, mover.block, size)
    return Move(place, size, 0, length + 1, -1 if turned else place)


@routine
def write_move(target: Buffer, mover: Mover, n: int, move: Move, lane: int) -> None:
    """Write the sequence of one lane. The target may be the current sequence."""
    if move.size:
        insert_into(target, mover.rest, n - move.size, lane, mover.block, move.size)
    else:
        copy(target, mover.current, n)
        other = lane - SWAP_LANE
        target[move.place], target[other] = target[other], target[move.place]
