"""The tables, figures and sentences of chapter 2. A solution is the chapter's: F, T and the order."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from afs import measures, operators
from afs.instance import Instance
from afs.plots import COLOURS, LABELS, MARKERS, plot_fronts
from afs.plots.canvas import new_axes, new_figure, plain_numbers
from afs.plots.fronts import legend_above
from afs.result import Result
from afs.study.chapters.prose import count_of, in_order, listing
from afs.timetable import evaluate

Solutions: TypeAlias = Sequence[Any]
Steps: TypeAlias = Mapping[str, Sequence[operators.Scored]]
Pairs: TypeAlias = Sequence[tuple[Solutions, Result]]
KEPT = "#CFE4F2"


def sweep_figure(swept: Solutions, origin: int) -> Axes:
    ax, change = new_axes(6.4, 3.0), _points(swept) - _points(swept)[origin]
    places = range(1, len(swept) + 1)
    ax.plot(places, change[:, 0], marker="o", markersize=4, linewidth=2, label="flowtime F")
    ax.plot(places, change[:, 1], color="#333333", linestyle="--", linewidth=1, label="tardiness T")
    ax.plot(origin + 1, 0, "o", markersize=11, mfc="none", mec="black", label="where it was")
    ax.set(xlabel="position of the job", ylabel="change, lower is better")
    ax.legend()
    return ax


def sweep_read(swept: Solutions) -> str:
    points = _points(swept)
    padded = np.pad(points[:, 0].astype(float), 1, constant_values=np.inf)
    dips = int(((padded[1:-1] < padded[:-2]) & (padded[1:-1] < padded[2:])).sum())
    early, punctual = points.argmin(axis=0) + 1
    text = f"Position {early} is best for " + (
        "both objectives." if early == punctual else f"flowtime, and position {punctual} for tardiness."
    )
    if dips < 2:
        return f"{text} The curve has a single dip."
    return (
        f"{text} But the curve has {dips} dips, because every position gives the job other neighbours, and "
        "so other setups. Sliding downhill would get stuck, which is why all positions are tried."
    )


class Step:
    """One step of IG. Each level lists its candidates: the order before, the order, F and T, and its fate."""

    def __init__(self, shop: Instance, start: Sequence[int], removed: Sequence[int]) -> None:
        self.shop, self.start, self.removed = shop, start, removed
        self.rest = tuple(job for job in start if job not in removed)
        self.levels, partials = [], [self.rest]
        for job, step in zip(removed, operators.iterated_greedy(shop, start, removed), strict=True):
            kept = set(map(tuple, step.sequences.tolist()))
            level = [
                (partial, tuple(order), tuple(point), tuple(order) in kept)
                for partial in partials
                for order, point in zip(
                    *(each.tolist() for each in operators.sweep(shop, partial, job)), strict=True
                )
            ]
            self.levels.append(level)
            partials = [order for _, order, _, stays in level if stays]


def step_figure(step: Step) -> Axes:
    ax, boxes = new_axes(8.4, 3.8), {step.rest: (0, 0.5)}
    ax.text(0, 0.5, _letters(step.rest), ha="center", va="center", bbox={"boxstyle": "round", "fc": KEPT})
    ax.text(
        0,
        -0.07,
        f"{_letters(step.start)} without {listing(_letters(step.removed).split())}",
        ha="center",
        weight="bold",
    )
    for column, (job, level) in enumerate(zip(step.removed, step.levels, strict=True), 1):
        ax.text(column, -0.07, f"insert {_letters([job])}", ha="center", weight="bold")
        for row, (parent, order, (flowtime, tardiness), kept) in enumerate(level):
            boxes[order] = x, y = column, (row + 0.5) / len(level)
            left = column - 1 + (0.3 if column > 1 else 0.08)
            ax.plot([left, x - 0.3], [boxes[parent][1], y], color="#BBBBBB", linewidth=0.8)
            look = {
                "boxstyle": "round",
                "fc": KEPT if kept else "white",
                "ec": "black" if kept else "#BBBBBB",
            }
            text = f"{_letters(order)}   F {flowtime}, T {tardiness}"
            ax.text(x, y, text, ha="center", va="center", fontsize=9, bbox=look)
    ax.text(-0.35, 1, "Shaded orders are not\ndominated, and are kept.", fontsize=9, color="#555555")
    ax.set(xlim=(-0.4, len(step.levels) + 0.45), ylim=(1.02, -0.14))
    ax.axis("off")
    return ax


def step_read(step: Step) -> str:
    whole = {order: point for _, order, point, kept in step.levels[-1] if kept}
    text = f"After {sum(map(len, step.levels))} evaluations the step returns {listing(map(_letters, whole))}."
    if evaluate(step.shop, step.start) not in whole.values():
        return f"{text} The order from which it began is not among them."
    if len(whole) == 1:
        return f"{text} That is no better than where it began."
    return f"{text} So it keeps the order from which it began, and finds another trade-off beside it."


def mope_figure(steps: Steps, by_chance: Solutions) -> Figure:
    figure = new_figure(9, 3.7)
    left, right = figure.subplots(1, 2)
    named = {f"MOPE from {name}": own for name, own in steps.items()}
    for name, own in named.items():
        left.step(
            range(1, len(own) + 1), [len(step.sequences) for step in own], where="mid", color=COLOURS[name]
        )
    left.set(xlabel="jobs inserted", ylabel="partial orders kept", ylim=0)
    plain_numbers(left.yaxis, 6, whole=True)
    plot_fronts({name: own[-1].objectives for name, own in named.items()}, right)
    right.plot(*_points(by_chance).T, ".", color="#AAAAAA", label="random orders")
    legend_above(figure)
    return figure


def mope_read(steps: Steps, by_chance: Solutions) -> str:
    most = max(len(step.sequences) for own in steps.values() for step in own)
    least = min(own[-1].objectives[0, 0] for own in steps.values())
    gain = 1 - least / _points(by_chance)[:, 0].min()
    return (
        f"The most partial orders that MOPE holds at once is {most}. Its least flowtime is {abs(gain):.0%} "
        f"{'below' if gain >= 0 else 'above'} that of the best of {len(by_chance)} random orders."
    )


def tournament_table(members: Solutions, standing: Sequence[Any], winners: Solutions) -> pd.DataFrame:
    wins = Counter(winner[:2] for winner in winners)
    rows = [
        (*member[:2], int(rank) + 1, -room, 100 * wins[member[:2]] / len(winners))
        for member, (rank, room) in zip(members, standing, strict=True)
    ]
    table = pd.DataFrame(rows, columns=["F", "T", "front", "crowding", "tournaments won (%)"])
    return table.sort_values(["front", "F"])


def family_figure(family: Mapping[str, NDArray[Any]], cuts: tuple[int, int]) -> Axes:
    ax, orders = new_axes(7.2, 2.7), np.array(list(family.values()))
    ax.pcolormesh(orders != orders[0], cmap="Oranges", vmin=-0.15, vmax=2.6, edgecolor="white", linewidth=3)
    for (row, place), job in np.ndenumerate(orders):
        ax.text(place + 0.5, row + 0.5, _letters([job]), ha="center", va="center")
    ax.vlines([cuts[0], cuts[1] + 1], 0, len(family) - 1, color="black", linestyle="--", linewidth=1)
    ax.set_yticks(np.arange(len(family)) + 0.5, family)
    title = "Darker: differs from the first parent. Dashed: the cuts."
    ax.set(xticks=[], ylim=(len(family), 0), frame_on=False, title=title)
    ax.tick_params(length=0)
    ax.grid(False)
    return ax


def family_read(family: Mapping[str, NDArray[Any]], cuts: tuple[int, int]) -> str:
    def moves(name: str) -> str:
        moved = np.flatnonzero(family[f"{name} child"] != family["first parent"])
        if not len(moved):
            return f"{name} moves no job"
        inside = (moved >= cuts[0]) & (moved <= cuts[1])
        where = "all inside" if inside.all() else "some inside" if inside.any() else "all outside"
        return f"{name} moves {len(moved)} jobs, {where} the cuts"

    return (
        f"{moves('TPX')}, and {moves('SB2OX')}. Two equal parents have a child that equals them, so once a "
        "population has grown alike, only mutation and IG bring anything new."
    )


def pairs_table(pairs: Pairs) -> pd.DataFrame:
    fronts = [front for plain, run in pairs for front in (_points(plain), run.objectives)]
    best, corner = measures.merge(fronts), measures.reference_point(fronts)
    rows = {
        run.seed: {
            "evaluations": run.evaluations,
            "points, plain": len(plain),
            "points, compiled": len(run.objectives),
            "H*, plain": measures.hypervolume_gap(_points(plain), best, corner),
            "H*, compiled": measures.hypervolume_gap(run.objectives, best, corner),
            "the same orders": _same(plain, run),
        }
        for plain, run in pairs
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("seed")


def pairs_read(pairs: Pairs) -> str:
    table = pairs_table(pairs)
    if table["the same orders"].all():
        seeds = count_of(len(table), len(table), "seeds")
        return f"With {seeds}, **the page and the compiled code agree**, job for job."
    better = int((table["H*, plain"] < table["H*, compiled"]).sum())
    return (
        f"**The page is no longer the compiled algorithm.** It finds the better front with "
        f"{count_of(better, len(table), 'seeds')}. So few runs are only a hint; chapter 9 shows how to "
        "enter an algorithm in the experiment."
    )


class Paths:
    """Runs on one shop at rising budgets, each measured against the best front of them all."""

    def __init__(self, stages: Sequence[pd.DataFrame], start: NDArray[Any]) -> None:
        runs = pd.concat([own.assign(budget=own["evaluations"].min()) for own in stages], ignore_index=True)
        self.start, self.best = start, measures.merge([start, *runs["front"]])
        self.corner = measures.reference_point([start, self.best, *stages[-1]["front"]])
        runs["gap"] = runs["front"].map(self.gap)
        self.runs, self.means = runs, runs.pivot_table("gap", "budget", "algorithm")
        self.ends = runs.tail(len(stages[-1])).pivot_table("gap", "seed", "algorithm")
        self.pooled = {name: measures.merge(own) for name, own in stages[-1].groupby("algorithm")["front"]}

    def gap(self, front: NDArray[Any]) -> float:
        return measures.hypervolume_gap(front, self.best, self.corner)


def paths_figure(paths: Paths) -> Figure:
    figure = new_figure(9, 3.9)
    left, right = figure.subplots(1, 2)
    for name, own in paths.runs.groupby("algorithm"):
        low, high = (own.groupby("budget")["gap"].quantile(share) for share in (0.25, 0.75))
        left.fill_between(low.index, low, high, color=COLOURS[name], alpha=0.2, linewidth=0)
        left.plot(paths.means[name], color=COLOURS[name], marker=MARKERS[name])
    left.set(xscale="log", xlabel="evaluations", ylabel="mean H* (%), lower is better", ylim=(0, 103))
    left.set_title("One run, on the way")
    plot_fronts({**paths.pooled, "MOPE": paths.start}, right).set_title("All runs pooled, at the end")
    legend_above(figure)
    return figure


def paths_read(paths: Paths) -> str:
    single = paths.ends.mean().sort_values(kind="stable")
    pooled = pd.Series({name: paths.gap(front) for name, front in paths.pooled.items()})
    leader, second = single.index[:2]
    wins = count_of(int((paths.ends[leader] < paths.ends[second]).sum()), len(paths.ends), "seeds")
    text = f"At the end of a single run, the best on average is {in_order(single)}. "
    text += f"{LABELS[leader]} beats {LABELS[second]} with {wins}"
    text += (
        ", so one run alone could have shown either in front. "
        if 0 < (paths.ends[leader] < paths.ends[second]).mean() < 1
        else ". "
    )
    if in_order(pooled) == in_order(single):
        return f"{text}Pooling the runs leaves that order as it is."
    return f"{text}Pooling the runs changes the order, to {in_order(pooled)}."


def finding(instance: str, paths: Paths) -> str:
    start, lines = paths.gap(paths.start), []
    for name, curve in paths.means.items():
        gain, end = start - curve, curve.iloc[-1]
        if gain.iloc[-1] <= 0:
            lines.append(f"- {LABELS[name]} ends at {end:.0f}%, which is no better.")
            continue
        half = curve.index[gain >= gain.iloc[-1] / 2][0] / curve.index[-1]
        when = "late in the run" if half == 1 else f"within the first {100 * half:.2g}% of the budget"
        lines.append(f"- {LABELS[name]} lowers that to {end:.0f}%. Half of the gain comes {when}.")
    return "\n".join(
        [
            f"On {instance}, MOPE's front has an H\\* of {start:.0f}%. On average, with "
            f"{paths.means.index[-1]:,} evaluations:\n",
            *lines,
            "\nThis is one shop, and the order may turn with its size. Chapter 4 asks the question properly.",
        ]
    )


def _same(plain: Solutions, run: Result) -> bool:
    found = [(solution.F, solution.T, list(solution.order)) for solution in plain]
    return found == [
        (*point, order) for point, order in zip(run.objectives.tolist(), run.sequences.tolist(), strict=True)
    ]


def _points(solutions: Solutions) -> NDArray[Any]:
    return np.array([solution[:2] for solution in solutions])


def _letters(order: Iterable[int]) -> str:
    return " ".join(chr(ord("A") + job) for job in order)
