"""Means with comparison intervals, as in the paper's Figures 5 to 7."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from afs.plots.canvas import new_axes, tidy
from afs.plots.lettering import letters, verbatim
from afs.plots.style import COLOURS, MARKERS
from afs.wording import LABELS, shorten

if TYPE_CHECKING:
    import pandas as pd

_LETTERS_AN_INCH = 11
_BAR: dict[str, Any] = {"markersize": 7, "capsize": 5, "linewidth": 1.6}


def plot_means(
    means: "pd.Series", limit: float, ax: Axes | None = None, algorithm: str | None = None
) -> Axes:
    """Draw each mean ± half of `limit`, so that two bars overlap just when the pair does not differ.

    If no mean is negative, as no score is, the bars end at zero. A mean gets the colour and marker of
    the algorithm that it is named after. If the names are settings of one `algorithm`, all get its look.
    """
    ax = new_axes() if ax is None else ax
    floor = 0 if (means >= 0).all() else -np.inf
    for place, (name, mean) in enumerate(means.items()):
        look = name if algorithm is None or name in COLOURS else algorithm
        below_and_above = [[min(limit / 2, mean - floor)], [limit / 2]] if np.isfinite(limit) else None
        ax.errorbar(place, mean, below_and_above, color=COLOURS[look], marker=MARKERS[look], **_BAR)
    tidy(ax)
    ax.grid(visible=False, axis="x")

    labels = [shorten(LABELS[name], 30) for name in means.index]
    room = _LETTERS_AN_INCH * ax.bbox.width / ax.figure.dpi / max(1, len(labels))
    crowded = any(letters(label) > room for label in labels)
    slant: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    ax.set_xticks(range(len(labels)), labels, **slant, **verbatim(*labels))
    ax.set_xlim(-0.5, len(labels) - 0.5)
    return ax
