"""A reader who follows the instructions of chapter 9 gets to its end, and knows whose results they see."""

import os
import runpy
import shutil
from pathlib import Path
from types import ModuleType

import nbformat
import numpy as np
import pandas as pd
import pytest

import afs.study
from afs.study import Chapter, Effort, Study, StudyError, grid
from afs.study.running import runs as runs_module

import entrants

NOTEBOOK = Path(__file__).parents[2] / "notebooks" / "09_your_algorithm.ipynb"
PERIOD, HELPERS = 3, ModuleType("helpers")
IDEA = """
def {name}(evaluator, seed):
    rng = np.random.default_rng(seed)
    while not evaluator.exhausted:
        evaluator([rng.permutation(evaluator.shop.n) for _ in range(100)])
    return evaluator.best
"""


@pytest.fixture
def run_all_cells(tmp_path, monkeypatch):
    """Run the chapter with each cell's code passed through `edit`, and return its variables."""
    monkeypatch.setattr(entrants, "show_figure", lambda *_: None)
    monkeypatch.setattr(afs.study, "compare", lambda *_, **__: pd.DataFrame({"verdict": ["unclear"]}))

    def run(edit, **parameters):
        scope = {"__name__": "__main__"}
        for cell in nbformat.read(NOTEBOOK, 4).cells:
            if cell.cell_type == "code":
                exec(edit(cell.source), scope)
            if "parameters" in cell.metadata.get("tags", []):
                scope.update(profile="smoke", out=tmp_path, contest_instances=2, contest_runs=1, **parameters)
        return scope

    return run


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "reading", "size"), [("my_guess", "second", [24, 3]), ("GRASP", "first", [30, 5])]
)
def test_an_idea_takes_the_place_of_the_example(run_all_cells, tmp_path, name, reading, size):
    def edit(code):
        if code.startswith("def reinsertion"):
            return IDEA.format(name=name)
        return code.replace("mine = reinsertion", f"mine = {name}")

    page = run_all_cells(edit, reading=reading, contest_sizes=[size])
    assert page["shops"][0].startswith("second-24x3" if reading == "second" else "benchmark-30x5")
    assert page["duels"]["losses"].tolist() == [2] * 5 and "GRASP" in page["duels"].index
    latex = (tmp_path / "data" / "tables" / "your_paper_table.tex").read_text()
    (row,) = (line for line in latex.splitlines() if line.startswith("all"))
    assert f"\\textbf{{{page['gaps'].mean().min():.2f}}}" in row and row.count("textbf") < 5
    assert "0 : 2" in latex and "_" not in latex.replace(r"\_", "")


@pytest.mark.slow
def test_the_algorithm_of_chapter_2_enters_and_ties_with_its_compiled_twin(run_all_cells):
    small = {"contest_sizes": [[12, 3]], "evaluations_per_job": 100}
    page = run_all_cells(lambda code: code.replace("# mine =", "mine ="), **small)
    assert page["name"] == "plain_nsga2_ig"
    assert page["duels"].loc["NSGA2-IG", ["wins", "losses"]].tolist() == [0, 0]


@pytest.mark.slow
def test_the_operator_can_be_the_entrant_of_the_papers_table(run_all_cells):
    small = {"contest_sizes": [[12, 3]], "evaluations_per_job": 100}
    page = run_all_cells(lambda code: code.replace("# name =", "name ="), **small)
    assert page["duels"].loc["NSGA2-IG", "mean difference in H*"] == pytest.approx(
        (page["gaps"]["NSGA2-IG, new mutation"] - page["gaps"]["NSGA2-IG"]).mean()
    )
    assert "losses of NSGA2-IG, new mutation" in page["latex"]


def backwards(evaluator, seed):
    return [np.arange(evaluator.shop.n)[::-1]]


def forwards(evaluator, seed):
    return [np.arange(evaluator.shop.n)]


def with_a_helper(evaluator, seed):
    return forwards(evaluator, seed)


def with_a_global_in_a_lambda(evaluator, seed):
    return [sorted(range(evaluator.shop.n), key=lambda job: job % PERIOD)]


def with_a_module_of_ours(evaluator, seed):
    return [HELPERS.order]


def by_the_environment(evaluator, seed):
    return [np.roll(range(evaluator.shop.n), int(os.environ["SHIFT"]))]


def rolled(order, shift=1):
    return np.roll(order, shift)


