"""What is stated outranks what is inferred, prose is not data, and a doubt is a stop with a way out."""

import pytest
from workbooks import BODY, HEAD, JOBS, LATHE, LIST, START, TURNED, Reader, pairs, with_column

import afs
from afs.files import ShopFileError

IN_HOURS = HEAD + "pump,0,0.5,1\nvalve,1.5,0,2\nmotor,2.5,3,0\n"
IN_MINUTES = JOBS.replace("lathe", "lathe (min)")


@pytest.fixture
def read(tmp_path):
    return Reader(tmp_path / "week.xlsx")


def times_of(shop):
    return shop.parts.tolist(), shop.assembly.tolist(), shop.due.tolist(), shop.part_setups[0].tolist()


CLEAN = [[10, 20], [30, 0], [15, 25]], [5, 6, 7], [100, 90, 120], LATHE
PROSE = [
    *("Plant: H", "Type: Std", "Delivery time in days", "Arbeitszeit in Stunden", "Budget in hours"),
    *("Capacity: 8 hours per day", "Capacity (hours),16", "Shift length,8,h", "Capacity in hours"),
    *(
        "Measured in day shift",
        "Times taken in second shift",
        "Lead time in days",
        "Opening hours",
        "Setups STD",
    ),
    *("Changeovers on working days only", "Setup times updated 3 days ago", "Std setup times", "Hall H"),
    *("Down time to change over", "Do not add rows to this table", "Current setups", "New products"),
    *(
        ",,Source: time study",
        ",Taken from the ERP export",
        ",Previous version: 3",
        ",Last revised",
        ",Old setups",
    ),
    *("Planned in days", "Plant (H)", "Plan (S)", "Machine hours", "Sorted left to right"),
    *("Shift,Day", "Checked by the assembly foreman", "Costs aside: setup times"),
]


@pytest.mark.parametrize("line", PROSE)
def test_prose_above_or_below_a_table_changes_nothing(read, line):
    matrix = f"{line}\nlathe{HEAD}{BODY}\n{line.partition(',')[0]}"
    assert times_of(read({"X": matrix}, f"{line}\n{JOBS}", unit="minutes")) == CLEAN


@pytest.mark.parametrize(
    "name", ["Day", "Days", "STD", "Second", "Line H", "Plan D", "Orders (day)", "Hall (H)", "After hours"]
)
def test_a_sheets_name_is_no_unit(read, name):
    assert times_of(read({f"{name} 2": LIST}, name=name, unit="minutes")) == CLEAN


@pytest.mark.parametrize(
    "line",
    [
        "All times are given in hours",
        "ACME Ltd - times in h",
        "Changeover matrix plant 2 [hrs]",
        "Setup hours",
        "Everything in hours",
        "Wechsel in Stunden",
        "Instelduur in uren",
        "Values are hours",
        "Setups (decimal hours)",
        "Sequence-dependent setup times in hours",
        "Setups for the lathe in hours",
        "Week 12,Unit:,h",
        "Run times in minutes and setups in hours",
    ],
)
def test_a_line_that_says_just_the_unit_gives_it(read, line):
    assert times_of(read({"X": f"{line}\nlathe{IN_HOURS}"}, unit="minutes")) == CLEAN


def test_a_footnote_stops_only_where_it_gives_another_unit(read):
    notes = "\nAll times in minutes\nPrinted by J. Smith (HR)"
    assert times_of(read({"X": LIST + notes}, JOBS + notes, unit="minutes")) == CLEAN
    for arguments in ({"jobs": JOBS + notes}, {"sheets": {"X": LIST + notes}}):
        with pytest.raises(ShopFileError, match="'All times in minutes' may give the unit.*in the titles"):
            read(**arguments, unit="hours")


def test_a_row_of_units_above_the_titles_gives_each_column_its_own(read):
    shop = read(jobs=",,min,min,h\n" + IN_MINUTES, unit="minutes")
    assert (shop.machines[0], shop.parts[0, 0], shop.assembly[0], shop.due[0]) == ("part lathe", 10, 300, 100)


def test_a_line_may_give_the_unit_of_one_machine(read):
    shop = read(jobs="Assembly in hours\n" + JOBS, unit="minutes")
    assert (shop.parts[0].tolist(), shop.assembly[0], shop.due[0]) == ([10, 20], 300, 100)


