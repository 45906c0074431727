"""The findings of chapter 4."""

GRASP, PLAIN, WINNER = "GRASP", "NSGA-II", "NSGA2-IG"


def in_the_papers_order(sizes):
    ours = sizes.drop("mean")
    assert (ours[f"ours {WINNER}"] < ours[f"ours {GRASP}"]).all()
    assert (ours[f"ours {GRASP}"] < ours[f"ours {PLAIN}"]).all()
    return f"at all {len(ours)} sizes"


def distance(table):
    sizes = table("table1_distance", index_col=0)
    means = "{:.1f}, {:.1f} and {:.1f}, where the paper has {:.1f}, {:.1f} and {:.1f}".format(
        *sizes.loc["mean"]
    )
    return [
        f"of GRASP, NSGA-II and NSGA2-IG are {means}",
        f"the order is the same {in_the_papers_order(sizes)}",
    ]


def hypervolume(table):
    sizes = table("table2_hypervolume", index_col=0)
    mean = sizes.loc["mean"]
    assert mean[f"ours {PLAIN}"] > mean[f"paper {PLAIN}"]
    same_start = table("readings", index_col=0).loc["first + later due dates"]
    assert same_start[f"H* {PLAIN}"] > same_start[f"H* {WINNER}"] + 10
    return [
        f"the order is again the paper's {in_the_papers_order(sizes)}",
        f"a well-built start the genetic algorithm misses {mean[f'ours {WINNER}']:.1f}%",
        f"without them {mean[f'ours {PLAIN}']:.1f}%, which is last",
        f"more than the paper's {mean[f'paper {PLAIN}']:.1f}%",
    ]


def shares(table):
    found = table("shares", index_col=0)
    ours, paper = found.loc["all"], found.loc["paper"]
    assert (found.drop("30 jobs")[WINNER] > 94).all()
    return [
        f"NSGA2-IG finds {ours[WINNER]:.1f}% of the best points, against {paper[WINNER]:.1f}%",
        f"at 30 jobs GRASP finds {found.loc['30 jobs', GRASP]:.0f}%",
        f"and ours {ours[PLAIN]:.1f}%",
    ]


def single_runs(table):
    runs, means = table("scores_single_runs"), table("single_runs", index_col=[0, 1])["H*"]
    by_jobs = runs.pivot_table("h_star", "n", "algorithm")
    assert ((by_jobs["nsga2_ig"] < by_jobs["grasp"]) & (by_jobs["grasp"] < by_jobs["nsga2"])).all()
    assert runs.query("algorithm == 'nsga2_ig'").groupby("n")["h_star"].std().idxmax() == 30
    worst = runs.query("n == 30").groupby("algorithm")["h_star"].max()
    assert worst["nsga2_ig"] > worst["grasp"]
    return [
        "the order holds for single runs",
        f"one run of NSGA2-IG misses {means['single runs', WINNER]:.0f}%",
        f"the pooled runs miss {means['runs pooled', WINNER]:.0f}%",
        "at 30 jobs NSGA2-IG's worst runs are worse than any of GRASP's",
    ]
