"""A file is replaced whole, or not at all."""

import os

import pytest

from afs.atomic import replace_file, save_bytes


def test_two_writers_of_one_file_do_not_collide(tmp_path, monkeypatch):
    path = tmp_path / "tables" / "scores.csv"

    def write_in_between(descriptor):
        monkeypatch.undo()
        replace_file(path, "the other writer's table")

    monkeypatch.setattr(os, "fsync", write_in_between)
    replace_file(path, "the last to finish")
    assert path.read_text() == "the last to finish"
    assert list(path.parent.iterdir()) == [path]


def test_a_failure_names_the_file_and_leaves_no_draft(tmp_path):
    (tmp_path / "folder").mkdir()
    with pytest.raises(OSError) as failure:
        save_bytes(tmp_path / "folder", b"text")
    assert failure.value.filename == str(tmp_path / "folder")
    assert os.listdir(tmp_path) == ["folder"]
