"""What one evaluation costs each of the paper's algorithms in plain C++. Chapter 8 reads the table."""

import pandas as pd

import afs
from benchmarks import baseline

TABLE = baseline.SOURCE.parents[1] / "data" / "cpp_pace.csv"


def measure(seconds: float) -> pd.DataFrame:
    """Microseconds, without construction. The C++ has no GRASP, whose work is nearly all sweeps."""
    rows = []
    for n, m in afs.SIZES:
        shop = afs.named(f"validation-{n}x{m}-01")
        runs = {"grasp": baseline.run(shop, "sweep", seconds)}
        runs |= {algorithm: baseline.run(shop, algorithm, -seconds) for algorithm in ("nsga2", "nsga2_ig")}
        paces = {algorithm: round(1e6 * run.seconds / run.evaluations, 3) for algorithm, run in runs.items()}
        rows.append({"n": n, "m": m, **paces})
    table = pd.DataFrame(rows)
    table.to_csv(TABLE, index=False, lineterminator="\n")
    return table.set_index(["n", "m"])
