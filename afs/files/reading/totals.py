"""Tell the rows that hold data from totals, group headings, a template's unused rows and footnotes."""

import math
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afs.files.cells.names import says_total, words
from afs.files.cells.table import Cell, Row, ShopFileError, Table, Unreadable, listed, shown
from afs.files.cells.times import NOTHING, Times, readings
from afs.files.cells.units import UNITS, duration
from afs.files.reading.vocabulary import LIMIT, PLAIN_WORDS, other_words

DOWN, UP = 1, -1  # steps from row to row


def figures_of(times: Times, rows: list[Row], columns: list[int]) -> NDArray[Any]:
    """The rows' times as an array: NaN for a cell without a number, and infinity for a faulty one."""
    figures = np.full((len(rows), len(columns)), np.nan)
    for index, row in enumerate(rows):
        for position, column in enumerate(columns):
            try:
                figures[index, position] = times.number(row, column)
            except ShopFileError:  # it is reported later, if the row is read
                cell = row.at(column)
                uncalculated_sum = isinstance(cell, Unreadable) and cell.content.upper().startswith("=SU")
                figures[index, position] = math.nan if says_total(cell) or uncalculated_sum else math.inf
    return figures


def adds_up(figures: NDArray[Any], others: NDArray[Any]) -> bool:
    """Whether the figures of one row are the sums of the `others`, which are often shown rounded."""
    given = ~np.isnan(figures)
    sums = np.where(np.isfinite(others), others, 0).sum(axis=0)
    return bool(np.allclose(figures[given], sums[given], rtol=0.005, atol=0))


def is_mean_of(figures: NDArray[Any], others: NDArray[Any]) -> bool:
    """Whether the figures of one row are the means of the `others`, without their empty cells."""
    return adds_up(figures * np.isfinite(others).sum(axis=0), others)


def job_rows(times: Times, rows: list[Row], job: int, timed: list[int]) -> list[Row]:
    """The rows that are jobs, given the columns of the name and the times. A job may be called Total."""
    table, figures = times.table, figures_of(times, rows, timed)
    named = np.array([row.at(job) != "" and not says_total(row.at(job)) for row in rows], bool)
    jobs: list[int] = []
    last_total = None  # the latest totals row that seems to end the table
    for index, row in enumerate(rows):
        if named[index]:
            jobs.append(index)
            continue
        labelled = any(map(says_total, row.cells))
        out_of_date = len(jobs) > 1 and not (figures[index] <= figures[jobs]).any()  # it exceeds every job
        if _is_total(figures, index, named, labelled):
            table.notice("ignored a totals row", row)
        elif labelled and (last_total is not None or out_of_date):
            table.notice("ignored a totals row, though its times are not the column sums", row)
        elif row.at(job) == "":
            advice = "give it one, or delete the row"
            if index == 0 and not np.isfinite(figures[index]).any():
                advice = "if this is more of the header, give each column one title in one row"
            raise table.error(f"the job has no name; {advice}", row, job)
        else:
            table.notice(f"{shown(row.at(job))} is read as a job, since its times are not the sums", row)
            jobs.append(index)
            continue
        is_heading = last_total is None and _members(figures, index, DOWN)
        if jobs and not is_heading and not words(row.text).startswith("sub"):
            last_total = index

    if last_total is not None and named[last_total:].any():
        below = rows[last_total + named[last_total:].argmax()]
        problem = f"stands below the totals in row {rows[last_total].number}"
        raise table.cell_error(f"{problem}; move it above them if it is a job, or else delete it", below, job)
    rows, figures = [rows[index] for index in jobs], figures[jobs]
    if len(rows) > 2 and table.origin == "planner":
        _check_limits(table, rows, job, timed)
        *others, last = rows  # a job may well lack just its due date
        if last.number > others[-1].number + 1 and len(_lacking(last, others, timed)) > 1:
            table.notice(f"{shown(last.at(job))} is read as a job, though it stands apart", last)
    for step in (DOWN, UP):
        _check_named_sums(table, rows, figures, job, timed, step)
    return rows


def _is_total(figures: NDArray[Any], index: int, named: NDArray[np.bool_], labelled: bool) -> bool:
    """Whether a row sums all `named` ones, or a group next to it. If `labelled` a total, it may be a mean."""
    groups = [figures[named], *(figures[_members(figures, index, step)] for step in (UP, DOWN))]
    is_sum = any(adds_up(figures[index], group) for group in groups if labelled or len(group) > 1)
    return is_sum or (labelled and named.sum() > 2 and is_mean_of(figures[index], figures[named]))


