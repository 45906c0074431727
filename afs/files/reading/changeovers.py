"""Collect the setups that tables give between jobs and families, and expand them to a matrix of jobs.

A *label* numbers what a setup can go from or to: first the jobs, then the idle machine, then the families.
A *spare* is a name or a machine in the setups that is not on this order.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import timedelta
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
Timed = dict[int, tuple[Cell, int | None]]  # the title and the machine of each column of times


@dataclass(eq=False)
class Spare:
    kind: str  # "machine" or "job or family"
    name: str
    table: Table
    place: str  # of its first cell
    setups: set[tuple[Any, ...]] = field(default_factory=set)  # each a machine, before and after


class Changeovers:
    """Knows the names of the jobs table, and holds the setups read so far."""

    def __init__(self, jobs: Jobs) -> None:
        self.jobs, self.idle = jobs, len(jobs.names)
        self.machines = [*jobs.machines, "transport", "assembly"]
        families = [family for family in dict.fromkeys(jobs.families) if family]
        self._job = Index(jobs.names)
        self._family = Index(families, self.idle + 1)
        self.names = [*jobs.names, "start", *families]  # by label
        # The label of each job's family. A job without one is a group of its own, as is the idle machine.
        self.group = np.array([self._family.find(f) or job for job, f in enumerate([*jobs.families, ""])])
        self.visits = ~np.isnan(np.array(jobs.work, float))
        self.visits[:, -2:] = True  # no job skips transport or assembly
        self.given: dict[int, NDArray[np.float64]] = {}  # by machine, from label and to label; NaN if missing
        self.spares: dict[tuple[str, ...], Spare] = {}  # by kind, table and name
        self.units: set[timedelta] = set()  # that the setups state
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
        texts = clauses(line) if self.machine(line) is None else [line]
        found = set(map(self.machine, texts)) - {None}
        return found.pop() if len(found) == 1 else None

    def machine_of_table(self, table: Table, lines: list[str], header: Row, corner: int | None = None) -> int:
        """The machine that the nearest of `lines` names. The name of the sheet or file must agree."""
        found = [machine for machine in map(self.machine_in_line, lines) if machine is not None]
        if not found:
            known = listed(map(repr, self.machines))
            problem = "nothing says which machine of this order these setups are for"
            advice = f"write one of {known} in a line above them or a matrix's corner{table.way_out}"
            raise table.error(f"{problem}; {advice}", header, corner)
        if table.name in lines and self.machine_in_line(table.name) not in (None, found[0]):
            problem = f"the setups are titled {self.machines[found[0]]!r}, but stand in {table.name!r}"
            raise table.error(f"{problem}; correct the one that is wrong", header, corner)
        return found[0]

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

    def is_ours(self, cell: Cell) -> bool:
        """Whether a cell names a job or family of this order, or the idle machine."""
        return cell != "" and (self.knows(cell) or self.means_idle(cell))

    def labels(self, table: Table, places: Iterable[tuple[Row, int]], title: str) -> dict[Cell, int | Spare]:
        """The label or the spare of every name at `places`. Their `title` may say "job" or "family"."""
        first_place: dict[Cell, tuple[Row, int]] = {}
        for row, column in places:
            first_place.setdefault(table.value(row, column), (row, column))
        # Jobs 1, 2, 3 may be of families 1 and 2. The title or the other names then tell which is meant.
        known = list(filter(self.knows, first_place))
        all_jobs = all(self._job.find(name_in(cell)) is not None for cell in known)
        all_families = all(map(self.is_family, known))
        prefer_family = "famil" in words(title) or (all_families and not all_jobs)
        settled = prefer_family or "job" in words(title) or all_jobs != all_families
        labels: dict[Cell, int | Spare] = {}
        for cell, place in first_place.items():
            name = name_in(cell)
            job, family = self._job.find(name), self._family.find(name)
            if self.means_idle(cell):
                labels[cell] = self.idle
            elif family is not None and (job is None or prefer_family):
                labels[cell] = family
            elif job is not None:
                members = np.flatnonzero(self.group == family).tolist()
                if members not in ([], [job]) and not settled:
                    advice = "title the column or the matrix's corner 'from job' or 'from family'"
                    raise table.cell_error(f"is both a job and a family; {advice}", *place)
                labels[cell] = job
            else:
                labels[cell] = self.spare("job or family", table, *place)
        return labels

    def spare(self, kind: str, table: Table, row: Row, column: int) -> Spare:
        """The spare that a cell names. "All other families" names none, and "all-weather box" does."""
        name = name_in(row.at(column))
        key = kind, table.source, folded(name)
        if key not in self.spares:
            says_any = ANY.search(name) and not other_words(name, ANY, FAMILY, JOBS, MACHINE, FILLER)
            if says_any or "*" in name or not words(name):
                problem = f"seems to stand for several, which is not read; give each {kind} its own setups"
                raise table.cell_error(problem, row, column)
            self.spares[key] = Spare(kind, name, table, table.place(row, column))
        return self.spares[key]

    def settle_units(self, times: Times, titles: Timed, lines: list[list[Row]], rows: list[Row]) -> None:
        """Have `times` convert to the jobs' unit."""
        jobs, table, columns = self.jobs, times.table, {}
        for column, (title, machine) in titles.items():
            if title in jobs.titles and title not in jobs.times.statements.values():
                title = ""  # the h of a machine "part line h" is no unit here either
            columns[column] = Column(str(title), "setups", "" if machine is None else self.machines[machine])
        main = jobs.times.table  # a line above its header holds for the whole workbook
        far = main.rows_above(main.header) if table.file == main.file and not table.delimiter else []
        units = state_units(times, columns, rows, lines, far)
        if units and not self.units and not jobs.times.unit:
            remark = f"the setups are in {UNIT_NAMES[min(units)]}, and the jobs' times are taken to be so too"
            table.notice(f"{remark}; if they are not, give their unit as the unit option")
        self.units |= units
        times.convert_to(jobs.times.unit, self.units)
        if times.unit and jobs.converted_from and not units and not any(map(duration, times.distinct)):
            one, other = UNIT_NAMES[jobs.converted_from], UNIT_NAMES[times.unit]
            problem = f"the setups could be in {one}, as the jobs are, or in {other}, as the unit option says"
            raise table.error(f"{problem}; add ({one}) or ({other}) to the name of the sheet or file")

    def add(self, setup: tuple[Any, Any, Any], times: Times, row: Row, column: int) -> None:
        """Record the time in a cell as the `setup` of a machine, from one label or spare to another."""
        machine, before, after = setup
        if after == self.idle:
            raise times.table.error("a setup needs a job or family to go to, and not the idle machine", row)
        if machine not in self.given:
            self.given[machine] = np.full((len(self.names), len(self.names)), np.nan)
        if isinstance(before, Spare) or isinstance(after, Spare):
            for label in (before, after):
                if isinstance(label, Spare):
                    label.setups.add(setup)
            return
        crossed_out = before == after and row.at(column) in ("x", "X", "×")
        time = 0.0 if crossed_out else times.time(row, column)
        if time is not None:
            earlier = self.given[machine].item(before, after)
            if earlier >= 0 and earlier != time:
                which = f"on {self.machines[machine]!r} from {self.names[before]!r} to {self.names[after]!r}"
                problem = f"the setup {which} was given before, as {earlier:.12g}"
                raise times.table.error(f"{problem}; give each setup once{times.table.way_out}", row, column)
            self.given[machine][before, after] = time

    def _matrix(self, machine: int) -> NDArray[np.float64]:
        """The (n + 1, n) setups between the jobs on a machine that has any, with NaN for those not given."""
        n, given = self.idle, self.given[machine]
        job, family = np.arange(n + 1), self.group
        matrix = given[: n + 1, :n].copy()
        np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))  # no job follows itself
        for before, after in ((job, family), (family, job), (family, family)):  # the more specific wins
            np.copyto(matrix, given[np.ix_(before, after[:n])], where=np.isnan(matrix))
        return matrix

    def expand(self) -> tuple[NDArray[np.float64], list[str]]:
        """The (m + 2, n + 1, n) setups, and remarks on those that a machine lacks though it has others."""
        n = self.idle
        setups = np.zeros((len(self.machines), n + 1, n))
        pairs, firsts = {}, 0
        for machine, given in sorted(self.given.items()):
            matrix = self._matrix(machine)
            setups[machine] = np.nan_to_num(matrix)
            # Count what the user would have to add: one entry for a pair of families, however large.
            by_family = np.isnan(given[: n + 1, :n]).all()
            labels = self.group if by_family else np.arange(n + 1)
            visits = np.append(self.visits[:, machine], True)  # by job, and then the idle machine
            missing = np.zeros(given.shape, bool)
            for job in np.flatnonzero(visits):
                missing[labels[job], labels[:n][np.isnan(matrix[job]) & visits[:n]]] = True
            if not np.isnan(given[n]).all():
                firsts += int(missing[n].sum())
            if count := int(missing.sum() - missing[n].sum()):
                pairs[self.machines[machine]] = count
        remarks = [] if self.given else ["there are titles, but no setups"]
        if pairs:
            detail = listed(f"{count} on {name!r}" for name, count in pairs.items())
            remarks.append(f"{_missing(sum(pairs.values()), 'pair')} ({detail})")
        if firsts:
            remarks.append(_missing(firsts, "first setup"))
        return setups, remarks


def _missing(count: int, noun: str) -> str:
    return f"{counted(count, noun)} {'was' if count == 1 else 'were'} missing and taken as zero"


def _key(name: str, ignored: tuple[re.Pattern[str], ...]) -> str:
    key = "".join(other_words(name, *ignored))
    return key.removeprefix("part") if ignored else key
