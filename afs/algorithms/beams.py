"""Turns of the priced beam search: two weighted sums at a time, each turn wider than the last."""

import math
import random
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from afs.algorithms.base import Problem
from afs.algorithms.stages import END_OF_TURN, MAX_POINTS, Staged, Strand, spread_out
from afs.kernels.machine.memory import Buffer
from afs.kernels.machine.rng import new_rng
from afs.kernels.scoring.archive import merge
from afs.kernels.scoring.tables import DUE
from afs.kernels.search.beam import Beam, new_beam, run_passes
from afs.kernels.search.waiting import new_jobs

FIRST_WIDTH, GROWTH = 48, 1.5
FIRST_ROOM = 256  # nodes; clearing more memory would slow a short run
WIDEST, MOST_CELLS = 2**16, 2**23  # the second bounds the memory of a beam in a large shop
WIDTHS, NARROWEST = {"narrow": 1 / 64, "wide": 1, "middling": 1 / 24}, 4
TAILS = 16  # passes that keep the head of an archived sequence
FIRST_LESSONS, NEW_LESSONS, MORE_LESSONS = 10, 6, 3  # without prices, with a neighbour's, and with its own
NEIGHBOURS_SAY, OWN_SAY = 2, 40  # at most so many lessons are carried over with such prices
RUNGS = 8  # weights with prices of their own
STREAMS = 300, 301  # of random numbers
FAR_ABOVE = 4  # times the median setup
LEAST_WEIGHT = 0.002
ENDS_EVERY = 5  # turns
POLISH = 0.03  # evaluations, for each one of the beams


class Learnt(NamedTuple):
    machines: Buffer
    finish: Buffer
    rents: Buffer
    spread: float
    lessons: int


def new_beams(problem: Problem, seed: int) -> list[Beam]:
    tables, bits = problem.tables, random.Random(0).getrandbits
    keys = np.array([bits(63) for _ in range(2 * problem.n)], np.int64)
    usual = _usual_times(problem)
    return [
        new_beam(tables, new_jobs(tables, usual), keys, new_rng(seed, stream), FIRST_ROOM, MAX_POINTS)
        for stream in STREAMS
    ]


def _usual_times(problem: Problem) -> NDArray[np.float64]:
    """By column and job. The sums are of integers, so that every NumPy gives the same."""
    rows, n = problem.tables.rows[:, :, : problem.tables.columns], problem.n
    sample = rows[:: n // 32 + 1]
    least = sample.min(axis=0).astype(np.int64)
    # A setup far above the median, such as 9999 for "never", will not be paid, and must not count.
    excess = (sample[:, :32] - least[:32]).reshape(-1, sample.shape[2])
    median = np.partition(excess, len(excess) // 2, axis=0)[len(excess) // 2]
    usual = np.minimum(sample, least + FAR_ABOVE * median).sum(axis=0).T // len(sample)
    centred = usual - usual.sum(axis=1, keepdims=True) / n
    centred[DUE] = rows[n, :, DUE]
    return centred


def beam_turns(search: Staged, without: str) -> Iterator[Sequence[Strand]]:
    problem, beams = search.problem, new_beams(search.problem, search.seed)
    widest = min(WIDEST, MOST_CELLS // (problem.n + 2 * problem.tables.width))
    tails = 0 if without == "tails" else TAILS
    learnt: dict[int, Learnt] = {}
    width, pairs = float(FIRST_WIDTH), spread_out(random.Random(search.seed).random())
    for turn in count():
        leanings = [0.0, 1.0] if turn % ENDS_EVERY == 1 else next(pairs)
        width, rungs, began = min(width, widest), [], search.evaluations
        if width > beams[0].capacity:
            room = min(8 * beams[0].capacity, widest)
            beams = [
                new_beam(problem.tables, beam.jobs, beam.keys, beam.rng, room, MAX_POINTS) for beam in beams
            ]
        for beam, weights in zip(beams, map(search.weights, leanings), strict=True):
            weight = min(max(weights[0], LEAST_WEIGHT), 1 - LEAST_WEIGHT)
            rungs.append(round(RUNGS * math.sqrt(weight)))
            beam.prices.now["flowtime_weight"], beam.prices.now["tardiness_weight"] = weight, 1 - weight
            beam.sequence[:] = search.best_for(weights)[1]
            merge(problem.n, beam.archive, search.archive)
            lessons = _recall(beam, learnt, rungs[-1]) * (without != "learning")
            beam.now["steps_left"], beam.now["tails"], beam.now["afresh"] = lessons + 1 + tails, tails, 1
            for kind, share in WIDTHS.items():
                beam.now[kind] = max(NARROWEST, int(width * share))
        yield [Strand(beam.now, beam.archive, partial(run_passes, problem.tables, beam)) for beam in beams]
        for beam, rung in zip(beams, rungs, strict=True) if without != "learning" else ():
            arrays = beam.prices.machines.copy(), beam.prices.finish.copy(), beam.jobs.rents.copy()
            learnt[rung] = Learnt(*arrays, beam.prices.now["spread"], beam.prices.now["lessons"])
        if without != "polish":
            yield search.annealing([0, 0], POLISH * (search.evaluations - began) / problem.n / 2, 0, 0)
        yield END_OF_TURN
        width *= GROWTH


def _recall(beam: Beam, learnt: dict[int, Learnt], rung: int) -> int:
    """Give the beam the prices of the nearest weight, and return how many narrow passes they need."""
    prices = beam.prices
    if not learnt:
        prices.now["lessons"] = 0
        return FIRST_LESSONS
    nearest = min(learnt, key=lambda other: abs(other - rung))
    prices.machines[:], prices.finish[:], beam.jobs.rents[:], prices.now["spread"], lessons = learnt[nearest]
    prices.now["lessons"] = min(lessons, OWN_SAY if nearest == rung else NEIGHBOURS_SAY)
    return MORE_LESSONS if nearest == rung else NEW_LESSONS
