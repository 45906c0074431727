"""The tables, figures and sentences of chapter 1."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from afs.instance import Instance
from afs.plots import plot_fronts, plot_gantt
from afs.plots.canvas import new_figure
from afs.study.chapters.prose import count_of, listing
from afs.timetable import Schedule

Order: TypeAlias = tuple[int, ...]
Points: TypeAlias = Mapping[Order, tuple[int, int]]


def front_table(shop: Instance, front: Sequence[Order], points: Points) -> pd.DataFrame:
    index = pd.Index([_spell(shop, order) for order in front], name="order")
    return pd.DataFrame([points[order] for order in front], index, ["F", "T"])


def ends_figure(early: Schedule, punctual: Schedule) -> Figure:
    figure = new_figure(7.2, 5.2)
    ends = {"Least flowtime": early, "Least tardiness": punctual}
    for ax, (name, end) in zip(figure.subplots(2, 1), ends.items(), strict=True):
        plot_gantt(
            end, ax, f"{name}: {_spell(end.shop, end.sequence)}, F = {end.flowtime}, T = {end.tardiness}"
        )
        ax.set_xlim(0, max(early.end.max(), punctual.end.max()) + 1)
    return figure


def ends_read(early: Schedule, punctual: Schedule) -> str:
    def account(schedule: Schedule) -> str:
        jobs = zip(schedule.sequence, schedule.job_tardiness, strict=True)
        late = listing(
            (f"{schedule.shop.jobs[job]} is late by {by}" for job, by in jobs if by), "No job is late"
        )
        return (
            f"the jobs finish at {listing(schedule.completion)}, which adds up to {schedule.flowtime}. {late}"
        )

    return f"In the upper chart {account(early)}. In the lower chart {account(punctual)}."


def orders_figure(shop: Instance, front: Sequence[Order], points: Points) -> Axes:
    ax = plot_fronts({"exact": [points[order] for order in front]})
    ax.lines[0].set_label("Pareto front")
    dominated = np.reshape([point for order, point in points.items() if order not in front], (-1, 2))
    ax.plot(*dominated.T, "o", color="#AAAAAA", label="dominated orders", zorder=1)
    for order in front:
        ax.annotate(
            _spell(shop, order), points[order], (-3, -12), textcoords="offset points", ha="right", fontsize=8
        )
    ax.margins(x=0.13, y=0.09)
    ax.legend(loc="upper left")
    return ax


def trade_off(shop: Instance, front: Sequence[Order], points: Points) -> str:
    flowtime, tardiness = np.ptp([points[order] for order in front], axis=0)
    text = f"Of the {len(points)} orders, **{len(front)} {'are' if len(front) > 1 else 'is'} on the front**."
    if not flowtime:
        return f"{text} There is nothing to trade."
    text += f" From end to end, it gives up {flowtime} units of flowtime to save {tardiness} of tardiness."
    dents = [
        _spell(shop, order) for order in front if _in_a_dent(points[order], map(points.__getitem__, front))
    ]
    if not dents:
        return f"{text} It has no dent, so each of its points is the best for some weighted sum of F and T."
    return (
        f"{text} {listing(dents)} {'lie in dents' if len(dents) > 1 else 'lies in a dent'}, where no "
        "weighted sum of F and T has its minimum. A search that only tries weights will miss such orders."
    )


def agreement(agree: Sequence[bool]) -> str:
    if all(agree):
        return f"The two give exactly the same F and T on {count_of(len(agree), len(agree), 'orders')}."
    return f"**The two differ** on {count_of(len(agree) - sum(agree), len(agree), 'orders')}."


def means_by_size(facts: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(facts).groupby(["n", "m"]).mean().round(2)


def finding(shop: Instance, front: Sequence[Order], facts: Iterable[Mapping[str, Any]]) -> str:
    table = pd.DataFrame(facts)
    late, correlation = table["late under EDD (%)"].mean(), table["correlation of F and T"].median()
    overrun = (table["EDD makespan"] / table["last due date"]).median()
    choice = f"no single order grants both wishes: the planner has {len(front)} to choose from"
    return (
        f"In the shop of {shop.n} jobs, {choice if len(front) > 1 else 'one order grants both wishes'}.\n\n"
        f"Over {len(table)} benchmark instances, the due dates are **{'tight' if late > 50 else 'loose'}**. "
        f"The recipe leaves no time for setups, so under EDD the last job typically ends at {overrun:.2f} "
        f"times the last due date, and {late:.1f}% of the jobs are late. Finishing a late job sooner lowers "
        f"F and T by the same amount, and on a typical instance their correlation is {correlation:.2f}. "
        + (
            "The objectives agree on most of what makes an order good, so we should expect **narrow fronts**."
            if correlation > 0.7
            else "The objectives often disagree, so we should expect **wide fronts**."
        )
    )


def _in_a_dent(point: tuple[int, int], front: Iterable[tuple[int, int]]) -> bool:
    f, t = point
    return any(
        f1 < f < f2 and (t - t1) * (f2 - f1) > (t2 - t1) * (f - f1)
        for (f1, t1), (f2, t2) in combinations(sorted(front), 2)
    )


def _spell(shop: Instance, order: Iterable[int]) -> str:
    return " ".join(shop.jobs[job] for job in order)
