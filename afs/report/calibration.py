"""The sentences of chapter 3. A table has H* by instance and level."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from afs.report.claims import by_level, nothing, tally
from afs.report.verdicts import Ruling
from afs.study.chapters.prose import listing, p_value, rate

NO_SCORES = pd.DataFrame(index=pd.MultiIndex.from_arrays([[], [], []], names=["n", "m", "instance"]))


def design_run(results: pd.DataFrame, profile: str) -> str:
    count, runs = results["instance"].nunique(), int(results["seed"].max())
    budget = float(f"{(results['evaluations'] / results['n']).median():.2g}")
    return (
        f"> Profile `{profile}`: {count:,} instance{'s' * (count > 1)} in all, with "
        f"{runs} run{'s' * (runs > 1)} of each level and about {budget:,.0f}·n evaluations a run."
    )


def power_table(plans: Mapping[str, Mapping[str, float]]) -> pd.DataFrame:
    return pd.DataFrame.from_dict(plans, "index").astype({"instances needed": "Int64"})


def power_reached(plans: Mapping[str, Mapping[str, float]], margin: float, wanted: float = 0.8) -> str:
    plan = power_table(plans)
    reached, sentences = plan["power (%)"].dropna(), []
    if len(reached):
        chances = listing(f"{chance:.0f}% for {name}" for name, chance in reached.items())
        sentences.append(f"The chance to detect {margin:g} points is {chances}.")
    if len(weak := reached.index[reached.round() < 100 * wanted]):
        sentences.append(
            f"We asked for {wanted:.0%}, so for {listing(weak)} an inconclusive verdict may only mean too "
            "few instances."
        )
    if len(unknown := plan.index.difference(reached.index, sort=False)):
        sentences.append(f"There are too few runs to tell the power for {listing(unknown)}.")
    return " ".join(sentences)


def rates_found(
    narrow: pd.DataFrame,
    wide: pd.DataFrame,
    tests: Mapping[str, Callable[[pd.DataFrame], float]],
    alpha: float,
) -> str:
    sentences = []
    for side, table in {"left": narrow, "right": wide}.items():
        if not table.empty:
            p_values = {name: test(table) for name, test in tests.items()}
            found = " ".join(
                f"{name} finds {'a' if p < alpha else 'no'} significant difference ({p_value(p)})."
                for name, p in p_values.items()
            )
            sentences.append(f"On the {side}, {_ends(table.mean().rename(rate))}. {found}")
    return "\n\n".join(sentences) or "This design tries no mutation rate."


def d_found(table: pd.DataFrame) -> str:
    if table.empty:
        return "This design tries no d."
    best = table.groupby("n").mean().idxmin(axis=1)
    places = (f"d = {d:g} for {listing(own.index)} jobs" for d, own in best.groupby(best, sort=False))
    return f"The lowest mean is at {'; at '.join(places)}. The paper's two values are tested below."


def hidden_by_pooling(table: pd.DataFrame, d: int, margin: float) -> str:
    """Where the paper's `d` trails by the margin or more at one number of jobs.

    >>> means = pd.DataFrame({4: [30, 20], 8: [20, 40]}, pd.Index([30, 100], name="n"))
    >>> hidden_by_pooling(means, 4, 5).partition(": ")[2][:46]
    'at 30 jobs, d = 4 trails d = 8 by 10.0 points.'
    >>> hidden_by_pooling(means, 4, 15)[:52]
    'At no number of jobs does d = 4 trail by the margin.'
    """
    if d not in table or table.empty:
        return f"This design does not try d = {d} up to 100 jobs."
    cases = [
        f"at {n} jobs, d = {d} trails d = {means.idxmin():g} by {means[d] - means.min():.1f} points"
        for n, means in table.groupby("n").mean().iterrows()
        if means[d] - means.min() >= margin
    ]
    if not cases:
        return f"At no number of jobs does d = {d} trail by the margin."
    return (
        "The paper gives one d for all shops of up to 100 jobs, so we test it on them together. That hides "
        f"a difference: {listing(cases)}. We saw this after the fact."
    )


def greediness_found(table: pd.DataFrame, default: float) -> str:
    if table.empty:
        return "This design tries no greediness."
    means = table.mean()
    text = f"Over all sizes, {_ends(means.rename('{:g}'.format))}. The main experiment uses "
    if default not in means.index:
        return f"{text}{default:g}, which is not tried here."
    if means[default] == means.min():
        return f"{text}that best value, so GRASP enters it well tuned."
    return f"{text}{default:g}, which is {means[default] - means.min():.1f} points behind the best."


def evidence(rulings: Mapping[str, Ruling]) -> pd.DataFrame:
    """The comparisons behind rulings of `Rules.best`, to show."""
    names = {"difference": "behind by", "holds": "within the margin", "fails": "refutes the claim"}
    parts = {
        name: by_level(ruling).rename(columns=names).drop(columns="at least")
        for name, ruling in rulings.items()
        if not ruling.evidence.empty
    }
    if not parts:
        return nothing("This design sets none of the paper's levels against another.")
    return pd.concat(parts, names=["the paper's", "against"]).replace(np.inf, np.nan)


def follow_ups(claims: pd.DataFrame) -> str:
    """The verdicts on the questions that were asked after the fact."""
    lines = ["The calibration raised further questions, which we then put to new runs.", ""]
    for claim, row in claims.iterrows():
        found = row["ours"].partition(";")[0].replace("*", "\\*")  # its bound is in the table
        lines.append(f"- “{claim}”: **{row['verdict']}** ({found}).")
    return "\n".join(lines)


def finding(claims: pd.DataFrame) -> str:
    text = f"Of the paper's {len(claims)} claims about its settings, **{tally(claims['verdict'])}**."
    refuted = [f"“{claim}”" for claim in claims.index[claims["verdict"] == "does not replicate"]]
    return text + f" Our runs contradict {listing(refuted)}." * bool(refuted)


def _ends(means: pd.Series) -> str:
    if means.min() == means.max():
        return "no setting is ahead of another"
    gap = means.max() - means.min()
    return f"**{means.idxmin()}** does best and {means.idxmax()} worst, {gap:.1f} points apart"
