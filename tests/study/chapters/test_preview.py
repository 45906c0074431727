"""Which runs a preview keeps."""

import pandas as pd

from afs.study import Effort, grid
from afs.study.chapters import preview
from afs.study.chapters.profiles import PROFILES

INSTANCES = PROFILES["full"].instances(per_size=2)


def costs(runs):
    """A second for each job, on two cores."""
    return {run.key: run.size[0] / 2 for run in runs}


def kept(design, seconds, stored=()):
    return preview.plan(design, costs(run for run in design if run.key not in stored), seconds).of(design)


def test_more_time_keeps_more_of_one_order_and_every_comparison_whole():
    design = grid(INSTANCES, ["grasp", "nsga2"], 3, Effort(100))
    earlier = []
    for seconds, instances, seeds in [(60, 2, 1), (240, 7, 1), (1440, 22, 1), (5600, 30, 2), (9000, 30, 3)]:
        runs = kept(design, seconds)
        assert set(earlier) < set(runs) <= set(design)
        assert sum(costs(runs).values()) <= seconds
        counts = pd.Series([run.instance for run in runs]).value_counts()
        assert counts.tolist() == [2 * seeds] * instances
        earlier = runs


def test_with_no_time_the_two_smallest_instances_stay():
    design = grid(["tuning-200x5-01", "tuning-30x5-01", "tuning-30x5-02"], "grasp", 2, Effort(100))
    assert kept(design, 0.001) == [design[2], design[4]]


def test_stored_runs_cost_nothing_and_new_seeds_come_at_once():
    design = grid(INSTANCES, "grasp", 4, Effort(100))
    runs = kept(design, 45, stored={run.key for run in design if run.seed <= 2})
    assert len({run.instance for run in runs}) == 3
    assert {run.seed for run in runs} == {1, 2, 3}
