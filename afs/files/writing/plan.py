"""The workbook for the shop floor: one plan, with a list for each machine."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from afs.files.cells.names import printable
from afs.files.cells.table import Cell, FilePath
from afs.files.reading.summary import understood
from afs.files.writing.answer import changes, unit_of, usual_orders
from afs.files.writing.saving import Rows, is_workbook, save_workbook
from afs.ticks import rounded
from afs.timetable import Schedule


def write_plan(schedule: Schedule, path: FilePath, notices: Iterable[str] = ()) -> None:
    """Write an .xlsx file: the gain over the file's order, the plan, its late jobs, and each machine."""
    if not is_workbook(path):
        raise ValueError(f"{path}: a plan has several sheets, so the name must end in .xlsx")
    shop, unit = schedule.shop, f" ({unit_of(schedule.shop)})" * bool(schedule.shop.unit)
    setup_start, start, end = operation_dates(schedule)
    due = due_dates(schedule)
    about = ["position", "job", *(["family"] if shop.families else [])]
    jobs = [
        [position, shop.jobs[job], *shop.families[job : job + 1]]
        for position, job in enumerate(schedule.sequence.tolist(), 1)
    ]
    late = schedule.job_tardiness.tolist()
    titles = [*about, "begun", "done", "due", f"late by{unit}"]
    order: list[list[Cell]] = [
        [
            *job,
            min(np.array(setup_start[at], object)[schedule.visits[at]]),
            end[at][-1],
            due[at],
            late[at] or "",
        ]
        for at, job in enumerate(jobs)
    ]
    worst = sorted((row for row in order if row[-1]), key=lambda row: -row[-1])
    sheets: dict[str, Rows] = {
        "Summary": _summary(schedule, unit, notices),
        "Plan": [titles, *order],
        "Late jobs": [titles, *(worst or [["No job is late."]])],
    }
    setups, work = (schedule.start - schedule.setup_start).tolist(), (schedule.end - schedule.start).tolist()
    for machine, name in enumerate(schedule.machines):
        rows: list[list[Cell]] = [
            [*about, "setup start", "start", "end", f"setup{unit}", f"work{unit}", "job due"]
        ]
        for at in np.flatnonzero(schedule.visits[:, machine]):
            setup = setups[at][machine]
            times = setup_start[at][machine] if setup else "", start[at][machine], end[at][machine]
            rows.append([*jobs[at], *times, setup, work[at][machine], due[at]])
        sheets[_sheet_name(name, sheets)] = rows
    save_workbook(
        path, {name: [list(map(_tidy, row)) for row in rows] for name, rows in sheets.items()}, True
    )


def operation_dates(schedule: Schedule) -> list[Any]:
    """The start of each setup, and the start and end of each operation: dates if there is a calendar."""
    times, calendar = (schedule.setup_start, schedule.start, schedule.end), schedule.shop.calendar
    if calendar is None:
        return [array.tolist() for array in times]
    # What takes no time at a break goes before it, so that nothing ends before it starts.
    return [calendar.moments(array, ending=array == schedule.end) for array in times]


def due_dates(schedule: Schedule) -> list[Cell]:
    """By position, and "" for none. A due date outside working hours gives the end of the work before it."""
    due, calendar = schedule.shop.due[schedule.sequence], schedule.shop.calendar
    given = np.isfinite(due)
    shown = calendar.moments(np.where(given, due, 0), ending=True) if calendar else due.tolist()
    return [moment if has else "" for moment, has in zip(shown, given, strict=True)]


def _summary(schedule: Schedule, unit: str, notices: Iterable[str]) -> Rows:
    shop, today = schedule.shop, usual_orders(schedule.shop)["file order"]
    figures = {
        "late jobs": lambda timed: int(np.count_nonzero(timed.job_tardiness)),
        f"total tardiness{unit}": lambda timed: timed.tardiness,
        f"total flowtime{unit}": lambda timed: timed.flowtime,
        f"total setup time{unit}": lambda timed: (timed.start - timed.setup_start).sum().item(),
        f"time to the last job's end{unit}": lambda timed: timed.completion[-1].item(),
    }
    rows: list[list[Cell]] = [[shop.name or "Plan", "recommended plan", "today's order", "gain", "gain in %"]]
    for name, figure in figures.items():
        new, old = figure(schedule), figure(today)
        gain = round((old - new) * shop.scale) / shop.scale
        rows.append([name, new, old, gain, round(100 * gain / old, 1) if old else ""])
    if shop.calendar:
        rows.append(
            ["all done", *shop.calendar.moments([schedule.completion[-1], today.completion[-1]], True)]
        )
    lines = [
        "",
        f"Against today's order, which is that of the file, this plan has {changes(schedule, today)}.",
        "Tardiness adds up how late the jobs are, and flowtime how long they take from the start.",
        "The next sheets give the order of the jobs, the late ones, and a list for each machine.",
        "",
        "What was understood:",
        *understood(shop),
    ]
    notes = list(notices)
    return [*rows, *([line] for line in (*lines, *(["", "Notes on the files:", *notes] if notes else [])))]


def _tidy(cell: Cell) -> Cell:
    return rounded(cell, 3) if isinstance(cell, float) else cell


def _sheet_name(machine: str, taken: Iterable[str]) -> str:
    """A sheet's name has at most 31 characters, not every sign, and differs from the others in any case."""
    stem = re.sub(r"[\\/*?:\[\]]", " ", printable(machine))[:26].strip("' ") or "machine"
    used = {"history", *map(str.casefold, taken)}  # Excel keeps that one to itself
    names = (stem if number == 1 else f"{stem} {number}" for number in range(1, len(used) + 2))
    return next(name for name in names if name.casefold() not in used)
