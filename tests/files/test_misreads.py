"""Files from plants and ERP systems: each reads like its clean twin, or stops and says why."""

import math
import re
import warnings
import zipfile

import pytest
from workbooks import BODY, FAMILIES, HEAD, JOBS, LATHE, LIST, START, TURNED, Reader, pairs, with_column

import afs
from afs.files import ShopFileError


@pytest.fixture
def read(tmp_path):
    return Reader(tmp_path / "week.xlsx")


MASTER = "lathe,gear,pump,pump XL,valve,shaft,motor,hub,cam\n" + "".join(
    f"{name},9,{a},9,{b},9,{c},9,?\n"
    for name, a, b, c in [("gear", 1, 1, 1), ("pump", 0, 30, 60), ("pump XL", 2, 2, 2), ("valve", 90, 0, 120)]
    + [("shaft", 3, 3, 3), ("motor", 150, 180, 0), ("hub", 4, 4, 4)]
)
SAME_SETUPS = {
    "a plant's matrix": {"Data": MASTER},
    "a plant's list": {
        "Data": LIST + "lathe,pump,pumps,4\nlathe,pumps,valve,4\nlathe,pumps,pump,4\ngrinder,pump,valve,7"
    },
    "ERP titles": {
        "X": "Site,Resource,Prev. item,Next item,Cost,Duration\n" + pairs("7,LATHE,{a},{b},99,{t}")
    },
    "next before previous": {"X": "NextProduct,PrevProduct,Line,Value\n" + pairs("{b},{a},lathe,{t}")},
    "German": {"X": "Arbeitsplatz,Nach Familie,Von Familie,Rüstzeit\n" + pairs("lathe,{b},{a},{t}")},
    "an unknown language": {"X": "Kone,Mistä,Mihin,Aika\n" + pairs("lathe,{a},{b},{t}")},
    "no titles": {"X": pairs("lathe,{a},{b},{t}")},
    "machines without a title": {"X": LIST.removeprefix("machine")},
    "a wide title": {"X": "ACME,Plant,North,Ann,May\nKone,Next,Prev,Aika\n" + pairs("lathe,{b},{a},{t}")},
    "a spare row of text first": {"X": "Kone,A,B,Hours\nlathe,hub,cam,-\n" + pairs("lathe,{a},{b},{t}", 60)},
    "dates from and to": {"X": "Kone,Valid from,Valid to,A,B,Setup\n" + pairs("lathe,May,June,{a},{b},{t}")},
    "machine in the name": {"Rüstzeiten lathe": "von,nach,Wert\n" + pairs("{a},{b},{t}")},
    "machine in a line": {"X": "Changeovers on the lathe\nfrom,to,time\n" + pairs("{a},{b},{t}")},
    "a column for each machine": {"X": "from,to,lathe,assembly\n" + pairs("{a},{b},{t},0")},
    "a column of units": {"X": "machine,from,to,time,UoM\n" + pairs("lathe,{a},{b},{t},H", 60)},
    "unit in the name": {"Rüstzeit in Std.": "lathe" + HEAD + "pump,0,0.5,1\nvalve,1.5,0,2\nmotor,2.5,3,0"},
    "unit in a line": {
        "X": "All values in seconds\nmachine,from,to,time\n" + pairs("lathe,{a},{b},{t}", 1 / 60)
    },
    "unit as a suffix": {"X": "machine,from,to,setup_hrs\n" + pairs("lathe,{a},{b},{t}", 60)},
    "unit in a footnote": {
        "X": "lathe" + HEAD + "pump,0,0.5,1\nvalve,1.5,0,2\nmotor,2.5,3,0\n\nTimes in hours"
    },
    "unit as the title": {"X": "machine,from,to,Hours\n" + pairs("lathe,{a},{b},{t}", 60)},
    "unit below the title": {"X": "machine,from,to,time\n,,,h\n" + pairs("lathe,{a},{b},{t}", 60)},
    "unit in two cells": {"X": "Unit:,hours\nmachine,from,to,time\n" + pairs("lathe,{a},{b},{t}", 60)},
    "unit in the corner": {"Rüsten lathe": "hours" + HEAD + "pump,0,0.5,1\nvalve,1.5,0,2\nmotor,2.5,3,0"},
    "a remark above": {"lathe": ",Valid from 2027\n" + HEAD + BODY},
    "durations": {"X": "lathe" + HEAD + "pump,0,30 min,1h\nvalve,1h 30m,0,2 Std\nmotor,2h30,PT3H,0"},
    "costs beside": {"X": "lathe" + HEAD + BODY, "Rüstkosten": "paint" + HEAD + BODY},
    "costs below": {"X": f"lathe{HEAD}{BODY}\nCost in €\nlathe{HEAD}{TURNED}"},
    "a list of costs": {"X": LIST, "Y": "machine,from,to,EUR\n" + pairs("paint,{a},{b},{t}")},
    "an old hidden sheet": {"X": "lathe" + HEAD + BODY, ".Old": "lathe" + HEAD + TURNED},
    "a cost centre": {"X": "Cost centre 4711\nlathe" + HEAD + BODY},
    "a sparse table of like names": {
        "X": LIST.replace("lathe,pump,pump,0", "lathe,pump,pump2,4\nlathe,pump2,pump,4")
    },
    "hidden jobs": {"X": LIST, ".Jobs": JOBS.replace("K", "L")},
    "a list of shifts": {"X": LIST, "Shifts": "Shift,From,To\nEarly,6,14\nLate,14,22"},
    "instructions and lists": {"X": LIST, "Setup": "1,Paste the orders\n2,Save", "Lists": "pump\nvalve"},
    "from, to": {"lathe": "From/To" + HEAD + BODY},
    "German corner": {"lathe": "nach \\ von" + HEAD + TURNED},
    "French corner": {"lathe": "Suivant \\ Précédent" + HEAD + TURNED},
    "arrows": {"lathe": "From → / To ↓" + HEAD + TURNED},
    "arrows the usual way": {"lathe": "To → From ↓" + HEAD + BODY},
    "one arrow": {"lathe": "from → to" + HEAD + BODY},
    "a line that spells it out": {"lathe": "Rows = next product; columns = previous\n" + HEAD + TURNED},
    "a note that spells it out": {"lathe": HEAD + TURNED + "\nFrom column to row"},
    "caption above": {"lathe": ",Previous family\n" + HEAD + TURNED},
    "both captions in a line": {"lathe": "TO,FROM\n" + HEAD + TURNED},
    "caption below the corner": {"lathe": "To" + HEAD + "From\n" + BODY},
    "caption beside": {"lathe": f",{HEAD}Nach," + TURNED.replace("\n", "\n,")},
    "the idle row proves it": {"lathe": "To/From" + HEAD + "Anfang,0,0,0\n" + BODY},
    "the idle column proves it": {"X": "lathe,pump,valve,motor,start\n" + TURNED.replace("\n", ",0\n")},
}