def test_published_runs_serve_only_the_same_text_and_design(tmp_path, monkeypatch):
    def results(function, out, runs=1):
        parts = {"all": grid("second-12x3-01", function, runs, Effort(5))}
        return entrants.results_of(Chapter("smoke", tmp_path / out), parts, "example")

    monkeypatch.setattr(entrants, "CHECKOUT", tmp_path / "checkout")
    (tmp_path / "checkout" / "data").mkdir(parents=True)
    published, read = results(backwards, "checkout"), results(backwards, "reader")
    assert not (tmp_path / "reader").exists()  # no study was needed
    assert read.map(str).equals(published.map(str))
    assert not np.array_equal(results(forwards, "reader")["front"][0], published["front"][0])
    with pytest.raises(StudyError, match="give another --out"):
        results(forwards, "checkout")
    assert len(results(backwards, "reader", runs=2)) == 2


def test_published_runs_do_not_count_if_one_comes_out_otherwise(tmp_path, monkeypatch):
    monkeypatch.setattr(entrants, "CHECKOUT", tmp_path / "checkout")
    (tmp_path / "checkout" / "data").mkdir(parents=True)
    parts = {"all": grid("second-12x3-01", by_the_environment, 2, Effort(5))}
    for out, shift in ("checkout", 1), ("reader", 5):
        monkeypatch.setenv("SHIFT", str(shift))
        fronts = entrants.results_of(Chapter("smoke", tmp_path / out), parts, "example")["front"]
        point = list(afs.evaluate(afs.named("second-12x3-01"), np.roll(range(12), shift)))
        assert [front.tolist() for front in fronts] == [[point]] * 2


def test_the_key_of_an_example_holds_its_budget_its_defaults_and_our_algorithm(monkeypatch):
    def key(effort=5):
        return entrants.key_of(grid("second-12x3-01", "nsga2_ig", 1, Effort(effort), mutation=rolled))

    keys = [key(), key(6)]
    assert key() == keys[0]
    monkeypatch.setattr(rolled, "__defaults__", (2,))
    keys.append(key())
    monkeypatch.setattr(runs_module, "recorded", dict)
    for fingerprint in ("before", "after"):
        monkeypatch.setattr(runs_module, "fingerprint", lambda *_, code=fingerprint: code)
        keys.append(key())
    assert len(set(keys)) == 5 and all(keys)


@pytest.mark.parametrize("function", [with_a_helper, with_a_global_in_a_lambda, with_a_module_of_ours])
def test_a_function_whose_text_does_not_tell_all_has_no_key(function):
    assert entrants.key_of(grid("second-12x3-01", function, 1, Effort(5))) == ""


def test_a_table_that_is_not_the_published_one_is_marked(tmp_path, monkeypatch):
    said, chapter = [], Chapter("smoke", tmp_path / "reader")
    monkeypatch.setattr(entrants, "CHECKOUT", tmp_path / "checkout")
    monkeypatch.setattr(Chapter, "say", lambda _, text: said.append(text))
    chapter.table(pd.DataFrame({"wins": [9]}), "pairs")
    shutil.copytree(tmp_path / "reader", tmp_path / "checkout")
    entrants.show(chapter, pd.DataFrame({"wins": [9]}), "pairs")
    assert not said
    entrants.show(chapter, pd.DataFrame({"wins": [8]}), "pairs")
    assert "your trial" in said[0]


@pytest.mark.slow
def test_the_published_runs_are_those_of_the_examples_on_the_page(tmp_path):
    cells = {cell.id: cell.source for cell in nbformat.read(NOTEBOOK, 4).cells}
    code = [cells[name] for name in ("parameters", "imports", "design", "mutation", "algorithm")]
    (tmp_path / "page.py").write_text("\n".join(code), "utf-8")  # in a file, the functions have a text
    page = runpy.run_path(str(tmp_path / "page.py"))
    operator = page["runs_of"]("nsga2_ig", mutation=page["reverse_a_stretch"])
    for example, parts in {"operator": operator, "algorithm": page["runs_of"](page["reinsertion"])}.items():
        stored = pd.read_csv(entrants.CHECKOUT / "data" / "entrants" / f"{example}.csv", dtype=str)
        runs = [run for part in parts.values() for run in part]
        assert set(stored["key"]) == {entrants.key_of(runs)}, f"delete {example}.csv, and publish again"
        shortest = min(range(len(runs)), key=lambda row: runs[row].evaluations)
        (front,) = Study(tmp_path / example).run([runs[shortest]])["front"]
        assert stored["front"][shortest] == " ".join(map(str, front.ravel()))
