"""Chapter 4's parameters, and mistaken values in every chapter."""

from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pandas as pd
import pytest

from afs.study import Chapter, Study, StudyError
from afs.study.chapters.notebooks import all_notebooks

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
# Their chapters make sense of an empty list, or of any number.
MAY_BE_NOTHING = ("wider_mutation_rates", "mutation_max_jobs", "fresh_max_jobs", "example_algorithms")


def execute(name, out, until=None, **values):
    scope = {}
    for cell in nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4).cells:
        if cell.cell_type == "code":
            exec(cell.source, scope)
            if until and until in cell.source:
                break
        if "parameters" in cell.metadata.get("tags", []):
            scope.update(profile="smoke", out=out, **values)
    return scope


@pytest.fixture
def said(monkeypatch):
    texts = []
    monkeypatch.setattr(Chapter, "figure", lambda *_: plt.close("all"))
    monkeypatch.setattr(Chapter, "say", lambda _, text: texts.append(text))
    return texts


def reverse(order):
    return order[::-1].copy()


@pytest.mark.slow
@pytest.mark.parametrize(
    "levels",
    [
        {"crossover": ["both", "tpx"], "duplicates": [True, False], "tightness": [1, 2]},
        {"crossover_rate": [1, 0.5], "swaps": [2, 1], "max_setup": [9, 99]},
    ],
)
def test_each_varied_parameter_has_its_column(tmp_path, said, levels):
    as_text = {name: str(each) for name, each in levels.items()}
    figure = execute("04_experiment", tmp_path, sizes=[[12, 2]], **as_text)["figure"]
    [legend] = figure.legends  # of nine long names, which must leave room for the plot
    assert len(legend.texts) == 9 and legend.get_window_extent().width <= figure.bbox.width
    for table in ("scores", "scores_single_runs"):
        scores = pd.read_csv(tmp_path / "data" / "tables" / f"{table}.csv")
        assert {name: set(scores[name].dropna()) for name in levels} == {
            name: set(each) for name, each in levels.items()
        }
        assert scores.groupby("instance")["algorithm"].nunique().tolist() == [1 + 2 * 4] * 4


@pytest.mark.slow
def test_an_operator_competes_under_its_name(tmp_path, said):
    scope = execute("04_experiment", tmp_path, '"scores"', sizes=[[12, 2]], mutation=reverse)
    levels = scope["pooled"].groupby("algorithm")["mutation"].first()
    assert (levels["nsga2_ig"], levels["NSGA2-IG (mutation = reverse)"]) == ("built-in", "reverse")


@pytest.mark.parametrize(("values", "warned"), [({"sizes": [[30, 5]]}, False), ({"tightness": 100}, True)])
def test_narrow_reference_sets_get_a_warning(tmp_path, said, values, warned):
    execute("04_experiment", tmp_path, "narrow = ", evaluations_per_job=20_000, per_size=1, **values)
    assert any("d_av means little" in text for text in said) == warned


def parameters():
    """Every parameter that takes numbers or lists."""
    for notebook in all_notebooks():
        for name, ours in notebook.published.items():
            if name not in MAY_BE_NOTHING and not isinstance(ours, str):
                yield notebook.name, name


@pytest.mark.slow
@pytest.mark.parametrize(("notebook", "name"), list(parameters()))
def test_a_mistaken_value_is_named_before_any_run(tmp_path, said, monkeypatch, notebook, name):
    monkeypatch.setattr(Study, "run", lambda *_: pytest.fail("it began to run"))
    is_count = name.endswith(("runs", "per_size", "instances", "generations", "population", "swaps"))
    values = [[], -1, *([0, 1.5] if is_count else [])]
    for value in {"algorithms": [[]], "fresh_per_size": [[], -1, 1.5]}.get(name, values):
        with pytest.raises((StudyError, ValueError, TypeError), match=name):
            execute(notebook, tmp_path, **{name: value})
