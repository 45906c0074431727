"""Users' functions and shops in a study."""

import itertools
import re
import signal
import traceback
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import afs
from afs import measures
from afs.study import Effort, Study, StudyError, grid, score
from afs.study.forecast import workload
from afs.study.running import runs, workers
from afs.study.storing import best_known, verify

NAME = "benchmark-12x3-01"
SHOP = afs.Instance([[1.5, 2], [3, 0.25], [2, 2], [1, 4]], due=[2, 9, 4.5, 3], name='Müller, "hall" 2')


def shuffles(evaluator, seed, batch=2):
    """Never looks at the budget."""
    rng = np.random.default_rng(seed)
    while True:
        evaluator([rng.permutation(evaluator.shop.n) for _ in range(batch)])


def defined(source):
    exec(source, scope := {"__name__": "__main__"})
    return scope["search"]


@pytest.mark.slow
def test_functions_and_shops_are_stored_and_resumed_like_any_run(tmp_path, capsys):
    def design():
        return grid([NAME, SHOP], ["nsga2_ig", shuffles], 2, Effort(50), batch=[1, 3], d=2)

    first = Study(tmp_path).run(design())
    assert "Reusing" not in capsys.readouterr().err
    again = Study(tmp_path).run(design())
    assert (
        capsys.readouterr().err
        == "Reusing 8 stored runs of shuffles: its code and variables are unchanged.\n"
    )
    assert all(map(np.array_equal, first["front"], again["front"]))
    assert set(again["instance"]) == {NAME, SHOP.name} and len(score(again)) == 4
    own = again[(again["algorithm"] == "shuffles") & (again["instance"] == SHOP.name)]
    assert own["evaluations"].tolist() == [200, 200, 201, 201]
    assert np.array_equal(measures.merge(own["front"]), afs.solve(SHOP, "exact").objectives)
    verify.check(tmp_path, design(), everything=True)


def test_a_timed_function_rebuilds_its_best_known_front_on_a_slower_machine(tmp_path, monkeypatch):
    design, path = grid(NAME, shuffles, 1, Effort(cpu_ms=1)), best_known.path_of(tmp_path, NAME)
    Study(tmp_path).run(design)
    before = path.read_text()
    path.unlink()
    monkeypatch.setattr("afs.evaluator.time", SimpleNamespace(thread_time=itertools.count().__next__))
    Study(tmp_path).run(design)
    assert path.read_text() == before


def test_none_alone_gives_a_function_its_default_and_in_a_list_is_a_level():
    def parameters(batch):
        return [run.parameters for run in grid(NAME, shuffles, 1, Effort(1), batch=batch)]

    assert parameters(None) == [{}]
    assert parameters([None, 3]) == [{"batch": None}, {"batch": 3}]


def test_an_edit_after_grid_and_an_edited_shop_are_stale(tmp_path):
    search = defined("ORDER = [0, 1, 2, 3]\ndef search(evaluator, seed): return [ORDER]")
    design, study = grid(SHOP, search, 1, Effort(1)), Study(tmp_path)
    study.run(design)
    assert study.missing(grid(afs.Instance(SHOP.parts + 1, name=SHOP.name), search, 1, Effort(1)))
    search.__globals__["ORDER"] = [3, 2, 1, 0]
    assert study.run(design)["front"][0].tolist() == [list(afs.evaluate(SHOP, [3, 2, 1, 0]))]


def test_namesakes_are_kept_apart_and_a_named_instance_is_recognised(tmp_path):
    shops = [afs.generate(12, 3, seed, name=name) for seed, name in enumerate(["", "", "a", "a", NAME])]
    functions = [lambda e, s: [range(12)], lambda e, s: range(11, -1, -1), partial(shuffles, batch=4)]
    results = Study(tmp_path).run(grid([*shops, afs.named(NAME), NAME], functions, 1, Effort(1)))
    assert results["instance"].nunique() == 6 and results["algorithm"].nunique() == 3
    assert "shuffles(batch=4)" in set(results["algorithm"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return None", "search returned None"),
        ("return []", r"search returned \[\]"),
        ("return [[0, 1, 2, 2]]", "in what search returned.*repeats job 2"),
        ("return 1 / 0", "line 2, in search\nZeroDivisionError"),
        ("return {0: 3, 1: 2, 2: 1, 3: 0}", r"search returned \{0: 3.*return sequences"),
        ("return {3, 2, 1, 0}", "return sequences"),
        ("return [[0, 1, 2, 3]] * 5000", "returned 5,000 sequences, far more than its budget"),
        ("import sys; sys.exit(0)", r"search called sys.exit\(0\)"),
        ("while True: evaluator.sweep([0], 1)", "before a whole sequence"),
    ],
)
def test_a_function_that_fails_is_named_and_the_rest_is_stored(tmp_path, body, message):
    design = grid(SHOP, ["grasp", defined(f"def search(evaluator, seed):\n {body}")], 1, Effort(5))
    with pytest.raises(StudyError, match=message):
        Study(tmp_path).run(design)
    assert [run.algorithm for run in Study(tmp_path).missing(design)] == ["search"]


def test_a_bug_in_a_helper_gives_one_traceback_from_the_function_down(tmp_path):
    search = defined(
        "def helper(seed):\n return {}[seed]\ndef search(evaluator, seed):\n return helper(seed)"
    )
    with pytest.raises(StudyError) as failure:
        Study(tmp_path).run(grid(SHOP, search, 10, Effort(5)))
    message = str(failure.value)
    assert "10 of 10 runs failed" in message and "9 more like it" in message
    assert re.findall(r"line (\d+), in (\w+)", message) == [("4", "search"), ("2", "helper")]
    assert message.endswith("KeyError: 1")
    assert isinstance(failure.value.__cause__, KeyError)
    assert "".join(traceback.format_exception(failure.value)).count("in helper") == 1


