"""Tell the rows that hold data from totals, group headings, a template's unused rows and footnotes."""

import math
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afs.files.cells.names import says_total, words
from afs.files.cells.table import Cell, Row, ShopFileError, Table, Unreadable, listed, shown
from afs.files.cells.times import NOTHING, Times, readings
from afs.files.cells.units import duration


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


def job_rows(times: Times, rows: list[Row], job: int, timed: list[int], written: bool) -> list[Row]:
    """The rows that are jobs, given the columns of the name and the times. A job may be called Total."""
    table, figures = times.table, figures_of(times, rows, timed)
    named = np.array([row.at(job) != "" and not says_total(row.at(job)) for row in rows], bool)
    jobs: list[int] = []
    last_total, below_total = None, []
    for index, row in enumerate(rows):
        if named[index]:
            jobs.append(index)
            below_total.append(row)
            continue
        labelled = any(map(says_total, row.cells))
        above, below = figures[_group(figures, index, -1)], figures[_group(figures, index, 1)]
        groups = [group for group in (figures[named], above, below) if len(group) > 1 or labelled]
        # A total that is out of date still exceeds every job.
        exceeds_all = len(jobs) > 1 and not (figures[index] <= figures[jobs]).any()
        is_mean = labelled and named.sum() > 2 and is_mean_of(figures[index], figures[named])
        if is_mean or any(adds_up(figures[index], group) for group in groups):
            table.notice("ignored a totals row", row)
        elif labelled and (last_total or exceeds_all):
            table.notice("ignored a totals row, though its times are not the column sums", row)
        elif row.at(job) == "":
            raise table.error("the job has no name; give it one, or delete the row", row, job)
        else:
            table.notice(f"{shown(row.at(job))} is read as a job, since its times are not the sums", row)
            jobs.append(index)
            continue
        is_heading = len(below) > 0 and not last_total
        if jobs and not is_heading and not words(row.text).startswith("sub"):
            last_total, below_total = row, []
    if last_total and below_total:
        problem = f"stands below the totals in row {last_total.number}; if it is a job, move it above them"
        raise table.cell_error(f"{problem}, and if not, delete it", below_total[0], job)
    rows = [rows[index] for index in jobs]
    _check_named_sums(table, rows, figures[jobs], job, timed, written)
    return rows


def _group(figures: NDArray[Any], index: int, step: int) -> list[int]:
    """The rows right below (`step` 1) or above (-1) a row whose sum is nearest to it, if that is near."""
    wanted = np.nansum(figures[index])
    group, total = [], 0.0
    for other in range(index + step, len(figures) if step == 1 else -1, step):
        size = np.nansum(figures[other][~np.isnan(figures[index])])
        if not total + size / 2 < wanted < math.inf:
            break
        group.append(other)
        total += size
    return group if adds_up(figures[index], figures[group]) else []


def _check_named_sums(
    table: Table, rows: list[Row], figures: NDArray[Any], job: int, timed: list[int], written: bool
) -> None:
    """Stop at a group's heading or total under any name. A job may be the sum of two others by chance."""
    lone = np.isfinite(figures).sum(axis=1) < 2  # one figure alone is too often a sum by chance
    figures = np.where(lone[:, None] & np.isnan(figures), 0, figures)
    for step in (1, -1):
        groups = {index: _group(figures, index, step) for index in range(len(rows))}
        bare = set()  # the sums that lack what all their members have, such as a due date
        for index in filter(groups.get, groups):
            in_all_members = set.intersection(*(set(rows[member].filled()) for member in groups[index]))
            if in_all_members - {*timed, *rows[index].filled()}:
                bare.add(index)
        # In a grouped table, every row is a sum or a member of just one group.
        end, heads = (0 if step == 1 else len(rows) - 1), set()
        while groups.get(end):
            heads.add(end)
            end = groups[end][-1] + step
        is_grouped = end not in groups and len(heads) > 1
        for index, group in groups.items():
            row, numbers = rows[index], listed(str(rows[member].number) for member in sorted(group))
            # One sign is too little against what `write` may have saved, and against the twin of one job.
            one_sign = (is_grouped or index in bare) and len(group) > 1 and not written
            if one_sign or (is_grouped and index in heads and heads <= bare and not table.from_write):
                advice = "delete it, or if it is a job, move it to another place"
                raise table.cell_error(f"holds the sums of rows {numbers}; {advice}", row, job)
            if len(group) > 2:
                table.notice(f"{shown(row.at(job))} is read as a job, though it sums rows {numbers}", row)


def without_unused(table: Table, rows: list[Row], job: int, timed: list[int]) -> list[Row]:
    """A template's spare rows have no times but zeros, and no job: at most a row number or a formula's 0."""
    zeros = sum(row.at(job) == "0" for row in rows)
    last_used = max((row.number for row in rows if len(row.filled()) > 1), default=0)

    def is_unused(row: Row) -> bool:
        name = row.at(job)
        if name in ("", 0) or isinstance(name, Unreadable) or (name == "0" and zeros > 1):
            return all(_is_blank(row.at(column)) for column in timed)
        return bool(readings(name)) and row.filled() == [job] and row.number > last_used

    unused = {row.number for row in rows if is_unused(row)}
    if unused:
        table.notice(f"ignored rows with neither a job nor times: {listed(map(str, sorted(unused)))}")
    return [row for row in rows if row.number not in unused]


def _is_blank(cell: Cell) -> bool:
    is_zero = 0 in readings(cell).values() or duration(cell) == timedelta()
    return is_zero or cell in NOTHING or isinstance(cell, Unreadable)


def without_footnotes(table: Table, rows: list[Row]) -> list[Row]:
    """Lone text is a note if it is a # comment, or ends the table after a gap or the totals."""
    end = len(rows)
    while end and len(rows[end - 1].filled()) == 1:
        end -= 1
    if 0 < end < len(rows):
        last = rows[end - 1]
        if rows[end].number == last.number + 1 and not any(map(says_total, last.cells)):
            end = len(rows)
    kept = []
    for index, row in enumerate(rows):
        if index >= end > 0 or (len(row.filled()) == 1 and row.text.startswith("# ")):
            table.notice(f"ignored the note {shown(row.text)}", row)
        else:
            kept.append(row)
    return kept
