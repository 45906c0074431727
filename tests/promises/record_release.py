"""Write released/ with the code of the first release, commit b2690de. Nothing else may change that folder.

mkdir /tmp/release && git archive b2690de | tar -x -C /tmp/release
PYTHONPATH=/tmp/release python tests/promises/record_release.py
"""

import json
import tempfile
from pathlib import Path

import interface
import numpy as np

import afs
from afs.study import Effort, Study, grid

RELEASED = Path(__file__).with_name("released")


def design():
    """Every algorithm, each type of parameter, both kinds of budget, and two sets of instances."""
    instances = ["benchmark-10x2-01", "benchmark-30x5-01", "tuning-14x3-02"]
    return [
        *grid(instances, ["grasp", "nsga2", "nsga2_ig", "pareto_search"], 2, Effort(2_000)),
        *grid(instances[:1], "exact", 1, Effort(10**6)),
        *grid(instances[1:2], "nsga2_ig", 1, Effort(1_000), d=2, crossover="tpx", duplicates=False),
        *grid(instances[1:2], "grasp", 1, Effort(cpu_ms=0.1), greediness=0.5),
    ]


def shops():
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
    return {"generated": afs.generate(6, 2, seed=1), "odd": odd, "bare": afs.Instance([[3], [1], [2]])}


def main():
    checkout = Path(afs.__file__).parents[1]
    assert (checkout / "afs" / "kernels" / "rng.py").exists(), f"{checkout} is not the first release"
    (RELEASED / "shops").mkdir(parents=True)
    (RELEASED / ".gitattributes").write_text("* -text\n")  # git must keep every byte
    for name, shop in shops().items():
        path = RELEASED / "shops" / name
        afs.write(shop, f"{path}.xlsx")
        afs.write(shop, f"{path}.csv", None if name == "bare" else f"{path}-setups.csv")
    Study(RELEASED / "study", 1).run(design())
    (RELEASED / "study" / ".lock").unlink(missing_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        report = [*checkout.glob("figures/*"), *checkout.glob("data/tables/*")]
        recorded = {
            "names": interface.names(),
            "flags": interface.flags(checkout),
            "notebooks": interface.notebook_parameters(checkout),
            "answers": interface.answers(Path(folder)),
            "report": {"files": sorted(path.relative_to(checkout).as_posix() for path in report)},
        }
    for name, entries in recorded.items():
        lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        (RELEASED / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
