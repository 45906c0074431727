"""A folder that cannot be locked, and a published folder that holds no runs."""

import errno
import os

import pytest

from afs.study import Effort, Study, StudyError, grid

DESIGN = grid("tuning-8x2-01", "grasp", 1, Effort(10))


def test_a_file_system_without_locks_is_named(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    with pytest.raises(StudyError, match=r"cannot lock .*\.lock .*file system may have no locks"):
        Study(tmp_path).run(DESIGN)


def test_another_users_lock_is_named(tmp_path):
    (tmp_path / ".lock").touch(0o444)
    if os.access(tmp_path / ".lock", os.W_OK):
        pytest.skip("this user may write to any file")
    with pytest.raises(StudyError, match=r"cannot lock .*\.lock .*another user's"):
        Study(tmp_path).run(DESIGN)


def test_published_may_be_the_folder_above_the_runs(tmp_path, capsys):
    Study(tmp_path / "data").run(DESIGN)
    assert not Study(tmp_path / "mine", published=tmp_path).missing(DESIGN)
    assert Study(tmp_path / "mine", published=tmp_path / "typo").missing(DESIGN)
    assert capsys.readouterr().err.count("runs.csv is missing or empty, so no run is copied") == 1


def test_a_folder_without_best_known_second_fronts_is_only_read(tmp_path):
    design = grid("second-8x2-01", "grasp", 1, Effort(10))
    Study(tmp_path).run(design)
    best = tmp_path / "best_known" / "second-8x2-01.csv"
    written = best.read_text()
    best.unlink()
    Study(tmp_path).run(design)
    assert not best.exists()
    Study(tmp_path).best_known("second-8x2-01")
    assert best.read_text() == written
