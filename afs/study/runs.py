"""One run of one algorithm on one named instance, and all that determines its front."""

import base64
import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import cache, cached_property, lru_cache
from itertools import product
from typing import Any, NamedTuple

from numpy.typing import NDArray

from afs.algorithms import ALGORITHMS, checked_parameters, fingerprint, resolve_parameters
from afs.budget import Budget
from afs.generator import named, size_of
from afs.instance import check_size, whole_number
from afs.solver import solve

KEY_LENGTH = 12  # 60 bits

shop_named = lru_cache(maxsize=16)(named)


@cache
def checksum_of(instance: str) -> str:
    return shop_named(instance).checksum


@dataclass(frozen=True)
class Effort:
    """A budget that grows with the instance. Give one of the two."""

    evaluations_per_job: float | None = None
    cpu_ms: float | None = None  # for each job and part machine; the paper gives 110

    def __post_init__(self) -> None:
        given = {name: value for name, value in vars(self).items() if value is not None}
        if len(given) != 1:
            raise ValueError("give either evaluations_per_job or cpu_ms")
        for name, value in given.items():
            if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value < 1e15:
                raise ValueError(f"{name} must be a positive number, not {value!r}")

    def __mul__(self, factor: float) -> "Effort":
        return Effort(*(value and value * factor for value in (self.evaluations_per_job, self.cpu_ms)))

    def __str__(self) -> str:
        if self.cpu_ms:
            return f"{self.cpu_ms:.4g}·n·m ms of CPU time"
        return f"{self.evaluations_per_job:,.10g}·n evaluations"

    def budget(self, n: int, m: int) -> dict[str, Any]:
        """The argument that gives `afs.solve` this effort on a shop of that size."""
        if self.evaluations_per_job:
            return {"evaluations": max(1, round(self.evaluations_per_job * n))}
        return {"cpu_seconds": float(f"{(self.cpu_ms or 0) * n * m / 1000:.9g}")}


@dataclass(frozen=True)
class Run:
    """A call of `afs.solve` on a named instance, with a budget of evaluations or of CPU time."""

    instance: str
    algorithm: str
    seed: int
    evaluations: int | None = None
    cpu_seconds: float | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        check_size(*self.size)
        checked_parameters(self.algorithm, self.size[0], self.parameters)
        whole_number("seed", self.seed, 0)
        if (self.evaluations is None) == (self.cpu_seconds is None):
            raise ValueError("a run needs one budget: evaluations or cpu_seconds")
        Budget.given(None, self.cpu_seconds, self.evaluations)

    def __str__(self) -> str:
        given = {"seed": self.seed, **self.budget, **self.parameters}
        return f"{self.algorithm} on {self.instance} ({spell(given)})"

    @property
    def size(self) -> tuple[int, int]:
        return size_of(self.instance)

    @property
    def budget(self) -> dict[str, Any]:
        if self.evaluations is not None:
            return {"evaluations": int(self.evaluations)}
        return {"cpu_seconds": float(self.cpu_seconds or 0)}

    @cached_property
    def identity(self) -> dict[str, str]:
        """All that determines the front, as the store spells it."""
        parameters = resolve_parameters(self.algorithm, self.size[0], self.parameters)
        return {
            "instance": self.instance,
            "checksum": checksum_of(self.instance)[:16],
            "algorithm": self.algorithm,
            "fingerprint": fingerprint(self.algorithm, parameters),
            "parameters": spell(dict(sorted(parameters.items()))),
            "seed": str(int(self.seed)),
            "budget": spell(self.budget),
        }

    @cached_property
    def key(self) -> str:
        digest = hashlib.sha256("\n".join(self.identity.values()).encode()).digest()
        return base64.b32encode(digest).decode().lower()[:KEY_LENGTH]


class Outcome(NamedTuple):
    key: str  # as the worker sees it, which tells whether it runs the same code
    objectives: NDArray[Any]
    sequences: NDArray[Any]
    evaluations: int
    iterations: int
    seconds: float
    cpu_seconds: float


def perform(run: Run, stopped: Callable[[], bool] = lambda: False) -> Outcome:
    fresh = Run(*(getattr(run, each.name) for each in fields(Run)))  # without the sender's cached key
    result = solve(
        shop_named(run.instance),
        run.algorithm,
        seed=run.seed,
        progress=False,
        watch=lambda _: stopped(),
        **run.budget,
        **run.parameters,
    )
    if result.interrupted:
        raise InterruptedError("the run was stopped before its budget was spent")
    spent = result.evaluations, result.iterations, result.seconds, result.cpu_seconds
    return Outcome(fresh.key, result.objectives, result.sequences.astype("int16"), *spent)


def grid(
    instances: Iterable[str], algorithms: str | Iterable[str], runs: int, effort: Effort, **parameters: Any
) -> list[Run]:
    """Every algorithm on every instance, with seeds 1 to `runs`.

    A parameter goes to the algorithms that take it. A list gives its levels, and None its default.
    """
    names = [algorithms] if isinstance(algorithms, str) else list(algorithms)
    takes = {name: {each.name for each in fields(kind.Parameters)} for name, kind in ALGORITHMS.items()}
    if unknown := set(parameters).difference(*takes.values()):
        raise ValueError(f"no algorithm takes the parameter {min(unknown)!r}")
    variants = []
    for algorithm in names:
        levels = {
            name: list(value) if isinstance(value, list | tuple | range) else [value]
            for name, value in parameters.items()
            if value is not None and name in takes.get(algorithm, ())
        }
        variants += [(algorithm, dict(zip(levels, row, strict=True))) for row in product(*levels.values())]
    seeds = range(1, whole_number("runs", runs, 1) + 1)
    return [
        Run(instance, algorithm, seed, **effort.budget(*size_of(instance)), parameters=chosen)
        for instance, (algorithm, chosen), seed in product(instances, variants, seeds)
    ]


def spell(values: Mapping[str, Any]) -> str:
    return " ".join(
        f"{name}={json.dumps(value, default=str).strip(chr(34))}" for name, value in values.items()
    )


def unspell(text: str) -> dict[str, Any]:
    def value_of(word: str) -> Any:
        try:
            return json.loads(word)
        except ValueError:
            return word

    return {name: value_of(word) for name, word in (pair.split("=") for pair in text.split())}
