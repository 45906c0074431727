"""The shop, its generator, and what a sequence means in time."""

import hashlib
import pickle
import sys

import numpy as np
import pytest

import afs
import afs.operators
from afs.files import write_schedule

# No matrix is symmetric and no two stages agree, so a swapped index changes the answer.
BY_HAND = {
    "parts": [[3, 5], [4, 1], [2, 6]],
    "transport": [2, 3, 1],
    "assembly": [4, 2, 5],
    "due": [30, 20, -2],
    "part_setups": [
        [[0, 1, 2], [3, 0, 4], [5, 6, 0], [1, 2, 3]],
        [[0, 7, 1], [2, 0, 3], [1, 9, 0], [2, 1, 0]],
    ],
    "transport_setups": [[0, 2, 1], [4, 0, 3], [1, 5, 0], [1, 3, 2]],
    "assembly_setups": [[0, 1, 3], [2, 0, 6], [4, 2, 0], [2, 5, 1]],
}


def test_a_schedule_worked_by_hand():
    """Job 2: parts end at 3+2=5 and 0+6=6; transport 6+2+1=9; assembly 9+1+5=15, 17 late.
    Job 0: parts 5+5+3=13 and 6+1+5=12; transport 13+1+2=16; assembly 16+4+4=24, on time.
    Job 1: parts 13+1+4=18 and 12+7+1=20; transport 20+2+3=25; assembly 25+1+2=28, 8 late.
    """
    shop = afs.Instance(**BY_HAND)
    timed = afs.schedule(shop, [2, 0, 1])
    assert timed.end.tolist() == [[5, 6, 9, 15], [13, 12, 16, 24], [18, 20, 25, 28]]
    assert timed.start.tolist() == [[3, 0, 8, 10], [10, 7, 14, 20], [14, 19, 22, 26]]
    assert timed.setup_start.tolist() == [[0, 0, 6, 9], [5, 6, 13, 16], [13, 12, 20, 25]]
    assert afs.evaluate(shop, [2, 0, 1]) == (67, 25)
    assert afs.operators.sweep(shop, [2, 1], 0).objectives[1].tolist() == [67, 25]


def test_a_square_setup_matrix_means_no_first_setup():
    square = afs.Instance([[1], [1]], assembly_setups=[[0, 5], [7, 0]])
    assert afs.evaluate(square, [1, 0]) == (1 + 9, 0)


def test_decimal_times_are_exact():
    shop = afs.Instance([[0.1], [0.2]], due=[0.05, 0.3])
    assert afs.evaluate(shop, [0, 1]) == (0.4, 0.05)
    assert afs.solve(shop, evaluations=100).objectives.tolist() == [[0.4, 0.05]]


@pytest.mark.parametrize("far", [1e9, 1e12, 1e15, 2**63 - 1, sys.float_info.max])
@pytest.mark.parametrize(("time", "held"), [(1 / 3, 0.333333333), (0.25, 0.25), (3, 3)])
def test_a_far_due_date_costs_no_decimal_and_is_kept(far, time, held):
    due = [0.5, np.inf] + [far] * 28
    shop, undated = (
        afs.Instance([[time]] * 30, due=due),
        afs.Instance([[time]] * 30, due=[0.5] + [np.inf] * 29),
    )
    assert shop.parts.tolist() == [[held]] * 30
    assert shop.due.tolist() == list(map(float, due))
    assert afs.evaluate(shop, range(29, -1, -1)) == afs.evaluate(undated, range(29, -1, -1))
    assert pickle.loads(pickle.dumps(shop)) == shop != undated


def test_a_shop_with_far_due_dates_is_solved_shown_and_written(tmp_path):
    shop = afs.Instance([[1 / 3]] * 30, due=[0] + [1e15] * 29)
    assert afs.solve(shop, evaluations=100).objectives.tolist() == [[154.999999845, 0.333333333]]
    assert "1,000,000,000,000,000" in shop._repr_html_()
    afs.write(shop, tmp_path / "jobs.csv")
    with pytest.warns(UserWarning, match="check the due dates"):
        assert afs.read(tmp_path / "jobs.csv") == shop


def test_a_far_due_date_leaves_room_for_the_fractions_of_a_clock():
    assert afs.Instance([[1 / 3]] * 30, due=[1e15] * 30, clock_fractions=True).scale == 60


def test_a_far_due_date_that_fits_keeps_the_released_checksum():
    assert afs.Instance([[0.25]] * 30, due=[0] + [1e12] * 29).checksum.startswith("a92411f35baacc67")


@pytest.mark.filterwarnings("error")
def test_a_far_due_date_that_rounds_only_noise_away_keeps_the_released_checksum():
    shop = afs.Instance([[5.3 - 5]] * 30, due=[0] + [1e12] * 29)
    assert shop.parts[0, 0] == 0.3 and shop.checksum.startswith("72806786ea5d2399")


@pytest.mark.filterwarnings("ignore:.*check the due dates")
@pytest.mark.parametrize("near", [1 / 3, 0.1 + 0.2, -0.0])
def test_beside_a_far_due_date_the_others_count_as_they_are_held(tmp_path, near):
    shop = afs.Instance([[1 / 3]] * 30, due=[near] + [1e15] * 29)
    assert shop == afs.Instance(shop.parts, due=shop.due)
    afs.write(shop, tmp_path / "jobs.csv")
    assert afs.read(tmp_path / "jobs.csv") == shop


