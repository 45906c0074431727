"""`solve`: run an algorithm on a shop within a budget."""

import math
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from afs.algorithms import ALGORITHMS, DEFAULT_ALGORITHM, checked_parameters
from afs.algorithms.base import Problem, Search, Start, flag
from afs.algorithms.exact import Exact
from afs.algorithms.own_operators import compiled
from afs.algorithms.skipping import Polished
from afs.algorithms.snapshots import snapshots
from afs.algorithms.stages import MAX_POINTS, add_to_archive
from afs.budget import Budget, Clock
from afs.console import ProgressLine, noting_interrupts
from afs.generator import generate
from afs.instance import Instance, check_sequence, check_shop, whole_number
from afs.kernels.scoring.archive import archived, new_archive
from afs.kernels.scoring.tables import Types
from afs.measures import efficient
from afs.result import Result
from afs.ticks import from_ticks, frozen

DEFAULT_SECONDS = 2.0
QUIET_SECONDS = 3.0  # before progress is shown unasked
WATCH_SECONDS = 0.1
UNTHINNED = ("grasp", "nsga2", "nsga2_ig", "exact")  # the paper keeps every point, and a proof must
# While a study runs a user's function, each `solve` that it calls adds its count of evaluations to this list.
STUDY_TALLY: ContextVar[list[int] | None] = ContextVar("STUDY_TALLY", default=None)


def solve(
    shop: Instance,
    algorithm: str = DEFAULT_ALGORITHM,
    *,
    seconds: float | None = None,
    cpu_seconds: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    initial: Iterable[ArrayLike] | None = None,
    workers: int = 1,
    progress: bool | None = None,
    watch: Callable[[Result], bool | None] | None = None,
    **parameters: Any,
) -> Result:
    """Find the job orders that best trade total flowtime against total tardiness.

    Args:
        algorithm: a key of `afs.ALGORITHMS`.
        seconds, cpu_seconds, evaluations: the budget; the first limit reached ends the run. Without any,
            it is 2 seconds, and "exact" runs to its end. The step under way is finished, so a run may
            pass `evaluations` by one sweep or one generation. Compilation is not counted.
        seed: with the shop, the parameters and the count of evaluations, it fixes the result.
        initial: one sequence, or several, to start from. The front is never worse than they are.
        workers: threads for "beam_search" and "pareto_search". They change its speed, not its path.
        progress: show a progress line, on stderr or below the cell. By default it waits three seconds.
        watch: called with the result so far, about ten times a second. True stops the run.
        parameters: those of the algorithm; docs/algorithms.md lists them. The NSGAs' `mutation`,
            `crossover` and `removal` may be plain functions, as in docs/operators.md.

    Ctrl-C ends the run and returns the best front so far, with `interrupted` set. Inside a function that a
    study runs, it stops the study.

    >>> solve(generate(n=6, m=2, seed=1), algorithm="exact").proven
    True
    """
    check_shop(shop)
    settings = checked_parameters(algorithm, shop.n, parameters)
    kind = ALGORITHMS[algorithm]
    budget = Budget.given(seconds, cpu_seconds, evaluations)
    if budget is None:
        budget = Budget() if kind.finite else Budget(seconds=DEFAULT_SECONDS)
    seed = whole_number("seed", seed, 0, 2**128)
    workers = whole_number("workers", workers, 1)
    given = _checked_initial(initial, shop.n)
    line = _progress_line(progress)
    if watch is not None and not callable(watch):
        raise TypeError(f"watch must be a function of the result so far, not {watch!r}")

    clock = Clock(workers)
    problem = Problem(shop, skipping=shop.skips_matter)
    compiling = Clock(workers)
    functions = snapshots(vars(settings))
    for role, function in functions.items():
        compiled(role, function)
    _compile(algorithm, problem.types, shop.skips_matter)
    clock.leave_out(compiling)
    start = Start(seed, problem.pad(given), workers)
    search = _search(kind, problem, replace(settings, **functions), start)
    budget = budget.times(search.budgets)

    def so_far() -> Result:
        sequences = np.concatenate([start.initial, search.sequences()])
        if len(sequences) > MAX_POINTS and algorithm not in UNTHINNED:
            archive = new_archive(shop.n, MAX_POINTS)
            add_to_archive(archive, shop.n, sequences, problem.true_score(sequences))
            sequences = archived(archive)
        ticks = problem.true_score(sequences) + [0, problem.overdue]
        objectives = from_ticks(ticks, shop.scale)
        best = efficient(objectives)
        return Result(
            shop,
            algorithm,
            dict(vars(settings)),
            seed,
            frozen(objectives[best]),
            frozen(sequences[best, : shop.n].astype(np.int64)),
            search.evaluations,
            search.iterations,
            clock.seconds,
            clock.cpu_seconds,
            proven=search.proven,
        )

    next_watch = WATCH_SECONDS / 10
    tally = STUDY_TALLY.get()
    with noting_interrupts() as interrupt:  # so that Ctrl-C cannot strike half way through a step
        try:
            while not interrupt.is_set() or not search.evaluations:
                search.advance(clock.next_stop(budget, search.evaluations))
                spent = clock.spent(budget, search.evaluations)
                if spent >= 1 or search.finished:
                    return so_far()
                if clock.seconds >= line.next_due:
                    share = "" if kind.finite else f"{spent:.0%}, "
                    line.show(clock.seconds, f"{kind.label}: {share}{search.evaluations:,} evaluations")
                if watch and clock.seconds >= next_watch:
                    if watch(so_far()):
                        break
                    next_watch = clock.seconds + WATCH_SECONDS
        except KeyboardInterrupt:  # raised by a handler of the caller's own, or by `watch`
            if not search.evaluations or tally is not None:
                raise
        finally:
            line.close()
            if tally is not None:
                tally.append(search.evaluations)
        return replace(so_far(), interrupted=True)


