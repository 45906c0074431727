"""Executing a notebook, and opening it in JupyterLab."""

import re
import shutil
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from afs.study import StudyError
from afs.study.chapters.command import lab_command
from afs.study.chapters.links import relinked
from afs.study.chapters.notebooks import Notebook
from tests.study.chapters.lab_server import Lab

ROOT = Path(__file__).parents[3]
FINDING = "> **In our full study** it won."


def notebook_of(folder, *sources):
    cells = [new_code_cell("out = None", metadata={"tags": ["parameters"]}), new_markdown_cell(FINDING)]
    kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
    path = folder / "notebooks" / "11_mine.ipynb"
    path.parent.mkdir(parents=True)
    nbformat.write(
        new_notebook(cells=[*cells, *map(new_code_cell, sources)], metadata={"kernelspec": kernel}), path
    )
    return Notebook(path)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("import sys; sys.exit()", "in code cell 3: it calls sys.exit"),
        ("import os; os._exit(1)", "kernel died"),
    ],
)
def test_a_chapter_that_ends_early_fails_by_name(tmp_path, source, message):
    with pytest.raises(StudyError, match=f"11_mine failed.*{message}"):
        notebook_of(tmp_path, source, "1").execute(tmp_path / "out", {})
    assert not list((tmp_path / "out" / "notebooks").iterdir())


def test_a_design_cell_cannot_end_the_command_as_a_success(tmp_path):
    path, cell = tmp_path / "11_mine.ipynb", new_code_cell("raise SystemExit", metadata={"tags": ["design"]})
    nbformat.write(new_notebook(cells=[cell]), path)
    with pytest.raises(StudyError, match="11_mine: a design cell calls sys.exit"):
        Notebook(path).design(tmp_path, {})


@pytest.mark.slow
def test_what_is_no_trial_is_not_marked_and_folders_may_have_braces(tmp_path):
    written = notebook_of(tmp_path / "{source}", "1").execute(tmp_path / "{out}", {}, trial=False)
    [text] = [cell.source for cell in nbformat.read(written, 4).cells if cell.cell_type == "markdown"]
    assert text == FINDING


def test_linked_files_are_copied_where_they_can_replace_and_shadow_nothing(tmp_path):
    same = "[a](04_experiment.ipynb#x) ![b](../figures/headline.png) [c](https://doi.org/1) [d](#top)"
    text = relinked(f"{same} [e](../docs/paper.md#x) [f](verdicts.py)", tmp_path)
    assert text == f"{same} [e](../linked/docs/paper.md#x) [f](../linked/notebooks/verdicts.py)"
    assert [path.name for path in tmp_path.iterdir()] == ["linked"]
    assert (tmp_path / "linked/notebooks/verdicts.py").read_bytes() == (
        ROOT / "notebooks/verdicts.py"
    ).read_bytes()


@pytest.mark.slow
def test_every_link_of_the_checkout_works_under_the_command_of_the_readme_and_of_run_all(tmp_path):
    commands = re.findall(r"jupyter lab [^`#\n]*\.ipynb", (ROOT / "README.md").read_text(encoding="utf-8"))
    printed = lab_command(Path("notebooks/00_summary.ipynb"), Path())
    assert {command.rpartition(" ")[0] for command in commands} == {printed.rpartition(" ")[0]}
    with Lab(commands[0], ROOT, tmp_path) as lab:
        assert lab.opens == commands[0].split()[-1]
        assert lab.broken_links() == []


@pytest.mark.slow
def test_the_autosave_of_an_open_chapter_changes_no_byte(tmp_path):
    path = notebook_of(tmp_path / "checkout").path
    notebook = nbformat.read(path, 4)
    notebook.metadata.language_info = {"name": "python", "version": "3.0.0"}
    nbformat.write(notebook, path)
    shutil.copy(ROOT / "notebooks" / "lab.py", path.parent)
    before = path.read_bytes()
    with Lab(lab_command(path, tmp_path / "checkout"), tmp_path, tmp_path) as lab:
        content = lab.contents("notebooks/11_mine.ipynb")
        content["metadata"]["language_info"]["version"] = "3.99.0"  # as the page does when its kernel is up
        content["metadata"]["kernelspec"]["display_name"] = "Python 3 (ipykernel)"
        lab.ask("api/contents/notebooks/11_mine.ipynb", {"type": "notebook", "content": content})
        assert path.read_bytes() == before
        content["cells"][0]["source"] = "out = 'mine'"
        lab.ask("api/contents/notebooks/11_mine.ipynb", {"type": "notebook", "content": content})
        assert b"'mine'" in path.read_bytes()
