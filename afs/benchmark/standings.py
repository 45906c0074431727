"""An entrant's scores beside ours: as text, as JSON, and as a folder of tables and plots."""

import json
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path
from typing import Any

import pandas as pd
from scipy.stats import wilcoxon

from afs.benchmark.references import (
    FORMAT,
    INSTANCES,
    MEASURES,
    RIVALS_EVALUATIONS_PER_JOB,
    edition,
    reference,
    rivals,
    score,
)
from afs.files.cells.names import printable
from afs.files.writing.saving import save_csv
from afs.measures import efficient, merge
from afs.wording import LABELS

RUN = ["instance", "algorithm", "seed"]
TITLES = {"h_star": "H*", "d_av": "d_av", "volume": "volume"}
TABLES = ("scores", "by_instance", "summary", "new_points", "pairs", "tukey")
COMPARED = ("h_star", "d_av")  # the measures that are tested; lower is better in both
POINTS_SHOWN = 10
ALPHA = 0.05


def pairs(scores: pd.DataFrame, measures: Sequence[str] = COMPARED) -> pd.DataFrame:
    """Compare every two algorithms, instance by instance, on the instances that both ran.

    `scores` has the columns instance and algorithm, and one for each of `measures`, in which lower is
    better. Several rows of one instance and algorithm, such as seeds, are averaged first. The result has
    a row for each measure and each pair that shares an instance:

        measure, one, other   `one` is the algorithm that appears first in `scores`
        difference            the mean of `one` minus that of `other`: negative if `one` is better
        wins, losses          on how many instances `one` is better, and worse; the rest are ties
        p                     of Wilcoxon's two-sided signed-rank test

    A row depends on its two algorithms alone, so p is not corrected for the number of pairs. Ten wins of
    ten give p = 0.002, the least possible, and Holm's correction would lift even that above 0.05 as soon
    as an eighth algorithm entered. The price: of twenty pairs of equals, about one has p < 0.05.
    """
    rows = []
    for measure in measures:
        if scores[measure].isna().any():
            gap = scores[scores[measure].isna()].iloc[0]
            raise ValueError(f"{measure} is missing for {gap['algorithm']!r} on {gap['instance']!r}")
        means = scores.pivot_table(measure, index="instance", columns="algorithm", observed=True)
        for one, other in combinations(scores["algorithm"].unique(), 2):
            differences = (means[one] - means[other]).dropna()
            if differences.empty:
                continue
            # Our stored scores have four decimals, and their rounding must not decide a win.
            decided = differences[differences.round(4) != 0]
            wins, losses = int((decided < 0).sum()), int((decided > 0).sum())
            p = float(wilcoxon(decided).pvalue) if len(decided) > 1 else 1.0
            rows.append((measure, one, other, differences.mean(), wins, losses, p))
    return pd.DataFrame(rows, columns=["measure", "one", "other", "difference", "wins", "losses", "p"])


