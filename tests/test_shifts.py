"""Working time against a walk through the week, and the plan that comes out in dates."""

import csv
import json
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import afs
from afs.cli import main
from afs.files import example_shop, write_schedule
from afs.files.writing.answer import simple_orders, thinned
from afs.files.writing.plan import write_plan
from afs.plots import plot_gantt
from afs.shifts import Calendar, as_days, as_shifts

pytestmark = pytest.mark.filterwarnings("ignore::afs.files.ShopFileWarning")

HOUR = timedelta(hours=1)
HOURS = ["Mon-Fri 07:00-12:00", "Mon-Fri 13:00-16:00"]
# Thursday 6 May 2027 is the start, and the Friday is closed.
OPTIONS = {"start": "2027-05-06 10:00", "unit": "hours", "hours": HOURS, "closed": "2027-05-07"}
JOBS = """job,family,part saw,assembly,due
A,red,2,3,2027-05-06
=B,blue,,2,2027-05-09
C,blue,4,1,2027-05-10 08:30
"""
SETUPS = "saw,red,blue\nred,0,1.5\nblue,9,0\n"


@pytest.fixture
def shop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("jobs.csv").write_text(JOBS)
    Path("setups.csv").write_text(SETUPS)
    return afs.read("jobs.csv", "setups.csv", **OPTIONS)


