"""The recorded fingerprints are the true ones, and spare a reader the compiler."""

import shutil
import subprocess
import sys

import pytest

from afs.algorithms import fingerprint
from afs.study.running import fingerprints
from afs.study.running.runs import unspell

RENEW = "after a change to a search, run: python tests/record_fingerprints.py"


@pytest.mark.slow
def test_the_record_is_that_of_todays_code():
    recorded = fingerprints.recorded()
    assert recorded, RENEW
    for variant, code in recorded.items():
        algorithm, _, parameters = variant.partition(" ")
        assert fingerprint(algorithm, unspell(parameters)) == code, RENEW


@pytest.mark.parametrize("source", ["kernels/paper/genetic.py", "algorithms/grasp.py", "generator.py"])
def test_an_edit_of_the_source_outdates_the_record(tmp_path, monkeypatch, source):
    before = fingerprints.source_hash()
    shutil.copytree(fingerprints.PACKAGE, tmp_path / "afs", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(fingerprints, "PACKAGE", tmp_path / "afs")
    path = tmp_path / "afs" / source
    path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    assert fingerprints.source_hash() == before
    path.write_bytes(path.read_bytes() + b"EDITED = True")
    assert fingerprints.source_hash() != before
    assert fingerprints.recorded.__wrapped__() == {}


@pytest.mark.slow
def test_reading_stored_runs_compiles_nothing(tmp_path):
    program = f"""
from numba.core.dispatcher import Dispatcher
from afs.study import Chapter, Effort, paper_runs, score
Dispatcher.compile = None
print(len(score(Chapter("full", {str(tmp_path)!r}).run(paper_runs(["second-30x5-01"], 10, Effort(100_000))))))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout.split() == ["3"], f"{RENEW}\n{done.stderr}"
