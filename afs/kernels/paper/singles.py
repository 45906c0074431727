"""Single steps of the paper's algorithms, wrapped so that Python can call them."""

from afs.kernels.machine.compiler import kernel
from afs.kernels.machine.memory import Buffer, pointers
from afs.kernels.paper.genetic import tournament
from afs.kernels.paper.survival import Pool, choose_parents
from afs.kernels.paper.variation import Scratch, cross, invert, swap_at_random
from afs.kernels.scoring.insertion import sweep_insertions
from afs.kernels.scoring.lanes import Sweep
from afs.kernels.scoring.tables import Tables, sequence_at


@kernel
def insertions_once(tables: Tables, sweep: Sweep, sequence: Buffer, length: int, jobs: Buffer) -> None:
    sweep_insertions(pointers(tables), pointers(sweep), pointers(sequence), length, pointers(jobs), len(jobs))


@kernel
def cross_once(parents: Buffer, n: int, cuts: tuple[int, int], blocks: bool, scratch: Scratch) -> None:
    """The first of three padded sequences is crossed with the second; the third is scratch."""
    sequences = pointers(parents)
    other, places = sequence_at(sequences, n, 1), sequence_at(sequences, n, 2)
    invert(places, other, n)
    cross(sequences, other, places, n, cuts, blocks, pointers(scratch))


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