@pytest.mark.parametrize("form", SAME_SETUPS)
def test_setups_read_like_the_clean_ones(read, form):
    shop = read(SAME_SETUPS[form], unit="minutes")
    assert shop.part_setups[0].tolist() == LATHE and not shop.part_setups[1].any()
    assert shop.jobs == ("K1", "K2", "K3")


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"X": LIST.replace("pump,valve", "pump,vlave")}, "'vlave' is no job or family.*mean 'valve'"),
        ({"X": "lathe" + HEAD + BODY.replace("motor", "engine")}, "'engine' is no job or family"),
        ({"X": ("lathe" + HEAD + BODY).replace("motor", "motr")}, "'motr' is no job or family"),
        ({"X": "lathe" + HEAD + "tyhjä,1,2,3\n" + BODY}, "'tyhjä' .*mean 'start'"),
        ({"X": LIST + "lathe,*,pump,5"}, r"'\*' seems to stand for several"),
        ({"X": LIST + "lathe,pump,All others,5"}, "seems to stand for several"),
        ({"X": LIST + "piant,pump,valve,5"}, "'piant' is no machine"),
        ({"X": "Site,Prev,Next,Mins\n" + pairs("A,{a},{b},{t}")}, "which machine.*--ignore-sheet 'X'"),
        ({"X": "product,wash\npump,20\nvalve,30"}, "names 'pump', 'valve'.*--ignore-sheet 'X'"),
        ({"Setups": "lathe,red,blue\nred,0,5\nblue,6,0"}, "names 'lathe'"),
        ({"X": LIST.replace("lathe,pump,valve", "turning,pump,valve")}, "'turning' is no machine"),
        ({".X": LIST}, "only setups are on this hidden sheet"),
        ({"lathe": "To/From" + HEAD + BODY}, "setup-rows option"),
        ({"lathe": ",TO\nto \\ from" + HEAD + BODY}, "setup-rows option"),
        ({"lathe (h)": HEAD + BODY, "paint (min)": HEAD + BODY}, "in minutes and hours"),
    ],
)
def test_doubtful_setups_stop(read, sheets, message):
    with pytest.raises(ShopFileError, match=message):
        read(sheets)


