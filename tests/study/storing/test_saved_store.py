"""Stored files after other programs have saved them, and after real damage."""

import csv
import random
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from afs.study import Effort, Study, StudyError, grid
from afs.study.running import workers
from afs.study.storing import verify
from afs.study.storing.best_known import path_of, read_best
from afs.study.storing.store import Store

PUBLISHED = Path(__file__).parents[3] / "data"
NAME = "benchmark-12x3-01"
FEW = grid([NAME], ["nsga2_ig", "grasp"], 3, Effort(100))


def shuffled(path):
    lines = path.read_text().splitlines()
    random.Random(1).shuffle(lines)  # the header too, as `sort` does
    path.write_text("\n".join(lines + lines[:5]))


def by_a_spreadsheet(path):
    """With semicolons and decimal commas. Whatever looks like a number becomes one, checksums included."""

    def cell(text):
        if not re.fullmatch(r"[\d.]+(e-?\d+)?", text) or float(text) == np.inf:
            return text
        return (
            f"{float(text):.2E}" if "e" in text or float(text) >= 1e11 else f"{float(text):.11g}"
        ).replace(".", ",")

    header, *rows = csv.reader(path.read_text().splitlines())
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, delimiter=";").writerows(
            [header, *([*map(cell, row)] for row in rows[::-1]), [""] * 3]
        )


def by_pandas(path):
    frame = pd.read_csv(path).iloc[::-1, ::-1]
    frame.astype({name: float for name in ("flowtime", "seed") if name in frame}).to_csv(
        path, encoding="utf-16", sep="\t", quoting=csv.QUOTE_ALL
    )


@pytest.fixture(scope="module")
def published():
    return Store(PUBLISHED)


@pytest.fixture
def folder(tmp_path):
    Study(tmp_path).run(FEW)
    return tmp_path


@pytest.mark.parametrize("save", [shuffled, by_a_spreadsheet, by_pandas])
def test_the_published_results_read_the_same_however_they_were_saved(tmp_path, published, save):
    (tmp_path / "best_known").mkdir()
    for name in ("runs.csv", "fronts.csv", "best_known/benchmark-30x5-01.csv"):
        save(shutil.copy(PUBLISHED / name, tmp_path / name))
    store = Store(tmp_path)
    assert store.damage == store.strays == []
    assert store.rows == published.rows and store._points == published._points
    assert np.array_equal(*(read_best(place, "benchmark-30x5-01") for place in (tmp_path, PUBLISHED)))


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("fronts.csv", None, "line 2 and 5 more: fronts.csv is missing"),
        ("runs.csv", None, "and 5 more: no row in runs.csv"),
        ("fronts.csv", lambda lines: [*lines[:-1], lines[-1] + "1"], "line 7: no match with the checksum"),
        ("runs.csv", lambda lines: [lines[0], *lines[2:]], "rows were removed"),
        ("runs.csv", lambda lines: [*lines[:-1], lines[-1][:40] + "\0" * 9], "line 7: cut short"),
    ],
)
def test_damage_is_announced_with_its_cause_before_any_run(folder, monkeypatch, capsys, name, change, cause):
    path, told, perform = folder / name, [], workers.perform
    path.write_text("\n".join(change(path.read_text().splitlines()))) if change else path.unlink()
    with pytest.raises(StudyError, match=cause):
        verify.check(folder, FEW)
    capsys.readouterr()
    monkeypatch.setattr(
        workers, "perform", lambda *run: told.append(capsys.readouterr().err) or perform(*run)
    )
    Study(folder, 1).run(FEW)
    assert cause in told[0]
    verify.check(folder, FEW, everything=True)


def test_verify_notices_a_run_that_was_removed_whole(folder):
    for name in ("runs.csv", "fronts.csv"):
        lines = (folder / name).read_text().splitlines(keepends=True)
        (folder / name).write_text("".join(line for line in lines if FEW[4].key not in line))
    with pytest.raises(StudyError, match=r"missing 1 of the design's 6 runs, such as grasp .*seed=2"):
        verify.check(folder, FEW)


@pytest.mark.parametrize("use", [lambda study: study.run(FEW), lambda study: study.best_known(NAME)])
def test_a_deleted_best_known_file_is_reported_and_rebuilt(folder, capsys, use):
    before = read_best(folder, NAME)
    path_of(folder, NAME).unlink()
    with pytest.raises(StudyError, match=f"{NAME}.csv is missing"):
        verify.check(folder, FEW)
    use(Study(folder))
    assert "to rebuild it" in capsys.readouterr().err
    assert np.array_equal(read_best(folder, NAME)[:, :2], before[:, :2])


@pytest.mark.parametrize("name", ["benchmark-12x3-02", "tuning-12x3-01"])
def test_no_best_known_front_is_an_error(folder, name):
    with pytest.raises(StudyError, match=name):
        Study(folder).best_known(name)
