"""Any shop comes back unchanged, schedules keep text as text, and the example agrees with its copies."""

import csv
import math
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import afs
from afs.files import example_shop, write_schedule

pytestmark = pytest.mark.filterwarnings("error::afs.files.ShopFileWarning")

ODD_JOBS = [
    *("007", "7", "NA", "Gehäuse", "=1+1", "'=1+1", "$x_1", "-", "", " a", "a", "A", "x\r\ny", "\0", "#N/A"),
    *('say "hi", twice', "a;b;c|d", "1,5", "start", "Transport", "machine", "from", "to", "time", "Total"),
]
ODD_MACHINES = ["saw", "Saw", "transport", "job", "", "part number", "=A1", "mill (h)", "part: x", "to from"]


def random_shop(jobs, machines, divisor=1):
    """Even the diagonals are filled, though no sequence uses them."""
    n, m, random = len(jobs), len(machines), np.random.default_rng(1)
    shapes = [(n, m), n, n, n, (m, n + 1, n), (n + 1, n), (n + 1, n)]
    times = [random.integers(0, 2000, shape) / divisor for shape in shapes]
    times[3][0], times[3][-1] = -3, math.inf
    return afs.Instance(*times, jobs=jobs, machines=machines)


SHOPS = {
    "generated": afs.generate(8, 3, seed=1),
    "odd names": random_shop(ODD_JOBS, ODD_MACHINES, 1000),
    "thirds": random_shop(["a", "b"], ["part a"], 3),
    "tiny": random_shop(["a", "b"], ["part a"], 10**9),
    "times like the names": afs.Instance([[0], [1]], due=[0, 1], assembly_setups=[[0, 1]] * 3),
    "delimiters": afs.Instance([[1]], due=[1], jobs=["a;b;c;d;e;f;g;h;i;j;k;l"]),
    "machines named like amounts": random_shop(["a", "b"], ["weight", "cost", "part €"]),
    "jobs named like titles": random_shop(["job", "due", "x"], ["part 1"]),
    "steps of work": afs.Instance([[1, 2, 3]], due=[5], machines=["part a setup", "part a run", "parts/h"]),
    "no setups": afs.Instance([[1, 2]], due=[5]),
}


@pytest.mark.parametrize("files", [["shop.xlsx"], ["jobs.csv", "setups.csv"]])
@pytest.mark.parametrize("kind", SHOPS)
def test_round_trip(tmp_path, kind, files):
    paths = [tmp_path / name for name in files]
    afs.write(SHOPS[kind], *paths)
    assert afs.read(*paths) == SHOPS[kind]


def test_write_neither_drops_setups_nor_overwrites(tmp_path):
    shop, jobs, setups = SHOPS["generated"], tmp_path / "jobs.csv", tmp_path / "setups.csv"
    setups.write_text("mine")
    with pytest.raises(ValueError, match="second CSV file"):
        afs.write(shop, jobs)
    with pytest.raises(ValueError, match="both"):
        afs.write(shop, jobs, jobs)
    with pytest.raises(ValueError, match=".csv or .xlsx"):
        afs.write(shop, jobs, tmp_path / "setups.ods")
    with pytest.raises(FileExistsError):
        afs.write(shop, jobs, setups)
    assert setups.read_text() == "mine" and not jobs.exists()
    afs.write(shop, jobs, setups, overwrite=True)
    assert afs.read(jobs, setups) == shop


def test_schedule_files_are_exact_and_keep_text_as_text(tmp_path):
    shop = afs.Instance(
        [[0.1], [0.2]],
        None,
        [1, 1],
        [1, math.inf],
        [[[0, 0.5], [0, 0]]],
        jobs=["=1+1", "007"],
        machines=["@a"],
    )
    for name in ("plan.csv", "plan.xlsx"):
        write_schedule(afs.schedule(shop, [0, 1]), tmp_path / name)
    rows = list(csv.reader((tmp_path / "plan.csv").read_text().splitlines()))
    assert rows[3] == ["1", "'=1+1", "assembly", "0.1", "0.1", "0.1", "1.1", "1", "0.1"]
    assert rows[4] == ["2", "007", "'@a", "0.1", "0.6", "0.6", "0.8", "", ""]
    assert rows[6][-2:] == ["", "0"]
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx").active
    assert [cell.value for cell in sheet[4]] == [1, "=1+1", "assembly", 0.1, 0.1, 0.1, 1.1, 1, 0.1]
    assert (sheet["B4"].data_type, sheet["B5"].value) == ("s", "007")


def test_no_text_becomes_a_formula_a_link_or_markup(tmp_path):
    names = [
        "=A1",
        "{=A1}",
        "+1",
        "https://example.org",
        "mailto:a@example.org",
        "<r>a & b</r>",
        "_x0041_",
        "1e3",
    ]
    shop = afs.Instance([[1]] * len(names), due=[1] * len(names), jobs=names)
    write_schedule(afs.schedule(shop, range(shop.n)), tmp_path / "plan.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "plan.xlsx").active["B"][1::3]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [
        (name, "s", None) for name in names
    ]
    afs.write(shop, tmp_path / "shop.xlsx")
    assert afs.read(tmp_path / "shop.xlsx") == shop


def test_the_committed_example_is_the_one_in_the_package():
    folder = Path(__file__).parents[2] / "data" / "example"
    assert afs.read(folder / "shop.xlsx") == example_shop()
    assert afs.read(folder / "jobs.csv", folder / "setups.csv") == example_shop()


@pytest.mark.parametrize(
    ("jobs", "machines"),
    [
        (["1", "B"], ["part 1", "part 2"]),
        (["1", "2", "3", "4", "5", "R"], ["part 1", "part 2"]),
        (["Start:", "A", "Max"], ["part 1", "part 2"]),
        (["A", "B"], ["part loading", "part unloading"]),
    ],
)
def test_names_that_look_like_another_layout_read_back(tmp_path, jobs, machines):
    n = len(jobs)
    setups = [[[1] * n] * n + [[n] * n]] * 2  # the first setups are the sums of the others
    shop = afs.Instance([[1, 1]] * n, due=[1] * n, part_setups=setups, jobs=jobs, machines=machines)
    afs.write(shop, tmp_path / "jobs.csv", tmp_path / "setups.csv")
    assert afs.read(tmp_path / "jobs.csv", tmp_path / "setups.csv") == shop


def test_machines_named_for_steps_of_work_open_as_earlier_releases_saved_them(tmp_path):
    (tmp_path / "jobs.csv").write_text(
        "job,part machining,part cleaning,transport,assembly,due\nA,1,2,3,4,5\n"
    )
    assert afs.read(tmp_path / "jobs.csv").machines == ("part machining", "part cleaning")