def test_a_list_without_titles_says_how_it_is_read(read):
    assert read({"lathe": pairs("{a},{b},{t}")}).part_setups[0].tolist() == LATHE
    assert "column A is taken as the job before" in read.notices


def test_the_options_that_settle_a_stop(read):
    assert read({"lathe": "To/From" + HEAD + TURNED}, setup_rows="to").part_setups[0].tolist() == LATHE
    assert read({"X": "product,wash\npump,20"}, ignore_sheets="x") == read()


def test_spare_names_get_a_notice_and_a_slip_among_the_jobs_stops(read):
    read({"Data": MASTER})
    assert "passed over the setups of 'gear', 'pump XL', 'shaft', 'hub'" in read.notices
    for slip in ("pmup", "pump."):
        with pytest.raises(ShopFileError, match=f"family '{slip}'; did you mean 'pump'"):
            read({"X": LIST}, JOBS + f"K4,{slip},1,1,1,1")


@pytest.mark.parametrize("title", ["Product group", "Tuote", "Part"])
@pytest.mark.parametrize("names", [FAMILIES, ("40117", "40223", "51009")])
def test_the_family_is_the_column_that_the_setups_name(read, title, names):
    jobs, master, listed = (
        JOBS.replace("family", title),
        MASTER,
        "Kone,Mistä,Mihin,Aika\n" + pairs("lathe,{a},{b},{t}"),
    )
    for old, new in zip(FAMILIES, names, strict=True):
        jobs, master, listed = (text.replace(old + ",", new + ",") for text in (jobs, master, listed))
    for setups in (master, listed):
        shop = read({"X": setups}, jobs)
        assert shop.part_setups[0].tolist() == LATHE and shop.families == names


def test_another_weeks_jobs_are_no_setups(read):
    assert read({"Last week": JOBS}, sheet="Orders") == read()


def test_part_numbers_alone_are_no_machine(read):
    with pytest.raises(ShopFileError, match="no column 'part'\n.*'Part', 'Saw'"):
        read(jobs="job,Part,Saw,assembly\nA,410233,5,6\nB,410587,7,8")


def test_a_line_above_the_jobs_gives_the_unit_of_the_whole_workbook(read):
    shop = read({"X": LIST}, "Times in minutes\n" + JOBS, unit="hours")
    assert (shop.parts[1, 0], shop.due[1], shop.part_setups[0, 0, 1]) == (0.5, 1.5, 0.5)
    assert read(jobs="Orders for the next 5 days\n" + JOBS, unit="hours") == read()


def test_setups_without_a_unit_stop_where_the_jobs_are_converted(read):
    jobs = JOBS.replace("lathe", "lathe (min)").replace("paint", "paint (min)")
    with pytest.raises(ShopFileError, match="could be in minutes, as the jobs are, or in hours"):
        read({"X": LIST}, jobs, unit="hours")
    assert read({"X (minutes)": LIST}, jobs, unit="hours").part_setups[0, 0, 1] == 0.5


