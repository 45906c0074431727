"""Every rule on made-up scores, with a planted effect and with none, at the size of our full study."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from statsmodels.stats.multicomp import pairwise_tukeyhsd

from afs import SIZES

from estimates import Estimate, mean_of, means_of_both, shares, shares_of_both, spread, tukey_table
from verdicts import CLAIMS, Rules, calibration_claims, effect_of_breeding, experiment_claims, verdict_table

PAPER = pd.read_csv(Path(__file__).parents[2] / "data" / "paper_tables.csv", index_col=[0, 1, 2])
YES, NO, OPEN = "replicates", "does not replicate", "inconclusive"
RULES = Rules(5, 0.05)
RARELY = 0.12  # alpha, and room for the chance in a few dozen trials
# The levels, the sizes, the instances of each, and the pilot's spread of a paired difference.
CALIBRATIONS = {
    "rate": (4, SIZES[:12], 22, 24.6),
    "d up to 100": (6, SIZES[:12], 24, 24.7),
    "d at 200": (6, SIZES[12:], 23, 11.9),
}


def made_up(rng, means, noise, per_size=10, sizes=SIZES):
    rows = [(n, m, f"{n}x{m}-{number}") for n, m in sizes for number in range(per_size)]
    index = pd.MultiIndex.from_tuples(rows, names=["n", "m", "instance"])
    return pd.DataFrame(rng.normal(list(means.values()), noise, (len(rows), len(means))), index, list(means))


def on_both(rng, means, noise=12, per_size=10):
    return {measure: made_up(rng, means, noise, per_size) for measure in ("d_av", "h_star")}


def how_often(rule, trials):
    rng = np.random.default_rng(1)
    found = pd.Series([rule(rng).verdict for _ in range(trials)]).value_counts(normalize=True)
    return found.reindex([YES, NO, OPEN], fill_value=0)


def calibration(rng, name, first, per_size=None):
    levels, sizes, count, sigma = CALIBRATIONS[name]
    means = {level: 30 + first * (level == 0) for level in range(levels)}
    return made_up(rng, means, sigma / np.sqrt(2), per_size or count, sizes)


@pytest.mark.parametrize("name", CALIBRATIONS)
@pytest.mark.parametrize(("behind", "right", "wrong"), [(-5, YES, NO), (0, YES, NO), (5, NO, YES)])
def test_a_level_is_best_unless_it_is_a_margin_behind(name, behind, right, wrong):
    found = how_often(lambda rng: RULES.best(calibration(rng, name, behind), 0), 50)
    assert found[right] >= 0.75
    assert found[wrong] <= RARELY


@pytest.mark.parametrize(("behind", "right", "wrong", "least"), [(0, YES, NO, 0.5), (5, NO, YES, 0.8)])
def test_levels_are_alike_unless_one_is_a_margin_off(behind, right, wrong, least):
    found = how_often(lambda rng: RULES.alike(calibration(rng, "rate", behind)), 80)
    assert found[right] >= least
    assert found[wrong] <= RARELY


@pytest.mark.parametrize("rule", [RULES.alike, lambda table: RULES.best(table, 0)])
@pytest.mark.parametrize("behind", [0, 5])
def test_a_dozen_instances_leave_a_calibration_open(rule, behind):
    assert how_often(lambda rng: rule(calibration(rng, "rate", behind, per_size=1)), 50)[OPEN] >= 0.8


@pytest.mark.parametrize(("lead", "right"), [(10, YES), (0, NO), (-10, NO)])
def test_to_beat_a_rival_takes_a_lead(lead, right):
    assert (
        how_often(lambda rng: RULES.beats(on_both(rng, {"a": 20, "b": 20 + lead}), "a", "b"), 2)[right] == 1
    )


@pytest.mark.parametrize(("rivals", "verdict"), [("b", YES), ("bc", OPEN)])
def test_a_lead_must_survive_holms_correction_for_the_other_pairs(rivals, verdict):
    # Six wins of six give p = 1/32, and three such pairs make that 3/32.
    table = pd.DataFrame({"c": 9.0, "b": 4.0, "a": 1.0}, range(6)).mul(np.arange(1, 7), axis=0)
    assert RULES.beats({"d_av": table[[*rivals, "a"]]}, "a", "b").verdict == verdict


def test_a_lead_on_one_measure_is_not_enough_and_few_instances_leave_it_open():
    rng = np.random.default_rng(0)
    tables = {"d_av": made_up(rng, {"a": 0, "b": 20}, 12), "h_star": made_up(rng, {"a": 20, "b": 0}, 12)}
    assert RULES.beats(tables, "a", "b").verdict == NO
    assert RULES.beats({"d_av": tables["d_av"].head(4)}, "a", "b").verdict == OPEN


@pytest.mark.parametrize(("lead", "upset", "right"), [(20, 0, YES), (20, 50, NO), (0, 0, OPEN)])
def test_one_group_can_refute_best_at_every_size(lead, upset, right):
    def rule(rng):
        tables = on_both(rng, {"a": 20, "b": 20 + lead, "c": 60}, noise=8)
        tables["h_star"].loc[(50, 10), "a"] = tables["h_star"].loc[(50, 10), "a"].to_numpy() + upset
        return RULES.best_at_every_size(tables, "a")

    assert how_often(rule, 3)[right] >= 0.8


@pytest.mark.parametrize("per_size", [5, 10], ids=["fresh instances", "main experiment"])
@pytest.mark.parametrize(("off", "right", "wrong"), [(0, YES, NO), (12, NO, YES), (5, OPEN, YES)])
def test_our_means_agree_with_the_papers_unless_one_is_off(per_size, off, right, wrong):
    def rule(rng):
        means = PAPER.loc["d_av"].mean() + [0, off, 0]
        table = made_up(rng, means.to_dict(), [10, 14, 3], per_size)
        return RULES.agrees(means_of_both(table, PAPER.loc["d_av"]))

    found = how_often(rule, 15)
    assert found[right] >= 0.5
    assert found[wrong] <= 0.15


def made_up_shares(rng, hybrid):
    points = rng.integers(5, 40, 150)
    found = 100 * rng.binomial(points, rng.beta(6 * hybrid, 6 * (1 - hybrid), 150)) / points
    parts = {"nsga2_ig": found, "grasp": 100 - found, "nsga2": 0 * found}
    frames = [
        pd.DataFrame({"algorithm": name, "share": parts[name], "reference_points": points}) for name in parts
    ]
    n, m = np.tile(SIZES, (30, 1)).T
    return pd.concat(frames, ignore_index=True).assign(n=n, m=m)


def test_shares_on_some_of_the_sizes_are_not_set_against_the_papers():
    assert shares_of_both(made_up_shares(np.random.default_rng(0), 0.9).query("n == 30")) == {}


@pytest.mark.parametrize(("hybrid", "right"), [(0.9466, YES), (0.82, NO), (0.8966, OPEN)])
def test_shares_agree_with_the_papers_unless_they_are_off(hybrid, right):
    def rule(rng):
        return RULES.agrees(shares_of_both(made_up_shares(rng, hybrid)))

    assert how_often(rule, 20)[right] >= 0.8


def test_a_share_weighs_points_and_its_error_is_that_of_repeated_studies():
    two = pd.DataFrame({"algorithm": "a", "share": [100, 0], "reference_points": [30, 10]})
    assert shares(two)["a"] == 75
    rng = np.random.default_rng(0)
    studies = [shares_of_both(made_up_shares(rng, 0.9))["grasp"] for _ in range(100)]
    ours, theirs = map(pd.DataFrame, zip(*studies, strict=True))
    assert ours["error"].mean() == pytest.approx(ours["value"].std(), rel=0.2)
    assert theirs["error"].tolist() == ours["error"].tolist()


def test_the_papers_own_error_counts():
    ours = Estimate(12, 0.1, 100)
    assert RULES.agrees({"x": (ours, Estimate(5, 0, 8))}).verdict == NO
    assert RULES.agrees({"x": (ours, Estimate(5, 2, 8))}).verdict == OPEN


def test_bounds_are_scipys():
    one, other = (pd.Series(np.random.default_rng(size).normal(0, size, size)) for size in (7, 20))
    welch = scipy.stats.ttest_ind(one, other, equal_var=False).confidence_interval(0.9)
    gap = mean_of(one).minus(mean_of(other))
    assert (gap.at_least(0.05), gap.at_most(0.05)) == pytest.approx(tuple(welch))
    table = pd.DataFrame({"a": 0, "b": [1, 1, 3, 5, 5]})
    assert spread(table) == 2
    assert np.isnan(spread(table.head(2)))


def test_what_the_design_lacks_is_not_tested():
    tables = on_both(np.random.default_rng(0), {"grasp": 1, "nsga2": 2, "mine": 3})
    rulings = [RULES.beats(tables, "nsga2_ig", "grasp"), RULES.best_at_every_size(tables, "nsga2_ig")]
    rulings += [
        RULES.agrees(means_of_both(tables["d_av"], PAPER.loc["d_av"])),
        RULES.alike(tables["d_av"][["mine"]]),
    ]
    rulings += [RULES.best(tables["d_av"][[]].head(0), "mine")]
    assert {ruling.verdict for ruling in rulings} == {"not tested"}


@pytest.mark.parametrize("bad", [{"margin": 0}, {"margin": "5"}, {"alpha": 5}, {"alpha": True}])
def test_a_senseless_margin_or_level_is_refused(bad):
    with pytest.raises(ValueError, match=f"{min(bad)} must be a number"):
        Rules(**bad)


@pytest.mark.parametrize(
    ("rise", "shops", "right"),
    [(0, 24, "adds nothing"), (6, 24, "helps"), (-6, 24, "hurts"), (0, 5, "unclear")],
)
def test_breeding_adds_nothing_only_if_the_interval_is_inside_the_margin(rise, shops, right):
    rng = np.random.default_rng(0)
    found = [effect_of_breeding(pd.Series(rng.normal(rise, 4.55, shops)), 3, 0.05, 5) for _ in range(200)]
    assert found.count(right) >= 160


def test_an_effect_as_large_as_the_margin_seldom_passes_for_nothing():
    rng = np.random.default_rng(0)
    found = [effect_of_breeding(pd.Series(rng.normal(3, 4.55, 24)), 3, 0.05, 5) for _ in range(400)]
    assert found.count("adds nothing") / 400 < 0.08


def test_tukeys_p_is_statsmodels_until_that_fails_and_never_zero():
    groups = np.repeat(["a", "b", "c"], 15)
    noise = np.random.default_rng(0).normal(size=45)
    test = pairwise_tukeyhsd(noise + np.repeat([0, 1, 40], 15), groups)
    table = tukey_table(test)
    assert table.loc[("a", "b"), "p-adj"] == test.pvalues[0]
    assert 0 < table.loc[("a", "c"), "p-adj"] < 1e-40
    assert table.loc[("b", "c"), "meandiff"] == pytest.approx(39, abs=1)
    near_the_change = pairwise_tukeyhsd(noise + np.repeat([0, 1, 3], 15), groups)
    assert tukey_table(near_the_change)["p-adj"].to_numpy() == pytest.approx(
        near_the_change.pvalues, rel=0.02
    )


def test_a_tie_with_its_twin_does_not_cost_an_algorithm_its_first_place():
    table = made_up(np.random.default_rng(0), {"grasp": 30, "nsga2_ig": 5}, 1)
    ruling = RULES.best_at_every_size(
        {"h_star": table.assign(twin=table["nsga2_ig"]).iloc[:, ::-1]}, "nsga2_ig"
    )
    assert (ruling.verdict, ruling.ours) == (YES, "best at 15 of 15")


def tidy(tables):
    scores = pd.concat(
        {measure: table.rename_axis(columns="algorithm").stack() for measure, table in tables.items()}, axis=1
    )
    return scores.reset_index().assign(share=33.0, reference_points=10)


def test_the_papers_own_tables_give_the_figures_that_we_quote_from_it():
    groups = PAPER.assign(instance="only").set_index("instance", append=True)
    scores = tidy({measure: groups.loc[measure] for measure in ("d_av", "h_star")})
    scores["share"] = scores["algorithm"].map({"grasp": 5.49, "nsga2": 0.0, "nsga2_ig": 94.66})
    rulings = experiment_claims(RULES, scores, PAPER)
    assert {claim: ruling.ours for claim, ruling in rulings.items()} == {
        claim: CLAIMS[claim] for claim in rulings
    }


def test_a_reversed_result_is_reported_and_a_preview_gives_figures_but_no_verdict():
    scores = tidy(on_both(np.random.default_rng(0), {"grasp": 10, "nsga2": 60, "nsga2_ig": 30}, noise=4))
    rulings = experiment_claims(RULES, scores, PAPER)
    whole, preview = verdict_table(rulings), verdict_table(rulings, preview=True)
    assert whole["verdict"].tolist() == [YES, NO, YES, NO, NO, NO]
    assert set(preview["verdict"]) == {"no verdict"}
    assert preview["ours"].equals(whole["ours"])


def test_a_preview_of_one_question_leaves_the_other_verdicts():
    rng = np.random.default_rng(0)
    rates, d = made_up(rng, {0.3: 10, 0.5: 30}, 4), made_up(rng, {2: 10, 4: 10}, 1)
    tables = {"rates": rates, "d up to 100 jobs": d, "d at 200 jobs": d}
    rulings = calibration_claims(RULES, tables, previewed=["d up to 100 jobs"])
    assert [ruling.verdict for ruling in rulings.values()] == [YES, NO, "no verdict", YES]
