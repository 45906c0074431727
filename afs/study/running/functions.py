"""A user's algorithm: a plain function of an evaluator, a seed and parameters, which returns sequences."""

import inspect
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afs.algorithms import ALGORITHMS
from afs.algorithms.snapshots import name_of
from afs.console import noting_interrupts
from afs.digest import Digest
from afs.evaluator import BudgetSpent, Evaluator
from afs.instance import Instance
from afs.result import Result
from afs.solver import STUDY_TALLY
from afs.wording import shorten

PREFIX = "py-"  # of a function's name and fingerprint in the store
# A table of results has columns of these names already.
RESERVED = {"instance", "n", "m", "algorithm", "evaluations", "iterations", "seconds", "cpu_seconds", "front"}
# Such functions often seed Python's or NumPy's global generator, which threads would share.
ONE_AT_A_TIME = threading.RLock()


class Function:
    """A function with its name, and a fingerprint of it and of all that it can reach, as they are now."""

    def __init__(self, call: Callable[..., Any]) -> None:
        self.call, self.name = call, name_of(call)
        if self.name in ALGORITHMS:
            raise ValueError(f"{self.name!r} is the name of a built-in algorithm; rename your function")
        # Its own code counts even if it comes from an installed library.
        digest = Digest((self.name, call, getattr(call, "__code__", None)))
        self.fingerprint, self.doubt = f"{PREFIX}{digest.hex[:12]}", digest.doubt
        arguments = inspect.signature(call).parameters
        self.parameters = list(arguments)[2:]
        self._takes_any = any(argument.kind is argument.VAR_KEYWORD for argument in arguments.values())

    def takes(self, name: str) -> bool:
        return self._takes_any or name in self.parameters

    def check(self, parameters: Mapping[str, Any]) -> None:
        """Raise ValueError unless the function can be called with these parameters."""
        taken = RESERVED & set(parameters)
        if taken:
            raise ValueError(
                f"{min(taken)!r} is a column of the results; rename that parameter of {self.name}"
            )
        try:
            inspect.signature(self.call).bind("evaluator", "seed", **parameters)
        except TypeError as error:
            call = ", ".join(["evaluator", "seed", *(f"{name}=..." for name in parameters)])
            raise ValueError(f"{self.name} cannot be called as {self.name}({call}): {error}") from None

    def search(self, evaluator: Evaluator, seed: int, parameters: Mapping[str, Any]) -> tuple[Any, int]:
        """The function's answer, and the evaluations that it made with `evaluator` and with `afs.solve`."""
        allowed = evaluator._hold_to_budget()
        solves: list[int] = []
        token = STUDY_TALLY.set(solves)
        with noting_interrupts(raising=True) as interrupt:
            try:
                answer = self._answer(evaluator, seed, parameters)
            finally:
                STUDY_TALLY.reset(token)
                if interrupt.is_set():  # even if the function caught it: a cut-off run must not be stored
                    raise KeyboardInterrupt
        spent = evaluator.evaluations + sum(solves)
        # The study picks the front among them, which would be a search free of charge.
        if isinstance(answer, list) and len(answer) > max(allowed, spent) and not np.isscalar(answer[0]):
            raise ValueError(f"{self.name} returned {len(answer):,} sequences, far more than its budget")
        if solves and spent > allowed:
            warnings.warn(
                f"{self.name} spends far more than its budget in afs.solve, so it does not compare with "
                "algorithms that keep to theirs; see the column 'evaluations'",
                stacklevel=1,
            )
        return answer, spent

    def _answer(self, evaluator: Evaluator, seed: int, parameters: Mapping[str, Any]) -> Any:
        """What the function returns; or, if it goes on past its budget, the best that it has scored."""
        try:
            return _listed(self.call(evaluator, seed, **parameters))
        except SystemExit as error:  # it would end the whole study, and as a success
            raise RuntimeError(f"{self.name} called sys.exit({error.code!r}); return sequences") from error
        except BudgetSpent:
            if not len(evaluator.best):
                raise BudgetSpent("the budget ran out before a whole sequence was scored") from None
            return evaluator.best

    def scored(self, shop: Instance, returned: Any) -> tuple[NDArray[Any], NDArray[np.int64]]:
        """The objectives and sequences of the front among those returned. The function is not believed."""
        if not isinstance(returned, list | np.ndarray) or not len(returned):
            shown = shorten(repr(returned), 80)
            raise ValueError(f"{self.name} returned {shown}; return sequences, such as evaluator.best")
        judge = Evaluator(shop)
        try:
            judge([returned] if np.isscalar(returned[0]) else returned)
        except ValueError as error:
            raise ValueError(f"in what {self.name} returned, {error}") from None
        return judge(judge.best), judge.best


def _listed(returned: Any) -> Any:
    """The sequences in a function's answer, or the jobs of its one sequence. Anything else stays as it is."""
    if isinstance(returned, Result):
        return returned.sequences
    if isinstance(returned, Mapping | set | frozenset) and any(map(np.isscalar, returned)):
        return returned  # its keys may be jobs, but are no order of them
    if hasattr(returned, "__array__"):  # the rows of a DataFrame, which would iterate over its labels
        return np.asarray(returned).tolist()
    return list(returned) if isinstance(returned, Iterable) else returned
