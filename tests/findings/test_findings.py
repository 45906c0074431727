"""The findings that the notebooks state in words fit the stored tables."""

import check
import pytest


@pytest.mark.parametrize("notebook", check.notebooks(), ids=lambda path: path.stem)
def test_every_finding_fits_the_stored_results(notebook):
    assert check.faults(notebook) == []


def lead(table):
    means = table("means", index_col=0)["h_star"]
    assert means["one"] < means["other"]
    return [f"one leads by {means['other'] - means['one']:.1f}"]


@pytest.mark.parametrize(
    ("text", "other", "fault"),
    [
        ("In our full study one leads by 4.7, as in chapter 8.", 5.7, None),
        ("In our full study one leads by 4.7.", 5.9, "the results say 'one leads by 4.9'"),
        ("In our full study one leads by 4.75.", 5.7, "the results say"),
        ("In our full study one trails by 4.7.", 5.7, "the results say"),
        ("In our full study one leads by 4.7.", 0.5, "no longer bear it out"),
        ("In our full study one leads by 4.7 on 150 shops.", 5.7, "nothing holds the number 150"),
        ("Here one leads by 4.7.", 5.7, "should begin"),
    ],
)
def test_a_finding_that_no_longer_fits_is_named(tmp_path, text, other, fault):
    (tmp_path / "means.csv").write_text(f"algorithm,h_star\none,1.0\nother,{other}\n")
    found = check.faults_of(text, lead, tmp_path)
    assert found == [] if fault is None else fault in found[0]
