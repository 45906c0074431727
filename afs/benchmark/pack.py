"""Copy into the package what `afs score` needs of data/. In a checkout: python -m afs.benchmark.pack

The scales are not written here, since corners and Δ never change.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from afs.algorithms import ALGORITHMS
from afs.atomic import replace_file
from afs.benchmark.references import (
    FOLDER,
    FORMAT,
    MEASURES,
    RIVALS_EVALUATIONS_PER_JOB,
    SETS,
    path_for,
    reference,
    rivals,
)
from afs.study.designs import paper_runs
from afs.study.errors import StudyError
from afs.study.running.runs import Effort
from afs.study.storing.best_known import path_of, read_best
from afs.study.storing.checkout import checkout
from afs.study.storing.store import Store

SEEDS = 10


def tables(data: Path) -> dict[str, str]:
    """The text of each file, by its name."""
    store = Store(data)
    if store.damage or store.strays:
        raise StudyError("\n".join(store.damage + store.strays))
    return {name: text for group in SETS for name, text in _tables_of(group, store).items()}


def _tables_of(group: str, store: Store) -> dict[str, str]:
    contest = _contest(group, store)
    best = ["format,instance,flowtimes,tardinesses"]
    means = [f"format,instance,algorithm,runs,{','.join(MEASURES)}"]
    for instance in SETS[group]:
        front = read_best(store.folder, instance)[:, :2]
        if not len(front):
            raise StudyError(f"{path_of(store.folder, instance)} is missing or empty")
        flowtimes, tardinesses = (" ".join(map(str, values)) for values in front.T)
        best.append(f"{FORMAT},{instance},{flowtimes},{tardinesses}")
        updated = replace(reference(instance), front=front)
        for algorithm, keys in contest.items():
            fronts = [store.front(key) for key in keys[instance]]
            scores = [np.mean([getattr(updated, name)(found) for found in fronts]) for name in MEASURES]
            cells = ",".join(f"{score:z.4f}" for score in scores)
            means.append(f"{FORMAT},{instance},{algorithm},{len(fronts)},{cells}")
    files = {"best_known": best, "rivals": means}
    return {path_for(group, table).name: "\n".join(lines) + "\n" for table, lines in files.items()}


def _contest(group: str, store: Store) -> dict[str, dict[str, list[str]]]:
    """By algorithm and instance, the keys of the runs with the report's settings and the rivals' budget.

    An algorithm takes part if today's code of it has run on every instance, with every seed.
    """
    effort, contest = Effort(RIVALS_EVALUATIONS_PER_JOB), {}
    stored = {row["algorithm"] for row in store.rows.values()}
    for algorithm in filter(stored.__contains__, ALGORITHMS):
        runs = {name: paper_runs([name], SEEDS, effort, algorithms=algorithm) for name in SETS[group]}
        if all(run.key in store.rows for of_instance in runs.values() for run in of_instance):
            contest[algorithm] = {instance: [run.key for run in runs[instance]] for instance in runs}
    return contest


if __name__ == "__main__":
    for name, text in tables(checkout() / "data").items():
        replace_file(FOLDER / name, text)
        print(f"Wrote {FOLDER / name}, {len(text) / 1000:.0f} kB")
    for group in SETS:
        print(f"Rivals on {group}:", ", ".join(rivals(group)["algorithm"].unique()))
