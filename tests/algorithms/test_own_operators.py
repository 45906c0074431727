"""A user's function as an operator. test_paper_algorithms.py holds such runs to a twin."""

# ruff: noqa: NPY002  (compiled code draws from the global generator)

import random
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numba
import numpy as np
import pytest
import twin
from numba.core.registry import cpu_target
from numba.cpython.randomimpl import rnd_state_t

import afs
from afs.algorithms import own_operators, shortcuts
from afs.algorithms.snapshots import Snapshot

pytestmark = pytest.mark.slow  # nearly every test compiles a function
SHOP = afs.generate(12, 3, 1)


def solve(shop=SHOP, **options):
    return afs.solve(shop, "nsga2_ig", **{"evaluations": 3_000, "mope": False, "population": 10} | options)


def outcome(result):
    return result.evaluations, result.iterations, result.sequences.tolist()


def reverse_a_stretch(order):
    first, last = np.sort(np.random.randint(0, len(order), 2))
    child = order.copy()
    child[first : last + 1] = order[first : last + 1][::-1]
    return child


def with_every_generator(order):
    """A normal deviate leaves a spare one behind, which a pause must keep."""
    one = random.randrange(len(order))
    other = int(5 * abs(np.random.normal() + random.gauss(0, 1))) % len(order)
    order[one], order[other] = order[other], order[one]
    return order


@pytest.mark.parametrize("kind", ["plain", "skips", "one job"])
def test_the_front_is_true_and_the_result_can_repeat_the_run(kind):
    shop = afs.generate(1, 2, 1) if kind == "one job" else SHOP
    if kind == "skips":
        skips = np.arange(36).reshape(12, 3) % 5 == 0
        shop = afs.Instance(shop.parts * ~skips, due=shop.due, part_setups=shop.part_setups, skips=skips)
        assert shop.skips_matter
    result = solve(shop, mutation=reverse_a_stretch, evaluations=20_000)
    assert [list(twin.evaluate(shop, order)) for order in result.sequences] == result.objectives.tolist()
    assert result.parameters["mutation"] is reverse_a_stretch
    assert outcome(solve(shop, **result.parameters, evaluations=20_000)) == outcome(result)


def test_the_seed_alone_decides_and_the_users_streams_go_on_undisturbed():
    @numba.njit
    def draw(seed):
        if seed:
            np.random.seed(seed)
            random.seed(seed)
        return np.random.normal(), random.gauss(0, 1)

    def run(seed=1, **options):
        shop = afs.generate(40, 3, 1)
        return outcome(solve(shop, mutation=with_every_generator, seed=seed, evaluations=100_000, **options))

    drawn = []

    def meddle(_):
        drawn.append(draw(0))

    alone, states = run(), (random.getstate(), np.random.get_state()[1].tolist())
    draw(7)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(afs.solver, "WATCH_SECONDS", 0)
        patch.setattr(afs.budget, "STRIDE_SECONDS", 1e-4)
        assert run(watch=meddle, workers=2) == alone
    draw(7)
    assert len(drawn) > 5 and drawn == [draw(0) for _ in drawn]
    assert states == (random.getstate(), np.random.get_state()[1].tolist())
    with ThreadPoolExecutor(3) as pool:
        first, other_seed, again = pool.map(run, [1, 2, 1])
    assert first == again == alone != other_seed


def test_the_seed_reaches_both_of_the_functions_generators():
    def streams(seed):
        return [stream.raw for stream in own_operators.OwnOperators({}, 3, seed).streams]

    assert len({*streams(1), *streams(2)}) == 4
    assert cpu_target.target_context.get_abi_sizeof(rnd_state_t) == len(streams(1)[0])


@numba.njit(boundscheck=False)
def peek(order, place):
    return order[place]


def of_a_branch(order, has_list, has_number):
    if has_list:
        jobs = list(order)
    for other in range(len(order)):
        if has_number and order[other] == 0:
            place = other
    return [job for job in order if job in jobs][place]


