"""Setups as a long table or as matrices, between jobs or families."""

import pytest

import afs
from afs.files import ShopFileError, ShopFileWarning

pytestmark = pytest.mark.filterwarnings("ignore::afs.files.ShopFileWarning")

JOBS = "job,family,part saw,assembly,due\n007,red,1,1,1\nB,red,1,1,1\nC,blue,1,1,1\n"
NUMBERED = "job,family,part saw,assembly,due\n1,2,1,1,1\n2,1,1,1,1\n3,1,1,1,1\n"
LIST = "machine,from,to,time\n"
MATRIX = ",007,B,C\nstart,7,8,9\n007,-,1,2\nB,3,x,4\nC,5,6.5,\n"
SAW = [[0, 1, 2], [3, 0, 4], [5, 6.5, 0], [7, 8, 9]]


@pytest.fixture
def read(tmp_path):
    def read(setups=None, jobs=JOBS, columns=None, **files):
        files = files or {"setups": setups}
        for name, text in {"jobs": jobs, **files}.items():
            (tmp_path / f"{name}.csv").write_text(text)
        return afs.read(tmp_path / "jobs.csv", [tmp_path / f"{name}.csv" for name in files], columns=columns)

    return read


def test_long_table_and_its_count_of_missing_pairs(read):
    with pytest.warns(ShopFileWarning, match="10 pairs were missing and taken as zero .*; 4 first setups"):
        shop = read(LIST + "Part Saw,007,b,1.5\nsaw,start,C,2\nASSEMBLY,C,B,3\nassembly,,007,4\nTotal,,,10.5")
    assert shop.part_setups.tolist() == [[[0, 1.5, 0], [0, 0, 0], [0, 0, 0], [0, 0, 2]]]
    assert shop.assembly_setups.tolist() == [[0, 0, 0], [0, 0, 0], [0, 3, 0], [4, 0, 0]]


def test_families_expand_to_jobs_and_a_job_overrides_its_family(read):
    shop = read(LIST + "saw,B,C,9\nsaw,red,blue,5\nsaw,red,red,1\nsaw,blue,red,6\nsaw,idle,red,2\n")
    assert shop.part_setups[0].tolist() == [[0, 1, 5], [1, 0, 9], [6, 6, 0], [2, 2, 0]]


def test_missing_pairs_of_families_count_once_each(read):
    with pytest.warns(ShopFileWarning, match=r"2 pairs .*\(2 on 'part saw'\)$"):
        read(LIST + "saw,red,blue,5\n")


@pytest.mark.filterwarnings("error")
def test_a_machine_without_setups_lacks_no_pairs(read):
    assert read("saw,red,blue\nred,0,5\nblue,6,0\n").part_setups[0, 0, 2] == 5


def test_a_family_without_any_setup_is_pointed_out(read):
    with pytest.warns(ShopFileWarning, match="no setup names the family 'blue'"):
        read(LIST + "saw,red,red,5\n")


def test_columns_option_reaches_the_long_table(read):
    shop = read(
        "Anlage;von;nach;time\nsaw;B;C;2,5", columns={"machine": "Anlage", "from": "von", "to": "nach"}
    )
    assert shop.part_setups[0, 1, 2] == 2.5


@pytest.mark.parametrize(
    "files",
    [
        {"setups": "saw" + MATRIX},
        {"setups": "Changeover times for saw (min)\n\nfrom/to" + MATRIX},
        {"setups_saw": MATRIX},
        {"saw": MATRIX.replace("start", "").replace(",", ";").replace(".", ",")},
        {"saw": "to \\ from,start,C,B,007\n007,7,5,3,0\nB,8,6.5,0,1\nC,9,0,4,2\n"},
        {"saw": MATRIX.replace("C\n", "C,remarks\n").replace("1,2\n", "1,2,slow\n") + "Total,15,15.5,15"},
    ],
)
def test_a_matrix_and_the_places_that_name_its_machine(read, files):
    assert read(**files).part_setups[0].tolist() == SAW


def test_matrices_in_one_file_or_in_several(read):
    other = MATRIX.replace("9", "99")
    shop = read(saw=MATRIX, assembly=other)
    assert (shop.part_setups[0, 3, 2], shop.assembly_setups[3, 2]) == (9, 99)
    assert read(f"saw{MATRIX}assembly{other}") == shop == read(f"saw\n{MATRIX}\nassembly\n{other}")


def test_a_name_of_both_a_job_and_a_family_needs_a_title(read):
    with pytest.raises(ShopFileError, match="row 2, column B .*both a job and a family"):
        read(LIST + "saw,1,2,5", NUMBERED)
    by_job = read("machine,from job,to job,time\nsaw,1,2,5", NUMBERED).part_setups[0]
    by_family = read("machine,from family,to family,time\nsaw,1,2,5", NUMBERED).part_setups[0]
    assert (by_job[:3, 0].tolist(), by_job[0, 1]) == ([0, 0, 0], 5)
    assert (by_family[:3, 0].tolist(), by_family[0, 1]) == ([0, 5, 5], 0)


@pytest.mark.parametrize(
    ("setups", "message"),
    [
        (LIST + "saw,7,B,1", r"row 2, column B \('from'\): '7' is no job or family.*did you mean '007'"),
        (LIST + "drill,B,C,1", "row 2, column A .*'drill' is no machine"),
        (LIST + "saw,B,C,long", "row 2, column D .*not a number"),
        (LIST + "saw,B,,1", "row 2: a setup needs a job or family to go to"),
        (LIST + "saw,B,C,1\nsaw,B,C,2", "row 3, column D .*given before, as 1"),
        ("machine,from,to,x,y\nsaw,B,C,1,2", "row 1: 'x', 'y' could be the setup time"),
        (MATRIX, "row 1, column A: nothing says which machine"),
        ("saw" + MATRIX.replace(",C\n", ",D\n"), "row 1, column D .*'D' is no job"),
        ("saw" + MATRIX.replace("B,3", "D,3"), "row 4, column A .*'D' is no job"),
        ("saw" + MATRIX.replace("6.5,", "6,5,1"), "row 5, column E: this cell has no job"),
        ("saw" + MATRIX.replace("1,2", "x,2"), "row 3, column C .*not a number"),
        (f"saw{MATRIX}drill{MATRIX}", "row 6, column A .*'drill'"),
        ("just,some,words\n", "row 1: found neither"),
    ],
)
def test_faults_name_their_cell(read, setups, message):
    with pytest.raises(ShopFileError, match=f"setups.csv, {message}"):
        read(setups)


def test_a_corner_that_contradicts_the_file_name_is_refused(read):
    with pytest.raises(ShopFileError, match="titled 'part saw', but stand in 'assembly'"):
        read(assembly="saw" + MATRIX)
