"""The table "What your change did", on made-up runs."""

import numpy as np
import pandas as pd
import pytest

from afs.study.chapters import effects


def made_up(generator, seeds, shift=0.0, luck=0.0, algorithms=("a", "b", "c"), instances=6):
    """Skewed fronts of one point. A seed's `luck` is the same on every instance."""
    rows = []
    for algorithm in algorithms:
        for seed in range(1, seeds + 1):
            places = 1000 + shift + generator.normal(0, luck) + generator.gamma(4, 2, instances)
            for instance, place in enumerate(places):
                rows.append(
                    (instance, algorithm, f"{algorithm} {instance}", seed, np.array([[place, place]]))
                )
    return pd.DataFrame(rows, columns=["instance", "algorithm", "case", "seed", "front"])


@pytest.mark.parametrize("luck", [0, 10])
def test_a_null_change_is_called_an_effect_no_more_often_than_alpha(luck):
    # Without the correction for three algorithms, or without the interval over seeds, over 40% are.
    generator, alarms = np.random.default_rng(0), []
    for _ in range(60):
        table = effects.effects(
            made_up(generator, 1, luck=luck), made_up(generator, 4, luck=luck), alpha=0.25
        )
        alarms.append(table["yours is"].ne("not clearly different").any())
    assert np.mean(alarms) <= 1 / 3  # alpha, and the simulation's own error


@pytest.mark.parametrize(("shift", "verdict"), [(-12, "better"), (12, "worse")])
def test_a_planted_effect_is_found_from_one_seed(shift, verdict):
    generator = np.random.default_rng(0)
    table = effects.effects(
        made_up(generator, 1, shift, instances=15), made_up(generator, 10, instances=15), 0.05
    )
    assert set(table["yours is"]) == {verdict}


def test_the_same_runs_do_not_differ_and_show_what_a_seed_does():
    runs = made_up(np.random.default_rng(0), 2, algorithms="a", instances=2)
    runs["front"] = [np.array([[seed, seed]]) for seed in runs["seed"]]
    row = effects.effects(runs, runs, 0.05).loc["a"]
    half = 50 * (1 - 0.1**2 / 1.1**2)  # seed 1 has the whole area, and seed 2 only the corner's margin
    assert row["H*, ours"] == row["H*, yours"] == pytest.approx(half)
    assert row["a new seed alone"] == f"-{half:.1f} to +{half:.1f}"
    assert row["yours is"] == "not clearly different"


@pytest.mark.parametrize(("seeds", "instances"), [(1, 6), (3, 1)])
def test_one_seed_or_one_instance_gives_no_verdict(seeds, instances):
    generator = np.random.default_rng(0)
    yours, ours = (made_up(generator, seeds, shift, instances=instances) for shift in (99, 0))
    assert set(effects.effects(yours, ours, 0.05)["yours is"]) == {"too few runs to tell"}
