"""Stored runs of a user's function count only if one of them repeats."""

import os

import numpy as np
import pytest

import afs
from afs.study import Effort, Study, StudyError, grid

SHOPS = ["tuning-8x2-01", "tuning-9x2-01"]


def rolled(evaluator, seed, shift=0):
    """No fingerprint can see what it reads."""
    rng = np.random.default_rng([seed, int(os.getenv("AFS_TEST_LIMIT")), shift])
    while True:
        evaluator([rng.permutation(evaluator.shop.n)])


@pytest.fixture
def limit(monkeypatch):
    monkeypatch.setenv("AFS_TEST_LIMIT", "1")
    return lambda value: monkeypatch.setenv("AFS_TEST_LIMIT", str(value))


def fronts(study, shops=SHOPS, effort=Effort(2)):  # noqa: B008
    return [front.tolist() for front in study.run(grid(shops, rolled, 2, effort, shift=1))["front"]]


def test_an_unseen_change_makes_all_stored_runs_stale_and_loses_none(tmp_path, limit, capsys):
    study = Study(tmp_path / "study")
    before = fronts(study)
    assert fronts(study) == before and "Reusing 4 stored runs" in capsys.readouterr().err
    limit(2)
    assert fronts(study) == fronts(Study(tmp_path / "fresh")) != before
    assert "No stored run of rolled counts" in capsys.readouterr().err
    assert (study.folder / "stale.txt").read_text().count("py-rolled") == 4


def test_new_runs_do_not_vouch_for_older_ones(tmp_path, limit):
    fronts(Study(tmp_path / "study"), SHOPS[:1])
    limit(2)
    fronts(Study(tmp_path / "study"), SHOPS[1:])
    assert fronts(Study(tmp_path / "study")) == fronts(Study(tmp_path / "fresh"))


def test_stale_published_runs_are_not_copied(tmp_path, limit):
    fronts(Study(tmp_path / "published"))
    limit(2)
    assert fronts(Study(tmp_path / "a", published=tmp_path / "published")) == fronts(Study(tmp_path / "b"))


def test_runs_with_a_budget_of_cpu_time_are_checked_at_their_count(tmp_path, limit, capsys):
    before = fronts(Study(tmp_path), effort=Effort(cpu_ms=0.2))
    assert fronts(Study(tmp_path), effort=Effort(cpu_ms=0.2)) == before
    limit(2)
    fronts(Study(tmp_path), effort=Effort(cpu_ms=0.2))
    assert capsys.readouterr().err.count("No stored run of rolled counts") == 1


def test_a_replay_that_fails_is_shown_and_keeps_the_stored_runs(tmp_path, limit):
    fronts(Study(tmp_path))
    limit("none")
    with pytest.raises(StudyError, match="invalid literal"):
        fronts(Study(tmp_path))
    assert not Study(tmp_path).missing(grid(SHOPS, rolled, 2, Effort(2), shift=1))


def reverse(order):
    return order[::-1].copy()


@pytest.mark.slow
def test_runs_with_an_operator_function_are_checked_too(tmp_path, capsys):
    design = grid(afs.generate(8, 2), "nsga2_ig", 1, Effort(100), mutation=reverse, d=[2, 3])
    Study(tmp_path).run(design)
    assert Study(tmp_path).run(design)["mutation"].tolist() == ["reverse"] * 2
    assert "Reusing 2 stored runs of nsga2_ig with reverse" in capsys.readouterr().err