def test_a_line_may_give_the_unit_of_the_parts(read):
    shop = read(jobs="Parts in hours,2027-05-10T00:00\n" + JOBS, unit="minutes")
    assert (shop.parts[0].tolist(), shop.assembly[0]) == ([600, 1200], 5)


def test_a_sheet_names_a_machine_that_is_called_like_a_step_of_work(read):
    assert times_of(read({"Setups machining": HEAD + BODY}, JOBS.replace("lathe", "machining"))) == CLEAN


def test_a_table_of_titles_alone_gets_a_notice(read):
    assert read({"X": "machine,from,to,time"}) == read() != read({"X": LIST})
    read({"X": "machine,from,to,time"})
    assert "there are titles, but no setups" in read.notices


def test_a_line_that_says_more_than_the_unit_stops_only_if_it_matters(read):
    line = "Changeovers incl. cleaning (hours)"
    with pytest.raises(ShopFileError, match="may mean that the times are in hours; add"):
        read({"X": f"{line}\nlathe{IN_HOURS}"}, unit="minutes")
    assert times_of(read({"X": f"{line}\nlathe (hours){IN_HOURS}"}, unit="minutes")) == CLEAN
    assert times_of(read({"X": f"{line}\nlathe{HEAD}{BODY}"}, unit="hours")) == CLEAN


@pytest.mark.parametrize("title", ["Order type", "Prio", "Size", "Business unit", "part grade"])
@pytest.mark.parametrize("cells", [("STD", "STD", "STD"), ("H", "S", "H"), ("HR", "IT", "Sales")])
def test_a_column_gives_units_only_if_its_title_says_so(read, title, cells):
    assert times_of(read({"X": LIST}, with_column(title, *cells), unit="minutes")) == CLEAN


def test_a_column_of_units_outranks_a_title(read):
    shop = read(jobs=with_column("UoM", "H", "MIN", "").replace("lathe", "lathe (min)"), unit="minutes")
    assert (shop.parts[:, 0].tolist(), shop.due[0]) == ([600, 30, 15], 100)
    assert "outranks the unit in this title" in read.notices


@pytest.mark.parametrize(
    ("code", "minutes"),
    [('0.00 "h"', 300), (r"0\ \s\e\c", 5 / 60), ('General" Std."', 300), ('#,##0.0" hrs/pc";-0', 300)]
    + [(r"_-* #,##0\ _€_-;\-* #,##0\ _€_-", 5), (r"#,##0.00\ _k_r", 5), ("0.00_$", 5)],
)
def test_a_number_format_shows_a_unit_or_just_leaves_a_gap(read, code, minutes):
    assert read(formats={"E": code}, unit="minutes").assembly[0] == pytest.approx(minutes)


@pytest.mark.parametrize("code", ["[mm]:ss", "mm:ss"])
def test_a_duration_in_the_format_of_minutes_is_a_true_one(read, code):
    jobs = "job,part a (mm:ss),assembly\nA,T01:15,1\nB,T00:18,1"
    assert read(jobs=jobs, formats={"B": code}, unit="minutes").parts[:, 0].tolist() == [75, 18]