def faulty(order):
    """The number of jobs chooses the fault, so that one compilation serves all."""
    n = len(order)
    if n == 3:
        order[n + 10**9] = 0
    elif n == 4:
        order[0] = peek(order, -(10**9))
    elif n == 5:
        order[order + 10**9] = 0
    elif n == 6:
        raise SystemExit("enough", n)
    elif n == 7:
        order[0] = 1 // (n - 7)
    elif n == 8:
        order[:2] = order[:3]
    elif n == 9:
        return order[1:]
    elif n == 10:
        return np.arange(100_000)
    elif n == 11:
        order[:] = 4
    elif n == 12:
        order[order == 0] += 2**16  # 0 again in the kernels' 16 bits
    elif n == 13:
        order[5] = -1
    elif n == 14:
        return None
    elif n == 15:
        return np.delete(order, order + 10**9)
    elif n == 16:
        order[0] = of_a_branch(order, False, True)
    elif n == 17:
        order[0] = of_a_branch(order, True, False)
    return order


@pytest.mark.parametrize(
    ("n", "words"),
    [
        (3, "raised IndexError"),
        (4, "raised IndexError"),
        (5, "raised IndexError"),
        (6, r"raised SystemExit\('enough', 6\)"),
        (7, "raised ZeroDivisionError"),
        (8, "raised ValueError.*slice"),
        (9, "returned 8 jobs; it must return 9 distinct jobs from 0 to 8"),
        (10, "returned 100000 jobs"),
        (11, "returned job 4 more than once"),
        (12, "returned job 65536"),
        (13, "returned job -1"),
        (14, "returned None"),
        (15, "raised IndexError"),
        (16, "raised UnboundLocalError.*jobs has no value"),
        (17, "raised UnboundLocalError.*place has no value"),
    ],
)
def test_a_fault_stops_the_run_and_names_the_function(n, words):
    with pytest.raises(ValueError, match=f"the mutation faulty {words}"):
        solve(afs.generate(n, 2, 1), mutation=faulty)


def test_a_variable_that_a_branch_has_assigned_can_be_read():
    def job_0(order, d):
        return [of_a_branch(order, True, True)]

    assert outcome(solve(removal=job_0, d=1)) == outcome(solve(removal=lambda order, d: [0], d=1))


def only_raises(one, other):
    raise NotImplementedError("later")


@pytest.mark.parametrize(
    ("role", "function", "words"),
    [
        ("mutation", lambda order: order * 1.0, "lambda returned no row of integers"),
        ("mutation", lambda order: None, "lambda returned None"),
        ("crossover", lambda one, other: (one, other), "lambda returned no row of integers"),
        ("crossover", only_raises, "only_raises raised NotImplementedError"),
        ("removal", lambda order, d: (0, 1, 2), "lambda returned 3 jobs; it must return 4 distinct"),
        ("mutation", lambda order, more: order, r"lambda cannot be called with \(order\)"),
        ("mutation", "reverse", "must be None or a plain function"),
        ("crossover", np.minimum, "must be 'tpx', 'both', 'sb2ox' or a plain function"),
    ],
)
def test_the_wrong_kind_of_function_or_answer_is_refused(role, function, words):
    with pytest.raises(ValueError, match=f"{role} {words}"):
        solve(**{"mutation": reverse_a_stretch} | {role: function})


def defined(folder, source, name="change"):
    path, scope = folder / "mine.py", {"np": np, "numba": numba, "sys": sys, "__name__": "__main__"}
    path.write_text(source)
    exec(compile(source, str(path), "exec"), scope)
    return scope[name]


