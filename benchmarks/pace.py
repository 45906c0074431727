"""What one evaluation costs each of the paper's algorithms in plain C++. Chapter 8 reads the table."""

import pandas as pd

import afs
from benchmarks import baseline

TABLE = baseline.SOURCE.parents[1] / "data" / "cpp_pace.csv"
MODES = {"grasp": "sweep", "nsga2": "nsga2", "nsga2_ig": "nsga2_ig"}  # GRASP's work is nearly all sweeps
TURN_PER_JOB = 0.0015  # of the `seconds` asked for; some 200 generations of NSGA-II


def measure(seconds: float) -> pd.DataFrame:
    """Microseconds of CPU time, without construction. The cores change pace, so take a median of turns."""
    rows = []
    for n, m in afs.SIZES:
        shop, turn = afs.named(f"validation-{n}x{m}-01"), seconds * TURN_PER_JOB * n
        turns = 5 if n <= 100 else 3  # each builds its start again, which is slow at 200 jobs
        for seed in range(turns):
            rows.append({"n": n, "m": m, **{name: _pace(shop, MODES[name], turn, seed) for name in MODES}})
    table = pd.DataFrame(rows).groupby(["n", "m"]).median().round(3)
    table.to_csv(TABLE, lineterminator="\n")
    return table


def _pace(shop: afs.Instance, mode: str, seconds: float, seed: int) -> float:
    run = baseline.run(shop, mode, seconds if mode == "sweep" else -seconds, seed)
    return 1e6 * run.seconds / run.evaluations
