"""What a program can rely on: public names, arguments, flags, notebook parameters, and what comes back.

Everything here uses only what is promised, so it can describe a release as well as today's code.
"""

import ast
import contextlib
import importlib
import inspect
import io
import json
import re
import runpy
from unittest import mock

import pandas as pd

import afs
from afs import benchmark, cli, plots, stats
from afs.study import Chapter, Effort, Study, grid, score

MODULES = ("", ".benchmark", ".files", ".measures", ".operators", ".playground", ".plots", ".stats", ".study")
PROTOCOLS = ("__mul__", "__format__", "_repr_html_")


def names():
    """Each public name, with its arguments as they stand in a `def`, or None if it is not called."""
    found = {}
    for module in (importlib.import_module(f"afs{suffix}") for suffix in MODULES):
        for name in module.__all__:
            found |= _describe(f"{module.__name__}.{name}", getattr(module, name))
    # Two types that have no public name, but that public functions return.
    found |= _describe("afs.evaluate()", type(afs.evaluate(afs.generate(1, 1), [0])))
    found |= _describe("afs.study.Chapter.scale", type(Chapter("smoke", "out").scale))
    for algorithm, kind in afs.ALGORITHMS.items():
        found[f"afs.solve(algorithm={algorithm!r})"] = ["*", *_arguments(kind.Parameters)]
    return found


def _describe(name, thing):
    if not inspect.isclass(thing):
        return {name: _arguments(thing) if callable(thing) else None}
    found = {name: None if issubclass(thing, BaseException) else _arguments(thing)}
    for base in thing.__mro__[:-1]:
        if not base.__module__.startswith("afs"):
            found[f"{name} is a {base.__name__}"] = None
            continue
        for member in [*inspect.get_annotations(base), *vars(base)]:
            if not member.startswith("_") or member in PROTOCOLS:
                value = getattr(thing, member, None)
                found[f"{name}.{member}"] = _arguments(value) if inspect.isfunction(value) else None
    return found


def _arguments(function):
    words = []
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        plain = each.default is None or isinstance(each.default, int | float | str | tuple)
        default = "" if each.default is each.empty else f"={each.default!r}" if plain else "=..."
        if default == f"={afs.DEFAULT_ALGORITHM!r}":  # the best algorithm of the day
            default = "=DEFAULT_ALGORITHM"
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        words.append(stars + each.name + default)
    return words


def flags(checkout):
    def run_all():
        with mock.patch("sys.argv", ["run_all.py", "--help"]):
            runpy.run_path(str(checkout / "run_all.py"), run_name="__main__")

    helps = {"afs": _printed(cli.main, ["--help"]), "run_all.py": _printed(run_all)}
    for command in ("solve", "score"):
        helps[f"afs {command}"] = _printed(cli.main, [command, "--help"])
    return {name: sorted(set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", text))) for name, text in helps.items()}


def notebook_parameters(checkout):
    found = {}
    for path in sorted((checkout / "notebooks").glob("*.ipynb")):
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        tagged = (
            "".join(cell["source"]) for cell in cells if "parameters" in cell["metadata"].get("tags", [])
        )
        nodes = (node for node in ast.walk(ast.parse("\n".join(tagged))) if isinstance(node, ast.Name))
        found[path.name] = [node.id for node in nodes if isinstance(node.ctx, ast.Store)]
    return found


def answers(folder):
    """Use the release as its docs show, and note the names of the files, columns and keys that come back."""
    _printed(cli.main, ["example", str(folder / "shop")])
    solve = ["solve", str(folder / "shop" / "jobs.csv"), "--setups", str(folder / "shop" / "setups.csv")]
    solve += ["--algorithm", "exact", "--json", "--out", str(folder / "answer")]
    printed = json.loads(_printed(cli.main, solve))
    result = afs.solve(afs.read(folder / "shop" / "shop.xlsx"), "nsga2_ig", evaluations=500)
    runs = Study(folder / "study", 1).run(grid(["benchmark-10x2-01"], "nsga2_ig", 2, Effort(50), d=[2, 4]))
    table = pd.DataFrame({"one": [1, 2, 4], "other": [2, 5, 6]})
    standings = _standings(folder)
    written = (path for path in folder.rglob("*.*") if not path.name.startswith("."))
    return {
        "files": sorted(
            {re.sub(r"point-\d+", "point-NN", path.relative_to(folder).as_posix()) for path in written}
        ),
        "--json": list(printed),
        "--json front": list(printed["front"][0]),
        "front.csv": list(pd.read_csv(folder / "answer" / "front.csv")),
        "schedule.csv": list(pd.read_csv(min(folder.glob("answer/*-schedule.csv")))),
        "Result.parameters": list(result.parameters),
        "Result.to_frame": list(result.to_frame()),
        "Schedule.to_frame": list(result.schedule().to_frame()),
        "Study.run": list(runs),
        "Study": _attributes(Study(folder / "study")),
        "Chapter": _attributes(Chapter("smoke", folder)),
        "Evaluator": _attributes(afs.Evaluator(result.shop)),
        "benchmark.rivals": list(benchmark.rivals()),
        **standings,
        "score": list(score(runs, "d")),
        "score of single runs": list(score(runs, "d", pooled=False)),
        "stats.contrasts": list(stats.contrasts(table)),
        "stats.paired_tests": list(stats.paired_tests(table)),
        **{name: list(getattr(plots, name)) for name in ("COLOURS", "LABELS", "MARKERS")},
    }


def _standings(folder):
    """The keys and columns that `afs score` gives."""
    rows = [f"{name},mine,1,{' '.join(map(str, range(30)))}" for name in benchmark.INSTANCES[:2]]
    (folder / "results.csv").write_text("\n".join(["instance,algorithm,seed,sequence", *rows]))
    score = ["score", str(folder / "results.csv"), "--json", "--out", str(folder / "standings")]
    printed = json.loads(_printed(cli.main, score))
    tables = {f"standings/{path.name}": list(pd.read_csv(path)) for path in folder.glob("standings/*.csv")}
    return {"score --json": list(printed), **dict(sorted(tables.items()))}


def _attributes(thing):
    return [name for name in dir(thing) if not name.startswith("_")]


def _printed(call, *arguments):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        call(*arguments)
    return text.getvalue()
