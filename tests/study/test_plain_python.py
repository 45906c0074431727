"""The algorithm and the objective on the pages of chapters 1 and 2 are those of the package."""

import ast
from pathlib import Path

import nbformat
import numpy as np
import pytest

import afs
from afs import operators

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


def definitions(notebook, old="", new=""):
    code = "\n".join(
        cell.source for cell in nbformat.read(NOTEBOOKS / notebook, 4).cells if cell.cell_type == "code"
    )
    assert old in code
    scope = {}
    for node in ast.parse(code.replace(old, new)).body:
        if isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef) or "namedtuple(" in ast.unparse(
            node
        ):
            exec(ast.unparse(node), scope)
    return scope


def agree(page, shop, seed, size, mutation_rate, generations=25):
    evaluator = afs.Evaluator(shop)
    plain = page["nsga2_ig"](evaluator, seed, generations, size, mutation_rate)
    settings = {"population": size, "mutation_rate": mutation_rate}
    compiled = afs.solve(shop, "nsga2_ig", evaluations=evaluator.evaluations, seed=seed, **settings)
    return [solution.order for solution in plain] == compiled.sequences.tolist()


@pytest.mark.parametrize(
    ("n", "size", "mutation_rate"), [(3, 4, 0.3), (25, 20, 0.3), (40, 30, 1.0), (101, 10, 0.5)]
)
def test_the_page_finds_the_same_orders_as_the_compiled_nsga2_ig(n, size, mutation_rate):
    assert agree(definitions("02_algorithms.ipynb"), afs.generate(n, 3, seed=n), n, size, mutation_rate)


@pytest.mark.parametrize(
    ("old", "new"), [(" + improved", ""), ("standing[one] <", "standing[one] >"), ("swaps=2", "swaps=1")]
)
def test_a_changed_line_parts_them(old, new):
    assert not agree(
        definitions("02_algorithms.ipynb", old, new), afs.named("benchmark-30x5-01"), 0, 100, 0.3, 60
    )


def test_the_page_agrees_where_those_changes_show():
    assert agree(definitions("02_algorithms.ipynb"), afs.named("benchmark-30x5-01"), 0, 100, 0.3, 60)


def test_the_page_scores_as_the_package_does():
    objectives, shop = definitions("01_problem.ipynb")["objectives"], afs.generate(30, 4, seed=1)
    for order in np.random.default_rng(0).permuted(np.tile(np.arange(30), (20, 1)), axis=1):
        assert objectives(shop, order) == afs.evaluate(shop, order)


def test_operators_report_true_values_where_jobs_skip_machines():
    like = afs.generate(12, 3, seed=1)
    skips = like.parts < 30
    skips[:, 0] = False
    shop = afs.Instance(like.parts * ~skips, due=like.due, part_setups=like.part_setups, skips=skips)
    assert shop.skips_matter
    swept = operators.sweep(shop, range(shop.n - 1), shop.n - 1)
    for found in (swept, operators.mope(shop), operators.iterated_greedy(shop, range(shop.n), [2, 5])[-1]):
        assert list(map(tuple, found.objectives)) == [afs.evaluate(shop, each) for each in found.sequences]
