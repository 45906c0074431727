"""A run's key outlives the parameters that are added later."""

from dataclasses import field, make_dataclass

import pytest

import afs
from afs.study import Run
from afs.study.storing.checkout import checkout
from afs.study.storing.store import Store


def add_a_parameter(monkeypatch, algorithm):
    kind = afs.ALGORITHMS[algorithm]
    old = kind.Parameters

    def checked(self, n):
        return new(**vars(old.checked(self, n)) | {"elitism": self.elitism})

    added = [("elitism", float, field(default=0.5))]
    new = make_dataclass("Later", added, bases=(old,), frozen=True, namespace={"checked": checked})
    monkeypatch.setattr(kind, "Parameters", new)


@pytest.fixture(scope="module")
def store():
    return Store(checkout() / "data")


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["grasp", "nsga2", "nsga2_ig"])
def test_a_later_parameter_changes_the_key_only_away_from_its_default(monkeypatch, store, algorithm):
    add_a_parameter(monkeypatch, algorithm)

    def key(**parameters):
        return Run("benchmark-30x5-01", algorithm, 1, 3_000_000, parameters=parameters).key

    assert key() in store.rows
    assert key(elitism=0.5) == key()
    assert key(elitism=0.6) != key()
