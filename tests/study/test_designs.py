"""`paper_runs` gives the runs that the report has stored."""

import pytest

import afs
from afs.study import Effort, Study, paper_runs
from afs.study.storing.checkout import checkout
from afs.study.storing.store import Store


def starts(shop, **settings):
    design = paper_runs([shop], 1, Effort(100), **settings)
    return {run.algorithm: run.parameters.get("mope", True) for run in design if run.algorithm != "grasp"}


@pytest.mark.parametrize(
    ("shop", "has_mope"),
    [
        ("second-30x5-01", False),
        (afs.named("second-30x5-01"), False),
        (afs.generate(8, 2), False),
        ("benchmark-30x5-01", True),
        ("calibration-30x5-01", True),
    ],
)
def test_only_nsga2_starts_at_random_and_not_under_the_first_reading(shop, has_mope):
    assert starts(shop) == {"nsga2": has_mope, "nsga2_ig": True}


def test_a_start_that_is_asked_for_is_kept():
    assert starts("second-30x5-01", mope=True) == {"nsga2": True, "nsga2_ig": True}
    assert starts("second-30x5-01", mope=None) == {"nsga2": False, "nsga2_ig": True}


@pytest.mark.slow
def test_the_runs_of_both_readings_are_stored():
    design = paper_runs(iter(["second-50x10-03", "benchmark-50x10-03"]), 10, Effort(100_000))
    assert len(design) == 60
    assert {run.key for run in design} <= Store(checkout() / "data").rows.keys()


def test_shop_options_change_nothing_else_and_give_columns(tmp_path):
    name = "second-12x2-01"
    design = paper_runs([name], 1, Effort(10), tightness=[1, 2], max_setup=49)
    assert [run.key for run in design[:3]] == [run.key for run in paper_runs([name], 1, Effort(10))]
    usual, tight = afs.named(name), design[-1].shop
    assert (tight.due == usual.due // 2).all() and (tight.part_setups == usual.part_setups).all()
    results = Study(tmp_path).run(design)
    assert results["tightness"].tolist() == [1, 1, 1, 2, 2, 2]
    assert results.query("algorithm == 'nsga2'")["mope"].tolist() == [False, False]
    with pytest.raises(ValueError, match="given by their names"):
        paper_runs([usual], 1, Effort(10), max_setup=9)
