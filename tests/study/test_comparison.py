"""`compare`: its design, its statistics, and its runs."""

import threading

import numpy as np
import pandas as pd
import pytest
from false_alarms import false_alarms, lucky_seed, stored_fronts

from afs.study import compare, comparison
from afs.study.comparison import Comparison, differences
from afs.study.forecast import OVERHEAD_SECONDS, published_store

TINY = {"seconds": 0.5, "sizes": [(20, 3)], "evaluations_per_job": 2000}


@pytest.fixture(scope="module")
def fronts():
    return stored_fronts("nsga2_ig")


def reverse_a_stretch(order):
    first, last = np.sort(np.random.randint(0, len(order), 2))  # noqa: NPY002
    child = order.copy()
    child[first : last + 1] = order[first : last + 1][::-1]
    return child


@pytest.mark.parametrize("design", [(30, 1, 9), (12, 2, 2)])
@pytest.mark.slow
def test_a_change_without_effect_gets_a_verdict_no_more_often_than_alpha(fronts, design):
    assert 0 < false_alarms(fronts, *design, samples=3, alpha=0.1) <= 0.1


def test_no_stored_seed_is_lucky_on_many_shops_so_that_they_count_as_independent(fronts):
    assert lucky_seed(fronts) > 0.05
    favoured = {name: [runs[0] - 500, *runs[1:]] for name, runs in fronts.items()}
    assert lucky_seed(favoured) < 0.05


def test_the_ten_seeds_cancel_when_each_in_turn_stands_against_the_others(fronts):
    shops = dict(list(fronts.items())[:4])
    tables = [
        differences(
            {name: [runs[seed]] for name, runs in shops.items()},
            {name: runs[:seed] + runs[seed + 1 :] for name, runs in shops.items()},
            0.5,
        )["difference"]
        for seed in range(10)
    ]
    assert np.abs(tables).min() > 0.001
    assert np.abs(sum(tables)).max() < 1e-6


def test_a_true_effect_is_found_and_turns_round_with_the_sides(fronts):
    weaker = {name: runs[:1] for name, runs in stored_fronts("nsga2").items()}
    table, mirrored = differences(weaker, fronts, 0.05), differences(fronts, weaker, 0.05)
    assert (table.loc["h_star", "verdict"], mirrored.loc["h_star", "verdict"]) == ("worse", "better")
    assert list(table["difference"]) == pytest.approx(list(-mirrored["difference"]))


def test_the_interval_is_students_where_the_effect_differs_between_shops():
    good, bad = np.array([[0, 0]]), np.array([[10, 10]])  # one-point reference sets
    yours = {name: [bad if name != "a" else good] * 5 for name in "abcd"}
    papers = {name: [good if name != "a" else bad] * 5 for name in "abcd"}
    row = differences(yours, papers, 0.1).loc["d_av"]  # of -100, 100, 100 and 100; t(3) is 3.182
    assert list(row) == pytest.approx([50, 50 - 159.12, 50 + 159.12, 4, "unclear"], abs=0.01)


def test_equal_fronts_and_a_single_shop_tell_nothing():
    point = np.array([[5, 0]])
    equal = differences(dict.fromkeys("abc", [point] * 3), dict.fromkeys("abc", [point] * 7), 0.05)
    assert equal.to_numpy().tolist() == [[0, 0, 0, 3, "unclear"]] * 2
    alone = differences({"a": [point + 1] * 9}, {"a": [point] * 9}, 0.05)
    assert alone[["low", "high", "verdict"]].to_numpy().tolist() == [[-np.inf, np.inf, "unclear"]] * 2


@pytest.mark.parametrize("algorithm", ["nsga2", "nsga2_ig"])
def test_the_papers_side_is_stored_and_no_seed_is_used_again(algorithm):
    plan = Comparison(algorithm, population=80)
    assert all(run.parameters["population"] == 80 and run.seed > 10 for run in plan.runs)
    assert all(run.parameters.get("mope", True) == (algorithm == "nsga2_ig") for run in plan.runs)
    assert len({run.key for run in plan.runs}) == len(plan.runs) >= 30
    assert 7 < plan.seconds < 10


def test_the_default_sizes_depend_neither_on_the_change_nor_on_the_seconds():
    for arguments in ({"d": 1}, {"population": 20, "seconds": 30}, {"d": 1, "tightness": None}):
        assert Comparison("nsga2_ig", **arguments).scope == "30 jobs × 5/10/20 machines"


def test_fresh_shops_pass_over_those_of_the_reports_other_experiments():
    runs = Comparison("nsga2_ig", d=1, **TINY).runs
    numbers = sorted({int(run.instance.rpartition("-")[2]) for run in runs})
    assert numbers[8:12] == [9, 10, 1001, 1002]


def test_a_second_core_is_not_counted_on_for_runs_that_are_all_overhead():
    plan = Comparison("nsga2_ig", d=1, seconds=1, evaluations_per_job=100)
    assert plan.seconds == pytest.approx(len(plan.runs) * OVERHEAD_SECONDS)


def test_a_longer_comparison_builds_on_the_runs_of_a_shorter_one(monkeypatch):
    performed, perform = [], comparison.perform
    monkeypatch.setattr(comparison, "_remembered", {})
    monkeypatch.setattr(comparison, "perform", lambda run, stop: performed.append(run) or perform(run, stop))
    for seconds in 0.2, 0.3:
        shops = compare("nsga2_ig", d=1, **TINY | {"seconds": seconds})["instances"].max()
    assert len(performed) == 4 * shops


