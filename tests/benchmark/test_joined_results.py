"""Files of results that were joined into one, each with its own header."""

import pytest

import afs
from afs.benchmark.results import read_results

ONE, JOBS = "benchmark-30x5-01", " ".join(map(str, range(30)))
FIRST = f"instance,algorithm,seed,sequence,host\n{ONE},mine,1,{JOBS},a\n"
SECOND = f"instance,host,seed,sequence,Algorithm\n{ONE},b,2,{JOBS},mine\n"


@pytest.fixture
def runs(tmp_path):
    def runs(text):
        (tmp_path / "results.csv").write_text(text)
        return read_results([tmp_path / "results.csv"])[["algorithm", "seed"]].to_numpy().tolist()

    return runs


@pytest.mark.filterwarnings("error::afs.files.ShopFileWarning")
def test_each_header_holds_for_the_rows_below_it(runs):
    flowtime = afs.evaluate(afs.named(ONE), range(30))[0]
    third = f"flowtime,seed,sequence,algorithm,instance,host\n{flowtime},3,{JOBS},mine,{ONE},c\n"
    assert runs(FIRST + SECOND + third + FIRST) == [["mine", 1], ["mine", 2], ["mine", 3], ["mine", 1]]


def test_a_later_header_needs_every_column_too(runs):
    with pytest.raises(afs.ShopFileError, match="row 3: no columns are called 'algorithm'"):
        runs(FIRST + SECOND.replace("Algorithm", "method"))


def test_sorting_has_lost_which_header_a_row_had(runs):
    with pytest.raises(afs.ShopFileError, match="row 4: the headers differ"):
        runs("\n".join(sorted((FIRST + SECOND).splitlines())))
