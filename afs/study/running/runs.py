"""One run of one algorithm on one shop, and all that determines its front."""

import base64
import hashlib
import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from afs.algorithms import ALGORITHMS, _identifying, checked_parameters, fingerprint
from afs.algorithms.snapshots import Snapshot, name_of, snapshots
from afs.budget import Budget, Clock
from afs.digest import Digest
from afs.evaluator import Evaluator
from afs.generator import USER_SET, named, size_of
from afs.instance import Instance, check_size, whole_number
from afs.solver import solve
from afs.study.running.fingerprints import recorded
from afs.study.running.functions import ONE_AT_A_TIME, PREFIX, Function
from afs.wording import LABELS, suggestion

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
        [(name, value)] = given.items()
        value = value.item() if isinstance(value, np.generic) else value
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value < 1e15:
            raise ValueError(f"{name} must be a positive number, not {value!r}")
        object.__setattr__(self, name, value)  # the class is frozen

    def __mul__(self, factor: float) -> "Effort":
        if self.cpu_ms:
            return Effort(cpu_ms=self.cpu_ms * factor)
        return Effort((self.evaluations_per_job or 0) * factor)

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
        if not isinstance(instance, str):
            self._set(**_shop_fields(instance))
        elif self.shop is not None and instance != _label(self.shop):  # replaced by a named one
            self._set(shop=None)
        if callable(algorithm):
            self._set(**_algorithm_fields(algorithm))
        elif self.function and algorithm != self.function.name:
            self._set(function=None)
        if self.shop is None and self.instance.startswith(USER_SET):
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

    def _set(self, **values: Any) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)  # the class is frozen

    def __str__(self) -> str:
        given = {"seed": self.seed, **self.budget, **shown_parameters([self])[0]}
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
    def _operators(self) -> dict[str, Snapshot]:
        """The functions among a built-in algorithm's parameters. The key and the search use the same."""
        return {} if self.function else snapshots(self.parameters)

    def _settled(self) -> "Run":
        """A copy that no later edit of its operators can change."""
        return replace(self, parameters={**self.parameters, **self._operators})

    @cached_property
    def identity(self) -> dict[str, str]:
        """All that determines the front, as the store spells it."""
        if self.function:
            parameters = {name: _storable(value) for name, value in self.parameters.items()}
            algorithm, code = PREFIX + _slug(self.algorithm), self.function.fingerprint
        else:
            plain = {name: value for name, value in self.parameters.items() if name not in self._operators}
            parameters = _identifying(self.algorithm, self.size[0], plain)
            algorithm, variant = self.algorithm, f"{self.algorithm} {spell(dict(sorted(parameters.items())))}"
            code = recorded().get(variant) or fingerprint(algorithm, parameters)
        if self._operators:
            parameters |= {role: PREFIX + _slug(name_of(call)) for role, call in self._operators.items()}
            hashes = " ".join(call.digest for _, call in sorted(self._operators.items()))
            code = PREFIX + Digest(f"{code} {hashes}").hex[:12]
        if self.shop is None:
            instance, checksum = self.instance, checksum_of(self.instance)
        else:
            instance = f"{USER_SET}-{self.shop.n}x{self.shop.m}-{_slug(self.instance)}"
            checksum = self.shop.checksum
        return {
            "instance": instance,
            "checksum": checksum[:16],
            "algorithm": algorithm,
            "fingerprint": code,
            "parameters": spell(dict(sorted(parameters.items()))),
            "seed": str(int(self.seed)),
            "budget": spell(self.budget),
        }

    @cached_property
    def key(self) -> str:
        digest = hashlib.sha256("\n".join(self.identity.values()).encode()).digest()
        return base64.b32encode(digest).decode().lower()[:KEY_LENGTH]


class Outcome(NamedTuple):
    """The front that a run found, and what it spent."""

    key: str  # as the worker sees it, which tells whether it runs the same code
    objectives: NDArray[Any]
    sequences: NDArray[Any]
    evaluations: int
    iterations: int
    seconds: float
    cpu_seconds: float


