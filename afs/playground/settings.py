"""The controls for algorithm, budget, seed and parameters."""

from typing import Any

import ipywidgets as widgets

import afs
from afs.playground.page import field, row

# Which of the controls each algorithm listens to. Any other algorithm runs with its defaults.
TUNABLE = {
    "nsga2": ("population", "mutation_rate", "mope"),
    "nsga2_ig": ("population", "mutation_rate", "mope", "d"),
}
BUDGETS = {"evaluations": 3_000_000, "seconds": 1.0}  # the first is the study's for 30 jobs


class Settings:
    """The `controls` for a run. `arguments` reads them."""

    def __init__(self) -> None:
        algorithms = [(algorithm.label, name) for name, algorithm in afs.ALGORITHMS.items()]
        self.algorithm = field(widgets.Dropdown, "Algorithm", 220, options=algorithms, value="nsga2_ig")
        self.budget = field(widgets.FloatText, "Budget", 160, value=BUDGETS["evaluations"])
        self.unit = field(widgets.Dropdown, "Counted in", 200, options=list(BUDGETS))
        self.seed = field(widgets.IntText, "Seed", 130, value=0)
        removals = [("the paper's rule", 0), *((str(jobs), jobs) for jobs in range(1, 21))]
        self.parameters = {
            "population": field(widgets.IntText, "Population", 160, value=100),
            "mutation_rate": field(widgets.FloatText, "Mutation rate", 180, value=0.3, step=0.05),
            "d": field(widgets.Dropdown, "Jobs removed, d", 260, options=removals),
            "mope": field(widgets.Checkbox, "Start from MOPE", 160, value=True, indent=False),
        }
        self.controls = [self.algorithm, self.budget, self.unit, self.seed, *self.parameters.values()]
        self.widget = widgets.VBox([row(*self.controls[:4]), row(*self.parameters.values())])
        self.algorithm.observe(self._offer_parameters, "value")
        # A million evaluations must not turn into a million seconds.
        self.unit.observe(lambda change: setattr(self.budget, "value", BUDGETS[change.new]), "value")

    def arguments(self) -> dict[str, Any]:
        """The arguments for `afs.solve`, which is what checks them."""
        chosen = {name: self.parameters[name].value for name in TUNABLE.get(self.algorithm.value, ())}
        if chosen.get("d") == 0:
            del chosen["d"]
        return {
            "algorithm": self.algorithm.value,
            self.unit.value: self.budget.value,
            "seed": self.seed.value,
            **chosen,
        }

    def _offer_parameters(self, change: Any) -> None:
        for name, control in self.parameters.items():
            control.disabled = name not in TUNABLE.get(change.new, ())
        self.parameters["mope"].value = change.new == "nsga2_ig"  # the study's NSGA-II starts at random
