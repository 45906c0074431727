"""What happens when a reader changes a chapter, in a small checkout of two notebooks."""

import json
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest

from afs.study import Chapter, Effort, Study, StudyError, grid
from afs.study.chapters import baseline, command
from afs.study.chapters.notebooks import Notebook, published_design
from afs.study.chapters.own_kernel import OwnKernel
from afs.study.chapters.preview import plan
from afs.study.chapters.profiles import PROFILES
from afs.study.forecast import forecast
from afs.study.running.progress import seconds_left

ROOT = Path(__file__).parents[3]
PARAMETERS = """profile = "full"
out = None
preview = True
sizes, per_size, runs, evaluations_per_job = [[12, 2]], 3, 2, 300
mutation_rate = 0.3
d, alpha, steps = None, 0.05, [1, 2]"""
DESIGN = """from afs.study import Chapter, grid
chapter = Chapter.open("04_first", globals(), levels=True)
scale = chapter.scale
design = grid(scale.instances(), ["grasp", "nsga2_ig"], scale.runs, scale.effort, **chapter.settings)"""


def write(path, **cells):
    made = [nbformat.v4.new_code_cell(code, metadata={"tags": [tag]}) for tag, code in cells.items()]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(nbformat.v4.new_notebook(cells=made, metadata={"kernelspec": kernel}), path)


def write_first(checkout, parameters=PARAMETERS, design=DESIGN, body="chapter.run(design)"):
    write(checkout / "notebooks" / "04_first.ipynb", parameters=parameters, design=design, body=body)


def opened(name="04_first", levels=True, **changes):
    variables = {**Notebook.named(name).defaults, **changes}
    return Chapter.open(name, variables, levels=levels), variables


def design_of(chapter):
    scale = chapter.scale
    return grid(scale.instances(), ["grasp", "nsga2_ig"], scale.runs, scale.effort, **chapter.settings)


def tracked(checkout):
    return {path: path.read_bytes() for path in (checkout / "data").rglob("*.*") if path.name != ".lock"}


@pytest.fixture
def checkout(tmp_path, monkeypatch, capsys):
    """Published, without executing its notebooks."""
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "data").mkdir()
    for name in ("run_all.py", "data/paper_tables.csv"):
        shutil.copy(ROOT / name, tmp_path / name)
    write_first(tmp_path)
    write(
        tmp_path / "notebooks" / "05_second.ipynb",
        parameters='profile, out = "full", None',
        body='# chapter.take_over("04_first", "scores")',
    )
    monkeypatch.setenv(command.CHECKOUT_VARIABLE, str(tmp_path))
    monkeypatch.setattr(command, "_execute", lambda notebooks, *_: [each.path for each in notebooks])
    assert command.main(tmp_path, ["--publish", "--workers", "1"]) == 0
    capsys.readouterr()
    return tmp_path


@pytest.fixture
def said(monkeypatch):
    texts = []
    monkeypatch.setattr("IPython.display.display", lambda shown, raw: texts.append(shown["text/plain"]))
    return texts


@pytest.mark.parametrize(
    ("edit", "named"),
    [
        ({"parameters": PARAMETERS.replace("0.3", "0.6")}, "`mutation_rate = 0.6` (published: `0.3`)"),
        ({"parameters": PARAMETERS.replace("0.05", "0.1")}, "`alpha = 0.1`"),
        ({"design": DESIGN.replace('"grasp"', '"nsga2"')}, "04_first has other runs"),
    ],
)
def test_a_saved_edit_stays_out_of_the_published_data(checkout, capsys, edit, named):
    before = tracked(checkout)
    write_first(checkout, **edit)
    assert command.main(checkout, ["--profile", "full", "--workers", "1"]) == 0
    assert named in capsys.readouterr().out
    assert command.main(checkout, ["--profile", "full", "--workers", "1", "--out", str(checkout)]) == 1
    assert tracked(checkout) == before
    assert (checkout / "out" / "full" / "data" / "runs.csv").exists()


def test_the_unchanged_design_rebuilds_the_checkout_and_publish_replaces_it(checkout, capsys):
    arguments = ["--profile", "full", "--workers", "1"]
    assert command.main(checkout, arguments) == 0
    write_first(checkout, PARAMETERS.replace("0.3", "0.6"))
    assert {run.parameters.get("mutation_rate") for run in published_design()} == {None, 0.3}
    assert command.main(checkout, [*arguments, "--publish"]) == command.main(checkout, arguments) == 0
    assert {run.parameters.get("mutation_rate") for run in published_design()} == {None, 0.6}
    assert "not the published" not in capsys.readouterr().out
    assert not (checkout / "out").exists()


def test_a_changed_chapter_refuses_the_checkout_as_its_folder(checkout):
    assert opened(out=checkout)[0].as_published
    with pytest.raises(StudyError, match="another out"):
        opened(out=checkout, mutation_rate=0.6)


