"""The Evaluator against the slow twin, and against callers who get everything wrong."""

import copy
import pickle

import numpy as np
import pytest
import twin

import afs

SHOP = afs.generate(5, 2, seed=1)
ODD = afs.Instance([[1.5, 2], [3, 0.25], [2, 2]], [1, 0.5, 0], [2, 1, 1], due=[-2, np.inf, 4.5])
SKIPS = np.random.default_rng(0).random((5, 2)) < 0.4
SKIPPING = afs.Instance(SHOP.parts * ~SKIPS, due=SHOP.due, part_setups=SHOP.part_setups, skips=SKIPS)


@pytest.mark.parametrize("shop", [afs.generate(1, 1), afs.generate(70, 3), ODD, SKIPPING], ids=repr)
def test_batches_and_sweeps_equal_the_twin_and_the_best_is_kept(shop):
    evaluator, rng, whole = afs.Evaluator(shop), np.random.default_rng(1), []
    assert evaluator.best.shape == (0, shop.n)
    for length in (0, shop.n // 2, shop.n - 1, shop.n - 1):
        *partial, job = rng.permutation(shop.n)[: length + 1].tolist()
        orders = twin.insertions(partial, [job])
        expected = np.array([twin.evaluate(shop, order) for order in orders])
        for form in (partial, np.array(partial, np.int16), np.array(partial, float)):
            assert evaluator.sweep(form, job) == pytest.approx(expected)
        whole += orders * (length == shop.n - 1)
    batch = np.array([rng.permutation(shop.n) for _ in range(6)])[::2]
    assert evaluator(batch) == pytest.approx(np.array([twin.evaluate(shop, order) for order in batch]))
    front = twin.front(afs.evaluate(shop, order) for order in [*whole, *batch])
    assert [afs.evaluate(shop, order) for order in evaluator.best] == front


def test_the_call_that_spends_the_budget_is_finished_and_the_next_refused():
    evaluator = afs.Evaluator(SHOP, evaluations=6)
    first = evaluator.sweep([0, 1], 2)
    kept = first.copy()
    assert (evaluator.evaluations, evaluator.exhausted, evaluator([]).shape) == (3, False, (0, 2))
    assert len(copy.deepcopy(evaluator).sweep([4, 1, 2, 3], 0)) == 5
    assert (evaluator.evaluations, evaluator.exhausted) == (8, True)
    assert np.array_equal(first, kept)
    for call in (lambda: evaluator([range(5)]), lambda: evaluator.sweep([], 0)):
        with pytest.raises(afs.BudgetSpent, match="after 8 evaluations"):
            call()
    with pytest.raises(TypeError, match="another process"):
        pickle.dumps(evaluator)


def test_a_budget_of_cpu_time_ends():
    evaluator = afs.Evaluator(SHOP, cpu_seconds=0.001)
    assert any(len(evaluator.sweep([0], 1)) and evaluator.exhausted for _ in range(10**6))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 5], 1), r"partial\[1\] is 5; it must be a job from 0 to 4"),
        ((np.array([-1]), 1), r"partial\[0\] is -1"),
        (([65536], 1), "is 65536"),
        (([2**64 - 1], 1), r"partial\[0\]"),
        (([0.5], 1), "is 0.5"),
        (([np.nan], 1), "is NaN"),
        ((["0"], 1), "must hold numbers"),
        (([0, 2, 2], 1), "repeats job 2"),
        (([0, 1], 1), "job 1 is in partial already"),
        (([0, 1, 2, 3, 4], 1), "at most 4 jobs"),
        ((np.arange(900), 1), "at most 4 jobs"),
        ((np.array([[0], [2]]), 1), "shape"),
        (([0], 5), "job must be a whole number from 0 to 4"),
        (([0], True), "job must be"),
        (([0], None), "job must be"),
        (([0, 1, 2, 3, 4],), "put a single sequence in a list"),
        (([[0, 1, 2, 3]],), r"must be \(k, 5\)"),
        (([[0, 1, 2, 3, 4], [0, 1]],), "equal length"),
        (([[0, 1, 2, 3, 4], [1, 2, 3, 4, 5]],), r"sequences\[1\].*holds 5"),
        (([[0, 1, 2, 3, 3]],), "repeats job 3 and lacks job 4"),
    ],
)
def test_bad_jobs_are_named_and_cost_nothing(arguments, message):
    evaluator = afs.Evaluator(SHOP)
    with pytest.raises(ValueError, match=message):
        (evaluator.sweep if len(arguments) == 2 else evaluator)(*arguments)
    assert evaluator.evaluations == 0


def test_generate_changes_due_dates_and_setups_apart():
    usual, tight, long = (
        afs.generate(20, 3, 1, **each) for each in ({}, {"tightness": 2}, {"max_setup": 200})
    )
    assert np.array_equal(tight.due, usual.due // 2) and np.array_equal(tight.part_setups, usual.part_setups)
    assert np.array_equal(long.due, usual.due) and np.array_equal(long.parts, usual.parts)
    assert (long.part_setups.max(), afs.generate(20, 3, max_setup=0).part_setups.max()) == (200, 0)
    with pytest.raises(ValueError, match="tightness"):
        afs.generate(5, 2, tightness=0)
