"""The benchmarks compare like with like. How fast anything is, is not tested."""

import shutil
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import afs
from benchmarks import baseline, cp_sat, own_operator, public, rivals, speed, two_phase


@pytest.mark.skipif(not shutil.which("g++"), reason="needs g++")
@pytest.mark.slow
def test_the_plain_cpp_builds_the_same_mope_front_and_a_difference_is_noticed():
    shop = afs.generate(45, 7, 1)
    start = baseline.run(shop, "nsga2", 0)
    speed.check_agreement(shop, start)
    with pytest.raises(SystemExit, match="disagree"):
        speed.check_agreement(shop, start._replace(front=start.front + 1))


@pytest.mark.slow
def test_pymoo_runs_on_our_evaluation():
    assert speed.pymoo_rate(afs.generate(10, 2, 1), 0.01) > 0


@pytest.mark.slow
def test_pymoo_calls_the_same_operator_as_often_as_we_do():
    calls = []

    def counted(order):
        calls.append(order)
        return own_operator.reverse_a_stretch(order)

    speed.pymoo_rate(afs.generate(10, 2, 1), 1e-4, counted)  # one generation of 100 children
    assert 15 < len(calls) < 45


def test_public_formats_are_read_as_special_cases(tmp_path):
    (tmp_path / "late.txt").write_text("2 0 0\n10 20\n-5 30\n1 2\n0 3\n4 0\n")
    (tmp_path / "tour.tsp").write_text("NAME : tour\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n3 4 5\nEOF\n")
    (tmp_path / "values.csv").write_text(
        "file,objective,target\nlate.txt,tardiness,19\ntour.tsp,flowtime,1000\n"
    )
    table = public.measure(tmp_path, 0.01)
    assert table.loc["late", ["found", "difference"]].tolist() == [(11 + 5) + (34 - 30), 1]
    assert table.loc["tour", "found"] == 1 + (1 + 5)
    assert table.loc["mean", "gap, %"] == pytest.approx(-99.3)


@pytest.mark.slow
def test_the_two_phase_rival_finds_a_proven_front():
    shop = afs.generate(8, 3, 1)
    two_phase.solve(shop, 0)
    assert rivals.front_of(shop, "two_phase", 0.5).tolist() == afs.solve(shop, "exact").objectives.tolist()


@pytest.mark.parametrize("free", [[0, 1, 2, 3], [6, 1, 4, 5]])
@pytest.mark.slow
def test_the_cp_sat_model_finds_the_best_rearrangement(free, monkeypatch):
    monkeypatch.setattr(cp_sat, "PATIENCE", 60)
    shop, orders = afs.generate(7, 3, 2), np.tile(range(7), (24, 1))
    orders[:, free] = list(permutations(free))
    found = cp_sat.rearranged(shop, list(range(7)), free, (2, 3))
    assert found in orders.tolist()
    assert np.dot(afs.evaluate(shop, found), (2, 3)) == min(
        np.dot(afs.evaluate(shop, order), (2, 3)) for order in orders
    )


def test_the_table_of_rivals_has_a_gap_for_every_entry_and_shop():
    gaps = rivals.gaps(pd.read_csv(rivals.TABLE))
    assert list(gaps.index) == rivals.ENTRIES and gaps.shape[1] == len(rivals.NAMES)
    assert (gaps.loc["cp_sat", 30] > gaps.loc["beam_search", 10]).all()
