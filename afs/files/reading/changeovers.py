"""Collect setups between jobs and families, and expand them to a matrix of jobs for each machine."""

import re
from collections.abc import Iterable
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afs.files.cells.names import Index, folded, name_in, words
from afs.files.cells.table import Cell, Row, Table, listed, shown
from afs.files.cells.times import NOTHING, Times
from afs.files.cells.units import NAMES, UNITS, duration, split_unit
from afs.files.reading.jobs import Jobs
from afs.files.reading.spares import Spare
from afs.files.reading.vocabulary import ANY, IDLE

# What surrounds a machine's name in the title of its matrix.
FILLER = re.compile(
    r"\b(set ?ups?|change ?overs?|matrix|times?|machine|for|on|of|from|to|jobs?|family|families)\b"
)
Label = int | Spare


class Changeovers:
    """Setups by label. Labels number the jobs, then the idle machine, then the families."""

    def __init__(self, jobs: Jobs) -> None:
        self.jobs, self.idle, self.unit = jobs, len(jobs.names), jobs.unit
        self.machines = [*jobs.machines, "transport", "assembly"]
        spellings = {folded(family): family for family in reversed(jobs.families) if family}
        self._job = Index(jobs.names)
        self._family = Index(spellings.values(), self.idle + 1)
        self.names = [*jobs.names, "start", *spellings.values()]
        own = (self._family.find(family) or job for job, family in enumerate(jobs.families))
        self.group = np.array([*own, self.idle])  # a job without a family is a group of its own
        self._size = len(self.names)
        self.given: dict[int, NDArray[np.float64]] = {}  # by machine; NaN for a missing pair
        self.spares: dict[tuple[str, str], Spare] = {}  # by table and name
        self._known: dict[Cell, bool] = {}
        self._machine_of: dict[Cell, int | None] = {}

    def machine(self, cell: Cell) -> int | None:
        """The machine that a cell names: by its column's title, its name, or that name without "part"."""
        if cell not in self._machine_of:
            self._machine_of[cell] = self._machine(name_in(cell))
        return self._machine_of[cell]

    def _machine(self, text: str) -> int | None:
        m = len(self.jobs.machines)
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

    def machine_mentioned(self, title: Cell) -> int | None:
        """The one machine that a title names among any other words, as in "Rüstzeiten saw". Not "saw 2"."""
        names = [words(split_unit(name)[0]).removeprefix("part ") for name in self.machines]
        text = words(split_unit(title)[0])
        found = [n for n in names if len(n) > 2 and re.search(rf"\b{re.escape(n)}\b(?! \w\d?\b)", text)]
        longest = max(found, key=len, default="")
        return names.index(longest) if found and all(name in longest for name in found) else None

    def is_family(self, cell: Cell) -> bool:
        return self._family.find(name_in(cell)) is not None

    def knows(self, cell: Cell) -> bool:
        if cell not in self._known:
            self._known[cell] = cell != "" and (
                self._job.find(name_in(cell)) is not None or self.is_family(cell)
            )
        return self._known[cell]

    def means_idle(self, cell: Cell) -> bool:
        return (cell in NOTHING or bool(IDLE.fullmatch(words(cell)))) and not self.knows(cell)

    def labels(self, table: Table, places: Iterable[tuple[Row, int]], hint: str) -> dict[Cell, Label]:
        """The label of every name at `places`. `hint` is a title that may say "job" or "family"."""
        first: dict[Cell, tuple[Row, int]] = {}
        for row, column in places:
            first.setdefault(table.value(row, column), (row, column))
        labels: dict[Cell, Label] = {cell: self.idle for cell in first if self.means_idle(cell)}
        names = {cell: name_in(cell) for cell in first if cell not in labels}
        jobs = {cell: self._job.find(name) for cell, name in names.items()}
        families = {cell: self._family.find(name) for cell, name in names.items()}
        # Jobs 1, 2, 3 may be of families 1 and 2. The title or the other names then tell which is meant.
        known = list(filter(self.knows, names))
        all_jobs, all_families = (all(kind[cell] is not None for cell in known) for kind in (jobs, families))
        prefer_family = "famil" in words(hint) or (all_families and not all_jobs)
        settled = prefer_family or "job" in words(hint) or all_jobs != all_families
        for cell, name in names.items():
            job, family = jobs[cell], families[cell]
            label = family if job is None or (prefer_family and family) else job
            if label is None:
                if "*" in name or not words(name) or ANY.fullmatch(words(name).partition(" ")[0]):
                    problem = (
                        "seems to stand for several families, which is not read; give each pair its own time"
                    )
                    raise table.error(f"{shown(name)} {problem}", *first[cell])
                spare = Spare(name, table, table.place(*first[cell]))
                labels[cell] = self.spares.setdefault((table.source, folded(name)), spare)
                continue
            if job is not None and family and not settled and self._members(family) != [job]:
                advice = "title the column or the matrix's corner 'from job' or 'from family'"
                raise table.error(f"{shown(name)} is both a job and a family; {advice}", *first[cell])
            labels[cell] = label
        return labels

    def unit_title(self, title: Cell) -> str:
        """A title in which to look for a unit. The h of a machine "part line h" is none here either."""
        return "" if title in self.jobs.titles and title not in self.jobs.with_unit else str(title)

    def lines_for(self, table: Table) -> list[Row]:
        return self.jobs.lines if self.jobs.source.startswith(f"{table.file}, sheet") else []

    def adopt_unit(self, times: Times, rows: list[Row]) -> None:
        """Have `times` convert to the jobs' unit. If they state none, all that do state one must agree."""
        own = (UNITS.get(words(row.at(times.unit_column))) for row in rows if times.unit_column is not None)
        units: set[timedelta] = {*times.stated.values(), *filter(None, own)}
        if self.jobs.unit is None and units:
            if len(units := units | {self.unit or min(units)}) > 1:
                either = " and ".join(NAMES[unit] for unit in sorted(units))
                raise times.table.error(f"the setups are in {either}; give the jobs' unit as the unit option")
            if self.unit is None:
                self.unit = min(units)
                remark = f"the setups are in {NAMES[self.unit]}, and the jobs' times are taken to be so too"
                times.table.notice(f"{remark}; if they are not, give their unit as the unit option")
        (stated, *more), plain = self.jobs.part_units, not any(map(duration, times.distinct))
        if plain and not units and not more and stated and self.unit and stated != self.unit:
            either = f"{NAMES[stated]}, as the jobs are, or in {NAMES[self.unit]}, as the unit option says"
            advice = f"add ({NAMES[stated]}) or ({NAMES[self.unit]}) to the name of the sheet or file"
            raise times.table.error(f"the setups could be in {either}; {advice}")
        times.unit = self.unit

    def add(self, machine: int, before: Label, after: Label, time: float | None) -> str | None:
        """Record a setup, or return what is wrong with it."""
        if after == self.idle:
            return "a setup needs a job or family to go to; the idle machine can only be set up from"
        if machine not in self.given:
            self.given[machine] = np.full((self._size, self._size), np.nan)
        if isinstance(before, Spare) or isinstance(after, Spare):
            for label in (before, after):
                if isinstance(label, Spare):
                    label.pairs.append((machine, before, after))
            return None
        earlier = self.given[machine].item(before, after)
        if time is not None:
            if earlier >= 0 and earlier != time:
                return f"this setup on {self.machines[machine]!r} was given before, as {earlier:.12g}"
            self.given[machine][before, after] = time
        return None

    def expand(self) -> tuple[NDArray[np.float64], str]:
        """The (m + 2, n + 1, n) setups, and a sentence on the missing ones, or "" if none are."""
        n, group = self.idle, self.group
        own = np.arange(n + 1)
        setups = np.zeros((len(self.machines), n + 1, n))
        between_jobs = any(not np.isnan(given[: n + 1, :n]).all() for given in self.given.values())
        pairs: dict[str, int] = {}
        firsts, visiting = 0, self._visits()
        for machine, name in enumerate(self.machines):
            if machine not in self.given and not self.jobs.titles[machine]:
                continue  # a shop without transport
            given = self.given.get(machine, np.broadcast_to(np.nan, (self._size, self._size)))
            matrix = given[: n + 1, :n].copy()
            by_job = not np.isnan(matrix).all() if machine in self.given else between_jobs
            np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))  # no job follows itself
            for before, after in ((own, group), (group, own), (group, group)):  # the more specific wins
                np.copyto(matrix, given[np.ix_(before, after[:n])], where=np.isnan(matrix))
            visits = np.append(visiting[:, machine], True)
            missing = self._distinct(
                np.isnan(matrix) & np.outer(visits, visits[:n]), own if by_job else group
            )
            firsts += int(missing[n].sum())
            pairs[name] = pairs.get(name, 0) + int(missing.sum() - missing[n].sum())
            setups[machine] = np.nan_to_num(matrix)
        return setups, _sentence(pairs, firsts)

    def unused_families(self) -> list[str]:
        """Where setups go by family, one that none of them names is probably mistyped."""
        named = np.zeros(self._size, bool)
        for given in self.given.values():
            filled = ~np.isnan(given)
            named |= filled.any(axis=0) | filled.any(axis=1)
        needed = set(self.group[:-1][self._visits()[:, list(self.given)].any(axis=1)])
        unused = [name for name, label in self._family.exact.items() if label in needed and not named[label]]
        return unused if named[self.idle + 1 :].any() else []

    def _visits(self) -> NDArray[np.bool_]:
        return np.pad(~np.array(self.jobs.skips), ((0, 0), (0, 2)), constant_values=True)

    def _members(self, family: int) -> list[int]:
        return list(np.flatnonzero(self.group == family))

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