def perform(run: Run, stopped: Callable[[], bool] = lambda: False) -> Outcome:
    """Do one run here. A built-in algorithm raises InterruptedError soon after `stopped()` turns true."""
    shop = shop_named(run.instance) if run.shop is None else run.shop
    if run.function:
        with ONE_AT_A_TIME:
            evaluator, clock = Evaluator(shop, **run.budget), Clock(1)
            answer, evaluations = run.function.search(evaluator, run.seed, deepcopy(run.parameters))
            spent = evaluations, 0, clock.seconds, clock.cpu_seconds
        # The function came with the run, so only the shop can differ from the sender's.
        key = run.key if shop.checksum.startswith(run.identity["checksum"]) else ""
        objectives, sequences = run.function.scored(shop, answer)
        return Outcome(key, objectives, sequences, *spent)
    run = run._settled()
    key = run.key  # a copy computes it anew, with this machine's code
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
    None within a list is the default of a built-in algorithm; a function is given that None.
    The NSGAs' `mutation`, `crossover` and `removal` may be functions, as in docs/operators.md.
    """
    if isinstance(algorithms, str) or callable(algorithms):
        algorithms = [algorithms]
    if isinstance(instances, str | Instance):
        instances = [instances]
    variants = _variants([_algorithm_fields(algorithm) for algorithm in algorithms], parameters)
    seeds = range(1, whole_number("runs", runs, 1) + 1)
    design = []
    for instance in instances:
        shop_fields = _shop_fields(instance)
        size = size_of(instance) if isinstance(instance, str) else (instance.n, instance.m)
        for variant, seed in product(variants, seeds):
            design.append(Run(**shop_fields, **variant, seed=seed, **effort.budget(*size)))
    return _sharing_snapshots(design)


def _variants(algorithms: list[dict[str, Any]], parameters: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The fields of a `Run` for each algorithm, at each combination of the levels of its parameters."""
    built_in = {name: vars(kind.Parameters()) for name, kind in ALGORITHMS.items()}
    known = {name for names in built_in.values() for name in names}
    variants = []
    for algorithm in algorithms:
        defaults = built_in.get(algorithm["algorithm"], {})
        if algorithm["function"]:
            taken = set(filter(algorithm["function"].takes, parameters))
            known.update(taken, algorithm["function"].parameters)
        else:
            taken = set(defaults)
        levels = {
            name: levels_of(name, value, defaults.get(name))
            for name, value in parameters.items()
            if value is not None and name in taken
        }
        for values in product(*levels.values()):
            variants.append({**algorithm, "parameters": dict(zip(levels, values, strict=True))})
    for name, value in sorted(parameters.items()):
        if name not in known:
            raise ValueError(f"no algorithm takes the parameter {name!r}{suggestion(name, known)}")
        levels_of(name, value)  # refuses an empty list, even if none of these algorithms takes it
    return variants


def levels_of(name: str, value: Any, default: Any = None) -> list[Any]:
    """The items of a list, or else the one value. A level of None stands for the default."""
    levels = value if isinstance(value, list | tuple | range) else [value]
    if not levels:
        raise ValueError(f"{name}={value!r} has no level to run; give one or more, or None for the default")
    return [default if level is None else level for level in levels]


def as_they_stand(runs: Iterable[Run]) -> list[Run]:
    """The runs with their functions fingerprinted anew, since a helper or a setting may have been edited."""
    listed = list(runs)
    calls = {id(run.function.call): run.function.call for run in listed if run.function}
    fresh = {address: Function(call) for address, call in calls.items()}
    renewed = [replace(run, function=fresh[id(run.function.call)]) if run.function else run for run in listed]
    return _sharing_snapshots(renewed)


def _sharing_snapshots(runs: list[Run]) -> list[Run]:
    """The runs with a new snapshot of each operator. Taking one for each run would be slow."""
    take, shared = cache(Snapshot), []
    for run in runs:
        if not run.function and any(map(callable, run.parameters.values())):
            run = replace(run)
            run._set(_operators=snapshots(run.parameters, take))
        shared.append(run)
    return shared


