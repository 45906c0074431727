"""A shop: its jobs, machines, times and due dates."""

import hashlib
import operator
from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afs import ticks
from afs.shifts import Calendar
from afs.ticks import as_numbers, from_ticks, frozen

MAX_JOBS = 5_000
MAX_MACHINES = 1_000
MAX_SETUPS = 200_000_000


class Ticks(NamedTuple):
    """A shop's times multiplied by its `scale`, which makes them whole. Each array has its narrowest type."""

    parts: NDArray[Any]
    transport: NDArray[Any]
    assembly: NDArray[Any]
    part_setups: NDArray[Any]
    transport_setups: NDArray[Any]
    assembly_setups: NDArray[Any]
    due: NDArray[Any]  # 0 where has_due is False
    has_due: NDArray[np.bool_]


def check_size(n: int, m: int) -> None:
    """Refuse a shop past the size limit. Call it before allocating anything of that size."""
    if n > MAX_JOBS or m > MAX_MACHINES or n * n * (m + 2) > MAX_SETUPS:
        raise ValueError(
            f"a shop of {n:,} jobs and {m:,} part machines is too large: the limit is {MAX_JOBS:,} jobs, "
            f"{MAX_MACHINES:,} part machines, and jobs * jobs * (machines + 2) <= {MAX_SETUPS:,}"
        )


def _in_units(name: str) -> "cached_property[NDArray[Any]]":
    """One of a shop's arrays in the user's unit. It is built at first use, since setups are large."""
    return cached_property(lambda shop: frozen(from_ticks(getattr(shop._ticks, name), shop.scale)))


