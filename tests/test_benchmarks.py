"""The benchmarks compare like with like. How fast anything is, is not tested."""

import shutil

import pytest

import afs
from benchmarks import baseline, public, speed


@pytest.mark.skipif(not shutil.which("g++"), reason="needs g++")
def test_the_plain_cpp_builds_the_same_mope_front_and_a_difference_is_noticed():
    shop = afs.generate(45, 7, 1)
    start = baseline.run(shop, "nsga2", 0)
    speed.check_agreement(shop, start)
    with pytest.raises(SystemExit, match="disagree"):
        speed.check_agreement(shop, start._replace(front=start.front + 1))


def test_pymoo_runs_on_our_evaluation():
    assert speed.pymoo_rate(afs.generate(10, 2, 1), 0.01) > 0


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
