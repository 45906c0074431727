"""The two readings of the paper, as the instances and runs that chapters 3, 4, 5 and 8 share."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from afs.generator import size_of
from afs.study import Chapter, Effort, Run, by_instance, grid, score
from afs.study.chapters import handover
from afs.study.chapters.notebooks import Notebook
from afs.study.storing.checkout import checkout

DEFAULT = "second"
# The instances of each size that gave a calibration its power; chapter 3 works them out.
PER_SIZE = {
    "first": {"rates": 22, "d up to 100 jobs": 24, "d at 200 jobs": 23},
    "second": {"rates": 24, "d up to 100 jobs": 6, "d at 200 jobs": 6},
}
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


def runs_under(
    reading: str, instances: list[str], algorithms: Iterable[Any], runs: int, effort: Effort, **settings: Any
) -> list[Run]:
    """As `grid`, but under the second reading NSGA-II starts from random orders."""
    design = []
    for algorithm in algorithms:
        start = {"mope": False} if reading == "second" and algorithm == "nsga2" else {}
        design += grid(instances, algorithm, runs, effort, **settings, **start)
    return design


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


def effort_in_cpp(instance: str, algorithm: str, effort: Effort) -> Effort:
    """The evaluations that `algorithm` would make in plain C++ while NSGA2-IG spends `effort`.

    The timings are noisy, so their ratios are smoothed by a power law in n and m. Outside the timed sizes
    the ratio is that of the edge.
    """
    pace = pd.read_csv(checkout() / "data" / "cpp_pace.csv", index_col=["n", "m"])  # µs for an evaluation
    timed_sizes = np.log(pace.index.to_frame().to_numpy(float))
    terms = np.column_stack([timed_sizes, np.ones(len(pace))])
    fit = np.linalg.lstsq(terms, np.log(pace["nsga2_ig"] / pace[algorithm]))[0]
    size = np.log(size_of(instance)).clip(timed_sizes.min(axis=0), timed_sizes.max(axis=0))
    ratio = round(float(np.exp(fit @ [*size, 1])), 2)
    return Effort(effort.evaluations_per_job or 100_000) * ratio


def calibration_runs(chapter: Chapter, reading: str) -> dict[str, list[Run]]:
    """Chapter 3's runs for the paper's claims, with its usual parameters."""

    def compare(question: str, algorithm: str, above: int, up_to: int, **levels: Any) -> list[Run]:
        count = chapter.pick(None, smoke=1, quick=1, full=PER_SIZE[reading][question])
        instances = calibration_shops(chapter, reading, count, above, up_to)
        return runs_under(reading, instances, [algorithm], 2, chapter.scale.effort, **levels)

    rates, d = [0.2, 0.3, 0.4, 0.5], [1, 2, 3, 4, 6, 8]
    return {
        "rates": compare("rates", "nsga2", 0, 100, mutation_rate=rates),
        "d up to 100 jobs": compare("d up to 100 jobs", "nsga2_ig", 0, 100, d=d),
        "d at 200 jobs": compare("d at 200 jobs", "nsga2_ig", 100, 5000, d=d),
    }
