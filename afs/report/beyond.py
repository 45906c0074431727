"""The tables, the figures and the sentences of chapter 6."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from afs import measures, stats
from afs.algorithms.base import Problem
from afs.algorithms.beams import new_beams
from afs.generator import size_of
from afs.instance import Instance
from afs.kernels.scoring.tables import ASSEMBLY, PARTS, TRANSPORT
from afs.kernels.search.beam import run_passes
from afs.kernels.search.job_prices import KNOTS
from afs.plots import COLOURS, LABELS, MARKERS
from afs.plots.canvas import new_figure
from afs.report.charts import add_key, looks
from afs.study import by_instance, score
from afs.study.chapters.prose import count_of, in_order, listing

OURS = "beam_search"
RIVALS = {"two_phase": "In the style of TP+PLS", "cp_sat": "CP-SAT, two cores"}
EFFECTS = ["rise in H* (points)", "rise of the ends (%)", "points lost (%)"]


class Prices:
    """The prices that 30 narrow passes learn for F + T, and where a wide pass then places each job."""

    def __init__(self, shop: Instance) -> None:
        if shop.n > KNOTS:
            raise ValueError(
                f"only shops of up to {KNOTS} jobs have a price at every position; this has {shop.n}"
            )
        n, problem = shop.n, Problem(shop)
        beam = new_beams(problem, 1)[0]
        beam.sequence[:n] = problem.rules()[0]
        beam.state["steps_left"], beam.state["narrow"], beam.state["wide"] = 31, 8, beam.capacity
        run_passes(problem.tables, beam, 2**62)
        machines = {f"part machine {index + 1}": PARTS + index for index in range(shop.m)}
        machines |= {"transport": TRANSPORT, "assembly": ASSEMBLY}
        self.machines = pd.DataFrame({name: 2 * beam.prices.machines[:, at] for name, at in machines.items()})
        odds = beam.jobs.odds[:n, :n] * beam.jobs.scales[:n, None]
        self.odds, self.placed = odds / odds.sum(axis=0), beam.sequence[:n].argsort()


def prices_figure(prices: Prices) -> Figure:
    figure, n = new_figure(10, 3.8), len(prices.placed)
    left, right = figure.subplots(1, 2)
    left.stackplot(range(n + 1), prices.machines.T, labels=list(prices.machines), alpha=0.85)
    left.set(
        xlabel="jobs placed", ylabel="rise in F + T for one time unit", title="Machine prices", xlim=(0, n)
    )
    left.legend(reverse=True, frameon=False, fontsize=8)
    jobs = (np.arange(n) @ prices.odds).argsort()
    cells = right.imshow(100 * prices.odds[:, jobs].T, cmap="Blues", aspect="auto", origin="lower", vmax=20)
    right.plot(prices.placed[jobs], range(n), ".", color="black")
    right.set(
        xlabel="position",
        ylabel="jobs, by expected position",
        title="Where job prices expect each job",
        yticks=[],
    )
    right.grid(False)
    figure.colorbar(cells, label="chance (%)", extend="max")
    return figure


def prices_read(prices: Prices) -> str:
    carried = prices.machines.sum() / prices.machines.sum().sum()
    n = len(prices.placed)
    off = np.median(abs(prices.placed - np.arange(n) @ prices.odds))
    return (
        f"Here {carried.idxmax()} carries the most, {carried.max():.0%} of the price, and {carried.idxmin()} "
        f"the least, {carried.min():.0%}. The typical job lands {off:.0f} of {n} positions from where its "
        "price expected it."
    )


def attained(runs: pd.DataFrame) -> str:
    single = score(runs, pooled=False).groupby("algorithm")["h_star"]
    others = single.min().drop(OURS)
    return (
        f"On this shop the worst run of the beam search lacks {single.max()[OURS]:.0f}% of the best front's "
        f"hypervolume. The best run of another algorithm, {LABELS[others.idxmin()]}, "
        f"lacks {others.min():.0f}%."
    )


def ladder_figure(ladder: pd.DataFrame) -> Figure:
    sizes = ladder.groupby(["n", "m"])
    figure = new_figure(10, 3.3)
    axes = figure.subplots(1, len(sizes), sharey=True, squeeze=False)[0]
    for ax, ((n, m), own) in zip(axes, sizes, strict=True):
        for name, curve in own.pivot_table("h_star", "ms", "algorithm").items():
            ax.plot(
                curve.index * n * m / 1000, curve, color=COLOURS[name], marker=MARKERS[name], clip_on=False
            )
        ax.set(xscale="log", title=f"{n} × {m}", xlabel="CPU seconds", ylim=(0, 100))
        ax.xaxis.set(major_formatter="{x:g}", minor_formatter="")
    axes[0].set_ylabel("H* (%), lower is better")
    add_key(figure, looks(list(ladder["algorithm"].unique())))
    return figure


def ladder_found(ladder: pd.DataFrame) -> str:
    means = ladder.pivot_table("h_star", ["n", "ms"], "algorithm")
    longest = means.xs(ladder["ms"].max(), level="ms").drop(columns=OURS).min(axis=1)
    enough = means[OURS][means[OURS] <= longest.reindex(means.index, level="n")].reset_index()
    factors = ladder["ms"].max() / enough.groupby("n")["ms"].min()
    if factors.empty:
        return "At no size does the beam search reach what the best of the others has in its longest runs."
    sizes = (
        f"{f'1/{factor:.3g} of that time' if factor > 1 else 'the same time'} at {listing(own.index)} jobs"
        for factor, own in factors.groupby(factors)
    )
    return (
        f"What the best of the others reaches in its longest runs, the beam search has in {listing(sizes)}."
    )


def duel_table(duel: pd.DataFrame, lead: pd.Series, p: pd.Series) -> pd.DataFrame:
    table = duel.groupby(["n", "m"]).mean().rename(columns=lambda name: f"H*, {LABELS[name]}")
    won = lead.groupby(["n", "m"]).apply(lambda own: f"{(own > 0).sum()} of {len(own)}")
    return table.assign(**{"instances won": won, "p": p})


def rival_gaps(points: pd.DataFrame) -> pd.DataFrame:
    """H* by entry and size, against all entries' best front and with a corner beyond all of them."""
    fronts = points.groupby(["instance", "algorithm", "seconds"], sort=False)[["flowtime", "tardiness"]]
    entries = fronts.apply(np.asarray).rename("front").reset_index()
    scores = score(entries, ["algorithm", "seconds"])
    table = scores.pivot_table("h_star", ["algorithm", "seconds"], "instance", sort=False)
    table.columns = ["{} × {}".format(*size_of(name)) for name in table]
    table.index = [f"{RIVALS.get(name, LABELS[name])}, {seconds:g} s" for name, seconds in table.index]
    return table


