"""The jobs table as CSV: files as people save them read like clean ones, and wrong ones say where."""

import math
import tracemalloc
import warnings

import pytest

import afs
from afs.files import ShopFileError, ShopFileWarning

pytestmark = pytest.mark.filterwarnings("error::afs.files.ShopFileWarning")

CLEAN = """\
job,part 1,part 2,transport,assembly,due
007,1.5,2,1,3,12
Gehäuse,4,,2,2.25,-5
NA,7,6,1,4,
"""
SHOP = afs.Instance(
    [[1.5, 2], [4, 0], [7, 6]], [1, 2, 1], [3, 2.25, 4], [12, -5, math.inf], jobs=["007", "Gehäuse", "NA"]
)
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
DATES = {"start": "2026-03-02 06:00", "unit": "hours"}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "jobs.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return afs.read(tmp_path / "jobs.csv", **options)

    return read


def with_due(*cells):
    return "job;part;assembly;due\n" + "".join(f"J{job};1;1;{cell}\n" for job, cell in enumerate(cells))


SAME = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "semicolons": SEMICOLONS,
    "excel's hint": "sep=;\n" + SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t").replace(".", ","),
    "stray spaces": CLEAN.replace(",", "\xa0, "),
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,,,,\n\n"),
    "titles with commas": "Orders, week 12, hall 3\nMonday, 2 March, morning\n" + SEMICOLONS,
    "other spellings": CLEAN.replace("job", "JOB").replace("due", "Due_Date").replace("bly", "bly (min)"),
    "repeated header": CLEAN.replace("NA,", CLEAN.splitlines()[0] + "\nNA,"),
    "dashes": CLEAN.replace(",,", ",-,").replace("4,\n", "4,-\n"),
    "protected zeros": CLEAN.replace("007", '="007"'),
    "other order": "\n".join(
        ",".join(row.split(",")[i] for i in (5, 1, 4, 0, 2, 3)) for row in CLEAN.splitlines()
    ),
}


@pytest.mark.parametrize("form", SAME)
def test_reads_like_the_clean_file_without_a_notice(read, form):
    assert read(SAME[form]) == SHOP


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        (CLEAN.encode("cp1252"), "row 3: read as Windows-1252; if 'Gehäuse"),
        (CLEAN + "Total,12.5,8,4,9.25,7\n", "row 5: ignored a totals row"),
        (CLEAN + ",12.5,8,4,9.25,\n", "row 5: ignored a totals row"),
        (CLEAN + "Summe,99,99,99,99,\n", "not the column sums"),
        (CLEAN.replace("NA,", "Subtotal,5.5,2,3,5.25,\nNA,"), "row 4: ignored a totals row"),
        (CLEAN + "\nPrinted on Monday\n", "is read as a note"),
        (CLEAN.replace("\n", ",1\n").replace("due,1", "due,Part No."), "ignored column 'Part No.'"),
        (CLEAN.replace("4,\n", "4\n"), "taken as empty, in row 4"),
    ],
)
def test_reads_like_the_clean_file_with_a_notice(read, content, notice):
    with pytest.warns(ShopFileWarning, match=notice):
        assert read(content) == SHOP


@pytest.mark.parametrize("row", ["Total,1,1,1,1,5", "Insgesamt,12.5,8,4,9.25,7"])
def test_a_job_that_resembles_totals_is_kept_with_a_notice(read, row):
    with pytest.warns(ShopFileWarning, match="row 5: .* is read as a job"):
        assert read(CLEAN + row).n == 4


def test_transport_and_due_dates_are_optional(read):
    with pytest.warns(ShopFileWarning, match="no column 'due'"):
        assert read("job,part 1,assembly\n0,2,3\n") == afs.Instance([[2]], assembly=[3])


def test_an_option_names_the_columns(read):
    columns = {"job": "Auftrag", "part": ["Säge", "fräse"], "assembly": "Montage", "due": "Termin"}
    shop = read("Auftrag;Säge;Fräse;Montage;Termin\nA;1;2;3;4\n", columns=columns)
    assert shop == afs.Instance([[1, 2]], None, [3], [4], jobs=["A"], machines=["Säge", "Fräse"])


def test_another_code_page_is_shown_garbled_until_named(read):
    content = CLEAN.replace("Gehäuse", "Корпус").encode("cp1251")
    with pytest.warns(ShopFileWarning, match="row 3: .*'Êîðïóñ.*--encoding"):
        read(content)
    assert read(content, encoding="cp1251").jobs[1] == "Корпус"