@pytest.mark.parametrize(
    ("title", "cells", "notice"),
    [
        ("Part mass (kg)", (2, 3, 4), "Part mass"),
        ("part_unit_price", (2, 3, 4), "part_unit_price"),
        ("Part Länge [mm]", (2, 3, 4), "Länge"),
        ("Parts per box", (2, 3, 4), "per box"),
        ("Part", (4711, 4712, 815), "'Part'"),
        ("Part SAP", (8100231, 8100232, 8100977), "SAP"),
        ("Part variant", ("AX-1", "AX-2", "B"), "variant"),
        ("Order Qty", (2, 3, 4), "--per-piece"),
        ("Release date", (2, 3, 4), "release date; those are not planned for"),
        ("Priorität", (2, 3, 4), "priority; those are not planned for"),
    ],
)
def test_other_columns_are_no_machines(read, title, cells, notice):
    assert read() == read(jobs=with_column(title, *cells))
    assert notice in read.notices


@pytest.mark.parametrize("title", ["part weighing", "part oven", "Part D", "part h", "part: weight"])
def test_machines_that_resemble_other_columns(read, title):
    assert read(jobs=with_column(title, 14400, 28800, 14400), unit="s").parts[:, 2].tolist() == [
        14400,
        28800,
        14400,
    ]


def test_quantities_multiply_times_but_not_setups(read):
    shop = read({"X": LIST}, with_column("Menge", 2, 3, 0.5), per_piece=True)
    assert (shop.parts.tolist(), shop.assembly.tolist()) == ([[20, 40], [90, 0], [7.5, 12.5]], [10, 18, 3.5])
    assert shop.part_setups[0].tolist() == LATHE and shop.due.tolist() == [100, 90, 120] and shop.skips[1, 1]
    for jobs, message in ((JOBS, "no column 'quantity'"), (with_column("qty", 1, "", 1), "row 3, column G")):
        with pytest.raises(ShopFileError, match=message):
            read(jobs=jobs, per_piece=True)


@pytest.mark.parametrize(
    ("title", "cell", "minutes"),
    [
        ("part a [sec]", "90", 1.5),
        ("part_a_h", "0.25", 15),
        ("PartAHours", "2", 120),
        ("part a in Stunden", "2", 120),
        ("part a (h/pc)", "2", 120),
        ("part a (min:sec)", "2:30", 2.5),
        ("part a (mm:ss)", "T00:12:30", 12.5),
        ("part a (hh:mm)", "2:30", 150),
        ("part a", "1 hour 5 mins", 65),
    ],
)
def test_units_in_titles_and_cells(read, title, cell, minutes):
    assert read(jobs=f"job,{title},assembly\nA,{cell},1", unit="minutes").parts[0, 0] == minutes


def test_twenty_minutes_are_an_exact_third_of_an_hour(read, tmp_path):
    shop = read(jobs="job,part a,assembly,due\nA,40 min,0,9\nB,40 min,0,9\nC,40 min,0,2", unit="hours")
    assert afs.evaluate(shop, [0, 1, 2]) == (4, 0)
    afs.write(shop, tmp_path / "copy.xlsx")
    assert afs.read(tmp_path / "copy.xlsx") == shop


