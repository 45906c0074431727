"""What all algorithms share: a shop as arrays for compiled code, and the interface of a search."""

import numbers
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from afs.instance import Instance, Ticks
from afs.kernels.machine.memory import Buffer
from afs.kernels.scoring.lanes import new_sweep
from afs.kernels.scoring.tables import Types, new_sequences, new_tables
from afs.kernels.scoring.timeline import evaluate_all
from afs.timetable import total_ticks

NEVER = 2**62


class Problem:
    """A shop's tables, and a workspace for one thread. Times are in ticks, the shop's least unit.

    The tables hold a setup for each pair of neighbours, so they can only approximate jobs that skip
    machines. With `skipping` they are made for that, and `true_score` follows the real rule.
    """

    def __init__(self, shop: Instance, types: Types | None = None, skipping: bool = False) -> None:
        self.shop, self.n = shop, shop.n
        self.skips = shop.skips if skipping else None
        ticks = self.ticks = _with_mean_setups(shop) if skipping else shop._ticks
        self.due = np.where(ticks.has_due, ticks.due.astype(np.int64), NEVER)
        self.work = ticks.parts.max(axis=1).astype(np.int64) + ticks.transport + ticks.assembly
        # Lateness before time zero is the same in every sequence, so the kernels need not carry it.
        self.overdue = int(np.maximum(-self.due, 0).sum())
        self.tables = new_tables(
            [ticks.transport, ticks.assembly, *ticks.parts.T],
            [ticks.transport_setups, ticks.assembly_setups, *ticks.part_setups],
            np.maximum(self.due, 0),
            types,
        )
        self.types = Types(self.tables.rows.dtype.type, self.tables.totals.dtype.type)
        self.sweep = new_sweep(self.tables)

    def rules(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The jobs by SPT (least work first) and by TLB (least due date minus work first)."""
        return np.argsort(self.work, kind="stable"), np.argsort(self.due - self.work, kind="stable")

    def pad(self, sequences: Any) -> Buffer:
        """(k, n) sequences as the kernels keep them: 16-bit, and padded to whole vectors."""
        padded = new_sequences(self.n, len(sequences))
        padded[:, : self.n] = np.reshape(sequences, (-1, self.n))
        return padded

    def score(self, sequences: Buffer) -> NDArray[np.int64]:
        """(k, 2) flowtime and tardiness of padded sequences, by the tables, without `overdue`."""
        objectives = np.empty((len(sequences), 2), np.int64)
        evaluate_all(self.tables, self.sweep.line, sequences, objectives)
        return objectives

    def true_score(self, sequences: Buffer) -> NDArray[np.int64]:
        """Like `score`, but true where jobs skip machines."""
        if self.skips is None:
            return self.score(sequences)
        return total_ticks(self.shop, sequences[:, : self.n]) - np.array([0, self.overdue], np.int64)


def _with_mean_setups(shop: Instance) -> Ticks:
    """A job that skips a machine takes no time there, and the next one gets its mean setup."""
    setups = shop._ticks.part_setups.copy()
    for matrix, skips in zip(setups, shop.skips.T, strict=True):
        visitors = np.flatnonzero(~skips)
        from_others = matrix[visitors].sum(axis=0, dtype=np.int64) - np.where(skips, 0, matrix.diagonal())
        matrix[:-1][skips] = from_others // max(1, len(visitors) - 1)
        matrix[:, skips] = 0
    return shop._ticks._replace(part_setups=setups)


@dataclass(frozen=True)
class Parameters:
    """An algorithm's parameters; this base has none."""

    def checked(self, n: int) -> "Parameters":
        """These parameters as plain Python values, with the defaults for n jobs filled in."""
        return self


@dataclass(frozen=True)
class Start:
    seed: int
    initial: Buffer  # padded sequences, maybe none
    workers: int = 1


class Search(ABC):
    """A run that goes in small steps. Where it is paused must not change where it goes."""

    label: ClassVar[str]  # its name in plots and messages
    Parameters: ClassVar[type[Parameters]] = Parameters
    revision: ClassVar[int] = 1  # raise it for a change of behaviour that short runs might not show
    max_jobs: ClassVar[int | None] = None
    finite: ClassVar[bool] = False  # it ends by itself, so it needs no budget

    evaluations = 0
    iterations = 0
    budgets = 1  # how many times the budget it may spend
    finished = False
    proven = False

    @abstractmethod
    def __init__(self, problem: Problem, parameters: Any, start: Start) -> None: ...

    @abstractmethod
    def advance(self, until: int) -> None:
        """Take steps until `until` evaluations are spent or nothing is left to do."""

    def warm_up(self) -> None:
        """Call every kernel that a run may need, so that none is compiled against the clock."""
        self.advance(5_000)

    @abstractmethod
    def sequences(self) -> Buffer:
        """Whole padded sequences among which the best so far are; at least one after the first step."""


def share(name: str, value: Any) -> float:
    """Check an argument that must be a number from 0 to 1."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not 0 <= float(value) <= 1:
        raise ValueError(f"{name} must be a number from 0 to 1, not {value!r}")
    return float(value)


def flag(name: str, value: Any) -> bool:
    """Check an argument that must be True or False."""
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)
