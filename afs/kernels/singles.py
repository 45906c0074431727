"""Single steps of the algorithms, callable from Python."""

from afs.kernels.compiler import kernel
from afs.kernels.genetic import tournament
from afs.kernels.insertion import sweep_insertions
from afs.kernels.lanes import Sweep
from afs.kernels.memory import Buffer, pointers
from afs.kernels.survival import Pool, choose_parents
from afs.kernels.swaps import sweep_swaps
from afs.kernels.tables import Tables
from afs.kernels.variation import Scratch, similar_blocks, swap_at_random, two_point


@kernel
def insertions_once(tables: Tables, sweep: Sweep, sequence: Buffer, length: int, jobs: Buffer) -> None:
    sweep_insertions(pointers(tables), pointers(sweep), pointers(sequence), length, pointers(jobs), len(jobs))


@kernel
def swaps_once(tables: Tables, sweep: Sweep, sequence: Buffer, place: int) -> None:
    sweep_swaps(pointers(tables), pointers(sweep), pointers(sequence), place)


@kernel
def cross_once(
    child: Buffer, other: Buffer, n: int, low: int, high: int, blocks: bool, scratch: Scratch
) -> None:
    if blocks:
        similar_blocks(pointers(child), pointers(other), n, low, high, pointers(scratch))
    else:
        two_point(pointers(child), pointers(other), n, low, high, pointers(scratch))


@kernel
def mutate_once(child: Buffer, n: int, swaps: int, rng: Buffer) -> None:
    swap_at_random(pointers(child), n, swaps, pointers(rng))


@kernel
def survive_once(pool: Pool, wanted: int, duplicates: bool) -> None:
    choose_parents(pointers(pool), wanted, duplicates)


@kernel
def hold_tournaments(pool: Pool, rng: Buffer, winners: Buffer) -> None:
    for index in range(len(winners)):
        winners[index] = pool.row[tournament(pointers(pool), pointers(rng))]
