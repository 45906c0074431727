"""Compare a user's algorithms, the entrants, with our stored runs: as text, JSON, or tables and plots."""

import json
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path
from typing import Any

import pandas as pd
from scipy.stats import wilcoxon

from afs import stats
from afs.benchmark.references import (
    FORMAT,
    MEASURES,
    RIVALS_EVALUATIONS_PER_JOB,
    SETS,
    edition,
    reference,
    rivals,
    score,
    set_of,
)
from afs.files.cells.names import printable
from afs.files.writing.saving import save_csv
from afs.measures import efficient, merge
from afs.wording import LABELS, counted

RUN = ["instance", "algorithm", "seed"]
OBJECTIVES = ["flowtime", "tardiness"]
TITLES = {"h_star": "H*", "d_av": "d_av"}
TABLES = ("scores", "by_instance", "summary", "new_points", "pairs", "tukey")
COMPARED = ("h_star", "d_av")  # the measures that are tested; lower is better in both
POINTS_SHOWN = 10
ALPHA = 0.05


def pairs(scores: pd.DataFrame, measures: Sequence[str] = COMPARED) -> pd.DataFrame:
    """Compare every two algorithms, instance by instance, on the instances that both ran.

    docs/open-benchmark.md explains the columns. p is not corrected for the number of pairs, so that a row
    depends on its two algorithms alone.
    """
    rows = []
    for measure in measures:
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
        self.group = _one_set(points)
        fronts = [(*run, merge([rows[OBJECTIVES]])) for run, rows in points.groupby(RUN, sort=False)]
        runs = pd.DataFrame(fronts, columns=[*RUN, "front"])
        self.scores = score(runs.assign(points=runs["front"].map(len)))
        self.new_points = _new_points(points)
        groups = self.scores.groupby(["instance", "algorithm"], sort=False)
        means = groups[list(MEASURES)].mean().assign(runs=groups.size(), stored=False).reset_index()
        clashes = means["algorithm"].isin([*LABELS, *LABELS.values()])
        means.loc[clashes, "algorithm"] += " (yours)"
        self.entrants = means["algorithm"].unique().tolist()
        ours = rivals(self.group).drop(columns=["n", "m"]).assign(stored=True)
        ours = ours[ours["instance"].isin(means["instance"])]
        self.by_instance = pd.concat([means, ours], ignore_index=True)
        self.pairs = pairs(self.by_instance)

    def summaries(self) -> list[pd.DataFrame]:
        """Means compare only on the same instances, so there is a table for each list that an entrant ran."""
        table = self.by_instance
        covered = table.groupby("algorithm", sort=False)["instance"].agg(frozenset)
        summaries = []
        for instances in dict.fromkeys(covered[self.entrants]):
            ran_them_all = [name for name in covered.index if covered[name] >= instances]
            rows = table[table["instance"].isin(instances) & table["algorithm"].isin(ran_them_all)]
            how = {"stored": "first", "runs": "sum"} | dict.fromkeys(MEASURES, "mean")
            means = rows.groupby("algorithm", as_index=False).agg(how).assign(instances=len(instances))
            summaries.append(means.sort_values("h_star", kind="stable"))
        return summaries

    def as_text(self) -> str:
        parts = [self._wins_of(entrant) for entrant in self.entrants]
        parts.append(
            f"Told apart: p < {ALPHA} in Wilcoxon's test of that pair alone. It takes 6 instances or more."
        )
        parts += [self._means(summary) for summary in self.summaries()]
        parts.append(
            f"* Stored runs of afs, with {RIVALS_EVALUATIONS_PER_JOB:,} evaluations for each job.\n"
            f"H* and d_av: lower is better, 0 is the best-known front (edition {edition(self.group)}). "
            "Volume: higher."
        )
        parts.append(self._new_points_text())
        return "\n\n".join(parts)

    def _label(self, algorithm: str) -> str:
        return printable(algorithm) if algorithm in self.entrants else f"{LABELS[algorithm]} *"

    def _wins_of(self, entrant: str) -> str:
        """Against our algorithms and the later entrants; an earlier one's table has that pair already."""
        header, rows = ["against", "wins", "losses", "difference", "p", "told apart"], []
        for pair in self.pairs.to_dict("records"):
            if pair["measure"] == "h_star" and pair["one"] == entrant:
                numbers = pair["wins"], pair["losses"], f"{pair['difference']:+z.2f}", f"{pair['p']:.2g}"
                told_apart = "yes" if pair["p"] < ALPHA else "no"
                rows.append([self._label(pair["other"]), *numbers, told_apart])
        return f"{self._label(entrant)}, instance by instance, by H*:\n\n{_aligned(header, rows)}"

    def _means(self, summary: pd.DataFrame) -> str:
        header, rows = ["algorithm", "runs", "H*", "d_av", "volume"], []
        for means in summary.to_dict("records"):
            scores = [f"{means[measure]:z.2f}" for measure in MEASURES]
            rows.append([self._label(means["algorithm"]), f"{means['runs']:,}", *scores])
        share = f"{summary['instances'].iloc[0]} of the {len(SETS[self.group])}"
        return f"Means over {share} instances, in percent:\n\n{_aligned(header, rows)}"

    def _new_points_text(self) -> str:
        new = self.new_points.sort_values("dominates", ascending=False, kind="stable")
        if new.empty:
            return "No point beats the best known."
        lines = [f"Points that beat the best known: {len(new):,}"]
        for point in new.head(POINTS_SHOWN).itertuples():
            effect = f"dominates {point.dominates} of its points" if point.dominates else "adds to its points"
            lines.append(
                f"  {point.instance}: F = {point.flowtime}, T = {point.tardiness} {effect} "
                f"({printable(str(point.algorithm))}, seed {point.seed}; {point.place})"
            )
        if len(new) > POINTS_SHOWN:
            lines.append("  --out or --json lists them all.")
        return "\n".join(lines)

    def as_json(self, notes: list[str]) -> str:
        scales = {
            name: {"corner": reference(name).corner.tolist(), "delta": reference(name).delta.tolist()}
            for name in self.scores["instance"]
        }
        records = {name: frame.to_dict("records") for name, frame in self.tables().items()}
        heading = {"format": FORMAT, "edition": edition(self.group)}
        return json.dumps({**heading, **records, "scales": scales, "notes": notes}, indent=1)

    def write(self, folder: Path) -> list[str]:
        """Write the tables and plots, and return a note if Tukey's intervals leave instances out."""
        folder.mkdir(parents=True, exist_ok=True)
        contrasts = []
        for measure in COMPARED:
            common = self.by_instance.pivot(index="instance", columns="algorithm", values=measure).dropna()
            common = common[common.mean().sort_values(kind="stable").index]
            _plot_tukey(common, measure, folder)
            tukey = stats.contrasts(common)[["difference", "HSD", "beyond HSD"]].reset_index()
            contrasts.append(tukey.assign(measure=measure, instances=len(common)).dropna())
        for name, frame in {**self.tables(), "tukey": pd.concat(contrasts)}.items():
            decimals = {column: 6 for column in frame if column != "p"}  # a small p must not become 0
            cells = frame.round(decimals).astype(dict.fromkeys(frame.select_dtypes(bool), str))
            save_csv(folder / f"{name}.csv", [list(frame), *cells.astype(object).to_numpy().tolist()])
        shared = counted(len(common), "instance")
        note = f"Tukey's intervals use only the {shared} that all algorithms ran, and need two or more"
        return [note] if len(common) < max(2, self.scores["instance"].nunique()) else []

    def tables(self) -> dict[str, pd.DataFrame]:
        return {
            "scores": self.scores,
            "by_instance": self.by_instance,
            "summary": pd.concat(self.summaries()),
            "new_points": self.new_points,
            "pairs": self.pairs,
        }


