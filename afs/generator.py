"""Random shops as in section 4.1 of the paper, and the named sets of them."""

import hashlib
import math
import numbers
import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from afs.instance import Instance, check_size, whole_number

SIZES = tuple((n, m) for n in (30, 50, 80, 100, 200) for m in (5, 10, 20))
# Each set has seeds of its own, so nothing is tuned on an instance that is reported.
SETS = ("benchmark", "calibration", "tuning", "validation", "second")
USER_SET = "own"  # a study stores a user's shop as own-<n>x<m>-<its name>


def generate(
    n: int,
    m: int,
    seed: int = 0,
    *,
    name: str = "",
    tightness: float = 1,
    max_setup: int = 49,
    due_dates: str = "machines",
) -> Instance:
    """A random shop of n jobs and m part machines.

    Times are uniform on 0..99, setups on 0..`max_setup`, and due dates on [3p, (n + 2)p] / `tightness`.
    The paper's p can be read in two ways. With `due_dates="machines"` it is the mean time of a job on a
    machine. With "stages" it is the mean time of a job in one of the three stages, where the first
    lasts as long as the job's longest part; that makes due dates about a quarter later.

    Each option leaves the rest of the shop as it is. The same arguments give the same shop under every
    version of NumPy.

    >>> generate(4, 2).due.tolist(), generate(4, 2, tightness=2).due.tolist()
    ([216, 300, 289, 187], [108, 150, 144, 93])
    """
    n, m = whole_number("n", n, 1), whole_number("m", m, 1)
    check_size(n, m)
    max_setup = whole_number("max_setup", max_setup, 0, 10_000)
    if isinstance(tightness, bool) or not isinstance(tightness, numbers.Real) or not 0.01 <= tightness <= 100:
        raise ValueError(f"tightness must be a number from 0.01 (loose) to 100 (tight), not {tightness!r}")
    if due_dates not in ("machines", "stages"):
        raise ValueError(f"due_dates must be 'machines' or 'stages', not {due_dates!r}")
    stream = _Stream(whole_number("seed", seed, 0, 2**64 - 1))
    parts, transport, assembly = stream.below(100, n, m), stream.below(100, n), stream.below(100, n)
    setups = np.empty((m + 2, n + 1, n), np.int8 if max_setup < 128 else np.int16)
    for matrix in setups:
        matrix[:] = stream.below(max_setup + 1, n + 1, n)
        np.fill_diagonal(matrix, 0)  # no job follows itself
    first_stage = parts if due_dates == "machines" else parts.max(axis=1)
    times = np.concatenate([first_stage.ravel(), transport, assembly])  # p is their mean
    earliest = 3 * int(times.sum()) // len(times)
    latest = (n + 2) * int(times.sum()) // len(times)
    due = np.floor((earliest + stream.below(latest - earliest + 1, n)) / float(tightness)).astype(np.int64)
    return Instance(parts, transport, assembly, due, setups[:m], setups[m], setups[m + 1], name=name)


def instance_names(
    group: str = "benchmark", sizes: Iterable[tuple[int, int]] = SIZES, per_size: int = 10
) -> list[str]:
    """Names such as "benchmark-30x5-01". The defaults give the 150 instances of the study."""
    if group not in SETS:
        raise ValueError(f"unknown instance set {group!r}; choose from {', '.join(SETS)}")
    return [f"{group}-{n}x{m}-{index:02}" for n, m in sizes for index in range(1, per_size + 1)]


def size_of(name: str) -> tuple[int, int]:
    """The n and m of a named instance, or of a shop in a study's store, without building it."""
    size = r"-([1-9]\d*)x([1-9]\d*)-"
    match = re.fullmatch(rf"(?:{'|'.join(SETS)}){size}\d\d+", name) or re.match(USER_SET + size, name)
    if not match:
        raise ValueError(f"unknown instance {name!r}; names look like 'benchmark-30x5-01'")
    return int(match[1]), int(match[2])


def named(name: str) -> Instance:
    """The instance of that name. Its seed is the first eight bytes of the name's SHA-256.

    The set "second" has the due dates by stages of the study's second reading.
    """
    n, m = size_of(name)
    if name.startswith(USER_SET):
        raise ValueError(f"{name!r} cannot be built from its name; give the shop itself")
    seed = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], "big")
    due_dates = "stages" if name.startswith("second-") else "machines"
    return generate(n, m, seed, name=name, due_dates=due_dates)


class _Stream:
    """SplitMix64 over arrays. NumPy's own generators do not promise the same numbers in every version."""

    def __init__(self, seed: int) -> None:
        self.seed, self.drawn = np.uint64(seed), 0

    def below(self, bound: int, *shape: int) -> NDArray[np.int64]:
        """An array of that shape, uniform on 0 to `bound` - 1."""
        first = self.drawn + 1
        self.drawn += math.prod(shape)
        bits = np.arange(first, self.drawn + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15) + self.seed
        bits = (bits ^ (bits >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> 27)) * np.uint64(0x94D049BB133111EB)
        bits ^= bits >> 31
        return ((bits >> 32) * np.uint64(bound) >> 32).astype(np.int64).reshape(shape)
