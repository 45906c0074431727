"""The tables, the figure and the sentences of chapter 4, for any number of algorithms."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from afs import measures, stats
from afs.plots import LABELS, plot_fronts
from afs.plots.canvas import VERBATIM, new_figure
from afs.plots.fronts import legend_above
from afs.report.claims import shares
from afs.study import MEASURES, by_instance
from afs.study.chapters.prose import count_of, in_order, listing

PAPER_SHARES = {"grasp": 5.49, "nsga2": 0.0, "nsga2_ig": 94.66}
H_STAR = "H\\*"


def reference_sets(pooled: pd.DataFrame) -> str:
    sets = pooled.drop_duplicates("instance")
    text = f"A typical reference set has {_points(round(sets['reference_points'].median()))}."
    if flat := int(sets["flat"].sum()):
        text += (
            f" On {count_of(flat, len(sets), 'instances')} it is a single point, so that Δ would be zero; "
            "there the range of the compared fronts stands in."
        )
    return text


def small_to_large(results: pd.DataFrame, count: int) -> list[str]:
    """The first instance of up to `count` sizes, evenly spread."""
    firsts = results.groupby(["n", "m"])["instance"].first()
    return list(firsts.iloc[np.unique(np.linspace(0, len(firsts) - 1, count).round().astype(int))])


def fronts_figure(results: pd.DataFrame, instances: Sequence[str]) -> Figure:
    rows = (len(instances) + 1) // 2
    figure = new_figure(9, 0.3 + 3.1 * rows)
    for place, name in enumerate(instances, 1):
        fronts = results[results["instance"] == name].groupby("algorithm")["front"]
        ax = figure.add_subplot(rows, min(2, len(instances)), place)
        plot_fronts({algorithm: measures.merge(own) for algorithm, own in fronts}, ax)
        ax.set_title(name, **VERBATIM)
    legend_above(figure)
    return figure


def fronts_shown(pooled: pd.DataFrame, instances: Sequence[str]) -> str:
    found = by_instance(pooled[pooled["instance"].isin(instances)], "share")
    sentences = []
    for name, own in found.items():
        whole, some = int((own == 100).sum()), int(own.between(0, 100, inclusive="neither").sum())
        if not whole + some:
            sentences.append(f"Every point of {LABELS[name]} is beaten by a rival's.")
            continue
        told = [f"the whole reference set in {count_of(whole, len(own), 'panels')}"] * bool(whole)
        told += [
            f"a part of it in {some}"
            if whole
            else f"a part of the reference set in {count_of(some, len(own), 'panels')}"
        ] * bool(some)
        sentences.append(f"{LABELS[name]} supplies {listing(told)}.")
    return " ".join(sentences)


def finders(fronts: Mapping[str, ArrayLike]) -> str:
    """Who has the best points, in a figure of one shop.

    >>> finders({"grasp": [[1, 9]], "nsga2": [[5, 9]], "nsga2_ig": [[1, 9], [2, 3]]})
    'The best front in this figure has 2 points. NSGA2-IG finds 2 and GRASP 1.'
    """
    best = measures.merge(fronts.values())
    held = pd.Series({LABELS[name]: measures.share(front, best) for name, front in fronts.items()})
    found = (held[held > 0] * len(best) / 100).sort_values(ascending=False, kind="stable")
    told = (f"{name}{' finds' * (at == 0)} {count:.0f}" for at, (name, count) in enumerate(found.items()))
    return f"The best front in this figure has {_points(len(best))}. {listing(told)}."


def beside_the_paper(pooled: pd.DataFrame, paper: pd.DataFrame, measure: str) -> pd.DataFrame:
    ours = by_instance(pooled, measure).groupby(["n", "m"]).mean()
    table = pd.concat({"ours": ours, "paper": paper.loc[measure].reindex(ours.index)}, axis=1)
    table.index = pd.Index([f"{n} × {m}" for n, m in table.index], name="size")
    table.loc["mean"] = table.mean(skipna=False)  # a mean over other sizes would not compare
    return table.rename(columns=dict(LABELS))


def leaders(pooled: pd.DataFrame, measure: str) -> str:
    means = by_instance(pooled, measure).groupby(["n", "m"]).mean()
    lowest = means.round(9).eq(means.round(9).min(axis=1), axis=0)
    wins = lowest[lowest.sum(axis=1) == 1].sum().sort_values(ascending=False, kind="stable")
    told = [f"{LABELS[name]} at {count_of(won, len(means), 'sizes')}" for name, won in wins.items() if won]
    if ties := len(means) - wins.sum():
        told.append(f"shared at {count_of(ties, len(means), 'sizes')}")
    return f"On our side, the best is {listing(told)}."


def pooled_and_single(pooled: pd.DataFrame, single: pd.DataFrame, *further: str) -> pd.DataFrame:
    titles = {"igd_plus": "IGD+", "epsilon": "epsilon", "share": "share of reference set"}
    columns = {**MEASURES, **{measure: titles[measure] for measure in further}, "points": "points"}
    views = {"runs pooled": pooled, "single runs": single}
    means = pd.concat({view: own.groupby("algorithm")[list(columns)].mean() for view, own in views.items()})
    return means.rename(index=dict(LABELS), columns=columns).rename_axis([None, None])


def single_runs(single: pd.DataFrame, alpha: float) -> str:
    gaps = by_instance(single, "h_star")
    text = f"By the {H_STAR} of a single run, the best is {in_order(gaps.mean())}."
    usual, exceptions = gaps.mean().idxmin(), []
    for n, own in gaps.groupby("n"):
        if own.mean().min() < own[usual].mean():
            best = own.mean().idxmin()
            lead = _spelled(stats.interval(own[usual] - own[best], alpha=alpha))
            exceptions.append(f"at {n} jobs {LABELS[best]} is ahead of it by {lead}")
    if exceptions:
        return f"{text} {LABELS[usual]} does not lead everywhere, though: {listing(exceptions)}."
    return f"{text} No rival is ahead of {LABELS[usual]} at any number of jobs."


def shares_by_size(pooled: pd.DataFrame) -> pd.DataFrame:
    rows = {f"{n} jobs": shares(own) for n, own in pooled.groupby("n")}
    table = pd.DataFrame({**rows, "all": shares(pooled)}).T
    table.loc["paper"] = pd.Series(PAPER_SHARES)
    return table.rename(columns=dict(LABELS)).rename_axis(columns=None)


def finding(pooled: pd.DataFrame, paper: pd.DataFrame, alpha: float) -> str:
    gaps = by_instance(pooled, "h_star")
    order, theirs = in_order(gaps.mean()), in_order(paper.loc["h_star"].mean())
    by_distance = in_order(by_instance(pooled, "d_av").mean())
    text = f"By mean {H_STAR}, the best is **{order}**. "
    text += "That is the paper's order. " if order == theirs else f"The paper has {theirs}. "
    text += "The average distance agrees." if by_distance == order else f"By distance it is {by_distance}."
    ranked = gaps.mean().sort_values(kind="stable").index
    steps = [
        f"- {LABELS[one]} leads {LABELS[other]} by {_spelled(stats.interval(lead, alpha=alpha))}, "
        f"and is ahead on {count_of(int((lead > 0).sum()), len(lead), 'instances')}."
        for one, other in zip(ranked, ranked[1:], strict=False)
        if (lead := gaps[other] - gaps[one]).mean() > 0
    ]
    best = ranked[0]
    share = f"- {LABELS[best]} finds {shares(pooled)[best]:.1f}% of the reference points"
    share += f"; in the paper it finds {PAPER_SHARES[best]:g}%." if best in PAPER_SHARES else "."
    return "\n".join([text, "", *steps, share])


def _spelled(points: stats.Interval) -> str:
    bounds = f" [{points.low:z.1f}, {points.high:z.1f}]" if np.isfinite(points.low) else ""
    return f"{points.value:.1f} points{bounds}"


def _points(count: int) -> str:
    return "one point" if count == 1 else f"{count} points"
