"""Build a sequence from the front, always taking the job that is quick after the last and nearly due."""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import kernel
from afs.kernels.machine.memory import Buffer


class OneMachine(NamedTuple):
    """A shop as if it were a single machine: a weighted mean of its own. All in one coarse unit of time."""

    links: Buffer  # (n + 1, n) setups
    times: Buffer
    due: Buffer


@kernel
def dispatch(shop: OneMachine, thrift: float, urgency: float, sequence: Buffer) -> None:
    """Fill `sequence`. `thrift` weighs a setup, and `urgency` the time to spare, against processing."""
    n, before, now = len(shop.times), len(shop.times), 0.0
    waiting = sequence
    for job in range(n):
        waiting[job] = job
    for place in range(n):
        links, chosen, least = shop.links[before], place, np.inf
        for index in range(place, n):
            job = waiting[index] & 0x7FFF  # tells Numba that it is no negative index
            cost = thrift * links[job] + shop.times[job] + urgency * max(0.0, shop.due[job] - now)
            if cost < least:
                chosen, least = index, cost
        before = waiting[chosen]
        waiting[chosen], waiting[place] = waiting[place], before
        now += links[before] + shop.times[before]
