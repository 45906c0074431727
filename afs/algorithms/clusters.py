"""Two methods for shops whose jobs form clusters, as families with long changeovers do.

There the order of the batches matters most, and neither a beam nor the move of a few jobs can change it.
"""

from collections.abc import Iterator, Sequence
from functools import partial

from afs.algorithms.stages import END_OF_TURN, MAX_POINTS, StagedSearch, Task, weight_pairs
from afs.kernels.machine.rng import new_rng
from afs.kernels.search.dispatch import OneMachine
from afs.kernels.search.tours import Tour, iterate_tour, new_tour

FIRST_STEPS, GROWTH, MOST_STEPS = 300, 1.1, 200  # a turn of batch moves grows from 300 steps to 200 n
SETTLING = 0.3  # steps of small moves, for each step of batch moves
FIRST_TOUR, TOUR_GROWTH, LONGEST_TOUR = 4, 1.3, 1_000  # a turn of tours grows from 4 n steps to 1,000 n
SYMMETRIC = 0.15  # tours reverse stretches only if annealing reverses more than this share of its blocks
BATCH_STREAMS, TOUR_STREAMS = (100, 101), (200, 201)  # of random numbers


def batch_turns(search: StagedSearch) -> Iterator[Sequence[Task]]:
    """Anneal with moves of whole batches, hot enough to forget their order; then settle the single jobs."""
    n, chains = search.problem.n, [search.new_chain(stream) for stream in BATCH_STREAMS]
    coarse = search.mix._replace(batches=1.0, swaps=0.0, picks=25)
    steps = float(FIRST_STEPS)
    saved = [chain.state["temperature"] for chain in chains]
    for weights in weight_pairs(search.seed + 1):
        for chain, weight in zip(chains, weights, strict=True):
            search.aim(chain, weight)
        for mix, share, uphill in ((coarse, 1, 0.7), (search.mix, SETTLING, 0.05)):
            yield [search.cooling_task(chain, mix, steps * share, uphill, 2.0) for chain in chains]
            for index, chain in enumerate(chains):  # the two mixes keep separate temperatures
                chain.state["temperature"], saved[index] = saved[index], chain.state["temperature"]
        yield search.annealing([0, 0], steps / 10, uphill=0, fall=0)
        yield END_OF_TURN
        steps = min(steps * GROWTH, MOST_STEPS * n)


def new_tours(search: StagedSearch) -> list[Tour]:
    tables, reversals = search.problem.tables, search.mix.reversals > SYMMETRIC
    return [new_tour(tables, MAX_POINTS, new_rng(search.seed, stream), reversals) for stream in TOUR_STREAMS]


def tour_turns(search: StagedSearch, shop: OneMachine) -> Iterator[Sequence[Task]]:
    """Search for least flowtime as if the shop were one machine."""
    tables, tours, steps = search.problem.tables, new_tours(search), float(FIRST_TOUR)
    while True:
        for tour in tours:
            tour.state["steps_left"] = int(steps * tables.n)
        yield [Task(tour.state, tour.archive, partial(iterate_tour, tables, shop, tour)) for tour in tours]
        yield END_OF_TURN
        steps = min(steps * TOUR_GROWTH, LONGEST_TOUR)
