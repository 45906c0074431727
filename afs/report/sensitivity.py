"""The sentences and tables of chapter 8. `scores` has the table of `score` for each reading."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from afs import stats
from afs.report.claims import shares
from afs.report.verdicts import NOT_TESTED, Ruling
from afs.study import MEASURES, Effort, by_instance, score
from afs.study.chapters.prose import count_of, in_order, listing
from afs.wording import LABELS

Crossed = Mapping[tuple[str, str], Mapping[str, pd.DataFrame]]  # by duplicates and budget, then by Δ

PAPER = "the paper"
_FATES = {"replicates": "holds", "does not replicate": "fails", "inconclusive": "stays open"}


def smoothed(ratios: pd.Series, n: int, m: int) -> float:
    """A ratio by size, from a power law through all of them. Outside their sizes it is that of the edge."""
    sizes = np.log(ratios.index.to_frame().to_numpy(float))
    fit = np.linalg.lstsq(np.column_stack([sizes, np.ones(len(sizes))]), np.log(ratios.to_numpy()))[0]
    size = np.log([n, m]).clip(sizes.min(axis=0), sizes.max(axis=0))
    return round(float(np.exp(fit @ [*size, 1])), 2)


def design_run(results: pd.DataFrame, equal: Effort, literal: Effort) -> str:
    """`results` are those of the subsample."""
    stand_in = "is" if literal.cpu_ms == 110 else "is stood in for by"
    return (
        f"The subsample has {results['instance'].nunique()} instances, and pools each algorithm's runs "
        f"({results['seed'].max()} of them). *Equal CPU time* is {equal}. "
        f"*The paper's time* {stand_in} {literal}."
    )


def lead(scores: pd.DataFrame, alpha: float, one: str = "nsga2_ig", other: str = "grasp") -> stats.Interval:
    """Of `one` over `other`, in points of H*."""
    gaps = by_instance(scores, "h_star")
    return stats.interval(gaps[other] - gaps[one], alpha=alpha)


def readings_table(scores: Mapping[str, pd.DataFrame], alpha: float) -> pd.DataFrame:
    rows = {
        name: {
            "order by H*": _order(own),
            "H* of GRASP − NSGA2-IG": f"{lead(own, alpha):.1f}",
            **{f"{LABELS[algorithm]} share": share for algorithm, share in shares(own).items()},
        }
        for name, own in scores.items()
    }
    return pd.DataFrame.from_dict(rows, "index")


def readings_found(scores: Mapping[str, pd.DataFrame], paper: pd.DataFrame, alpha: float) -> str:
    theirs, orders = in_order(paper.mean()), pd.Series({name: _order(own) for name, own in scores.items()})
    held = count_of((orders == theirs).sum(), len(orders), "readings")
    sentences = [f"The paper's order by mean H\\* is {theirs}. We find it in {held}."]
    for order, own in orders[orders != theirs].groupby(orders):
        sentences.append(f"The order is {order} in {_rows(own.index)}.")
    for pair in (("nsga2_ig", "grasp"), ("grasp", "nsga2")):
        leads = {name: lead(own, alpha, *pair) for name, own in scores.items()}
        if unclear := [name for name, own in leads.items() if own.low <= 0 <= own.high]:
            names = listing(LABELS[name] for name in pair)
            sentences.append(f"Chance could explain the gap between {names} in {_rows(unclear)}.")
    return " ".join(sentences)


def single_runs_found(trial: pd.DataFrame, single: pd.DataFrame, alpha: float) -> str:
    """`trial` has one run on a few small shops, and `single` every run of the main experiment."""
    first, jobs = lead(trial, alpha), trial["n"].max()
    text = (
        f"In a trial with one run on each of {trial['instance'].nunique()} small shops (up to {jobs} jobs), "
        f"**{'GRASP' if first.value < 0 else 'NSGA2-IG'} is ahead of "
        f"{'NSGA2-IG' if first.value < 0 else 'GRASP'}** by {abs(first.value):.0f} points"
        f"{', though that could be chance' if first.low <= 0 <= first.high else ''}."
    )
    others = single[(single["n"] <= jobs) & ~single["instance"].isin(trial["instance"])]
    if others.empty:
        return text
    duels = others.pivot_table("h_star", ["instance", "seed"], "algorithm")
    again = lead(others, alpha)
    leader = "NSGA2-IG" if again.low > 0 else "GRASP" if again.high < 0 else None
    overturned = leader and again.value * first.value < 0
    return (
        f"{text} {'But over' if overturned else 'Over'} all single runs on the other "
        f"{others['instance'].nunique()} small shops, GRASP wins "
        f"{(duels['grasp'] < duels['nsga2_ig']).mean():.0%}, and on average "
        + (f"{leader} leads by {abs(again.value):.0f} points." if leader else "neither clearly leads.")
    )


def far_corner_found(near: pd.DataFrame, far: pd.DataFrame, alpha: float) -> str:
    """`near` and `far` score the same single runs, with the usual corner and with a distant one."""
    return (
        f"On {near['instance'].nunique()} fresh shops of {near['n'].max()} jobs, in single runs, "
        f"{_lead_in_words(near, alpha)}. If we count the area up to a far corner, "
        f"{_lead_in_words(far, alpha)}."
    )


def paces_found(pace: pd.DataFrame, results: pd.DataFrame | None) -> str:
    """`pace` is that of plain C++; `results` give ours, unless the report must repeat to the letter."""

    def at(size: tuple[int, int]) -> str:
        each = listing(f"{spent:.1f} µs in {LABELS[name]}" for name, spent in pace.loc[size].items())
        return f"At {size[0]} × {size[1]} it takes {each}."

    text = f"Take an evaluation in plain C++. {at(pace.index[0])} {at(pace.index[-1])}"
    if results is None:
        return text
    spent = results.groupby("algorithm")[["cpu_seconds", "evaluations"]].sum()
    ours = 1e6 * spent["cpu_seconds"] / spent["evaluations"]
    each = listing(f"{spent:.2f} µs in {LABELS[name]}" for name, spent in ours.items())
    return f"{text} In our kernels, over all sizes, it takes {each}."


def equal_time_found(counts: pd.DataFrame, results: pd.DataFrame, alpha: float) -> str:
    """`counts` are the runs at equal counts, and `results` those at the counts of plain C++."""
    scores = score(results)
    spent = [runs.pivot_table("evaluations", "instance", "algorithm") for runs in (results, counts)]
    times = (spent[0] / spent[1]).dropna().drop(columns="nsga2_ig")
    given = listing(
        f"{LABELS[name]} {' to '.join(dict.fromkeys([f'{own.min():.1f}', f'{own.max():.1f}']))} times"
        for name, own in times.items()
    )
    return (
        f"Equal time in plain C++ gives {given} the usual count of evaluations. At those counts the best is "
        f"{_order(scores)}. {_lead_in_words(scores, alpha)}."
    )


def scalings_table(means: Mapping[tuple[str, str], pd.Series], paper: pd.DataFrame) -> pd.DataFrame:
    rows = {**means, **{(measure, PAPER): paper.loc[measure].mean() for measure in MEASURES}}
    frame = pd.DataFrame(rows).T.sort_index(level=0, sort_remaining=False, kind="stable")
    return frame.assign(order=frame.apply(in_order, axis=1)).rename(index=MEASURES, columns=LABELS)


def scalings_found(table: pd.DataFrame) -> str:
    ours = table.drop(PAPER, level=1)
    held = (ours["order"] == table.loc[("H*", PAPER), "order"]).sum()
    gaps, distances = (ours.loc[label, LABELS["nsga2"]] for label in ("H*", "d_av"))
    return (
        "The size of a gap means little without its scaling. On the very same fronts, the choice of corner "
        f"moves NSGA-II's H\\* between {gaps.min():.1f} and {gaps.max():.1f}, and the choice of Δ moves its "
        f"d_av between {distances.min():.1f} and {distances.max():.1f}. The paper's order holds under "
        f"{count_of(held, len(ours), 'scalings')}."
    )


def combinations_table(scores: Crossed, paper: pd.DataFrame, alpha: float) -> pd.DataFrame:
    """The paper's row is of the same sizes."""
    rows = {}
    for readings, scaled in scores.items():
        row: dict[tuple[str, str], float | str] = {}
        for delta, own in scaled.items():
            row |= _means(f"d_av, Δ of {delta}", by_instance(own, "d_av"))
        row |= _means("H*", by_instance(own, "h_star"))
        rows[readings] = row | {("H*", "lead over GRASP"): f"{lead(own, alpha):.1f}"}
    theirs = paper[paper.index.droplevel(0).isin(pd.MultiIndex.from_frame(own[["n", "m"]]))]
    if not theirs.empty:
        row = _means("H*", theirs.loc["h_star"])
        row["H*", "lead over GRASP"] = f"{theirs.loc['h_star'].eval('grasp - nsga2_ig').mean():.1f}"
        for delta in scaled:
            row |= _means(f"d_av, Δ of {delta}", theirs.loc["d_av"])
        rows[PAPER, ""] = row
    return pd.DataFrame.from_dict(rows, "index").rename_axis(["duplicates", "GRASP's budget"])