@pytest.mark.parametrize(
    "hours", [HOURS, "Sun-Thu 22:00-06:00", "Mon-Fri 6-15; Mon-Fri 14-23; Sat 8am-1pm", "Wed 00:00-24:00"]
)
@pytest.mark.parametrize("start", [datetime(2027, 5, 6, 10), datetime(2027, 5, 9, 3)])
def test_the_calendar_agrees_with_a_walk_hour_by_hour(hours, start):
    calendar = Calendar(start, HOUR, as_shifts(hours), as_days("2027-05-12..2027-05-13, 2027-04-28"))
    days = [datetime(2027, 3, 1) + timedelta(day) for day in range(150)]
    working = {
        day + hour * HOUR
        for day in days
        for weekday, begin, end in calendar.shifts
        if weekday == day.weekday() and day.date() not in calendar.closed
        for hour in range(begin // 3600, end // 3600)
    }
    past = sum(moment < start for moment in working)
    for moment in (start + hour * HOUR for hour in range(-400, 900, 7)):
        assert calendar.time_of(moment) == sum(other < moment for other in working) - past
    ahead = sorted(working)[past:][:60]
    assert calendar.moments(range(60)) == ahead
    assert calendar.moments(range(1, 61), ending=True) == [moment + HOUR for moment in ahead]


def test_a_night_shift_belongs_to_the_day_on_which_it_begins():
    calendar = Calendar(datetime(2027, 5, 3), HOUR, as_shifts("Mon-Fri 22:00-06:00"))
    assert calendar.time_of(calendar.end_of_work(date(2027, 5, 4))) == 16


@pytest.mark.parametrize(
    "hours",
    [
        "Mon-Fri 22:00-02:00, 02:30-06:00",
        "Mon-Fri 10pm-2am, 2:30am-6am",
        "Mon-Fri 22:00-23:45, 0:00-3:00, 3:15-6:00",
        ["Mon-Fri 22:00-02:00", "Tue-Sat 02:30-06:00"],
    ],
)
def test_a_nights_work_goes_on_after_its_break(hours):
    calendar = Calendar(datetime(2027, 5, 3), HOUR, as_shifts(hours), as_days("2027-05-05"))
    assert [calendar.due_time(date(2027, 5, day)) for day in (3, 4, 5, 7, 9)] == [7.5, 15, 15, 30, 30]


def test_a_morning_shift_does_not_belong_to_the_night_before():
    assert {shift.begin // 3600 for shift in as_shifts("Mon-Fri 22-06, 06-09, 10-14")} == {22, 6, 10}
    assert {shift.begin // 3600 for shift in as_shifts("daily 00-08, 08-16, 16-24")} == {0, 8, 16}


def test_spellings_of_hours():
    assert as_shifts("Mon 8-12, 1pm-5pm") == as_shifts("Mon 13-17, 8am-12") == as_shifts("Mon 8-12pm, 13-5pm")
    assert as_shifts("Mon 9-5pm, 22-6") == as_shifts("Mon 09:00-17:00; Mon 10pm-6am")
    assert as_shifts("Mon 22-06, 06-14") == as_shifts("Mon 06:00-14:00, 22:00-06:00")
    usual = as_shifts(HOURS)
    for text in ("monday to friday 7:00–12:00, 13:00–16:00", "Mo-We,Thu,Fri 7-12 13-16", ", ".join(HOURS)):
        assert as_shifts(text) == usual


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hours": "07:00-16:00"}, "hours must look like"),
        ({"hours": "Mon-Fri"}, "hours must look like"),
        ({"hours": "Mon-Fri 9-5"}, "24-hour clock"),
        *(
            ({"hours": f"Mon-Fri {hours}"}, "24-hour clock")
            for hours in (
                "1-5pm",
                "8-12, 1-5",
                "8-12; Mon 1:30-5",
                "08:00-12:00, 01:00-05:00",
                "12:30-4:30",
                "1pm-5",
                "8-8",
                "8-12, 6-10",
            )
        ),
        ({"hours": ["Mon-Fri 22:00-02:00", "Mon-Fri 02:30-06:00"]}, "write both in one text"),
        ({"hours": "Mon 07:00-25:00"}, "24-hour clock"),
        ({"closed": "07.05.2027"}, "closed must look like"),
        ({"start": None}, "need start and unit"),
        ({"unit": "days"}, "a day could be 24 hours"),
    ],
)
def test_bad_calendars(shop, options, message):
    with pytest.raises(ValueError, match=message):
        afs.read("jobs.csv", **OPTIONS | options)


def test_a_due_date_without_an_hour_is_the_end_of_that_days_work(shop):
    assert shop.due.tolist() == [5, 5, 6.5]


def test_the_plan_gives_each_machine_its_list_in_dates(shop):
    write_plan(afs.schedule(shop, [0, 1, 2]), "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    thursday, monday = datetime(2027, 5, 6), datetime(2027, 5, 10)
    assert [row[1:8] for row in book["part saw"].values][1:] == [
        ("A", "red", None, thursday + 10 * HOUR, thursday + 12 * HOUR, 0, 2),
        ("C", "blue", thursday + 13 * HOUR, thursday + 14.5 * HOUR, monday + 9.5 * HOUR, 1.5, 4),
    ]
    assert [(row[1], row[-1]) for row in book["Late jobs"].values][1:] == [("=B", 2), ("C", 2)]
    assert book["Late jobs"]["B2"].data_type == "s"
    assert book["part saw"].row_dimensions[1].height >= 3 * 15  # for "setup (working hours)", wrapped
    write_plan(afs.schedule(shop, [2, 1, 0]), "plan.xlsx")
    summary = {row[0]: row[1:4] for row in openpyxl.load_workbook("plan.xlsx")["Summary"].values}
    assert summary["total setup time (working hours)"] == (9, 1.5, -7.5)


def test_the_plan_shows_due_dates_as_given_and_compares_with_earliest_due_date(shop):
    Path("jobs.csv").write_text(JOBS.replace("2027-05-06", "2027-05-11 12:30") + "D,red,1,1,2027-04-30\n")
    shop = afs.read("jobs.csv", "setups.csv", **OPTIONS)
    by_due_date, plan = afs.schedule(shop, [3, 1, 2, 0]), afs.schedule(shop, [0, 1, 2, 3])
    write_plan(plan, "plan.xlsx", front=[plan, by_due_date])
    book = openpyxl.load_workbook("plan.xlsx")
    due = [
        datetime(2027, 5, 11, 12, 30),
        datetime(2027, 5, 9),
        datetime(2027, 5, 10, 8, 30),
        datetime(2027, 4, 30),
    ]
    assert (
        [row[5] for row in book["Plan"].values][1:] == [row[-1] for row in book["assembly"].values][1:] == due
    )
    assert ["hh" in cell.number_format for cell in book["Plan"]["F"][1:]] == [True, False, True, False]
    summary = {row[0]: row[1:] for row in book["Summary"].values}
    assert summary["total tardiness (working hours)"][::4] == (plan.tardiness, by_due_date.tardiness)
    assert "Point 2 of the front has the least tardiness." in summary
    assert "due from Fri 2027-04-30 to Tue 2027-05-11 12:30" in summary
    # An A4 page on its side holds some 145 characters at full size.
    widths = book["assembly"].column_dimensions.values()
    assert sum(column.width * (column.max - column.min + 1) for column in widths) < 145


def test_a_schedules_due_dates_keep_their_day_and_always_have_an_hour(shop):
    Path("jobs.csv").write_text(JOBS + "D,red,1,1,2027-04-30\n")
    write_schedule(afs.schedule(afs.read("jobs.csv", **OPTIONS), range(4)), "plan.csv")
    due = [row["due_at"] for row in csv.DictReader(Path("plan.csv").read_text().splitlines())][2::3]
    assert due == ["2027-05-06 16:00:00", "2027-05-09 23:59:59", "2027-05-10 08:30:00", "2027-04-30 16:00:00"]


def test_machines_of_any_name_get_sheets_of_their_own(tmp_path):
    names = ["Plan", "a/b", "a:b", "x" * 40, "x" * 41, "'", "ASSEMBLY"]
    write_plan(afs.schedule(afs.Instance([[1] * 7], machines=names), [0]), tmp_path / "plan.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames
    assert len({name.lower() for name in sheets}) == 12 and max(map(len, sheets)) <= 31


def test_the_chart_has_dates_breaks_and_a_colour_for_each_family(shop):
    ax = plot_gantt(afs.schedule(shop, [0, 1, 2]))
    parts = {part.get_gid(): part for part in ax.collections}
    labels = {
        tick: label.get_text() for tick, label in zip(ax.get_xticks(), ax.get_xticklabels(), strict=True)
    }
    assert labels[5] == "07:00\nMon 10 May"
    assert [parts[name].get_segments()[0][0, 0] for name in ("break", "night or day off")] == [2, 5]
    colours = list(map(tuple, parts["operations"].get_facecolors()))
    assert len(colours) == 8 and len(set(colours[:3])) == len(set(colours[3:])) == 1 < len(set(colours))


def test_the_command_takes_a_calendar_and_names_the_plan(shop, capsys):
    flags = [
        word
        for name, value in OPTIONS.items()
        for each in np.atleast_1d(value)
        for word in (f"--{name}", str(each))
    ]
    command = ["solve", "jobs.csv", "--setups", "setups.csv", *flags, "--algorithm", "exact", "--out", "out"]
    assert main([*command, "--json", "--points", "1"]) == 0
    out, err = capsys.readouterr()
    (point,) = json.loads(out)["front"]
    assert afs.evaluate(shop, list(map(shop.jobs.index, point["sequence"])))[1] == point["tardiness"]
    assert "recommended-plan.xlsx" in err and "due from Thu 2027-05-06 to Mon 2027-05-10 08:30" in err
    rows = list(csv.DictReader(Path("out/point-01-schedule.csv").read_text().splitlines()))
    (row,) = (row for row in rows if (row["job"], row["machine"]) == ("C", "assembly"))
    assert row["due_at"] == "2027-05-10 08:30:00"
    assert shop.calendar.time_of(datetime.fromisoformat(row["end_at"])) == float(row["end"])


def test_a_thinned_front_keeps_its_ends_and_knee_and_leaves_no_wide_gap():
    steps = np.arange(400) ** 2
    objectives, shop = np.column_stack([steps, steps[::-1]]), example_shop()
    result = afs.Result(shop, "exact", {}, 0, objectives, np.zeros((400, 12), int), 0, 0, 0, 0, proven=True)
    kept = thinned(result, simple_orders(shop), 30)
    assert len(kept.objectives) == 30 and not kept.proven
    assert kept.objectives[[0, kept.knee, -1]].tolist() == objectives[[0, result.knee, -1]].tolist()
    gaps = np.abs(np.diff(kept.objectives, axis=0)).sum(axis=1)
    assert gaps.max() < 2 * gaps.mean()