def test_a_report_gets_the_table_alone(monkeypatch, capsys):
    monkeypatch.setenv("AFS_QUIET", "1")
    compare("nsga2_ig", d=1, **TINY | {"seconds": 0.2})
    assert capsys.readouterr() == ("", "")


@pytest.mark.slow
def test_slower_settings_get_fewer_runs_and_more_seconds_get_more():
    usual = len(Comparison("nsga2_ig", d=5).runs)
    for slow in ({"swaps": 1000}, {"population": 10_000}):
        assert len(Comparison("nsga2_ig", **slow).runs) < usual / 2
    assert len(Comparison("nsga2_ig", d=5, seconds=30).runs) > 2 * usual


def test_both_sides_get_the_same_shops_and_budget():
    runs = Comparison("nsga2_ig", d=1, tightness=2, max_setup=9, **TINY).runs
    sides = [[run for run in runs if ("d" in run.parameters) == changed] for changed in (True, False)]
    yours, papers = ([(run.shop.checksum, run.evaluations) for run in side] for side in sides)
    assert yours == papers
    assert {run.evaluations for run in runs} == {40_000}
    assert max(run.shop.assembly_setups.max() for run in runs) == 9


@pytest.mark.slow
def test_a_comparison_repeats_names_its_sizes_and_needs_no_checkout(monkeypatch, tmp_path, capsys):
    monkeypatch.chdir(tmp_path)
    table = compare("nsga2", mope=True, **TINY)
    assert list(table) == ["difference", "low", "high", "instances", "verdict"]
    assert list(table.index) == ["h_star", "d_av"]
    for shown in (str(table), table.to_html(), capsys.readouterr().err):
        assert "20 jobs × 3 machines" in shown
    monkeypatch.setattr(comparison, "published_store", lambda: None)
    monkeypatch.setattr(comparison, "_remembered", {})
    pd.testing.assert_frame_equal(compare("nsga2", mope=True, **TINY), table)
    assert sum("d" not in run.parameters for run in Comparison("nsga2_ig", d=1).runs) >= 20
    assert not list(tmp_path.iterdir())


def test_stored_runs_meet_new_ones_and_only_the_last_estimate_has_a_verdict():
    stored = len(published_store().rows)
    *early, last = Comparison("grasp", greediness=0.5, seconds=0.2, sizes=[(30, 5)]).estimates()
    assert early
    assert all(set(table["verdict"]) == {""} and table.attrs["done"] < 1 for table in early)
    assert set(last["verdict"]) <= {"better", "worse", "unclear"}
    assert len(published_store().rows) == stored


def test_a_cancelled_comparison_ends_without_a_verdict_and_leaves_no_thread():
    threads, plan = threading.active_count(), Comparison("grasp", greediness=0.5, seconds=30)
    estimates = plan.estimates()
    assert set(next(estimates)["verdict"]) == {""}
    plan.cancel()
    assert list(estimates) == []
    assert threading.active_count() == threads


@pytest.mark.parametrize(
    ("algorithm", "settings"),
    [("nsga2_ig", {"d": 4}), ("nsga2", {"mope": False}), ("grasp", {"tightness": 2, "greediness": None})],
)
def test_no_change_needs_no_run(algorithm, settings, capsys):
    assert compare(algorithm, **settings).to_numpy().tolist() == [[0, 0, 0, 0, "unclear"]] * 2
    assert "nothing differs" in capsys.readouterr().err


def test_too_few_seconds_are_refused_with_a_number_that_does():
    asked = {"d": 4, "sizes": [(200, 5), (200, 20)]}
    with pytest.raises(ValueError, match=r"seconds=1 is too few for 200 jobs.*seconds=\d+,") as caught:
        compare("nsga2_ig", seconds=1, **asked)
    enough = int(str(caught.value).rpartition("seconds=")[2].partition(",")[0])
    assert {run.size for run in Comparison("nsga2_ig", seconds=enough, **asked).runs} == set(asked["sizes"])


@pytest.mark.parametrize(
    ("algorithm", "arguments", "message"),
    [
        ("beam_search", {}, "algorithm must be one of"),
        ("nsga2", {"d": 2}, "unknown parameter 'd'"),
        ("nsga2_ig", {"size": [(100, 10)]}, "did you mean 'sizes'"),
        ("nsga2_ig", {"evaluations": 5000}, "did you mean 'evaluations_per_job'"),
        ("nsga2_ig", {"populaton": None}, "did you mean 'population'"),
        ("nsga2_ig", {"d": [1, 2]}, "d must be"),
        ("nsga2_ig", {"seconds": 0}, "seconds must be"),
        ("nsga2_ig", {"alpha": 5}, "alpha must be"),
        ("nsga2_ig", {"sizes": (30, 5)}, "sizes must be pairs"),
        ("nsga2_ig", {"tightness": 0}, "tightness must be"),
        ("nsga2_ig", {"evaluations_per_job": -1}, "evaluations_per_job must be"),
    ],
)
def test_a_bad_argument_is_named(algorithm, arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        compare(algorithm, **arguments)


@pytest.mark.slow
def test_an_operator_is_compared_and_a_very_slow_one_gets_fewer_runs():
    def dawdle(order):
        for _ in range(300):
            order = reverse_a_stretch(order)
        return order

    assert compare("nsga2", mutation=reverse_a_stretch, **TINY)["instances"].min() >= 3
    asked = {"seconds": 60, "sizes": [(20, 3)], "evaluations_per_job": 20_000}
    quick, slow = (Comparison("nsga2", mutation=call, **asked) for call in (reverse_a_stretch, dawdle))
    assert len(slow.runs) < len(quick.runs) / 3
