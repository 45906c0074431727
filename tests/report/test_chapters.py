"""Chapter 5 and the summary on made-up scores, with other algorithms than the paper's."""

from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest

from afs.plots import plot_means
from afs.report import sensitivity
from afs.study import Chapter
from afs.study.chapters.tables import as_latex

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


def made_up(means):
    rng = np.random.default_rng(0)
    rows = [
        (f"{n}x{m}-{number}", n, m, name, *(rng.uniform(0, 4, 2) + mean + growth * np.log2(n / 30)), 25, 10)
        for n in (30, 50, 80)
        for m in (5, 10)
        for number in range(5)
        for name, (mean, growth) in means.items()
    ]
    columns = ["instance", "n", "m", "algorithm", "d_av", "h_star", "share", "reference_points"]
    return pd.DataFrame(rows, columns=columns)


@pytest.fixture
def report(tmp_path, monkeypatch):
    """Run both notebooks' cells on these scores, and give the verdicts and all that the chapters say."""

    def run(scores):
        said = []
        tables = dict.fromkeys(("scores", "scores_single_runs", "scores_beyond"), scores)
        tables["sensitivity_finding"] = pd.DataFrame({"finding": [""], "one_run": [""]})
        for name in ("claims_calibration", "claims_follow_up"):
            tables[name] = pd.DataFrame(columns=["claim", "paper", "ours", "verdict"])
        monkeypatch.setattr(Chapter, "take_over", lambda _, notebook, name: tables[name])
        monkeypatch.setattr(Chapter, "hand_over", lambda _, frame, name: tables.update({name: frame}))
        monkeypatch.setattr(Chapter, "say", lambda _, text: said.append(text))
        monkeypatch.setattr(Chapter, "figure", lambda _, figure, name: figure.draw_without_rendering())
        for name in ("05_statistics", "00_summary"):
            scope = {}
            for cell in nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4).cells:
                if cell.cell_type == "code":
                    exec(cell.source, scope)
                    scope.update(profile="smoke", out=tmp_path)
        return scope["claims"]["verdict"].tolist(), " ".join(said)

    return run


def test_a_guest_joins_in_and_a_reversed_result_is_reported(report):
    means = {"grasp": (0, 0), "nsga2": (40, 10), "nsga2_ig": (20, 0), r"_my $\own$": (5, 0)}
    verdicts, said = report(made_up(means))
    yes, no = "replicates", "does not replicate"
    assert verdicts == [yes, no, yes, no, "not tested", "not tested"]
    assert "**No.**" in said
    assert "With more jobs, we find that NSGA-II falls further behind (d_av and H" in said
    assert "GRASP is lowest at every size" in said


def test_levels_of_a_setting_leave_the_papers_claims_untested(report):
    verdicts, said = report(made_up({"NSGA2-IG (d = 1)": (9, 0), "NSGA2-IG (d = 8)": (0, 0)}))
    assert set(verdicts) == {"not tested"}
    assert "**We cannot tell.**" in said
    assert "Best is NSGA2-IG (d = 8), then NSGA2-IG (d = 1)" in said


def test_each_lead_of_the_crossing_comes_from_its_own_cell():
    def cell(grasp, nsga2):
        means = {"nsga2_ig": 0, "grasp": grasp, "nsga2": nsga2}
        scores = made_up(dict.fromkeys(means, (0, 0)))
        return {"any Δ": scores.assign(h_star=scores["algorithm"].map(means))}

    crossed = {
        ("kept", "shared"): cell(20, 50),
        ("kept", "for each weight"): cell(7, 50),
        ("dropped", "shared"): cell(40, 35),
        ("dropped", "for each weight"): cell(0, 45),
    }
    first = sensitivity.grasp_found(crossed, "these", 0.05)
    assert "kept, NSGA2-IG leads GRASP by 7.0 " in first
    assert "dropped, NSGA2-IG is level with GRASP." in first
    second = sensitivity.second_place_found(crossed, "these", 0.05)
    assert "kept, GRASP leads NSGA-II by 30.0 " in second
    assert "dropped, NSGA-II leads GRASP by 5.0 " in second


def test_smoothing_recovers_a_power_law_and_does_not_extend_it():
    sizes = pd.MultiIndex.from_product([[25, 100, 400], [4, 16]], names=["n", "m"])
    ratios = pd.Series([10 * (m / n) ** 0.5 for n, m in sizes], sizes)
    assert sensitivity.smoothed(ratios, 36, 9) == 5
    assert sensitivity.smoothed(ratios, 2, 1) == 4


@pytest.mark.parametrize(("means", "lowest"), [([1, 30], 0), ([-1, 30], -6)])
def test_a_bar_ends_at_zero_unless_a_mean_is_below_it(means, lowest):
    ax = plot_means(pd.Series(means, ["a", "b"]), 10)
    ends = [bars.get_segments()[0][:, 1].tolist() for bars in ax.collections]
    assert ends == [[lowest, means[0] + 5], [25, 35]]


def test_latex_escapes_the_names_of_axes():
    frame = pd.DataFrame({"a_b": [1]}, pd.Index(["50%"], name="mutation_rate"))
    assert all(word in as_latex(frame, 0) for word in (r"a\_b", r"50\%", r"mutation\_rate"))
