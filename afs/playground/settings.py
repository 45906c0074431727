"""The controls for algorithm, budget, seed and parameters, and the look that all controls share."""

from typing import Any

import ipywidgets as widgets

import afs
from afs.display import text

# Which of the controls each algorithm listens to. Any other algorithm runs with its defaults.
TUNABLE = {"nsga2": ("population", "mutation_rate"), "nsga2_ig": ("population", "mutation_rate", "d")}
BUDGETS = {"seconds": 1.0, "evaluations": 1_000_000}
BY_RULE = 0  # in place of a value of d


def field(kind: Any, description: str, width: int, **traits: Any) -> Any:
    """A control whose label is never cut short."""
    layout, style = {"width": f"{width}px"}, {"description_width": "initial"}
    return kind(description=description, layout=layout, style=style, **traits)


def row(*children: widgets.Widget) -> widgets.Box:
    return widgets.Box(children, layout={"flex_flow": "row wrap", "grid_gap": "0 12px"})


def error_html(error: Exception) -> str:
    message = str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"
    return f'<p class="afs-error">{text(message)}</p>'


class Settings:
    """The controls for a run. `arguments` reads them."""

    def __init__(self) -> None:
        algorithms = [(algorithm.label, name) for name, algorithm in afs.ALGORITHMS.items()]
        self.algorithm = field(
            widgets.Dropdown, "Algorithm", 220, options=algorithms, value=afs.DEFAULT_ALGORITHM
        )
        self.budget = field(widgets.FloatText, "Budget", 160, value=BUDGETS["seconds"])
        self.unit = field(widgets.Dropdown, "Counted in", 200, options=list(BUDGETS))
        self.seed = field(widgets.IntText, "Seed", 130, value=0)
        removals = [("the paper's rule", BY_RULE), *((str(jobs), jobs) for jobs in range(1, 21))]
        self.parameters = {
            "population": field(widgets.IntText, "Population", 160, value=100),
            "mutation_rate": field(widgets.FloatText, "Mutation rate", 180, value=0.3, step=0.05),
            "d": field(widgets.Dropdown, "Jobs removed, d", 260, options=removals),
        }
        self.widget = widgets.VBox(
            [row(self.algorithm, self.budget, self.unit, self.seed), row(*self.parameters.values())]
        )
        self._offer_parameters()
        self.algorithm.observe(lambda _: self._offer_parameters(), "value")
        self.unit.observe(self._reset_budget, "value")

    def arguments(self) -> dict[str, Any]:
        """The arguments for `afs.solve`, which is what checks them."""
        chosen = {name: self.parameters[name].value for name in TUNABLE.get(self.algorithm.value, ())}
        if chosen.get("d") == BY_RULE:
            del chosen["d"]
        budget = {self.unit.value: self.budget.value}
        return {"algorithm": self.algorithm.value, "seed": self.seed.value, **budget, **chosen}

    def _offer_parameters(self) -> None:
        for name, control in self.parameters.items():
            control.disabled = name not in TUNABLE.get(self.algorithm.value, ())

    def _reset_budget(self, change: Any) -> None:
        # A million evaluations must not turn into a million seconds.
        self.budget.value = BUDGETS[change.new]
