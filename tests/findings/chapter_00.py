"""The findings of the summary, and of the README."""

GRASP, PLAIN, WINNER = "GRASP", "NSGA-II", "NSGA2-IG"


def misses(table):
    """NSGA-II's d_av less the paper's, by size."""
    cells = table("trends").pivot_table("d_av", ["algorithm", "n", "m"], "study").loc[PLAIN]
    miss = cells["ours"] - cells["the paper"]
    assert (miss.idxmin(), miss.idxmax()) == (miss.index[0], miss.index[-1])
    return miss


def answer(table):
    verdicts = table("claims")["verdict"]
    assert set(verdicts[:3]) == {"replicates"}
    assert table("readings_test")["verdict"].iloc[1] == "replicates"
    assert misses(table).min() < -5 < 5 < misses(table).max()
    assert table("beam_wins", index_col=0).loc[WINNER, "losses"] == 0
    return [
        f"{(verdicts == 'replicates').sum()} of its {len(verdicts)} claims replicate",
        f"On {table('scores')['instance'].nunique()} random shops",
        "NSGA2-IG comes far closer to the best trade-offs than GRASP",
        "GRASP closer than NSGA-II",
    ]


def claims(table):
    verdicts = table("claims", index_col=0)["verdict"]
    means = table("rates_means", index_col=0)["value"]
    failed = ["A mutation rate of 30% is best", "The mutation rates do not differ"]
    assert verdicts[verdicts != "replicates"].to_dict() == dict.fromkeys(failed, "does not replicate")
    assert means["mean H* at 50%"] < means["mean H* at 30%"]
    lead = table("paired_tests", index_col=[0, 1, 2]).loc[("d_av", PLAIN, WINNER), "difference"]
    alone = table("same_start", index_col=0).loc["d_av", "lead of NSGA2-IG"]
    copies = table("copies", index_col=0).loc[PLAIN]
    assert copies["dropped"] > copies["kept"] / 2
    return [
        "50% is clearly better than the paper's 30%",
        f"leads NSGA-II by {lead:.1f} in d_av",
        f"alone leads by {alone:.1f}, on {table('same_start')['shops'][0]} of the shops",
        "up to 100 jobs",
        f"on the {copies['shops']:.0f} shops where we dropped them",
        f"only from {copies['kept']:.1f} to {copies['dropped']:.1f}",
        f"or to {copies['dropped by NSGA2-IG too']:.1f}",
    ]


def cancelling(table):
    miss, fit = misses(table), table("fit_to_table1", index_col=0)["correlation"]
    return [
        f"from −{-miss.min():.1f} on the smallest shops to +{miss.max():.1f} on the largest",
        f"with a correlation of {fit[GRASP]:.2f}, and NSGA-II's with {fit[PLAIN]:.2f}",
    ]


def details(table):
    second_place = table("claims_by_reading", index_col=0).loc["GRASP beats NSGA-II"]
    smallest = table("richer_grasp", index_col=[0, 1]).loc[("second + richer GRASP", 30)]
    return [
        f"is not shown under {(second_place != '✔').sum()} of the {len(second_place)} readings",
        f"on {smallest['GRASP wins']:.0f} of {smallest['instances']:.0f} shops of 30 jobs",
    ]


def agreement(table):
    ours, lazy = table("fit_to_table1", index_col=0).iloc[-1, 1:3]
    assert ours > lazy
    assert not table("slopes_by_budget")["changes"].any()
    return [*cancelling(table), *details(table), f"is {ours:.1f} points off", f"would be {lazy:.1f} off"]


def winner(table):
    breeding = table("breeding").pivot(index="jobs", columns="budget", values="breeding")
    gain = table("confirmation", index_col=0).iloc[0]
    largest = table("confirmation_by_jobs", index_col=0).loc[200]
    assert (breeding.loc[:80] == "adds nothing").all(axis=None)
    assert set(breeding.loc[200]) == {"helps"}
    _, start, greedy, *_ = table("steps")["share of the way (%)"]
    assert greedy > start
    assert gain["confirmed"]
    assert largest["the best variant"] > largest["the paper's setting"]
    return [
        "change H* by under 3 points up to 80 jobs, and help at 200",
        f"by {-gain['mean']:.1f} points, with no gain at 200 jobs",
    ]


def beyond(table):
    gaps = table("scores_beyond").pivot_table("h_star", ["n", "instance"], "algorithm")
    assert gaps["nsga2_ig"].groupby("n").mean().is_monotonic_increasing
    assert (gaps["beam_search"] < gaps["nsga2_ig"]).all()
    return [
        f"NSGA2-IG miss {gaps['nsga2_ig'].mean():.0f}% of the area",
        f"beats it on all {len(gaps)} shops",
    ]


def readme(table):
    means = table("readings", index_col=0).filter(like="d_av")
    rows = [" | ".join(f"{mean:.1f}" for mean in means.loc[name]) for name in ("the paper", "second")]
    count = answer(table)[0].replace("its", "the paper's")
    return [count, *rows, *cancelling(table), *details(table), *winner(table), beyond(table)[1]]