GROUPED = "job,part a,assembly\n{}3,30\nA,1,10\nB,2,20\n{}9,90\nC,4,40\nD,5,50\nshaft,7,7\nE,7,7\n"
ITEM_NUMBERS = "job,Assembly,part a,Assy time\nA,500101,10,5\nB,500108,30,6"
STOPS = [
    ({"jobs": ITEM_NUMBERS}, "may hold item numbers.*assembly=TITLE"),
    ({"jobs": ITEM_NUMBERS.replace(",10,", ",1h30,").replace(",30,", ",0:20,")}, "may hold item numbers"),
    ({"jobs": "job,part a,assembly,due\npumps,1,2\nA,1,2,9\nvalves,3,4\nB,3,4,9"}, "'pumps' holds the sums"),
    ({"jobs": GROUPED.format("pumps,", "valves,")}, "'pumps' holds the sums of rows 3, 4"),
    ({"jobs": "job,part saw prep,part band saw run,assembly\nA,1,2,3"}, "for one machine"),
    ({"jobs": ",,Minutes,,Hours\n" + JOBS}, "row 1: these units leave out a column"),
    ({"jobs": JOBS + "\nCapacity,,480,480,960"}, "'Capacity' may be a limit"),
    ({"jobs": JOBS.replace("K1", "Max,,30,25,7\nK1")}, "'Max' may be a limit"),
    ({"jobs": JOBS.replace("K1", "PUMPS\nK1")}, "if the row is a heading, delete it"),
    ({"jobs": "job,part a,,assembly\n,setup,run\nA,1,2,3"}, "if this is more of the header"),
    ({"jobs": with_column("Labor UoM", "HR", "HR", "HR")}, "the unit of only some times"),
    ({"jobs": JOBS + "\nUtilisation %,,11,9,4"}, "may be a limit"),
    ({"jobs": "job,part saw,assembly\nA,10,5\nB,20,6\nCapacity (h),8,8"}, "may be a limit"),
    ({"jobs": "job,part saw,assembly\nA,1:30,2:15\n\nAll times in mm:ss"}, "may give the unit"),
    ({"jobs": "job,part saw,assembly,due\nA,1 h,2 h,5\n\nAll times in hours"}, "may give the unit"),
    ({"jobs": JOBS + "Capacity (h),,8,8,8,8"}, "may be a limit"),
    ({"jobs": JOBS + "Max,,12,9,4"}, "may be a limit"),
    ({"jobs": f"Day,Second\n{JOBS}"}, "may give the units of the columns"),
    ({"jobs": "job,part_saw_s,assembly_s\n,Std,Std\nA,30,45"}, "disagrees with the title"),
    ({"jobs": "job,part saw,assembly\nA,12:30:00,2:15:00\n\nAll times in mm:ss"}, "may give the unit"),
    ({"jobs": "job,part saw,assembly,due\nA,1,2,12:30\n\nDue in mm:ss"}, "may give the unit"),
    ({"jobs": JOBS + "\nAll times in hours\nSetups and due dates in minutes"}, "may give the unit"),
    ({"jobs": JOBS + "Max capacity (h),,8,8,8,8"}, "may be a limit"),
    *(
        ({"jobs": f"{row}\njob,part saw,assembly\nA,1,2"}, "may give the units of the columns")
        for row in ("Shift,Day,Day", "Values,STD,STD", "Hall,H,H", "Day,D,S", "Week 12,hour,hour")
    ),
    *(
        ({"jobs": f"job,part saw {unit},assembly\n,{word},{word}\nA,1,2"}, "disagrees with the title")
        for unit, word in (("minutes", "hour"), ("minutes", "Std"), ("(min)", "h"), ("(s)", "h"))
    ),
    *(
        ({"jobs": with_column(title, 1, 2, 3)}, "holds setups")
        for title in ("part mill c/o time", "part c/o saw", "part mill C/O")
    ),
    ({"jobs": JOBS + "Capacidad,,480,480,480"}, "may be a limit"),
    *(
        ({"jobs": f"{line}\n{JOBS}"}, "may mean that the times are in hours")
        for line in ("Acme c/o Smith: all times in hours", "Instelling Noord (uren)")
    ),
    ({"jobs": JOBS.replace("due", "due (min)") + "\nNote: all times in hours"}, "may give the unit"),
    ({"sheets": {"X": LIST + pairs("painting booth,{a},{b},{t}")}}, "did you mean 'part paint'"),
    ({"jobs": JOBS.replace("due", "Due (CW)"), "columns": {"due": "Due (CW)"}}, "'100' is a week"),
    *(
        ({"sheets": {"lathe": f"{line}\n{HEAD}{BODY}"}}, "leaves open whether these are times")
        for line in ("Prepared by A. Price", "Fitters per changeover", "Number of changeovers in 2026")
    ),
    ({"sheets": {"lathe": HEAD[:-1] + HEAD + BODY}}, "put one below the other"),
    (
        {"sheets": {"X": LIST, "Y": "lathe" + HEAD + TURNED}},
        "'pump' to 'valve' was given.*--ignore-sheet 'Y'",
    ),
    *(
        ({"sheets": {"X": f"{line}\n{LIST}"}}, "may mean that the times are in hours")
        for line in ("Hours lost per changeover", "Cleaning in hours", "Lead time for changeovers in hours")
    ),
    ({"jobs": "Plan for the week (days)\n" + JOBS}, "may mean that the times are in days"),
    ({"sheets": {"lathe": f",{HEAD}A," + BODY.replace("\n", "\n,")}}, "setup-rows option"),
    ({"sheets": {"lathe": ",Coming from\n" + HEAD + BODY}}, "setup-rows option"),
    *(
        ({"jobs": with_column(title, 1, 2, 3)}, "part=TITLE")
        for title in ("Parts", "Parts/week", "part OEE %")
    ),
    ({"jobs": "Order book (hours)\n" + JOBS}, "may mean that the times are in hours"),
    ({"sheets": {"X": f"North wing setup hours\n{LIST}"}}, "may mean that the times are in hours"),
    ({"sheets": {"lathe": "Each row is what comes next\n" + HEAD + BODY}}, "setup-rows option"),
    (
        {"jobs": "Times in minutes as Ann gave them\n" + JOBS, "sheets": {"X (h)": LIST}, "unit": None},
        "may mean",
    ),
    ({"jobs": JOBS.replace("K1", "Hall 1,,40,,11\nK1")}, "'Hall 1' holds the sums"),
    ({"jobs": with_column("PartsPerHour", 1, 2, 3)}, "is a rate"),
    *(
        ({"jobs": f"job,part a,assembly,due\nA,1,1,{due}", **START}, "write it like 2026-03-02")
        for due in (202719, 19.2027, 270511, 110527, 1052027)
    ),
    ({"sheets": {"X": f"lathe{HEAD}{BODY},80,70,60"}}, "name it Total or start"),
    ({"sheets": {"lathe": ",pump,valve\npump,0,5\nvalve,5,0\n,5,5"}}, "name it Total or start"),
    ({"sheets": {"X": f"Changeovers for 25 kg bags\nlathe{HEAD}{BODY}"}}, "leaves open whether"),
    ({"sheets": {"X": f"Changeovers and waste\nlathe{HEAD}{BODY}"}}, "leaves open whether"),
    ({"jobs": IN_MINUTES, "formats": {"C": '0 "h"'}}, "in hours by its format and in minutes by its title"),
    ({"jobs": with_column("UoM", "H", "H", "H"), "formats": {"C": '0 "s"'}}, "disagrees with a format"),
    ({"jobs": with_column("assembly unit", "H", "H", "H")}, "'assembly unit' may give the unit of only some"),
    ({"jobs": with_column("run unit", "H", "H", "H").replace("paint", "paint run")}, "unit of only some"),
    ({"jobs": with_column("due unit", "H", "H", "H")}, "'due unit' may give the unit of only some"),
    ({"jobs": with_column("UoM", "H", "HUR", "H")}, "'HUR' is no unit of time"),
    ({"jobs": with_column("Routing unit", "H", "MIN", "H")}, "the unit of only some times"),
    ({"jobs": "job,part a,unit,assembly,unit\nA,1,h,2,min"}, "keep one such column"),
    ({"formats": {"E": "0.00 €"}}, "formatted as money"),
    ({"jobs": "job,part a (min),assembly\nA,25:30,1"}, "minutes and seconds; put"),
    ({"jobs": "job,part_a_sec,assembly\nA,25:30:00,1"}, "minutes and seconds; put"),
    ({"jobs": "job,part a (mm:ss),assembly\nA,T12:30,1"}, "minutes and seconds; put"),
    ({"jobs": "Times in minutes\njob,part a,assembly\nA,25:30,1"}, "minutes and seconds; put"),
    *(
        ({"jobs": with_column(title, 1, 2, 3)}, "part=TITLE")
        for title in (
            "Parts/hr",
            "part saw (pcs/h)",
            "part saw per hour",
            "Part feed rate",
            "part cut to length",
        )
        + (
            "part lathe setup",
            "Part lathe set-up (min)",
            "part_lathe_prep",
            "part lathe cycle",
            "part saw Rüstzeit",
            "part saw C/O",
            "part scie réglage",
        )
    ),
    ({"jobs": JOBS + "Total,,55,45,18\nAvailable,,480,480,480"}, "'Available' stands below the totals"),
    ({"jobs": JOBS + ",,55,45,18\n\nLoad in %,,11,9,4"}, "stands below the totals in row 5"),
    ({"jobs": JOBS + "Total,,99,99,99\nCapacity,,480,480,480"}, "stands below the totals"),
    ({"jobs": JOBS + "Everything,,55,45,18"}, "'Everything' holds the sums of rows 2, 3, 4"),
    ({"jobs": JOBS.replace("K1", "Hall 1,,40,20,11\nK1")}, "'Hall 1' holds the sums of rows 3, 4"),
    *(
        ({"jobs": f"job,part a,assembly,due\nA,1,1,{week}", **START}, "is a week")
        for week in ("2027-W19", "2027W19", "KW 19", "CW19/2027", "week 19", "19/2027", "2027-05")
    ),
    *(
        ({"sheets": {name: HEAD + BODY}}, "--ignore-sheet")
        for name in ("Pre-assembly", "Setups sub assembly", "lathe 2")
    ),
    (
        {"sheets": {"X": f"Changeovers without scrap\nlathe{HEAD}{BODY}"}},
        "leaves open whether these are times",
    ),
    ({"sheets": {"X": "machine,from,to,Cycle time\n" + pairs("lathe,{a},{b},{t}")}}, "time=TITLE"),
    ({"sheets": {"X": "machine,from,to,Changeover,Time\n" + pairs("lathe,{a},{b},{t},1")}}, "time=TITLE"),
    ({"sheets": {"X": LIST + pairs("paint 1,{a},{b},{t}")}}, "did you mean 'part paint'"),
    ({"sheets": {"lathe": ",From ERP\n" + HEAD + BODY}}, "setup-rows option"),
    (
        {
            "sheets": {
                "lathe": "Each row is the paint we go to; each column is where we came from\n" + HEAD + BODY
            }
        },
        "setup-rows",
    ),
]


