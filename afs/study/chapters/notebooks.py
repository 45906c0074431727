"""A notebook as a program: its parameters, the runs it will ask for, and its execution by papermill."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from afs.atomic import replace_file
from afs.study.chapters.parameters import assigned
from afs.study.chapters.published import checkout, of_design, read_record
from afs.study.errors import StudyError
from afs.study.running.runs import Run


class Notebook:
    """Cells tagged `design` draw nothing, and leave the notebook's runs in the variable `design`."""

    def __init__(self, path: Path) -> None:
        self.path, self.name = path, path.stem
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        self._code = [
            (cell["metadata"].get("tags", []), "".join(cell["source"]))
            for cell in cells
            if cell["cell_type"] == "code"
        ]
        self.parameters = assigned(self._tagged("parameters"))
        taken = [
            pair for _, code in self._code for pair in re.findall(r'take_over\(\s*"(\w+)",\s*"(\w+)"', code)
        ]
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
        """The values from which the published report was made. A new parameter has its default."""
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
        scope = {**self.defaults, **self._own(values), "out": out}
        try:
            exec(self._tagged("design"), scope)
        except (TypeError, ValueError, StudyError) as error:
            raise StudyError(f"{self.name}: {error}") from error
        runs = list(scope.get("design", []))
        return (
            runs + [twin for _, twin in scope["chapter"].twins(runs)]
            if twins and "chapter" in scope
            else runs
        )

    def execute(self, out: Path, values: Mapping[str, Any]) -> Path:
        """Write the executed notebook into `out`/notebooks. If it fails, the one that was there stays."""
        import nbformat
        import papermill

        target = out / "notebooks" / self.path.name
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            executed = papermill.execute_notebook(
                self.path,
                None,
                self._own({**values, "out": ".."}),  # relative, so that the notebook holds no path
                kernel_name="python3",
                kernel_manager_class="afs.study.chapters.own_kernel.OwnKernel",
                cwd=None,
                resources={"metadata": {"path": str(target.parent)}},
                progress_bar=False,
                record_timing=False,
            )
        except papermill.PapermillExecutionError as error:
            where = f"{self.name} failed in code cell {error.exec_count}"
            raise StudyError(f"{where}: {error.ename}: {error.evalue}\n{error.source}") from None
        _tidy(executed, keep_injected=target.resolve() != self.path.resolve())
        replace_file(target, nbformat.writes(executed) + "\n")
        return target

    def _own(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in values.items() if name in self.parameters}

    def _tagged(self, tag: str) -> str:
        return "\n".join(code for tags, code in self._code if tag in tags)


def all_notebooks() -> list[Notebook]:
    return [Notebook(path) for path in sorted((checkout() / "notebooks").glob("[0-9]*.ipynb"))]


def published_design() -> list[Run]:
    """The runs of the published report, whatever a reader has since saved in the parameters cells."""
    out = checkout() / "out" / "full"
    return [
        run for each in all_notebooks() for run in each.design(out, {**each.published, "profile": "full"})
    ]


def _tidy(notebook: Any, keep_injected: bool) -> None:
    """Drop times and paths, so that a notebook changes only when its content does."""
    parameters = notebook.metadata.papermill["parameters"]
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec, "language_info": {"name": "python"}}
    if keep_injected:
        notebook.metadata["papermill"] = {"parameters": parameters}
    cells, count = [], 0
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        cell.metadata = {key: value for key in ("tags", "jupyter") if (value := cell.metadata.get(key))}
        if "injected-parameters" in tags:
            if not keep_injected:  # in the checkout, a reader's change to the parameters cell must count
                continue
            cell.id = "injected-parameters"
        if cell.cell_type == "code":
            cell.execution_count = count = count + 1
            cell.outputs = [each for each in cell.outputs if each.get("data") != {"text/plain": ""}]
            for output in cell.outputs:
                if "execution_count" in output:
                    output.execution_count = count
        cells.append(cell)
    notebook.cells = cells
