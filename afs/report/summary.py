"""The sentences of the summary, for a reader who knows none of the measures yet."""

import pandas as pd

from afs.report.claims import tally
from afs.study.chapters.prose import count_of, in_order, listing
from afs.wording import LABELS


def answer(gaps: pd.DataFrame, paper: pd.DataFrame, claims: pd.DataFrame, published: bool) -> str:
    """The first two `claims` are that the hybrid beats each of its rivals."""
    main = set(claims["verdict"].iloc[:2])
    word = "Yes." if main == {"replicates"} else "No." if "does not replicate" in main else "We cannot tell."
    trial = "" if published else "> These numbers are from a trial, not from the published design.\n\n"
    ours, theirs = (
        listing(f"{LABELS[name]} {mean:.0f}%" for name, mean in table.mean().sort_values().items())
        for table in (gaps, paper)
    )
    return (
        f"{trial}**{word}** On {len(gaps)} random shops, we measured how much of the best known trade-offs "
        f"each method misses: {ours}. The paper has {theirs}. Of its {len(claims)} claims, "
        f"{tally(claims['verdict'])}. In the figure, look for the lowest line."
    )


def headline_found(gaps: pd.DataFrame, single: pd.DataFrame) -> str:
    pooled, alone = _leaders(gaps), _leaders(single)
    rest = (
        "So it is for the average single run." if alone == pooled else f"For the average single run, {alone}."
    )
    return f"With all runs pooled, {pooled}. {rest}"


def beyond_found(gaps: pd.DataFrame, papers: list[str]) -> str:
    ours = gaps.columns.difference(papers)
    text = f"Best is {in_order(gaps.mean())}."
    if len(ours) and len(theirs := gaps.columns.intersection(papers)):
        best = gaps[ours].mean().idxmin()
        wins = (gaps[best] < gaps[theirs].min(axis=1)).sum()
        text += f" {LABELS[best]} beats the best of the paper's on {count_of(wins, len(gaps), 'shops')}."
    return text


def _leaders(gaps: pd.DataFrame) -> str:
    best = gaps.groupby("n").mean().idxmin(axis=1)
    if best.nunique() == 1:
        return f"{LABELS[best.iloc[0]]} is lowest at every size"
    return listing(
        f"{LABELS[name]} is lowest at {listing(own.index)} jobs" for name, own in best.groupby(best)
    )