@pytest.mark.parametrize(("arguments", "message"), STOPS)
def test_a_doubt_stops(read, arguments, message):
    with pytest.raises(ShopFileError, match=f"(?s){message}"):
        read(**{"unit": "minutes"} | arguments)


def test_long_assembly_times_beside_durations_are_no_item_numbers(read):
    jobs = "job,assembly,part a,batch\nA,12001,1h30,5\nB,15007,2h,6"
    assert read(jobs=jobs, unit="seconds").assembly.tolist() == [12001, 15007]
    assert read(jobs=f"times in seconds\n{jobs}", unit="minutes").assembly[0] == pytest.approx(12001 / 60)


def test_the_ways_out_of_a_doubt_work(read):
    assert read(jobs=ITEM_NUMBERS, columns={"assembly": "Assy time"}).assembly.tolist() == [5, 6]
    assert read(jobs=ITEM_NUMBERS, columns={"assembly": "Assembly"}).assembly[0] == 500101
    assert read(jobs=JOBS.replace("K2", "Max,,30,25,7\nK2")).n == 4
    assert times_of(read({"lathe": f"Prepared by A. Price (min)\n{HEAD}{BODY}"}, unit="minutes")) == CLEAN


def test_a_job_may_be_called_like_a_limit(read):
    assert read(jobs=JOBS + "Limit switch,pump,40,30,9,100").n == 4
    assert read(jobs=JOBS + "Max,pump,12,9,4,100").n == 4
    assert "'Max' is read as a job, though it may be a limit" in read.notices


