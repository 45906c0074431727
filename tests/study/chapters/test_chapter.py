"""What happens when a reader changes a chapter, in a small checkout of two notebooks."""

import html
import json
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt
from matplotlib.figure import Figure
from matplotlib.image import imread

import afs
from afs.study import Chapter, Effort, Study, StudyError, grid
from afs.study.chapters import command, preview, trial
from afs.study.chapters.chapter import took_over_a_preview
from afs.study.chapters.launcher import Launcher
from afs.study.chapters.notebooks import Notebook, all_notebooks, in_running_order, published_design
from afs.study.chapters.origin import Origin
from afs.study.comparison import differences
from afs.study.running import workers
from afs.study.running.runs import perform

ROOT = Path(__file__).parents[3]
PARAMETERS = """profile = "full"
out = None
preview = True
sizes, per_size, runs, evaluations_per_job = [[12, 2]], 3, 2, 300
mutation_rate, greediness, reading = 0.3, None, "second"
d, alpha, d_levels = None, 0.05, [1, 2]"""
DESIGN = """from afs.study import Chapter, grid
chapter = Chapter.open("04_first", globals(), levels=True)
scale = chapter.scale
design = grid(scale.instances(), ["grasp", "nsga2_ig"], scale.runs, scale.effort, **chapter.settings)"""


def write(path, **cells):
    made = [nbformat.v4.new_code_cell(code, metadata={"tags": [tag]}) for tag, code in cells.items()]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(nbformat.v4.new_notebook(cells=made, metadata={"kernelspec": kernel}), path)


def write_first(checkout, parameters=PARAMETERS, design=DESIGN, body="chapter.run(design)"):
    write(checkout / "notebooks" / "04_first.ipynb", parameters=parameters, design=design, body=body)


def opened(name="04_first", levels=True, **changes):
    variables = {**Notebook.named(name).defaults, **changes}
    return Chapter.open(name, variables, levels=levels), variables


def design_of(chapter):
    scale = chapter.scale
    return grid(scale.instances(), ["grasp", "nsga2_ig"], scale.runs, scale.effort, **chapter.settings)


def tracked(checkout):
    return {path: path.read_bytes() for path in (checkout / "data").rglob("*.*") if path.name != ".lock"}


@pytest.fixture
def checkout(tmp_path, monkeypatch, capsys):
    """Published, without executing its notebooks."""
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "data").mkdir()
    for name in ("run_all.py", "data/paper_tables.csv"):
        shutil.copy(ROOT / name, tmp_path / name)
    write_first(tmp_path)
    write(
        tmp_path / "notebooks" / "05_second.ipynb",
        parameters='profile, out = "full", None',
        body='# chapter.take_over("04_first", "scores")',
    )
    monkeypatch.setenv(command.CHECKOUT_VARIABLE, str(tmp_path))
    monkeypatch.setattr(command, "_execute", lambda notebooks, *_: [each.path for each in notebooks])
    assert command.main(tmp_path, ["--publish", "--workers", "1"]) == 0
    capsys.readouterr()
    return tmp_path


@pytest.fixture
def said(monkeypatch):
    texts = []
    monkeypatch.setattr("IPython.display.display", lambda shown, raw: texts.append(shown["text/plain"]))
    return texts


@pytest.mark.parametrize(
    ("edit", "named"),
    [
        ({"parameters": PARAMETERS.replace("0.3", "0.6")}, "`mutation_rate = 0.6` (our full study: `0.3`)"),
        ({"parameters": PARAMETERS.replace("0.05", "0.1")}, "`alpha = 0.1`"),
        ({"design": DESIGN.replace('"grasp"', '"nsga2"')}, "04_first has other runs"),
    ],
)
def test_a_saved_edit_stays_out_of_the_published_data(checkout, capsys, edit, named):
    before = tracked(checkout)
    write_first(checkout, **edit)
    assert command.main(checkout, ["--profile", "full", "--workers", "1"]) == 0
    assert named in capsys.readouterr().out
    assert command.main(checkout, ["--profile", "full", "--workers", "1", "--out", str(checkout)]) == 1
    assert tracked(checkout) == before
    assert (checkout / "out" / "full" / "data" / "runs.csv").exists()


