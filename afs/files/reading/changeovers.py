"""Collect the setups that tables give between jobs and families, and expand them to a matrix of jobs.

A *label* numbers what a setup can go from or to: first the jobs, then the idle machine, then the families.
A *spare* is a name or a machine in the setups that is not on this order.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afs.files.cells.names import Index, folded, name_in, words
from afs.files.cells.table import Cell, Row, Table, listed
from afs.files.cells.times import NOTHING, Times
from afs.files.cells.units import clauses, duration, split_unit
from afs.files.reading import vocabulary
from afs.files.reading.jobs import Jobs
from afs.files.reading.stated_units import Column, state_units
from afs.files.reading.vocabulary import ANY, FAMILY, FILLER, JOBS, MACHINE, RUN, SETUPS, TIMES, other_words
from afs.shifts import UNIT_NAMES
from afs.wording import counted

# What may be left out of a machine's name to find it: first nothing, and then more and more.
_AROUND = (SETUPS, TIMES, FILLER, MACHINE, re.compile("jobs?|family|families"))
IGNORED_WORDS = ((), (re.compile("part"),), _AROUND, (*_AROUND, RUN))


@dataclass(eq=False)
class Spare:
    name: str
    table: Table
    place: str  # of its first cell
    setups: list[tuple[Any, Any, Any]] = field(default_factory=list)  # machine, before and after


Label = int | Spare


class Changeovers:
    """Knows the names of the jobs table, and holds the setups read so far."""

    def __init__(self, jobs: Jobs) -> None:
        self.jobs, self.idle, self.unit = jobs, len(jobs.names), jobs.times.unit
        self.machines = [*jobs.machines, "transport", "assembly"]
        families = [family for family in dict.fromkeys(jobs.families) if family]
        self._job = Index(jobs.names)
        self._family = Index(families, self.idle + 1)
        self.names = [*jobs.names, "start", *families]  # by label
        # The label of each job's family. A job without one is a group of its own, as is the idle machine.
        self.group = np.array([self._family.find(f) or job for job, f in enumerate([*jobs.families, ""])])
        self.visits = np.array(
            [[time is not None for time in work[:-2]] + [True, True] for work in jobs.work]
        )
        self.given: dict[int, NDArray[np.float64]] = {}  # by machine, from label and to label; NaN if missing
        self.spares: dict[tuple[str, str], Spare] = {}  # by table and name
        self.spare_machines: list[Spare] = []
        # Large tables ask for the same few names in every row.
        self.machine, self.find = cache(self._machine), cache(self._find)

    def _machine(self, cell: Cell) -> int | None:
        """The machine that a cell names, with at most such words as "Setups for" and "(min)" beside it."""
        text = name_in(cell)
        for names in (self.jobs.titles, self.machines):
            if text and text in names:
                return names.index(text)
        text = split_unit(text)[0]
        for ignored in IGNORED_WORDS:
            keys = [_key(split_unit(name)[0], ignored) for name in self.machines]
            if _key(text, ignored) and keys.count(_key(text, ignored)) == 1:
                return keys.index(_key(text, ignored))
        return None

    def machine_in_line(self, line: str) -> int | None:
        """The one machine that a line names, as a whole or in a clause of its own."""
        if self.machine(line) is not None:
            return self.machine(line)
        found = set(map(self.machine, clauses(line))) - {None}
        return found.pop() if len(found) == 1 else None

    def _find(self, cell: Cell) -> int | None:
        """The label of a job or family."""
        job = self._job.find(name_in(cell))
        return self._family.find(name_in(cell)) if job is None else job

    def knows(self, cell: Cell) -> bool:
        return cell != "" and self.find(cell) is not None

    def is_family(self, cell: Cell) -> bool:
        return self._family.find(name_in(cell)) is not None

    def means_idle(self, cell: Cell) -> bool:
        return not self.knows(cell) and (cell in NOTHING or bool(vocabulary.IDLE.fullmatch(words(cell))))

    def labels(self, table: Table, places: Iterable[tuple[Row, int]], title: str) -> dict[Cell, Label]:
        """The label of every name at `places`. Their `title` may say "job" or "family"."""
        first_place: dict[Cell, tuple[Row, int]] = {}
        for row, column in places:
            first_place.setdefault(table.value(row, column), (row, column))
        # Jobs 1, 2, 3 may be of families 1 and 2. The title or the other names then tell which is meant.
        known = list(filter(self.knows, first_place))
        all_jobs = all(self._job.find(name_in(cell)) is not None for cell in known)
        all_families = all(map(self.is_family, known))
        prefer_family = "famil" in words(title) or (all_families and not all_jobs)
        settled = prefer_family or "job" in words(title) or all_jobs != all_families
        labels: dict[Cell, Label] = {}
        for cell, place in first_place.items():
            name = name_in(cell)
            job, family = self._job.find(name), self._family.find(name)
            if self.means_idle(cell):
                labels[cell] = self.idle
            elif family and (job is None or prefer_family):
                labels[cell] = family
            elif job is not None:
                if family and not settled and list(np.flatnonzero(self.group == family)) != [job]:
                    advice = "title the column or the matrix's corner 'from job' or 'from family'"
                    raise table.cell_error(f"is both a job and a family; {advice}", *place)
                labels[cell] = job
            elif is_wildcard(name):
                problem = (
                    "seems to stand for several families, which is not read; give each pair its own time"
                )
                raise table.cell_error(problem, *place)
            else:
                spare = Spare(name, table, table.place(*place))
                labels[cell] = self.spares.setdefault((table.source, folded(name)), spare)
        return labels

    def settle_units(
        self,
        times: Times,
        titles: dict[int, tuple[Cell, int | None]],
        lines: list[list[Row]],
        rows: list[Row],
    ) -> None:
        """Have `times` convert to the jobs' unit. `titles` has the title and the machine of each column."""
        jobs, table, columns = self.jobs, times.table, {}
        for column, (title, machine) in titles.items():
            if title in jobs.titles and title not in jobs.with_unit:
                title = ""  # the h of a machine "part line h" is no unit here either
            columns[column] = Column(str(title), "setups", "" if machine is None else self.machines[machine])
        same_workbook = not table.delimiter and table.file == jobs.times.table.file
        state_units(times, columns, lines, jobs.lines if same_workbook else [])
        units = times.units_in(rows, list(columns))
        if jobs.times.unit is None and units:
            if self.unit is None:
                self.unit = min(units)
                remark = (
                    f"the setups are in {UNIT_NAMES[self.unit]}, and the jobs' times are taken to be so too"
                )
                table.notice(f"{remark}; if they are not, give their unit as the unit option")
            if units != {self.unit}:
                both = " and ".join(UNIT_NAMES[unit] for unit in sorted(units | {self.unit}))
                raise table.error(f"the setups are in {both}; give the jobs' unit as the unit option")
        of_jobs = next(iter(jobs.part_units)) if len(jobs.part_units) == 1 else None
        if (
            not units
            and of_jobs
            and self.unit
            and of_jobs != self.unit
            and not any(map(duration, times.distinct))
        ):
            one, other = UNIT_NAMES[of_jobs], UNIT_NAMES[self.unit]
            problem = f"the setups could be in {one}, as the jobs are, or in {other}, as the unit option says"
            raise table.error(f"{problem}; add ({one}) or ({other}) to the name of the sheet or file")
        times.convert_to(self.unit)

    def add(self, machine: int, before: Label, after: Label, time: float | None) -> str | None:
        """Record a setup, or return what is wrong with it."""
        if after == self.idle:
            return "a setup needs a job or family to go to; the idle machine can only be set up from"
        if machine not in self.given:
            self.given[machine] = np.full((len(self.names), len(self.names)), np.nan)
        if isinstance(before, Spare) or isinstance(after, Spare):
            for label in (before, after):
                if isinstance(label, Spare):
                    label.setups.append((machine, before, after))
        elif time is not None:
            earlier = self.given[machine].item(before, after)
            if earlier >= 0 and earlier != time:
                return f"this setup on {self.machines[machine]!r} was given before, as {earlier:.12g}"
            self.given[machine][before, after] = time
        return None

    def expand(self) -> tuple[NDArray[np.float64], list[str]]:
        """The (m + 2, n + 1, n) setups, and remarks on those that a machine lacks though it has others."""
        n, group = self.idle, self.group
        itself = np.arange(n + 1)
        setups = np.zeros((len(self.machines), n + 1, n))
        pairs, firsts = {}, 0
        for machine, given in sorted(self.given.items()):
            matrix = given[: n + 1, :n].copy()
            by_family = np.isnan(matrix).all()
            np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))  # no job follows itself
            for before, after in ((itself, group), (group, itself), (group, group)):  # the more specific wins
                np.copyto(matrix, given[np.ix_(before, after[:n])], where=np.isnan(matrix))
            setups[machine] = np.nan_to_num(matrix)
            # Count what the user would have to add: one entry for a pair of families, however large.
            visits, labels = np.append(self.visits[:, machine], True), group if by_family else itself
            missing = np.zeros(given.shape, bool)
            for job in np.flatnonzero(visits):
                missing[labels[job], labels[:n][np.isnan(matrix[job]) & visits[:n]]] = True
            if not np.isnan(given[n]).all():
                firsts += int(missing[n].sum())
            if count := int(missing.sum() - missing[n].sum()):
                pairs[self.machines[machine]] = count
        remarks = []
        if pairs:
            detail = listed(f"{count} on {name!r}" for name, count in pairs.items())
            remarks.append(f"{_missing(sum(pairs.values()), 'pair')} ({detail})")
        if firsts:
            remarks.append(_missing(firsts, "first setup"))
        return setups, remarks


def is_wildcard(name: str) -> bool:
    """Whether a name says just "any", as * and "all other families" do, and "all-weather box" does not."""
    says_any = ANY.search(name) and not other_words(name, ANY, FAMILY, JOBS, MACHINE, FILLER)
    return "*" in name or not words(name) or bool(says_any)


def _missing(count: int, noun: str) -> str:
    return f"{counted(count, noun)} {'was' if count == 1 else 'were'} missing and taken as zero"


def _key(name: str, ignored: tuple[re.Pattern[str], ...]) -> str:
    key = "".join(other_words(name, *ignored))
    return key.removeprefix("part") if ignored else key
