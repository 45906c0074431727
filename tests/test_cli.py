"""The `afs` command, run in this process wherever that shows the same."""

import csv
import json
import os
import re
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

import afs
from afs.cli import main
from afs.files import example_shop

QUICK = ["--algorithm", "nsga2_ig", "--evaluations", "2e4"]
TWO_JOBS = "job,part,assembly,due,colour\n=1+1,5,0.5,5.5,red\n$x_1,1,0.5,,blue\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("two.csv").write_text(TWO_JOBS)


def test_the_example_solves_to_json_that_evaluates_the_same(capsys):
    assert main(["example"]) == 0
    assert "invented" in capsys.readouterr().out
    assert main(["solve", "jobs.csv", "--setups", "setups.csv", "--json", *QUICK]) == 0
    answer, shop = json.loads(capsys.readouterr().out), example_shop()
    assert afs.read("shop.xlsx") == shop
    for point in (*answer["front"], answer["file_order"], answer["earliest_due_date"]):
        order = [shop.jobs.index(job) for job in point["sequence"]]
        assert afs.evaluate(shop, order) == (point["flowtime"], point["tardiness"])
    assert answer["file_order"]["sequence"] == list(shop.jobs)
    assert answer["earliest_due_date"]["sequence"][::11] == ["Locker 108", "Bench 109"]


def test_the_example_overwrites_nothing(capsys):
    Path("setups.csv").write_text("mine")
    assert main(["example"]) == 1
    assert "setups.csv exists" in capsys.readouterr().err
    assert Path("setups.csv").read_text() == "mine" and not Path("shop.xlsx").exists()


def test_the_table_marks_the_knee_and_compares_it(capsys):
    assert main(["solve", "two.csv", *QUICK]) == 0
    out, err = capsys.readouterr()
    assert [line.split() for line in out.splitlines()[4:7]] == [
        ["1", "8", "1", "1"],
        ["2", "12", "0", "0", "<-", "knee"],
        ["file", "order", "12", "0", "0"],
    ]
    assert "Against earliest due date, the knee has the same flowtime" in out and "order: =1+1, $x_1" in out
    assert err.splitlines()[:4] == [
        "afs: note: two.csv: ignored column 'colour'",
        "afs: understood 2 jobs, with times in the file's own unit",
        "  due from 5.5 to 5.5; 1 without a due date",
        "  part: 2 jobs of 1 to 5, no setups",
    ]


def test_a_long_front_is_cut_short_and_names_a_point_that_beats_the_due_date_order(capsys):
    shop = example_shop()
    setups = shop.part_setups, shop.transport_setups, shop.assembly_setups
    afs.write(afs.Instance(shop.parts, shop.transport, shop.assembly, shop.due + 100, *setups), "shop.xlsx")
    assert main(["solve", "shop.xlsx", "--algorithm", "exact"]) == 0
    out = capsys.readouterr().out
    assert "points shown" in out and "proven" in out and len(out.splitlines()) < 30
    point = re.search(r"Point (\d+) is no worse in either", out)[1]
    rows = {" ".join(cells[:-3]): cells[-3:-1] for cells in map(str.split, out.splitlines())}
    assert all(
        float(new) <= float(old) for new, old in zip(rows[point], rows["earliest due date"], strict=True)
    )
    assert re.search(r"file order, the knee has \d\d.\d% less flowtime", out)


def test_the_search_starts_from_both_usual_orders(monkeypatch):
    afs.write(shop := afs.generate(30, 2), "shop.xlsx")
    calls, solve = [], afs.solve
    monkeypatch.setattr(afs, "solve", lambda *args, **named: calls.append(named) or solve(*args, **named))
    assert main(["solve", "shop.xlsx", *QUICK]) == 0
    in_file, by_due = calls[0]["initial"]
    assert in_file.tolist() == list(range(30)) and shop.due[by_due].tolist() == sorted(shop.due)


