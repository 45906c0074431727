"""One look for all figures, and files that change only when the picture does."""

import colorsys
import os
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from afs.wording import ByAlgorithm

# For whatever is not one of our algorithms, so that a colour never means two things in one figure.
OTHER_COLOURS = ("#D55E00", "#CC79A7", "#666666", "#332288", "#999933", "#882255")
OTHER_MARKERS = ("X", "v", "p", "<", ">", "h", "d")
# Users' algorithms, numbered as they first appear, so that each keeps its look in every figure.
_guests: dict[Any, int] = {}


def _guest_colour(name: Any) -> str:
    number = _guests.setdefault(name, len(_guests))
    if number < len(OTHER_COLOURS):
        return OTHER_COLOURS[number]
    hue = number * 0.618034 % 1  # steps of the golden ratio never return to a hue
    brightness = 0.8 if number % 2 else 0.55
    return to_hex(colorsys.hsv_to_rgb(hue, 0.75, brightness)).upper()


def _guest_marker(name: Any) -> str:
    return OTHER_MARKERS[_guests.setdefault(name, len(_guests)) % len(OTHER_MARKERS)]


# Okabe and Ito's palette for colour-blind readers, with a dark red and a violet. The paper's three
# algorithms differ in lightness too, and markers keep all of them apart in greyscale.
COLOURS = ByAlgorithm(
    _guest_colour,
    grasp="#E69F00",
    nsga2="#990000",
    nsga2_ig="#0072B2",
    pareto_search="#009E73",
    beam_search="#8E2DC5",
    exact="#000000",
)
MARKERS = ByAlgorithm(
    _guest_marker, grasp="^", nsga2="s", nsga2_ig="o", pareto_search="D", beam_search="*", exact="P"
)
GRID = "#E6E6E6"
# Publishers refuse the default Type 3 fonts. And saving would give a layout engine to a figure without one.
SAVING: dict[Any, Any] = {"pdf.fonttype": 42, "figure.constrained_layout.use": False}

_STYLE: dict[Any, Any] = {
    "figure.figsize": (6.4, 4.0),
    "figure.dpi": 100,
    "figure.constrained_layout.use": True,
    "font.family": "DejaVu Sans",  # ships with matplotlib, so figures are alike on every machine
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": f"cycler(color={list(OTHER_COLOURS)})",
    "grid.color": GRID,
    "grid.linewidth": 0.6,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.markersize": 5,
    "pdf.fonttype": 42,
}


def use_style() -> None:
    """Give every later figure the project's look. This alone changes matplotlib's global settings."""
    mpl.rcParams.update(_STYLE)


def save_figure(figure: Figure, folder: str | os.PathLike[str], name: str) -> tuple[Path, Path]:
    """Write `name`.png and `name`.pdf into `folder`, and return their paths.

    Neither holds a date or a version, so drawing the same figure again gives the same bytes.
    """
    Path(folder).mkdir(parents=True, exist_ok=True)
    png, pdf = Path(folder, f"{name}.png"), Path(folder, f"{name}.pdf")
    with mpl.rc_context(SAVING):
        figure.savefig(png, dpi=150, metadata={"Software": None})
        figure.savefig(pdf, dpi=200, metadata={"Creator": None, "Producer": None, "CreationDate": None})
    return png, pdf