def labels(runs: Sequence[Run]) -> list[tuple[str, str]]:
    """The instance and algorithm of each run. Two shops or functions of one name get their hashes added."""
    shops = [(run.instance, "" if run.shop is None else run.shop.checksum[:6]) for run in runs]
    algorithms = [(run.algorithm, run.function.fingerprint[-6:] if run.function else "") for run in runs]
    return list(zip(_told_apart(shops), _told_apart(algorithms), strict=True))


def shown_parameters(runs: Sequence[Run]) -> list[dict[str, Any]]:
    """Each run's parameters, with an operator's name for its function. Namesakes get their hashes added."""
    shown = [dict(run.parameters) for run in runs]
    for role in {role for run in runs for role in run._operators}:
        calls = [run._operators.get(role) for run in runs]
        levels = [
            (name_of(call), call.digest[:6]) if call else (str(run.parameters.get(role)), "")
            for run, call in zip(runs, calls, strict=True)
        ]
        for parameters, call, name in zip(shown, calls, _told_apart(levels), strict=True):
            if call:
                parameters[role] = name
    return shown


def _told_apart(names_and_hashes: list[tuple[str, str]]) -> list[str]:
    """Ours have no hash. A function named GRASP counts as a namesake of "grasp", which is shown so."""
    meanings = Counter(LABELS[name] for name, _ in set(names_and_hashes))
    shared = {name for name, _ in names_and_hashes if meanings[LABELS[name]] > 1}
    return [f"{name} #{code}" if code and name in shared else name for name, code in names_and_hashes]


def _algorithm_fields(algorithm: str | Callable[..., Any]) -> dict[str, Any]:
    if not callable(algorithm):
        return {"algorithm": algorithm, "function": None}
    function = Function(algorithm)
    return {"algorithm": function.name, "function": function}


def _shop_fields(shop: str | Instance) -> dict[str, Any]:
    """The fields of a `Run` on this shop. One of our named instances goes by its name alone."""
    if isinstance(shop, str):
        return {"instance": shop}
    if not isinstance(shop, Instance):
        raise TypeError(f"an instance must be a name or an afs.Instance, not {shop!r}; afs.read opens files")
    if _is_reserved(shop.name) and size_of(shop.name) == (shop.n, shop.m):
        with suppress(ValueError):
            if checksum_of(shop.name) == shop.checksum:
                return {"instance": shop.name, "shop": None}
    return {"instance": _label(shop), "shop": shop}


def _label(shop: Instance) -> str:
    if shop.name and not _is_reserved(shop.name):
        return shop.name
    name = shop.name or f"shop {shop.n}x{shop.m}"
    return f"{name} #{shop.checksum[:6]}"


def _is_reserved(name: str) -> bool:
    """Does it read like the name of one of our instances?"""
    try:
        return bool(size_of(name))
    except ValueError:
        return False


def _slug(name: str) -> str:
    """A user's name in letters that no CSV file quotes and no code page changes."""
    return re.sub(r"[^A-Za-z0-9.-]+", "_", name)[:60]


def _storable(value: Any) -> Any:
    """A parameter of a function, or a hash of it if it would not fit a cell of runs.csv."""
    if isinstance(value, np.generic):
        value = value.item()
    if type(value) in (int, float, bool, type(None)):
        return value
    if type(value) is str and re.fullmatch(r"(?!true$|false$|null$)[a-z][\w.-]*", value, re.ASCII):
        return value
    return f"#{Digest(value).hex[:12]}"


def spell(values: Mapping[str, Any]) -> str:
    """Named values as one cell of runs.csv, such as "d=4 crossover=both". `unspell` reads them back."""
    words = {name: json.dumps(value, default=str).strip('"') for name, value in values.items()}
    return " ".join(f"{name}={word}" for name, word in words.items())


def unspell(text: str) -> dict[str, Any]:
    values = {}
    for pair in text.split():
        name, word = pair.split("=")
        try:
            values[name] = json.loads(word)
        except ValueError:
            values[name] = word
    return values
