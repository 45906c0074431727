"""The findings of chapter 6."""

BEAM, PARETO, WINNER = "Priced beam search", "Pareto search", "NSGA2-IG"
PAPER = ["GRASP", "NSGA-II", WINNER]


def by_jobs(table, name):
    return table(name).pivot_table("effect", "n", "part")


def effects(table):
    rows, sizes = table("factorial_effects", index_col=0), by_jobs(table, "factorial_by_jobs")
    mean, mutation = rows["mean"], rows.loc["no mutation"]
    costly = sizes[["random start", "no crossover"]]
    assert rows.index[~rows["matters"]].tolist() == ["no mutation"]
    assert mean.abs().max() < 5
    assert (costly.loc[30].abs() < 0.5).all()
    assert (costly.loc[200] > 4).all()
    return [
        "four of the five parts matter",
        f"A random start costs {mean['random start']:.1f} points and no crossover {mean['no crossover']:.1f}",
        "Both cost nothing at 30 jobs, and over 4 points at 200",
        f"dropping copies, by {-mean['no copies']:.1f} points",
        f"the smaller population, by {-mean['population 20']:.1f}",
        f"between −{-mutation['low']:.1f} and +{mutation['high']:.1f}",
    ]


def interactions(table):
    found = table("factorial_interactions", index_col=0).query("p < 0.05")["mean"]
    of_copies = ["no crossover × no copies", "no copies × population 20"]
    assert found.index.tolist() == [*of_copies, "random start × population 20", "no crossover × random start"]
    assert (found.iloc[2:] < 0).all()
    assert set(by_jobs(table, "interactions_by_jobs")[of_copies].idxmax()) == {30}
    return [
        "four interactions are significant",
        f"{found.iloc[0]:.1f} points less without crossover, and {found.iloc[1]:.1f} less in the small",
    ]


def breeding(table):
    rows, left = table("breeding", index_col=[0, 1]), table("refund", index_col=[0, 1])
    charged, refunded = rows.loc["idle children charged"], rows.loc["idle children refunded"]
    assert charged["breeding"].tolist() == ["adds nothing"] * 3 + ["unclear", "helps"]
    assert refunded["breeding"].tolist() == ["adds nothing"] * 4 + ["helps"]
    assert (left.loc["refunded"] - 100).abs().max(axis=None) < 3
    crossover = table("factorial_effects", index_col=0).loc["no crossover", "low"]
    assert min(crossover, table("factorial_interactions", index_col=0)["low"]["no crossover × no copies"]) > 0
    return [
        "adds nothing up to 80 jobs, and helps at 200",
        f"take up to {100 - left.loc['charged'].min(axis=None):.0f}% of the budget",
        "adds nothing at 100 jobs either",
        f"at 200 falls from {charged['rise of H*'][200]:.1f} points to {refunded['rise of H*'][200]:.1f}",
    ]


def best_variant(table):
    ranking, tests = table("variants", index_col=0), table("confirmation", index_col=0)
    gaps = table("confirmation_by_jobs", index_col=0)
    best, papers, unbred = (
        gaps["the best variant"],
        gaps["the paper's setting"],
        gaps["the same without breeding"],
    )
    assert ranking.iloc[:2, :5].to_numpy().tolist() == [[1, 0, False, True, 100], [1, 0.3, False, True, 100]]
    first, second, usual = ranking["H*"].iloc[[0, 1, -1]]
    assert usual - second > 2 * (second - first)
    assert tests["confirmed"].iloc[:2].all()
    assert -5 < tests["low"].iloc[2] < 0 < tests["high"].iloc[2] < 3
    assert (papers - best).idxmax() <= 50
    assert unbred[30] < papers[30]
    assert papers[200] < best[200] < unbred[200]
    over_papers, over_grasp, _ = -tests["mean"]
    return [
        f"On {tests['shops'].iloc[0]} further shops it beats the paper's setting by {over_papers:.1f} points",
        f"and GRASP by {over_grasp:.1f}",
        f"no gain at 200 jobs, with {best[200]:.1f} against {papers[200]:.1f}",
        f"ahead at 30 jobs, {unbred[30]:.1f} against {papers[30]:.1f}",
        f"behind at 200, {unbred[200]:.1f} against {papers[200]:.1f}",
    ]


def steps(table):
    _, start, greedy, variant, beam, _ = table("steps")["share of the way (%)"]
    assert beam > 50
    return [
        f"cover {start + greedy:.0f}% of the way",
        f"the start {start:.0f}%, and iterated greedy {greedy:.0f}%",
        f"worth only {table('factorial_effects', index_col=0)['mean']['random start']:.1f} points",
        f"The best of our 32 variants adds {variant:.0f}%",
        f"More than half of the way, {beam:.0f}%",
    ]


def equal_evaluations(table):
    means, wins = table("four_algorithms", index_col=[0, 1]), table("beam_wins", index_col=0)
    pooled, one_run = means.loc["runs pooled", WINNER], means.loc["single runs", BEAM]
    assert 10 * one_run["H*"] < pooled["H*"]
    assert (wins.loc[PAPER, ["ties", "losses"]] == 0).all(axis=None)
    return [
        f"miss {pooled['H*']:.0f}% of the area",
        f"and hold {pooled['share of reference set']:.1f}%",
        f"beats it on all {wins.loc[WINNER, 'wins']} instances",
        f"with an H* of {one_run['H*']:.1f}",
        f"beats the beam search, on {wins.loc[PARETO, 'losses']} instances",
    ]


def time(table):
    ends = table("quality_against_time", index_col=["time", "jobs"])
    least, most = ends.index.unique("time")
    shortest, longest = ends.loc[least], ends.loc[most]
    ahead = shortest[BEAM] < longest[PAPER].min(axis=1)
    smallest = shortest.iloc[0]
    assert ahead.tolist() == [False, False, True, True, True]
    assert smallest[BEAM] > smallest[["GRASP", WINNER]].max()
    return [f"From {ahead.idxmax()} jobs on", f"{most / least:.0f} times as long", f"at {smallest.name} jobs"]


def equal_time(table):
    sizes = table("equal_time")
    won, played = sizes["instances won"].str.split(" of ", expand=True).astype(int).sum()
    assert (sizes["p"] < 0.05).all()
    assert sizes.groupby("n")[f"H*, {PARETO}"].mean().idxmin() == sizes["n"].min()
    return [f"wins on {won} of the {played} instances", f"at all {len(sizes)} sizes"]


def proven_fronts(table):
    means = table("exact_fronts", index_col=0)
    whole, gap = means["runs with the whole front (%)"], means["H*"]
    assert whole[BEAM] == 100
    assert gap[PAPER].idxmin() == WINNER
    return [
        f"the Pareto search in {whole[PARETO]:.0f}% of them",
        f"in only {whole[WINNER]:.0f}% of its runs",
        f"of {gap[WINNER]:.1f} against GRASP's {gap['GRASP']:.1f}",
    ]


def record(table):
    shares = table("record", index_col=0)
    usual, long = shares.loc["all five, with the usual budget"], shares.loc["long runs of the beam search"]
    assert (long > usual).all()
    return [f"at 200 jobs keep just {usual['200 jobs']:.0f}% of its points"]