def test_an_edited_design_cell_is_not_called_published(checkout, said):
    for algorithms, published in ((["grasp", "nsga2_ig"], True), (["grasp"], False)):
        chapter, variables = opened()
        variables["design"] = [run for run in design_of(chapter) if run.algorithm in algorithms]
        chapter.run(variables["design"])
        assert chapter.as_published == published
    assert [text[:25] for text in said] == ["> **You changed** a cell "]


def test_verify_misses_a_published_run_whatever_was_saved_since(checkout):
    write_first(checkout, PARAMETERS.replace("0.3", "0.6"))
    assert command.main(checkout, ["--verify", "all", "--workers", "1"]) == 0
    runs, fronts = checkout / "data" / "runs.csv", checkout / "data" / "fronts.csv"
    key = pd.read_csv(runs)["run"].iloc[-1]
    for path in (runs, fronts):
        path.write_text("".join(line for line in path.read_text().splitlines(True) if key not in line))
    assert command.main(checkout, ["--verify", "--workers", "1"]) == 1


def test_levels_become_competitors_beside_the_published_setting(checkout, said):
    chapter, variables = opened(d="[1, 8]")
    assert variables["d"] == [1, 8]
    results = chapter.run(design_of(chapter))
    names = ["NSGA2-IG (d = 1)", "NSGA2-IG (d = 8)"]
    assert results["algorithm"].value_counts().to_dict() == dict.fromkeys(["grasp", *names], 6)
    assert "`d = [1, 8]` (published: `None`)" in said[0]
    table = pd.read_csv(checkout / "out/full/data/tables/change_in_04_first.csv", index_col=0)
    assert list(table.index) == names
    assert table["H*, published"].nunique() == 1


def test_a_chapter_that_cannot_compare_levels_says_so(checkout, said):
    chapter, variables = opened(levels=False, d=[1, 8])
    chapter.say("text")
    assert variables["d"] is chapter.settings["d"] is None
    assert "needs one value of `d`" in said[0]


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ({"sizes": "[(9, 2), (10, 3)]"}, [[9, 2], [10, 3]]),
        ({"evaluations_per_job": "1e3"}, 1000),
        ({"d": (2, 2)}, 2),
        ({"d": np.array([1, 2])}, [1, 2]),
        ({"steps": 3}, [3]),
        ({"steps": "3, 4"}, [3, 4]),
    ],
)
def test_values_are_read_as_meant(checkout, given, meant):
    assert opened(**given)[1][next(iter(given))] == meant


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"In": [PARAMETERS, "# Parameters\nmutation_rat = 0.1\n"]}, "did you mean 'mutation_rate'"),
        ({"alpha": [0.1, 0.2]}, "takes one value"),
        ({"alpha": 5}, "between 0 and 1"),
        ({"d": []}, "empty list"),
        ({"d": "[1, 8"}, "cannot read"),
        ({"preview": "soon"}, "preview must be"),
    ],
)
def test_mistaken_values_are_named(checkout, given, message):
    with pytest.raises(StudyError, match=message):
        opened(**given)


def test_a_later_chapter_names_the_design_of_its_numbers(checkout, said):
    table = pd.DataFrame({"score": [1.5]})
    opened(out=checkout)[0].hand_over(table, "scores")
    later = opened("05_second")[0]
    assert later.take_over("04_first", "scores").equals(table)
    later.state_source()
    assert later.as_published
    assert said == ["> The numbers of chapter 4 come here from the published design."]

    opened(mutation_rate=0.6)[0].hand_over(table * 3, "scores")
    later = opened("05_second")[0]
    assert later.take_over("04_first", "scores").equals(table * 3)
    later.state_source()
    later.hand_over(table, "claims")
    last = opened("05_second")[0]
    last.take_over("05_second", "claims")
    last.conclude("finding")
    assert not later.as_published and not last.as_published
    assert len(said) == 4
    assert all("chapter 4 with `mutation_rate = 0.6`" in text for text in said[1:])


def test_a_planted_effect_is_found_and_none_is_not():
    generator = np.random.default_rng(0)
    points = 1000 + generator.integers(0, 50, (12, 1, 2))
    twins = pd.DataFrame({"instance": range(12), "algorithm": "mine", "front": list(points)})
    for shift, verdict in ((-5, "better"), (5, "worse"), (0, "not clearly different")):
        table = baseline.effects(twins.assign(front=list(points + shift)), twins, 0.05)
        assert table["yours is"].item() == verdict


def planned(design, seconds, slowness=1.0):
    return plan(design, design, (), seconds, 2, lambda runs: [slowness * each for each in forecast(runs)])


