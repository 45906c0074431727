"""A program written against a release keeps working: all that it could use is still there."""

import json
from itertools import takewhile
from pathlib import Path

import interface
import pytest
from record_release import RELEASES

ROOT = Path(__file__).parents[2]


def released(name):
    """The record of that name, of each release."""
    return [json.loads((release / f"{name}.json").read_text()) for release in RELEASES.values()]


def lost(records, new):
    promised = {(key, name) for record in records for key, names in record.items() for name in names}
    return {(key, name) for key, name in promised if name not in new.get(key, ())}


def accepts(old, new):
    """Does every call that fits the `old` arguments fit the `new`, and get the same defaults?"""

    def by_position(words):
        return [word.split("=")[0] for word in takewhile(lambda word: not word.startswith("*"), words)]

    required = {word for word in new if "=" not in word and not word.startswith("*")}
    kept = {"**" if word.startswith("**") else word.split("=")[0] for word in new} | set(new)
    return (
        by_position(new)[: len(by_position(old))] == by_position(old)
        and {"**" if word.startswith("**") else word for word in old} - {"*"} <= kept
        and required <= set(old)
    )


def test_public_names_remain_and_take_their_old_arguments():
    new = interface.names()
    for old in released("names"):
        assert set(old) - set(new) == set()
        called = (name for name in old if old[name] is not None)
        assert {name: (old[name], new[name]) for name in called if not accepts(old[name], new[name])} == {}


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        ("a b=1 d=0 * c=2 e=3 **more", True),
        ("a=0 b=1 c=2 **others", True),
        ("a d=0 b=1 * c=2 **more", False),
        ("a * b=1 c=2 **more", False),
        ("a b=5 * c=2 **more", False),
        ("a b * c=2 **more", False),
        ("a b=1 * c=2 e **more", False),
        ("a b=1 * see=2 **more", False),
        ("a b=1 * c=2", False),
    ],
)
def test_a_break_is_told_from_an_addition(new, fits):
    assert accepts(["a", "b=1", "*", "c=2", "**more"], new.split()) == fits


def test_flags_remain(monkeypatch):
    monkeypatch.setenv("AFS_CHECKOUT", str(ROOT))
    assert lost(released("flags"), interface.flags(ROOT)) == set()


def test_notebooks_keep_their_names_and_parameters():
    assert lost(released("notebooks"), interface.notebook_parameters(ROOT)) == set()


@pytest.mark.slow
def test_files_columns_and_keys_remain(tmp_path):
    assert lost(released("answers"), interface.answers(tmp_path)) == set()
