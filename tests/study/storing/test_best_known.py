"""The best-known fronts of large shops are compressed."""

import pandas as pd
import pytest

import afs
from afs.study import Effort, Study, StudyError, grid


def test_a_large_shops_front_is_gzipped_and_its_damage_is_named(tmp_path):
    name = "second-100x2-01"
    [front] = Study(tmp_path).run(grid([name], "nsga2", 1, Effort(20), mope=False))["front"]
    path = tmp_path / "best_known" / f"{name}.csv.gz"
    assert pd.read_csv(path)[["flowtime", "tardiness"]].to_numpy().tolist() == front.tolist()
    objectives, sequences = Study(tmp_path).best_known(name)
    assert afs.Evaluator(afs.named(name))(sequences).tolist() == objectives.tolist() == front.tolist()

    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(StudyError, match=r"csv\.gz.*restore it"):
        Study(tmp_path).best_known(name)