def test_a_corner_of_two_lines_leaves_the_direction_open(tmp_path):
    (tmp_path / "jobs.csv").write_text(JOBS)
    (tmp_path / "lathe.csv").write_text('"    From\nTo"' + HEAD + TURNED)
    with pytest.raises(ShopFileError, match="setup-rows option"):
        afs.read(tmp_path / "jobs.csv", tmp_path / "lathe.csv")


def test_what_may_be_meant_otherwise_gets_a_notice(read):
    assert times_of(read({"lathe": "from \\ to" + HEAD + TURNED}, setup_rows="to")) == CLEAN
    assert "the setup-rows option outranks them" in read.notices
    assert read({"lathe": f"{HEAD}{BODY},150,180,120"}).part_setups[0, -1].tolist() == [150, 180, 120]
    assert "row 5: this row has no name, so it is read as the first setups" in read.notices
    read(jobs=with_column("Due time", "T10:00", "T11:00", "T12:00"))
    assert "looks like the hour of the due date" in read.notices
    assert read(jobs=JOBS + "\nBelegt,,11,9,4").n == 4
    assert "'Belegt' is read as a job, though it stands apart" in read.notices


def test_a_job_that_equals_the_next_and_has_no_due_date_gets_no_notice(read):
    assert read(jobs="job,part a,assembly,due\nA,1,2\nB,1,2,5\nC,3,4,9").n == 3
    assert read.notices == ""