def hypothesis_found(ruling: Ruling, scores: pd.DataFrame | None, margin: float) -> str:
    text = (
        "After seeing the results, we guessed that three other readings together give the paper's figures: "
        "no duplicates, GRASP's whole budget for each weight, and Δ from all fronts, which is not the Δ that "
        "the paper prints. "
    )
    if ruling.verdict == NOT_TESTED or scores is None:
        return f"{text}That after-the-fact guess is **not tested** on fresh instances in this design."
    rows = ruling.evidence
    text += (
        f"On {scores['instance'].nunique()} fresh instances of up to {scores['n'].max()} jobs, that "
        f"after-the-fact guess **{_FATES[ruling.verdict]}**: we can place "
        f"{count_of(rows['holds'].sum(), len(rows), 'means')} within {margin:g} points of the paper's."
    )
    for rest, words in (
        (rows["fails"], "Clearly further off"),
        (~rows["fails"] & ~rows["holds"], "In doubt"),
    ):
        named = [
            f"{LABELS[name]}'s {_marked(measure)} ({row['ours']:.1f} against {row['paper']:.1f})"
            for (measure, name), row in rows[rest].iterrows()
        ]
        text += f" {words} {'is' if len(named) == 1 else 'are'} {listing(named)}." * bool(named)
    return text


