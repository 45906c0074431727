"""The lists of dependencies agree, and the package works where it is installed."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import afs

ROOT = Path(__file__).parents[1]
CITATION = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]


def python(program, folder, **env):
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=folder, env=os.environ | env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.parametrize(
    ("system", "processor"),
    [("linux", "x86_64"), ("win32", "AMD64"), ("darwin", "arm64"), ("darwin", "x86_64")],
)
def test_every_requirement_has_one_pin_that_it_allows(system, processor):
    def that_apply(lines):
        machine = {"sys_platform": system, "platform_machine": processor}
        listed = (Requirement(line) for line in lines if not line.startswith(("#", "afs[")))
        return [each for each in listed if not each.marker or each.marker.evaluate(machine)]

    pins = that_apply((ROOT / "constraints.txt").read_text().splitlines())
    for needed in that_apply(PROJECT["dependencies"] + sum(EXTRAS.values(), [])):
        (pin,) = (pin for pin in pins if canonicalize_name(pin.name) == canonicalize_name(needed.name))
        assert str(pin.specifier).removeprefix("==") in needed.specifier


def test_the_conda_environment_lists_the_requirements_with_their_bounds():
    environment = yaml.safe_load((ROOT / "environment.yml").read_text())
    python_version, *from_conda, pip, nested = environment["dependencies"]
    *from_pip, project = nested["pip"]
    assert python_version == "python=" + PROJECT["requires-python"].removeprefix(">=")
    assert (pip, project) == ("pip", "-e .")
    assert [Requirement(line).name for line in from_pip] == ["moocore", "python-calamine"]
    # On conda-forge, the plain names of matplotlib and seaborn bring more with them, such as Qt.
    listed = [Requirement(line.replace("-base>", ">")) for line in from_conda + from_pip]
    needed = map(Requirement, PROJECT["dependencies"] + EXTRAS["study"] + EXTRAS["cluster"])
    assert sorted(map(str, listed)) == sorted(str(each) for each in needed if not each.marker)


def test_numba_is_capped_below_the_release_after_the_tested_one():
    pins = (ROOT / "constraints.txt").read_text()
    tested = max(map(int, re.findall(r"^numba==0\.(\d+)", pins, re.MULTILINE)))
    assert any(re.fullmatch(rf"numba>=.*,<0\.{tested + 1}", line) for line in PROJECT["dependencies"])


@pytest.fixture
def installed(tmp_path):
    """The wheel, unpacked far from the checkout."""
    shutil.copytree(ROOT / "afs", tmp_path / "source" / "afs", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path / "source")
    python("from setuptools import build_meta; build_meta.build_wheel('..')", tmp_path / "source")
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    return tmp_path / "site"


@pytest.mark.slow
def test_a_read_only_install_solves_alike_for_a_processor_without_wide_vectors(installed):
    blocked = installed / "afs" / "kernels" / "__pycache__"
    blocked.touch()  # a file in the folder's place stops root too
    program = """
import sys, afs.cli
afs.cli.main(["example", "shop.xlsx"])
result = afs.solve(afs.generate(70, 6, 1), evaluations=300_000)
assert not {"distributed", "papermill", "seaborn", "ipywidgets"} & set(sys.modules)
print(afs.__file__, afs.read("shop.xlsx").n > 0, result.sequences.tolist())
"""
    said = python(
        program, installed, XDG_CACHE_HOME=str(blocked), NUMBA_CACHE_DIR="", NUMBA_CPU_NAME="generic"
    )
    here = afs.solve(afs.generate(70, 6, 1), evaluations=300_000)
    assert said.endswith(f"{installed / 'afs' / '__init__.py'} True {here.sequences.tolist()}")


@pytest.mark.slow
def test_a_cached_kernel_follows_a_change_in_another_file(installed):
    program = "from afs.operators import mutate; print(mutate(range(50)).tolist())"
    before = python(program, installed, NUMBA_CACHE_DIR="")
    assert list(installed.glob("afs/kernels/__pycache__/afs-*/**/*.nbc"))
    callee = installed / "afs" / "kernels" / "machine" / "rng.py"
    callee.write_text(callee.read_text().replace("0x9E3779B97F4A7C15", "0x9E3779B97F4A7C17 + 2"))
    assert python(program, installed, NUMBA_CACHE_DIR="") != before


@pytest.mark.slow
def test_the_wheel_carries_every_file_of_the_package(installed):
    def files(root):
        return {path.relative_to(root) for path in root.glob("afs/**/*.*") if "__pycache__" not in path.parts}

    assert {path for path in files(ROOT) - files(installed) if not path.name.startswith(".")} == set()


def test_the_citation_names_this_version_and_a_date():
    assert CITATION["version"] == afs.__version__
    assert CITATION["date-released"].year >= 2026


def test_the_data_stays_small_enough_to_clone():
    assert sum(path.stat().st_size for path in (ROOT / "data").rglob("*") if path.is_file()) < 45e6
