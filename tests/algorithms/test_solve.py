"""What `solve` promises for every algorithm."""

import signal
import threading

import numpy as np
import pytest
import twin

import afs
from afs import measures, operators
from afs.algorithms import checked_parameters, fingerprint
from afs.algorithms.base import Problem, Start

HEURISTICS = pytest.mark.parametrize("algorithm", [name for name in afs.ALGORITHMS if name != "exact"])
SHOP = afs.generate(40, 4, 1)


def check(result):
    points = list(map(tuple, result.objectives))
    assert points == twin.front(points) == [twin.evaluate(result.shop, order) for order in result.sequences]
    assert (np.sort(result.sequences) == np.arange(result.shop.n)).all()


def same(one, other):
    return np.array_equal(one.sequences, other.sequences) and one.evaluations == other.evaluations


@HEURISTICS
@pytest.mark.slow
def test_fronts_are_true_on_odd_shops(algorithm):
    rng = np.random.default_rng(1)
    shops = [twin.random_shop(rng, n, m) for n, m in [(1, 1), (2, 1), (3, 9), (5, 2), (33, 1), (100, 3)]]
    shops += [afs.Instance(np.zeros((6, 2))), afs.Instance(np.ones((9, 1)), due=[np.inf] * 8 + [-3])]
    for shop in shops:
        check(afs.solve(shop, algorithm, evaluations=60_000))


@pytest.mark.slow
def test_the_default_is_exact_where_32_bits_overflow():
    check(afs.solve(twin.random_shop(np.random.default_rng(2), 70, 3, 10**11), evaluations=100_000))


@HEURISTICS
def test_the_seed_alone_decides(algorithm):
    one, again, other = (afs.solve(SHOP, algorithm, evaluations=300_000, seed=seed) for seed in (1, 1, 2))
    assert same(one, again)
    assert not np.array_equal(one.sequences, other.sequences)


@HEURISTICS
@pytest.mark.parametrize("budget", [{"seconds": 0.05}, {"cpu_seconds": 0.02}, {"seconds": 1e-9}])
def test_a_timed_run_replays_from_its_evaluations(algorithm, budget):
    timed = afs.solve(SHOP, algorithm, seed=3, **budget)
    check(timed)
    assert same(timed, afs.solve(SHOP, algorithm, seed=3, evaluations=timed.evaluations))


@HEURISTICS
def test_pauses_do_not_change_the_path(algorithm):
    def run(stops):
        problem = Problem(SHOP)
        settings = checked_parameters(algorithm, SHOP.n, {})
        search = afs.ALGORITHMS[algorithm](problem, settings, Start(1, problem.pad([])))
        for stop in stops:
            search.advance(stop)
        return search.evaluations, search.iterations, search.sequences().tolist()

    assert run([150_000]) == run([*range(1, 150_000, 777), 150_000])


@HEURISTICS
@pytest.mark.parametrize("budget", [1, 500, 20_000])
def test_construction_counts_against_the_budget(algorithm, budget):
    result = afs.solve(SHOP, algorithm, evaluations=budget)
    check(result)
    assert budget <= result.evaluations < budget + 100


def test_workers_change_nothing_but_speed():
    one, *more = (afs.solve(SHOP, evaluations=700_000, workers=count) for count in (1, 2, 5))
    assert all(same(one, other) for other in more)


@HEURISTICS
def test_the_front_is_never_worse_than_the_initial_sequences(algorithm):
    good = afs.solve(SHOP, evaluations=1_000_000)
    result = afs.solve(SHOP, algorithm, evaluations=3_000, initial=good.sequences)
    assert np.array_equal(measures.merge([good.objectives, result.objectives]), result.objectives)


@HEURISTICS
def test_ctrl_c_returns_the_best_front_so_far(algorithm):
    def press_soon(_):
        if not pressed.is_set():
            pressed.set()
            threading.Timer(0.02, signal.raise_signal, [signal.SIGINT]).start()

    pressed, handler = threading.Event(), signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = afs.solve(SHOP, algorithm, seconds=600, watch=press_soon)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert result.interrupted
    check(result)


def test_progress_is_shown_on_request(capsys):
    afs.solve(SHOP, evaluations=10_000, progress=True)
    assert "evaluations" in capsys.readouterr().err


