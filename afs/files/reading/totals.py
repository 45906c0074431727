"""Tell the jobs of a table from its totals rows, unused rows and footnotes."""

import math
from datetime import timedelta

from afs.files.cells.names import says_total
from afs.files.cells.table import Cell, Row, ShopFileError, Table, Unreadable, listed, shown
from afs.files.cells.times import NOTHING, Times, readings
from afs.files.cells.units import duration

Figures = list[float | None]


def job_rows(times: Times, rows: list[Row], name_column: int, time_columns: list[int]) -> list[Row]:
    """The rows that are jobs. A job may be called Total, so the figures decide and a notice tells."""
    table = times.table
    suspects = {row.number for row in rows if row.at(name_column) == "" or says_total(row.at(name_column))}
    if not suspects and len(rows) < 4:
        return rows
    figures = {row.number: [_figure(times, row, column) for column in time_columns] for row in rows}
    plain = [figures[row.number] for row in rows if row.number not in suspects]
    jobs: list[Row] = []
    section: list[Figures] = []  # since the last subtotal
    for row in rows:
        own, name = figures[row.number], row.at(name_column)
        labelled = any(map(says_total, row.cells))
        if row.number not in suspects:
            if row is rows[-1] and len(section) > 2 and any(own) and _adds_up(own, section):
                table.notice(f"{shown(name)} is read as a job, though its times are the column sums", row)
            jobs.append(row)
            section.append(own)
        elif any(_adds_up(own, part) for part in (plain, section) if labelled or len(part) > 1):
            table.notice("ignored a totals row", row)
            section = []
        elif labelled and row is rows[-1] and _towers(own, plain):
            table.notice("ignored a totals row, though its times are not the column sums", row)
        elif name == "":
            raise table.error("the job has no name", row, name_column)
        else:
            table.notice(f"{shown(name)} is read as a job, since its times are not the column sums", row)
            jobs.append(row)
    return jobs


def without_unused(table: Table, rows: list[Row], name_column: int, time_columns: list[int]) -> list[Row]:
    """A template's spare rows have no times but zeros, and no job: at most a row number or a formula's 0."""
    zeros = sum(row.at(name_column) == "0" for row in rows)

    def blank(cell: Cell) -> bool:
        return (
            cell in NOTHING
            or isinstance(cell, Unreadable)
            or 0 in readings(cell).values()
            or duration(cell) == timedelta()
        )

    def unused(row: Row) -> bool:
        name, cells = row.at(name_column), [row.at(column) for column in time_columns]
        nameless = name in ("", 0) or isinstance(name, Unreadable) or (name == "0" and zeros > 1)
        if nameless:
            return all(map(blank, cells))
        return bool(readings(name)) and row.filled() == [name_column] and row.number > last_used

    last_used = max((row.number for row in rows if len(row.filled()) > 1), default=0)
    if spare := {row.number for row in rows if unused(row)}:
        table.notice(f"ignored rows with neither a job nor times: {listed(map(str, sorted(spare)))}")
    return [row for row in rows if row.number not in spare]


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
        first = row.at(row.filled()[0])
        if index >= end > 0 or (len(row.filled()) == 1 and str(first).startswith("# ")):
            table.notice(f"ignored the note {shown(first)}", row)
        else:
            kept.append(row)
    return kept


def _figure(times: Times, row: Row, column: int) -> float | None:
    cell = row.at(column)
    try:
        return times.number(row, column)
    except ShopFileError:
        if says_total(cell) or (isinstance(cell, Unreadable) and cell.content.upper().startswith("=SU")):
            return None  # the label, or SUM or SUBTOTAL without a stored value
        return math.nan  # reported later, if the row is a job


def _adds_up(own: Figures, others: list[Figures]) -> bool:
    # Sums are often shown rounded.
    return all(
        figure is None or math.isclose(figure, sum(row[column] or 0 for row in others), rel_tol=0.005)
        for column, figure in enumerate(own)
    )


def _towers(own: Figures, others: list[Figures]) -> bool:
    """True of a total that is out of date, and of hardly any job."""
    return len(others) > 1 and not any(
        figure is not None and figure <= (row[column] or -1)
        for row in others
        for column, figure in enumerate(own)
    )
