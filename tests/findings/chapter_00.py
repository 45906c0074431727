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
    assert table("claims_by_reading", index_col=0).loc["Iterated greedy improves NSGA-II", "first"] == "✅"
    assert means["mean H* at 50%"] < means["mean H* at 30%"]
    return [
        f"{(verdicts == 'replicates').sum()} of the {len(verdicts)} claims replicate",
        "without it, the genetic algorithm comes last, even from the same start",
        "50% is clearly better than the paper's 30%",
        f"that claim fails too, leaving {(verdicts == 'replicates').sum() - 1}",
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
