"""A shop seen as one machine, and what follows from that: greedy first sequences, and a mix of moves.

Sums are of integers and the rest is elementwise, so that every NumPy gives the same answers.
"""

import math
from itertools import product

import numpy as np

from afs.algorithms.base import Problem
from afs.kernels.machine.memory import Buffer
from afs.kernels.scoring.tables import new_sequences
from afs.kernels.search.dispatch import OneMachine, dispatch
from afs.kernels.search.moves import Mix

BLOCKS, PICKS, SWAPS, REVERSALS = 0.6, 10, 0.3, 0.5  # upper limits; `Mix` says what each one is
SETUP_HEAVY = 0.3  # the share of setups in the load from which swaps no longer pay
SETUP_WEIGHTS, SLACK_WEIGHTS = (2.0, 6.0), (0, 0.1, 0.3, 0.6, 1, 2, 4, 16)  # of the dispatching rule
LONGEST_LINK = 16_000  # a link is the setup between two jobs on the one machine, scaled to fit 16 bits


def as_one_machine(problem: Problem) -> OneMachine:
    """The weighted mean of the shop's machines."""
    n, ticks = problem.n, problem.ticks
    setups = ticks.transport_setups, ticks.assembly_setups, *ticks.part_setups
    times = ticks.transport, ticks.assembly, *ticks.parts.T
    machines = list(zip(setups, times, strict=True))
    loads = [int(setup.sum(dtype=np.int64)) // n + int(time.sum(dtype=np.int64)) for setup, time in machines]
    # A machine matters as far as it is a bottleneck. The last two stages delay every job, and count double.
    most = max(1, *loads)
    weights = [(128 if machine < 2 else 64) * load**8 // most**8 for machine, load in enumerate(loads)]
    links, work = np.zeros((n + 1, n), np.float32), np.zeros(n)
    for weight, (setup, time) in zip(weights, machines, strict=True):
        if weight:
            links += np.multiply(setup, np.float32(weight), dtype=np.float32)
            work += time * float(weight)
    unit = LONGEST_LINK / max(1, float(links.max()))
    due = np.clip(problem.due, 0, 2 * most) * (unit * sum(weights))
    return OneMachine((links * np.float32(unit)).astype(np.int16), work * unit, due)


def dispatched(shop: OneMachine) -> Buffer:
    """Greedy sequences, from one that ignores due dates to one that minds little else."""
    n, rules = len(shop.times), list(product(SETUP_WEIGHTS, SLACK_WEIGHTS))
    sequences = new_sequences(n, len(rules))
    for (setup_weight, slack_weight), sequence in zip(rules, sequences, strict=True):
        dispatch(shop, setup_weight, slack_weight / n, sequence)
    return sequences


def setup_heaviness(shop: OneMachine) -> float:
    """How far a job's mean setup passes its least one, as a multiple of that least setup plus its time."""
    n, links = len(shop.times), shop.links[:-1][:256]
    others = np.where(np.arange(n) == np.arange(len(links))[:, None], LONGEST_LINK, links)
    least = int(others.min(axis=1).sum(dtype=np.int64)) / len(links)
    mean = int(links.sum(dtype=np.int64)) / len(links) / max(1, n - 1)
    return max(0.0, mean - least) / (least + math.fsum(shop.times) / n + 1)


def mix_for(shop: OneMachine) -> Mix:
    """Swaps are tried as far as setups are light, and reversals as far as they are symmetric."""
    n, square = len(shop.times), shop.links[:-1][:256, :256]
    # Turning a block round keeps its setups only where they are alike in both directions.
    opposite = int(np.abs(square - square.T).sum())
    unrelated = int(np.abs(square - np.roll(square.T, 1, 0)).sum())
    symmetry = max(0, 1 - opposite / unrelated) if unrelated else 0
    setups = int(shop.links.sum(dtype=np.int64)) / n
    swaps = SWAPS * max(0, 1 - setups / max(1, setups + math.fsum(shop.times)) / SETUP_HEAVY)
    return Mix(swaps, BLOCKS, REVERSALS * symmetry, PICKS, shop.links)