class Standings:
    """`points` is a table from `read_results`. The rows of one instance, algorithm and seed are a run."""

    def __init__(self, points: pd.DataFrame) -> None:
        runs = [
            (*run, merge([own[["flowtime", "tardiness"]]])) for run, own in points.groupby(RUN, sort=False)
        ]
        fronts = pd.DataFrame(runs, columns=[*RUN, "front"])
        self.scores = score(fronts.assign(points=fronts["front"].map(len)))
        self.new_points = _new_points(points)
        own = self.scores.groupby(RUN[:2], sort=False)
        means = own[list(MEASURES)].mean().assign(runs=own.size(), stored=False).reset_index()
        ours = rivals().drop(columns=["n", "m"]).assign(stored=True)
        clashes = means["algorithm"].isin([*LABELS, *LABELS.values()])
        means.loc[clashes, "algorithm"] += " (yours)"
        self.by_instance = pd.concat(
            [means, ours[ours["instance"].isin(means["instance"])]], ignore_index=True
        )
        self.pairs = pairs(self.by_instance)

    def summaries(self) -> list[pd.DataFrame]:
        """Means compare only on the same instances, so there is a table for each set that an entrant ran."""
        table = self.by_instance
        covered = table.groupby("algorithm", sort=False)["instance"].agg(frozenset)
        summaries = []
        for instances in dict.fromkeys(covered[table[~table["stored"]]["algorithm"].unique()]):
            able = [name for name, own in covered.items() if own >= instances]
            rows = table[table["instance"].isin(instances) & table["algorithm"].isin(able)]
            how = {"stored": "first", "runs": "sum"} | dict.fromkeys(MEASURES, "mean")
            means = rows.groupby("algorithm", as_index=False).agg(how).assign(instances=len(instances))
            summaries.append(means.sort_values("h_star", kind="stable"))
        return summaries

    def _pair_lines(self) -> list[str]:
        """Each entrant against every other algorithm, by H*."""
        entrants = self.by_instance.loc[~self.by_instance["stored"], "algorithm"]
        shown = self.pairs[(self.pairs["measure"] == "h_star") & self.pairs["one"].isin(entrants)]
        names = {name: printable(LABELS[name]) + " *" for name in shown["other"]}
        names |= {name: printable(name) for name in entrants}
        width = max(len(name) for name in ["against", *names.values()])
        lines = []
        for entrant, rows in shown.groupby("one", sort=False):
            lines += [f"{names[entrant]}, instance by instance, by H*:", ""]
            lines.append(f"{'against':{width}}    wins  losses  difference        p  told apart")
            for other, wins, losses, difference, p in rows[
                ["other", "wins", "losses", "difference", "p"]
            ].values:
                apart = "yes" if p < ALPHA else "no"
                lines.append(f"{names[other]:{width}}{wins:8}{losses:8}{difference:+z12.2f}{p:9.2g}  {apart}")
            lines.append("")
        lines.append(
            f"Told apart: p < {ALPHA} in Wilcoxon's test of that pair alone, which takes 6 instances or more."
        )
        return [*lines, ""]

    def as_text(self) -> str:
        lines = self._pair_lines()
        for summary in self.summaries():
            names = [printable(LABELS[name]) + " *" * stored for name, stored in summary.iloc[:, :2].values]
            width, count = max(map(len, ["algorithm", *names])), summary["instances"].iloc[0]
            lines += [f"Means over {count} of the {len(INSTANCES)} instances, in percent:", ""]
            lines.append(
                f"{'algorithm':{width}}{'runs':>8}" + "".join(f"{each:>9}" for each in TITLES.values())
            )
            for name, (runs, *values) in zip(names, summary[["runs", *MEASURES]].values, strict=True):
                lines.append(f"{name:{width}}{runs:8,.0f}" + "".join(f"{value:z9.2f}" for value in values))
            lines.append("")
        lines += [
            f"* Stored runs of afs, with {RIVALS_EVALUATIONS_PER_JOB:,} evaluations for each job.",
            f"H* and d_av: lower is better, 0 is the best-known front (edition {edition()}). Volume: higher.",
            "",
        ]
        new = self.new_points.sort_values("dominates", ascending=False, kind="stable")
        if new.empty:
            return "\n".join([*lines, "No point beats the best known."])
        lines.append(f"Points that beat the best known: {len(new):,}")
        for point in new.head(POINTS_SHOWN).itertuples():
            effect = f"dominates {point.dominates} of its points" if point.dominates else "adds to its points"
            lines.append(
                f"  {point.instance}: F = {point.flowtime}, T = {point.tardiness} {effect} "
                f"({printable(str(point.algorithm))}, seed {point.seed}; {point.place})"
            )
        return "\n".join(lines + ["  --out or --json lists them all."] * (len(new) > POINTS_SHOWN))

    def as_json(self, notes: list[str]) -> str:
        scales = {
            name: {"corner": reference(name).corner.tolist(), "delta": reference(name).delta.tolist()}
            for name in self.scores["instance"]
        }
        tables = {name: frame.to_dict("records") for name, frame in self._tables().items()}
        whole = {"format": FORMAT, "edition": edition(), **tables, "scales": scales, "notes": notes}
        return json.dumps(whole, indent=1)

    def write(self, folder: Path) -> list[str]:
        """Write the tables and plots, and return notes on what they leave out."""
        from afs import stats
        from afs.plots import plot_means, save_figure

        tables, contrasts = self._tables(), []
        for measure in COMPARED:
            common = self.by_instance.pivot(index="instance", columns="algorithm", values=measure).dropna()
            common = common[common.mean().sort_values(kind="stable").index]
            for ending in ("png", "pdf"):  # those of an earlier call would pass for this one's
                (folder / f"tukey_{measure}.{ending}").unlink(missing_ok=True)
            if len(common):
                ax = plot_means(common.mean(), stats.pairwise_limit(common))
                title = f"Means over {len(common)} instances, with Tukey's 95% intervals"
                ax.set(ylabel=f"{TITLES[measure]} (%), lower is better")
                ax.set_title(title if len(common) > 1 else common.index[0], loc="left", fontsize=10)
                save_figure(ax.figure.figure, folder, f"tukey_{measure}")
            tukey = stats.contrasts(common)[["difference", "HSD", "beyond HSD"]].reset_index()
            contrasts.append(tukey.assign(measure=measure, instances=len(common)).dropna())
        for name, frame in (tables | {"tukey": pd.concat(contrasts)}).items():
            decimals = {column: 6 for column in frame if column != "p"}  # a small p must not become 0
            rows = frame.round(decimals).astype(object).to_numpy().tolist()
            save_csv(folder / f"{name}.csv", [list(frame), *([*map(_cell, row)] for row in rows)])
        if len(common) < 2:
            return [
                f"Tukey's intervals need two instances that all algorithms ran, and there are {len(common)}"
            ]
        if len(common) < self.scores["instance"].nunique():
            return [f"the Tukey plots use only the {len(common)} instances that all algorithms ran"]
        return []

    def _tables(self) -> dict[str, pd.DataFrame]:
        frames = self.scores, self.by_instance, pd.concat(self.summaries()), self.new_points, self.pairs
        return dict(zip(TABLES, frames, strict=False))


def _new_points(points: pd.DataFrame) -> pd.DataFrame:
    """Each algorithm's efficient points that no best-known point equals or dominates."""
    found = []
    for (instance, _), own in points.groupby(RUN[:2], sort=False):
        front = own.iloc[efficient(own[["flowtime", "tardiness"]].to_numpy())]
        ours, theirs = reference(instance).front, front[["flowtime", "tardiness"]].to_numpy()[:, None]
        beaten = (theirs <= ours).all(axis=2).sum(axis=1)
        found.append(front.assign(dominates=beaten)[~(ours <= theirs).all(axis=2).any(axis=1)])
    return pd.concat(found)


def _cell(value: Any) -> Any:
    return str(value) if isinstance(value, bool) else value
