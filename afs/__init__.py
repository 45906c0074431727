"""Flowtime against tardiness in the three-stage assembly flowshop.

>>> import afs
>>> result = afs.solve(afs.generate(n=20, m=5, seed=1), evaluations=100_000)
>>> result.sequences.shape[1]
20
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from afs.generator import SIZES, generate, instance_names, named
from afs.instance import Instance
from afs.result import Result
from afs.timetable import Schedule, evaluate, schedule

if TYPE_CHECKING:
    from afs.algorithms import ALGORITHMS, DEFAULT_ALGORITHM
    from afs.evaluator import BudgetSpent, Evaluator
    from afs.files import ShopFileError, read, write
    from afs.solver import solve, warm_up

__version__ = "0.2.0"

__all__ = [
    "ALGORITHMS",
    "DEFAULT_ALGORITHM",
    "SIZES",
    "BudgetSpent",
    "Evaluator",
    "Instance",
    "Result",
    "Schedule",
    "ShopFileError",
    "evaluate",
    "generate",
    "instance_names",
    "named",
    "read",
    "schedule",
    "solve",
    "warm_up",
    "write",
]

# Imported on first use, so that reading a file does not wait for Numba.
_LAZY = {
    "afs.algorithms": ("ALGORITHMS", "DEFAULT_ALGORITHM"),
    "afs.evaluator": ("BudgetSpent", "Evaluator"),
    "afs.files": ("ShopFileError", "read", "write"),
    "afs.solver": ("solve", "warm_up"),
}


def __getattr__(name: str) -> Any:
    for module, names in _LAZY.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'afs' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
