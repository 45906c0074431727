"""One run of one algorithm on one shop, and all that determines its front."""

import base64
import hashlib
import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field, fields, replace
from functools import cache, cached_property, lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from afs.algorithms import ALGORITHMS, checked_parameters, fingerprint, resolve_parameters
from afs.budget import Budget, Clock
from afs.evaluator import Evaluator
from afs.generator import OWN, named, size_of
from afs.instance import Instance, check_size, whole_number
from afs.solver import solve
from afs.study.running.digest import Digest
from afs.study.running.functions import ONE_AT_A_TIME, Function
from afs.wording import suggestion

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
    """One search, with a budget of evaluations or of CPU time.

    `instance` and `algorithm` are names. If they name a user's `shop` or `function`, `grid` sets those too.
    """

    instance: str
    algorithm: str
    seed: int
    evaluations: int | None = None
    cpu_seconds: float | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict, hash=False)
    shop: Instance | None = field(default=None, repr=False)
    function: Function | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        instance: Any = self.instance
        algorithm: Any = self.algorithm
        if isinstance(instance, Instance):
            vars(self).update(_shop_fields(instance))
        elif not isinstance(instance, str):
            raise TypeError(f"an instance must be a name or an afs.Instance, not {type(instance).__name__}")
        elif self.shop is not None and instance != _label(self.shop):  # replaced by a named one
            vars(self).update(shop=None)
        if callable(algorithm):
            vars(self).update(_function_fields(algorithm))
        elif self.function and algorithm != self.function.name:
            vars(self).update(function=None)
        if self.shop is None and self.instance.startswith(OWN):
            named(self.instance)  # which says why not
        check_size(*self.size)
        if self.function:
            self.function.check(self.parameters)
        else:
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
        return size_of(self.instance) if self.shop is None else (self.shop.n, self.shop.m)

    @property
    def budget(self) -> dict[str, Any]:
        if self.evaluations is not None:
            return {"evaluations": int(self.evaluations)}
        return {"cpu_seconds": float(self.cpu_seconds or 0)}

    @cached_property
    def identity(self) -> dict[str, str]:
        """All that determines the front, as the store spells it."""
        if self.function:
            parameters = {name: _storable(value) for name, value in self.parameters.items()}
            algorithm, mark = f"py-{_slug(self.algorithm)}", self.function.fingerprint
        else:
            parameters = resolve_parameters(self.algorithm, self.size[0], self.parameters)
            algorithm, mark = self.algorithm, fingerprint(self.algorithm, parameters)
        if self.shop is None:
            instance, checksum = self.instance, checksum_of(self.instance)
        else:
            instance, checksum = (
                f"{OWN}-{self.shop.n}x{self.shop.m}-{_slug(self.instance)}",
                self.shop.checksum,
            )
        return {
            "instance": instance,
            "checksum": checksum[:16],
            "algorithm": algorithm,
            "fingerprint": mark,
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
    key = replace(run).key  # not the sender's cached one
    shop = shop_named(run.instance) if run.shop is None else run.shop
    if run.function:
        with ONE_AT_A_TIME:
            evaluator, clock = Evaluator(shop, **run.budget), Clock(1)
            returned = run.function.search(evaluator, run.seed, deepcopy(run.parameters))
            spent = evaluator.evaluations, 0, clock.seconds, clock.cpu_seconds
        objectives, sequences = run.function.scored(shop, returned)
        return Outcome(key, objectives, sequences, *spent)
    result = solve(
        shop,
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
    return Outcome(key, result.objectives, result.sequences.astype("int16"), *spent)


def grid(
    instances: Iterable[str | Instance],
    algorithms: str | Callable[..., Any] | Iterable[str | Callable[..., Any]],
    runs: int,
    effort: Effort,
    **parameters: Any,
) -> list[Run]:
    """Every algorithm on every instance, with seeds 1 to `runs`.

    An instance is a name or an `Instance`. An algorithm is a name, or a function
    `(evaluator, seed, **parameters)` that returns sequences; docs/open-benchmark.md has examples.
    A parameter goes to the algorithms that take it. A list gives its levels, and None its default.
    """
    given: Iterable[Any] = [algorithms] if isinstance(algorithms, str) or callable(algorithms) else algorithms
    methods = [_function_fields(each) if callable(each) else {"algorithm": each} for each in given]
    functions = [method["function"] for method in methods if "function" in method]
    takes: dict[Any, set[str]] = {
        name: {each.name for each in fields(kind.Parameters)} for name, kind in ALGORITHMS.items()
    }
    takes |= {function: set(filter(function.takes, parameters)) for function in functions}
    if unknown := set(parameters).difference(*takes.values()):
        hint = suggestion(
            min(unknown), set().union(*takes.values(), *(each.parameters for each in functions))
        )
        raise ValueError(f"no algorithm takes the parameter {min(unknown)!r}{hint}")
    variants = []
    for method in methods:
        levels = {
            name: list(value) if isinstance(value, list | tuple | range) else [value]
            for name, value in parameters.items()
            if value is not None and name in takes.get(method.get("function") or method["algorithm"], ())
        }
        rows = product(*levels.values())
        variants += [{**method, "parameters": dict(zip(levels, row, strict=True))} for row in rows]
    seeds, design = range(1, whole_number("runs", runs, 1) + 1), []
    for each in [instances] if isinstance(instances, str | Instance) else instances:
        if not isinstance(each, str | Instance):
            raise TypeError(
                f"an instance must be a name or an afs.Instance, not {each!r}; afs.read opens files"
            )
        place = {"instance": each} if isinstance(each, str) else _shop_fields(each)
        budget = effort.budget(*(size_of(each) if isinstance(each, str) else (each.n, each.m)))
        design += [Run(**place, **variant, seed=seed, **budget) for variant, seed in product(variants, seeds)]
    return design


def as_they_stand(runs: Iterable[Run]) -> list[Run]:
    """The runs with their functions looked at again, since a helper or a constant may have been edited."""
    listed = list(runs)
    now = {old: Function(old.call) for old in {run.function for run in listed} if old}
    return [replace(run, function=now[run.function]) if run.function else run for run in listed]


def labels(runs: Iterable[Run]) -> list[tuple[str, str]]:
    """The instance and algorithm of each run. Two shops or functions of one name get their hashes added."""

    def distinct(pairs: list[tuple[str, Any]]) -> list[str]:
        meanings = Counter(name for name, _ in set(pairs))
        return [f"{name} #{mark}" if meanings[name] > 1 else name for name, mark in pairs]

    listed = list(runs)
    shops = distinct([(run.instance, run.shop and run.shop.checksum[:6]) for run in listed])
    functions = distinct([(run.algorithm, run.function and run.function.fingerprint[-6:]) for run in listed])
    return list(zip(shops, functions, strict=True))


def _function_fields(call: Callable[..., Any]) -> dict[str, Any]:
    function = Function(call)
    return {"algorithm": function.name, "function": function}


def _shop_fields(shop: Instance) -> dict[str, Any]:
    if _is_reserved(shop.name) and size_of(shop.name) == (shop.n, shop.m):
        with suppress(ValueError):
            if checksum_of(shop.name) == shop.checksum:
                return {"instance": shop.name, "shop": None}
    return {"instance": _label(shop), "shop": shop}


def _label(shop: Instance) -> str:
    if shop.name and not _is_reserved(shop.name):
        return shop.name
    return f"{shop.name or f'shop {shop.n}x{shop.m}'} #{shop.checksum[:6]}"


def _is_reserved(name: str) -> bool:
    try:
        return bool(size_of(name))
    except ValueError:
        return False


def _slug(name: str) -> str:
    """A user's name in letters that no CSV file quotes and no code page changes."""
    return re.sub(r"[^A-Za-z0-9.-]+", "_", name)[:60]


def _storable(value: Any) -> Any:
    """A parameter of a function, or a hash of it if it would not fit a cell of runs.csv."""
    value = value.item() if isinstance(value, np.generic) else value
    word = isinstance(value, str) and re.fullmatch(r"(?!true$|false$|null$)[a-z][\w.-]*", value, re.ASCII)
    return value if word or isinstance(value, int | float | None) else f"#{Digest([value]).hex[:12]}"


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