@pytest.mark.slow
def test_exact_equals_enumeration_and_the_default_finds_the_same():
    rng = np.random.default_rng(3)
    for n, m in [(1, 2), (2, 1), (4, 3), (5, 1), (6, 2), (6, 7), (7, 2), (7, 3)]:
        shop = twin.random_shop(rng, n, m)
        exact = afs.solve(shop, "exact")
        check(exact)
        assert exact.proven
        assert list(map(tuple, exact.objectives)) == twin.enumerated_front(shop)
        assert np.array_equal(afs.solve(shop, evaluations=200_000).objectives, exact.objectives)


@pytest.mark.slow
def test_the_default_finds_the_proven_front_of_twelve_jobs():
    shop = afs.generate(12, 5, 1)
    assert np.array_equal(
        afs.solve(shop, evaluations=3_000_000).objectives, afs.solve(shop, "exact").objectives
    )


def test_an_unfinished_proof_is_not_called_one():
    assert not afs.solve(afs.generate(12, 5, 1), "exact", evaluations=100).proven


@pytest.mark.slow
def test_each_algorithm_improves_on_the_one_before():
    names = ("nsga2", "nsga2_ig", "pareto_search")
    fronts = [
        operators.mope(SHOP).objectives,
        *(afs.solve(SHOP, name, evaluations=2e6).objectives for name in names),
    ]
    areas = [measures.hypervolume(front, measures.reference_point(fronts)) for front in fronts]
    assert (np.diff(areas) > 0).all()


@pytest.mark.slow
def test_the_default_does_not_depend_on_the_unit_of_time():
    times = ("parts", "transport", "assembly", "due", "part_setups", "transport_setups", "assembly_setups")
    longer = afs.Instance(**{name: getattr(SHOP, name) * 10**9 for name in times})
    plain, scaled = (afs.solve(shop, evaluations=3e6).objectives.min(axis=0) for shop in (SHOP, longer))
    assert scaled / 10**9 == pytest.approx(plain, rel=0.05)


@pytest.mark.parametrize(
    ("algorithm", "change"),
    [
        *(
            ("nsga2_ig", {name: value})
            for name, value in {"population": 7, "crossover": "tpx", "d": 2}.items()
        ),
        *(("nsga2", {name: False}) for name in ("mope", "duplicates")),
        *(
            ("nsga2", {name: value})
            for name, value in {"crossover_rate": 0.5, "mutation_rate": 1, "swaps": 1}.items()
        ),
        ("grasp", {"greediness": 0.2}),
        ("grasp", {"weights": 3}),
        *(
            ("pareto_search", {"without": part})
            for part in ("blocks", "guidance", "heat", "spreading", "polish")
        ),
    ],
)
def test_every_parameter_changes_the_search(algorithm, change):
    check(afs.solve(SHOP, algorithm, evaluations=30_000, **change))
    assert fingerprint(algorithm, change) != fingerprint(algorithm, {})


def test_the_papers_parameters_are_the_defaults():
    small, large = (afs.solve(afs.generate(n, 1), "nsga2_ig", evaluations=1).parameters for n in (100, 200))
    assert (small["population"], small["mutation_rate"], small["crossover_rate"]) == (100, 0.3, 1)
    assert (small["d"], large["d"]) == (4, 2)


def test_grasp_can_give_each_weight_the_whole_budget():
    result = afs.solve(SHOP, "grasp", evaluations=10_000, budget_per_weight=True)
    assert same(result, afs.solve(SHOP, "grasp", evaluations=110_000))
    assert len(result.objectives) <= 11


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"algorithm": "nsga3"}, "unknown algorithm 'nsga3'"),
        ({"algorithm": "nsga2", "mutation": 0.1}, "did you mean 'mutation_rate'"),
        ({"algorithm": "nsga2", "d": 4}, "unknown parameter 'd'"),
        ({"algorithm": "nsga2", "mutation_rate": 30}, "mutation_rate"),
        ({"algorithm": "nsga2", "duplicates": "false"}, "duplicates"),
        ({"algorithm": "exact"}, "at most 12 jobs"),
        ({"seconds": float("nan")}, "seconds"),
        ({"evaluations": 0}, "evaluations"),
        ({"seed": -1}, "seed"),
        ({"workers": 0}, "workers"),
        ({"initial": [[0] * 40]}, r"initial\[0\]"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        afs.solve(SHOP, **arguments)