def rivals_found(gaps: pd.DataFrame) -> str:
    ours, sentences = gaps[gaps.index.str.startswith(LABELS[OURS])], []
    for label in RIVALS.values():
        theirs = gaps[gaps.index.str.startswith(label)]
        quick, slow = (
            count_of((ours.iloc[row] < theirs.iloc[-1]).sum(), gaps.shape[1], "shops") for row in (0, -1)
        )
        sentences.append(
            f"*{theirs.index[-1]}* is behind the beam search's shortest run on {quick}, "
            f"and behind its longest on {slow}."
        )
    return " ".join(sentences)


def against_proofs(runs: pd.DataFrame, proven: Mapping[str, np.ndarray]) -> pd.DataFrame:
    rows = [
        {
            "algorithm": run.algorithm,
            "d_av": measures.average_distance(run.front, truth),
            "H*": measures.hypervolume_gap(run.front, truth, measures.reference_point([truth])),
            "true points found (%)": measures.share(run.front, truth),
            "runs with the whole front (%)": 100 * np.array_equal(run.front, truth),
        }
        for run, truth in zip(runs.itertuples(), runs["instance"].map(proven.get), strict=True)
    ]
    return pd.DataFrame(rows).groupby("algorithm").mean().rename(LABELS).rename_axis(None)


