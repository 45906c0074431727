"""The names of the instances that each reading of the paper uses, and which of them serve what."""

from collections.abc import Sequence

import pandas as pd

from afs.generator import size_of
from afs.study import Chapter, by_instance, score
from afs.study.chapters import handover
from afs.study.chapters.notebooks import Notebook
from afs.study.storing.checkout import checkout

DEFAULT = "second"
PACE_FILE, RIVALS_FILE = checkout() / "data" / "cpp_pace.csv", checkout() / "data" / "rivals.csv"
# The second reading's experiments and its calibration draw on one set, and must share no instance.
CALIBRATION_NUMBERS = range(11, 1001)


def shops(chapter: Chapter, reading: str, count: int | None = None, first: int = 1) -> list[str]:
    """`count` instances of each size with that reading's due dates, from the `first` on.

    Under the second reading they pass over the calibration's numbers, so number 1001 follows number 10.
    """
    count = chapter.scale.per_size if count is None else count
    numbers = range(first, first + count)
    if reading != "second":
        return _names(chapter, "benchmark", numbers)
    skipped = len(CALIBRATION_NUMBERS)
    moved = [number if number < CALIBRATION_NUMBERS.start else number + skipped for number in numbers]
    return _names(chapter, "second", moved)


def fresh_shops(chapter: Chapter, first: int, count: int) -> list[str]:
    """`count` instances of each size of the `second` set, with the numbers from `first` on."""
    return _names(chapter, "second", range(first, first + count))


def jobs_of(instance: str) -> int:
    return size_of(instance)[0]


def machines_of(instance: str) -> int:
    return size_of(instance)[1]


def _names(chapter: Chapter, instance_set: str, numbers: Sequence[int]) -> list[str]:
    return [f"{instance_set}-{n}x{m}-{number:02}" for n, m in chapter.scale.sizes for number in numbers]


def calibration_shops(
    chapter: Chapter, reading: str, count: int, above: int = 0, up_to: int = 5000
) -> list[str]:
    """`count` instances of each size that the main experiment does not use, with n in that range."""
    if reading != "second":
        names = chapter.scale.instances("calibration", count)
    elif 0 <= count <= len(CALIBRATION_NUMBERS):
        names = _names(chapter, "second", CALIBRATION_NUMBERS[:count])
    else:
        raise ValueError(f"a calibration has up to {len(CALIBRATION_NUMBERS)} instances a size, not {count}")
    return [name for name in names if above < size_of(name)[0] <= up_to]


def level_gaps(results: pd.DataFrame, setting: str) -> pd.DataFrame:
    """H* of single runs, averaged: a row for each instance, and a column for each level of `setting`."""
    if results.empty:
        return pd.DataFrame(index=pd.MultiIndex.from_tuples([], names=["n", "m", "instance"]))
    return by_instance(score(results, setting, pooled=False), "h_star", setting).rename_axis(columns=setting)


def reading_of_last_scores(chapter: Chapter) -> str:
    """The reading of the scores that `take_over` would get from chapter 4."""
    scores = handover.latest(Notebook.named("04_experiment"), "scores", chapter.out, chapter.profile)
    if scores is None:
        return DEFAULT
    return "second" if scores["instance"][0].startswith("second-") else "first"
