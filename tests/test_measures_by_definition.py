"""Each measure against its definition, on random fronts with ties and with dominated points."""

import numpy as np
import pandas as pd
import pytest
import twin

from afs import measures
from afs.study import by_instance, score

pytestmark = pytest.mark.parametrize("seed", range(5))


def random_runs(seed, count=4):
    rng = np.random.default_rng(seed)
    flowtimes = [rng.integers(0, 12, rng.integers(2, 7)) for _ in range(count)]
    return [np.column_stack([5 + each, 30 - 2 * each + rng.integers(0, 9, len(each))]) for each in flowtimes]


def area(front, corner):
    """Count the unit squares that some point dominates."""
    squares = np.stack(np.meshgrid(*map(np.arange, corner)), axis=-1)
    return np.any([(squares >= point).all(axis=-1) for point in front], axis=0).sum()


def distances(front, reference, delta):
    """d_av, IGD+ and epsilon."""
    gaps = [[np.subtract(point, best) / delta for point in front] for best in reference]
    worst = [100 * min(max(gap) for gap in each) for each in gaps]
    straight = [100 * min(np.hypot(*np.maximum(gap, 0)) for gap in each) for each in gaps]
    return [np.mean(worst), np.mean(straight), max(worst)]


def test_the_reference_set_and_its_scales(seed):
    runs = random_runs(seed)
    points = np.vstack(runs)
    listed, best = list(map(tuple, points)), twin.front(points)
    assert measures.efficient(points).tolist() == [listed.index(point) for point in best]
    assert list(map(tuple, measures.merge(runs))) == best
    assert measures.ranges(runs).tolist() == np.ptp(best, axis=0).tolist()
    assert measures.ranges(runs, "compared").tolist() == np.ptp(points, axis=0).tolist()
    assert measures.ranges(runs, "values").tolist() == np.max(best, axis=0).tolist()
    assert measures.reference_point(runs, 0.5) == pytest.approx(
        points.max(axis=0) + np.ptp(points, axis=0) / 2
    )


def test_distances_and_share(seed):
    runs = random_runs(seed)
    best, three = (
        twin.front(np.vstack(runs)),
        (measures.average_distance, measures.igd_plus, measures.epsilon),
    )
    for front in runs:
        assert [each(front, best, (3, 7)) for each in three] == pytest.approx(distances(front, best, (3, 7)))
        own = distances(front, best, np.ptp(best, axis=0))
        assert [each(front, best) for each in three] == pytest.approx(own)
        found = set(map(tuple, front)) & set(best)
        assert measures.share(front, best) == pytest.approx(100 * len(found) / len(best))


def test_hypervolume_leaves_out_what_lies_past_the_corner(seed):
    runs, corner = random_runs(seed), (15, 33)
    best = twin.front(np.vstack(runs))
    for front in runs:
        assert measures.hypervolume(front, corner) == area(front, corner)
        missed = 100 * (1 - area(front, corner) / area(best, corner))
        assert measures.hypervolume_gap(front, best, corner) == pytest.approx(missed)


def test_attainment(seed):
    runs = [np.array(twin.front(run)) for run in random_runs(seed)]
    reached = {
        (f, t): sum((run <= (f, t)).all(axis=1).any() for run in runs) for f in range(17) for t in range(39)
    }
    for count in (1, 2, 3, 4):
        attained = sorted(point for point, by in reached.items() if by >= count)
        assert measures.attainment(runs, 25 * count).tolist() == measures.merge([attained]).tolist()


@pytest.mark.parametrize("pooled", [True, False])
@pytest.mark.parametrize("scaling", ["reference", "values"])
def test_scores_take_their_scales_from_all_merged_fronts_of_their_own_instance(seed, pooled, scaling):
    runs = random_runs(seed)
    design = {"n": 5, "m": 2, "algorithm": [*"aabb"], "seed": [1, 2, 1, 2]}
    both = {"x": runs, "y": [run * 3 for run in random_runs(seed + 99)]}
    results = pd.concat(
        pd.DataFrame({"instance": name, **design, "front": own}) for name, own in both.items()
    )
    scores = score(results, pooled=pooled, scaling=scaling, margin=1)
    merged = [twin.front(np.vstack(runs[:2])), twin.front(np.vstack(runs[2:]))]
    points, best = np.vstack(merged), twin.front(np.vstack(runs))
    corner = points.max(axis=0) + np.ptp(points, axis=0)
    delta = np.ptp(best, axis=0) if scaling == "reference" else np.max(best, axis=0)
    own = scores[scores["instance"] == "x"]
    for row, front in zip(own.itertuples(), merged if pooled else runs, strict=True):
        assert [row.d_av, row.igd_plus, row.epsilon] == pytest.approx(distances(front, best, delta))
        assert row.h_star == pytest.approx(100 * (1 - area(front, corner) / area(best, corner)))
        assert (row.points, row.reference_points, row.flat) == (len(front), len(best), False)
    assert by_instance(scores, "d_av").loc[(5, 2, "x"), "a"] == pytest.approx(
        own["d_av"][: len(own) // 2].mean()
    )
