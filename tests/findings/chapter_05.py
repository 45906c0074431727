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


def same_start(table):
    alone = table("same_start", index_col=0).loc["d_av", "lead of NSGA2-IG"]
    both = table("paired_tests", index_col=[0, 1, 2]).loc[("d_av", PLAIN, WINNER), "difference"]
    assert 0.3 < 1 - alone / both < 0.4
    assert f"by {both:.1f} in d_av" in table("claims")["ours"][0]
    assert f"from the same start by {alone:.1f}" in table("claims")["ours"][0]
    return [f"alone leads by {alone:.1f}", f"it leads by {both:.1f}", "about a third"]


def misses(table):
    cells = table("trends").pivot_table("d_av", ["algorithm", "n", "m"], "study").loc[PLAIN]
    miss, fit = cells["ours"] - cells["the paper"], table("fit_to_table1", index_col=0)
    by_jobs, by_machines = miss.groupby("n").mean(), miss.groupby("m").mean()
    ours, lazy = fit.loc["all cells", ["mean size of a miss", "the same for the lazy guess"]]
    assert (by_jobs.idxmin(), by_jobs.idxmax()) == (30, 200)
    assert by_machines.is_monotonic_increasing
    assert ours > lazy
    return [
        "from −{:.1f} at {} × {}".format(-miss.min(), *miss.idxmin()),
        "to +{:.1f} at {} × {}".format(miss.max(), *miss.idxmax()),
        f"{by_jobs[200]:.1f} on average at 200 jobs, and {by_machines[20]:.1f} at 20 machines",
        f"A cell is {ours:.1f} points off on average, which is no better than the lazy guess, at {lazy:.1f}",
        "are {:.1f} off, against {:.1f}".format(*fit.loc[PLAIN].iloc[1:3]),
        f"a correlation of {fit['correlation'][GRASP]:.2f}. NSGA-II's have {fit['correlation'][PLAIN]:.2f}",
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
