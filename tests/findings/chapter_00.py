"""The findings of the summary."""

GRASP, PLAIN, WINNER = "GRASP", "NSGA-II", "NSGA2-IG"


def answer(table):
    verdicts = table("claims")["verdict"]
    assert set(verdicts[:3]) == {"replicates"}
    assert table("readings_test")["verdict"].iloc[1] == "replicates"
    assert table("beam_wins", index_col=0).loc[WINNER, "losses"] == 0
    return [
        "study, yes.",
        f"On {table('scores')['instance'].nunique()} random shops",
        "NSGA2-IG comes far closer to the best trade-offs than GRASP",
        "GRASP closer than NSGA-II",
        "we also get close to its numbers",
    ]


def claims(table):
    verdicts = table("claims", index_col=0)["verdict"]
    means = table("rates_means", index_col=0)["value"]
    assert verdicts[verdicts != "replicates"].to_dict() == {
        "A mutation rate of 30% is best": "does not replicate"
    }
    assert table("calibration_follow_ups")["verdict"][0] == "does not replicate"
    assert set(table("claims_by_reading", index_col=0).loc["Iterated greedy improves NSGA-II"]) == {"✔"}
    assert means["mean H* at 50%"] < means["mean H* at 30%"]
    return [
        f"{(verdicts == 'replicates').sum()} of the {len(verdicts)} claims replicate",
        "without it, the genetic algorithm falls far behind, even from the same start",
        "50% is clearly better than the paper's 30%",
        f"that claim fails too, leaving {(verdicts == 'replicates').sum() - 1}",
    ]


def readings(table):
    grid = table("claims_by_reading", index_col=0)
    smallest = table("richer_grasp").query("n == 30")
    assert (grid[["first", "second"]][:3] == "✔").all(axis=None)
    assert table("readings_test")["verdict"].tolist() == ["does not replicate", "replicates"]
    assert "✔" not in set(grid.filter(like="no duplicates").loc["GRASP beats NSGA-II"])
    assert (smallest["GRASP wins"] > smallest["instances"] / 2).all()
    return [
        "only the second gives its mean distances",
        f"ran it on {table('readings', index_col=0).loc['second', 'all instances']} shops",
        "GRASP loses its clear lead over NSGA-II",
        "it beats NSGA2-IG on most shops of 30 jobs",
    ]


def beyond(table):
    gaps = table("scores_beyond").pivot_table("h_star", ["n", "instance"], "algorithm")
    proven = table("exact_fronts", index_col=0)["H*"]
    assert gaps["nsga2_ig"].groupby("n").mean().is_monotonic_increasing
    assert (gaps["beam_search"] < gaps["nsga2_ig"]).all()
    assert proven[GRASP] < proven[WINNER]
    return [
        f"NSGA2-IG misses {gaps['nsga2_ig'].mean():.0f}% of the best known area",
        f"beats it on all {len(gaps)} shops",
        f"missing {proven[WINNER]:.0f}% of the true front's area against {proven[GRASP]:.0f}%",
    ]
