"""Runs whose operators are a user's functions: their keys, their names, the store and the way to a worker."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

import afs
from afs.study import Effort, Study, StudyError, grid
from afs.study.running import workers
from afs.study.running.runs import as_they_stand, shown_parameters
from afs.study.storing import verify
from afs.study.storing.store import Store

SHOP, EFFORT = "validation-20x5-01", Effort(100)
SOURCE = """
from random import randrange
REACH = 3
def other_end(place, n):
    return (place + REACH) % n
def swap_ahead(order):
    one = randrange(len(order))
    other = other_end(one, len(order))
    order[one], order[other] = order[other], order[one]
    return order
"""


def defined(source=SOURCE):
    scope = {"__name__": "__main__"}
    exec(source, scope)
    return scope["swap_ahead"]


def design(mutation, runs=1):
    return grid([SHOP], "nsga2", runs, EFFORT, mope=False, mutation=mutation)


def front(mutation, seed=1):
    options = {"evaluations": 2_000, "seed": seed, "mope": False, "mutation": mutation}
    return afs.solve(afs.named(SHOP), "nsga2", **options).objectives.tolist()


@pytest.mark.slow
def test_a_study_reuses_runs_until_the_function_is_edited(tmp_path, capsys):
    swap_ahead, study = defined(), Study(tmp_path, workers=2)
    runs = design([None, swap_ahead], 2)
    results = study.run(runs)
    assert [each.tolist() for each in results["front"]] == [
        front(mutation, seed) for mutation in (None, swap_ahead) for seed in (1, 2)
    ]
    assert not study.missing(design(defined("\n\n# moved, and defined anew" + SOURCE), 2))
    swap_ahead.__globals__["REACH"] = 7
    assert study.missing(runs) == runs[2:]
    assert study.run(runs)["front"][2].tolist() == front(swap_ahead) != results["front"][2].tolist()
    assert {row["parameters"].count("mutation=py-swap_ahead") for row in Store(tmp_path).rows.values()} == {
        0,
        1,
    }
    verify.check(tmp_path, as_they_stand(runs), everything=True)
    assert "Replaying 2 of the 6 runs" in capsys.readouterr().out


def test_the_default_operators_leave_the_key_alone():
    spelled = grid([SHOP], "nsga2_ig", 1, EFFORT, mutation=[None], crossover=[None], removal=[None])
    assert spelled[0].key == grid([SHOP], "nsga2_ig", 1, EFFORT)[0].key


def test_a_variant_goes_by_its_functions_name_and_namesakes_are_told_apart():
    one, other = defined(), defined(SOURCE.replace("3", "4"))
    assert [row["mutation"] for row in shown_parameters(design([None, one]))] == [None, "swap_ahead"]
    names = [row["mutation"] for row in shown_parameters(design([one, other], 2))]
    assert names[0] == names[1] != names[2] and all(name.startswith("swap_ahead #") for name in names)


@pytest.mark.slow
def test_a_failing_operator_stores_nothing(tmp_path):
    with pytest.raises(
        StudyError, match="(?s)2 of 2 runs failed.*Numba cannot compile the mutation swap_ahead"
    ):
        Study(tmp_path).run(design(defined(SOURCE.replace("3", "[3]")), 2))
    assert not Store(tmp_path).rows


@pytest.mark.slow
def test_another_process_gets_the_function_as_it_was_sent():
    swap_ahead = defined()
    runs, expected = design(swap_ahead), front(swap_ahead)
    key = runs[0].key
    swap_ahead.__globals__["REACH"] = 7
    program = (
        "import pickle, sys; from afs.study.running.workers import _unpack_and_perform as perform; "
        "pickle.dump(perform(0, sys.stdin.buffer.read()), sys.stdout.buffer)"
    )
    outcome = pickle.loads(
        subprocess.check_output([sys.executable, "-c", program], input=workers._packed(runs))
    )
    assert (outcome.key, outcome.objectives.tolist()) == (key, expected)


@pytest.mark.parametrize("levels", [[], (), range(0)])
def test_a_parameter_without_levels_is_refused(levels):
    with pytest.raises(ValueError, match=r"d=.* has no level"):
        grid([SHOP], ["grasp", "nsga2_ig"], 1, EFFORT, d=levels)


def test_an_effort_may_come_from_an_array():
    assert repr(Effort(np.int64(5_000))) == repr(Effort(5_000))
