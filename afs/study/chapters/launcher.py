"""Starts and kills the Jupyter kernels in which run_all.py executes the notebooks."""

import logging
import os
import sys
from pathlib import Path
from typing import Any
from weakref import WeakSet

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

_started: "WeakSet[Launcher]" = WeakSet()


class _ThisPython(KernelSpecManager):
    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", "--log-level=50"]
        # The notebooks run side by side, so a pool of BLAS threads in each would only spin.
        env = {"OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "module://matplotlib_inline.backend_inline"}
        env["AFS_QUIET"] = "1"  # nobody watches, and the report would keep the lines
        env["PYTHONPATH"] = os.pathsep.join([str(Path(__file__).parents[3]), *sys.path[1:]])
        return KernelSpec(argv=command, language="python", display_name="Python 3", env=env)


class Launcher(AsyncKernelManager):
    """Starts a kernel of this very interpreter, whatever kernels are installed."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, kernel_spec_manager=_ThisPython())
        _started.add(self)


def kill_kernels() -> None:
    """Kernels live in sessions of their own, where Ctrl-C does not reach them."""
    logging.getLogger("papermill").disabled = True  # it would report their death as a fault
    for manager in list(_started):
        process = getattr(manager.provisioner, "process", None)
        if process:
            process.kill()
