"""The findings of chapter 2."""


def same_orders(table):
    same = table("plain_and_compiled")["the same orders"]
    assert same.all()
    return [f"with all {len(same)} seeds"]


def whole_runs(table):
    ends = table("convergence", index_col=0)
    best, mean, worst, pooled = (ends[f"H*, {name}"] for name in ("best run", "mean", "worst run", "pooled"))
    assert mean["NSGA2-IG"] < mean["GRASP"] < mean["NSGA-II"]
    assert (worst - best).idxmax() == "NSGA-II"
    assert pooled["NSGA-II"] < pooled["GRASP"]
    return [
        f"with an H* of {mean['MOPE alone']:.0f}, and ends at {mean['NSGA2-IG']:.0f} on average",
        f"GRASP ends at {mean['GRASP']:.0f} and NSGA-II at {mean['NSGA-II']:.0f}",
        f"from {best['NSGA-II']:.0f} to {worst['NSGA-II']:.0f}",
        f"with NSGA-II at {pooled['NSGA-II']:.0f} and GRASP at {pooled['GRASP']:.0f}",
    ]


def distinct_orders(table):
    means = table("distinct_orders", index_col=0)
    early, late = means["after 10,000 evaluations distinct orders"], "after 1,000,000 evaluations"
    gap, from_mope, dropped = means[f"{late} H*"], "NSGA-II, from MOPE", "NSGA-II, duplicates dropped"
    assert early.drop(dropped).max() < 20
    assert gap[[from_mope, dropped]].between((gap["NSGA2-IG"] + gap["NSGA-II"]) / 2, gap["NSGA-II"]).all()
    assert (
        means.at["NSGA2-IG", f"{late} distinct orders"] == means.at["NSGA2-IG", f"{late} points on the front"]
    )
    return [
        f"After 10,000 evaluations, NSGA-II's parents are copies of {early['NSGA-II']:.0f} orders",
        f"After 1,000,000 evaluations its H* is {gap['NSGA-II']:.0f}",
        f"without duplicates it is {gap[dropped]:.0f}, and from MOPE's start {gap[from_mope]:.0f}",
        f"to {early['NSGA2-IG']:.0f} orders, and still reaches {gap['NSGA2-IG']:.0f}",
    ]