@pytest.mark.parametrize(
    ("ends", "noticed"), [(("fixed", "variable"), True), ("+-", True), ("AB", False), ("12", False)]
)
def test_two_titles_that_begin_alike_get_a_notice_unless_they_are_numbered(read, ends, noticed):
    assert read(jobs="job,part saw {},part saw {},assembly\nA,1,2,3".format(*ends)).m == 2
    assert ("are read as separate machines" in read.notices) == noticed


def test_many_titles_that_begin_alike_get_one_notice(read):
    assert read(jobs="job,part CNC mill,part CNC lathe,part CNC saw,assembly\nA,1,2,3,4").m == 3
    assert read.notices.count("are read as separate machines") == 1


def test_a_short_title_of_a_property_is_ignored(read):
    assert read(jobs=with_column("Part to stock", 1, 2, 3)) == read()


@pytest.mark.parametrize("word", ["h", "hour", "Std", "Std.", "ore"])
@pytest.mark.parametrize("rows", ["{units}\n{titles}", "{titles}\n{units}"])
def test_a_row_of_units_reads_alike_above_and_below_the_titles(read, word, rows):
    header = rows.format(titles="job,part saw,assembly,due", units=f",{word},{word},{word}")
    shop = read(jobs=f"{header}\nA,1,2,9", unit="minutes")
    assert (shop.parts.item(), shop.assembly.item(), shop.due.item()) == (60, 120, 540)


@pytest.mark.parametrize("label", ["Unit of measure", "Time in", "Zeit in", "Unit of time"])
def test_a_row_of_units_above_the_titles_may_have_a_label(read, label):
    shop = read(jobs=f"{label},hour,Std\njob,part saw,assembly\nA,1,2", unit="minutes")
    assert (shop.parts.item(), shop.assembly.item()) == (60, 120)


@pytest.mark.parametrize("line", ["Setup and changeover times in minutes", "Setups and due dates in minutes"])
def test_a_line_about_two_other_kinds_of_time_says_nothing_of_the_work(read, line):
    shop = read(jobs=f"Processing times in hours\n{line}\njob,part saw,assembly\nA,1,2", unit="minutes")
    assert (shop.parts.item(), shop.assembly.item()) == (60, 120)


def test_a_row_of_units_is_not_compared_with_names_or_ignored_columns(read):
    shop = read(jobs="job,part: mill HR,part CNC/oven,assembly,cure min\n,min,min,min,h\nA,1,2,3,4")
    assert shop.parts.tolist() == [[1, 2]]


def test_a_row_of_units_outranks_a_machines_letter(read):
    shop = read(jobs="job,part press s,part press l,assembly\n,Std,Std,Std\nA,1,2,3", unit="minutes")
    assert shop.parts.tolist() == [[60, 120]]


@pytest.mark.parametrize(
    ("row", "note"),
    [
        ("A,1 h,2 h,480", "Times in hours; due in minutes"),
        ("A,60,120,8:00", "All times in minutes"),
        ("A,1:00:00,2:00:00,480", "Times in minutes"),
    ],
)
def test_a_footnote_that_contradicts_nothing_is_no_stop(read, row, note):
    shop = read(jobs=f"job,part saw,assembly,due\n{row}\n\n{note}", unit="minutes")
    assert (shop.parts.item(), shop.assembly.item(), shop.due.item()) == (60, 120, 480)


@pytest.mark.parametrize("row", ["A,1 h,,2 h,,300", "A,1:00,,2:00,,300", "A,1,,2,h,300"])
def test_a_footnote_that_agrees_with_the_cells_is_no_stop(read, row):
    shop = read(
        jobs=f"job,part saw,transport,assembly,UoM,due (min)\n{row}\n\nTimes in hours", unit="minutes"
    )
    assert (shop.parts.item(), shop.assembly.item()) == (60, 120)


def test_a_line_about_setups_that_says_more_is_not_passed_over_in_silence(read):
    assert read(jobs=f"Setup team: all in hours\n{JOBS}", unit="minutes").assembly.tolist() == [5, 6, 7]
    assert "'Setup team: all in hours' is not taken for the unit" in read.notices


def test_the_column_option_settles_which_columns_are_machines(read):
    parts = {"part": ["part lathe", "part paint"]}
    assert times_of(read({"X": LIST}, with_column("part lathe prep", 1, 2, 3), columns=parts)) == CLEAN