class Instance:
    """An immutable three-stage assembly flowshop with n jobs and m part machines.

    Args:
        parts: (n, m) time of each job's part on each first-stage machine.
        transport, assembly: (n,) times. Omitted means zero.
        due: (n,) due dates. A negative one is already overdue; `inf` or omitted means none.
        part_setups: (m, n + 1, n), where [k, i, j] is the setup for job j after job i on machine k.
        transport_setups, assembly_setups: (n + 1, n). In every setup matrix the last row is the idle
            machine. With n rows there is no first setup; omitted means no setups.
        jobs, machines: names of the jobs ("0", "1", ...) and part machines ("part 1", "part 2", ...).
        skips: (n, m) True where a job does not visit a part machine. It gets no setup there, and the next
            job's setup runs from the last one that did visit. A time of 0 alone is a visit.
        name, families, unit, calendar: for tables and plots only, and no part of equality: a title, each
            job's family ("" for none), what a time counts, and the dates. `afs.read` fills them in.
        clock_fractions: hold thirds, sixtieths and the like exactly too, as 20 minutes need in hours.

    Times may be decimal. They are held exactly up to nine decimal places, and rounded beyond. If totals leave
    no room for nine, longer fractions get fewer with a warning, or are refused if six digits would not stay.

    >>> Instance(parts=[[2, 3], [4, 1]], transport=[1, 1], assembly=[2, 2], due=[6, 9])
    Instance(2 jobs, 2 part machines)
    """

    n: int
    m: int
    name: str
    jobs: tuple[str, ...]
    machines: tuple[str, ...]
    families: tuple[str, ...] = ()  # empty if no job has one
    unit: timedelta | None = None
    calendar: Calendar | None = None
    scale: int  # ticks in one unit of the user's time
    _ticks: Ticks
    _skipped: tuple[int, ...] = ()  # flat indices into `parts`
    _far_due: tuple[float, ...] = ()  # by job, the dates that the ticks leave out as no job can miss them

    def __init__(
        self,
        parts: ArrayLike,
        transport: ArrayLike | None = None,
        assembly: ArrayLike | None = None,
        due: ArrayLike | None = None,
        part_setups: ArrayLike | None = None,
        transport_setups: ArrayLike | None = None,
        assembly_setups: ArrayLike | None = None,
        *,
        jobs: Sequence[str] | None = None,
        machines: Sequence[str] | None = None,
        name: str = "",
        skips: ArrayLike | None = None,
        families: Sequence[str] = (),
        unit: timedelta | None = None,
        calendar: Calendar | None = None,
        clock_fractions: bool = False,
    ) -> None:
        part_times = as_numbers("parts", parts)
        if part_times.ndim != 2 or part_times.size == 0:
            raise ValueError(f"parts has shape {part_times.shape}; it must be (n, m) with n, m >= 1")
        n, m = part_times.shape
        check_size(n, m)
        times = {
            "parts": part_times,
            "transport": _shaped("transport", transport, (n,)),
            "assembly": _shaped("assembly", assembly, (n,)),
            "part_setups": _shaped("part_setups", part_setups, (m, n + 1, n), (m, n, n)),
            "transport_setups": _shaped("transport_setups", transport_setups, (n + 1, n), (n, n)),
            "assembly_setups": _shaped("assembly_setups", assembly_setups, (n + 1, n), (n, n)),
        }
        for label, values in times.items():
            ticks.check_times(label, values)
        dates = _shaped("due", np.full(n, np.inf) if due is None else due, (n,))
        ticks.refuse_first("due", dates, ~(dates > -np.inf), "a number, or inf for no due date")
        has_due = np.isfinite(dates)
        times["due"] = np.where(has_due, dates, 0)
        self._skipped = _skipped(skips, part_times)
        if len(families) not in (0, n):
            raise ValueError(f"families has {len(families)} names; it must have {n}")

        self.scale, far = ticks.choose_scale(times, clock_fractions)
        if far.any():
            self._far_due = tuple(np.where(far, dates.astype(np.float64), np.inf).tolist())
            has_due, times["due"] = has_due & ~far, np.where(far, 0, times["due"])
        whole = {label: ticks.to_ticks(values, self.scale) for label, values in times.items()}
        for label in ("part_setups", "transport_setups", "assembly_setups"):
            whole[label] = _with_idle_row(whole[label])
        self.n, self.m, self.name = n, m, str(name)
        self.jobs = _names("jobs", jobs, [str(job) for job in range(n)])
        self.machines = _names("machines", machines, [f"part {machine + 1}" for machine in range(m)])
        self.families = tuple(map(str, families)) if any(families) else ()
        self.unit = calendar.unit if calendar else unit
        self.calendar = calendar
        self._ticks = Ticks(**whole, has_due=frozen(has_due))  # last, since it makes the shop immutable

    parts = _in_units("parts")
    transport = _in_units("transport")
    assembly = _in_units("assembly")
    part_setups = _in_units("part_setups")
    transport_setups = _in_units("transport_setups")
    assembly_setups = _in_units("assembly_setups")

    @cached_property
    def due(self) -> NDArray[Any]:
        dates = from_ticks(self._ticks.due, self.scale)
        if not self._ticks.has_due.all():
            dates = np.where(self._ticks.has_due, dates, self._far_due or np.inf)
        return frozen(dates)

    @cached_property
    def skips(self) -> NDArray[np.bool_]:
        skips = np.zeros((self.n, self.m), bool)
        skips.flat[list(self._skipped)] = True
        return frozen(skips)

    @cached_property
    def skips_matter(self) -> bool:
        """Whether a job skips a machine that has setups. Elsewhere a skip scores like a time of 0."""
        return any(self._ticks.part_setups[machine].any() for machine in np.flatnonzero(self.skips.any(0)))

    @cached_property
    def checksum(self) -> str:
        """SHA-256 of all times, due dates and skips that matter, on every platform. Names do not count."""
        digest = hashlib.sha256(f"{self.n} {self.m} {self.scale}".encode())
        for array in self._ticks:
            for matrix in ticks.matrices(array):
                digest.update(matrix.astype("<i8").tobytes())
        if self.skips_matter:
            digest.update(self.skips.tobytes())
        digest.update(np.array(self._far_due, "<f8").tobytes())
        return digest.hexdigest()

    def __setattr__(self, name: str, value: object) -> None:
        if hasattr(self, "_ticks"):
            raise AttributeError(f"an Instance is immutable; build a new one to change {name}")
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __getstate__(self) -> dict[str, Any]:
        """The fields without the cached arrays, which are large and can be built again."""
        return {field: getattr(self, field) for field in Instance.__annotations__}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _ticks=Ticks(*map(frozen, state["_ticks"])))  # pickle forgets read-only

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return (self.jobs, self.machines, self.checksum) == (other.jobs, other.machines, other.checksum)

    def __hash__(self) -> int:
        return hash(self.checksum)

    def __repr__(self) -> str:
        title = f"{self.name!r}, " if self.name else ""
        return f"Instance({title}{self.n} jobs, {self.m} part machines)"

    def _repr_html_(self) -> str:
        from afs.display import instance_html  # here, since that module imports this one

        return instance_html(self)