def test_the_unchanged_design_rebuilds_the_checkout_and_publish_replaces_it(checkout, capsys):
    arguments = ["--profile", "full", "--workers", "1"]
    assert command.main(checkout, arguments) == 0
    write_first(checkout, PARAMETERS.replace("0.3", "0.6"))
    assert {run.parameters.get("mutation_rate") for run in published_design()} == {None, 0.3}
    assert command.main(checkout, [*arguments, "--publish"]) == command.main(checkout, arguments) == 0
    assert {run.parameters.get("mutation_rate") for run in published_design()} == {None, 0.6}
    assert "not our full study" not in capsys.readouterr().out
    assert not (checkout / "out").exists()


def test_a_changed_chapter_refuses_the_checkout_as_its_folder(checkout):
    assert opened(out=checkout)[0].as_published
    with pytest.raises(StudyError, match="another out"):
        opened(out=checkout, mutation_rate=0.6)


@pytest.mark.parametrize("profile", ["full", "smoke", "quick"])
def test_an_edited_design_cell_is_not_handed_over_as_unchanged(checkout, said, profile):
    for algorithms, unchanged in ((["grasp", "nsga2_ig"], True), (["grasp"], False)):
        chapter, variables = opened(profile=profile)
        variables["design"] = [run for run in design_of(chapter) if run.algorithm in algorithms]
        chapter.hand_over(chapter.run(variables["design"])[["seed"]], "scores")
        [origin] = set(pd.read_csv(chapter.out / "data/tables/scores.csv")["design"])
        assert origin == ("unchanged" if unchanged else "chapter 4 with a changed cell or algorithm")
        assert chapter.as_published == (unchanged and profile == "full")
    assert [text[:25] for text in said] == ["> **You changed** a cell "]


def test_verify_misses_a_published_run_whatever_was_saved_since(checkout):
    write_first(checkout, PARAMETERS.replace("0.3", "0.6"))
    assert command.main(checkout, ["--verify", "all", "--workers", "1"]) == 0
    runs, fronts = checkout / "data" / "runs.csv", checkout / "data" / "fronts.csv"
    key = pd.read_csv(runs)["run"].iloc[-1]
    for path in (runs, fronts):
        path.write_text("".join(line for line in path.read_text().splitlines(True) if key not in line))
    assert command.main(checkout, ["--verify", "--workers", "1"]) == 1


def test_levels_become_competitors_beside_the_published_setting(checkout, said):
    chapter, variables = opened(d="[1, 8]")
    assert variables["d"] == [1, 8]
    results = chapter.run(design_of(chapter))
    names = ["NSGA2-IG (d = 1)", "NSGA2-IG (d = 8)"]
    assert results["algorithm"].value_counts().to_dict() == dict.fromkeys(["grasp", "nsga2_ig", *names], 6)
    assert "`d = [1, 8]` (our full study: `None`)" in said[0]
    table = pd.read_csv(checkout / "out/full/data/tables/change_in_04_first.csv", index_col=0)
    assert list(table.index.unique()) == names
    assert list(table["measure"]) == ["H*", "d_av"] * 2 and set(table["instances"]) == {3}
    assert results.groupby("algorithm")["d"].max().dropna().tolist() == [1, 8, 4]


@pytest.mark.parametrize(("sizes", "competitors"), [([[12, 2]], 4), ([[12, 2], [101, 1]], 5)])
def test_a_level_that_is_the_papers_on_every_shop_is_entered_once(checkout, said, sizes, competitors):
    chapter, _ = opened(d=[1, 4, 8], sizes=sizes, per_size=1, runs=1)
    assert chapter.run(design_of(chapter))["algorithm"].nunique() == competitors
    [note] = [text for text in said if "`NSGA2-IG (d = 4)` is NSGA2-IG" in text]
    assert ("entered only once" if competitors == 4 else "In 50% of its runs") in note


