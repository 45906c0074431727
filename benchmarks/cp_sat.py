"""A rival that a user would pick today: OR-Tools' CP-SAT on weighted sums, on every core.

On `tuning` instances a model of the whole shop hardly improved on its hint, with or without the solver's own
neighbourhood search. So the solver gets a few jobs at a time, free to take each other's positions.
"""

import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python import cp_model

import afs
from afs import operators
from afs.study.running.workers import cores

WEIGHTS = (1, 1), (4, 1), (1, 6)  # of flowtime and tardiness
FREE, SCATTERED = 6, 0.2  # jobs in a model; the share of models whose jobs are no neighbours
PATIENCE = 0.3  # seconds for a model


def rearranged(shop: afs.Instance, order: list[int], free: list[int], weights: tuple[int, int]) -> list[int]:
    """The best order that the solver finds among those that differ only at the `free` positions."""
    setups = np.array([*shop.part_setups, shop.transport_setups, shop.assembly_setups], np.int64)
    steps = setups + np.array([*shop.parts.T, shop.transport, shop.assembly], np.int64)[:, None]
    model, horizon = cp_model.CpModel(), int(steps.max()) * (shop.n + 2)
    at: list[dict[int, Any]] = [{job: 1} for job in order]
    for place in free:
        at[place] = {order[other]: model.new_bool_var("") for other in free}
        model.add_exactly_one(at[place].values())
        for job, chosen in at[place].items():
            model.add_hint(chosen, job == order[place])
    for place in free:
        model.add_exactly_one(at[other][order[place]] for other in free)

    def variable(*least: Any) -> Any:
        if all(isinstance(bound, int) for bound in least):
            return max(least)
        made = model.new_int_var(0, horizon, "")
        for bound in least:
            model.add(made >= bound)
        return made

    parts: list[Any] = [0] * shop.m
    transport = assembly = cost = 0
    for place, here in enumerate(at):
        before = at[place - 1] if place else {shop.n: 1}
        if len(before) == 1 or len(here) == 1:
            arcs = {(i, j): before[i] if len(here) == 1 else here[j] for i in before for j in here}
        else:
            arcs = {(i, j): model.new_bool_var("") for i in before for j in here if i != j}
            for side, jobs in enumerate((before, here)):
                for job, chosen in jobs.items():
                    model.add(sum(arc for pair, arc in arcs.items() if pair[side] == job) == chosen)
        times = [sum(int(machine[pair]) * arc for pair, arc in arcs.items()) for machine in steps]
        parts = [done + took for done, took in zip(parts, times, strict=False)]
        if len(arcs) > 1:
            parts = list(map(variable, parts))
        transport = variable(*(ready + times[-2] for ready in (transport, *parts)))
        assembly = variable(assembly + times[-1], transport + times[-1])
        due = sum(int(shop.due[job]) * chosen for job, chosen in here.items())
        cost += weights[0] * assembly + weights[1] * variable(0, assembly - due)
    model.minimize(cost)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = PATIENCE, 1
    solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
    solver.parameters.cp_model_presolve = False
    solver.parameters.catch_sigint_signal = False  # it would leave Python without its handler
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return order
    return [next(job for job, chosen in here.items() if solver.value(chosen)) for here in at]


def solve(shop: afs.Instance, seconds: float, seed: int = 1) -> NDArray[Any]:
    """Sequences after so many seconds of wall time. The paper's construction is its free start."""
    found = {tuple(order): afs.evaluate(shop, order) for order in operators.mope(shop).sequences.tolist()}
    end, count = time.perf_counter() + seconds, min(FREE, shop.n)

    def work(worker: int) -> None:
        rng = np.random.default_rng([seed, worker])
        while time.perf_counter() < end:
            weights, known = WEIGHTS[rng.integers(len(WEIGHTS))], dict(found)
            order = list(min(known, key=lambda order: np.dot(known[order], weights)))
            reach = min(shop.n, 4 * count) if rng.random() < SCATTERED else count
            free = rng.integers(shop.n - reach + 1) + rng.permutation(reach)[:count]
            order = rearranged(shop, order, free.tolist(), weights)
            found[tuple(order)] = afs.evaluate(shop, order)

    with ThreadPoolExecutor(cores()) as pool:
        list(pool.map(work, range(cores())))
    return np.array(list(found))
