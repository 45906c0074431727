"""Turns of beam search: two weighted sums at a time, each turn wider than the last.

A beam is guided by prices of machines and jobs, which it improves in narrow passes before its wide one. The
prices are saved by weight, so that later turns start from those of the nearest weight.
"""

import math
import random
from collections.abc import Iterator, Sequence
from copy import deepcopy
from functools import partial
from itertools import count

import numpy as np
from numpy.typing import NDArray

from afs.algorithms.base import Problem
from afs.algorithms.stages import END_OF_TURN, MAX_POINTS, StagedSearch, Task, best_for, weight_pairs
from afs.kernels.machine.memory import Buffer
from afs.kernels.machine.rng import new_rng
from afs.kernels.scoring.archive import merge
from afs.kernels.scoring.tables import DUE
from afs.kernels.search.beam import Beam, new_beam, run_passes
from afs.kernels.search.job_prices import new_job_prices
from afs.kernels.search.machine_prices import Prices

FIRST_WIDTH, GROWTH = 48, 1.5
FIRST_ROOM = 256  # nodes; clearing more memory would slow a short run
WIDEST, MOST_CELLS = 2**16, 2**23  # the second bounds the memory of a beam in a large shop
WIDTHS = {"narrow": 1 / 64, "wide": 1, "medium": 1 / 24}  # of each kind of pass, as shares of the turn's
NARROWEST = 4
TAILS = 16  # passes of medium width that keep the head of an archived sequence
# Narrow passes for a beam that starts with no prices, with those of a near weight, and of the same weight.
FIRST_UPDATES, NEAR_UPDATES, SAME_UPDATES = 10, 6, 3
NEAR_WORTH, SAME_WORTH = 2, 40  # saved prices count as at most so many earlier updates
LEVELS = 8  # weights are rounded to so many steps, and one set of prices is saved for each
STREAMS = 300, 301  # of random numbers
FAR_ABOVE = 4  # times the median setup
LEAST_WEIGHT = 0.002
ENDS_EVERY = 5  # one turn in so many aims at the two ends of the front
POLISH = 0.03  # evaluations of polishing for each one that the beams spent


def new_beams(problem: Problem, seed: int) -> list[Beam]:
    """Two beams without prices, with room for FIRST_ROOM nodes."""
    tables, rng = problem.tables, random.Random(0)
    keys = np.array([rng.getrandbits(63) for _ in range(2 * problem.n)], np.int64)  # to hash sets of jobs
    typical = _typical_times(problem)
    return [
        new_beam(tables, new_job_prices(tables, typical), keys, new_rng(seed, stream), FIRST_ROOM, MAX_POINTS)
        for stream in STREAMS
    ]


def _typical_times(problem: Problem) -> NDArray[np.float64]:
    """Times with mean setups, by column and job. Sums are of integers, so every NumPy gives the same."""
    rows, n = problem.tables.rows[:, :, : problem.tables.columns], problem.n
    sample = rows[:: n // 32 + 1]
    least = sample.min(axis=0).astype(np.int64)
    # A setup far above the median, such as 9999 for "never", will not be paid, and must not count.
    excess = (sample[:, :32] - least[:32]).reshape(-1, sample.shape[2])
    median = np.partition(excess, len(excess) // 2, axis=0)[len(excess) // 2]
    typical = np.minimum(sample, least + FAR_ABOVE * median).sum(axis=0).T // len(sample)
    centred = typical - typical.sum(axis=1, keepdims=True) / n
    centred[DUE] = rows[n, :, DUE]
    return centred


def beam_turns(search: StagedSearch, without: str) -> Iterator[Sequence[Task]]:
    """Stages without end. `without` may leave out "tails", "polish", or "learning": the narrow passes."""
    problem, tables = search.problem, search.problem.tables
    beams, pairs = new_beams(problem, search.seed), weight_pairs(search.seed)
    widest = min(WIDEST, MOST_CELLS // (problem.n + 2 * tables.width))
    tails = 0 if without == "tails" else TAILS
    saved: dict[int, tuple[Prices, Buffer]] = {}  # with the multipliers of the job prices
    width = float(FIRST_WIDTH)
    for turn in count():
        began = search.evaluations
        width = min(width, widest)
        if width > beams[0].capacity:
            room = min(8 * beams[0].capacity, widest)
            beams = [new_beam(tables, beam.jobs, beam.keys, beam.rng, room, MAX_POINTS) for beam in beams]
        weights = [0.0, 1.0] if turn % ENDS_EVERY == 1 else next(pairs)
        for beam, weight in zip(beams, weights, strict=True):
            _aim(beam, search, weight, width)
            narrow_passes = _restore_prices(beam, saved)
            if without == "learning":
                narrow_passes = 0
            beam.state["steps_left"], beam.state["tails"] = narrow_passes + 1 + tails, tails
        yield [Task(beam.state, beam.archive, partial(run_passes, tables, beam)) for beam in beams]
        if without != "learning":
            for beam in beams:
                saved[_level(beam)] = deepcopy((beam.prices, beam.jobs.multipliers))
        if without != "polish":
            steps = POLISH * (search.evaluations - began) / problem.n / 2
            yield search.annealing([0, 0], steps, uphill=0, fall=0)
        yield END_OF_TURN
        width *= GROWTH


def _aim(beam: Beam, search: StagedSearch, weight: float, width: float) -> None:
    """Give the beam its weighted sum, its widths, the archive, and the archive's best sequence."""
    weights, _, beam.sequence[:] = best_for(search.archive, weight)
    bounded = min(max(weights[0], LEAST_WEIGHT), 1 - LEAST_WEIGHT)
    beam.prices.state["flowtime_weight"], beam.prices.state["tardiness_weight"] = bounded, 1 - bounded
    merge(search.problem.n, beam.archive, search.archive)
    beam.state["from_scratch"] = 1
    for kind, share in WIDTHS.items():
        beam.state[kind] = max(NARROWEST, int(width * share))


def _level(beam: Beam) -> int:
    return round(LEVELS * math.sqrt(beam.prices.state["flowtime_weight"]))


def _restore_prices(beam: Beam, saved: dict[int, tuple[Prices, Buffer]]) -> int:
    """Give the beam the prices of the nearest weight, and return how many narrow passes they need."""
    prices, level = beam.prices, _level(beam)
    if not saved:
        prices.state["updates"] = 0
        return FIRST_UPDATES
    nearest = min(saved, key=lambda other: abs(other - level))
    old, beam.jobs.multipliers[:] = saved[nearest]
    prices.machines[:], prices.finish[:] = old.machines, old.finish
    prices.state["spread"] = old.state["spread"]
    prices.state["updates"] = min(old.state["updates"], SAME_WORTH if nearest == level else NEAR_WORTH)
    return SAME_UPDATES if nearest == level else NEAR_UPDATES
