"""The algorithm and the objective on the pages of chapters 1 and 2 are those of the package."""

from pathlib import Path

import nbformat
import numpy as np
import pytest

import afs
from afs import operators
from afs.study import Effort, Study, grid

from entrants import from_chapter_2

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


@pytest.fixture
def edited(tmp_path):
    """Chapter 2's algorithm, after a reader has changed a piece of its code and saved the notebook."""

    def load(old, new):
        notebook = nbformat.read(NOTEBOOKS / "02_algorithms.ipynb", 4)
        (cell,) = [cell for cell in notebook.cells if cell.cell_type == "code" and old in cell.source]
        cell.source = cell.source.replace(old, new)
        nbformat.write(notebook, tmp_path / "edited.ipynb")
        return from_chapter_2(tmp_path / "edited.ipynb")

    return load


def agree(algorithm, shop, seed, size, mutation_rate, generations=25):
    evaluator = afs.Evaluator(shop)
    orders = algorithm(evaluator, seed, generations, size, mutation_rate)
    settings = {"population": size, "mutation_rate": mutation_rate}
    compiled = afs.solve(shop, "nsga2_ig", evaluations=evaluator.evaluations, seed=seed, **settings)
    return orders == compiled.sequences.tolist()


@pytest.mark.parametrize(
    ("n", "size", "mutation_rate"), [(1, 4, 1.0), (3, 4, 0.3), (25, 20, 0.3), (40, 30, 1.0), (101, 10, 0.5)]
)
@pytest.mark.slow
def test_the_page_finds_the_same_orders_as_the_compiled_nsga2_ig(n, size, mutation_rate):
    assert agree(from_chapter_2(), afs.generate(n, 3, seed=n), n, size, mutation_rate)


@pytest.mark.parametrize(
    ("old", "new"), [(" + improved", ""), ("standing[one] <", "standing[one] >"), ("swaps=2", "swaps=1")]
)
def test_a_changed_line_parts_them(edited, old, new):
    assert not agree(edited(old, new), afs.named("benchmark-30x5-01"), 0, 100, 0.3, 60)


def test_the_page_agrees_where_those_changes_show():
    assert agree(from_chapter_2(), afs.named("benchmark-30x5-01"), 0, 100, 0.3, 60)


@pytest.mark.slow
def test_in_a_study_the_page_is_as_good_as_the_compiled_nsga2_ig_and_an_edit_is_run_again(tmp_path, edited):
    def run(algorithm):
        return Study(tmp_path / "study").run(grid("benchmark-30x5-01", algorithm, 1, Effort(500))).iloc[0]

    plain = run(from_chapter_2())
    compiled = afs.solve(afs.named("benchmark-30x5-01"), "nsga2_ig", evaluations=15_000, seed=1)
    assert plain["front"].tolist() == compiled.objectives.tolist()
    assert run(edited("swaps=2", "swaps=1"))["front"].tolist() != plain["front"].tolist()


def test_a_constant_beside_a_function_comes_along(edited):
    algorithm = edited("def mope(evaluator):", "STOP = 7\ndef mope(evaluator):\n    raise KeyError(STOP)")
    with pytest.raises(KeyError, match="7"):
        algorithm(afs.Evaluator(afs.generate(5, 2)), 0)


def test_a_magic_in_another_cell_does_no_harm(edited):
    assert edited("chapter.run(design)", "%time chapter.run(design)").__name__ == "plain_nsga2_ig"


def test_a_renamed_algorithm_is_refused_by_name(edited):
    with pytest.raises(ValueError, match="defines no function plain_nsga2_ig"):
        edited("def plain_nsga2_ig", "def other")


def test_the_pages_h_star_is_the_packages():
    page, rng = from_chapter_2().__globals__, np.random.default_rng(0)
    for size in (1, 2, 50):
        fronts = [afs.measures.merge([rng.integers(0, 1_000, (size, 2))]) for _ in range(2)]
        scene = fronts[0], afs.measures.merge(fronts), afs.measures.reference_point(fronts)
        assert page["h_star"](*scene) == pytest.approx(afs.measures.hypervolume_gap(*scene))


def test_the_page_scores_as_the_package_does():
    cells = nbformat.read(NOTEBOOKS / "01_problem.ipynb", 4).cells
    (cell,) = [cell for cell in cells if cell.source.startswith("def objectives")]
    page = {"np": np}
    exec(cell.source, page)
    objectives, shop = page["objectives"], afs.generate(30, 4, seed=1)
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
