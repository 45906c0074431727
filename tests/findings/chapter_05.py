"""The findings of chapter 5."""

import numpy as np

GRASP, PLAIN, WINNER = "GRASP", "NSGA-II", "NSGA2-IG"


def overall(table):
    assert (table("assumptions")["p"] < 0.05).all()
    assert (table("anova")["PR(>F)"].dropna() < 0.001).all()
    assert (table("kruskal")["p"] < 0.001).all()
    return ["neither normal nor equally spread", "the algorithms differ, with p below 0.001"]


def pairs(table):
    for name in ("table3_distance", "table4_hypervolume"):
        sides = table(name, index_col=[0, 1, 2])
        ours, paper = sides.loc["ours"], sides.loc["paper"]
        assert sides[["beyond LSD", "beyond HSD"]].all(axis=None)
        assert np.sign(ours["difference"]).equals(np.sign(paper["difference"]))
        assert (ours["HSD"] > paper["HSD"]).all()
    return ["well apart, in the paper's order", "Our bars are longer", "every difference passes both"]


def paired(table):
    duels = table("paired_tests", index_col=[0, 1, 2]).loc["H*"]
    gaps = table("scores").pivot_table("h_star", ["n", "instance"], "algorithm")
    [jobs] = gaps.query("grasp < nsga2_ig").index.unique("n")
    assert duels.loc[(PLAIN, WINNER), "other wins"] == len(gaps)
    return [
        f"NSGA2-IG beats NSGA-II on all {len(gaps)} instances",
        f"GRASP beats NSGA-II on {duels.loc[(GRASP, PLAIN), 'one wins']}",
        f"GRASP does beat NSGA2-IG on {duels.loc[(GRASP, WINNER), 'one wins']} instances",
        f"all of them have {jobs} jobs",
    ]


def trends(table):
    rivals = table("trends").query("algorithm != @WINNER")
    by_machines, by_jobs = (rivals.pivot_table("d_av", size, ["study", "algorithm"]) for size in "mn")
    assert (by_machines.diff().dropna() > 0).all(axis=None)
    assert set(by_jobs.idxmax()) == {80, 100}
    return [
        "fall further behind as part machines",
        "furthest behind at 80 or 100 jobs",
        f"at 200 jobs the paper's NSGA-II recovers to {by_jobs.loc[200, ('the paper', PLAIN)]:.0f}",
        f"ours stays at {by_jobs.loc[200, ('ours', PLAIN)]:.0f}",
    ]


def verdicts(table):
    marks, gaps = table("margins"), table("against_the_paper", index_col=[0, 1]).loc["d_av"]
    assert marks["margin 5"].tolist() == ["✔"] * 6
    assert marks["margin 2"].tolist() == ["✔"] * 3 + ["?"] * 3
    assert gaps.loc[GRASP, "at least"] > 0
    cells = table("table1_distance", index_col=0)
    furthest = np.abs(cells.filter(like="ours").to_numpy() - cells.filter(like="paper").to_numpy()).max()
    return [
        f"are up to {furthest:.0f} points off",
        "all six claims replicate",
        f"as much as {gaps.loc[GRASP, 'at most']:.1f} and {gaps.loc[PLAIN, 'at most']:.1f} points above",
        "With a margin of 2 the claims about who beats whom still hold, and the other three are inconclusive",
    ]


def earlier_rule(table):
    scores = table("scores_first_reading")
    for name, printed in {"nsga2_ig": 94.66, "grasp": 5.49}.items():
        share, points = scores.loc[scores["algorithm"] == name, ["share", "reference_points"]].to_numpy().T
        draws = np.random.default_rng(0).integers(len(share), size=(5000, len(share)))
        low, high = np.quantile(np.average(share[draws], axis=1, weights=points[draws]), [0.025, 0.975])
        assert not low <= printed <= high
    sizes = scores.pivot_table("d_av", ["n", "m"], "algorithm")
    return [f"at only {len(sizes.query('nsga2_ig < grasp < nsga2'))} of the {len(sizes)}", "do not replicate"]
