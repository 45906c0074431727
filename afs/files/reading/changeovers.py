"""Collect setups between jobs and families, and expand them to a matrix of jobs for each machine."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afs.files.cells.names import Index, folded, name_in, words
from afs.files.cells.table import Cell, Row, Table, listed, shown
from afs.files.cells.times import NOTHING
from afs.files.reading.header import split_unit
from afs.files.reading.jobs import Jobs
from afs.wording import suggestion

IDLE_WORDS = ("start", "idle", "first", "initial", "first setup", "initial setup")
# What surrounds a machine's name in the title of its matrix.
FILLER = re.compile(
    r"\b(set ?ups?|change ?overs?|matrix|times?|machine|for|on|of|from|to|jobs?|family|families)\b"
)


class Changeovers:
    """Setups by label. Labels number the jobs, then the idle machine, then the families."""

    def __init__(self, jobs: Jobs) -> None:
        self.jobs, self.idle = jobs, len(jobs.names)
        self.machines = [*jobs.machines, "transport", "assembly"]
        spellings = {folded(family): family for family in reversed(jobs.families) if family}
        self._job = Index(jobs.names)
        self._family = Index(spellings.values(), self.idle + 1)
        own = (self._family.find(family) or job for job, family in enumerate(jobs.families))
        self._group = np.array([*own, self.idle])  # a job without a family is a group of its own
        self._size = self.idle + 1 + len(spellings)
        self._given: dict[int, NDArray[np.float64]] = {}  # by machine; NaN for a missing pair

    def machine(self, cell: Cell) -> int | None:
        """The machine that a cell names: by its column's title, its name, or that name without "part"."""
        text, m = name_in(cell), len(self.jobs.machines)
        for exact in (self.jobs.titles, self.machines):
            if text and text in exact:
                return exact.index(text)
        key = _squeezed(text)
        names = [_squeezed(name) for name in self.machines]
        short = [name.removeprefix("part") for name in names[:m]]
        for keys in (list(map(_squeezed, self.jobs.titles)), names, short):
            if key and keys.count(key) == 1:
                return keys.index(key)
        return None

    def machine_titled(self, title: Cell) -> int | None:
        """Like `machine`, but also for a title such as "Setups for saw (min)"."""
        found = self.machine(title)
        return self.machine(FILLER.sub("", words(split_unit(title)[0]))) if found is None else found

    def knows(self, cell: Cell) -> bool:
        name = name_in(cell)
        return cell != "" and (self._job.find(name) is not None or self._family.find(name) is not None)

    def means_idle(self, cell: Cell) -> bool:
        return (cell in NOTHING or words(cell) in IDLE_WORDS) and not self.knows(cell)

    def labels(self, table: Table, places: Iterable[tuple[Row, int]], hint: str) -> dict[Cell, int]:
        """The label of every name at `places`. `hint` is a title that may say "job" or "family"."""
        first: dict[Cell, tuple[Row, int]] = {}
        for row, column in places:
            first.setdefault(table.value(row, column), (row, column))
        labels = {cell: self.idle for cell in first if self.means_idle(cell)}
        names = {cell: name_in(cell) for cell in first if cell not in labels}
        jobs = {cell: self._job.find(name) for cell, name in names.items()}
        families = {cell: self._family.find(name) for cell, name in names.items()}
        # Jobs 1, 2, 3 may be of families 1 and 2. The title or the other names then tell which is meant.
        all_jobs, all_families = None not in jobs.values(), None not in families.values()
        prefer_family = "famil" in words(hint) or (all_families and not all_jobs)
        settled = prefer_family or "job" in words(hint) or all_jobs != all_families
        for cell, name in names.items():
            job, family = jobs[cell], families[cell]
            label = family if job is None or (prefer_family and family) else job
            if label is None:
                kind = "job or family" if self._family.exact else "job"
                guess = suggestion(name, [*self._job.exact, *self._family.exact])
                raise table.error(f"{shown(name)} is no {kind} of the jobs table{guess}", *first[cell])
            if job is not None and family and not settled and self._members(family) != [job]:
                advice = "title the column or the matrix's corner 'from job' or 'from family'"
                raise table.error(f"{shown(name)} is both a job and a family; {advice}", *first[cell])
            labels[cell] = label
        return labels

    def add(self, machine: int, before: int, after: int, time: float | None) -> str | None:
        """Record a setup, or return what is wrong with it."""
        if after == self.idle:
            return "a setup needs a job or family to go to; the idle machine can only be set up from"
        if machine not in self._given:
            self._given[machine] = np.full((self._size, self._size), np.nan)
        earlier = self._given[machine].item(before, after)
        if time is not None:
            if earlier >= 0 and earlier != time:
                return f"this setup on {self.machines[machine]!r} was given before, as {earlier:.12g}"
            self._given[machine][before, after] = time
        return None

    def expand(self) -> tuple[NDArray[np.float64], str]:
        """The (m + 2, n + 1, n) setups, and a sentence on the missing ones, or "" if none are."""
        n, group = self.idle, self._group
        own = np.arange(n + 1)
        setups = np.zeros((len(self.machines), n + 1, n))
        between_jobs = any(not np.isnan(given[: n + 1, :n]).all() for given in self._given.values())
        pairs: dict[str, int] = {}
        firsts = 0
        for machine, name in enumerate(self.machines):
            if machine not in self._given and not self.jobs.titles[machine]:
                continue  # a shop without transport
            given = self._given.get(machine, np.broadcast_to(np.nan, (self._size, self._size)))
            matrix = given[: n + 1, :n].copy()
            by_job = not np.isnan(matrix).all() if machine in self._given else between_jobs
            np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))  # no job follows itself
            for before, after in ((own, group), (group, own), (group, group)):  # the more specific wins
                np.copyto(matrix, given[np.ix_(before, after[:n])], where=np.isnan(matrix))
            missing = self._distinct(np.isnan(matrix), own if by_job else group)
            firsts += int(missing[n].sum())
            pairs[name] = pairs.get(name, 0) + int(missing.sum() - missing[n].sum())
            setups[machine] = np.nan_to_num(matrix)
        return setups, _sentence(pairs, firsts)

    def unused_families(self) -> list[str]:
        """Where setups go by family, one that none of them names is probably mistyped."""
        named = np.zeros(self._size, bool)
        for given in self._given.values():
            filled = ~np.isnan(given)
            named |= filled.any(axis=0) | filled.any(axis=1)
        unused = [family for family, label in self._family.exact.items() if not named[label]]
        return unused if len(unused) < len(self._family.exact) else []

    def _members(self, family: int) -> list[int]:
        return list(np.flatnonzero(self._group == family))

    def _distinct(self, missing: NDArray[Any], group: NDArray[Any]) -> NDArray[Any]:
        """Count what the user would have to add: one entry for a pair of families, however large."""
        marked = np.zeros((self._size, self._size), bool)
        for before, row in zip(group, missing, strict=True):
            marked[before, group[:-1][row]] = True
        return marked


def _squeezed(text: str) -> str:
    return words(split_unit(text)[0]).replace(" ", "")


def _sentence(pairs: dict[str, int], firsts: int) -> str:
    parts = []
    if total := sum(pairs.values()):
        detail = listed(f"{count} on {name!r}" for name, count in pairs.items() if count)
        parts.append(
            f"{total} {'pair was' if total == 1 else 'pairs were'} missing and taken as zero ({detail})"
        )
    if firsts:
        parts.append(
            f"{firsts} first {'setup was' if firsts == 1 else 'setups were'} missing and taken as zero"
        )
    return "; ".join(parts)
