"""The findings of chapter 6."""

BEAM, PARETO, WINNER = "Priced beam search", "Pareto search", "NSGA2-IG"
PAPER = ["GRASP", "NSGA-II", WINNER]


def equal_evaluations(table):
    means, wins = table("four_algorithms", index_col=[0, 1]), table("beam_wins", index_col=0)
    pooled, one_run = means.loc["runs pooled", WINNER], means.loc["single runs", BEAM]
    assert 10 * one_run["H*"] < pooled["H*"]
    assert (wins.loc[PAPER, ["ties", "losses"]] == 0).all(axis=None)
    return [
        f"misses {pooled['H*']:.0f}% of the area, and holds {pooled['share of reference set']:.1f}%",
        f"beats it on all {wins.loc[WINNER, 'wins']} instances",
        f"with an H* of {one_run['H*']:.1f}",
        f"beats the beam search, on {wins.loc[PARETO, 'losses']} instances",
    ]


def time(table):
    ends = table("quality_against_time", index_col=["time", "jobs"])
    least, most = ends.index.unique("time")
    shortest, longest = ends.loc[least], ends.loc[most]
    ahead = shortest[BEAM] < longest[PAPER].min(axis=1)
    smallest = longest.iloc[0]
    assert ahead.tolist() == [False, True, True, True, True]
    assert smallest[BEAM] < smallest["GRASP"] < smallest[WINNER]
    return [
        f"From {ahead.idxmax()} jobs on",
        f"{most / least:.0f} times as long",
        f"At {smallest.name} jobs",
        f"at {smallest['GRASP']:.0f} against {smallest[WINNER]:.0f}",
    ]


def equal_time(table):
    sizes = table("equal_time")
    won, played = sizes["instances won"].str.split(" of ", expand=True).astype(int).sum()
    assert (sizes["p"] < 0.05).all()
    assert sizes.groupby("n")[f"H*, {PARETO}"].mean().idxmin() == sizes["n"].min()
    return [f"wins on {won} of the {played} instances", f"at all {len(sizes)} sizes"]


def proven_fronts(table):
    means = table("exact_fronts", index_col=0)
    whole, gap = means["runs with the whole front (%)"], means["H*"]
    assert whole[BEAM] == whole[PARETO] == 100
    assert gap["GRASP"] < gap[WINNER]
    return [f"in only {whole[WINNER]:.0f}% of its runs", f"of {gap['GRASP']:.1f} against {gap[WINNER]:.1f}"]


def record(table):
    shares = table("record", index_col=0)
    usual, long = shares.loc["all five, with the usual budget"], shares.loc["long runs of the beam search"]
    assert (long > usual).all()
    return [f"at 200 jobs keep just {usual['200 jobs']:.0f}% of its points"]