def _one_set(points: pd.DataFrame) -> str:
    """No mean or test may span both sets, since their due dates differ, and so does NSGA-II's start."""
    first_places = points.groupby(points["instance"].map(set_of), sort=False)["place"].first()
    if len(first_places) > 1:
        found = " and ".join(f"{group!r} ({place})" for group, place in first_places.items())
        raise ValueError(
            f"the results mix the sets {found}; each is a contest of its own, so score them apart"
        )
    return str(first_places.index[0])


def _plot_tukey(table: pd.DataFrame, measure: str, folder: Path) -> None:
    """`table` has a column for each algorithm, and a row for each instance that all of them ran."""
    from afs.plots import plot_means, save_figure

    if table.empty:
        for ending in ("png", "pdf"):  # an earlier plot would pass for new
            (folder / f"tukey_{measure}.{ending}").unlink(missing_ok=True)
        return
    ax = plot_means(table.mean(), stats.pairwise_limit(table))
    title = f"Means over {len(table)} instances, with Tukey's 95% intervals"
    ax.set(ylabel=f"{TITLES[measure]} (%), lower is better")
    ax.set_title(title if len(table) > 1 else table.index[0], loc="left", fontsize=10)
    save_figure(ax.figure.figure, folder, f"tukey_{measure}")


def _new_points(points: pd.DataFrame) -> pd.DataFrame:
    """Each algorithm's efficient points that no best-known point equals or dominates."""
    found = []
    for (instance, _), rows in points.groupby(["instance", "algorithm"], sort=False):
        front = rows.iloc[efficient(rows[OBJECTIVES].to_numpy())]
        # These broadcast to (entrant's point, best-known point, objective).
        entered, best = front[OBJECTIVES].to_numpy()[:, None], reference(instance).front
        beaten = (entered <= best).all(axis=2).sum(axis=1)
        matched = (best <= entered).all(axis=2).any(axis=1)
        found.append(front.assign(dominates=beaten)[~matched])
    return pd.concat(found)


def _aligned(header: list[str], rows: list[list[Any]]) -> str:
    """A table with its first column to the left, and the others to the right."""
    table = pd.DataFrame(rows, columns=header).set_index(header[0])
    return table.rename_axis(index=None, columns=header[0]).to_string(col_space=11)
