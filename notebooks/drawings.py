"""The few pictures whose code would teach a reader nothing: two for chapter 2, and one for chapter 6."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from afs import Instance, operators
from afs.algorithms.base import Problem
from afs.algorithms.beams import new_beams
from afs.kernels.scoring.tables import ASSEMBLY, PARTS, TRANSPORT
from afs.kernels.search.beam import run_passes
from afs.kernels.search.job_prices import KNOTS

KEPT = {"boxstyle": "round", "facecolor": "#CFE4F2", "edgecolor": "black"}
DROPPED = {"boxstyle": "round", "facecolor": "white", "edgecolor": "#BBBBBB"}


def iterated_greedy_step(shop: Instance, start: Sequence[int], removed: Sequence[int]) -> Axes:
    """The tree of all orders that one step tries when it takes `removed` out of `start`."""
    _, ax = plt.subplots(figsize=(8.4, 3.8))
    rest = tuple(job for job in start if job not in removed)
    heading = f"{_letters(start)} without {_letters(removed, ' and ')}"
    ax.text(0, -0.07, heading, ha="center", weight="bold")
    ax.text(0, 0.5, _letters(rest), ha="center", va="center", bbox=KEPT)

    # Each job has a column. `parents` are the orders that the column before kept, each with its height.
    parents = {rest: 0.5}
    insertions = operators.iterated_greedy(shop, start, removed)
    for column, (job, insertion) in enumerate(zip(removed, insertions, strict=True), start=1):
        ax.text(column, -0.07, f"insert {_letters([job])}", ha="center", weight="bold")
        kept = {tuple(order) for order in insertion.sequences.tolist()}
        candidates = []
        for parent, parent_height in parents.items():
            swept = operators.sweep(shop, parent, job)
            for order, point in zip(swept.sequences.tolist(), swept.objectives.tolist(), strict=True):
                candidates.append((tuple(order), point, parent_height))

        parents = {}
        parent_edge = 0.08 if column == 1 else column - 0.7  # the first box is the narrowest
        for row, (order, (flowtime, tardiness), parent_height) in enumerate(candidates):
            height = (row + 0.5) / len(candidates)
            ax.plot([parent_edge, column - 0.3], [parent_height, height], color="#BBBBBB", linewidth=0.8)
            label = f"{_letters(order)}   F {flowtime}, T {tardiness}"
            box = KEPT if order in kept else DROPPED
            ax.text(column, height, label, ha="center", va="center", fontsize=9, bbox=box)
            if order in kept:
                parents[order] = height

    ax.text(-0.35, 1, "Shaded orders are not\ndominated, and are kept.", fontsize=9, color="#555555")
    ax.set(xlim=(-0.4, len(removed) + 0.45), ylim=(1.02, -0.14))
    ax.axis("off")
    return ax


def family(orders: Mapping[str, Sequence[int]], cuts: tuple[int, int]) -> Axes:
    """A row of letters for each order, shaded where it differs from the first. The cuts skip the last row."""
    _, ax = plt.subplots(figsize=(7.2, 2.7))
    jobs = np.array(list(orders.values()))
    ax.pcolormesh(jobs != jobs[0], cmap="Oranges", vmin=-0.15, vmax=2.6, edgecolor="white", linewidth=3)
    for (row, place), job in np.ndenumerate(jobs):
        ax.text(place + 0.5, row + 0.5, _letters([job]), ha="center", va="center")
    ax.vlines([cuts[0], cuts[1] + 1], 0, len(orders) - 1, color="black", linestyle="--", linewidth=1)
    ax.set_yticks(np.arange(len(orders)) + 0.5, list(orders))
    ax.set(xticks=[], ylim=(len(orders), 0), frame_on=False)
    ax.set_title("Darker: differs from the first parent. Dashed: the cuts.")
    ax.tick_params(length=0)
    ax.grid(False)
    return ax


def prices(shop: Instance) -> Figure:
    """The prices that the beam search learns for F + T, and where it then places each job."""
    machine_prices, chances, positions = _learn_prices(shop)
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.8))

    left.stackplot(machine_prices.index, machine_prices.T, labels=list(machine_prices), alpha=0.85)
    left.set(title="Machine prices", xlabel="jobs placed", ylabel="rise in F + T for one time unit")
    left.set_xlim(0, shop.n)
    left.legend(reverse=True, fontsize=8)

    expected_positions = np.arange(shop.n) @ chances
    jobs = expected_positions.argsort()
    cells = right.imshow(100 * chances[:, jobs].T, cmap="Blues", aspect="auto", origin="lower", vmax=20)
    right.plot(positions[jobs], range(shop.n), ".", color="black")
    right.set(title="Where job prices expect each job", xlabel="position")
    right.set(ylabel="jobs, by expected position", yticks=[])
    right.grid(False)
    figure.colorbar(cells, label="chance (%)", extend="max")
    return figure


def _learn_prices(shop: Instance) -> tuple[pd.DataFrame, NDArray[Any], NDArray[Any]]:
    """Run 30 narrow beams and a wide one, and look inside the search.

    Returns each machine's price by the number of jobs placed, the chance of each job (a column) at each
    position (a row), and the position that the wide beam gave each job.
    """
    if shop.n > KNOTS:
        raise ValueError(f"only shops of up to {KNOTS} jobs have a price at every position, not {shop.n}")
    n, problem = shop.n, Problem(shop)
    beam = new_beams(problem, 1)[0]
    beam.sequence[:n] = problem.rules()[0]
    beam.state["steps_left"] = 31
    beam.state["narrow"] = 8
    beam.state["wide"] = beam.capacity
    run_passes(problem.tables, beam, 2**62)

    columns = {f"part machine {index + 1}": PARTS + index for index in range(shop.m)}
    columns |= {"transport": TRANSPORT, "assembly": ASSEMBLY}
    # The beam minimises (F + T) / 2.
    machine_prices = {name: 2 * beam.prices.machines[:, column] for name, column in columns.items()}
    odds = beam.jobs.odds[:n, :n] * beam.jobs.scales[:n, None]
    return pd.DataFrame(machine_prices), odds / odds.sum(axis=0), beam.sequence[:n].argsort()


def _letters(order: Iterable[int], between: str = " ") -> str:
    return between.join(chr(ord("A") + job) for job in order)
