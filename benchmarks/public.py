"""One end of the front against published values, on two special cases of the problem.

The folder holds values.csv (file, objective, published, target) and the files that it names.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import afs

SMALL_TARGET = 1_000  # below it a percentage says little, so the difference is reported


def read_tardiness(path: Path) -> afs.Instance:
    """Rubin and Ragatz: n, two values, then times, due dates, first setups and the setup matrix."""
    words = path.read_text(encoding="ascii", errors="replace").replace("\x1a", " ").split()
    n = int(words[0])
    times, due, first, *setups = np.array(words[3 : 3 + n * (n + 3)], np.int64).reshape(n + 3, n)
    matrix = np.vstack([setups, first])
    np.fill_diagonal(matrix, 0)
    return afs.Instance(times[:, None], due=due, part_setups=matrix[None], name=path.stem)


def read_latency(path: Path) -> afs.Instance:
    """TSPLIB EUC_2D: the first node is the idle machine, and setups are the floored distances."""
    words = path.read_text(encoding="ascii").split("NODE_COORD_SECTION")[1].replace("EOF", "").split()
    nodes = np.roll(np.array(words, float).reshape(-1, 3)[:, 1:], -1, axis=0)
    distances = np.sqrt(((nodes[:, None] - nodes) ** 2).sum(axis=2)).astype(np.int64)
    return afs.Instance(
        np.zeros((len(nodes) - 1, 1), int), part_setups=distances[None, :, :-1], name=path.stem
    )


def measure(folder: Path, seconds: float) -> pd.DataFrame:
    if not (folder / "values.csv").exists():
        raise SystemExit(f"{folder} holds no values.csv")
    rows = {}
    for case in pd.read_csv(folder / "values.csv").itertuples():
        tardiness = case.objective == "tardiness"
        shop = (read_tardiness if tardiness else read_latency)(folder / case.file)
        found = afs.solve(shop, seconds=seconds, seed=1, progress=False).objectives[:, int(tardiness)].min()
        gap = 100 * (found / case.target - 1) if case.target >= SMALL_TARGET else np.nan
        rows[shop.name] = {
            "target": case.target,
            "found": found,
            "difference": found - case.target,
            "gap, %": gap,
        }
    table = pd.DataFrame(rows).T
    table.loc["mean", "gap, %"] = table["gap, %"].mean()
    return table.rename_axis("instance")
