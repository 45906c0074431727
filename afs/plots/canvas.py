"""What the plots share: figures that live outside pyplot, and text that is never read as markup."""

import io
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from afs.plots.lettering import verbatim
from afs.plots.style import GRID, SAVING


# Without pyplot, a notebook shows a figure or axes only if it has `_repr_png_`.
class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        return png_bytes(self)


class _Axes(Axes):
    def _repr_png_(self) -> bytes:
        return png_bytes(self.figure.figure)


def new_figure(width: float, height: float, layout: Any = "constrained") -> Figure:
    figure = _Figure(figsize=(width, height), dpi=100, layout=layout)
    FigureCanvasAgg(figure)
    return figure


def new_axes(width: float = 6.4, height: float = 4.0) -> Axes:
    return new_figure(width, height).add_subplot(axes_class=_Axes)


def png_bytes(figure: Figure) -> bytes:
    picture = io.BytesIO()
    with mpl.rc_context(SAVING):
        figure.savefig(picture, format="png", dpi=100, metadata={"Software": None})
    return picture.getvalue()


def tidy(ax: Axes) -> None:
    """The look of `use_style`, for one pair of axes."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color=GRID, linewidth=0.6)
    ax.set_axisbelow(True)
    ax.tick_params(labelsize=9)


def plain_numbers(axis: Axis, ticks: int, whole: bool = False) -> None:
    """Full numbers on the ticks. A front spans so little that matplotlib would print an offset."""
    # With steps as far apart as 2 and 5, a short axis may get a single tick, which gives no scale.
    steps = [1, 2, 5, 10] if ticks > 3 else [1, 1.5, 2, 3, 4, 5, 6, 8, 10]
    axis.set_major_locator(MaxNLocator(ticks, steps=steps, integer=whole, min_n_ticks=1))
    axis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))


def add_legend(
    ax: Axes, handles: Sequence[Artist], labels: Sequence[str], fontsize: int = 9, **placement: Any
) -> Legend:
    """A legend whose labels are shown as they are written."""
    legend = ax.legend(handles, labels, frameon=False, fontsize=fontsize, **placement)
    for text in legend.get_texts():
        text.set(**verbatim(text.get_text()))
    return legend
