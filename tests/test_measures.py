"""The measures on fronts small enough to work by hand."""

import numpy as np
import pandas as pd
import pytest

from afs import measures
from afs.study import by_instance, score

BEST, OTHER = [[0, 100], [4, 40], [10, 0]], [[4, 40], [12, 10]]


def test_distances_by_hand():
    """With Δ = (10, 100), the three best points are 0.4, 0 and max(0.2, 0.1) away."""
    assert measures.average_distance(OTHER, BEST) == pytest.approx(20)
    assert measures.epsilon(OTHER, BEST) == pytest.approx(40)
    assert measures.igd_plus(OTHER, BEST) == pytest.approx(100 * (0.4 + np.hypot(0.2, 0.1)) / 3)
    assert measures.average_distance(BEST, BEST) == 0


def test_hypervolume_and_share_by_hand():
    assert measures.reference_point([BEST, OTHER]) == pytest.approx([13.2, 110])
    whole, part = 4 * 10 + 6 * 70 + 3.2 * 110, 8 * 70 + 1.2 * 100
    assert measures.hypervolume_gap(OTHER, BEST, [13.2, 110]) == pytest.approx(100 * (whole - part) / whole)
    assert measures.share(OTHER, BEST) == pytest.approx(100 / 3)


def test_a_corner_that_the_front_has_moved_is_warned_of_and_ignores_dominated_points():
    with pytest.warns(UserWarning, match="same corner"):
        gaps = [measures.hypervolume_gap(front, BEST) for front in (OTHER, [*OTHER, [900, 900]])]
    assert gaps == pytest.approx([measures.hypervolume_gap(OTHER, BEST, [13.2, 110])] * 2)


@pytest.mark.filterwarnings("error")
def test_a_front_within_the_reference_set_needs_no_corner():
    assert measures.hypervolume_gap(BEST[1:2], BEST) == measures.hypervolume_gap(BEST[1:2], BEST, [11, 110])


def test_rows_without_a_size_are_scored_with_the_others():
    ours = pd.DataFrame({"instance": ["x"], "n": 7, "m": 2, "algorithm": "a", "seed": 1, "front": [BEST]})
    theirs = pd.DataFrame(
        {"instance": ["x", "benchmark-30x5-01", "y"], "algorithm": "b", "front": [OTHER] * 3}
    )
    scores = score(pd.concat([ours, theirs]))
    assert scores["d_av"].tolist() == pytest.approx([0, 20, 0, 0])
    assert scores["n"].tolist() == pytest.approx([7, 7, 30, np.nan], nan_ok=True)
    assert by_instance(scores, "d_av")["b"].tolist() == pytest.approx([20, 0, 0])
    assert len(score(theirs, pooled=False)) == 3
    with pytest.raises(ValueError, match="row 1 of results has no instance"):
        score(theirs.assign(instance=["x", None, "y"]))


def test_merging_keeps_the_distinct_efficient_points():
    assert measures.merge([OTHER, BEST, BEST]).tolist() == BEST


def test_attainment_runs_from_the_best_run_to_the_worst():
    runs = [[[1, 5], [5, 1]], [[3, 3]]]
    assert measures.attainment(runs, 50).tolist() == [[1, 5], [3, 3], [5, 1]]
    assert measures.attainment(runs, 100).tolist() == [[3, 5], [5, 3]]


@pytest.mark.parametrize(("other", "d_av"), [([[5, 0]], 0), ([[9, 0]], 100), ([[6, 4], [7, 1]], 100)])
def test_a_one_point_reference_set_without_tardiness_gives_numbers(other, d_av):
    runs = pd.DataFrame(
        {"instance": "x", "n": 1, "m": 1, "algorithm": ["a", "b"], "front": [[[5, 0]], other]}
    )
    scores = score(runs).set_index("algorithm")
    assert scores["flat"].all()
    assert scores["d_av"].tolist() == [0, d_av]
    assert scores.loc["a", "h_star"] == 0
    assert (scores.loc["b", "h_star"] > 0) == (d_av > 0)


def test_pooling_merges_an_algorithms_runs():
    fronts = [BEST[:1], BEST[1:], OTHER, OTHER]
    runs = pd.DataFrame(
        {"instance": "x", "n": 1, "m": 1, "algorithm": [*"aabb"], "seed": [1, 2] * 2, "front": fronts}
    )
    assert score(runs)["share"].round().tolist() == [100, 33]
    assert score(runs, pooled=False)["share"].round().tolist() == [33, 67, 33, 33]


def test_an_attainment_of_more_than_all_runs_is_refused():
    with pytest.raises(ValueError, match="percent must be from 0 to 100"):
        measures.attainment([[[1, 1]], [[2, 2]]], 150)


def test_by_instance_takes_the_factors_that_score_takes():
    entrants = [("grasp", np.nan, 30), ("nsga2_ig", 2, 10), ("nsga2_ig", 4, 20), ("mine", np.nan, 0)]
    rows = [(shop, name, d, [[gap, gap]]) for shop in "xy" for name, d, gap in entrants]
    scores = score(pd.DataFrame(rows, columns=["instance", "algorithm", "d", "front"]), ["algorithm", "d"])
    table = by_instance(scores, "d_av", ["algorithm", "d"])
    assert table.columns.names == ["algorithm", "d"]
    assert table.columns.get_level_values("algorithm").tolist() == ["grasp", "mine", "nsga2_ig", "nsga2_ig"]
    assert table.to_numpy() == pytest.approx(np.array([[100, 0, 100 / 3, 200 / 3]] * 2))
    assert by_instance(scores, "d_av", ["algorithm"]).equals(by_instance(scores, "d_av"))
    with pytest.raises(ValueError, match="scores has no column 'algoritm'; did you mean 'algorithm'"):
        by_instance(scores, "d_av", ["algoritm", "d"])