def test_reading_options_reach_the_reader(capsys):
    Path("own.csv").write_bytes("Nr;Piła;assembly;due\nKoło;1.500;0;01/03/2026\n".encode("cp1250"))
    options = "--column job=Nr --column part=Piła --encoding cp1250 --decimal , --day-first --unit minutes"
    assert main(["solve", "own.csv", "--start", "2026-02-28", "--json", *options.split(), *QUICK]) == 0
    assert json.loads(capsys.readouterr().out)["front"] == [
        {"flowtime": 1500, "tardiness": 60, "sequence": ["Koło"]}
    ]


@pytest.mark.slow
def test_out_replaces_an_earlier_answer_and_nothing_else():
    Path("out").mkdir()
    for name in ("point-09-schedule.csv", "notes.csv"):
        Path("out", name).write_text("old")
    assert main(["solve", "two.csv", "--out", "out", *QUICK]) == 0
    points = [f"point-0{k}-{end}" for k in (1, 2) for end in ("gantt.png", "schedule.csv", "schedule.xlsx")]
    assert sorted(os.listdir("out")) == [
        "front.csv",
        "front.png",
        "front.xlsx",
        "notes.csv",
        *points,
        "recommended-plan.xlsx",
    ]
    front = list(csv.reader(Path("out/front.csv").read_text().splitlines()))
    assert front[1:] == [
        ["1", "8", "1", "1", "no", "$x_1", "'=1+1"],
        ["2", "12", "0", "0", "yes", "'=1+1", "$x_1"],
    ]
    assert Path("out/point-01-schedule.csv").read_text().endswith("assembly,6,6,6,6.5,5.5,1\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "absent.csv: cannot be read"),
        (["front.csv", "--out", "."], "would overwrite the input"),
        (["front.csv", "--out", "two.csv"], "needs a folder"),
        (["front.csv", "--out", "two.csv/below"], "cannot write to the folder"),
        (["two.csv", "--setups", "front.csv"], "front.csv, row 1"),
    ],
)
def test_faults_get_one_line_before_any_solving(capsys, monkeypatch, arguments, message):
    Path("front.csv").write_text(jobs := "job,part,assembly,due\nA,1,1,1\n")
    monkeypatch.setattr(afs, "solve", None)
    assert main(["solve", *arguments]) == 1
    out, err = capsys.readouterr()
    assert out == "" and message in err and err.count("\n") == 1
    assert Path("front.csv").read_text() == jobs


def test_ctrl_c_prints_the_best_front_so_far(capsys, monkeypatch):
    monkeypatch.setattr(afs, "solve", partial(afs.solve, watch=lambda _: signal.raise_signal(signal.SIGINT)))
    assert main(["solve", "two.csv", "--algorithm", "nsga2_ig", "--seconds", "20"]) == 0
    out = capsys.readouterr().out
    assert "Interrupted" in out and "<- knee" in out


def test_help_names_every_algorithm(capsys):
    with pytest.raises(SystemExit):
        main(["solve", "--help"])
    text = " ".join(capsys.readouterr().out.split())
    assert all(name in text for name in afs.ALGORITHMS)
    assert f"(default: {afs.DEFAULT_ALGORITHM})" in text


def test_the_first_steps_in_the_help_work(capsys, monkeypatch):
    with pytest.raises(SystemExit):
        main(["--help"])
    text = capsys.readouterr().out
    steps = re.findall(r"^  afs (.+)", text, re.MULTILINE)
    assert len(steps) == 2 and ">>>" not in text
    monkeypatch.setattr("afs.cli.write_answer", lambda *_: None)  # slow, and tested elsewhere
    assert main(steps[0].split()) == main([*steps[1].split(), *QUICK]) == 0


@pytest.mark.slow
def test_start_up_is_light_and_a_closed_pipe_is_no_crash():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-X", "importtime", "-m", "afs", "example"]
    run = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    imports = [line for line in run.stderr.splitlines() if line.startswith("import time:")]
    (message,) = set(run.stderr.splitlines()) - set(imports)
    assert run.returncode == 1 and message.startswith("afs: error: cannot print")
    assert not {line.split()[-1] for line in imports} & {"numba", "pandas", "matplotlib"}


def test_a_failed_write_names_its_file(capsys, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert main(["solve", "two.csv", "--out", "out", *QUICK]) == 1
    assert f"{Path('out/recommended-plan.xlsx')}: No space left" in capsys.readouterr().err
