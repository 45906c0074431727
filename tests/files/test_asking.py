"""One stop says all that is open, and the command that it prints works once it is filled in."""

import shlex
from pathlib import Path

import pytest
from workbooks import JOBS, LIST, Reader, with_column

import afs
from afs import cli
from afs.files import ShopFileError

FRENCH = "N° OF,Client,Découpe (h),Pliage (h),Transfert (h),Montage (h),Date d'échéance\n"
ROWS = "OF-1,Ann,2,1,1,3,2026-03-03\nOF-2,Bob,4,2,0,1,2026-03-04\n"
SETUP_TITLES = [
    *("Setup lathe", "Rüstzeit [min]", "Changeover", "Setup time per item", "Setup per item", "SetupTime"),
    *("Product changeover", "Die setup", "part setup drill", "C/O"),
]
SHAPE = "a row for each job under a unique name"


@pytest.fixture
def read(tmp_path):
    return Reader(tmp_path / "week.xlsx")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command as a shell would split it, and gives the shop that it would solve, or its stop."""
    monkeypatch.chdir(tmp_path)

    def run(command):
        shops = []
        monkeypatch.setattr(cli, "_solve", lambda arguments: shops.append(cli._read(arguments)[0]) or 0)
        assert command.startswith("afs ")
        status, err = cli.main(shlex.split(command)[1:]), capsys.readouterr().err
        return err if status else shops[0]

    return run


def filled(stop, **titles):
    """The stop's command with these titles, and without the other columns."""
    command = stop.splitlines()[-1].strip()
    for role in ("job", "part", "transport", "assembly", "due", "family", "from", "to", "time"):
        blank = f' --column "{role}=TITLE"'
        assert blank in command or role not in titles
        command = command.replace(
            blank, "".join(blank.replace("TITLE", each) for each in titles.get(role, ()))
        )
    return command


@pytest.mark.parametrize(
    "above", ["", "Planning atelier\n\n", "Parts list\nWeek,12\n", ",,Atelier,Atelier\n"]
)
def test_one_stop_leads_to_the_whole_shop(run, above):
    Path("my plan.csv").write_text(above + FRENCH + ROWS + "Total,,6,3,1,4,\n", "utf-8")
    stop = run("afs solve 'my plan.csv' --seed 3")
    assert all(repr(title) in stop for title in FRENCH.strip().split(",")) and "--encoding" not in stop
    titles = {"job": ["N° OF"], "part": ["Découpe (h)", "Pliage (h)"], "assembly": ["Montage (h)"]}
    command = filled(stop, **titles, transport=["Transfert (h)"], due=["Date d'échéance"])
    assert "--seed 3" in command
    shop = run(command.replace("YYYY-MM-DD HH:MM", "2026-03-02 06:00").replace("UNIT", "hours"))
    assert shop == afs.Instance(
        [[2, 1], [4, 2]], [1, 0], [3, 1], [18, 42], jobs=["OF-1", "OF-2"], machines=["Découpe", "Pliage"]
    )


def test_the_command_keeps_the_columns_that_exist_and_asks_again_for_the_others(run):
    Path("a.csv").write_text("Order no,Saw,Mill,assembly,Until\nA,1,2,3,4\n")
    stop = run("afs solve --column='job=Order no' a.csv --column part=Saw --col part=Mil --column due=By")
    assert "no column 'Mil', 'By'" in stop and "--start" not in stop
    shop = run(filled(stop, part=["Mill"], due=["Until"]))
    assert (shop.jobs, shop.machines, shop.due.tolist()) == (("A",), ("Saw", "Mill"), [4])


def test_titles_can_be_copied_though_they_wrap_or_have_their_units_below(run):
    Path("a.csv").write_text('Order,Part No,"Band\nsaw",Final\n,,h,min\nA,410233,1,2\nB,410587,2,3\n')
    stop = run("afs solve a.csv --unit minutes")
    assert "'Order', 'Part No', 'Band saw', 'Final'." in stop
    assert run(filled(stop, job=["Order"], part=["Band saw"], assembly=["Final"])).parts.tolist() == [
        [60],
        [120],
    ]


def test_a_mistyped_column_of_the_setups_is_asked_for_too(run):
    Path("a.csv").write_text(JOBS)
    Path("b.csv").write_text(LIST.replace("time", "Aika"))
    stop = run("afs solve a.csv --setups b.csv --column time=Aka")
    assert run(filled(stop, time=["Aika"])).part_setups[0, 0, 1] == 30


