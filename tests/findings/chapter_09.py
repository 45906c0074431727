"""The finding of chapter 9."""


def contest(table):
    duels = table("your_pairs", index_col="against")
    paper, beam = duels.loc[["GRASP", "NSGA-II", "NSGA2-IG"]], duels.loc["Priced beam search"]
    instances = beam["losses"]
    assert beam["wins"] == 0
    assert (paper["wins"] == instances).all()
    assert (paper["losses"] == 0).all()
    lead = -duels.loc["NSGA2-IG", "mean difference in H*"]
    return [f"against NSGA2-IG on all {instances} instances, by {lead:.1f} points"]