@pytest.mark.parametrize(
    ("levels", "competitor"),
    [
        ({"greediness": [0.5, 0.9]}, "GRASP (greediness = 0.5)"),
        ({"mutation_rate": [0.5, 0.3]}, "NSGA2-IG (mutation_rate = 0.5)"),
    ],
)
def test_our_own_level_keeps_the_plain_name_and_the_stored_runs(checkout, said, levels, competitor):
    chapter, _ = opened(**levels)
    assert len(chapter.study.missing(design_of(chapter))) == 6
    names = chapter.run(design_of(chapter))["algorithm"]
    assert names.value_counts().to_dict() == dict.fromkeys(["grasp", "nsga2_ig", competitor], 6)


def test_a_chapter_that_cannot_compare_levels_says_so(checkout, said):
    chapter, variables = opened(levels=False, d=[1, 8])
    chapter.say("text")
    assert variables["d"] is chapter.settings["d"] is None
    assert "needs one value of `d`" in said[0]


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ({"sizes": "[(9, 2), (10, 3)]"}, [[9, 2], [10, 3]]),
        ({"evaluations_per_job": "1e3"}, 1000),
        ({"d": (2, 2)}, 2),
        ({"d": np.array([1, 2])}, [1, 2]),
        ({"d_levels": 3}, [3]),
        ({"d_levels": "3, 4"}, [3, 4]),
    ],
)
def test_values_are_read_as_meant(checkout, given, meant):
    assert opened(**given)[1][next(iter(given))] == meant


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"In": [PARAMETERS, "# Parameters\nmutation_rat = 0.1\n"]}, "did you mean 'mutation_rate'"),
        ({"alpha": [0.1, 0.2]}, "takes one value"),
        ({"alpha": 5}, "between 0 and 1"),
        ({"d": []}, "empty list"),
        ({"d": "[1, 8"}, "cannot read"),
        ({"reading": "third"}, '"first" or "second"'),
        ({"preview": "soon"}, "preview must be"),
        ({"d_levels": []}, "d_levels is an empty list"),
        ({"d_levels": [2, 0]}, "d_levels takes whole numbers from 1, not 0"),
        ({"d_levels": 1.5}, "d_levels takes whole numbers from 1, not 1.5"),
    ],
)
def test_mistaken_values_are_named(checkout, given, message):
    with pytest.raises(StudyError, match=message):
        opened(**given)


def test_a_users_parameter_takes_any_value_whether_published_or_not(checkout):
    write(checkout / "notebooks" / "11_own.ipynb", parameters='profile, x, extra = "full", 5, [1]')
    for _ in range(2):
        variables = opened("11_own", x=2.5, extra=[])[1]
        assert (variables["x"], variables["extra"]) == (2.5, [])
        assert command.main(checkout, ["--publish", "--workers", "1"]) == 0


def test_only_four_parameters_are_settings_unless_the_notebook_names_more(checkout):
    """A notebook of release 5f699c2 passes the others to `grid` itself, beside `**chapter.settings`."""
    write_first(checkout, f"{PARAMETERS}\ncrossover, mutation, swaps = 'tpx', 0.2, None")
    chapter, variables = opened(levels=False, swaps=[1, 3])
    assert set(chapter.settings) == {"mutation_rate", "d", "greediness"} and variables["swaps"] == [1, 3]
    variables["crossover"] = "[sb2ox, both]"
    chapter = Chapter.open("04_first", variables, levels=True, settings=["crossover"])
    assert chapter.settings["crossover"] == ["tpx", "sb2ox", "both"]


def test_a_notebook_may_mean_other_things_by_design_and_margin(checkout, said):
    chapter, variables = opened(d=8, preview=1e-6, margin={"h_star": 5})
    variables["design"] = design = design_of(chapter)
    assert len(chapter.run(design)) == 4
    variables["design"] = pd.DataFrame({"intercept": [1, 1]})
    assert len(chapter.run([run for run in design if run.algorithm == "grasp"])) == 6