def test_garbled_titles_name_the_encoding(run):
    Path("a.csv").write_text("Zlecenie;Cięcie;Montaż\nZ1;5;7\n", "cp1250")
    stop = run("afs solve a.csv")
    assert "'Ciêcie'" in stop and "--encoding cp1250" in stop
    command = filled(stop, job=["Zlecenie"], part=["Cięcie"], assembly=["Montaż"])
    assert run(f"{command} --encoding cp1250").machines == ("Cięcie",)


def test_the_lower_of_two_rows_of_titles_is_listed_and_a_cover_sheet_passed_over(read):
    jobs = "Order,Fabrication,,Assembly\nOrder,Moulder 1,Moulder 2,Assembly\nA,1,2,3\nB,4,5,6"
    with pytest.raises(ShopFileError, match="(?s)sheet 'Plan', row 2: .*'Moulder 1', 'Moulder 2'.*--sheet"):
        read({"Plan": jobs}, "Read me first\nShift length,8,Days,5")


@pytest.mark.parametrize(
    "jobs",
    [
        "Job,J1,J2\nM1,5,6\nTransport,1,1\nAssembly,3,4",
        "Auftrag,1,2\nSäge,5,6\nMontage,3,4",
        "job,step,where,time\nA,10,LASER,5\nA,20,TRANSPORT,1\nA,30,ASSEMBLY,3",
        "job,line,part saw,assembly\nA,10,1,2\nA,20,3,4",
    ],
)
def test_another_shape_is_told_the_one_we_need(read, jobs):
    with pytest.raises(ShopFileError, match=SHAPE) as stop:
        read(jobs=jobs)
    assert ("TITLE" in str(stop.value)) == jobs.startswith("Auftrag")  # no column could mend the others


@pytest.mark.parametrize(
    "setups", ["machine,family,setup time\nlathe,pump,20", "family,lathe\npump,20\nvalve,5"]
)
def test_setups_without_a_from_are_told_the_columns(read, tmp_path, setups):
    (tmp_path / "setups.csv").write_text(setups)
    for arguments in ({"sheets": {"X": setups}}, {"setups": tmp_path / "setups.csv"}):
        with pytest.raises(ShopFileError, match="machine, from, to and time.*needs a 'from'"):
            read(**arguments)


@pytest.mark.parametrize("title", SETUP_TITLES)
@pytest.mark.parametrize("columns", [None, {"part": ["part lathe", "part paint"]}])
def test_a_column_of_setup_times_is_never_ignored(read, title, columns):
    with pytest.raises(ShopFileError, match="holds setups"):
        read(jobs=with_column(title, 5, "", 10), columns=columns)


def test_setups_with_a_unit_are_no_item_numbers_however_long(read):
    with pytest.raises(ShopFileError, match="holds setups"):
        read(jobs=with_column("Setup (s)", 10800, 12345, 14400))


def test_a_column_of_the_codes_that_the_setups_use_is_the_family(read):
    jobs = "job,Setup,part saw,assembly\nA,1001,1,2\nB,1002,3,4"
    shop = read({"X": "machine,from,to,time\nsaw,1001,1002,5\nsaw,1002,1001,7"}, jobs)
    assert shop.part_setups[0].tolist() == [[0, 5], [7, 0], [0, 0]]


def test_a_column_of_setups_is_in_the_same_stop_as_the_missing_ones_and_may_be_a_machine(read):
    with pytest.raises(ShopFileError, match="no column 'job'\n  'Setup' holds setups"):
        read(jobs=with_column("Setup", 5, 6, 7).replace("job", "Order"))
    assert read(jobs=with_column("Setup", 5, 6, 7), columns={"part": ["part lathe", "Setup"]}).m == 2


@pytest.mark.parametrize(
    "column",
    [
        ("Setup group", 1, 2, 1),
        ("Setup cost", 5, 6, 7),
        ("Rüstkosten", 5, 6, 7),
        ("Rüstgruppe", 1, 2, 1),
        ("Setup operators", 1, 2, 1),
        ("Setup sheet", 12, 14, 12),
        ("Setup", "T00:00", "T00:00", ""),
        ("Setup", "jig A", "jig B", ""),
        ("Setup", 0, 0, ""),
        ("C/O", 410233, 410587, 410588),
    ],
)
def test_other_columns_about_setups_are_ignored(read, column):
    assert read(jobs=with_column(*column)) == read()