@pytest.mark.filterwarnings("ignore:.*read as plain numbers")
@pytest.mark.parametrize("hours", [None, "Mon-Fri 07:00-16:00"])
def test_a_far_due_date_stays_a_number_beside_a_calendar(tmp_path, hours):
    (tmp_path / "jobs.csv").write_text("job,part 1,transport,assembly,due\nA,1,1,1,2\nB,1,1,1,1e12\n")
    with pytest.warns(UserWarning, match="check the due dates.*'B' at 1e\\+12"):
        shop = afs.read(tmp_path / "jobs.csv", start="2026-01-05 07:00", unit="hours", hours=hours)
    write_schedule(afs.schedule(shop, [0, 1]), tmp_path / "schedule.csv")
    rows = (tmp_path / "schedule.csv").read_text().splitlines()
    assert rows[3].split(",")[-1].startswith("2026-01-05 09:00")
    assert float(rows[6].split(",")[-1]) == 1e12


@pytest.mark.parametrize("label", ["due", "transport", "assembly_setups"])
def test_no_other_far_number_rounds_the_times_away(label):
    def with_one(size):
        values = np.zeros((30, 30) if "setups" in label else 30)
        values.flat[1] = -size if label == "due" else size
        return afs.Instance([[100 / 3]] * 30, **{label: values})

    with pytest.raises(ValueError, match=f"{label} reaches 1e\\+14"):
        with_one(1e14)
    with pytest.warns(UserWarning, match=f"{label} reaches 1e\\+08.*rounded"):
        assert with_one(1e8).parts[0, 0] == pytest.approx(100 / 3, abs=1e-6)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parts": [1, 2, 3]}, "parts has shape"),
        ({"transport": [1, 2]}, "transport has shape"),
        ({"assembly": [1, np.nan, 2]}, r"assembly\[1\]"),
        ({"parts": [[3, 5], [4, -1], [2, 6]]}, r"parts\[1, 1\]"),
        ({"due": [1, 2, np.nan]}, r"due\[2\]"),
        ({"part_setups": np.zeros((3, 4, 3))}, "part_setups has shape"),
        ({"transport": ["a", "b", "c"]}, "transport"),
        ({"transport": [1e18, 1, 1]}, "transport reaches"),
    ],
)
def test_bad_times_are_named(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        afs.Instance(**BY_HAND | change)


@pytest.mark.parametrize("sequence", [[0, 1], [0, 1, 1], [0, 1, 3], [0, 1, -1], [0, 1, 1.5]])
def test_only_permutations_are_evaluated(sequence):
    with pytest.raises(ValueError, match="permutation"):
        afs.evaluate(afs.Instance(**BY_HAND), sequence)


def test_an_instance_cannot_change():
    parts = np.array([[1], [2]])
    shop = afs.Instance(parts)
    parts[0] = 9
    assert shop.parts[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        shop.parts[0] = 9
    with pytest.raises(AttributeError, match="immutable"):
        shop.due = [1, 2]
    assert pickle.loads(pickle.dumps(shop)) == shop


def test_a_shop_past_the_limit_is_refused_before_it_is_built():
    with pytest.raises(ValueError, match="too large"):
        afs.generate(10**6, 20)


def test_the_generator_follows_the_papers_recipe():
    shop = afs.generate(200, 10, 1)
    mean = np.mean([*shop.parts.ravel(), *shop.transport, *shop.assembly])
    assert (shop.parts.min(), shop.parts.max()) == (0, 99)
    assert (shop.part_setups.min(), shop.part_setups.max()) == (0, 49)
    assert shop.transport_setups[-1].any()
    assert 3 * mean - 1 <= shop.due.min() < 10 * mean
    assert 195 * mean < shop.due.max() <= 202 * mean
    assert shop == afs.generate(200, 10, 1) != afs.generate(200, 10, 2)


def test_the_named_sets_share_no_instance():
    assert len(set(afs.instance_names())) == 150
    names = [name for group in afs.generator.SETS for name in afs.instance_names(group, [(30, 5)])]
    assert len({afs.named(name).checksum for name in names}) == 50


def test_due_dates_by_stages_change_nothing_else():
    machines, stages = afs.generate(200, 10, 3), afs.generate(200, 10, 3, due_dates="stages")
    assert (machines.parts == stages.parts).all() and (machines.part_setups == stages.part_setups).all()
    p = (stages.parts.max(axis=1).sum() + stages.transport.sum() + stages.assembly.sum()) / (3 * 200)
    assert int(3 * p) <= stages.due.min() < 10 * p and 195 * p < stages.due.max() <= 202 * p
    with pytest.raises(ValueError, match="due_dates must be 'machines' or 'stages', not 'stage'"):
        afs.generate(5, 2, due_dates="stage")


def test_the_second_set_alone_has_due_dates_by_stages():
    for name, due_dates in {"second-30x5-01": "stages", "benchmark-30x5-01": "machines"}.items():
        seed = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], "big")
        assert afs.named(name).checksum == afs.generate(30, 5, seed, due_dates=due_dates).checksum
