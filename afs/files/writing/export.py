"""Write schedules, and the folder that `afs solve --out` fills."""

import io
import math
import re
import tempfile
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

from afs.files.cells.table import Cell, FilePath
from afs.files.reading.summary import due_date
from afs.files.writing.answer import simple_orders
from afs.files.writing.plan import operation_dates, write_plan
from afs.files.writing.saving import Rows, save_bytes, save_table
from afs.instance import Instance
from afs.result import Result
from afs.shifts import DAY
from afs.timetable import Schedule

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLAN_FILE = "recommended-plan.xlsx"
ANSWER_FILE = re.compile(
    rf"(?i){re.escape(PLAN_FILE)}|front\.(csv|xlsx|png)|point-\d+-(schedule\.(csv|xlsx)|gantt\.png)"
)
PNG: dict[str, Any] = {"format": "png", "metadata": {"Software": None}, "pil_kwargs": {"compress_level": 3}}
DATE_TITLES = ("setup_start_at", "start_at", "end_at", "due_at")
TIME_TITLES = ("setup_start", "setup_end", "start", "end", "due", "tardiness")


def write_schedule(schedule: Schedule, path: FilePath) -> None:
    """Write a .csv or .xlsx file with a row for each job on each machine, replacing any of that name.

    It has the columns of `Schedule.to_frame`, and in the rows of assembly the job's due date and tardiness.
    A shop with a calendar also gets them as dates.
    """
    if not isinstance(schedule, Schedule):
        raise TypeError(f"schedule must be a Schedule, like result.schedule(), not {type(schedule).__name__}")
    save_table(path, "schedule", _schedule_rows(schedule))


def _schedule_rows(schedule: Schedule) -> Rows:
    shop = schedule.shop
    # These have a list for each position, with an entry for each machine.
    times = [array.tolist() for array in (schedule.setup_start, schedule.start, schedule.start, schedule.end)]
    dates = operation_dates(schedule) if shop.calendar else []
    rows: list[list[Cell]] = [["position", "job", "machine", *TIME_TITLES, *(DATE_TITLES if dates else ())]]
    for position, job in enumerate(schedule.sequence.tolist()):
        for machine, name in enumerate(schedule.machines):
            due: Cell = ""
            tardiness = due_at = ""
            if machine == shop.m + 1:  # assembly
                due = shop.due[job].item() if shop.due[job] < math.inf else ""
                tardiness, due_at = schedule.job_tardiness[position].item(), _due_at(shop, job)
            row = [position + 1, shop.jobs[job], name]
            row += [column[position][machine] for column in times] + [due, tardiness]
            if shop.calendar:
                row += [column[position][machine] for column in dates] + [due_at]
            rows.append(row)
    return _rounded(rows, shop)


def _due_at(shop: Instance, job: int) -> Cell:
    """Always with an hour, so that it compares with `end_at`. A day alone gets the end of its work."""
    due = due_date(shop, job)
    if not shop.calendar or type(due) is not date:
        return due
    ends = [shift.end for shift in shop.calendar.shifts if shift.weekday == due.weekday()]
    return datetime.combine(due, time()) + timedelta(seconds=max(ends, default=DAY - 1))


def _rounded(rows: list[list[Cell]], shop: Instance) -> list[list[Cell]]:
    """Thirds have no exact decimals, so six places must do."""
    if shop.scale % 3:
        return rows
    return [[round(cell, 6) if isinstance(cell, float) else cell for cell in row] for row in rows]


def prepare_folder(folder: Path, inputs: Iterable[FilePath]) -> None:
    """Make sure, before any solving, that the answer can be written and touches no input."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file; --out needs a folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise ValueError(f"cannot write to the folder {folder}: {error.strerror}") from None
    for path in _earlier_answer(folder):
        if path.is_dir():
            raise ValueError(f"{path} is a folder, where the answer needs a file; choose another --out")
        if path.exists() and any(path.samefile(source) for source in inputs):
            raise ValueError(f"the answer would overwrite the input {path}; choose another --out")


def write_answer(result: Result, folder: Path, all_charts: bool, notices: Iterable[str] = ()) -> None:
    """Write the plan, the front, every schedule, and Gantt charts of the knee and ends or of all points."""
    from afs.plots import gantt_figure, plot_result

    for path in _earlier_answer(folder):  # points of a longer, older front would pass for new ones
        path.unlink()
    schedules = [result.schedule(point) for point in range(len(result.sequences))]
    write_plan(schedules[result.knee], folder / PLAN_FILE, notices, schedules)
    _save_both(folder / "front", "front", _front_rows(result, schedules))
    marks = {name: (timed.flowtime, timed.tardiness) for name, timed in simple_orders(result.shop).items()}
    _save_chart(folder / "front.png", plot_result(result, marks=marks).figure)  # type: ignore[arg-type]
    digits = max(2, len(str(len(schedules))))
    # The knee goes first: it is there even if the user does not wait for the rest.
    for point in sorted(range(len(schedules)), key=lambda point: point != result.knee):
        stem = f"point-{point + 1:0{digits}}"
        _save_both(folder / f"{stem}-schedule", "schedule", _schedule_rows(schedules[point]))
        if all_charts or point in (0, result.knee, len(schedules) - 1):
            _save_chart(folder / f"{stem}-gantt.png", gantt_figure(schedules[point]))


def _save_both(stem: Path, sheet: str, rows: Rows) -> None:
    for ending in (".csv", ".xlsx"):
        save_table(stem.with_suffix(ending), sheet, rows)


def _earlier_answer(folder: Path) -> list[Path]:
    return [path for path in folder.iterdir() if ANSWER_FILE.fullmatch(path.name)]


def _front_rows(result: Result, schedules: list[Schedule]) -> Rows:
    """Each job of a sequence has a cell of its own, since a name may hold any separator."""
    places = (f"job_{position + 1}" for position in range(result.shop.n))
    rows: list[list[Cell]] = [["point", "flowtime", "tardiness", "late_jobs", "knee", *places]]
    for point, timed in enumerate(schedules):
        late, knee = int((timed.job_tardiness > 0).sum()), "yes" if point == result.knee else "no"
        names = (result.shop.jobs[job] for job in timed.sequence)
        rows.append([point + 1, timed.flowtime, timed.tardiness, late, knee, *names])
    return _rounded(rows, result.shop)


def _save_chart(path: Path, figure: "Figure") -> None:
    buffer, dpi = io.BytesIO(), 150 if figure.get_figheight() < 12 else 110  # a long chart is slow to draw
    figure.savefig(buffer, dpi=dpi, **PNG)
    save_bytes(path, buffer.getvalue())
