"""What a candidate costs through afs.Evaluator, from plain Python, beside the built-in searches."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

import afs


def nanoseconds(work: Callable[[], Any], candidates: int) -> float:
    """The best of seven turns, in CPU time."""
    times = []
    for _ in range(7):
        began = time.thread_time()
        work()
        times.append(time.thread_time() - began)
    return min(times) / candidates * 1e9


def main() -> None:
    shop, rng = afs.named("validation-100x10-01"), np.random.default_rng(1)
    evaluator, orders = afs.Evaluator(shop), np.array([rng.permutation(shop.n) for _ in range(2_000)])
    lists = [(order[:-1], order[-1]) for order in orders.tolist()]
    arrays = [(order[:-1], order[-1]) for order in orders]
    costs = {
        "sweep of a list": nanoseconds(
            lambda: all(len(evaluator.sweep(*arguments)) for arguments in lists), orders.size
        ),
        "sweep of an array": nanoseconds(
            lambda: all(len(evaluator.sweep(*arguments)) for arguments in arrays), orders.size
        ),
        "batch": nanoseconds(lambda: evaluator(orders), len(orders)),
    }
    for algorithm in dict.fromkeys(["nsga2_ig", "pareto_search", afs.DEFAULT_ALGORITHM]):
        results = [afs.solve(shop, algorithm, evaluations=5_000_000) for _ in range(3)]
        costs[algorithm] = min(result.cpu_seconds / result.evaluations for result in results) * 1e9
    for name, cost in costs.items():
        print(f"{name:20}{cost:6.0f} ns a candidate")


if __name__ == "__main__":
    main()
