"""Means with comparison intervals, as in the paper's Figures 5 to 7."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from afs.plots.canvas import new_axes, tidy
from afs.plots.style import COLOURS, MARKERS
from afs.wording import LABELS

if TYPE_CHECKING:
    import pandas as pd


def plot_means(
    means: "pd.Series", limit: float, ax: Axes | None = None, algorithm: str | None = None
) -> Axes:
    """Draw each mean ± half of `limit`, so that two bars overlap just when the pair does not differ.

    A mean that is named after an algorithm gets its look; the others get that of `algorithm`.
    """
    ax = new_axes() if ax is None else ax
    for place, (name, mean) in enumerate(means.items()):
        look = name if name in COLOURS else algorithm
        colour, marker = COLOURS.get(look, "black"), MARKERS.get(look, "o")  # type: ignore[arg-type]
        half = limit / 2 if np.isfinite(limit) else None
        ax.errorbar(place, mean, half, color=colour, marker=marker, markersize=7, capsize=5, linewidth=1.6)
    tidy(ax)
    ax.grid(visible=False, axis="x")
    ax.set_xticks(range(len(means)), [LABELS.get(name, str(name)) for name in means.index])
    ax.set_xlim(-0.5, len(means) - 0.5)
    return ax