@pytest.mark.parametrize(
    ("cells", "options", "due"),
    [
        (["1,250"], {}, [1.25]),
        (["1.250", "2,5"], {}, [1250, 2.5]),
        (["1.250", "2.5"], {}, [1.25, 2.5]),
        (["1.250"], {"decimal": ","}, [1250]),
        (["1.234,5", "1 000", "1e2", "\u22123"], {}, [1234.5, 1000, 100, -3]),
        (["1:30", "26:00:30"], {"unit": "minutes"}, [90, 1560.5]),
        (["2026-03-02T07:30", "2026-03-02", "03.03.2026 6:00", ""], DATES, [1.5, -6, 24, math.inf]),
        (["3 Mar 2026", "Mar 3, 2026 1:00 PM"], DATES, [18, 31]),
        (["03/04/2026", "03/13/2026"], DATES, [42, 258]),
        (["04/03/2026"], {**DATES, "day_first": True}, [42]),
        (["2026-03-02T08:00+01:00"], {"start": "2026-03-02T06:00Z", "unit": "h"}, [1]),
    ],
)
def test_numbers_durations_and_dates(read, cells, options, due):
    with warnings.catch_warnings(action="ignore"):
        assert read(with_due(*cells), **options).due.tolist() == due


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CLEAN + "007,1,1,1,1,1", {}, r"row 5, column A \('job'\): job '007' is repeated; it is in row 2"),
        ("Title\n\n" + CLEAN.replace("7,6", "7,soon"), {}, r"row 6, column C \('part 2'\): 'soon' is not a"),
        (CLEAN.replace("7,6", "7,nan"), {}, "row 4, column C .*not a number"),
        (CLEAN.replace("7,6", "7,-6"), {}, "row 4, column C .*negative"),
        (CLEAN.replace("7,6", "7,1e999"), {}, "row 4, column C .*too large"),
        (CLEAN.replace("2.25", ""), {}, "row 3, column E .*assembly time is missing"),
        (CLEAN.replace("NA", ""), {}, "row 4, column A .*no name"),
        (CLEAN.replace("1.5", "1,5"), {}, "row 2, column G: the row has 7 cells"),
        (CLEAN.replace("7,6", "7,5,6"), {}, "row 4, column G: the row has 7 cells"),
        (CLEAN.replace("-5", '"-5'), {}, "row 3, column F: a quotation mark"),
        (CLEAN.replace("part 2", "Part 1"), {}, "row 1, column C .*already"),
        (CLEAN.replace("transport", "due"), {}, "row 1, column F .*already"),
        (CLEAN.replace("assembly", "montage"), {}, "row 1: there is no column 'assembly'"),
        (
            CLEAN.replace("bly", "bly (h)").replace("port", "port (min)"),
            {},
            "row 1: the times are in minutes and hours; give the unit",
        ),
        (CLEAN, {"columns": {"due": "deadline"}}, "no column 'deadline'"),
        (CLEAN, {"columns": {"part": ["part 1", "saw"]}}, "no column 'saw'"),
        (CLEAN.encode().replace(b"NA", b"N\xe9"), {}, "row 4: .*encoding option"),
        (CLEAN.splitlines()[0], {}, "no jobs"),
        ("", {}, "empty"),
        (b"\xd0\xcf\x11\xe0", {}, "damaged or has a password"),
        (b"PK\x03\x04 cut short", {}, "damaged"),
        (with_due("1.250"), {}, "row 2, column D .*could be 1.25 or 1250"),
        (with_due("1:30"), {}, "unit option"),
        (with_due("2026-03-04"), {}, "start and unit options"),
        (with_due("03/04/2026"), DATES, "day or the month first"),
        (with_due("13/04/2026", "04/13/2026"), DATES, "one order of day and month"),
        (with_due("2026-03-04", "17"), DATES, "row 3, column D .*not a date"),
        (with_due("2026-03-04T08:00Z"), DATES, "time zone"),
        (with_due("14:00"), DATES, "time of day"),
        (with_due("46085"), DATES, "lost its format"),
    ],
)
def test_what_is_wrong_or_ambiguous_gets_one_message(read, content, options, message):
    with pytest.raises(ShopFileError, match=f"jobs.csv.*{message}"):
        read(content, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "2026-03-02"}, "needs unit"),
        ({"start": "Monday", "unit": "h"}, "start must"),
        ({"unit": "shifts"}, "unit must"),
        ({"decimal": ";"}, "decimal must"),
        ({"encoding": "hex"}, "unknown encoding"),
        ({"columns": {"deadline": "x"}}, "unknown column role"),
    ],
)
def test_bad_options(read, options, message):
    with pytest.raises(ValueError, match=message):
        read(CLEAN, **options)


@pytest.mark.slow
def test_too_many_jobs_are_refused_before_any_matrix_exists(read):
    tracemalloc.start()
    with pytest.raises(ShopFileError, match="5,001 jobs .* too large"):
        read(with_due(*[1] * 5001))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5001 * 5001
