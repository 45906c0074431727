"""Imports point one way."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[1]
# From the bottom up. A module may import from its own entry and from earlier lines.
LAYERS = """
    kernels.machine
    kernels.scoring
    kernels.paper kernels.search
    wording ticks console atomic
    shifts
    instance
    generator timetable budget measures stats digest
    result
    algorithms
    solver operators evaluator
    display plots
    files.cells
    files.reading
    files.writing
    files
    study.errors
    study.running
    study.storing
    study.forecast study.scores
    study.designs
    study.study
    study.comparison
    study.chapters
    study
    benchmark
    playground
    cli
    __main__
"""
# A shop and a result show themselves, with imports that wait for the call.
EXCEPTIONS = {"afs.instance": {"display"}, "afs.result": {"display", "plots"}}
HEIGHT = {name: height for height, line in enumerate(LAYERS.splitlines()) for name in line.split()}


def layer_of(dotted):
    return max((name for name in HEIGHT if f"{dotted}.".startswith(f"afs.{name}.")), key=len, default=None)


def imported(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "a relative import would escape this test"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def upward(module, source):
    layer = layer_of(module)
    assert layer, f"give {module} a place in LAYERS"
    # `afs` itself holds the names of all layers up to the files.
    others = {layer_of(name) or "files" for name in imported(source) if name.split(".")[0] == "afs"}
    return {other for other in others - {layer} if HEIGHT[other] >= HEIGHT[layer]}


def test_no_module_imports_from_above_or_beside_it():
    paths = set(ROOT.glob("afs/**/*.py")) - {ROOT / "afs/__init__.py", ROOT / "afs/kernels/__init__.py"}
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in paths}
    faults = {module: upward(module, path.read_text(encoding="utf-8")) for module, path in modules.items()}
    assert {module: found for module, found in faults.items() if found} == EXCEPTIONS


def test_an_upward_import_is_found_even_inside_a_function():
    assert upward("afs.result", "def plot():\n    from afs.plots import plot_result") == {"plots"}
    assert upward("afs.kernels.paper.grasp", "import afs.kernels.search.moves") == {"kernels.search"}
