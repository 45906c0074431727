"""A file in just the form that any release's `afs.write` gave opens as it was written."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
import random_shops
from record_release import RELEASES

import afs

pytestmark = pytest.mark.filterwarnings("ignore::afs.files.ShopFileWarning")

ROOT = Path(__file__).parents[2]
COUNT = int(os.environ.get("AFS_RANDOM_SHOPS", 90))
STEPS = [
    ("part saw setup", "part saw run"),
    ("part saw changeover", "part saw cycle"),
    ("part 1 setup", "part 1"),
    ("part_saw_setup", "part_saw_run"),
    ("part Säge Rüstzeit", "part Säge"),
    ("part saw prep", "part saw"),
]


def check_all(folder):
    faults = {}
    for shop, files in map(random_shops.case, range(COUNT)):
        try:
            if afs.read(*(folder / file for file in files)) != shop:
                faults[files[0]] = f"misread: {shop.jobs} on {shop.machines}"
        except afs.ShopFileError as error:
            faults[files[0]] = str(error)
    assert faults == {}


@pytest.mark.slow
def test_random_shops_open_as_they_are_written_today(tmp_path):
    random_shops.write_all(tmp_path, COUNT)
    check_all(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("commit", RELEASES)
def test_random_shops_open_as_a_release_wrote_them(commit, tmp_path):
    archive = ["git", "-C", ROOT, "archive", "--output", tmp_path / "afs.zip", commit, "afs"]
    if not shutil.which("git") or subprocess.run(archive, capture_output=True, check=False).returncode:
        pytest.skip(f"this checkout lacks the history of {commit}")
    command = [sys.executable, random_shops.__file__, tmp_path, str(COUNT)]
    written_by = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(tmp_path / "afs.zip")})
    assert b"afs.zip" in written_by
    check_all(tmp_path)


@pytest.mark.parametrize("machines", STEPS)
def test_steps_of_work_are_machines_only_in_the_form_that_was_written(tmp_path, machines):
    text = f"job,{','.join(machines)},transport,assembly,due\nA,1,2,3,4,5\n"
    (path := tmp_path / "jobs.csv").write_text(text, "utf-8")
    assert afs.read(path) == afs.Instance([[1, 2]], [3], [4], [5], jobs=["A"], machines=machines)
    path.write_text(text.replace("job", "Job"), "utf-8")
    with pytest.raises(afs.ShopFileError, match="holds setups|for one machine"):
        afs.read(path)


def test_a_setup_is_told_in_the_written_form_and_stops_with_semicolons(tmp_path):
    text = "job,part saw setup,part saw run,transport,assembly,due\nA,1,2,3,4,5\n"
    (path := tmp_path / "jobs.csv").write_text(text)
    with pytest.warns(afs.files.ShopFileWarning, match="'part saw setup'.*is read as a machine"):
        afs.read(path)
    path.write_text(text.replace(",", ";"))
    with pytest.raises(afs.ShopFileError, match="'part saw setup' holds setups"):
        afs.read(path)


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("part saw prep,part saw run,transport,assembly,due\nA,1,2,3,4,5", "have similar titles"),
        ("part a,transport,assembly,due\npumps,3,2,30,\nA,1,1,10,9\nB,2,1,20,9", "though it sums rows 3, 4"),
    ],
)
def test_what_would_stop_a_planners_table_gets_a_notice_in_the_written_form(tmp_path, text, notice):
    (path := tmp_path / "jobs.csv").write_text(f"job,{text}")
    with pytest.warns(afs.files.ShopFileWarning, match=notice):
        afs.read(path)


def test_costs_in_the_form_of_written_setups_are_never_times_in_silence(tmp_path):
    shop = afs.generate(3, 2, seed=1)
    afs.write(shop, tmp_path / "jobs.csv", tmp_path / "setup costs.csv")
    with pytest.warns(afs.files.ShopFileWarning, match="the name speaks of costs"):
        afs.read(tmp_path / "jobs.csv", tmp_path / "setup costs.csv")
    afs.write(shop, path := tmp_path / "shop.xlsx")
    book = openpyxl.load_workbook(path)
    book["setups"].title = "Setup costs"  # as no release called a sheet
    book.save(path)
    with pytest.warns(afs.files.ShopFileWarning, match="left out"):
        assert not afs.read(path).part_setups.any()


@pytest.mark.parametrize("name", ["cost setups.csv", "assembly.csv", "setups (hours).csv", "kg.csv"])
def test_the_name_of_a_file_of_setups_changes_nothing(tmp_path, name):
    shop = afs.generate(3, 2, seed=1)
    afs.write(shop, tmp_path / "jobs (min).csv", tmp_path / name)
    assert afs.read(tmp_path / "jobs (min).csv", tmp_path / name) == shop


def test_the_unit_option_still_converts_written_setups(tmp_path):
    shop = afs.generate(3, 2, seed=1)
    afs.write(shop, tmp_path / "jobs.csv", tmp_path / "setups (hours).csv")
    read = afs.read(tmp_path / "jobs.csv", tmp_path / "setups (hours).csv", unit="minutes")
    assert (read.part_setups == 60 * shop.part_setups).all() and (read.parts == shop.parts).all()