def test_a_later_chapter_names_the_design_of_its_numbers(checkout, said):
    table = pd.DataFrame({"score": [1.5]})
    opened(out=checkout)[0].hand_over(table, "scores")
    later = opened("05_second")[0]
    assert later.take_over("04_first", "scores").equals(table)
    later.state_source()
    assert later.as_published
    assert said == ["> The numbers of chapter 4 come here from our full study."]

    opened(mutation_rate=0.6)[0].hand_over(table * 3, "scores")
    later = opened("05_second")[0]
    assert later.take_over("04_first", "scores").equals(table * 3)
    later.state_source()
    later.hand_over(table, "claims")
    last = opened("05_second")[0]
    last.take_over("05_second", "claims")
    last.conclude("finding")
    assert not later.as_published and not last.as_published
    assert len(said) == 4
    assert all("chapter 4 with `mutation_rate = 0.6`" in text for text in said[1:])


def test_a_table_that_another_release_left_is_not_taken_over(checkout, said):
    def taken():
        return opened("05_second")[0].take_over("04_first", "scores").to_dict("list")

    path = checkout / "out/full/data/tables/scores.csv"
    ours, yours = opened(out=checkout)[0], opened(mutation_rate=0.6)[0]
    ours.hand_over(pd.DataFrame({"score": [1.5]}), "scores")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("score,profile,design\n9.5,full,unchanged\n")
    assert taken() == {"score": [1.5]}
    yours.hand_over(pd.DataFrame({"score": [2.5, 3.5]}), "scores")
    assert taken() == {"score": [2.5, 3.5]}

    pd.read_csv(path).iloc[::-1, ::-1].to_csv(path, index=False, lineterminator="\r\n")  # sorted by hand
    assert taken() == {"score": [3.5, 2.5]}
    path.with_suffix(".format").write_text("1")
    assert taken() == {"score": [1.5]}


def test_a_table_of_release_5f699c2_is_taken_over_with_its_preview(checkout, said):
    path = checkout / "out/full/data/tables/scores.csv"
    path.parent.mkdir(parents=True)
    path.write_text("score,profile,design\n9.5,full,chapter 4 as a preview of 2 of the 3 instances\n")
    path.with_suffix(".format").write_text("2")
    later = opened("05_second")[0]
    assert later.take_over("04_first", "scores").to_dict("list") == {"score": [9.5]}
    assert took_over_a_preview(later)


@pytest.mark.parametrize("in_checkout", [True, False])
@pytest.mark.parametrize("lines", [slice(3), slice(1), slice(None)])
def test_a_table_that_lost_rows_is_refused(checkout, in_checkout, lines):
    chapter = opened(out=checkout if in_checkout else None)[0]
    chapter.hand_over(pd.DataFrame({"score": range(4)}), "scores")
    path = chapter.out / "data/tables/scores.csv"
    kept = "".join(path.read_text().splitlines(True)[lines])
    path.write_text(kept[:-5] if lines == slice(None) else kept)
    with pytest.raises(StudyError, match="scores.csv is not as 04_first saved it"):
        opened("05_second")[0].take_over("04_first", "scores")


def test_words_in_a_value_do_not_make_a_preview(checkout, said):
    write_first(checkout, f"{PARAMETERS}\ntitle = ''")
    opened(title="as a preview of")[0].hand_over(pd.DataFrame({"score": [1]}), "scores")
    later = opened("05_second")[0]
    later.take_over("04_first", "scores")
    assert not later.as_published and not took_over_a_preview(later)