@pytest.mark.parametrize(
    ("before", "line"),
    [
        ("rng = np.random.default_rng()", "order[0] = rng.random()"),
        ("FIRST = [1, 2]", "order[0] = FIRST[0]"),
        ("", "order = order.no_such_method()"),
        ("", "order[0] = unknown"),
        ("", "import random"),
        ("", "sys.exit()"),
        ("import random", "order[:2] = random.sample(range(n), 2)"),
        ("CALLS = np.zeros(1)", "CALLS[0] += 1"),
    ],
)
def test_what_numba_cannot_compile_gets_a_short_message_with_the_line(tmp_path, monkeypatch, before, line):
    monkeypatch.chdir(tmp_path)  # where Numba names the file by a relative path
    source = (
        f"{before}\ndef change(order):\n    return helper(order)\ndef helper(order):\n    n = len(order)\n"
    )
    with pytest.raises(ValueError, match="Numba cannot compile the mutation change, at line 6 of") as caught:
        solve(mutation=defined(tmp_path, f"{source}    {line}\n    return order\n"))
    assert line in str(caught.value) and len(str(caught.value).splitlines()) == 4


@pytest.mark.parametrize(
    ("code", "words"), [("change(order)", "calls itself"), ("order.flat[99]", "uses .flat")]
)
def test_what_no_check_would_keep_from_crashing_is_refused(tmp_path, code, words):
    with pytest.raises(ValueError, match=f"change {words}"):
        solve(mutation=defined(tmp_path, f"def change(order):\n    return {code}"))


EDITABLE = """
PLACES = np.array([0, 1])
@numba.njit(cache=True)
def place():
    return PLACES[1] + settings.MORE
def change(order, *, first=0):
    order[first] = place()
    order[first + 1] = -place()
    return order[: place()]
"""


def test_every_edit_gives_new_code_and_a_new_digest(tmp_path):
    change = defined(tmp_path, EDITABLE)
    scope, digests = change.__globals__, set()
    scope["settings"] = type(sys)("settings")

    def check(jobs, function=change):
        with pytest.raises(ValueError, match=jobs):
            solve(mutation=function)
        assert Snapshot(function) == Snapshot(function)
        assert Snapshot(function).digest not in digests
        digests.add(Snapshot(function).digest)

    scope["settings"].MORE = 0
    assert scope["place"]() == 1  # so Numba has frozen the old values into it
    check("returned 1 jobs")
    scope["PLACES"][1] = 2
    check("returned 2 jobs")
    scope["settings"].MORE = 1
    check("returned 3 jobs")
    scope["place"] = lambda: 5
    check("returned 5 jobs")
    check(r"change\(first=11\) raised IndexError", partial(change, first=11))


def test_a_function_under_njit_gives_the_same_run_and_is_left_as_it_was():
    jitted = numba.njit(reverse_a_stretch)
    assert outcome(solve(mutation=jitted)) == outcome(solve(mutation=reverse_a_stretch))
    assert not jitted.signatures


def test_the_light_sort_and_isin_agree_with_numpy():
    rng = np.random.default_rng(1)
    for size in [*range(8), 50, 1_000]:
        values = np.where(rng.random(size) < 0.2, np.nan, rng.integers(-20, 20, size))
        before, some = values.copy(), values[: size // 3]
        np.testing.assert_array_equal(shortcuts.sort(values), np.sort(before))
        np.testing.assert_array_equal(shortcuts.isin(values, some), np.isin(before, some))
        np.testing.assert_array_equal(values, before)


def order_crossover(one, other):
    first, last = np.sort(np.random.randint(0, len(one), 2))
    rest = other[np.isin(other, one[first:last], invert=True)]
    return np.concatenate((rest[:first], one[first:last], rest[first:]))


def test_the_light_functions_give_the_run_of_a_loop():
    def by_loop(one, other):
        cuts = np.random.randint(0, len(one), 2)
        first, last = cuts.min(), cuts.max()
        rest = [job for job in other if job not in one[first:last]]
        return rest[:first] + list(one[first:last]) + rest[first:]

    assert outcome(solve(crossover=order_crossover)) == outcome(solve(crossover=by_loop))
