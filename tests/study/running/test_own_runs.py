"""Users' functions and shops in a study."""

import importlib
import re
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import afs
from afs import measures
from afs.study import Effort, Study, StudyError, grid, score
from afs.study.running.functions import Function
from afs.study.storing import verify

NAME = "benchmark-12x3-01"
SHOP = afs.Instance([[1.5, 2], [3, 0.25], [2, 2], [1, 4]], due=[2, 9, 4.5, 3], name='Müller, "hall" 2')
CALLS = []
SOURCE = """
from random import shuffle
import numpy as np
STEPS, LOG, TABLE = {"many": 5}, [], np.arange(3)
class Mover:
    def move(self): return 1
def helper(): return Mover().move() + TABLE[0]
def make(size):
    def search(evaluator, seed, rate=0.5):
        LOG.append(seed); shuffle([1, 2])
        return [helper() for _ in range(STEPS["many"] + size + 10)]
    return search
search = make(7)
"""


def shuffles(evaluator, seed, batch=2):
    """Never looks at the budget."""
    CALLS.append(seed)
    rng = np.random.default_rng(seed)
    while True:
        evaluator([rng.permutation(evaluator.shop.n) for _ in range(batch)])


def defined(source):
    exec(source, scope := {"__name__": "__main__"})
    return scope["search"]


def test_functions_and_shops_are_stored_and_resumed_like_any_run(tmp_path):
    def design():
        return grid([NAME, SHOP], ["nsga2_ig", shuffles], 2, Effort(50), batch=[1, 3], d=2)

    CALLS.clear()
    first, again = (Study(tmp_path).run(design()) for _ in range(2))
    assert len(CALLS) == 8 and all(map(np.array_equal, first["front"], again["front"]))
    assert set(again["instance"]) == {NAME, SHOP.name} and len(score(again)) == 4
    own = again[(again["algorithm"] == "shuffles") & (again["instance"] == SHOP.name)]
    assert own["evaluations"].tolist() == [200, 200, 201, 201]
    assert np.array_equal(measures.merge(own["front"]), afs.solve(SHOP, "exact").objectives)
    verify.check(tmp_path, design(), everything=True)


@pytest.mark.parametrize(
    "edit",
    [("+ 10", "+ 11"), ("0.5", "0.6"), (": 5", ": 6"), ("make(7)", "make(8)"), ("return 1", "return 2")]
    + [("arange(3)", "arange(4)"), ("() + TABLE", "() - TABLE")],
)
def test_an_edit_to_anything_that_a_function_uses_changes_its_fingerprint(edit):
    assert Function(defined(SOURCE.replace(*edit))).fingerprint != Function(defined(SOURCE)).fingerprint


def test_comments_and_having_run_change_no_fingerprint():
    search = defined(SOURCE.replace("def make", "\n# A remark.\ndef make"))
    search(None, 1)
    assert Function(search).fingerprint == Function(defined(SOURCE)).fingerprint


@pytest.mark.parametrize(
    "source",
    ["import moves\ndef search(e, s): return moves.insert()", "def search(e, s):\n from moves import insert"],
)
def test_an_edit_to_the_users_module_counts(tmp_path, monkeypatch, source):
    monkeypatch.syspath_prepend(tmp_path)
    prints = set()
    for value in ("1", "22"):
        (tmp_path / "moves.py").write_text(f"def insert(): return {value}")
        importlib.invalidate_caches()
        monkeypatch.delitem(importlib.sys.modules, "moves", raising=False)
        prints.add(Function(defined(source)).fingerprint)
    assert len(prints) == 2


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


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return None", "search returned None"),
        ("return []", r"search returned \[\]"),
        ("return [[0, 1, 2, 2]]", "in what search returned.*repeats job 2"),
        ("return 1 / 0", r"ZeroDivisionError.*\(line 2\)"),
        ("while True: evaluator.sweep([0], 1)", "before a whole sequence"),
    ],
)
def test_a_function_that_fails_is_named_and_the_rest_is_stored(tmp_path, body, message):
    design = grid(SHOP, ["grasp", defined(f"def search(evaluator, seed):\n {body}")], 1, Effort(5))
    with pytest.raises(StudyError, match=message):
        Study(tmp_path).run(design)
    assert [run.algorithm for run in Study(tmp_path).missing(design)] == ["search"]


def test_a_design_that_cannot_run_is_refused_at_once():
    def grasp(evaluator, seed): ...

    for function, parameters, message in [
        (lambda evaluator: 0, {}, "cannot be called as"),
        (shuffles, {"batc": 1}, "did you mean 'batch'"),
        (grasp, {}, "rename your function"),
    ]:
        with pytest.raises(ValueError, match=message):
            grid([NAME], function, 1, Effort(1), **parameters)


def test_the_examples_of_the_manual_run(tmp_path, monkeypatch):
    pytest.importorskip("pymoo")
    manual = (Path(__file__).parents[3] / "docs" / "open-benchmark.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)), scope := {"__name__": "__main__"})
    theirs = scope["results"].query("algorithm == 'pymoo_nsga2'")
    assert len(theirs) == 8 and (theirs["evaluations"] - 20 * theirs["n"]).between(0, 49).all()
    assert not Study("out/my-study").missing(scope["design"])
