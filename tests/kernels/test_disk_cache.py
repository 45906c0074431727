"""A cache that is damaged or cannot be written costs a compilation, and nothing else."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from afs.kernels.machine import disk_cache
from afs.kernels.machine.compiler import kernel


def triple(value):
    return 3 * value


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(disk_cache, "_folder", lambda: tmp_path)
    disk_cache._tell_once.cache_clear()
    return tmp_path


def compiles(value=7):
    """Call the kernel as a new process would, and tell whether it had to be compiled."""
    fresh = kernel(triple)
    assert fresh(value) == 3 * value
    return bool(fresh.stats.cache_misses)


def flip_a_bit(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


DAMAGES = {
    "empty": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "zeros": lambda content: bytes(len(content)),
    "one bit": flip_a_bit,
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_file_is_compiled_again_and_replaced(folder, damage):
    assert [compiles(), compiles()] == [True, False]
    (path,) = folder.iterdir()
    path.write_bytes(DAMAGES[damage](path.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_the_code_of_another_signature_is_not_run(folder):
    assert compiles(7)
    (for_integers,) = folder.iterdir()
    assert compiles(0.5)
    shutil.copy(for_integers, *set(folder.iterdir()) - {for_integers})
    assert [compiles(0.5), compiles(0.5), compiles(7)] == [True, False, False]


def test_closures_of_one_function_do_not_share_their_code(folder):
    def times(factor):
        return kernel(lambda value: factor * value)

    assert [times(2)(7), times(3)(7)] == [14, 21]


@pytest.mark.parametrize(
    "private",
    [
        "compiler.CompileResult._reduce",
        "compiler.CompileResult._rebuild",
        "compiler.CompileResult.codegen",
        "serialize.dumps",
        "codegen.CPUCodegen.magic_tuple",
        "codegen.CodeLibrary.has_dynamic_globals",
    ],
)
def test_kernels_run_without_a_private_part_of_numba(folder, monkeypatch, private):
    monkeypatch.delattr(f"numba.core.{private}")
    assert compiles() and compiles()


def test_a_full_disk_gives_one_note_and_the_answer(folder, monkeypatch, caplog):
    def full(*paths):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", full)
        assert compiles() and compiles()
    (note,) = caplog.messages
    assert str(folder) in note and "No space left" in note
    assert [compiles(), compiles()] == [True, False]


def test_names_in_the_cache_are_short(folder):
    compiles()
    assert {len(str(path.relative_to(folder))) for path in folder.rglob("*")} == {20}


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", [[], ["--algorithm", "grasp"]])
def test_a_disabled_compiler_is_named(algorithm):
    root = Path(__file__).parents[2]
    command = [sys.executable, "-m", "afs", "solve", "data/example/shop.xlsx", *algorithm]
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(command, cwd=root, env=env, capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.splitlines()[-1].startswith("afs: error: NUMBA_DISABLE_JIT is set")
