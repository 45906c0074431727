"""The findings of chapter 10."""

BEAM = "Priced beam search"


def parts(table):
    cells = table("ablation", index_col=["without", "shops"])  # such as "37.98 [33.03, 42.78]"
    mean = cells.map(lambda cell: float(cell.split()[0])).groupby("without").max()
    missed = cells.map(lambda cell: float(cell.split()[1].strip("[,")) > 0).groupby("without").any()
    gap, ends, points = cells.columns
    assert missed.loc[["beam", "learning", "batches"], gap].all()
    assert missed.loc["tours", ends]
    assert missed.loc[["tails", "earning"], points].all()
    assert not missed.loc[["tails", "earning"], gap].any()
    assert 0 < mean.loc["rounds", gap] < 1
    assert not missed.loc["polish"].any()
    return [
        f"rises by {mean.loc['beam', gap]:.0f} points without the beams",
        f"by {mean.loc['learning', gap]:.0f} if the beams stay",
    ]


def rivals(table):
    gaps = table("rivals", index_col=0)
    gaps.columns = [int(size.split(" × ")[0]) for size in gaps]
    rival, beam = gaps.loc["In the style of TP+PLS, 10 s"], gaps.loc[f"{BEAM}, 10 s"]
    assert rival[20] == beam[20]
    assert 0 < beam[30] - rival[30] < 0.5
    assert (gaps.loc[f"{BEAM}, 0.1 s"] < rival).loc[50:].all()
    assert gaps.idxmax().str.startswith("CP-SAT").all()
    return ["Given 10 seconds", "at 20 jobs", "a hair ahead at 30", "From 50 jobs on", "in 0.1 seconds"]
