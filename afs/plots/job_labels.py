"""Job names on a Gantt chart: a short label in each bar, and a full tag under the assembly row.

Sizes here are in points.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import IdentityTransform
from numpy.typing import NDArray

from afs.plots.lettering import font_families, letters, verbatim
from afs.ticks import rounded
from afs.timetable import Schedule
from afs.wording import shorten

LATE = "#B2182B"
TAG_SIZE = 7.5
LETTER = 0.66  # a generous width of one character, as a share of the font size
LEADER = 8  # height of the line from a bar to its tag


def label_bars(
    ax: Axes, schedule: Schedule, begin: float, end: float, width: float, row_height: float
) -> None:
    """Write each job's label into those of its bars that have room."""
    size = min(9.0, 0.7 * row_height)
    if size < 5:
        return
    starts, ends = np.clip(schedule.start, begin, end), np.clip(schedule.end, begin, end)
    labels, _ = _labels_and_tags(schedule)
    needed = np.array([LETTER * size * letters(label) + 1 for label in labels])
    fits = (ends - starts) * width / (end - begin) >= needed[:, None]
    for position in np.flatnonzero(fits.any(axis=1)):
        machines = np.flatnonzero(fits[position])
        # One outline stamped on all of a job's bars is many times faster than a Text for each.
        stamps = PathCollection(
            [_outline(labels[position])],
            sizes=[size**2],
            offsets=np.column_stack([(starts[position] + ends[position])[machines] / 2, machines]),
            offset_transform=ax.transData,
            transform=IdentityTransform(),
            facecolors="black",
            linewidths=0,
            in_layout=False,
        )
        ax.add_collection(stamps, autolim=False)


def tag_height(schedule: Schedule, width: float) -> float:
    """The room that the tags need under the assembly row."""
    _, tags = _labels_and_tags(schedule)
    _, _, height = _arrangement(tags, width)
    return LEADER + 5 + height


def tag_jobs(ax: Axes, schedule: Schedule, begin: float, end: float, width: float, row_height: float) -> None:
    """Name the jobs that finish between two times. If they are too many, name every so many."""
    _, tags = _labels_and_tags(schedule)
    rotation, pitch, _ = _arrangement(tags, width)
    done = schedule.completion
    positions = np.flatnonzero(((done > begin) | (begin == 0)) & (done <= end))
    positions = positions[:: max(1, math.ceil(len(positions) * pitch / width))]
    bars = (np.maximum(schedule.start[positions, -1], begin) + done[positions]) / 2
    places = _spread(bars, pitch * (end - begin) / width, begin, end)
    top = len(schedule.machines) - 0.56
    bottom = top + LEADER / row_height
    look = verbatim(*tags)
    for position, place in zip(positions, places, strict=True):
        colour = LATE if schedule.job_tardiness[position] else "#333333"
        tag = ax.text(place, bottom + 1 / row_height, tags[position], ha="center", va="top", **look)
        tag.set(color=colour, fontsize=TAG_SIZE, rotation=rotation, in_layout=False)
    leaders = [[(bar, top), (place, bottom)] for bar, place in zip(bars, places, strict=True)]
    ax.add_collection(LineCollection(leaders, colors="#999999", linewidths=0.5), autolim=False)


def _labels_and_tags(schedule: Schedule) -> tuple[list[str], list[str]]:
    """The labels are the names if all are short, else the positions. A tag is such as "3. Locker +45"."""
    names = [shorten(schedule.shop.jobs[job], 22) for job in schedule.sequence]
    all_short = all(0 < len(name) <= 4 and "$" not in name for name in names)
    labels = names if all_short else [str(position + 1) for position in range(len(names))]
    tags = []
    for name, label, late in zip(names, labels, schedule.job_tardiness, strict=True):
        tag = name if label == name else f"{label}. {name}"
        tags.append(f"{tag} +{rounded(late, 2):,.12g}" if late else tag)
    return labels, tags


def _arrangement(tags: list[str], width: float) -> tuple[int, float, float]:
    """The tags' rotation, the step from one to the next, and their height. They lie flat if all fit so."""
    longest = LETTER * TAG_SIZE * max(map(letters, tags))
    if len(tags) * (longest + 4) <= 0.7 * width:
        return 0, longest + 4, TAG_SIZE
    return 90, TAG_SIZE + 1.5, longest


def _spread(places: NDArray[Any], pitch: float, begin: float, end: float) -> NDArray[Any]:
    """Move rising places apart until they are `pitch` from each other, within the axis."""
    steps = pitch * np.arange(len(places))
    pushed = np.maximum.accumulate(np.maximum(places - steps, begin + pitch / 2))
    return steps + np.minimum(pushed, end + pitch / 2 - pitch * len(places))


@lru_cache(maxsize=1024)
def _outline(label: str) -> Path:
    """The label at size 1, centred on the origin."""
    text = TextPath((0, 0), label, size=1, prop=FontProperties(family=font_families(label)))
    corners = np.asarray(text.vertices)
    drawn = corners[text.codes != Path.CLOSEPOLY, 0]
    middle = (drawn.min() + drawn.max()) / 2 if len(drawn) else 0
    return Path(corners - (middle, 0.36), text.codes)