def with_due(*cells):
    return "job,part a,assembly,due\n" + "".join(f"J{job},20,1,{cell}\n" for job, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("cells", "due", "notice"),
    [
        (["20270511", "99991231", "0"], [18, math.inf, math.inf], "no due date"),
        (["202705110700"], [25], "nights and weekends"),
        (["27/05/11", "27/05/13"], [18, 66], "00:00"),
        (["11.05.27", "13.05.27", "31.12.99"], [18, 66, math.inf], "'31.12.99' in row 4"),
        (["11. Mai 2027", "Thu 13 May 2027 7:00 am"], [18, 73], "00:00"),
        (
            ["2027-05-11", "0000-00-00", "1900-01-01", "1970-01-01", "T00:00"],
            [18] + [math.inf] * 4,
            "never late",
        ),
        (["2027-11-05T00:00", "2027-12-05T08:00", "13/05/2027"], [18, 50, 66], "swapped"),
        (["2027-05-11T00:00", "13/05/2027"], [18, 66], "00:00"),
        (["2027-11-05T00:00"], [4290], "swapped.*as they stand"),
        (["2027-05-11", "2026-05-11"], [18, -8742], "far from that are 'J1' at Mon 2026-05-11"),
    ],
)
def test_due_dates(read, cells, due, notice):
    assert read(jobs=with_due(*cells), **START).due.tolist() == due
    assert re.search(notice, read.notices)


def test_numbers_far_from_the_work_get_a_notice_and_dates_need_a_start(read):
    read(jobs=with_due(46518, 30))
    assert "far from that are 'J0' at 46,518" in read.notices
    with pytest.raises(ShopFileError, match="start and unit"):
        read(jobs=with_due(20270511))
    with pytest.raises(ShopFileError, match="serial number"):
        read(jobs=with_due(46518, 46519, 0), **START)


def test_a_templates_unused_rows_are_no_jobs(read):
    assert read() == read(jobs=JOBS + ",,0,0,0\n0,0,0,0,0,0\n#N/A,,#N/A,#N/A,#N/A\n7\n8\n")
    assert "neither a job nor times: 5, 6, 7, 8, 9" in read.notices


def rewritten(path, edit):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, edit(text))
    return path


def strict(text):
    text = text.replace("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml")
    return text.replace(
        "schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument"
    )


@pytest.mark.parametrize("edit", [strict, lambda text: re.sub("<fill>.*?</fill>", "<fill/>", text)])
def test_sound_workbooks_of_other_programs(read, tmp_path, edit):
    assert read() == afs.read(rewritten(tmp_path / "week.xlsx", edit))
    with pytest.raises(ShopFileError):
        read(jobs=JOBS.replace(",,", ",#N/A,"))
    with pytest.raises(ShopFileError, match="row 3, column D .*spreadsheet error"):
        afs.read(rewritten(tmp_path / "week.xlsx", edit))


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_built(read, tmp_path):
    read()
    with pytest.raises(ShopFileError, match="1,000,000 rows and 16,384 columns"):
        afs.read(rewritten(tmp_path / "week.xlsx", lambda text: text.replace('r="F4"', 'r="XFD1000000"')))


def test_open_document_with_errors_units_and_merged_cells(tmp_path):
    def read(cell, **options):
        text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
        rows = [
            "".join(map(text, ["job", "part a", "assembly", "due"])),
            text("A") + cell + text(2) + text(3).replace("-cell ", '-cell table:number-rows-spanned="2" '),
            text("B") + text(1) + text(2) + "<table:covered-table-cell/>",
        ]
        body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
        with zipfile.ZipFile(tmp_path / "shop.ods", "w") as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr("META-INF/manifest.xml", "<manifest/>")
            archive.writestr("content.xml", f'<d><table:table table:name="Jobs">{body}</table:table></d>')
        return afs.read(tmp_path / "shop.ods", **options)

    hours = '<table:table-cell office:value-type="float" office:value="2">'
    hours += "<text:p>2.0 h</text:p></table:table-cell>"
    with warnings.catch_warnings(action="ignore"):
        shop = read(hours, unit="minutes")
    assert (shop.parts[:, 0].tolist(), shop.due.tolist()) == ([120, 1], [3, 3])
    assert read('<table:table-cell office:value-type="float" office:value="1.5"/>').parts[0, 0] == 1.5
    error = '<table:table-cell office:value-type="string" office:string-value="" calcext:value-type="error">'
    with pytest.raises(ShopFileError, match="'#DIV/0!' is a spreadsheet error"):
        read(error + "<text:p>#DIV/0!</text:p></table:table-cell>")
