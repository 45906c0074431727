"""The workbook for the shop floor: one plan, with a list for each machine."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from afs.files.cells.names import printable
from afs.files.cells.table import Cell, FilePath
from afs.files.reading.summary import due_date, understood
from afs.files.writing.answer import changes, simple_orders, unit_of
from afs.files.writing.saving import Rows, save_workbook
from afs.ticks import rounded
from afs.timetable import Schedule


def write_plan(
    schedule: Schedule, path: FilePath, notices: Iterable[str] = (), front: Sequence[Schedule] = ()
) -> None:
    """Write an .xlsx file: the gain over the simple orders, the plan, its late jobs, and each machine.

    The summary quotes the reader's `notices`, and names the point of `front` with the least tardiness.
    """
    shop = schedule.shop
    unit = f" ({unit_of(shop)})" if shop.unit else ""
    setup_start, start, end = operation_dates(schedule)
    visits, sequence = schedule.visits, schedule.sequence.tolist()
    due = [due_date(shop, job) for job in sequence]
    about = ["position", "job", "family"] if shop.families else ["position", "job"]
    jobs = [[at + 1, shop.jobs[job], *shop.families[job : job + 1]] for at, job in enumerate(sequence)]
    titles = [*about, "begun", "done", "due", f"late by{unit}"]
    order: list[list[Cell]] = []
    for at, lateness in enumerate(schedule.job_tardiness.tolist()):
        begun = min(setup_start[at][machine] for machine in np.flatnonzero(visits[at]))
        order.append([*jobs[at], begun, end[at][-1], due[at], lateness or ""])
    late = sorted((row for row in order if row[-1]), key=lambda row: -row[-1])
    sheets: dict[str, Rows] = {
        "Summary": [*_comparison(schedule, unit), *_remarks(schedule, list(notices), front)],
        "Plan": [titles, *order],
        "Late jobs": [titles, *(late or [["No job is late."]])],
    }
    setups, work = (schedule.start - schedule.setup_start).tolist(), (schedule.end - schedule.start).tolist()
    steps = ["setup start", "start", "end", f"setup{unit}", f"work{unit}", "job due"]
    for machine, name in enumerate(schedule.machines):
        rows: list[list[Cell]] = [[*about, *steps]]
        for at in np.flatnonzero(visits[:, machine]).tolist():
            setup = setups[at][machine]
            times = setup_start[at][machine] if setup else "", start[at][machine], end[at][machine]
            rows.append([*jobs[at], *times, setup, work[at][machine], due[at]])
        sheets[_sheet_name(name, sheets)] = rows
    tidied = {name: [list(map(_tidy, row)) for row in rows] for name, rows in sheets.items()}
    save_workbook(path, tidied, for_print=True)


def operation_dates(schedule: Schedule) -> list[Any]:
    """The start of each setup, and the start and end of each operation: dates if there is a calendar."""
    times, calendar = (schedule.setup_start, schedule.start, schedule.end), schedule.shop.calendar
    if calendar is None:
        return [array.tolist() for array in times]
    # What takes no time at a break goes before it, so that nothing ends before it starts.
    return [calendar.moments(array, ending=array == schedule.end) for array in times]


def _comparison(schedule: Schedule, unit: str) -> Rows:
    """The plan's figures beside those of today's order, which is the file's, and of earliest due date."""
    shop = schedule.shop
    plans = [schedule, *simple_orders(shop).values()]
    figures: dict[str, list[Any]] = {
        "late jobs": [int(np.count_nonzero(plan.job_tardiness)) for plan in plans],
        f"total tardiness{unit}": [plan.tardiness for plan in plans],
        f"total flowtime{unit}": [plan.flowtime for plan in plans],
        f"total setup time{unit}": [(plan.start - plan.setup_start).sum().item() for plan in plans],
        f"time to the last job's end{unit}": [plan.completion[-1].item() for plan in plans],
    }
    titles = ["recommended plan", "today's order", "gain", "gain in %", "earliest due date"]
    rows: list[list[Cell]] = [[shop.name or "Plan", *titles]]
    for name, (planned, today, by_due_date) in figures.items():
        gain = round((today - planned) * shop.scale) / shop.scale
        rows.append([name, planned, today, gain, round(100 * gain / today, 1) if today else "", by_due_date])
    if shop.calendar:
        ends = shop.calendar.moments([plan.completion[-1] for plan in plans], ending=True)
        rows.append(["all done", ends[0], ends[1], "", "", ends[2]])
    return rows


def _remarks(schedule: Schedule, notices: list[str], front: Sequence[Schedule]) -> Rows:
    today, by_due_date = simple_orders(schedule.shop).values()
    lines = [
        "",
        f"Against today's order, which is that of the file, this plan has {changes(schedule, today)}.",
        f"Against earliest due date, it has {changes(schedule, by_due_date)}.",
    ]
    if front:
        least = min(range(len(front)), key=lambda point: front[point].tardiness)
        against = f"Against this plan, it has {changes(front[least], schedule)}."
        lines.append(f"Point {least + 1} of the front has the least tardiness.")
        lines.append(against if front[least].tardiness < schedule.tardiness else "That is this plan.")
    lines += [
        "Tardiness adds up how late the jobs are, and flowtime how long they take from the start.",
        "The next sheets give the order of the jobs, the late ones, and a list for each machine.",
        "",
        "What was understood:",
        *understood(schedule.shop),
    ]
    if notices:
        lines += ["", "Notes on the files:", *notices]
    # A long line would shrink the whole printed page.
    return [[piece] for line in lines for piece in textwrap.wrap(line, 125, subsequent_indent="  ") or [""]]


def _tidy(cell: Cell) -> Cell:
    return rounded(cell, 3) if isinstance(cell, float) else cell


def _sheet_name(machine: str, taken: Iterable[str]) -> str:
    """A sheet's name has at most 31 characters, not every sign, and differs from the others in any case."""
    stem = re.sub(r"[\\/*?:\[\]]", " ", printable(machine))[:26].strip("' ") or "machine"
    used = {"history", *map(str.casefold, taken)}  # Excel keeps that one to itself
    names = (stem if number == 1 else f"{stem} {number}" for number in range(1, len(used) + 2))
    return next(name for name in names if name.casefold() not in used)