def grasp_found(scores: Crossed, where: str, alpha: float) -> str:
    leads = _by_duplicates(scores, "for each weight", alpha, "nsga2_ig", "grasp")
    return f"We gave GRASP that budget on {where}. {leads}"


def second_place_found(scores: Crossed, where: str, alpha: float) -> str:
    leads = _by_duplicates(scores, "shared", alpha, "grasp", "nsga2")
    return f"We compared them on {where}, with GRASP's usual budget, and had not planned to. {leads}"


def against_itself(printed: Mapping[str, list[float]], paper: pd.DataFrame) -> pd.DataFrame:
    """`printed` has, by measure, the paper's three differences and its limit."""
    sides = {}
    for measure, (*differences, limit) in printed.items():
        pairs = stats.contrasts(paper.loc[measure])
        labels = [f"{LABELS[one]} − {LABELS[other]}" for one, other in pairs.index]
        sides[MEASURES[measure]] = pd.DataFrame(
            {
                "printed": [*differences, None, limit],
                "recomputed": [*pairs["difference"], *pairs[["LSD", "HSD"]].iloc[0]],
            },
            [*labels, "limit: Fisher's LSD", "limit: Tukey's HSD"],
        )
    return pd.concat(sides, axis=1)


def finding(paragraphs: Mapping[str, str]) -> str:
    return "\n\n".join(f"**{heading}.** {text}" for heading, text in paragraphs.items())


def _order(scores: pd.DataFrame) -> str:
    return in_order(by_instance(scores, "h_star").mean())


def _rows(names: Iterable[str]) -> str:
    return listing(f"“{name}”" for name in names)


def _by_duplicates(scores: Crossed, budget: str, alpha: float, *pair: str) -> str:
    sentences = []
    for (duplicates, own_budget), scaled in scores.items():
        if own_budget == budget:
            words = _lead_in_words(next(iter(scaled.values())), alpha, *pair)  # H* is the same under each Δ
            sentences.append(f"With duplicates {duplicates}, {words}.")
    return " ".join(sentences)


def _lead_in_words(scores: pd.DataFrame, alpha: float, one: str = "nsga2_ig", other: str = "grasp") -> str:
    gap = lead(scores, alpha, one, other)
    if gap.value < 0:
        one, other, gap = other, one, stats.Interval(-gap.value, -gap.high, -gap.low)
    if not round(gap.value, 1):
        return f"{LABELS[one]} is level with {LABELS[other]}"
    doubt = "" if gap.low > 0 else ", which could be chance"
    return f"{LABELS[one]} leads {LABELS[other]} by {gap:.1f} points of H\\*{doubt}"


def _means(heading: str, table: pd.DataFrame) -> dict[tuple[str, str], float | str]:
    return {(heading, LABELS[name]): mean for name, mean in table.mean().items()}


def _marked(measure: str) -> str:
    return MEASURES[measure].replace("*", "\\*")
