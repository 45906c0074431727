"""Random numbers (SplitMix64) from an explicit state, so that a run depends on its seed alone."""

import hashlib

import numpy as np

from afs.kernels.machine.compiler import inline, routine
from afs.kernels.machine.memory import Buffer, zeros


def new_rng(seed: int, stream: int = 0) -> Buffer:
    """A generator's state. Other streams of one seed are independent."""
    rng = zeros(np.uint64, 1)
    rng[0] = int.from_bytes(hashlib.sha256(f"{seed} {stream}".encode()).digest()[:8], "big")
    return rng


@inline
def _draw(rng: Buffer) -> int:
    """32 random bits."""
    bits = rng[0] = rng[0] + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits >> np.uint64(32))  # type: ignore[return-value]


@inline
def below(rng: Buffer, bound: int) -> int:
    return (_draw(rng) * bound) >> 32


@inline
def uniform(rng: Buffer) -> float:
    return _draw(rng) * 2.0**-32


@routine
def shuffle(rng: Buffer, jobs: Buffer, count: int) -> None:
    """Fill `jobs` with a random permutation of 0..count-1."""
    for job in range(count):
        place = below(rng, job + 1)
        jobs[job] = jobs[place]
        jobs[place] = job


@inline
def gumbel(rng: Buffer) -> float:
    """Nearly -log(-log(u)). The largest of some values, each plus this noise, is a softmax draw."""
    return -rough_log(-rough_log(uniform(rng) + 2.0**-33))


@inline
def rough_log(value: float) -> float:
    """The logarithm, straight between powers of two. Unlike libm's, it is the same on every machine."""
    return (np.float64(value).view(np.int64) - (1023 << 52)) * (0.6931471805599453 / 2.0**52)  # type: ignore[return-value]
