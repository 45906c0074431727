"""Two methods for shops whose jobs form clusters, as families with long changeovers do.

There the order of the batches matters most, and neither a beam nor the move of a few jobs can change it.
"""

import random
from collections.abc import Iterator, Sequence
from functools import partial

from afs.algorithms.stages import END_OF_TURN, MAX_POINTS, Staged, Strand, spread_out
from afs.kernels.machine.rng import new_rng
from afs.kernels.search.dispatch import OneMachine
from afs.kernels.search.tours import Tour, new_tour, wander

FIRST_STEPS, GROWTH, MOST_STEPS = 300, 1.1, 200  # of a chain of batch moves; the last for each job
SETTLING = 0.3  # steps of small moves, for each of those
FIRST_TOUR, TOUR_GROWTH, LONGEST_TOUR = 4, 1.3, 1_000  # steps for each job
SYMMETRIC = 0.15  # the share of reversals in the mix, from which a tour tries them
BATCH_STREAMS, TOUR_STREAMS = (100, 101), (200, 201)  # of random numbers


def batch_turns(search: Staged) -> Iterator[Sequence[Strand]]:
    """Anneal with moves of whole batches, hot enough to forget their order; then settle the single jobs."""
    n, chains = search.problem.n, list(map(search.new_chain, BATCH_STREAMS))
    coarse = search.mix._replace(batches=1.0, swaps=0.0, picks=25)
    steps, resting = float(FIRST_STEPS), [chain.now["temperature"] for chain in chains]
    for leanings in spread_out(random.Random(search.seed + 1).random()):
        for chain, leaning in zip(chains, leanings, strict=True):
            search.aim(chain, leaning)
        for mix, share, uphill in ((coarse, 1, 0.7), (search.mix, SETTLING, 0.05)):
            yield [search.cooling(chain, mix, steps * share, uphill, 2.0) for chain in chains]
            for index, chain in enumerate(chains):  # each kind of move has a temperature of its own
                chain.now["temperature"], resting[index] = resting[index], chain.now["temperature"]
        yield search.annealing([0, 0], steps / 10, 0, 0)
        yield END_OF_TURN
        steps = min(steps * GROWTH, MOST_STEPS * n)


def new_tours(search: Staged) -> list[Tour]:
    rngs = (new_rng(search.seed, stream) for stream in TOUR_STREAMS)
    return [
        new_tour(search.problem.tables, MAX_POINTS, rng, search.mix.reversals > SYMMETRIC) for rng in rngs
    ]


def tour_turns(search: Staged, shop: OneMachine) -> Iterator[Sequence[Strand]]:
    """Search for least flowtime as if the shop were one machine."""
    tables, tours, steps = search.problem.tables, new_tours(search), float(FIRST_TOUR)
    while True:
        for tour in tours:
            tour.now["steps_left"] = int(steps * tables.n)
        yield [Strand(tour.now, tour.archive, partial(wander, tables, shop, tour)) for tour in tours]
        yield END_OF_TURN
        steps = min(steps * TOUR_GROWTH, LONGEST_TOUR)
