"""Stored runs: reused only when nothing has changed, and safe from kills, failures and each other."""

import errno
import importlib
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import Client

import afs
from afs import algorithms, measures
from afs.study import Chapter, Effort, Run, Study, StudyError, grid
from afs.study.running import runs, workers
from afs.study.storing import verify
from afs.study.storing.store import Store, shared_store

ROOT = Path(__file__).parents[2]
NAME = "benchmark-12x3-01"
FEW = grid([NAME, "benchmark-20x2-01"], ["nsga2_ig", "grasp"], 2, Effort(300))
MANY = "grid(afs.instance_names(sizes=[(25, 3)], per_size=3), 'nsga2_ig', 20, Effort(20_000))"


def many():
    return eval(MANY)


@cache
def shuffled(n, seed):
    return np.random.default_rng(seed).permutation(n)


def guess(evaluator, seed):
    return [shuffled(evaluator.shop.n, seed)]


def start_study(folder, scheduler=None, log=subprocess.PIPE):
    program = f"import afs; from afs.study import *; Study({str(folder)!r}, 1, {scheduler!r}).run({MANY})"
    return subprocess.Popen([sys.executable, "-c", program], stderr=log, text=True)


def wait_for(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def contents(folder):
    """All that is stored, but for how long it took."""
    table = pd.read_csv(folder / "runs.csv").drop(columns=["seconds", "cpu_seconds", "crc"])
    files = [folder / "fronts.csv", folder / "instances.csv", *sorted(folder.glob("best_known/*.csv"))]
    return [table.to_csv(), *(path.read_text() for path in files)]


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    Study(folder, 2).run(many())
    return contents(folder)


@pytest.fixture
def performed(monkeypatch):
    calls = []
    monkeypatch.setattr(workers, "perform", lambda run, stopped: calls.append(run) or runs.perform(run))
    return calls


def test_a_run_is_computed_once_and_equals_solve(tmp_path, performed):
    first, again = Study(tmp_path).run(FEW + FEW), Study(tmp_path).run(FEW)
    assert len(performed) == len(again) == len(first) / 2 == len(FEW)
    for run, front in zip(FEW, again["front"], strict=True):
        direct = afs.solve(afs.named(run.instance), run.algorithm, evaluations=run.evaluations, seed=run.seed)
        assert np.array_equal(front, direct.objectives)


def test_whatever_determines_a_run_is_in_its_key(monkeypatch):
    run = Run(NAME, "nsga2_ig", 1, 1_000)
    changes = [{"seed": 2}, {"evaluations": 1_001}, {"algorithm": "nsga2"}, {"parameters": {"d": 3}}]
    changes += [{"instance": "benchmark-12x3-02"}, {"evaluations": None, "cpu_seconds": 1_000}]
    assert len({run.key, *(replace(run, **change).key for change in changes)}) == 1 + len(changes)
    assert replace(run, parameters={"d": 4, "crossover_rate": 1}).key == run.key
    monkeypatch.setattr(runs, "checksum_of", lambda name: "another instance")
    assert replace(run).key != run.key


def test_a_changed_algorithm_reuses_no_run(tmp_path, monkeypatch):
    Study(tmp_path).run(FEW)
    monkeypatch.setitem(algorithms.nsga2.BLOCK_SHARE, "both", 0.4)
    monkeypatch.setattr(runs, "recorded", dict)  # as after an edit of the source
    monkeypatch.setattr(algorithms, "_fingerprint", algorithms._fingerprint.__wrapped__)
    assert {run.algorithm for run in Study(tmp_path).missing(map(replace, FEW))} == {"nsga2_ig"}
    store = Store(tmp_path)
    assert "has changed since" in next(verify.replay_faults(store, list(store.rows), 1))


def test_the_best_known_front_merges_all_runs(tmp_path):
    study = Study(tmp_path)
    results = study.run(FEW)
    objectives, sequences = study.best_known(NAME)
    assert np.array_equal(objectives, measures.merge(results[results["instance"] == NAME]["front"]))
    assert [afs.evaluate(afs.named(NAME), order) for order in sequences] == list(map(tuple, objectives))


@pytest.mark.slow
@pytest.mark.parametrize("table", ["runs.csv", "fronts.csv"])
def test_a_table_cut_anywhere_resumes_to_the_same(tmp_path, table):
    Study(tmp_path).run(FEW)
    whole, path = contents(tmp_path), tmp_path / table
    for cut in (0, 5, 200, 400, -3, -2):
        path.write_bytes(path.read_bytes()[:cut])
        assert Study(tmp_path).missing(FEW)
        Study(tmp_path).run(FEW)
        assert contents(tmp_path) == whole


@pytest.mark.slow
def test_a_killed_study_resumes_to_the_same(tmp_path, unbroken):
    study = start_study(tmp_path)
    wait_for(lambda: len(Store(tmp_path).rows) >= 5 or study.poll() is not None)
    study.kill()
    study.communicate()
    assert 0 < len(Study(tmp_path).missing(many())) < len(many())
    Study(tmp_path).run(many())
    assert contents(tmp_path) == unbroken


@pytest.mark.slow
def test_two_studies_on_one_folder_share_the_work(tmp_path, unbroken):
    studies = [start_study(tmp_path), start_study(tmp_path)]
    logs = "".join(study.communicate()[1] for study in studies)
    assert [study.returncode for study in studies] == [0, 0]
    assert logs.count("Computing") == 1
    assert contents(tmp_path) == unbroken


@pytest.mark.slow
def test_a_cluster_that_loses_its_workers_says_so_and_gives_the_local_results(tmp_path, unbroken):
    def dask(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--host=127.0.0.1", "--no-dashboard"]
        processes.append(subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL))

    processes, elsewhere, folder = [], tmp_path / "cluster", tmp_path / "study"
    elsewhere.mkdir()
    try:
        dask("scheduler", "--port=0", "--dashboard-address=127.0.0.1:0", "--scheduler-file=address.json")
        wait_for(lambda: "".join(path.read_text() for path in elsewhere.glob("address.json")).endswith("}"))
        address = json.loads((elsewhere / "address.json").read_text())["address"]
        for _ in range(2):
            dask("worker", address, "--nthreads=1", "--no-nanny", "--dashboard-address=127.0.0.1:0")
        with Client(address) as client:
            client.wait_for_workers(2, timeout=300)
            client.run(afs.warm_up, "nsga2_ig")
        with (log := tmp_path / "log").open("w") as file:
            processes.append(study := start_study(folder, address, file))
        wait_for(lambda: len(Store(folder).rows) >= 5 or study.poll() is not None)
        processes[1].kill()
        processes[2].kill()
        assert len(Store(folder).rows) < len(many())
        wait_for(lambda: "has no worker" in log.read_text() or study.poll() is not None)
        dask("worker", address, "--nthreads=1", "--no-nanny", "--dashboard-address=127.0.0.1:0")
        assert study.wait(timeout=300) == 0 and "has no worker" in log.read_text(), log.read_text()
        # The worker cannot import this module, and has never seen the shop.
        own = grid([afs.generate(9, 2), NAME], [guess, "nsga2_ig"], 2, Effort(5))
        fronts = [Study(tmp_path / str(bool(at)), 1, at).run(own)["front"] for at in (address, None)]
        assert all(map(np.array_equal, *fronts))
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert contents(folder) == unbroken


def test_a_failed_run_is_reported_and_the_others_are_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(
        workers, "perform", lambda run, stopped: 1 / 0 if run == FEW[2] else runs.perform(run)
    )
    with pytest.raises(StudyError, match=f"(?s)1 of 8 runs failed.*grasp on {NAME}.*ZeroDivisionError"):
        Study(tmp_path).run(FEW)
    assert Study(tmp_path).missing(FEW) == [FEW[2]]


def test_a_worker_with_other_code_is_not_believed(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "perform", lambda run, stopped: runs.perform(run)._replace(key="other"))
    with pytest.raises(StudyError, match="another version"):
        Study(tmp_path).run(FEW)
    assert Study(tmp_path).missing(FEW) == FEW


def test_published_runs_are_copied_unless_we_start_afresh(tmp_path, performed):
    Study(tmp_path / "published").run(FEW)
    study = Study(tmp_path / "own", published=tmp_path / "published")
    study.run(FEW)
    assert len(performed) == len(FEW)
    assert contents(tmp_path / "own") == contents(tmp_path / "published")
    aside = study.start_afresh()
    study.run(FEW)
    assert len(performed) == 2 * len(FEW) == 2 * len(Store(aside).rows)


def test_a_published_folder_is_known_by_its_place_and_not_by_its_spelling(tmp_path, monkeypatch):
    for place in (tmp_path / "one", tmp_path / "other"):
        place.mkdir()
        monkeypatch.chdir(place)
        assert shared_store(Path("data")) is shared_store(place / "data")


def test_verify_replays_timed_runs_and_notices_a_wrong_front(tmp_path):
    Study(tmp_path).run(
        grid([NAME], ["grasp", "pareto_search"], 1, Effort(cpu_ms=0.1), budget_per_weight=True)
    )
    store = Store(tmp_path)
    assert not list(verify.replay_faults(store, list(store.rows), 2))
    wrong = runs.perform(FEW[0])
    store.add(FEW[0], wrong._replace(objectives=wrong.objectives + 1))
    (fault,) = verify.replay_faults(Store(tmp_path), list(store.rows), 2)
    assert "differs" in fault


def test_an_edited_table_is_not_believed_and_nothing_of_it_is_lost(tmp_path):
    Study(tmp_path).run(FEW)
    text = (tmp_path / "fronts.csv").read_text()
    (tmp_path / "fronts.csv").write_text(text[:-1] + "7\n")
    with pytest.raises(StudyError, match="checksum"):
        verify.check(tmp_path, FEW)
    Study(tmp_path).run(FEW)
    assert (tmp_path / "fronts.csv").read_text() == text
    assert text.splitlines()[-1] + "7" in (tmp_path / "damaged.txt").read_text()


def test_a_later_format_is_refused_and_left_alone(tmp_path):
    Study(tmp_path).run(FEW)
    later = (tmp_path / "runs.csv").read_text().replace("\n1,", "\n2,")
    (tmp_path / "runs.csv").write_text(later)
    with pytest.raises(StudyError, match="line 2 has format 2"):
        Study(tmp_path).run(FEW)
    assert (tmp_path / "runs.csv").read_text() == later


@pytest.mark.parametrize("cause", [errno.EACCES, errno.EROFS])
def test_a_read_only_folder_is_named_with_the_remedy_and_still_reads(tmp_path, monkeypatch, cause):
    def refuse(**options):
        raise OSError(cause, os.strerror(cause))

    Study(tmp_path).run(FEW[:1])
    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)  # no mode of a folder stops root
    assert len(Study(tmp_path).run(FEW[:1])) == 1
    with pytest.raises(StudyError, match="cannot write to .* read-only.*--out"):
        Study(tmp_path).run(FEW)
    with pytest.raises(StudyError, match="read-only"):
        Chapter("smoke", tmp_path).table(pd.DataFrame({"jobs": [1]}), "jobs")


def test_without_the_extra_the_import_names_the_remedy(monkeypatch):
    for name in ("afs.study", "afs.study.study", "afs.study.storing.access"):
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "filelock", None)
    with pytest.raises(ModuleNotFoundError, match=r"`study` extra.*filelock.*pip install"):
        importlib.import_module("afs.study")


@pytest.mark.slow
def test_the_published_runs_are_what_the_code_gives():
    store = Store(ROOT / "data")
    keys = verify.sample(store, seconds=5, seed=1)
    assert {store.rows[key]["algorithm"] for key in keys} == {row["algorithm"] for row in store.rows.values()}
    assert store.damage + store.strays + list(verify.replay_faults(store, keys, 2)) == []
    for instance in {store.rows[key]["instance"] for key in keys}:
        assert list(verify.best_known_faults(store, instance)) == []