@pytest.mark.parametrize(("changes", "marked"), [({}, False), ({"d": 8}, True), ({"profile": "quick"}, True)])
def test_a_trials_figures_and_tables_say_so(checkout, monkeypatch, changes, marked):
    shown = []
    monkeypatch.setattr("IPython.display.display", lambda thing, raw: shown.append(thing))
    chapter, figure = opened(**changes)[0], Figure((3, 2))
    chapter.table(pd.DataFrame({"ours": [1.5]}), "means")
    saved = [path.read_text() for path in (chapter.out / "data/tables").glob("means.*")]
    assert ["A trial" in text for text in [*saved, shown[-1]["text/html"]]] == [marked] * 3
    figure.subplots().set_title("Ours")
    chapter.figure(figure, "means")
    pixels = imread(chapter.out / "figures/means.png")
    assert (pixels[..., 0] - pixels[..., 1] > 0.4).any() == marked  # only the mark is red


@pytest.mark.slow
def test_an_unchanged_chapter_loads_no_preview_and_no_comparison(checkout):
    script = f"{PARAMETERS}\npreview = 5\n{DESIGN}\nchapter.run(design)\nimport sys\nprint(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    names = {name.rpartition(".")[2] for name in loaded if name.startswith("afs.")}
    assert "chapter" in names and not names & {"trial", "preview", "comparison"}


def test_a_preview_marks_all_that_follows_from_it(checkout, said):
    chapter, variables = opened(mutation_rate=0.6, preview=1e-6)
    variables["design"] = design = design_of(chapter)
    assert len(chapter.run(design)) == 4  # two instances, one seed and both algorithms
    assert "2 of the 3 instances, with 1 of the 2 seeds" in said[1]
    assert len(chapter.run(grid(["tuning-9x2-01"], "grasp", 1, Effort(50)))) == 1
    assert len(chapter.run([run for run in design if run.algorithm == "nsga2_ig"])) == 2
    table = pd.DataFrame({"score": [1.5]})
    opened(out=checkout)[0].hand_over(table, "older")
    chapter.hand_over(table, "scores")

    later, last = opened("05_second")[0], opened("05_second")[0]
    later.take_over("04_first", "older")
    assert not took_over_a_preview(later)
    later.take_over("04_first", "scores")
    later.take_over("04_first", "older")
    later.hand_over(table, "claims")
    last.take_over("05_second", "claims")
    assert took_over_a_preview(later) and took_over_a_preview(last)


@pytest.mark.parametrize("whole_first", [True, False])
def test_a_preview_leaves_a_stored_part_whole_and_cuts_no_budget(checkout, said, monkeypatch, whole_first):
    monkeypatch.setitem(preview.LONG_SECONDS, "04_first", 10)
    chapter, variables = opened(d=8, preview=1e-6)
    design = design_of(chapter)
    large = grid(["tuning-20x2-01", "tuning-20x2-02", "tuning-21x2-01"], "nsga2_ig", 2, Effort(300))
    slow = grid(["tuning-12x2-01"], "grasp", 1, Effort(cpu_ms=1000))
    variables["design"] = design + large + slow
    if whole_first:
        assert set(chapter.run(variables["design"])["n"]) == {12}
    assert len(chapter.run([run for run in design if run.algorithm == "grasp"])) == 6
    assert chapter.run(large)["n"].tolist() == [20, 20]
    assert chapter.run(slow)["front"].empty
    [banner] = [text for text in said if "This is a preview" in text]
    assert "none above" not in banner and "its two smallest shops" in banner and "are left out" in banner
    stored = pd.read_csv(checkout / "out/full/data/runs.csv")
    assert set(stored["budget"]) == {"evaluations=3600", "evaluations=6000"}


def test_a_users_chapter_keeps_two_shops_of_a_part_with_long_runs(checkout):
    chapter, _ = opened(d=8)
    slow = grid(afs.instance_names("tuning", [(12, 2)], 3), "grasp", 1, Effort(cpu_ms=1000))
    chosen = preview.choose(design_of(chapter) + slow, [], chapter, "04_first", 1e-6)
    assert chosen.of(slow) == slow[:2]


