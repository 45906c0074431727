"""What a release stored opens whole."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from record_release import EXPORTED, RELEASES, SECOND, THIRD, design, runs_of_a_function, shops

import afs
from afs import cli
from afs.study import Chapter, Run, Study
from afs.study.chapters import command, published

ROOT = Path(__file__).parents[2]


@pytest.fixture(params=RELEASES.values(), ids=RELEASES)
def release(request):
    return request.param


@pytest.fixture
def folder(release, tmp_path):
    return shutil.copytree(release / "study", tmp_path / "data")


def check_whole(study, release):
    runs, stored = design(release), release / "study"
    assert study.missing(runs) == []
    rows = pd.read_csv(stored / "runs.csv", index_col="run")
    points = pd.read_csv(stored / "fronts.csv", index_col="run")
    assert sorted(run.key for run in runs) == sorted(rows.index[~rows["algorithm"].str.startswith("py-")])
    for run, found in zip(runs, study.run(runs).to_dict("records"), strict=True):
        assert found["front"].tolist() == points.loc[[run.key]].to_numpy().tolist()
        assert found["instance"] == rows.loc[run.key, "instance"] or run.shop is not None
        for name in ("algorithm", "seed", "evaluations", "iterations", "seconds", "cpu_seconds"):
            assert found[name] == rows.loc[run.key, name]
    for instance in ("benchmark-10x2-01", "benchmark-30x5-01"):
        best = pd.read_csv(stored / "best_known" / f"{instance}.csv")
        objectives, sequences = study.best_known(instance)
        assert objectives.tolist() == best[["flowtime", "tardiness"]].to_numpy().tolist()
        assert [" ".join(map(str, order)) for order in sequences] == best["sequence"].tolist()


def test_stored_runs_open_under_their_keys_and_stay_as_they_are(release, folder):
    check_whole(Study(folder), release)
    for path in (release / "study").rglob("*.csv"):
        assert (folder / path.relative_to(release / "study")).read_bytes() == path.read_bytes()


@pytest.mark.slow
def test_new_runs_leave_the_old_ones_whole_also_those_of_a_function(release, folder):
    Study(folder, 1).run([Run("tuning-14x3-02", "nsga2", seed=9, evaluations=500), *runs_of_a_function()])
    check_whole(Study(folder), release)
    for name in ("runs.csv", "fronts.csv"):
        old_lines = (release / "study" / name).read_text().splitlines()
        assert set(old_lines) < set((folder / name).read_text().splitlines())
    assert not (folder / "damaged.txt").exists()


def test_stored_runs_can_be_drawn_on_as_published_ones(release, folder, tmp_path):
    check_whole(Study(tmp_path / "new", 1, published=folder), release)


@pytest.mark.slow
def test_stored_runs_replay(folder, monkeypatch):
    monkeypatch.setenv("AFS_CHECKOUT", str(ROOT))
    assert command.main(ROOT, ["--verify", "--out", str(folder.parent), "--workers", "1"]) == 0


def test_instances_keep_their_checksums(release):
    listed = pd.read_csv(release / "study" / "instances.csv")
    assert [afs.named(name).checksum for name in listed["instance"]] == listed["sha256"].tolist()


@pytest.mark.parametrize("release", [SECOND, THIRD])
def test_an_instance_is_exported_as_it_was(release, tmp_path):
    assert cli.main(["instances", str(tmp_path), EXPORTED]) == 0
    assert (tmp_path / f"{EXPORTED}.txt").read_bytes() == (release / f"{EXPORTED}.txt").read_bytes()


@pytest.mark.parametrize("release", [SECOND, THIRD])
def test_the_record_of_a_published_design_opens_whole(release, tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    for name in ("run_all.py", "data/paper_tables.csv"):  # these make a folder a checkout
        shutil.copy(ROOT / name, tmp_path / name)
    shutil.copy(release / "design.json", tmp_path / "data")
    monkeypatch.setenv("AFS_CHECKOUT", str(tmp_path))
    assert published.read_record() == json.loads((release / "design.json").read_text())["notebooks"]


HANDED_OVER = sorted(path.stem for path in (THIRD / "handed_over").rglob("*.csv"))


@pytest.mark.parametrize("name", HANDED_OVER)
def test_a_table_that_a_chapter_handed_over_in_format_2_is_taken_over_whole(name, tmp_path, monkeypatch):
    monkeypatch.setenv("AFS_CHECKOUT", str(ROOT))
    out = shutil.copytree(THIRD / "handed_over", tmp_path / "out")
    stored = pd.read_csv(out / "data" / "tables" / f"{name}.csv")
    taken = Chapter("full", out).take_over("04_experiment", name)  # this chapter has no inputs to outdate it
    assert taken.equals(stored.drop(columns=["profile", "design"]))
    if (ROOT / "data" / "tables" / f"{name}.csv").exists():
        todays = Chapter("full", tmp_path / "empty").take_over("04_experiment", name)
        assert set(todays) <= set(taken), "a later chapter may need what the old table lacks"


@pytest.mark.parametrize("release", [SECOND, THIRD])
def test_an_old_table_of_rivals_can_stand_in_for_the_one_that_chapter_6_reads(release):
    old, new = pd.read_csv(release / "rivals.csv"), pd.read_csv(ROOT / "data" / "rivals.csv")
    assert old.dtypes.to_dict() == new.dtypes.to_dict()
    assert set(old["format"]) == set(new["format"])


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
def test_shop_files_read_as_the_shops_that_were_written(release):
    for name, shop in shops(release).items():
        path = release / "shops" / name
        assert afs.read(f"{path}.xlsx") == shop
        assert afs.read(f"{path}.csv", None if name == "bare" else f"{path}-setups.csv") == shop