SAME_SETUPS = {
    "scrap in a title of times": {"X": f"Changeovers incl. scrap run (min)\nlathe{HEAD}{BODY}"},
    "waste in a note": {"Setup times": f"Waste is booked apart\nlathe{HEAD}{BODY}"},
    "a standard per changeover": {"X": f"Standard per changeover\nlathe{HEAD}{BODY}"},
    "costs of a month beside": {"X": LIST, "Y": f"Costs - March\nlathe{HEAD}{TURNED}"},
    "sums below": {"X": f"lathe{HEAD}{BODY},240,210,180"},
    "sums above": {"X": f"lathe{HEAD},240,210,180\n{BODY}"},
    "a row below the total": {"X": f"lathe{HEAD}{BODY}Total,240,210,180\n,150,180,120"},
    "a run time beside": {"X": "machine,from,to,Run time (min),Changeover\n" + pairs("lathe,{a},{b},7,{t}")},
    "a crew beside": {"X": "machine,from,to,Setup crew,Duration\n" + pairs("lathe,{a},{b},2,{t}")},
    "a like machine": {"X": LIST + pairs("lathe 2,{a},{b},1") + pairs("bathe,{a},{b},1")},
    "families like wildcards": {
        "X": LIST + "lathe,all-terrain,pump,1\nlathe,pump,all-terrain,1\nlathe,rest bar,x,1"
    },
    "both equations in a title": {"lathe": "Setup times (min): rows = to; columns = from\n" + HEAD + TURNED},
    "arrows after the machine": {"lathe": "lathe: From → To ↓" + HEAD + TURNED},
    "the top and the left": {"lathe": "Top: from; left: to\n" + HEAD + TURNED},
    "rows alone": {"lathe": "rows = to\n" + HEAD + TURNED},
    "a noun of the plant's": {"lathe": ",From SKU\nTo SKU" + HEAD + TURNED},
    "captions with remarks": {"lathe": ",From (what ran last)\n" + HEAD + TURNED},
    "old and new": {"lathe": ",Old colour\nNew colour" + HEAD + TURNED},
}


@pytest.mark.parametrize("form", SAME_SETUPS)
def test_setups_read_like_the_clean_ones(read, form):
    assert times_of(read(SAME_SETUPS[form], unit="minutes")) == CLEAN


@pytest.mark.parametrize("title", ["part A", "part to", "part lathe run time", "Part lathe cycle (min)"])
def test_a_machine_is_named_without_the_words_for_its_times(read, title):
    name = title.split()[1]
    assert times_of(read({"X": name + HEAD + BODY}, JOBS.replace("part lathe", title))) == CLEAN


def test_titles_that_are_only_alike_are_machines(read):
    assert read(jobs=with_column("part paint booth", 1, 2, 3)).m == 3
    assert "have similar titles, but are read as separate machines" in read.notices
    assert read(jobs="job,part line 1 cell 2,part line 2 cell 1,assembly\nA,1,2,3").m == 2


def test_a_unit_makes_a_machine_of_a_title_that_ends_in_a_property(read):
    assert read(jobs=with_column("part cut to length (min)", 1, 2, 3)).parts[:, 2].tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    "jobs",
    [
        JOBS + "Average,,18.3,22.5,6",
        JOBS.replace("K1", "Total,,55,45,18\nK1"),
        JOBS.replace("K1", ",,40,20,11\nK1").replace("K3", "Total motor,,15,25,7\nK3"),
        JOBS.replace("K3", "Total,,40,20,11\nK3")
        + "Total,,15,25,7\nGrand total,,55,45,18\nAverage,,18.3,22.5,6",
    ],
)
def test_totals_are_skipped_wherever_they_stand(read, jobs):
    assert read(jobs=jobs) == read()


def test_a_job_may_be_the_sum_of_two_others(read):
    assert read(jobs=JOBS + "K4,pump,45,25,13,200").n == 4


def test_the_number_names_the_job_where_the_names_repeat(read):
    assert read(jobs="Job Name,Job No.,part a,assembly\npump,7,1,2\npump,8,3,4").jobs == ("7", "8")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("start", ["<html><body>", '\n<?xml version="1.0"?>', "MIME-Version: 1.0\n", ""])
def test_a_web_page_called_xls_gets_the_right_advice(tmp_path, start, encoding):
    (tmp_path / "jobs.xls").write_text(f"{start}<table><tr><td>job</td></tr></table>", encoding)
    with pytest.raises(ShopFileError, match="web page.*save it as .xlsx"):
        afs.read(tmp_path / "jobs.xls")