@pytest.mark.parametrize("change", [{"d": 1}, {"per_size": 9}])  # with a comparison, and without
@pytest.mark.parametrize(("margin", "too_small"), [(0.01, True), (1e6, False)])
def test_a_preview_says_if_it_is_too_small_for_the_margin(checkout, said, change, margin, too_small):
    chapter, _ = opened(**change, sizes=[[20, 2]], margin=margin, preview=1e-6)
    chapter.run(design_of(chapter))
    assert any("too small to see an effect of `margin" in text for text in said) == too_small


def test_a_changed_run_meets_all_stored_seeds(checkout, said, monkeypatch):
    sides = []
    monkeypatch.setattr(trial, "differences", lambda *given: sides.extend(given[:2]) or differences(*given))
    chapter, _ = opened(mutation_rate=0.301, runs=1)
    chapter.run(design_of(chapter))
    assert [list(map(len, side.values())) for side in sides] == [[1, 1, 1], [2, 2, 2]]


def test_a_setting_is_not_blamed_for_a_smaller_budget(checkout, said):
    def mine(evaluator, seed, greediness=0.5):
        while True:
            evaluator([range(12)])

    chapter, _ = opened(greediness=0.9, evaluations_per_job=15)  # 0.9 is what None stands for
    results = chapter.run(grid(chapter.scale.instances(), mine, 2, Effort(15), **chapter.settings))
    assert set(results["evaluations"]) == {180}
    chapter, _ = opened(mutation_rate=0.3000001, evaluations_per_job=15)
    chapter.run(design_of(chapter))
    table = pd.read_csv(checkout / "out/full/data/tables/change_in_04_first.csv")
    assert table["difference"].tolist() == [0, 0] and set(table["verdict"]) == {"unclear"}
    budgets = set(pd.read_csv(checkout / "out/full/data/runs.csv")["budget"])
    assert budgets == {"evaluations=180"}


def test_a_changed_budget_alone_meets_our_stored_runs(checkout, said):
    chapter, _ = opened(evaluations_per_job=15, per_size=4)
    chapter.run(design_of(chapter))
    table = pd.read_csv(checkout / "out/full/data/tables/change_in_04_first.csv")
    assert (table["difference"] > 0).all() and set(table["instances"]) == {3}


def test_twins_keep_the_settings_that_were_not_changed_and_pass_over_a_chapters_variants(checkout):
    def runs(seeds, **settings):
        return grid(["second-12x2-01"], "nsga2", seeds, chapter.scale.effort, mope=False, **settings)

    chapter, _ = opened(mutation_rate=0.6)
    design = runs(5, mutation_rate=0.0) + runs(5, **chapter.settings) + runs(5, **chapter.settings, swaps=1)
    assert [twin for _, twin in chapter.twins(design)] == runs(2, mutation_rate=0.3)


def test_another_reading_whose_runs_are_stored_is_a_change_that_computes_nothing(checkout, said, monkeypatch):
    first = grid(afs.instance_names("tuning", [(12, 2)], 3), "nsga2_ig", 2, Effort(300))
    Study(checkout / "data").run(first)
    monkeypatch.setattr("afs.study.running.runs.solve", lambda *_, **__: pytest.fail("computed"))
    chapter, _ = opened(reading="first", preview=1e-6)
    assert len(chapter.run(first)) == 6
    assert len(said) == 1 and "`reading = 'first'`" in said[0] and "preview" not in said[0]
    assert chapter.out == checkout / "out" / "full" and not chapter.as_published


def test_two_functions_of_one_name_keep_two_labels_and_their_own_default(checkout, said):
    def shifted_by(shift):
        def _mine_(evaluator, seed, d=2):
            return [np.roll(np.arange(12), shift + d)]

        return _mine_

    chapter, _ = opened(d=[1, 8])
    functions = [shifted_by(0), shifted_by(1)]
    results = chapter.run(grid(chapter.scale.instances(), functions, 2, Effort(300), **chapter.settings))
    assert results["algorithm"].value_counts().tolist() == [6] * 6
    assert len(pd.read_csv(checkout / "out/full/data/tables/change_in_04_first.csv")) == 4 * 2


