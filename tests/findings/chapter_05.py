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
        "catch up a little at 200",
    ]


def verdicts(table):
    marks, gaps = table("margins"), table("against_the_paper", index_col=[0, 1]).loc["d_av"]
    assert marks["margin 5"].tolist() == ["✅"] * 6
    assert marks["margin 2"].tolist() == ["✅"] * 3 + ["❔"] * 3
    assert gaps.loc[GRASP, "at least"] > 0
    return [
        "all six claims replicate",
        f"as much as {gaps.loc[GRASP, 'at most']:.1f} and {gaps.loc[PLAIN, 'at most']:.1f} points above",
        "With a margin of 2 the claims about who beats whom still hold, and the other three are inconclusive",
    ]
