"""What each release was asked to store, and the program that recorded it. Nothing else may change a record.

released/ is from commit b2690de, by this file as it was at 37a3336. released_37a3336/ comes from:

    mkdir /tmp/release && git archive 37a3336 | tar -x -C /tmp/release
    PYTHONPATH=/tmp/release python tests/promises/record_release.py
"""

import json
import shutil
import tempfile
from datetime import timedelta
from pathlib import Path

import interface
import numpy as np

import afs
from afs import cli
from afs.study import Effort, Study, grid

FIRST, SECOND = Path(__file__).with_name("released"), Path(__file__).with_name("released_37a3336")
EXPORTED = "benchmark-30x5-01"


def design(release):
    """Every algorithm, each type of parameter, both kinds of budget, and two sets of instances."""
    instances = ["benchmark-10x2-01", "benchmark-30x5-01", "tuning-14x3-02"]
    runs = [
        *grid(instances, ["grasp", "nsga2", "nsga2_ig", "pareto_search"], 2, Effort(2_000)),
        *grid(instances[:1], "exact", 1, Effort(10**6)),
        *grid(instances[1:2], "nsga2_ig", 1, Effort(1_000), d=2, crossover="tpx", duplicates=False),
        *grid(instances[1:2], "grasp", 1, Effort(cpu_ms=0.1), greediness=0.5),
    ]
    if release == SECOND:
        users_shops = [afs.generate(8, 2, seed=3, name="Halle 3, Mai", tightness=2), shops(SECOND)["odd"]]
        runs += grid([*instances, *users_shops], "beam_search", 1, Effort(2_000))
    return runs


def random_orders(evaluator, seed, batch=10):
    evaluator(np.random.default_rng(seed).random((batch, evaluator.shop.n)).argsort())
    return evaluator.best


def runs_of_a_function():
    """Their keys depend on the version of Python, so they need not be found again; but they must stay."""
    return grid(["tuning-14x3-02", shops(SECOND)["generated"]], random_orders, 1, Effort(10), batch=[5, 20])


def shops(release):
    """Shops by the names of their files. The odd one has all that the writer must escape or leave empty."""
    odd = afs.Instance(
        [[1.5, 0], [2.125, 3], [1234.5, 1e-9], [4, 1], [7, 7]],
        [1, 0, 2, 0.25, 1],
        [2, 2, 0, 1, 3],
        [9, np.inf, -3, 0.5, 2000],
        np.arange(60).reshape(2, 6, 5) / 4,
        np.arange(30).reshape(6, 5),
        jobs=["=1+1", "007", "start", 'Tür, "groß" ', "Total"],
        machines=["saw (min)", "assembly"],
    )
    found = {"generated": afs.generate(6, 2, seed=1), "odd": odd, "bare": afs.Instance([[3], [1], [2]])}
    if release == SECOND:
        parts = np.array([[3, 0], [0, 2], [4, 5]])
        found["skipping"] = afs.Instance(
            parts,
            due=[9, 4, 20],
            part_setups=np.arange(24).reshape(2, 4, 3),
            skips=parts == 0,
            machines=["saw", "mill"],
            families=["red", "blue", "red"],
            unit=timedelta(minutes=1),
        )
    return found


def main():
    checkout = Path(afs.__file__).parents[1]
    assert (checkout / "afs" / "study" / "chapter.py").exists(), f"{checkout} is not commit 37a3336"
    (SECOND / "shops").mkdir(parents=True)
    (SECOND / ".gitattributes").write_text("* -text\n")  # git must keep every byte
    for name, shop in shops(SECOND).items():
        path = SECOND / "shops" / name
        afs.write(shop, f"{path}.xlsx")
        afs.write(shop, f"{path}.csv", None if name == "bare" else f"{path}-setups.csv")
    Study(SECOND / "study", 1).run(design(SECOND) + runs_of_a_function())
    (SECOND / "study" / ".lock").unlink(missing_ok=True)
    shutil.copy(checkout / "data" / "design.json", SECOND)
    rivals = (checkout / "data" / "rivals.csv").read_text().splitlines(keepends=True)
    (SECOND / "rivals.csv").write_text("".join(rivals[::40]))
    with tempfile.TemporaryDirectory() as folder:
        recorded = {
            "names": interface.names(),
            "flags": interface.flags(checkout),
            "notebooks": interface.notebook_parameters(checkout),
            "answers": interface.answers(Path(folder)),
        }
        cli.main(["instances", folder, EXPORTED])
        shutil.copy(Path(folder, f"{EXPORTED}.txt"), SECOND)
    for name, entries in recorded.items():
        lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        (SECOND / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
