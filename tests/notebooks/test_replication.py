"""Chapters 3, 4, 5 and 8 and the summary: their designs, and what they do with a reader's changes."""

import re
import runpy
from contextlib import chdir
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pandas as pd
import pytest

from afs.study import Chapter, StudyError
from afs.study.chapters.notebooks import Notebook
from afs.study.chapters.published import hash_of

from readings import calibration_shops, reading_of_last_scores, shops

ROOT = Path(__file__).parents[2]
readme_phrases = runpy.run_path(str(ROOT / "tests" / "findings" / "chapter_00.py"))["readme"]


def design(name, tmp_path, **values):
    return Notebook.named(name).design(tmp_path, {"profile": "full", **values})


def keys(runs):
    return {run.key for run in runs}


def fixed_in_advance(name):
    """The variables that the code of a plan sets."""
    page, fixed = (ROOT / "docs" / name).read_text(encoding="utf-8"), {}
    with chdir(ROOT):
        for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
            exec(block, fixed)
    return fixed


@pytest.mark.slow
def test_chapter_8_makes_the_runs_that_were_fixed_in_advance(tmp_path):
    first, second = fixed_in_advance("second-reading.md"), fixed_in_advance("factorial-design.md")
    planned = keys(first["design"] + second["richer"] + second["by_slowdown"][4] + second["by_slowdown"][12])
    ours = design("08_sensitivity", tmp_path)
    reported = [run for run in ours if re.fullmatch(r"second-.*-(0\d|10)", run.instance)]
    assert keys(reported) <= planned <= keys(ours)
    assert keys(design("04_experiment", tmp_path)) == keys(first["test"])
    calibrated = [run for run in ours if run.instance.startswith("second")]
    assert keys(calibrated) - keys(reported) < keys(design("03_calibration", tmp_path))


@pytest.mark.slow
def test_chapter_6_makes_the_runs_that_were_fixed_in_advance_for_the_variant_that_its_rule_picks(tmp_path):
    fixed = fixed_in_advance("factorial-design.md")
    best = (
        pd.read_csv(ROOT / "data" / "tables" / "variants.csv").drop(columns=["rank", "H*"]).iloc[0].to_dict()
    )
    ours = design("06_beyond", tmp_path)
    on_fresh_shops = [run for run in ours if re.search(r"-\d{4}$", run.instance)]
    assert keys(on_fresh_shops) == keys(fixed["factorial"] + fixed["refunded"] + fixed["confirmation"](best))
    assert keys(fixed["steps"](best) + fixed["rivals"] + fixed["long_runs"]) < keys(ours)
    assert all(run.instance.startswith("second-") for run in ours)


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


def test_the_papers_time_buys_more_with_more_machines_and_least_for_nsga2(tmp_path):
    runs = design("08_sensitivity", tmp_path, sizes=[[30, 5], [30, 20]], fresh_per_size=1, fresh_runs=1)
    counts = pd.DataFrame(
        {"m": run.size[1], "algorithm": run.algorithm, "count": run.evaluations}
        for run in runs
        if run.instance.startswith("second") and run.evaluations != 3_000_000
    ).pivot_table("count", "m", "algorithm")
    assert (counts.loc[20] > 2 * counts.loc[5]).all()
    assert (counts["nsga2"] < counts["nsga2_ig"]).all()
    assert (counts["nsga2_ig"] < counts["grasp"]).all()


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


@pytest.mark.slow
def test_levels_of_d_leave_chapter_5_the_papers_algorithm_to_test(run):
    run("04_experiment", d=[1, 8], sizes=[[12, 2]], per_size=3)
    verdicts = run("05_statistics")["claims"]["verdict"]
    assert "not tested" not in set(verdicts[:4])
    assert set(verdicts[4:]) == {"not tested"}  # shares and distances depend on the rivals


@pytest.mark.slow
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


@pytest.mark.slow
def test_chapter_3_runs_with_one_level_of_each_setting(run):
    levels = {
        "mutation_rates": [0.3],
        "wider_mutation_rates": [],
        "d_levels": [4],
        "greediness_levels": [1.0],
    }
    scope = run("03_calibration", reading="first", sizes=[[10, 2]], **levels)
    assert set(scope["claims"]["verdict"]) == {"not tested"}


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_chapters_cells_are_short_and_import_nothing_private(path):
    cells = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert max(len(cell.splitlines()) for cell in cells) <= 30
    imported = re.findall(r"^\s*(?:from|import) afs([\w.]*)", "\n".join(cells), re.MULTILINE)
    assert set(imported) <= {"", ".benchmark", ".measures", ".operators", ".playground", ".plots", ".study"}


@pytest.mark.slow
def test_no_confidence_is_written_out_where_alpha_sets_it(run):
    for path in (ROOT / "notebooks").glob("0[3-6]*.ipynb"):
        assert not re.search(
            r"95 ?%|alpha:\.0%", "".join(cell.source for cell in nbformat.read(path, 4).cells)
        )
    scope = run(
        "03_calibration", alpha=0.001, sizes=[[10, 2], [12, 2]], d_levels=[4], greediness_levels=[1.0]
    )
    assert "99.9% intervals" in scope["right"].get_title(loc="left") + scope["right"].get_title()


def test_no_saved_p_is_zero():
    for name in ("tukey", "calibration_tests"):
        assert (pd.read_csv(ROOT / "data" / "tables" / f"{name}.csv")["p-adj"] > 0).all()


def test_the_summary_opens_with_question_answer_and_figure_and_no_code():
    question, answer, figure = nbformat.read(ROOT / "notebooks" / "00_summary.ipynb", 4).cells[:3]
    assert {question.cell_type, answer.cell_type, figure.cell_type} == {"markdown"}
    assert answer.id == "finding-answer"
    assert (ROOT / "notebooks" / re.search(r"\]\((.*)\)", figure.source)[1]).exists()


def test_the_readme_gives_the_stored_figures():
    readme = " ".join(
        (ROOT / "README.md").read_text(encoding="utf-8").replace("**", "").replace("\\*", "*").split()
    )
    for phrase in readme_phrases(
        lambda name, **how: pd.read_csv(ROOT / "data" / "tables" / f"{name}.csv", **how)
    ):
        assert phrase in readme


@pytest.mark.slow
def test_the_recipes_of_the_data_folder_give_the_headline(tmp_path):
    page = (ROOT / "data" / "README.md").read_text(encoding="utf-8")
    headline = pd.read_csv(ROOT / "data" / "tables" / "readings.csv", index_col=0).loc["second"]
    blocks = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert len(blocks) == 2
    for block in blocks:
        with chdir(ROOT):
            exec(block.replace("out/my-study", tmp_path.as_posix()), scope := {})
        assert scope["means"].tolist() == pytest.approx(headline.filter(like="d_av").tolist())
