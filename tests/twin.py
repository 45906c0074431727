"""Slow, obvious versions of the kernels, written from the paper's equations and from docs/paper.md."""

from itertools import permutations

import numpy as np

import afs


def evaluate(shop, sequence):
    ready, before, transport, assembly, flowtime, tardiness = [0] * shop.m, shop.n, 0, 0, 0, 0
    last = [shop.n] * shop.m
    for job in sequence:
        for machine in range(shop.m):
            if not shop.skips[job, machine]:
                ready[machine] += shop.part_setups[machine, last[machine], job].item()
                ready[machine] += shop.parts[job, machine].item()
                last[machine], transport = job, max(transport, ready[machine])
        transport += shop.transport_setups[before, job].item()
        transport += shop.transport[job].item()
        assembly = max(transport, assembly) + shop.assembly_setups[before, job].item()
        assembly += shop.assembly[job].item()
        flowtime += assembly
        tardiness += max(0, assembly - shop.due[job].item())
        before = job
    return flowtime, tardiness


def dominates(one, other):
    return one[0] <= other[0] and one[1] <= other[1] and tuple(one) != tuple(other)


def front(points):
    distinct = set(map(tuple, points))
    return sorted(point for point in distinct if not any(dominates(other, point) for other in distinct))


def enumerated_front(shop):
    best = []
    for point in sorted({evaluate(shop, order) for order in permutations(range(shop.n))}):
        if not best or point[1] < best[-1][1]:
            best.append(point)
    return best


def insertions(sequence, block):
    return [[*sequence[:place], *block, *sequence[place:]] for place in range(len(sequence) + 1)]


def ranks(points):
    rank, left, level = {}, set(range(len(points))), 0
    while left:
        best = {one for one in left if not any(dominates(points[other], points[one]) for other in left)}
        rank.update(dict.fromkeys(best, level))
        left, level = left - best, level + 1
    return [rank[member] for member in range(len(points))]


def crowding(points):
    rank, distance = ranks(points), [np.inf] * len(points)
    for level in set(rank):
        members = sorted(
            (one for one in range(len(points)) if rank[one] == level), key=lambda one: points[one]
        )
        for before, member, after in zip(members, members[1:], members[2:], strict=False):
            distance[member] = sum(
                abs(points[after][axis] - points[before][axis])
                / max(1, abs(points[members[-1]][axis] - points[members[0]][axis]))
                for axis in (0, 1)
            )
    return distance


def survivors(points, count):
    rank, distance = ranks(points), crowding(points)
    return sorted(sorted(range(len(points)), key=lambda one: (rank[one], -distance[one], -one))[:count])


def fill(one, other, kept):
    rest = iter(job for job in other if job not in {one[place] for place in kept})
    return [job if place in kept else next(rest) for place, job in enumerate(one)]


def tpx(one, other, low, high):
    return fill(one, other, {place for place in range(len(one)) if not low <= place <= high})


def sb2ox(one, other, low, high):
    same = {place for place in range(len(one)) if one[place] == other[place]}
    blocks = {place for place in same if place - 1 in same or place + 1 in same}
    return fill(one, other, blocks | set(range(low, high + 1)))


def random_shop(rng, n, m, top=99):
    """A shop whose bottleneck, setups and due dates vary more than the generator's do."""

    def times(*shape):
        return rng.integers(0, top // rng.choice([1, 1, 1, 3, 50]) + 1, shape)

    due = rng.integers(-top, top * (n + 1), n)
    return afs.Instance(
        times(n, m), times(n), times(n), due, times(m, n + 1, n), times(n + 1, n), times(n + 1, n)
    )