@pytest.mark.parametrize("slowness", [0.5, 1, 3])
@pytest.mark.parametrize("effort", [Effort(100_000), Effort(1e8), Effort(cpu_ms=110)], ids=str)
def test_a_preview_fits_its_time_and_keeps_comparisons_whole(effort, slowness):
    main = grid(PROFILES["full"].instances(per_size=3), ["grasp", "nsga2"], 5, effort)
    side = grid(["tuning-50x5-01", "tuning-50x5-02", "tuning-50x5-03"], "nsga2_ig", 2, effort, d=[1, 2])
    preview, whole = planned(main + side, 60, slowness)
    kept = preview.of(main + side)
    assert 30 < slowness * sum(forecast(kept)) / 2 <= 60
    assert whole == pytest.approx(slowness * sum(forecast(main + side)))
    assert len({run.instance for run in preview.of(side)}) >= 2
    table = pd.DataFrame((run.instance, run.seed, run.algorithm) for run in preview.of(main))
    assert table.groupby([0, 1]).size().eq(2).all()
    assert table.groupby(0)[1].nunique().nunique() == 1


def test_a_preview_of_more_seeds_holds_the_new_ones():
    design = grid(PROFILES["full"].instances(per_size=2), "nsga2", 20, Effort(100_000))
    free, new = {run.key for run in design if run.seed <= 10}, [run for run in design if run.seed > 10]
    preview, _ = plan(design, new, free, 60, 2, forecast)
    assert {run.seed for run in preview.of(design)} == set(range(1, 21))
    assert 60 < sum(forecast(preview.of(new))) <= 120


def test_a_short_design_runs_whole():
    design = grid(["benchmark-30x5-01"], "grasp", 10, Effort(cpu_ms=60))
    assert planned(design, 60)[0] is None
    assert planned(design, 60, slowness=3)[0] is not None


def test_the_first_estimate_does_not_trust_one_tiny_run():
    assert seconds_left(share=0.0001, elapsed=5, expected=180) == pytest.approx(230, rel=0.01)
    assert seconds_left(share=0.5, elapsed=900, expected=180) == pytest.approx(900, rel=0.2)


def test_a_person_gets_a_preview_and_a_calm_stop(checkout):
    from jupyter_client import KernelManager

    manager = KernelManager(kernel_spec_manager=OwnKernel().kernel_spec_manager)
    manager.start_kernel(cwd=checkout)
    client, before = manager.blocking_client(), tracked(checkout)

    def execute(code, stop_at=None, **options):
        shown = []

        def note(message):
            shown.append(json.dumps(message["content"]))
            if (
                stop_at
                and re.search(stop_at, shown[-1])
                and not any(re.search(stop_at, each) for each in shown[:-1])
            ):
                manager.interrupt_kernel()

        reply = client.execute_interactive(code, output_hook=note, timeout=90, **options)
        return reply["content"], "\n".join(shown[2:])  # the first two echo the state and the code

    try:
        client.start_channels()
        client.wait_for_ready(120)
        execute(
            "import os; del os.environ['TQDM_DISABLE']\n"
            "import afs.study.chapters.chapter as c; c.PREVIEW_SECONDS = 1"
        )
        change = f"{PARAMETERS}\nper_size, runs, evaluations_per_job = 99, 20, 50_000\n"
        _, shown = execute(f"{change}{DESIGN}\nchapter.run(design);")
        assert re.search(r"per_size = 99.*a preview:\S* \d+ of the 99 instances.*preview = False", shown)
        stored = len(pd.read_csv(checkout / "out/full/data/runs.csv"))

        reply, shown = execute(
            f"{change}preview = False\n{DESIGN}\nchapter.run(design);", r"\d of [\d,]+ runs"
        )
        assert reply["traceback"] == [
            "Stopped. The finished runs are stored, and the study goes on from them."
        ]
        assert len(Study(checkout / "out/full/data")._store.rows) > stored

        _, shown = execute(f"{change}{DESIGN}\nchapter.run(design);", "Computing", allow_stdin=False)
        assert re.search(r"Computing 3,\d{3} runs, about", shown)
        assert "a preview" not in shown
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert tracked(checkout) == before


@pytest.mark.skipif(sys.platform == "win32", reason="a child cannot be sent Ctrl-C alone")
def test_ctrl_c_does_not_wait_for_the_running_notebook(checkout):
    write_first(checkout, body="import time; open('began', 'w'); time.sleep(3600)")
    arguments = [sys.executable, checkout / "run_all.py", "--profile", "smoke", "--workers", "1"]
    with subprocess.Popen(
        arguments,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as study:
        try:
            while not (checkout / "out/smoke/notebooks/began").exists():
                assert study.poll() is None
                time.sleep(0.1)
            study.send_signal(signal.SIGINT)
            complaints = study.communicate(timeout=120)[1]
        finally:
            study.kill()
    assert study.returncode == 130
    assert complaints.split("runs done")[-1].split("\n", 1)[1].strip().startswith("Stopped.")
    assert "Traceback" not in complaints