def test_a_function_that_keeps_a_log_runs_once_for_each_run_and_twin(checkout, said):
    log = []

    def mine(evaluator, seed, d=2):
        log.append((evaluator.shop.name, seed, d))
        return [np.roll(np.arange(12), d)]

    chapter, _ = opened(d=8)
    results = chapter.run(grid(chapter.scale.instances(), mine, 2, Effort(300), **chapter.settings))
    assert len(log) == len(set(log)) == 6 + 6
    assert results["d"].tolist() == [8] * 6 and results["d"].dtype.kind == "i"


def test_a_part_notices_an_edit(checkout, said):
    order = list(range(12))
    chapter, _ = opened(d=8)
    design = grid(chapter.scale.instances(), lambda evaluator, seed, d=2: order, 2, Effort(300), d=8)
    before = chapter.run(design)["front"][0]
    order.reverse()
    assert not np.array_equal(chapter.run(design[:1])["front"][0], before)


@pytest.mark.parametrize(("seconds", "kept"), [(25.0, 2), (1.0, 6)])
def test_a_functions_first_run_sets_the_size_of_a_preview(checkout, said, monkeypatch, seconds, kept):
    monkeypatch.setattr(workers, "perform", lambda run, stopped: perform(run)._replace(seconds=seconds))
    chapter, _ = opened(preview=60)
    design = grid(chapter.scale.instances(), lambda evaluator, seed: range(12), 2, Effort(300))
    assert len(chapter.run(design)) == kept


@pytest.mark.parametrize("name", ["_mine_", "a` *b* `c", "<b>$x$</b>"])
def test_a_users_name_stays_text_in_the_notes(name):
    origin = Origin(f"_{name}", {"algorithms": ([name], ["grasp"])})
    page = MarkdownIt().render(str(origin))
    assert set(re.findall(r"<(\w+)", page)) == {"p", "code"}
    assert html.unescape(page).count(name) == 2


def test_a_chapter_can_import_the_modules_beside_it(checkout, monkeypatch):
    monkeypatch.setattr(sys, "path", [path for path in sys.path if not path.endswith("notebooks")])
    (checkout / "notebooks" / "beside_it.py").write_text("SEEDS = 1")
    write_first(checkout, design=f"{DESIGN}\nimport beside_it\ndesign = design[: beside_it.SEEDS]")
    assert len(Notebook.named("04_first").design(checkout / "out", {})) == 1


def add_chapters(checkout, **needs):
    for name, others in needs.items():
        calls = "\n".join(f'chapter.take_over("9{other}", "table")' for other in others)
        write(checkout / "notebooks" / f"9{name}.ipynb", body=calls)


def test_a_chapter_runs_after_those_that_it_needs_however_few_they_are(checkout):
    add_chapters(checkout, a="b", b="cd", c="", d="c")
    names = [notebook.name for notebook in in_running_order(all_notebooks())]
    assert [name for name in names if name.startswith("9")] == ["9c", "9d", "9b", "9a"]


@pytest.mark.parametrize(
    ("needs", "message"),
    [
        ({"a": "b", "b": "a"}, "in a circle: 9a -> 9b -> 9a"),
        ({"a": "z"}, "9a takes over from an unknown chapter, '9z'"),
    ],
)
def test_chapters_that_cannot_be_ordered_are_named(checkout, capsys, needs, message):
    add_chapters(checkout, **needs)
    assert command.main(checkout, ["--dry-run"]) == 1
    assert message in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="its shell quotes otherwise")
def test_the_closing_line_can_be_pasted_into_a_shell(checkout, capsys, monkeypatch):
    summary = checkout / "my study's" / "notebooks" / "00.ipynb"
    monkeypatch.setattr(command, "_execute", lambda *_: [summary])
    assert command.main(checkout, ["--profile", "full", "--workers", "1"]) == 0
    line = capsys.readouterr().out.split("Open the summary: ")[1]
    assert shlex.split(line) == ["jupyter", "lab", f"--notebook-dir={summary.parents[1]}", str(summary)]


