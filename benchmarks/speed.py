"""Sweeps and generations a second: afs beside the plain C++ and pymoo, on one core."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

import afs
from afs import operators
from afs.algorithms import checked_parameters
from afs.algorithms.base import Problem, Start
from afs.kernels.machine.compiler import kernel
from afs.kernels.machine.memory import Buffer, pointers
from afs.kernels.machine.rng import new_rng
from afs.kernels.paper.rebuild import Rebuild, destroy, new_rebuild, partial_at, reinsert
from afs.kernels.scoring.lanes import Sweep
from afs.kernels.scoring.tables import Tables
from benchmarks import baseline

TURNS = 7


@kernel
def repeat_sweeps(tables: Tables, sweep: Sweep, rebuild: Rebuild, rng: Buffer, count: int) -> None:
    """The C++'s loop: take a random job out, sweep it, keep the efficient places and go on from one."""
    tables, sweep, rebuild, rng = pointers(tables), pointers(sweep), pointers(rebuild), pointers(rng)
    for _ in range(count):
        destroy(rebuild, tables.n, partial_at(rebuild, tables.n, np.int64(0)), np.int64(1), rng)
        reinsert(tables, sweep, rebuild, tables.n)


def sweeper(shop: afs.Instance) -> Callable[[int], None]:
    problem, rebuild, rng = Problem(shop), new_rebuild(shop.n), new_rng(1)
    rebuild.partials[0, 0, : shop.n] = range(shop.n)
    return lambda count: repeat_sweeps(problem.tables, problem.sweep, rebuild, rng, count)


def sweeps_per_second(shop: afs.Instance, seconds: float) -> float:
    sweep = sweeper(shop)
    sweep(1)
    began, count = time.thread_time(), 0
    while (spent := time.thread_time() - began) < seconds:
        sweep(2_000)
        count += 2_000
    return count / spent


def generation_rate(shop: afs.Instance, algorithm: str, seconds: float) -> float:
    """Generations a second from the end of construction, as the C++ reports them."""
    afs.warm_up(algorithm, shop)
    problem = Problem(shop)
    search = afs.ALGORITHMS[algorithm](
        problem, checked_parameters(algorithm, shop.n, {}), Start(1, problem.pad([]))
    )
    while not search.iterations:
        search.advance(search.evaluations + 100)
    began, first = time.thread_time(), search.iterations
    while (spent := time.thread_time() - began) < seconds:
        search.advance(search.evaluations + 50_000)
    return (search.iterations - first) / spent


def pymoo_rate(shop: afs.Instance, seconds: float, mutation: Callable[[Any], Any] | None = None) -> float:
    """pymoo's NSGA-II, with our compiled evaluation of whole populations and no search for duplicates."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.mutation import Mutation
    from pymoo.core.problem import Problem as PymooProblem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling

    problem = Problem(shop)

    class Shop(PymooProblem):
        def _evaluate(self, orders: Any, out: Any, *args: Any, **kwargs: Any) -> None:
            out["F"] = problem.score(problem.pad(orders))

    class Given(Mutation):
        def _do(self, problem: Any, orders: Any, random_state: Any, **kwargs: Any) -> Any:
            # With prob=0.3, pymoo would call it for every child and drop most results.
            for child in np.flatnonzero(random_state.random(len(orders)) < 0.3):
                orders[child] = mutation(orders[child])  # type: ignore[misc]
            return orders

    search = NSGA2(
        pop_size=100,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(prob=1.0),
        mutation=Given() if mutation else InversionMutation(prob=0.3),
        eliminate_duplicates=False,
    )
    search.setup(
        Shop(n_var=shop.n, n_obj=2, xl=0, xu=shop.n - 1, vtype=int), termination=("n_gen", 10**9), seed=1
    )
    search.next()
    began, generations = time.thread_time(), 0
    while (spent := time.thread_time() - began) < seconds:
        search.next()
        generations += 1
    if any(afs.evaluate(shop, member.X) != tuple(member.F) for member in search.opt):
        raise SystemExit(f"pymoo and afs.evaluate disagree on {shop.name}")
    return generations / spent


def check_agreement(shop: afs.Instance, start: baseline.Outcome) -> None:
    """The C++ prints no sequences. But given no time it prints MOPE's front, which involves no chance."""
    if not np.array_equal(start.front, operators.mope(shop).objectives):
        raise SystemExit(f"the C++ and afs disagree on the MOPE front of {shop.name}")


def measure(names: Sequence[str], seconds: float) -> pd.DataFrame:
    rows = {}
    for shop in map(afs.named, names):
        start = baseline.run(shop, "nsga2", 0)
        check_agreement(shop, start)
        # In turns, since a shared core changes its pace from one second to the next.
        turns = [
            (
                sweeps_per_second(shop, seconds / TURNS),
                baseline.run(shop, "sweep", seconds / TURNS).steps_per_second,
            )
            for _ in range(TURNS)
        ]
        plain_hybrid = baseline.run(
            shop, "nsga2_ig", 1.2 * start.construction_seconds + seconds
        ).steps_per_second
        hybrid, genetic = (generation_rate(shop, name, seconds) for name in ("nsga2_ig", "nsga2"))
        rows[f"{shop.n} × {shop.m}"] = {
            "sweep, µs": 1e6 / np.median([ours for ours, _ in turns]),
            "sweeps against C++": np.median([ours / plain for ours, plain in turns]),
            "NSGA2-IG generation, µs": 1e6 / hybrid,
            "NSGA2-IG against C++": hybrid / plain_hybrid,
            "NSGA-II generation, µs": 1e6 / genetic,
            "NSGA-II against pymoo": genetic / pymoo_rate(shop, seconds),
        }
    table = pd.DataFrame(rows).T
    table.loc["geometric mean"] = np.exp(np.log(table).mean())
    return table.rename_axis("size")
