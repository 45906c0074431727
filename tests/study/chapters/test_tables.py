"""A chapter's tables, as HTML, CSV and LaTeX."""

import re

import numpy as np
import pandas as pd
import pytest

import afs
from afs.study import Chapter
from afs.study.chapters.tables import as_html


@pytest.fixture
def forms(tmp_path, monkeypatch):
    """The cells that a table shows, its CSV and its LaTeX."""
    shown = []
    monkeypatch.setattr("IPython.display.display", lambda data, raw: shown.append(data["text/html"]))

    def of(table):
        Chapter("smoke", tmp_path).table(table, "table")
        path = tmp_path / "data" / "tables" / "table.csv"
        cells = re.findall(r"<td[^>]*>(.*?)</td>", shown[-1])
        return cells, pd.read_csv(path), path.with_suffix(".tex").read_text(encoding="utf-8")

    return of


@pytest.mark.parametrize("name", ["p", "PR(>F)", "p-adj", ("H*", "p")])
def test_small_p_values_stay_readable_and_the_csv_keeps_them(forms, name):
    cells, csv, latex = forms(pd.DataFrame({name: [3e-12, 0.0042, np.nan]}))
    assert cells == ["&lt; 0.001", "0.004", ""]
    assert "$<$ 0.001" in latex
    assert csv.iloc[0, 0] == 3e-12


def test_a_series_is_a_table_of_one_column(forms):
    cells, csv, _ = forms(pd.Series({"jobs": 1200, "share": 0.5, "proven": True}))
    assert cells == ["1,200", "0.50", "yes"]
    assert csv.columns[1] == "value"


def test_a_results_front_is_a_table(forms):
    result = afs.solve(afs.generate(4, 2), "grasp", evaluations=100, progress=False)
    cells, csv, _ = forms(result.to_frame())
    assert cells[3] == ", ".join(str(result.shop.jobs[job]) for job in result.sequences[0])
    assert csv["flowtime"].tolist() == result.objectives[:, 0].tolist()


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("α ≥ Δ", r"$\alpha$ $\geq$ $\Delta$"),
        ("µs → ∞", r"$\mu$s $\rightarrow$ $\infty$"),
        ("R² ≈ C₁", r"R\textsuperscript{2} $\approx$ C\textsubscript{1}"),
        ("✓ ✗", r"$\checkmark$ (ballot x)"),
        ("[_mine_] 5% & é", r"{[}\_mine\_] 5\% \& é"),
    ],
)
def test_latex_spells_signs_in_cells_labels_and_names(forms, text, latex):
    columns = pd.MultiIndex.from_tuples([(text, "x")], names=[text, None])
    table = pd.DataFrame([[text]], pd.Index([text], name=text), columns)
    assert forms(table)[2].count(latex) == 5


def test_markup_in_a_table_stays_text():
    page = as_html(pd.DataFrame([["<b>"]], pd.Index(["<b>"], name="<b>"), ["<b>"]), 2)
    assert page.count("&lt;b&gt;") == 4


def test_no_formula_opens_in_a_table():
    page = as_html(pd.DataFrame({"$x$": [r"\(y\) \begin{z}"]}), 2)
    assert re.findall(r"(.)[$\\](.)", page) == [(">", "<")] * 5
