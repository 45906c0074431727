"""A notebook as a program: its parameters, the runs it will ask for, and its execution by papermill."""

import json
import re
from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from afs.atomic import replace_file
from afs.study.chapters.links import relinked
from afs.study.chapters.parameters import assigned, check_names, with_defaults
from afs.study.chapters.published import of_design, read_record
from afs.study.errors import StudyError
from afs.study.running.runs import Run
from afs.study.storing.checkout import checkout

_TAKE_OVER = re.compile(r"""take_over\(\s*["']([^"']+)["'],\s*["']([^"']+)["']""")
_FINDING = re.compile(r"^(?=[> *]*In our full study)", re.MULTILINE)
TRIAL_MARK = "> ⚠ *This page is a trial. The finding below is about our results, not those shown here.*\n>\n"


class Notebook:
    """Cells tagged `design` draw nothing, and leave the notebook's runs in the variable `design`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = path.stem
        content = json.loads(path.read_text(encoding="utf-8"))
        self._metadata = content.get("metadata", {})
        self._cells = [cell for cell in content["cells"] if cell["cell_type"] == "code"]
        self.parameters = assigned(self._tagged("parameters"))
        taken = [pair for cell in self._cells for pair in _TAKE_OVER.findall("".join(cell["source"]))]
        self.needs = {notebook for notebook, _ in taken}  # the notebooks from which it takes over
        self.inputs = {table for _, table in taken}

    @classmethod
    def named(cls, name: str) -> "Notebook":
        path = checkout() / "notebooks" / f"{name}.ipynb"
        if not path.exists():
            raise StudyError(f"there is no notebook {path}")
        return cls(path)

    @property
    def defaults(self) -> dict[str, Any]:
        """The values in its parameters cell, as last saved."""
        scope: dict[str, Any] = {}
        try:
            exec(self._tagged("parameters"), scope)
        except Exception as error:
            raise StudyError(f"{self.path}, parameters cell: {type(error).__name__}: {error}") from None
        return {name: scope[name] for name in self.parameters if name in scope}

    @property
    def published(self) -> dict[str, Any]:
        """The values from which our full study was made. A new parameter has its default."""
        recorded = read_record().get(self.name, {}).get("parameters", {})
        try:
            defaults = of_design(self.defaults)
        except StudyError:  # autosave may catch a cell half typed
            if not recorded:
                raise
            return dict(recorded)
        return {name: recorded.get(name, value) for name, value in defaults.items()}

    def design(self, out: Path, values: Mapping[str, Any], twins: bool = False) -> list[Run]:
        """Its runs; with `twins`, also those that it will set beside them if a setting is changed."""
        scope = {**self.defaults, **self._its_parameters(values), "out": out}
        try:
            exec(self._tagged("design"), scope)
        except (TypeError, ValueError, StudyError) as error:
            raise StudyError(f"{self.name}: {error}") from error
        except SystemExit:  # it would end run_all.py as a success
            raise StudyError(f"{self.name}: a design cell calls sys.exit()") from None
        runs = list(scope.get("design", []))
        if "chapter" in scope:
            runs = [with_defaults(run, scope["chapter"].settings) for run in runs]
            if twins:
                runs += [twin for _, twin in scope["chapter"].twins(runs)]
        return runs

    def execute(self, out: Path, values: Mapping[str, Any], trial: bool = True) -> Path:
        """Write the executed notebook into `out`/notebooks. If it fails, the one that was there stays."""
        import nbformat
        import papermill
        from nbclient.exceptions import DeadKernelError

        target = out / "notebooks" / self.path.name
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            executed = papermill.execute_notebook(
                str(self.path).replace("{", "{{").replace("}", "}}"),  # papermill fills in braces
                None,
                self._its_parameters({**values, "out": ".."}),  # relative, so that the notebook holds no path
                kernel_name="python3",
                kernel_manager_class="afs.study.chapters.launcher.Launcher",
                cwd=None,
                resources={"metadata": {"path": str(target.parent)}},
                progress_bar=False,
                record_timing=False,
            )
        except papermill.PapermillExecutionError as error:
            where = f"{self.name} failed in code cell {error.exec_count}"
            raise StudyError(f"{where}: {error.ename}: {error.evalue}\n{error.source}") from None
        except DeadKernelError:
            raise StudyError(f"{self.name} failed: its kernel died, perhaps for lack of memory") from None
        elsewhere = target.resolve() != self.path.resolve()
        for cell in executed.cells:
            if cell.metadata.papermill.get("exception"):  # papermill takes this for success
                where = f"{self.name} failed in code cell {cell.execution_count}"
                raise StudyError(
                    f"{where}: it calls sys.exit(), so the later cells did not run\n{cell.source}"
                )
            if cell.cell_type == "markdown" and elsewhere:
                cell.source = relinked(_FINDING.sub(TRIAL_MARK if trial else "", cell.source), out)
        _tidy(executed, self._metadata, keep_injected=elsewhere)
        replace_file(target, nbformat.writes(executed) + "\n")
        return target

    def _its_parameters(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in values.items() if name in self.parameters}

    def _tagged(self, tag: str) -> str:
        cells = [cell for cell in self._cells if tag in cell["metadata"].get("tags", [])]
        return "\n".join("".join(cell["source"]) for cell in cells)


def all_notebooks() -> list[Notebook]:
    return [Notebook(path) for path in sorted((checkout() / "notebooks").glob("[0-9]*.ipynb"))]


def in_running_order(notebooks: Sequence[Notebook]) -> list[Notebook]:
    """Each notebook comes after those from which it takes over."""
    by_name = {notebook.name: notebook for notebook in notebooks}
    for notebook in notebooks:
        check_names(sorted(notebook.needs), by_name, f"{notebook.name} takes over from an unknown chapter,")
    sorter = TopologicalSorter({notebook.name: sorted(notebook.needs) for notebook in notebooks})
    try:
        return [by_name[name] for name in sorter.static_order()]
    except CycleError as error:
        circle = " -> ".join(error.args[1])
        raise StudyError(f"these chapters hand tables over in a circle: {circle}") from None


def published_design() -> list[Run]:
    """The runs of our full study, whatever a reader has since saved in the parameters cells."""
    runs = []
    for notebook in all_notebooks():
        runs += notebook.design(checkout() / "out" / "full", {**notebook.published, "profile": "full"})
    return runs


def _tidy(notebook: Any, saved: Mapping[str, Any], keep_injected: bool) -> None:
    """Drop times and paths, so that a notebook changes only when its content does."""
    parameters = notebook.metadata.papermill["parameters"]
    # JupyterLab saves a notebook that lacks these as soon as it is open. Once there, the version stays.
    language = saved["language_info"] if "version" in saved.get("language_info", {}) else None
    notebook.metadata = {
        "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
        "language_info": language or notebook.metadata.language_info,
    }
    if keep_injected:
        notebook.metadata["papermill"] = {"parameters": parameters}
    for cell in list(notebook.cells):
        cell.metadata = {key: cell.metadata[key] for key in ("tags", "jupyter") if cell.metadata.get(key)}
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.id = "injected-parameters"
            if not keep_injected:  # in the checkout, a reader's change to the parameters cell must count
                notebook.cells.remove(cell)
    code_cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for count, cell in enumerate(code_cells, start=1):
        cell.execution_count = count
        cell.outputs = [output for output in cell.outputs if output.get("data") != {"text/plain": ""}]
        for output in cell.outputs:
            if "execution_count" in output:
                output.execution_count = count
