"""The paper's algorithms in plain Python, as docs/paper.md reads them.

They draw the same random numbers as the kernels, so a run must agree with its twin sequence for sequence.
"""

from itertools import count

import numpy as np
import twin

from afs.kernels.machine.rng import new_rng


class Dice:
    """SplitMix64, without the last mixing of the low bits, which are not used."""

    def __init__(self, seed, stream=0):
        self.state = int(new_rng(seed, stream)[0])

    def uniform(self):
        bits = self.state = (self.state + 0x9E3779B97F4A7C15) % 2**64
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
        return (bits >> 32) / 2**32

    def below(self, bound):
        return int(self.uniform() * bound)

    def order(self, n):
        jobs = []
        for job in range(n):
            jobs = swapped([*jobs, job], job, self.below(job + 1))
        return jobs


def swapped(order, one, other):
    order = list(order)
    order[one], order[other] = order[other], order[one]
    return order


def spt_and_tlb(shop):
    work = shop.parts.max(axis=1) + shop.transport + shop.assembly
    return [sorted(range(shop.n), key=key.__getitem__) for key in (work, shop.due - work)]


def efficient(shop, sequences):
    """The first sequence of each non-dominated point, by rising flowtime."""
    points = [twin.evaluate(shop, order) for order in sequences]
    return [sequences[points.index(point)] for point in twin.front(points)]


def rebuild(shop, partial, waiting):
    """MOPE's and IG's enumeration. Returns its sequences, and how many candidates it scored."""
    partials, scored = [partial], 0
    for job in waiting:
        candidates = [order for partial in partials for order in twin.insertions(partial, [job])]
        partials, scored = efficient(shop, candidates), scored + len(candidates)
    return partials, scored


def enumerate_partially(shop):
    (one, first), (other, second) = (rebuild(shop, [], rule) for rule in spt_and_tlb(shop))
    return efficient(shop, one + other), first + second


def nsga2(
    shop,
    seed,
    *,
    population,
    crossover,
    crossover_rate,
    mutation_rate,
    swaps,
    mope,
    duplicates,
    mutation=None,
    d=0,
    removal=None,
    initial=(),
):
    """After each generation, yield the count of evaluations, and the parents followed by all they bred."""
    n, dice = shop.n, Dice(seed)
    built, evaluations = enumerate_partially(shop) if mope else ([], 0)
    pool = [*initial, *built]
    while len(pool) < 2 * population:
        pool, evaluations = [*pool, dice.order(n)], evaluations + 1

    def tournament(parents):
        one, other = (parents[dice.below(len(parents))] for _ in range(2))
        return (one if one[0] < other[0] else other)[1]

    def child_of(mother, father):
        crossed = dice.uniform() < crossover_rate
        cross = twin.sb2ox if dice.uniform() < {"both": 0.5, "sb2ox": 1}.get(crossover, 0) else twin.tpx
        cuts = sorted([dice.below(n), dice.below(n)])
        if crossed and callable(crossover):
            child = list(crossover(np.array(mother), np.array(father)))
        else:
            child = cross(mother, father, *cuts) if crossed else mother
        if mutation:
            return list(mutation(np.array(child))) if dice.uniform() < mutation_rate else child
        for _ in range(swaps if dice.uniform() < mutation_rate else 0):
            one = dice.below(n)
            child = swapped(child, one, [place for place in range(n) if place != one][dice.below(n - 1)])
        return child

    while True:
        parents = _parents(shop, pool, population, duplicates)
        children = []
        while len(children) < population:
            couple = tournament(parents), tournament(parents)
            children += [child_of(*pair) for pair in (couple, couple[::-1])[: population - len(children)]]
        pool, evaluations = [order for _, order in parents] + children, evaluations + population
        if d:
            first_front = [order for (rank, _), order in parents if rank == 0]
            rest = list(first_front[dice.below(len(first_front))])
            if removal:
                removed = list(removal(np.array(rest), d))
                rest = [job for job in rest if job not in removed]
            else:
                removed = [rest.pop(dice.below(len(rest))) for _ in range(d)]
            found, scored = rebuild(shop, rest, removed)
            pool, evaluations = pool + found, evaluations + scored
        yield evaluations, pool


def _parents(shop, pool, population, duplicates):
    """The survivors by rising flowtime, each after its standing: rank, and crowding distance negated."""
    points = [twin.evaluate(shop, order) for order in pool]
    if not duplicates:
        first = [member for member, point in enumerate(points) if points.index(point) == member]
        pool, points = [pool[member] for member in first], [points[member] for member in first]
    rank, room = twin.ranks(points), twin.crowding(points)
    chosen = sorted(twin.survivors(points, population), key=points.__getitem__)
    return [((rank[member], -room[member]), pool[member]) for member in chosen]


def grasp(shop, seed, weight, weights, greediness, initial=()):
    """One weight's search. After each descent, yield the evaluations so far, the optimum and its cost."""
    n, dice, (spt, tlb) = shop.n, Dice(seed, weight), spt_and_tlb(shop)
    by_flowtime, by_tardiness, evaluations = weight, weights - 1 - weight, 0

    def cost(order):
        flowtime, tardiness = twin.evaluate(shop, order)
        return by_flowtime * flowtime + by_tardiness * tardiness

    def cheapest(candidates):
        nonlocal evaluations
        evaluations += len(candidates)
        return min(candidates, key=cost, default=None)

    def insertions(order, place):
        return twin.insertions(order[:place] + order[place + 1 :], [order[place]])

    def swaps(order, place):
        return [swapped(order, place, other) for other in range(place + 2, n)]

    for descent in count():
        if initial and not descent:
            order, swaps_first = min(initial, key=cost), False
        else:
            waiting = sorted(
                range(n), key=lambda job: by_flowtime * spt.index(job) + by_tardiness * tlb.index(job)
            )
            order, swaps_first = [], dice.below(2)
            while waiting:
                shortlist = max(1, int((1 - greediness) * len(waiting) + 0.5))
                order = cheapest(twin.insertions(order, [waiting.pop(dice.below(shortlist))]))
        neighbourhoods, failed = [swaps, insertions] if swaps_first else [insertions, swaps], 0
        while failed < 2:
            before = order
            for place in dice.order(n):
                order = min(order, cheapest(neighbourhoods[failed](order, place)) or order, key=cost)
            failed = failed + 1 if order == before else 0
        yield evaluations, order, cost(order)
