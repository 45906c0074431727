"""The findings of chapter 9."""


def setting(table):
    change = table("your_setting", index_col=0).loc["h_star"]
    assert change["verdict"] == "better"
    return [f"by {-change['difference']:.1f} points of H* on {change['instances']} small shops"]


def operator(table):
    (duel,) = table("your_operator").to_dict("records")
    assert duel["low"] < 0 < duel["high"] and duel["p"] > 0.05
    return [
        f"on {duel['shops']} shops",
        f"between {duel['low']:+.1f} and {duel['high']:+.1f} points".replace("-", "−"),
    ]


def contest(table):
    duels, means = table("your_pairs", index_col="against"), table("your_means", index_col=0).drop("all")
    beaten, winner, beam = (
        duels.loc[["GRASP", "NSGA-II"]],
        duels.loc["NSGA2-IG"],
        duels.loc["Priced beam search"],
    )
    assert beaten["significant"].all() and (beaten["mean difference in H*"] < 0).all()
    assert not winner["significant"] and beam["wins"] == 0
    lead = means["NSGA2-IG"] - means["reinsertion"]
    assert lead.iloc[0] > 0 > lead.iloc[-1]
    return [
        f"wins on {winner['wins']} shops and loses on {winner['losses']}",
        f"ahead at {lead.index[0]}",
        f"behind at {lead.index[-1]}",
    ]
