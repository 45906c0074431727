"""A reader who follows the instructions of chapter 9 gets to its end."""

from pathlib import Path

import nbformat
import pandas as pd
import pytest

from afs.study import Chapter

NOTEBOOK = Path(__file__).parents[2] / "notebooks" / "09_your_algorithm.ipynb"
IDEA = """
def {name}(evaluator, seed):
    rng = np.random.default_rng(seed)
    while not evaluator.exhausted:
        evaluator([rng.permutation(evaluator.shop.n) for _ in range(100)])
    return evaluator.best
"""


@pytest.fixture
def run_all_cells(tmp_path, monkeypatch):
    """Run the chapter with each cell's code passed through `edit`, and return its two tables."""
    monkeypatch.setattr(Chapter, "figure", lambda _, figure, name: None)

    def run(edit):
        scope = {"__name__": "__main__"}
        for cell in nbformat.read(NOTEBOOK, 4).cells:
            if cell.cell_type == "code":
                exec(edit(cell.source), scope)
            if "parameters" in cell.metadata.get("tags", []):
                scope.update(profile="smoke", out=tmp_path, contest_sizes=[[30, 5]], contest_runs=1)
        tables = tmp_path / "data" / "tables"
        return [pd.read_csv(tables / f"{name}.csv", index_col=0) for name in ("your_pairs", "your_levels")]

    return run


@pytest.mark.parametrize("name", ["reinsertion", "guessing"])
def test_an_idea_takes_the_place_of_the_example(run_all_cells, name):
    def edit(code):
        if code.startswith("def reinsertion"):
            return IDEA.format(name=name)
        return code.replace("mine = reinsertion", f"mine = {name}")

    pairs, levels = run_all_cells(edit)
    assert pairs["losses"].to_dict() == dict.fromkeys(
        ["GRASP", "NSGA-II", "NSGA2-IG", "Priced beam search"], 2
    )
    assert (levels.idxmax(axis=1) == f"H*, {name}").all()


def test_the_algorithm_of_chapter_2_enters_and_ties_with_its_compiled_twin(run_all_cells):
    pairs, levels = run_all_cells(lambda code: code.replace("# mine, effort =", "mine, effort ="))
    assert pairs.loc["NSGA2-IG", ["wins", "losses"]].tolist() == [0, 0]
    assert "H*, plain_nsga2_ig" in levels
