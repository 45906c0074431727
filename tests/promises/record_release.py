"""What each release was asked to store, and the program that recorded it. Nothing else may change a record.

released/ is from commit b2690de, by this file as it was at 37a3336, and released_37a3336/ by this file as it
was at 5f699c2. released_5f699c2/ comes from:

    mkdir /tmp/release && git archive 5f699c2 | tar -x -C /tmp/release
    AFS_CHECKOUT=/tmp/release PYTHONPATH=/tmp/release python tests/promises/record_release.py
"""

import json
import shutil
import tempfile
from datetime import timedelta
from pathlib import Path

import interface
import numpy as np
import pandas as pd

import afs
from afs import cli
from afs.study import Chapter, Effort, Study, grid

RELEASES = {
    "b2690de": Path(__file__).with_name("released"),
    "37a3336": Path(__file__).with_name("released_37a3336"),
    "5f699c2": Path(__file__).with_name("released_5f699c2"),
}
FIRST, SECOND, THIRD = RELEASES.values()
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
    if release != FIRST:
        users_shops = [afs.generate(8, 2, seed=3, name="Halle 3, Mai", tightness=2), shops(SECOND)["odd"]]
        runs += grid([*instances, *users_shops], "beam_search", 1, Effort(2_000))
    if release == THIRD:
        runs += grid(["second-30x5-01"], ["grasp", "nsga2_ig"], 1, Effort(2_000))
        runs += grid(["second-30x5-01"], "nsga2", 1, Effort(2_000), mope=False)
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
    if release != FIRST:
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


def hand_over_tables(checkout, out):
    """A few rows of each table that the release's chapters hand over, saved as they save it."""
    for path in sorted((checkout / "data" / "tables").glob("*.csv")):
        table = pd.read_csv(path)
        if "design" in table:
            rows = table.iloc[:: len(table) // 12 + 1].drop(columns=["profile", "design"])
            Chapter("full", out).hand_over(rows, path.stem)


def main():
    checkout = Path(afs.__file__).parents[1]
    assert checkout != Path(__file__).parents[2], "a record comes from a checkout of the release"
    (THIRD / "shops").mkdir(parents=True)
    (THIRD / ".gitattributes").write_text("* -text\n")  # git must keep every byte
    for name, shop in shops(THIRD).items():
        path = THIRD / "shops" / name
        afs.write(shop, f"{path}.xlsx")
        afs.write(shop, f"{path}.csv", None if name == "bare" else f"{path}-setups.csv")
    Study(THIRD / "study", 1).run(design(THIRD) + runs_of_a_function())
    (THIRD / "study" / ".lock").unlink(missing_ok=True)
    hand_over_tables(checkout, THIRD / "handed_over")
    shutil.copy(checkout / "data" / "design.json", THIRD)
    rivals = (checkout / "data" / "rivals.csv").read_text().splitlines(keepends=True)
    (THIRD / "rivals.csv").write_text("".join(rivals[::40]))
    with tempfile.TemporaryDirectory() as folder:
        recorded = {
            "names": interface.names(),
            "flags": interface.flags(checkout),
            "notebooks": interface.notebook_parameters(checkout),
            "answers": interface.answers(Path(folder)),
        }
        cli.main(["instances", folder, EXPORTED])
        shutil.copy(Path(folder, f"{EXPORTED}.txt"), THIRD)
    for name, entries in recorded.items():
        lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        (THIRD / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
