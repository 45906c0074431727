"""Branch and bound against all sequences, on shops where each of its cuts could go wrong."""

from itertools import permutations, product

import numpy as np
import pytest
import twin

import afs
from afs import measures

N = 7
ORDERS = np.array(list(permutations(range(N))))


def enumerated_front(shop):
    """`twin.evaluate`, for all sequences at once."""
    ready, before, transport, assembly, points = 0, shop.n, 0, 0, 0
    machines, last = np.arange(shop.m)[:, None], shop.n
    for job in ORDERS.T:
        visits = ~shop.skips[job].T
        ready = ready + visits * (shop.part_setups[machines, last, job].astype(int) + shop.parts[job].T)
        last = np.where(visits, job, last)
        transport = np.maximum((ready * visits).max(axis=0), transport) + shop.transport_setups[before, job]
        transport += shop.transport[job]
        assembly = np.maximum(transport, assembly) + shop.assembly_setups[before, job] + shop.assembly[job]
        points, before = points + np.column_stack([assembly, np.maximum(assembly - shop.due[job], 0)]), job
    return measures.merge([points]).tolist()


def random_shop(rng, tops, m, setups, due, skipped):
    """`tops` are the stages' longest times, and `skipped` is the share of parts that jobs lack."""
    parts, *times = [rng.integers(0, top + 1, size) for top, size in zip(tops, [(N, m), N, N], strict=True)]
    shapes = (m, N + 1, N), (N + 1, N), (N + 1, N)
    changes = [rng.integers(0, int(setups * top) + 1, shape) for top, shape in zip(tops, shapes, strict=True)]
    dates = rng.integers(0, int(due * (1 + setups) * max(tops) * (N + 2) / 2), N)
    skips = rng.random((N, m)) < skipped
    return afs.Instance(parts * ~skips, *times, dates, *changes, skips=skips)


@pytest.mark.parametrize("skipped", [0, 0.4])
def test_the_quick_enumeration_equals_the_twin(skipped):
    shop = random_shop(np.random.default_rng(1), (30, 10, 10), 2, 1, 0.5, skipped)
    assert list(map(tuple, enumerated_front(shop))) == twin.enumerated_front(shop)


@pytest.mark.parametrize("skipped", [0, 0.4])
@pytest.mark.parametrize("tops", [(30, 30, 30), (60, 4, 4), (4, 60, 4), (4, 4, 60), (20, 40, 40), (3, 3, 3)])
@pytest.mark.slow
def test_no_point_is_cut_off_whichever_stage_is_the_bottleneck(tops, skipped):
    """Small times give ties, and setups of zero make the bounds tight."""
    rng = np.random.default_rng(tops)
    for m, setups, due, _ in product((1, 3), (0, 0.3, 1), (0.5, 1.2), range(8)):
        shop = random_shop(rng, tops, m, setups, due, skipped)
        result = afs.solve(shop, "exact")
        assert result.proven
        assert result.objectives.tolist() == enumerated_front(shop)


def test_bounds_and_dominance_cut_off_nearly_all_of_the_tree():
    """Ten jobs have 9.9 million partial sequences. Either cut alone leaves over 95,000 of this shop's."""
    assert afs.solve(afs.generate(10, 1, 1), "exact").evaluations < 85_000


def test_a_front_that_had_to_be_thinned_is_not_called_proven(monkeypatch):
    shop = afs.generate(10, 5, 1)
    assert len(afs.solve(shop, "exact").objectives) > 2
    monkeypatch.setattr("afs.algorithms.exact.MAX_POINTS", 2)
    assert not afs.solve(shop, "exact").proven