@pytest.mark.parametrize("status", [0, 1])
def test_publish_fails_where_a_finding_no_longer_fits(checkout, capsys, status):
    script = checkout / "tests" / "findings" / "check.py"
    script.parent.mkdir(parents=True)
    script.write_text(f"print('d = 4 is no longer best'); raise SystemExit({status})")
    assert command.main(checkout, ["--publish", "--workers", "1"]) == status
    assert ("d = 4 is no longer best" in capsys.readouterr().err) == bool(status)


@pytest.mark.slow
def test_plain_papermill_fails_where_a_cell_exits(checkout):
    import papermill

    write_first(checkout, body="import sys; sys.exit()")
    with pytest.raises(papermill.PapermillExecutionError, match="calls sys.exit"):
        papermill.execute_notebook(
            checkout / "notebooks/04_first.ipynb",
            None,
            kernel_manager_class="afs.study.chapters.launcher.Launcher",
            progress_bar=False,
        )


@pytest.mark.slow
def test_a_person_gets_a_preview_and_a_calm_stop(checkout):
    from jupyter_client import KernelManager

    manager = KernelManager(kernel_spec_manager=Launcher().kernel_spec_manager)
    manager.start_kernel(cwd=checkout)
    client, before = manager.blocking_client(), tracked(checkout)

    def execute(code, stop_at=None, **options):
        shown = []

        def note(message):
            shown.append(json.dumps(message["content"]))
            if (
                stop_at
                and re.search(stop_at, shown[-1])
                and not any(re.search(stop_at, each) for each in shown[:-1])
            ):
                manager.interrupt_kernel()

        reply = client.execute_interactive(code, output_hook=note, timeout=90, **options)
        return reply["content"], "\n".join(shown[2:])  # the first two echo the state and the code

    try:
        client.start_channels()
        client.wait_for_ready(120)
        execute(
            "import os; del os.environ['AFS_QUIET']\n"
            "import afs.study.chapters.parameters as p; p.PREVIEW_SECONDS = 1"
        )
        change = f"{PARAMETERS}\nper_size, runs, evaluations_per_job = 99, 20, 50_000\n"
        _, shown = execute(f"{change}{DESIGN}\nchapter.run(design);")
        assert re.search(r"(?s)per_size = 99.*a preview:\S* \d+ of the 99 instances.*preview = False", shown)
        stored = len(pd.read_csv(checkout / "out/full/data/runs.csv"))

        reply, shown = execute(
            f"{change}preview = False\n{DESIGN}\nchapter.run(design);", r"\d of [\d,]+ runs"
        )
        assert reply["traceback"] == [
            "Stopped. The finished runs are stored, and the study goes on from them."
        ]
        assert len(Study(checkout / "out/full/data")._store.rows) > stored

        _, shown = execute(f"{change}{DESIGN}\nchapter.run(design);", "Computing", allow_stdin=False)
        assert re.search(r"Computing 3,\d{3} runs, about", shown)
        assert "a preview" not in shown
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert tracked(checkout) == before


@pytest.mark.skipif(sys.platform == "win32", reason="a child cannot be sent Ctrl-C alone")
def test_ctrl_c_does_not_wait_for_the_running_notebook(checkout):
    write_first(checkout, body="import time; open('began', 'w'); time.sleep(3600)")
    arguments = [sys.executable, checkout / "run_all.py", "--profile", "smoke", "--workers", "1"]
    with subprocess.Popen(
        arguments,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as study:
        try:
            while not (checkout / "out/smoke/notebooks/began").exists():
                assert study.poll() is None
                time.sleep(0.1)
            study.send_signal(signal.SIGINT)
            complaints = study.communicate(timeout=120)[1]
        finally:
            study.kill()
    assert study.returncode == 130
    assert complaints.split("runs done")[-1].split("\n", 1)[1].strip().startswith("Stopped.")
    assert "Traceback" not in complaints
