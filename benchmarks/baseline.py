"""Build and run plain.cpp, the paper's method in plain C++."""

import os
import shutil
import subprocess
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import afs

SOURCE = Path(__file__).with_name("plain.cpp")
FOLDER = SOURCE.parents[1] / "out" / "benchmark"


class Outcome(NamedTuple):
    evaluations: int
    seconds: float
    steps: int  # generations, or sweeps
    construction_seconds: float
    front: NDArray[Any]

    @property
    def steps_per_second(self) -> float:
        if not self.steps:
            raise SystemExit("the C++ spent all its time on construction; give more --seconds")
        return self.steps / (self.seconds - self.construction_seconds)


@cache
def program() -> Path:
    compiler = shutil.which(os.environ.get("CXX", "g++"))
    if compiler is None:
        raise SystemExit("the baseline needs a C++ compiler: install g++, or name one in CXX")
    FOLDER.mkdir(parents=True, exist_ok=True)
    subprocess.run([compiler, "-O3", "-march=native", "-o", FOLDER / "plain", SOURCE], check=True)
    return FOLDER / "plain"


def run(shop: afs.Instance, mode: str, seconds: float, seed: int = 1, *, reuse: bool = False) -> Outcome:
    """Run "nsga2", "nsga2_ig" or "sweep". With `reuse`, a long run is kept and not repeated."""
    kept = FOLDER / f"{shop.checksum[:16]}-{mode}-{seconds:g}-{seed}.txt"
    if reuse and kept.exists():
        return _parse(kept.read_text())
    executable, path = program(), kept.with_suffix(".shop")
    times = shop.parts, shop.transport, shop.assembly, shop.due
    setups = shop.part_setups, shop.transport_setups, shop.assembly_setups
    np.concatenate([[shop.n, shop.m], *map(np.ravel, times + setups)]).tofile(path, sep=" ")
    text = subprocess.check_output([executable, path, mode, str(seconds), str(seed)], text=True)
    path.unlink()
    if reuse:
        path.write_text(text)
        path.replace(kept)
    return _parse(text)


def _parse(text: str) -> Outcome:
    evaluations, seconds, steps, construction, *points = text.split()
    front = np.array(points, np.int64).reshape(-1, 2)
    return Outcome(int(evaluations), float(seconds), int(steps), float(construction), front)
