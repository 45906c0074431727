"""The generations of NSGA-II and, with a step of iterated greedy (IG) after each, of NSGA2-IG."""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import inline, kernel, routine
from afs.kernels.machine.memory import Buffer, Record, at, copy, pick, pointers, record, zeros
from afs.kernels.machine.rng import below, shuffle, uniform
from afs.kernels.machine.vectors import LANES
from afs.kernels.paper.hooks import Hooks, ask, hand_over
from afs.kernels.paper.rebuild import MAX_PARTIALS, Rebuild, destroy, destroy_as_asked, partial_at, reinsert
from afs.kernels.paper.survival import Pool, add_member, choose_parents, new_pool
from afs.kernels.paper.variation import Scratch, alike, clone, cross, invert, new_scratch, swap_at_random
from afs.kernels.scoring.brood import Brood, evaluate_brood, new_brood
from afs.kernels.scoring.front import point_at
from afs.kernels.scoring.lanes import Sweep
from afs.kernels.scoring.tables import Tables, new_sequences, sequence_at
from afs.kernels.scoring.timeline import evaluate


class Settings(NamedTuple):
    population: int
    crossover_rate: float
    block_share: float  # of crossovers that are SB2OX; the rest are TPX
    mutation_rate: float
    swaps: int
    removed: int  # IG's d; 0 for plain NSGA-II
    duplicates: bool


class Population(NamedTuple):
    pool: Pool
    sequences: Buffer
    in_use: Buffer  # by row of `sequences`: the last generation in which a parent had it
    places: Buffer  # by row: the position of each job, and after them 1 once they are filled in
    unscored: Buffer  # children in the pool whose objectives are still missing
    brood: Brood
    scratch: Scratch
    rng: Buffer
    hooks: Hooks
    state: Record


def new_population(tables: Tables, size: int, given: int, rng: Buffer, hooks: Hooks) -> Population:
    """Room for parents, children, IG's sequences and `given` sequences to start from."""
    n, capacity = tables.n, 2 * size + max(MAX_PARTIALS, given) + 1
    state = record(evaluations=0, generations=0, next_row=0, unscored=0, in_ig=0)
    in_use = zeros(np.int64, capacity)
    in_use[:] = -1
    sequences, places = new_sequences(n, 2, capacity)
    workspace = zeros(np.int64, size), new_brood(tables), new_scratch(n)
    return Population(new_pool(capacity), sequences, in_use, places, *workspace, rng, hooks, state)


@inline
def tournament(pool: Pool, rng: Buffer) -> int:
    """The better of two random parents: lower rank, then larger crowding distance, then the second drawn."""
    one, other = below(rng, pool.count.parents), below(rng, pool.count.parents)
    roomier = (pool.rank[one] == pool.rank[other]) & (pool.crowding[one] > pool.crowding[other])
    return pick((pool.rank[one] < pool.rank[other]) | roomier, one, other)


@inline
def _free_row(population: Population, n: int) -> int:
    """The next row of `sequences` that no parent has."""
    state = population.state
    while population.in_use[state.next_row] == state.generations:
        state.next_row += 1
    sequence_at(population.places, n, state.next_row)[n] = 0
    return state.next_row


@inline
def _add_copy(pool: Pool, parent: int) -> None:
    """Add a child that equals a parent. It shares the parent's row, and needs no timing."""
    add_member(pool, pool.flowtime[parent], pool.tardiness[parent], pool.row[parent])


@inline
def _breed(n: int, population: Population, settings: Settings, one: int, other: int) -> None:
    """Add one child of two parents to the pool: a clone of `one`, maybe crossed and maybe mutated."""
    pool, rng, hooks, state = population.pool, population.rng, population.hooks, population.state
    crossed = uniform(rng) < settings.crossover_rate
    blocks = uniform(rng) < settings.block_share
    cuts = below(rng, n), below(rng, n)
    mutated = uniform(rng) < settings.mutation_rate
    crossed &= (pool.row[one] != pool.row[other]) | (hooks.crossover != 0)  # else ours would change nothing
    if not crossed and not mutated:
        _add_copy(pool, one)
        return

    row = _free_row(population, n)
    child = sequence_at(population.sequences, n, row)
    mother = sequence_at(population.sequences, n, pool.row[one])
    father = sequence_at(population.sequences, n, pool.row[other])
    clone(child, mother, n)
    if crossed and hooks.crossover:
        hand_over(hooks.other, father, n)
        ask(hooks, hooks.crossover, child, n, n, child)
    elif crossed:
        places = sequence_at(population.places, n, pool.row[other])
        if not places[n]:  # they are not filled in yet
            invert(places, father, n)
            places[n] = 1
        cross(child, father, places, n, cuts, blocks, population.scratch)
    if mutated and hooks.mutation:
        ask(hooks, hooks.mutation, child, n, n, child)
    elif mutated:
        swap_at_random(child, n, settings.swaps, rng)

    if not mutated and alike(child, mother, n):
        _add_copy(pool, one)
    elif not mutated and alike(child, father, n):
        _add_copy(pool, other)
    else:
        population.unscored[state.unscored] = pool.count.size
        state.unscored += 1
        add_member(pool, 0, 0, row)
        state.next_row = row + 1