def warm_up(algorithm: str = DEFAULT_ALGORITHM, shop: Instance | None = None) -> None:
    """Compile an algorithm now, or load it from the disk cache. Shops with longer times need other code."""
    checked_parameters(algorithm, 1, {})
    shop = generate(1, 1) if shop is None else shop
    _compile(algorithm, Problem(shop, skipping=shop.skips_matter).types, shop.skips_matter)


def _progress_line(progress: bool | None) -> ProgressLine:
    if progress is None:
        return ProgressLine(first_due=QUIET_SECONDS)
    return ProgressLine(first_due=0 if flag("progress", progress) else math.inf)


def _search(kind: type[Search], problem: Problem, settings: Any, start: Start) -> Search:
    search = kind(problem, settings, start)
    if problem.skips is None or kind is Exact:  # it branches under the real rule for skips
        return search
    return Polished(problem, search, start)


@cache
def _compile(algorithm: str, types: Types, skipping: bool) -> None:
    """Run the algorithm briefly on a tiny shop, with these types of integer and this rule for setups."""
    problem = Problem(generate(n=6, m=2), types, skipping)
    settings = checked_parameters(algorithm, problem.n, {})
    search = _search(ALGORITHMS[algorithm], problem, settings, Start(0, problem.pad([])))
    search.warm_up()
    problem.score(search.sequences())


def _checked_initial(initial: Iterable[ArrayLike] | None, n: int) -> list[Any]:
    if initial is None:
        return []
    if not isinstance(initial, Iterable):
        raise TypeError(f"initial must be a sequence of jobs or a list of such, not {type(initial).__name__}")
    given: list[Any] = list(initial)
    if given and np.isscalar(given[0]):
        return [check_sequence(given, n, "initial")]
    return [check_sequence(sequence, n, f"initial[{index}]") for index, sequence in enumerate(given)]
