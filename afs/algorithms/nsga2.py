"""NSGA-II as in section 3 of the paper, without and with Iterated Greedy."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from afs.algorithms.base import Parameters, Problem, Search, Start, flag, share
from afs.algorithms.mope import Mope
from afs.algorithms.own_operators import OwnOperators, operator
from afs.instance import whole_number
from afs.kernels.machine.memory import Buffer
from afs.kernels.machine.rng import new_rng
from afs.kernels.paper.genetic import Settings, evolve, new_population
from afs.kernels.paper.rebuild import new_rebuild
from afs.measures import efficient

MAX_POPULATION = 10_000
BLOCK_SHARE = {"tpx": 0.0, "both": 0.5, "sb2ox": 1.0}


@dataclass(frozen=True)
class Nsga2Parameters(Parameters):
    population: int = 100
    crossover: str | Callable[..., Any] = "both"
    crossover_rate: float = 1.0
    mutation_rate: float = 0.3
    swaps: int = 2  # in one mutation
    mope: bool = True  # False starts from random sequences only
    duplicates: bool = True  # False lets one parent at most have each pair of objectives
    mutation: Callable[..., Any] | None = field(default=None, kw_only=True)  # in place of the swaps

    def checked(self, n: int) -> "Nsga2Parameters":
        return replace(
            self,
            population=whole_number("population", self.population, 2, MAX_POPULATION),
            crossover=operator("crossover", self.crossover, *BLOCK_SHARE),
            crossover_rate=share("crossover_rate", self.crossover_rate),
            mutation_rate=share("mutation_rate", self.mutation_rate),
            swaps=whole_number("swaps", self.swaps, 1, 1_000),
            mope=flag("mope", self.mope),
            duplicates=flag("duplicates", self.duplicates),
            mutation=operator("mutation", self.mutation, None),
        )


@dataclass(frozen=True)
class Nsga2IgParameters(Nsga2Parameters):
    d: int | None = None  # jobs that IG removes; the paper takes 4 up to 100 jobs, and 2 beyond
    removal: Callable[..., Any] | None = None  # chooses them, in place of chance

    def checked(self, n: int) -> "Nsga2Parameters":
        d = (4 if n <= 100 else 2) if self.d is None else whole_number("d", self.d, 1)
        return Nsga2Parameters.checked(replace(self, d=d, removal=operator("removal", self.removal, None)), n)


class Nsga2(Search):
    Parameters: ClassVar[type[Nsga2Parameters]] = Nsga2Parameters

    def __init__(self, problem: Problem, parameters: Nsga2Parameters, start: Start) -> None:
        self.problem, self.start = problem, start
        self.settings = Settings(
            parameters.population,
            parameters.crossover_rate,
            0.0 if callable(parameters.crossover) else BLOCK_SHARE[parameters.crossover],
            parameters.mutation_rate,
            parameters.swaps,
            min(getattr(parameters, "d", 0), problem.n),  # plain NSGA-II has no d, and removes no job
            parameters.duplicates,
        )
        self.operators = OwnOperators(vars(parameters), problem.n, start.seed)
        self.rebuild = new_rebuild(problem.n)
        self.mope = Mope(problem, self.rebuild) if parameters.mope else None
        if self.mope is None:
            self._populate(start.initial)

    def _populate(self, sequences: Buffer) -> None:
        count = len(sequences)
        self.population = new_population(
            self.problem.tables,
            self.settings.population,
            count,
            new_rng(self.start.seed),
            self.operators.hooks,
        )
        self.population.sequences[:count] = sequences
        self.population.state["evaluations"] = self.evaluations
        pool = self.population.pool
        pool.flowtime[:count], pool.tardiness[:count] = self.problem.score(sequences).T
        pool.row[:count] = range(count)
        pool.count["size"] = count

    def advance(self, until: int) -> None:
        if self.mope:
            self.mope.advance(until)
            self.evaluations = self.mope.evaluations
            if not self.mope.finished:
                return
            self._populate(np.concatenate([self.start.initial, self.mope.sequences()]))
            self.mope = None
        tables, sweep = self.problem.tables, self.problem.sweep
        self.operators.during(
            lambda: evolve(tables, sweep, self.rebuild, self.population, self.settings, until)
        )
        state = self.population.state
        self.evaluations, self.iterations = int(state["evaluations"]), int(state["generations"])

    def sequences(self) -> Buffer:
        if self.mope:
            return self.mope.sequences()
        pool = self.population.pool
        objectives = np.column_stack([pool.flowtime, pool.tardiness])[: pool.count["size"]]
        return self.population.sequences[pool.row[efficient(objectives)]]


class Nsga2Ig(Nsga2):
    Parameters = Nsga2IgParameters
