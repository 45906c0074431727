"""A notebook as a program: its parameters, the runs it will ask for, and its execution by papermill."""

import ast
import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

from afs.study.runs import Run
from afs.study.store import StudyError, replace_file


class Notebook:
    """Cells tagged `design` draw nothing, and leave the notebook's runs in the variable `design`."""

    def __init__(self, path: Path) -> None:
        self.path, self.name = path, path.stem
        self.cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]

    @property
    def parameters(self) -> list[str]:
        names = (
            node for node in ast.walk(ast.parse(self._tagged("parameters"))) if isinstance(node, ast.Name)
        )
        return [name.id for name in names if isinstance(name.ctx, ast.Store)]

    @property
    def needs(self) -> set[str]:
        """The notebooks from which it takes over a table."""
        return {name for cell in self.cells for name in re.findall(r'take_over\(\s*"(\w+)"', cell.source)}

    def design(self, out: Path, values: Mapping[str, Any]) -> list[Run]:
        scope: dict[str, Any] = {}
        exec(self._tagged("parameters"), scope)
        scope.update(self._own(values), out=out)
        try:
            exec(self._tagged("design"), scope)
        except (TypeError, ValueError) as error:
            raise StudyError(f"{self.name}: {error}") from error
        return list(scope.get("design", []))

    def execute(self, out: Path, values: Mapping[str, Any]) -> Path:
        """Write the executed notebook into `out`/notebooks. If it fails, the one that was there stays."""
        import papermill

        target = out / "notebooks" / self.path.name
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            executed = papermill.execute_notebook(
                self.path,
                None,
                {**self._own(values), "out": ".."},  # relative, so that the notebook holds no path
                kernel_name="python3",
                kernel_manager_class=f"{__name__}.OwnKernel",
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
        return "\n".join(cell.source for cell in self.cells if tag in cell.metadata.get("tags", []))


class _OwnSpecs(KernelSpecManager):
    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", "--log-level=50"]
        # The notebooks run side by side, so a pool of BLAS threads in each would only spin.
        env = {"OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "module://matplotlib_inline.backend_inline"}
        env["PYTHONPATH"] = os.pathsep.join([str(Path(__file__).parents[2]), *sys.path[1:]])
        return KernelSpec(argv=command, language="python", display_name="Python 3", env=env)


class OwnKernel(AsyncKernelManager):
    """A kernel of this very interpreter, whatever kernels are installed."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, kernel_spec_manager=_OwnSpecs())


def _tidy(notebook: Any, keep_injected: bool) -> None:
    """Drop times and paths, so that a notebook changes only when its content does."""
    parameters = notebook.metadata.papermill["parameters"]
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec, "language_info": {"name": "python"}}
    if keep_injected:
        notebook.metadata["papermill"] = {"parameters": parameters}
    cells, count = [], 0
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        cell.metadata = {"tags": tags} if tags else {}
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
