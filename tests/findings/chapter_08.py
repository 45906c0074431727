"""The findings of chapter 8."""

GRASP, PLAIN, WINNER = "GRASP", "NSGA-II", "NSGA2-IG"


def test(table):
    off = table("readings", index_col=0)["all from Table 1"]
    grasp = table("readings_evidence", index_col=[0, 1]).loc[("d_av", GRASP)]
    assert table("readings_test")["verdict"].tolist() == ["does not replicate", "replicates"]
    assert off["second"] < off["first"] / 2
    assert grasp["at least"] > 0
    return [
        "the second reading reproduces the paper's mean distances and shares, and the first does not",
        f"Its cells lie {off['second']:.1f} points from",
        f"the first reading's lie {off['first']:.1f} off",
        f"GRASP's distance is {grasp['difference']:.1f} points larger",
    ]


def corner(table):
    gaps = table("scalings", index_col=[0, 1])
    first, second = gaps.loc["first"], gaps.loc["second"]
    plain, farthest = second.loc[PLAIN], second.iloc[:, -1]
    assert plain.max() - plain.min() > 2 * (first - second).abs().max(axis=None)
    assert set(first.idxmax()) == set(second.idxmax()) == {PLAIN}
    assert abs(farthest[GRASP] - farthest[WINNER]) < 0.05
    return [
        f"from {plain.max():.0f} down to {plain.min():.0f}",
        "NSGA-II is last",
        "it draws level with NSGA2-IG",
    ]


def budgets(table):
    gaps = table("sensitivity", index_col=0)
    assert len(gaps) == 5
    assert ((gaps[WINNER] < gaps[GRASP]) & (gaps[GRASP] < gaps[PLAIN])).all()
    return ["the order is the paper's under all five budgets"]


def slips(table):
    sides = table("paper_against_itself", index_col=0)
    mean = table("readings", index_col=0).loc["the paper", f"H* {WINNER}"]
    assert (sides["d_av printed"] - sides["d_av recomputed"])[:3].abs().max() < 0.001
    assert abs(sides["d_av printed"].iloc[-1] - sides.loc["limit: Fisher's LSD", "d_av recomputed"]) < 0.001
    assert (sides["H* recomputed"][:3].abs() > sides["H* recomputed"].iloc[-1]).all()
    [off] = set((sides["H* printed"] - sides["H* recomputed"])[1:3].round(2))
    exact = (sides["H* printed"] - sides["H* recomputed"]).iloc[1]
    return [f"are off by {exact:.3f}", f"of {mean - off:.2f} for NSGA2-IG", f"has {mean:.2f}"]