def effects(trials: Mapping[str, pd.DataFrame], alpha: float) -> pd.DataFrame:
    """For each part and kind of shop, what leaving it out does, as intervals over the shops."""
    rows = []
    for shops, runs in trials.items():
        gaps = by_instance(score(runs, "without", pooled=False), "h_star", "without")
        sizes = pd.DataFrame(
            [(front[0, 0], front[-1, 1] + 1, len(front)) for front in runs["front"]], runs.index
        )
        rises = [runs.assign(value=sizes[each]).pivot_table("value", "instance", "without") for each in sizes]
        flowtime, tardiness, points = (100 * (rise.div(rise["nothing"], axis=0) - 1) for rise in rises)
        changes = gaps.sub(gaps["nothing"], axis=0), (flowtime + tardiness) / 2, -points
        for part in runs["without"].unique()[1:]:
            rows.append((part, shops, *(stats.interval(change[part], alpha=alpha) for change in changes)))
    return pd.DataFrame(rows, columns=["without", "shops", *EFFECTS]).set_index("without")


def ablation_figure(ablation: pd.DataFrame) -> Figure:
    figure = new_figure(10, 1 + 0.28 * len(ablation))
    axes, rows = figure.subplots(1, 3, sharey=True), range(len(ablation))
    for ax, column in zip(axes, EFFECTS, strict=True):
        value, low, high = np.array(ablation[column].tolist()).T
        ax.hlines(rows, low, high, color=COLOURS[OURS])
        ax.plot(value, rows, "o", color=COLOURS[OURS])
        ax.axvline(0, color="black", linewidth=0.8)
        ax.set_xlabel(column)
    axes[0].set_yticks(rows, [f"without {part} ({shops})" for part, shops in ablation["shops"].items()])
    axes[0].invert_yaxis()
    return figure


def ablation_found(ablation: pd.DataFrame) -> str:
    clear = ablation[EFFECTS].map(lambda effect: effect.low > 0).groupby("without", sort=False).any()
    helps, otherwise = clear.iloc[:, 0], clear.any(axis=1)
    groups = {
        "On some kind of shop, H\\* is clearly worse without": helps,
        "Only the ends or the choice of points are clearly worse without": otherwise & ~helps,
        "This sample shows no clear loss without": ~otherwise,
    }
    parts = {text: [f"*{part}*" for part in clear.index[holds]] for text, holds in groups.items()}
    return " ".join(f"{text} {listing(names)}." for text, names in parts.items() if names)


def record_found(shares: pd.Series) -> str:
    return (
        f"Of the points in the best front of all these runs, the long runs hold {shares['long']:.0f}% "
        f"on average, and the shorter runs of all algorithms together {shares['short']:.0f}%."
    )


def finding(gaps: pd.DataFrame, p: pd.Series, truth: pd.DataFrame, alpha: float) -> str:
    whole = truth.iloc[:, -1]
    lowest = count_of((gaps[OURS] <= gaps.min(axis=1)).sum(), len(gaps), "instances")
    ahead = count_of((p < alpha).sum(), len(p), "sizes")
    return (
        f"With the study's budget the best is **{in_order(gaps.mean())}**. The beam search has the lowest "
        f"H\\* on {lowest}. In equal CPU time it is significantly ahead of both NSGA2-IG and the Pareto "
        f"search at {ahead}. On the tiny shops it finds the whole proven front in {whole[LABELS[OURS]]:.0f}% "
        f"of its runs, and NSGA2-IG in {whole[LABELS['nsga2_ig']]:.0f}%."
    )