@inline
def _score_children(tables: Tables, sweep: Sweep, population: Population) -> None:
    pool, brood, state = population.pool, population.brood, population.state
    while state.unscored > LANES // 2:  # for fewer, the idle lanes would cost more than the others save
        count = min(LANES, state.unscored)
        state.unscored -= count
        members = at(population.unscored, state.unscored)
        for lane in range(count):
            brood.members[lane] = pool.row[members[lane]]
        evaluate_brood(tables, brood, population.sequences)
        for lane in range(count):
            pool.flowtime[members[lane]] = brood.flowtime[lane]
            pool.tardiness[members[lane]] = brood.tardiness[lane]
    while state.unscored:
        state.unscored -= 1
        member = population.unscored[state.unscored]
        child = sequence_at(population.sequences, tables.n, pool.row[member])
        pool.flowtime[member], pool.tardiness[member] = evaluate(tables, sweep.line, child, tables.n)


@routine
def _next_generation(tables: Tables, sweep: Sweep, population: Population, settings: Settings) -> None:
    pool, state = population.pool, population.state
    choose_parents(pool, settings.population, settings.duplicates)
    for parent in range(pool.count.parents):
        population.in_use[pool.row[parent]] = state.generations
    state.next_row = 0
    one = other = 0
    for child in range(settings.population):
        if child % 2 == 0:
            one, other = tournament(pool, population.rng), tournament(pool, population.rng)
        else:  # the pair's second child
            one, other = other, one
        _breed(tables.n, population, settings, one, other)
    _score_children(tables, sweep, population)
    state.evaluations += settings.population


@inline
def _random_best(pool: Pool, rng: Buffer) -> int:
    """A random parent of the first front."""
    parent, skip = 0, below(rng, pool.count.best)
    while skip or pool.rank[parent]:
        if pool.rank[parent] == 0:
            skip -= 1
        parent += 1
    return parent


@kernel
def evolve(
    tables: Tables, sweep: Sweep, rebuild: Rebuild, population: Population, settings: Settings, until: int
) -> None:
    """Take steps until `until` evaluations are spent. A step breeds all children, or is a sweep of IG."""
    tables, sweep = pointers(tables), pointers(sweep)
    rebuild, population = pointers(rebuild), pointers(population)
    n, pool, state = tables.n, population.pool, population.state
    while state.evaluations < until:
        if pool.count.parents == 0 and pool.count.size < 2 * settings.population:
            sequence = sequence_at(population.sequences, n, pool.count.size)
            shuffle(population.rng, sequence, n)
            flowtime, tardiness = evaluate(tables, sweep.line, sequence, n)
            add_member(pool, flowtime, tardiness, pool.count.size)
            state.evaluations += 1
        elif not state.in_ig:
            _next_generation(tables, sweep, population, settings)
            if settings.removed:
                chosen = sequence_at(population.sequences, n, pool.row[_random_best(pool, population.rng)])
                if population.hooks.removal:
                    destroy_as_asked(rebuild, n, chosen, settings.removed, population.hooks)
                else:
                    destroy(rebuild, n, chosen, settings.removed, population.rng)
                state.in_ig = 1
            else:
                state.generations += 1
        else:
            state.evaluations += reinsert(tables, sweep, rebuild, until - state.evaluations)
            if rebuild.state.length == n:
                for index in range(rebuild.state.partials):
                    row = _free_row(population, n)
                    copy(sequence_at(population.sequences, n, row), partial_at(rebuild, n, index), n)
                    flowtime, tardiness, _ = point_at(rebuild.front, index)
                    add_member(pool, flowtime, tardiness, row)
                    state.next_row += 1
                state.in_ig = 0
                state.generations += 1
