"""run_all.py and the notebooks, as a user runs them."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from afs.study import by_instance
from afs.study.chapters import command
from afs.study.chapters.notebooks import Notebook
from tests.study.chapters.lab_server import Lab

ROOT = Path(__file__).parents[3]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
RELEASED = json.loads((ROOT / "tests/promises/released/report.json").read_text(encoding="utf-8"))["files"]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """A smoke study, run from another folder, while the installed python3 kernel is a broken one."""
    folder = tmp_path_factory.mktemp("elsewhere")
    (folder / "kernels" / "python3").mkdir(parents=True)
    spec = {"argv": ["no-such-python"], "display_name": "Broken", "language": "python"}
    (folder / "kernels" / "python3" / "kernel.json").write_text(json.dumps(spec))
    arguments = [
        "--profile",
        "smoke",
        "--out",
        "my {study}",
        "--html",
        "-p",
        "d_levels",
        "[2, 4]",
        "-p",
        "runs",
        "3",
    ]
    done = subprocess.run(
        [sys.executable, ROOT / "run_all.py", *arguments],
        cwd=folder,
        env=os.environ | {"JUPYTER_PATH": str(folder)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "runs done" in done.stderr
    (folder / "said.txt").write_text(done.stdout, encoding="utf-8")
    return folder / "my {study}"


@pytest.fixture
def run_all(capsys, monkeypatch):
    monkeypatch.setenv(command.CHECKOUT_VARIABLE, str(ROOT))

    def run(*arguments):
        return command.main(ROOT, list(map(str, arguments))), "".join(capsys.readouterr())

    return run


def check_reads_well(path, made_in):
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    outputs = [output for cell in cells for output in cell.outputs]
    assert all(cell.execution_count for cell in cells)
    assert sum("parameters" in cell.metadata.get("tags", []) for cell in cells) == 1
    assert {output.output_type for output in outputs} <= {"display_data", "execute_result"}
    assert any("image/png" in output.data for output in outputs)
    assert not any("application/vnd.jupyter.widget-view+json" in output.data for output in outputs)
    shown = " ".join(
        output.data.get(kind, "") for output in outputs for kind in ("text/markdown", "text/html")
    )
    assert "<table" in shown
    assert not re.search(r"\bnan\b", shown, re.IGNORECASE)
    assert path.stat().st_size < 2_000_000
    text = path.read_text(encoding="utf-8")
    assert not any(f"{folder}{os.sep}" in text for folder in (made_in, ROOT, sys.prefix))


@pytest.mark.parametrize("source", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_notebooks_run_and_read_well(out, source, tmp_path_factory):
    check_reads_well(out / "notebooks" / source.name, tmp_path_factory.getbasetemp())


@pytest.mark.parametrize("source", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_published_notebooks_read_well(source):
    check_reads_well(source, ROOT)


def test_the_figures_and_tables_of_the_first_release_are_still_written(out):
    starts = {".png": b"\x89PNG", ".pdf": b"%PDF", ".tex": b"\\begin{tabular}", ".csv": b""}
    for path in (out / name for name in RELEASED):
        assert path.read_bytes().startswith(starts[path.suffix]), path


def test_table_2_follows_from_the_scores_and_stands_beside_the_papers(out):
    tables = out / "data" / "tables"
    table = pd.read_csv(tables / "table2_hypervolume.csv", index_col="size")
    gaps = by_instance(pd.read_csv(tables / "scores.csv"), "h_star")
    assert table.loc["30 × 5", "ours GRASP"] == pytest.approx(gaps.loc[(30, 5), "grasp"].mean())
    assert table.loc["30 × 5", "paper GRASP"] == 13.75
    assert list(gaps) == ["grasp", "nsga2", "nsga2_ig"]
    assert "13.75" in (tables / "table2_hypervolume.tex").read_text(encoding="utf-8")
    assert pd.read_csv(tables / "claims.csv").iloc[:, 0].is_unique


def test_parameters_reach_the_notebooks_as_values(out):
    levels = pd.read_csv(out / "data" / "tables" / "calibration_d.csv").columns
    assert list(levels) == ["n", "2", "4", "profile", "design", "from_preview", "table_rows"]
    assert set(pd.read_csv(out / "data" / "tables" / "scores_single_runs.csv")["seed"]) == {1, 2, 3}


def test_the_pages_link_to_each_other_and_to_no_server(out):
    pages = {page.name: page.read_text(encoding="utf-8") for page in (out / "html").glob("*.html")}
    assert {f"{path.stem}.html" for path in NOTEBOOKS} | {"docs-paper.html"} <= pages.keys()
    for name, text in pages.items():
        links = set(re.findall(r'href="(?!https?:)([^"#]*)#?([^"]*)"', text))
        assert {page or name for page, _ in links} | {"index.html"} == pages.keys()
        for page, anchor in links:
            assert not anchor or f'id="{anchor}"' in pages[page or name], f"{name}: {page}#{anchor}"
        assert not re.search(r'src="(?!data:)|<script|<link', text)
    assert "<math" in (out / "html" / "01_problem.html").read_text(encoding="utf-8")


def test_a_trial_is_marked_at_each_finding(out):
    for text in (out / "html" / "04_experiment.html", out / "notebooks" / "04_experiment.ipynb"):
        *before_findings, _ = re.split(
            r"(?:<strong>|\*\*)In our full study", text.read_text(encoding="utf-8")
        )
        assert before_findings
        assert all("This page is a trial" in part[-200:] for part in before_findings)


@pytest.mark.slow
def test_every_link_works_under_the_printed_command(out, tmp_path):
    [printed] = re.findall("Open the summary: (.*)", (out.parent / "said.txt").read_text(encoding="utf-8"))
    with Lab(printed, tmp_path, tmp_path) as lab:
        assert lab.opens == "notebooks/00_summary.ipynb"
        assert lab.broken_links() == []


def test_a_notebook_that_runs_alone_fetches_what_it_needs_and_draws_the_same(tmp_path):
    command = [sys.executable, "-m", "papermill", ROOT / "notebooks" / "05_statistics.ipynb", "alone.ipynb"]
    command += ["-p", "profile", "smoke", "-p", "out", "alone"]
    env = os.environ | {
        "AFS_CHECKOUT": str(ROOT),
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.defpath}",
    }
    subprocess.run(command, cwd=tmp_path, env=env, check=True, capture_output=True)
    first = (tmp_path / "alone" / "figures" / "fronts.png").read_bytes()
    assert (tmp_path / "alone" / "figures" / "fig6_distance.png").exists()
    Notebook(ROOT / "notebooks" / "04_experiment.ipynb").execute(tmp_path / "alone", {"profile": "smoke"})
    assert (tmp_path / "alone" / "figures" / "fronts.png").read_bytes() == first


def test_dry_run_counts_what_is_left_and_writes_nothing(out, run_all, tmp_path):
    same = ["--profile", "smoke", "--dry-run", "-p", "d_levels", "[2, 4]", "-p", "runs"]
    assert ": 0 of" in run_all(*same, 3, "--out", out)[1]
    # One more run: of 5 algorithms on 8 instances in chapter 6, 3 on 8 in chapter 4, 3 on 2 in chapter 8.
    assert re.search(r": 70 of .* about \d+ s", run_all(*same, 4, "--out", out)[1])
    assert re.search(r": ([\d,]+) of \1 ", run_all(*same, 3, "--out", tmp_path / "new")[1])
    assert not (tmp_path / "new").exists()


@pytest.mark.slow
def test_a_dry_run_does_not_wait_for_all_the_kernels(run_all, monkeypatch, tmp_path):
    monkeypatch.setattr(command, "compile_side_by_side", lambda *_: pytest.fail("it compiles"))
    assert run_all("--profile", "smoke", "--dry-run", "--out", tmp_path)[0] == 0


def test_every_run_of_the_full_profile_is_published(run_all):
    code, said = run_all("--profile", "full", "--dry-run")
    assert code == 0
    assert ": 0 of" in said


def test_verify_replays_the_study(out, run_all, tmp_path):
    code, said = run_all("--verify", "--out", out)
    assert code == 0
    assert "identical" in said
    assert run_all("--verify", "--out", tmp_path)[0] == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-p", "mutation_rat", "0.1"], "did you mean 'mutation_rate"),
        (["-p", "mutation_rate", "30"], "mutation_rate must be a number from 0 to 1"),
        (["-p", "runs", "false"], "not False"),
        (["-p", "sizes", "30"], "sizes must be pairs"),
        (["-p", "sizes", "[[30"], "cannot read"),
        (["-p", "profile", "full"], "--profile"),
        (["-p", "preview", "10"], "makes no previews"),
        (["-p", "alpha", "[0.1, 0.2]"], "alpha takes one value"),
        (["--out", ROOT], "give another --out"),
        (["--publish"], "takes no -p or --out"),
    ],
)
def test_mistakes_are_named_before_any_run(run_all, tmp_path, arguments, message):
    code, said = run_all("--profile", "smoke", "--out", tmp_path, *arguments)
    assert code == 1
    assert message in said
    assert not list(tmp_path.iterdir())
