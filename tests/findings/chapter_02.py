"""The findings of chapter 2."""


def same_orders(table):
    same = table("plain_and_compiled")["the same orders"]
    assert same.all()
    return [f"with all {len(same)} seeds"]


def whole_runs(table):
    ends = table("convergence", index_col=0)
    best, mean, worst = ends["H*, best run"], ends["H*, mean"], ends["H*, worst run"]
    assert mean["NSGA2-IG"] < mean["GRASP"] < mean["NSGA-II"] < mean["MOPE alone"] < mean["NSGA-II"] + 10
    assert worst["NSGA2-IG"] > worst["GRASP"]
    assert worst["NSGA2-IG"] - best["NSGA2-IG"] > mean["GRASP"] - mean["NSGA2-IG"]
    return [
        f"MOPE's front has an H* of {mean['MOPE alone']:.0f}, and a whole run ends at {mean['NSGA-II']:.0f}",
        f"the same algorithm ends at {mean['NSGA2-IG']:.0f}",
        f"GRASP is not far behind, at {mean['GRASP']:.0f}",
        f"from {best['NSGA2-IG']:.0f} to {worst['NSGA2-IG']:.0f}",
    ]


def distinct_orders(table):
    means = table("distinct_orders", index_col=0)
    orders, gap = means["after 10,000 evaluations distinct orders"], means["after 1,000,000 evaluations H*"]
    at_random, dropped = "NSGA-II, random start", "NSGA-II, duplicates dropped"
    assert orders.drop(dropped).max() < 10
    assert gap["NSGA2-IG"] < gap[dropped] < gap[at_random] < gap["NSGA-II"]
    return [
        f"After 10,000 evaluations, NSGA-II's parents are copies of {orders['NSGA-II']:.1f} orders",
        f"after 1,000,000 evaluations is {gap[dropped]:.0f} in place of {gap['NSGA-II']:.0f}",
        f"to {orders['NSGA2-IG']:.1f} orders, and still reaches {gap['NSGA2-IG']:.0f}",
        f"and yet ends at {gap[at_random]:.0f}",
    ]