def press_ctrl_c(result=None):
    signal.raise_signal(signal.SIGINT)


def solves_for_ever(evaluator, seed):
    while True:
        afs.solve(evaluator.shop, "grasp", seconds=60, watch=press_ctrl_c)


def swallows_ctrl_c(evaluator, seed):
    try:
        press_ctrl_c()
    except KeyboardInterrupt:
        return [range(evaluator.shop.n)]


@pytest.mark.parametrize("function", [solves_for_ever, swallows_ctrl_c])
def test_ctrl_c_stops_the_study_and_stores_no_cut_off_run(tmp_path, function):
    design = grid(NAME, function, 2, Effort(5))
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            Study(tmp_path).run(design)
        assert afs.solve(afs.named(NAME), "grasp", seconds=60, watch=press_ctrl_c).interrupted
    finally:
        signal.signal(signal.SIGINT, handler)
    assert len(Study(tmp_path).missing(design)) == 2


def test_the_evaluations_of_solve_are_recorded_with_the_evaluators(tmp_path):
    def polish(evaluator, seed):
        result = afs.solve(evaluator.shop, "grasp", evaluations=500, seed=seed)
        evaluator([result.sequences[0]] * 3)
        return result

    alone = afs.solve(afs.named(NAME), "grasp", evaluations=500, seed=1)
    results = Study(tmp_path).run(grid(NAME, polish, 1, Effort(5)))
    assert results["evaluations"].tolist() == [alone.evaluations + 3]


def test_a_functions_first_run_sets_the_estimate_for_one_core(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(workers, "perform", lambda run, stopped: runs.perform(run)._replace(seconds=60.0))
    Study(tmp_path, workers=4).run(grid(SHOP, shuffles, 6, Effort(5)))
    assert re.findall(r"about .*", capsys.readouterr().err)[0] == "about 5 min on 1 core"


def test_a_function_holds_up_all_cores_of_a_mixed_design():
    seconds, cores = workload(grid(NAME, ["grasp", shuffles], 4, Effort(cpu_ms=1000)), workers=4)
    assert cores == 4 and sum(seconds.values()) / cores == pytest.approx(36 + 4 * 36, rel=0.01)


def test_a_design_that_cannot_run_is_refused_at_once():
    def grasp(evaluator, seed): ...

    for function, parameters, message in [
        (lambda evaluator: 0, {}, "cannot be called as"),
        (shuffles, {"batc": 1}, "did you mean 'batch'"),
        (grasp, {}, "rename your function"),
    ]:
        with pytest.raises(ValueError, match=message):
            grid([NAME], function, 1, Effort(1), **parameters)


@pytest.mark.slow
def test_the_examples_of_the_manual_run(tmp_path, monkeypatch):
    pytest.importorskip("pymoo")
    manual = (Path(__file__).parents[3] / "docs" / "open-benchmark.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").symlink_to(Path(__file__).parents[3] / "data")  # as in the checkout
    exec("\n".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)), scope := {"__name__": "__main__"})
    theirs = scope["results"].query("algorithm == 'pymoo_nsga2'")
    assert len(theirs) == 8 and (theirs["evaluations"] - 20 * theirs["n"]).between(0, 49).all()
    assert not Study("out/my-study").missing(scope["design"])
    assert not Study("out/new", published=".").missing(
        scope["paper_runs"](scope["chosen"], 10, scope["full"])
    )


@pytest.mark.parametrize("answer", ["pd.DataFrame([order])", "pd.Series(order)", "{tuple(order): 'best'}"])
def test_a_table_is_scored_by_its_rows_and_an_archive_by_its_sequences(tmp_path, answer):
    search = defined(
        f"import pandas as pd\norder = [3, 0, 2, 1]\ndef search(evaluator, seed): return {answer}"
    )
    (front,) = Study(tmp_path).run(grid(SHOP, search, 1, Effort(5)))["front"]
    assert front.tolist() == [list(afs.evaluate(SHOP, [3, 0, 2, 1]))] != [list(afs.evaluate(SHOP, range(4)))]


def test_a_last_batch_is_finished_unless_it_goes_far_beyond_the_budget(tmp_path):
    results = Study(tmp_path).run(grid(NAME, shuffles, 1, Effort(5), batch=[1, 1060, 1061, 20_000]))
    assert results["evaluations"].tolist() == [60, 1060, 60, 60]
    assert np.array_equal(results["front"][3], results["front"][0])


def test_a_huge_batch_is_not_scored_once_the_time_is_over(tmp_path):
    def hoard(evaluator, seed):
        evaluator([range(12)] * 20_000)

    with pytest.raises(StudyError, match="before a whole sequence"):
        Study(tmp_path).run(grid(NAME, hoard, 1, Effort(cpu_ms=1e-6)))


def test_a_solve_far_beyond_the_budget_is_told(tmp_path):
    def lavish(evaluator, seed):
        return afs.solve(evaluator.shop, "grasp", evaluations=20_000, seed=seed)

    with pytest.warns(UserWarning, match="lavish spends far more than its budget"):
        Study(tmp_path).run(grid(NAME, lavish, 1, Effort(5)))
