"""A dispatching rule: always take the job that is quick after the last one, and nearly due."""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import kernel
from afs.kernels.machine.memory import Buffer


class OneMachine(NamedTuple):
    """A shop as if it were a single machine: a weighted mean of its machines, in a coarse unit of time."""

    links: Buffer  # (n + 1, n) the setup from one job to the next; row n is the idle machine
    times: Buffer
    due: Buffer


@kernel
def dispatch(shop: OneMachine, setup_weight: float, slack_weight: float, sequence: Buffer) -> None:
    """Fill `sequence`. The weights are those of a job's setup and time to spare, against its processing."""
    n = len(shop.times)
    before, clock = n, 0.0
    for job in range(n):
        sequence[job] = job
    for place in range(n):  # the waiting jobs follow the placed ones
        links, chosen, least = shop.links[before], place, np.inf
        for index in range(place, n):
            job = sequence[index] & 0x7FFF  # tells Numba that it is no negative index
            slack = max(0.0, shop.due[job] - clock)
            cost = setup_weight * links[job] + shop.times[job] + slack_weight * slack
            if cost < least:
                chosen, least = index, cost
        before = sequence[chosen]
        sequence[chosen], sequence[place] = sequence[place], before
        clock += links[before] + shop.times[before]
