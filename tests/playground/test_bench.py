"""The bench of chapter 7, as far as it needs no browser."""

import os
import shlex
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import nbformat
import numba
import pandas as pd
import pytest
from visit import wait_until

import afs
from afs.study import PAPER_ALGORITHMS, StudyError
from afs.study.comparison import Comparison

import bench
import trials

ROOT = Path(__file__).parents[2]
SIZES = [(30, 5), (30, 10), (30, 20)]


def made_up(varied, difference, **arguments):
    estimate = {"difference": difference, "low": difference - 1, "high": difference + 1, "instances": 9}
    table = pd.DataFrame({**estimate, "verdict": "unclear"}, ["h_star", "d_av"])
    arguments = {"algorithm": "nsga2_ig", "sizes": SIZES, **arguments}
    table.attrs.update(done=1, sizes=arguments["sizes"])
    return trials.Trial(arguments, varied, table.rename_axis(columns=f"{arguments['sizes'][0][0]} jobs"))


def panels(*shown):
    """For each panel its argument, and H* by tick."""
    found = []
    for ax in trials.picture(shown).axes:
        ticks = [label.get_text() for label in ax.get_xticklabels()]
        found.append((ax.get_xlabel(), list(zip(ticks, ax.containers[0][0].get_ydata(), strict=True))))
    return found


@pytest.mark.parametrize("algorithm", PAPER_ALGORITHMS)
def test_every_setting_has_a_control_that_starts_at_the_papers_value(algorithm):
    controls = bench.Controls(lambda name: None)
    controls.algorithm.value = algorithm
    offered = {name for name, control in controls.settings.items() if control.layout.display != "none"}
    functions = {"mutation", "removal"}
    assert offered == {field.name for field in fields(afs.ALGORITHMS[algorithm].Parameters)} - functions
    assert controls.arguments() == {"algorithm": algorithm, "sizes": SIZES, "seconds": 10}
    assert controls.settings["mope"].value == (algorithm != "nsga2")


def test_the_levels_of_a_setting_share_a_panel_with_the_papers():
    levels = [made_up("d", 20, d=1, seconds=3), made_up("d", -1, d=8), made_up("d", 6, d=2)]
    calibration = ("d", [("1", 20), ("2", 6), ("4\npaper", 0), ("8", -1)])
    assert panels(*levels) == [calibration]
    # Under other conditions a level is no point of that curve, and beside another change 4 is not the paper.
    others = made_up("d", 3, d=6, tightness=2), made_up("d", 5, d=6, population=20)
    assert panels(*levels, *others) == [("d", [("6", 5)]), ("d", [("4\npaper", 0), ("6", 3)]), calibration]


def test_a_change_is_followed_across_sizes():
    small, large = (
        made_up("population", -8, population=20),
        made_up("sizes", 6, population=20, sizes=[(200, 5)]),
    )
    assert panels(small, large)[0] == ("sizes", [("30", -8), ("200", 6)])


def test_the_table_has_the_papers_value_where_a_trial_left_a_setting_alone():
    frame = trials.as_frame([made_up("d", 20, d=1), made_up("population", -8, population=20)])
    rows = frame.query("measure == 'h_star'")[["trial", "d", "population", "difference"]]
    assert rows.values.tolist() == [[1, 1, 100, 20], [2, 4, 20, -8]]
    assert trials.as_frame([]).empty


@pytest.mark.parametrize(
    "trial", [{}, "d=1", {"tightness": 2}, {"mutation": reversed}, {"algorithm": "ig", "d": 1}]
)
def test_a_faulty_first_trial_is_named(trial):
    with pytest.raises(StudyError, match="trial"):
        bench.Bench(trial)


def test_the_page_says_when_one_of_our_kernels_is_compiled(monkeypatch):
    live, said = bench._LiveBench([]), []

    def plan(**arguments):
        for module in "elsewhere", "afs.kernels":
            exec("def kernel(): return 1", scope := {"__name__": module})
            numba.njit(scope["kernel"])()
            said.append(bench.COMPILING in live.status.value)
        raise ValueError("planned")

    monkeypatch.setattr(bench, "Comparison", plan)
    live.controls.settings["d"].value = 6
    wait_until(lambda: "afs-error" in live.status.value)
    assert said == [False, True] and "planned" in live.status.value


@pytest.mark.slow
def test_both_commands_repeat_a_trial(tmp_path):
    controls = bench.Controls(lambda name: None)
    controls.seconds.value, controls.jobs.value, controls.machines.value = 2, 20, (5,)
    controls.shared["tightness"].value, controls.shared["max_setup"].value = 1.5, 20
    controls.settings["crossover"].value, controls.settings["duplicates"].value = "tpx", False
    controls.settings["mutation_rate"].value = 7 * 0.05
    arguments = controls.arguments()
    assert arguments["mutation_rate"] == 0.35
    *_, estimates = Comparison(**arguments).estimates()
    trial = trials.Trial(arguments, "mutation_rate", estimates)
    assert trial.table["instances"].min() >= 3

    imports, call = trials.python_line(trial.arguments).split("; ")
    exec(imports, scope := {})
    pd.testing.assert_frame_equal(eval(call, scope), trial.table)

    command = shlex.split(trials.papermill_command(trial.arguments))
    command[2] = str(tmp_path / command[2])
    scratch = ["-p", "profile", "smoke", "-p", "out", str(tmp_path)]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    subprocess.run(
        [sys.executable, "-m", *command, *scratch], cwd=ROOT, env=os.environ | {"PATH": path}, check=True
    )
    notebook = nbformat.read(command[2], 4)
    outputs = {cell.id: cell.get("outputs") for cell in notebook.cells}
    assert outputs["trials"][0].data["text/html"] == trials.as_frame([trial]).round(2)._repr_html_()
    assert any("image/png" in output.get("data", {}) for output in outputs["bench"])
    assert "widgets" not in notebook.metadata
