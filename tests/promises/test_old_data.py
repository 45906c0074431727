"""What the first release stored opens whole."""

import shutil

import pandas as pd
import pytest
from record_release import RELEASED, design, shops

import afs
from afs.study import Run, Study
from afs.study.chapters import command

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


@pytest.mark.parametrize(
    ("machines", "first", "due", "notice"),
    [
        (["part weight", "part saw"], [3, 4], [9, 8], "'part weight'.* is read as a machine"),
        (["part cost", "part size"], [3, 4], [9, 8], "'part (cost|size)'.* is read as a machine"),
        (["Part", "Part saw"], [410233, 410587], [9, 8], "'Part'.* is read as a machine"),
        (["part_saw_min", "part_mill_h"], [3, 4], [9, 8], "no time is converted"),
        (["part (min) saw", "part (h) mill"], [3, 4], [9, 8], "no time is converted"),
        (["part 1", "part 2"], [3, 4], [20260304, 20260305], "'20260304' is read as a plain number"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*check the due dates")
def test_no_guess_changes_a_stored_shop_but_each_is_told(tmp_path, machines, first, due, notice):
    """The text is what the first release saves for these shops."""
    path = tmp_path / "jobs.csv"
    header = f"job,{','.join(machines)},transport,assembly,due"
    path.write_text(f"{header}\n0,{first[0]},5,1,2,{due[0]}\n1,{first[1]},6,1,2,{due[1]}\n")
    with pytest.warns(afs.files.ShopFileWarning, match=notice):
        shop = afs.read(path)
    assert shop == afs.Instance([[first[0], 5], [first[1], 6]], [1, 1], [2, 2], due, machines=machines)


@pytest.mark.parametrize(
    "titles",
    [
        "job,part number,part saw,transport,assembly,due",
        "job,part #,part saw,transport,assembly,due",
        "Job,Part weight,part saw,Transport,Assembly,Due",
        "job,part weight,part saw,assembly,transport,due",
    ],
)
def test_a_table_that_no_release_saves_is_still_guessed_at(tmp_path, titles):
    (path := tmp_path / "jobs.csv").write_text(f"{titles}\n0,3,5,1,2,9\n1,4,6,1,2,8\n")
    with pytest.warns(afs.files.ShopFileWarning, match="ignored column"):
        assert afs.read(path).machines == ("part saw",)


@pytest.mark.filterwarnings("error::afs.files.ShopFileWarning", "ignore:.*no job has a due date")
@pytest.mark.parametrize("name", shops())
def test_shop_files_read_as_the_shops_that_were_written(name):
    path = RELEASED / "shops" / name
    assert afs.read(f"{path}.xlsx") == shops()[name]
    assert afs.read(f"{path}.csv", None if name == "bare" else f"{path}-setups.csv") == shops()[name]
