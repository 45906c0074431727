"""Copy into the package what `afs score` needs of data/. In a checkout: python -m afs.benchmark.pack

scales.csv is not written here, since corners and Δ never change.
"""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from afs.algorithms import ALGORITHMS
from afs.atomic import replace_file
from afs.benchmark.references import (
    FOLDER,
    FORMAT,
    INSTANCES,
    MEASURES,
    RIVALS_EVALUATIONS_PER_JOB,
    reference,
    rivals,
)
from afs.generator import size_of
from afs.study.errors import StudyError
from afs.study.running.runs import Run, spell
from afs.study.storing.best_known import path_of, read_best
from afs.study.storing.checkout import checkout
from afs.study.storing.store import Store


def tables(data: Path) -> dict[str, str]:
    """The text of each file, by its name."""
    store = Store(data)
    if store.damage or store.strays:
        raise StudyError("\n".join(store.damage + store.strays))
    contest = _contest(store)
    best = ["format,instance,flowtimes,tardinesses"]
    means = [f"format,instance,algorithm,runs,{','.join(MEASURES)}"]
    for instance in INSTANCES:
        front = read_best(data, instance)[:, :2]
        if not len(front):
            raise StudyError(f"{path_of(data, instance)} is missing or empty")
        flowtimes, tardinesses = (" ".join(map(str, values)) for values in front.T)
        best.append(f"{FORMAT},{instance},{flowtimes},{tardinesses}")
        updated = replace(reference(instance), front=front)
        for algorithm, keys in contest.items():
            fronts = [store.front(key) for key in keys[instance]]
            scores = [np.mean([getattr(updated, name)(found) for found in fronts]) for name in MEASURES]
            cells = ",".join(f"{score:z.4f}" for score in scores)
            means.append(f"{FORMAT},{instance},{algorithm},{len(fronts)},{cells}")
    return {"best_known.csv": "\n".join(best) + "\n", "rivals.csv": "\n".join(means) + "\n"}


def _contest(store: Store) -> dict[str, dict[str, list[str]]]:
    """By algorithm and instance, the keys of the runs with default parameters and the rivals' budget.

    An algorithm takes part if today's code of it has run on every instance, and with the seeds that all have.
    """
    found: dict[str, Any] = {name: defaultdict(dict) for name in ALGORITHMS}
    for key, row in sorted(store.rows.items()):
        instance, algorithm = row["instance"], row["algorithm"]
        if instance in INSTANCES and algorithm in found:
            evaluations = RIVALS_EVALUATIONS_PER_JOB * size_of(instance)[0]
            right_budget = row["budget"] == spell({"evaluations": evaluations})
            if right_budget and Run(instance, algorithm, int(row["seed"]), evaluations).key == key:
                found[algorithm][instance][int(row["seed"])] = key
    contest = {}
    for algorithm, keys in found.items():
        seeds = sorted(set.intersection(*(set(keys[instance]) for instance in INSTANCES)))
        if seeds:
            contest[algorithm] = {
                instance: [keys[instance][seed] for seed in seeds] for instance in INSTANCES
            }
    return contest


if __name__ == "__main__":
    for name, text in tables(checkout() / "data").items():
        replace_file(FOLDER / name, text)
        print(f"Wrote {FOLDER / name}, {len(text) / 1000:.0f} kB")
    print("Rivals:", ", ".join(rivals()["algorithm"].unique()))