def _members(figures: NDArray[Any], index: int, step: int) -> list[int]:
    """The rows right below or above a row that add up to it; none if there are no such rows."""
    wanted = np.nansum(figures[index])
    members, total = [], 0.0
    for other in range(index + step, len(figures) if step == DOWN else -1, step):
        size = np.nansum(figures[other][~np.isnan(figures[index])])
        if not total + size / 2 < wanted < math.inf:  # one more row would not bring the total nearer
            break
        members.append(other)
        total += size
    return members if adds_up(figures[index], figures[members]) else []


def _check_limits(table: Table, rows: list[Row], job: int, timed: list[int]) -> None:
    """A row such as "Capacity" may stand first or last, with no total to set it off from the jobs."""
    for index in (0, -1):
        row, name = rows[index], str(rows[index].at(job))
        if not LIMIT.search(name) or set(other_words(name, LIMIT, *PLAIN_WORDS)) - UNITS.keys():
            continue
        if words(name) != "max" or set(row.filled()) <= {job, *timed}:  # a job called Max has a due date
            advice = "delete it, or if it is a job, move it between two others"
            raise table.cell_error(f"may be a limit, and no job; {advice}", row, job)
        table.notice(f"{shown(name)} is read as a job, though it may be a limit", row)


def _lacking(row: Row, others: list[Row], timed: list[int]) -> set[int]:
    """The columns, such as the due date and the family, in which all `others` have a cell and `row` none."""
    return set.intersection(*(set(other.filled()) for other in others)) - {*timed, *row.filled()}


def _check_named_sums(
    table: Table, rows: list[Row], figures: NDArray[Any], job: int, timed: list[int], step: int
) -> None:
    """Stop at a group's heading (`step` DOWN) or total (UP) under any name.

        job     saw   due
        pumps     3          the sum of its members, A and B
        A         1    20
        B         2    30

    A job may be a sum by chance, so there must be a further sign. The row is *bare*: it lacks a cell that
    all of its members have. Or the table is *grouped*: every row heads a group, or is in one.
    """
    lone = np.isfinite(figures).sum(axis=1) < 2  # one figure alone is too often a sum by chance
    figures = np.where(lone[:, None] & np.isnan(figures), 0, figures)
    sums = {index: members for index in range(len(rows)) if (members := _members(figures, index, step))}
    bare = {index for index in sums if _lacking(rows[index], [rows[member] for member in sums[index]], timed)}
    heads, index = set(), 0 if step == DOWN else len(rows) - 1
    while index in sums:
        heads.add(index)
        index = sums[index][-1] + step
    is_grouped = len(heads) > 1 and not 0 <= index < len(rows)
    for index, members in sums.items():
        row, numbers = rows[index], listed(str(rows[member].number) for member in sorted(members))
        one_sign = (is_grouped or index in bare) and len(members) > 1  # with one member, it may be a twin
        both_signs = is_grouped and index in heads and heads <= bare
        if (one_sign and table.origin == "planner") or (both_signs and table.origin != "write"):
            advice = "delete it, or if it is a job, move it to another place"
            raise table.cell_error(f"holds the sums of rows {numbers}; {advice}", row, job)
        if one_sign or both_signs or len(members) > 2:
            table.notice(f"{shown(row.at(job))} is read as a job, though it sums rows {numbers}", row)


def without_unused(table: Table, rows: list[Row], job: int, timed: list[int]) -> list[Row]:
    """A template's spare rows have no times but zeros, and no job: at most a row number or a formula's 0."""
    zeros = sum(row.at(job) == "0" for row in rows)
    last_used = max((row.number for row in rows if len(row.filled()) > 1), default=0)

    def is_unused(row: Row) -> bool:
        name = row.at(job)
        if name in ("", 0) or isinstance(name, Unreadable) or (name == "0" and zeros > 1):
            return all(is_blank(row.at(column)) for column in timed)
        return bool(readings(name)) and row.filled() == [job] and row.number > last_used

    unused = {row.number for row in rows if is_unused(row)}
    if unused:
        table.notice(f"ignored rows with neither a job nor times: {listed(map(str, sorted(unused)))}")
    return [row for row in rows if row.number not in unused]


def is_blank(cell: Cell) -> bool:
    is_zero = 0 in readings(cell).values() or duration(cell) == timedelta()
    return is_zero or cell in NOTHING or isinstance(cell, Unreadable)


def split_off_notes(table: Table, rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The other rows, and the notes: # comments, and lone text at the end, after a gap or the totals."""
    end = len(rows)  # of the rows with several cells
    while end and len(rows[end - 1].filled()) == 1:
        end -= 1
    if 0 < end < len(rows):
        last = rows[end - 1]
        if rows[end].number == last.number + 1 and not any(map(says_total, last.cells)):
            end = len(rows)
    others, notes = [], []
    for index, row in enumerate(rows):
        if index >= end > 0 or (len(row.filled()) == 1 and row.text.startswith("# ")):
            table.notice(f"{shown(row.text)} is read as a note", row)
            notes.append(row)
        else:
            others.append(row)
    return others, notes