def check_shop(shop: object) -> None:
    if not isinstance(shop, Instance):
        raise TypeError(f"shop must be an afs.Instance, not {type(shop).__name__}")


def check_sequence(sequence: ArrayLike, n: int, name: str = "sequence") -> NDArray[np.int16]:
    """Return `sequence` in the kernels' type, or say why it is no permutation of 0..n-1."""
    order = as_numbers(name, sequence)
    rule = f"{name} must be a permutation of the jobs 0 to {n - 1}"
    if order.shape != (n,):
        raise ValueError(f"{rule}, but has shape {order.shape}")
    known = (order >= 0) & (order < n) & (order == np.floor(order))
    if not known.all():
        raise ValueError(f"{rule}, but holds {order[np.argmin(known)]} at position {np.argmin(known)}")
    jobs = order.astype(np.int16)
    counts = np.bincount(jobs, minlength=n)
    if counts.max() > 1:
        raise ValueError(f"{rule}, but repeats job {counts.argmax()} and lacks job {counts.argmin()}")
    return jobs


def whole_number(name: str, value: Any, least: int, most: int = 2**63 - 1) -> int:
    """Check an integer argument. A whole float such as 1e6 passes; True and text do not."""
    try:
        number = int(value) if isinstance(value, float) and value.is_integer() else operator.index(value)
    except TypeError:
        number = least - 1  # so it is refused below
    if isinstance(value, bool) or not least <= number <= most:
        span = f"from {least} to {most:,}" if most < 2**62 or number > most else f"of at least {least}"
        raise ValueError(f"{name} must be a whole number {span}, not {value!r}")
    return number


def _shaped(name: str, values: ArrayLike | None, *shapes: tuple[int, ...]) -> NDArray[Any]:
    """`values` as an array of one of the shapes; zeros if there are none."""
    if values is None:
        return np.zeros(shapes[0], np.int8)
    array = as_numbers(name, values)
    if array.shape not in shapes:
        raise ValueError(f"{name} has shape {array.shape}; it must be {' or '.join(map(str, shapes))}")
    return array


def _with_idle_row(setups: NDArray[Any]) -> NDArray[Any]:
    if setups.shape[-2] > setups.shape[-1]:
        return setups
    return frozen(np.concatenate([setups, np.zeros_like(setups[..., :1, :])], axis=-2))


def _skipped(skips: ArrayLike | None, parts: NDArray[Any]) -> tuple[int, ...]:
    if skips is None:
        return ()
    mask = np.asarray(skips)
    if mask.dtype != bool or mask.shape != parts.shape:
        raise ValueError(f"skips must hold True or False in the shape of parts, {parts.shape}")
    ticks.refuse_first("parts", parts, mask & (parts != 0), "0, since the job skips that machine")
    return tuple(np.flatnonzero(mask).tolist())


def _names(label: str, names: Sequence[str] | None, default: list[str]) -> tuple[str, ...]:
    texts = tuple(default if names is None else map(str, names))
    if len(texts) != len(default):
        raise ValueError(f"{label} has {len(texts)} names; it must have {len(default)}")
    text, count = Counter(texts).most_common(1)[0]
    if count > 1:
        raise ValueError(f"{label} holds the name {text!r} {count} times")
    return texts
