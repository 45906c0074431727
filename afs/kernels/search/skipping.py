"""A walk: simulated annealing for a shop whose jobs skip machines, one move at a time.

There a setup depends on the last job that visited the machine, so each move is timed job by job.
"""

from typing import NamedTuple

import numpy as np

from afs.kernels.machine.compiler import kernel, routine
from afs.kernels.machine.memory import Buffer, Record, at, copy, pointers, record
from afs.kernels.machine.rng import below, gumbel
from afs.kernels.scoring.archive import Archive, keep
from afs.kernels.scoring.prefixes import FLOWTIME, TARDINESS, Path, new_path, prefix_of, time_job
from afs.kernels.scoring.tables import Tables

LONGEST_BLOCK, NEAR = 12, 12  # half of all moves go at most NEAR positions


class Walk(NamedTuple):
    current: Path
    trial: Path
    rng: Buffer
    state: Record


def new_walk(tables: Tables, skips: Buffer, rng: Buffer) -> Walk:
    """`skips` is (n, m)."""
    state = record(steps_left=0, flowtime_weight=0.0, tardiness_weight=0.0, temperature=0.0, cooling=0.0)
    return Walk(new_path(tables, skips, np.int64), new_path(tables, skips, np.int64), rng, state)


@routine
def _retime(tables: Tables, path: Path, first: int) -> None:
    """Bring the rows up to date, after a change of the jobs from position `first` on."""
    for place in range(first, tables.n):
        time_job(tables, path, place)


@kernel
def polish(tables: Tables, walk: Walk, archive: Archive, steps: int) -> None:
    """Anneal on a weighted sum for `steps` moves of a block, and offer every sequence to the archive."""
    tables, walk, archive = pointers(tables), pointers(walk), pointers(archive)
    n, current, trial, rng, state = tables.n, walk.current, walk.trial, walk.rng, walk.state
    _retime(tables, current, np.int64(0))  # the caller may have given it other jobs
    old, new = prefix_of(current, n), prefix_of(trial, n)
    for _ in range(steps):
        # The jobs from `first` to `last` rotate by `shift`, which moves a block either way.
        one = below(rng, n)
        other = below(rng, n) if below(rng, 2) else min(n - 1, one + 1 + below(rng, NEAR))
        first, last = min(one, other), max(one, other) + 1
        block = min(last - first, 1 + below(rng, 2) * below(rng, LONGEST_BLOCK))
        shift = block if below(rng, 2) else last - first - block
        copy(trial.jobs, current.jobs, n)
        if below(rng, 5):
            copy(at(trial.jobs, first), at(current.jobs, first + shift), last - first - shift)
            copy(at(trial.jobs, last - shift), at(current.jobs, first), shift)
        else:  # one move in five is a swap instead
            trial.jobs[first], trial.jobs[last - 1] = current.jobs[last - 1], current.jobs[first]
        copy(prefix_of(trial, first), prefix_of(current, first), current.size)
        _retime(tables, trial, first)
        keep(archive, n, trial.jobs, new[FLOWTIME], new[TARDINESS])
        rise = state.flowtime_weight * (new[FLOWTIME] - old[FLOWTIME])
        rise += state.tardiness_weight * (new[TARDINESS] - old[TARDINESS])
        if rise <= state.temperature * max(0.0, gumbel(rng)):
            copy(current.jobs, trial.jobs, n)
            copy(prefix_of(current, first), prefix_of(trial, first), (n + 1 - first) * current.size)
        state.temperature -= state.cooling
        state.steps_left -= 1
