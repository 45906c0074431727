"""The findings of chapter 8."""

import numpy as np

GRASP, PLAIN, WINNER = "GRASP", "NSGA-II", "NSGA2-IG"


def test(table):
    off = table("readings", index_col=0)["all from Table 1"]
    grasp = table("against_the_paper", index_col=[0, 1]).loc[("d_av", GRASP)]
    assert table("readings_test")["verdict"].tolist() == ["does not replicate", "replicates"]
    assert off["second"] < off["first"] / 2
    assert grasp["at least"] > 0
    return [
        "the second reading reproduces the paper's mean distances and shares, and the first does not",
        f"Its cells lie {off['second']:.1f} points from",
        f"the first reading's lie {off['first']:.1f} off",
        f"GRASP's distance is {grasp['difference']:.1f} points larger",
    ]


def contributions(table):
    rows = table("readings", index_col=0)
    grasp, plain, off = rows[f"d_av {GRASP}"], rows[f"d_av {PLAIN}"], rows["all from Table 1"]
    later, random = "first + later due dates", "first + random start"
    assert off["second"] < off[later] < off["first"] / 2 < off[random]
    assert plain[later] < plain["the paper"] - 5
    widths = table("widths", index_col=0)
    assert set((widths.loc["second"] / widths.loc["first"]).round()) == {2}
    assert (
        table("claims_by_reading", index_col=0).loc["The mean distances are those of Table 1", later] == "?"
    )
    return [
        "the later due dates do most",
        f"Their cells lie {off[later]:.1f} points from",
        f"GRASP from {grasp['first']:.0f} down to {grasp[later]:.0f}",
        f"leave NSGA-II at {plain[later]:.0f}, better than the paper's {plain['the paper']:.0f}",
        f"NSGA-II stays at {plain[random]:.0f}",
    ]


def corner(table):
    gaps = table("scalings", index_col=[0, 1])
    first, second = gaps.loc["first"], gaps.loc["second"]
    plain, farthest = second.loc[PLAIN], second.iloc[:, -1]
    assert plain.max() - plain.min() > 2 * (first - second).abs().max(axis=None)
    assert set(first.idxmax()) == set(second.idxmax()) == {PLAIN}
    assert abs(farthest[GRASP] - farthest[WINNER]) < 0.05
    return [
        f"from {plain.max():.0f} down to {plain.min():.0f}",
        "NSGA-II is last",
        "it draws level with NSGA2-IG",
    ]


def grid(table):
    marks = table("claims_by_reading", index_col=0)
    second_place = marks.loc["GRASP beats NSGA-II"]
    assert (marks[:2] == "✔").all(axis=None)
    lost = {"first + later due dates", "first + no duplicates", "second + no duplicates"}
    assert set(second_place.index[second_place != "✔"]) == lost
    leads = table("second_place", index_col=0).loc[["first + later due dates", "second + no duplicates"]]
    numbers = (leads[column].str.extract(r"(.*) \[(.*),").astype(float) for column in leads)  # lead and low
    by_distance, by_area = numbers
    assert by_distance[1].max() < 0 < by_area[1].min()
    return [
        f"NSGA2-IG beats both rivals in all {marks.shape[1]} columns",
        f"is not shown in {len(lost)} of them",
        "by {:.1f} and {:.1f} points".format(*by_area[0]),
    ]


def losses(table):
    duels, leads = table("richer_grasp", index_col=[0, 1]), table("far_corner", index_col=0)
    first, second = duels.loc[("first + richer GRASP", 30)], duels.loc[("second + richer GRASP", 30)]
    ahead = duels[f"H* of {GRASP}"] < duels[f"H* of {WINNER}"]
    assert ahead.tolist() == [n == 30 for _, n in duels.index]
    assert leads.loc["our corner", "low"] > 0 > leads.loc["ten ranges beyond", "high"]
    near, far = leads["lead in H*"]
    return [
        "At 30 jobs",
        f"wins on {second['GRASP wins']:.0f} of {second['instances']:.0f}",
        f"of {second[f'H* of {GRASP}']:.1f} against {second[f'H* of {WINNER}']:.1f}",
        f"Under the first it wins on {first['GRASP wins']:.0f} of {first['instances']:.0f}",
        "From 50 jobs on, NSGA2-IG leads",
        f"leads the usual GRASP by {near:.1f} points with our corner, and trails it by {-far:.1f}",
    ]


def machines(table):
    slopes = table("slopes_by_budget", index_col=[0, 1])
    marks = table("claims_by_budget", index_col=0)
    usual, *others = table("budgets_by_machines", index_col=0)["all from Table 1"].dropna()
    by_machines = slopes.xs("machines", level=1)
    assert not slopes[["changes", "explains"]].any(axis=None)
    assert usual < min(others)
    assert (marks[:3] == "✔").all(axis=None)
    assert marks.loc["NSGA2-IG is best at every size"].tolist() == ["✔", "?", "✘"]
    return [
        f"adds {by_machines['slope at our budget'].iloc[0]:.1f} points",
        "still {:.1f} and {:.1f} at the paper's".format(*by_machines["slope"]),
        "they lie {:.1f} and {:.1f} points off, against {:.1f}".format(*others, usual),
    ]


def budgets(table):
    gaps = table("sensitivity", index_col=0)
    assert len(gaps) == 5
    assert ((gaps[WINNER] < gaps[GRASP]) & (gaps[GRASP] < gaps[PLAIN])).all()
    return ["the order is the paper's under all five budgets"]


def slips(table):
    sides = table("paper_against_itself", index_col=0)
    mean = table("readings", index_col=0).loc["the paper", f"H* {WINNER}"]
    assert (sides["d_av printed"] - sides["d_av recomputed"])[:3].abs().max() < 0.001
    assert abs(sides["d_av printed"].iloc[-1] - sides.loc["limit: Fisher's LSD", "d_av recomputed"]) < 0.001
    assert (sides["H* recomputed"][:3].abs() > sides["H* recomputed"].iloc[-1]).all()
    [off] = set((sides["H* printed"] - sides["H* recomputed"])[1:3].round(2))
    exact = (sides["H* printed"] - sides["H* recomputed"]).iloc[1]
    return [f"are off by {exact:.3f}", f"of {mean - off:.2f} for NSGA2-IG", f"has {mean:.2f}"]


def earlier_rule(table):
    scores = table("scores_first_reading")
    for name, printed in {"nsga2_ig": 94.66, "grasp": 5.49}.items():
        share, points = scores.loc[scores["algorithm"] == name, ["share", "reference_points"]].to_numpy().T
        draws = np.random.default_rng(0).integers(len(share), size=(5000, len(share)))
        low, high = np.quantile(np.average(share[draws], axis=1, weights=points[draws]), [0.025, 0.975])
        assert not low <= printed <= high
    sizes = scores.pivot_table("d_av", ["n", "m"], "algorithm")
    return [f"at only {len(sizes.query('nsga2_ig < grasp < nsga2'))} of the {len(sizes)}", "do not replicate"]
