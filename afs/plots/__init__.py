"""Fronts and Gantt charts.

Without an `ax`, each plot gets a figure of its own that pyplot knows nothing of, so it needs no display
and is freed like any other object. A notebook shows it as a cell's value; elsewhere call
`ax.figure.savefig(...)`, or pass axes from `plt.subplots()` to get a window.
"""

from afs.plots.fronts import plot_attainment, plot_fronts, plot_result
from afs.plots.gantt import gantt_figure, plot_gantt
from afs.plots.means import plot_means
from afs.plots.style import COLOURS, MARKERS, save_figure, use_style
from afs.wording import LABELS

__all__ = [
    "COLOURS",
    "LABELS",
    "MARKERS",
    "gantt_figure",
    "plot_attainment",
    "plot_fronts",
    "plot_gantt",
    "plot_means",
    "plot_result",
    "save_figure",
    "use_style",
]
