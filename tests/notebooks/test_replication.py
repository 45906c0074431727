"""Chapters 3, 4, 5 and 8 and the summary: their designs, and what they do with a reader's changes."""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pandas as pd
import pytest

from afs.study import Chapter, Effort, StudyError
from afs.study.chapters.notebooks import Notebook
from afs.study.chapters.published import hash_of

from readings import calibration_shops, effort_in_cpp, reading_of_last_scores, shops

ROOT = Path(__file__).parents[2]


def design(name, tmp_path, **values):
    return Notebook.named(name).design(tmp_path, {"profile": "full", **values})


def keys(runs):
    return {run.key for run in runs}


def test_chapter_8_makes_the_runs_that_were_fixed_in_advance(tmp_path):
    page, fixed = (ROOT / "docs" / "second-reading.md").read_text(encoding="utf-8"), {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], fixed)
    ours = design("08_sensitivity", tmp_path)
    reported = [run for run in ours if re.fullmatch(r"second-.*-(0\d|10)", run.instance)]
    assert keys(reported) <= keys(fixed["design"]) <= keys(ours)
    assert keys(design("04_experiment", tmp_path)) == keys(fixed["test"])
    calibrated = [run for run in ours if run.instance.startswith("second")]
    assert keys(calibrated) - keys(reported) < keys(design("03_calibration", tmp_path))


@pytest.mark.parametrize(
    ("name", "released"), [("03_calibration", "e948b8cd8ab27795"), ("04_experiment", "98877cf325889f0f")]
)
def test_the_first_reading_is_the_design_of_commit_37a3336(tmp_path, name, released):
    assert hash_of(design(name, tmp_path, reading="first")) == released


def test_more_instances_keep_the_stored_ones_and_share_none_with_a_calibration(tmp_path):
    chapter = Chapter("full", tmp_path, sizes=[[30, 5]], per_size=12)
    reported = shops(chapter, "second")
    assert reported == [f"second-30x5-{number:02}" for number in (*range(1, 11), 1001, 1002)]
    assert shops(chapter, "second", 7, first=6) == reported[5:]
    assert not set(calibration_shops(chapter, "second", 990)) & set(reported)
    with pytest.raises(ValueError, match="up to 990 instances a size, not 991"):
        calibration_shops(chapter, "second", 991)


def test_an_unknown_reading_is_refused(tmp_path):
    with pytest.raises(StudyError, match="reading must be .first. or .second., not 'third'"):
        design("04_experiment", tmp_path, reading="third")


def test_in_plain_cpp_nsga2_gets_fewer_evaluations_and_the_ratio_is_not_extended_beyond_the_timed_sizes():
    def count(size, algorithm):
        return effort_in_cpp(f"benchmark-{size}-01", algorithm, Effort(1000)).evaluations_per_job

    assert count("30x5", "nsga2") < count("30x5", "nsga2_ig") == 1000 < count("30x5", "grasp")
    assert count("10x2", "nsga2") == count("30x5", "nsga2")


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a notebook's cells under the smoke profile, and give its variables."""
    monkeypatch.setattr(Chapter, "figure", lambda _, figure, name: plt.close("all"))

    def run_cells(name, **values):
        scope = {}
        for cell in nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4).cells:
            if cell.cell_type == "code":
                exec(cell.source, scope)
            if "parameters" in cell.metadata.get("tags", []):
                scope.update(profile="smoke", out=tmp_path, **values)
        return scope

    return run_cells


def test_levels_of_d_leave_chapter_5_the_papers_algorithm_to_test(run):
    run("04_experiment", d=[1, 8], sizes=[[12, 2]], per_size=3)
    verdicts = run("05_statistics")["claims"]["verdict"]
    assert "not tested" not in set(verdicts[:4])
    assert set(verdicts[4:]) == {"not tested"}  # shares and distances depend on the rivals


def test_a_preview_gives_no_verdict_and_chapter_5_can_take_the_other_reading(run):
    run("04_experiment", preview=0.001, per_size=5)
    assert set(run("05_statistics")["claims"]["verdict"]) == {"no verdict"}
    other = run("05_statistics", reading="first")
    assert other["scores"]["instance"].str.startswith("benchmark").all()
    assert "no verdict" not in set(other["claims"]["verdict"])


def test_the_scores_of_commit_37a3336_do_not_pass_for_those_of_the_first_reading(tmp_path):
    path = tmp_path / "data" / "tables" / "scores.csv"
    path.parent.mkdir(parents=True)
    path.write_bytes((ROOT / "data" / "tables" / "scores_first_reading.csv").read_bytes())
    chapter = Chapter("full", tmp_path)
    assert reading_of_last_scores(chapter) == "second"
    assert chapter.take_over("04_experiment", "scores")["instance"].str.startswith("second-").all()


def test_chapter_3_runs_with_one_level_of_each_setting(run):
    levels = {
        "mutation_rates": [0.3],
        "wider_mutation_rates": [],
        "d_levels": [4],
        "greediness_levels": [1.0],
    }
    scope = run("03_calibration", reading="first", sizes=[[10, 2]], **levels)
    assert set(scope["claims"]["verdict"]) == {"not tested"}


@pytest.mark.parametrize("name", ["03_calibration", "04_experiment", "05_statistics", "08_sensitivity"])
def test_a_chapter_shows_something_within_three_code_cells(name):
    cells = [
        cell for cell in nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4).cells if "outputs" in cell
    ]
    assert any(
        "text/html" in out.data or "image/png" in out.data for cell in cells[:3] for out in cell.outputs
    )


def test_the_summary_opens_with_question_answer_and_figure_and_no_code():
    question, answer, figure = nbformat.read(ROOT / "notebooks" / "00_summary.ipynb", 4).cells[:3]
    assert {question.cell_type, answer.cell_type, figure.cell_type} == {"markdown"}
    assert answer.id == "finding-answer"
    assert (ROOT / "notebooks" / re.search(r"\]\((.*)\)", figure.source)[1]).exists()


def test_the_readme_gives_the_stored_figures_of_both_readings():
    table = pd.read_csv(ROOT / "data" / "tables" / "readings.csv", index_col=0).filter(like="d_av")
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    for name in ("the paper", "second", "first"):
        assert " | ".join(f"{mean:.1f}" for mean in table.loc[name]) in readme
