"""What the first release stored opens whole."""

import shutil

import pandas as pd
import pytest
from record_release import RELEASED, design, shops

import afs
from afs.study import Run, Study, command

STUDY = RELEASED / "study"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STUDY, tmp_path / "data")


def check_whole(study):
    assert study.missing(design()) == []
    rows = pd.read_csv(STUDY / "runs.csv", index_col="run")
    points = pd.read_csv(STUDY / "fronts.csv", index_col="run")
    assert sorted(run.key for run in design()) == sorted(rows.index)
    for run, found in zip(design(), study.run(design()).to_dict("records"), strict=True):
        assert found["front"].tolist() == points.loc[[run.key]].to_numpy().tolist()
        for name in ("instance", "algorithm", "seed", "evaluations", "iterations", "seconds", "cpu_seconds"):
            assert found[name] == rows.loc[run.key, name]
    for instance in ("benchmark-10x2-01", "benchmark-30x5-01"):
        best = pd.read_csv(STUDY / "best_known" / f"{instance}.csv")
        objectives, sequences = study.best_known(instance)
        assert objectives.tolist() == best[["flowtime", "tardiness"]].to_numpy().tolist()
        assert [" ".join(map(str, order)) for order in sequences] == best["sequence"].tolist()


def test_stored_runs_open_under_their_keys_and_stay_as_they_are(folder):
    check_whole(Study(folder))
    for path in STUDY.rglob("*.csv"):
        assert (folder / path.relative_to(STUDY)).read_bytes() == path.read_bytes()


def test_a_new_run_leaves_the_old_ones_whole(folder):
    Study(folder, 1).run([Run("tuning-14x3-02", "nsga2", seed=9, evaluations=500)])
    check_whole(Study(folder))
    assert not (folder / "damaged.txt").exists()


def test_stored_runs_can_be_drawn_on_as_published_ones(folder, tmp_path):
    check_whole(Study(tmp_path / "new", 1, published=folder))


def test_stored_runs_replay(folder, monkeypatch):
    checkout = RELEASED.parents[2]
    monkeypatch.setenv(command.CHECKOUT_VARIABLE, str(checkout))
    assert command.main(checkout, ["--verify", "--out", str(folder.parent), "--workers", "1"]) == 0


def test_instances_keep_their_checksums():
    listed = pd.read_csv(STUDY / "instances.csv")
    assert [afs.named(name).checksum for name in listed["instance"]] == listed["sha256"].tolist()


@pytest.mark.filterwarnings("error::afs.files.ShopFileWarning", "ignore:.*no job has a due date")
@pytest.mark.parametrize("name", shops())
def test_shop_files_read_as_the_shops_that_were_written(name):
    path = RELEASED / "shops" / name
    assert afs.read(f"{path}.xlsx") == shops()[name]
    assert afs.read(f"{path}.csv", None if name == "bare" else f"{path}-setups.csv") == shops()[name]
