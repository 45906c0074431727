"""The open benchmark: its fixed scales, what the package carries of data/, and its two commands."""

import hashlib
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import afs
from afs import benchmark, timetable
from afs.benchmark import export, pack, references, standings
from afs.cli import main
from afs.generator import _Stream
from afs.study import Effort, Study, grid
from afs.study.storing.best_known import read_best

DATA = Path(__file__).parents[2] / "data"
ONE, TWO = "benchmark-30x5-01", "benchmark-30x5-02"
SECOND = "second-30x5-01"
HEADER = "instance,algorithm,seed,sequence\n"
PLAIN = " ".join(map(str, range(30)))


def best_rows(instance, algorithm="mine", seed=1):
    orders = read_best(DATA, instance)[:, 2:]
    return "".join(f"{instance},{algorithm},{seed},{' '.join(map(str, order))}\n" for order in orders)


@pytest.fixture
def scored(tmp_path, capsys):
    def run(text, *options, encoding="utf-8"):
        (tmp_path / "results.csv").write_bytes(text.encode(encoding))
        status = main(["score", str(tmp_path / "results.csv"), *map(str, options)])
        out, err = capsys.readouterr()
        return err if status else json.loads(out) if "--json" in options else out

    return run


@pytest.mark.slow
def test_the_package_carries_what_data_gives():
    for name, text in pack.tables(DATA).items():
        assert (references.FOLDER / name).read_text() == text, "run: python -m afs.benchmark.pack"
    assert {"grasp", "nsga2", "nsga2_ig"} < set(benchmark.rivals()["algorithm"])


@pytest.mark.parametrize("group", ["benchmark", "second"])
def test_every_rival_has_ten_runs_on_every_instance(group):
    ours = benchmark.rivals(group)
    assert set(ours["runs"]) == {10} and len(ours) == 5 * 150
    assert set(ours["instance"]) == set(afs.instance_names(group))


def test_the_defaults_are_the_released_set():
    assert list(benchmark.INSTANCES) == afs.instance_names() and benchmark.edition() == "1d1ae336"
    assert benchmark.rivals().equals(benchmark.rivals("benchmark"))
    with pytest.raises(ValueError, match="the sets 'second' and 'benchmark', not 'first'"):
        benchmark.rivals("first")


@pytest.mark.slow
def test_the_stored_nsga2_of_the_second_shops_starts_at_random(tmp_path):
    runs = grid(SECOND, "nsga2", 10, Effort(100_000), mope=False)
    stored = benchmark.rivals("second").set_index(["instance", "algorithm"]).loc[SECOND, "nsga2"]
    mean = benchmark.score(Study(tmp_path, published=DATA).run(runs))["h_star"].mean()
    assert stored["h_star"] == pytest.approx(mean, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "digest"), [("scales", "6a2f33bef0f1d425"), ("second_scales", "27ab128becad5858")]
)
def test_the_scales_are_the_published_ones(name, digest):
    text = (references.FOLDER / f"{name}.csv").read_text()
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == digest, "scores in others' papers rest on them"


@pytest.mark.parametrize("name", [ONE, "benchmark-80x20-07", SECOND, "second-80x20-07"])
def test_the_corner_is_the_worst_of_random_orders_and_a_short_run_passes_it(name):
    shop, best = afs.named(name), benchmark.reference(name)
    orders = np.argsort(_Stream(0).below(2**31, 1000, shop.n), kind="stable")
    assert np.array_equal(timetable.score(shop, orders).max(axis=0), best.corner)
    assert 0 < best.h_star(afs.solve(shop, "nsga2", evaluations=100).objectives) < 95


def test_measures_by_hand_whatever_is_dominated_and_beyond_the_best_known():
    best = benchmark.Reference("x", np.array([10, 20]), np.array([10, 20]), np.array([[2, 10], [6, 0]]))
    for front in ([[4, 10]], [[4, 10], [5, 11], [900, 900]]):
        assert (best.h_star(front), best.d_av(front), best.volume(front)) == pytest.approx((50, 35, 30))
    better = [[0, 0]]
    assert (best.h_star(better), best.d_av(better), best.volume(better)) == pytest.approx(
        (-200 / 3, -10, 100)
    )


def test_a_run_scores_the_same_whoever_else_takes_part(scored):
    row = f"{ONE},plain,7,{PLAIN}\n"
    alone, both = scored(HEADER + row, "--json"), scored(HEADER + row + best_rows(ONE), "--json")
    assert alone["scores"][0] == both["scores"][0] and alone["scores"][0]["seed"] == 7
    point = afs.evaluate(afs.named(ONE), range(30))
    assert alone["scores"][0]["h_star"] == benchmark.reference(ONE).h_star([point])
    assert (both["scores"][1]["h_star"], both["scores"][1]["d_av"], both["new_points"]) == (0, 0, [])


def test_points_that_beat_the_best_known_are_named(scored, monkeypatch):
    real = benchmark.reference(ONE)
    weaker = benchmark.Reference(
        ONE, real.corner, real.delta, np.vstack([real.front[0] + [0, 1], real.front[2:]])
    )
    monkeypatch.setattr(standings, "reference", lambda name: weaker)
    text = scored(HEADER + best_rows(ONE))
    assert "beat the best known: 2" in text and "row 3)" in text
    assert f"F = {real.front[0, 0]}, T = {real.front[0, 1]} dominates 1" in text


def test_means_are_over_the_same_instances_and_names_stay_text(scored, tmp_path):
    text = HEADER + best_rows(ONE, "nsga2") + best_rows(TWO, "nsga2") + f"{ONE},=$x_$,1,{PLAIN}\n"
    answer = scored(text, "--json", "--out", tmp_path / "out")
    counts = [(row["algorithm"], row["instances"]) for row in answer["summary"]]
    assert {("nsga2 (yours)", 2), ("nsga2", 2), ("=$x_$", 1), ("nsga2", 1)} <= set(counts)
    assert ("=$x_$", 2) not in counts and "Tukey" in answer["notes"][0]
    assert "'=$x_$" in set(pd.read_csv(tmp_path / "out" / "scores.csv")["algorithm"])
    assert (tmp_path / "out" / "tukey_h_star.png").exists()


def test_ten_wins_of_ten_are_told_apart_whoever_else_enters():
    ours = benchmark.rivals().query("n == 30 and m == 5")
    middling = ours[ours["algorithm"] == "nsga2_ig"]
    ahead = middling.assign(algorithm="ahead", h_star=middling["h_star"] - np.arange(1, 11) / 100)
    poor = [middling[:count].assign(algorithm=f"poor {count}", h_star=90.0) for count in (1, 7, 10)]
    before = standings.pairs(pd.concat([ahead, ours])).set_index(["measure", "one", "other"])
    after = standings.pairs(pd.concat([ahead, ours, *poor])).set_index(["measure", "one", "other"])
    assert before.loc["h_star", "ahead", "nsga2_ig"].tolist() == pytest.approx([-0.055, 10, 0, 2 / 2**10])
    assert before.loc["d_av", "ahead", "nsga2_ig"].tolist() == [0, 0, 0, 1]
    assert after.loc[before.index].equals(before)
    assert after.loc[("h_star", "ahead", "poor 7"), "wins"] == 7


def test_pairs_average_the_seeds():
    rows = [(ONE, "a", 1.0), (ONE, "a", 5.0), (ONE, "b", 2.0), (TWO, "c", 0.0)]
    scores = pd.DataFrame(rows, columns=["instance", "algorithm", "h_star"])
    assert standings.pairs(scores, ["h_star"]).values.tolist() == [["h_star", "a", "b", 1, 0, 1, 1]]


def test_the_score_leads_with_wins_and_writes_the_pairs(scored, tmp_path):
    text = scored(HEADER + "".join(map(best_rows, benchmark.INSTANCES[:6])), "--out", tmp_path / "out")
    first_table = text.partition("Means over")[0]
    (line,) = (line.split() for line in first_table.splitlines() if line.startswith("GRASP"))
    assert (line[2:4], line[5:]) == (["6", "0"], ["0.031", "yes"])
    written = pd.read_csv(tmp_path / "out" / "pairs.csv")
    assert list(written) == ["measure", "one", "other", "difference", "wins", "losses", "p"]
    against_grasp = written.query("one == 'mine' and other == 'grasp'")
    assert against_grasp[["measure", "wins", "p"]].values.tolist() == [
        ["h_star", 6, 1 / 32],
        ["d_av", 6, 1 / 32],
    ]
    assert (tmp_path / "out" / "tukey.csv").exists()


def test_each_set_is_a_contest_of_its_own(scored, tmp_path):
    old, new = f"{ONE},a,1,{PLAIN}\n{TWO},a,1,{PLAIN}\n", f"{SECOND},a,1,{PLAIN}\n"
    answer, point = scored(HEADER + new, "--json"), afs.evaluate(afs.named(SECOND), range(30))
    assert answer["scores"][0]["h_star"] == benchmark.reference(SECOND).h_star([point])
    assert answer["edition"] == benchmark.edition("second") != scored(HEADER + old, "--json")["edition"]
    assert {row["instance"] for row in answer["by_instance"] if row["stored"]} == {SECOND}
    refusal = scored(HEADER + old + new, "--out", tmp_path / "out")
    assert re.search(r"mix the sets 'benchmark' \(.*row 2\) and 'second' \(.*row 4\)", refusal)
    assert not (tmp_path / "out").exists()


def test_an_earlier_plot_does_not_pass_for_new(scored, tmp_path):
    (tmp_path / "tukey_h_star.png").touch()
    scored(f"{HEADER}{ONE},a,1,{PLAIN}\n{TWO},b,1,{PLAIN}\n", "--out", tmp_path)
    assert (tmp_path / "pairs.csv").exists() and not list(tmp_path.glob("tukey_*"))


def test_instances_writes_a_set_by_its_name_and_keeps_the_scales_of_the_other(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(export, "_as_text", lambda shop: shop)
    monkeypatch.setattr(export, "named", str)  # spares 70 MB
    assert main(["instances", str(tmp_path), "second", SECOND]) == 0
    assert "Wrote 150 of the 150" in capsys.readouterr().out
    assert {path.stem for path in tmp_path.glob("*.txt")} == set(afs.instance_names("second"))
    assert (tmp_path / "scales.csv").read_bytes() == (references.FOLDER / "second_scales.csv").read_bytes()
    assert main(["instances", str(tmp_path), ONE]) == 0
    for name in ("scales.csv", "best_known.csv"):
        assert set(pd.read_csv(tmp_path / name)["instance"]) == {
            *afs.instance_names("second"),
            *benchmark.INSTANCES,
        }


def test_results_read_the_same_as_a_spreadsheet_saves_them(scored):
    rows = best_rows(ONE, "Müller") + f"{TWO},Müller,2,{PLAIN}\n"
    saved = "My results\r\n\r\nInstance;Algorithm;Seed;Sequence;\r\n" + rows.replace(",", ";").replace(
        ";2;", ";2,0;"
    )
    assert scored(saved, "--json", encoding="utf-16") == scored(HEADER + rows + HEADER, "--json")


def test_no_result_is_lost_when_sorting_has_moved_the_header_down(scored):
    rows = f"{ONE},a,1,{PLAIN}\n{TWO.replace('-', '–')},a,1,{PLAIN}\n"
    heading = "Benchmark results,by Al,seed 1,2026-03-02 06:00\n"
    assert [run["instance"] for run in scored(heading + rows + HEADER, "--json")["scores"]] == [ONE, TWO]
    assert "row 1, column A" in scored(f"bench-30x5-03,a,1,{PLAIN}\n{rows}{HEADER}")


def test_spellings_of_one_name_and_seed_are_one_run(scored):
    rows = [f"{ONE},{name},{seed},{PLAIN}\n" for name, seed in [("Al's  GA", 100_000), ("Al’s GA", "1e+05")]]
    assert [row["seed"] for row in scored(HEADER + "".join(rows), "--json")["scores"]] == [100_000]
    assert "different algorithms" in scored(HEADER + rows[0] + rows[0].lower(), "--json")["notes"][0]


def test_wrong_objectives_are_noted_and_not_believed(scored):
    answer = scored(f"flowtime,{HEADER}5,{ONE},a,1,{PLAIN}\n", "--json")
    assert "row 2: the sequence gives F = " in answer["notes"][0] and answer["scores"][0]["h_star"] > 50


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "found no header"),
        (HEADER, "no results"),
        (f"instance,algorithm,sequence\n{ONE},a,{PLAIN}", "no columns are called 'seed'"),
        (
            f"{HEADER}benchmark-30x5-11,a,1,{PLAIN}",
            "row 2, column A ('instance'): 'benchmark-30x5-11' is not",
        ),
        (f"{HEADER}# a remark\n#REF!,a,1,{PLAIN}", "row 3, column A"),
        (f"{HEADER}{ONE},,1,{PLAIN}", "the algorithm is missing"),
        (f"{HEADER}{ONE},a,1.2E+15,{PLAIN}", "all its digits"),
        (f"{HEADER}{ONE},a,1,{PLAIN[2:]}", "has 29 jobs"),
        (f"{HEADER}{ONE},a,1,{PLAIN[2:]} 30", "number them from 0"),
        (f"{HEADER}{ONE},a,1,{PLAIN[2:]} 5", "repeats job 5 and lacks job 0"),
        (f"{HEADER}{ONE},a,1,{PLAIN[2:]} 0.5", "'0.5' is not the number of a job"),
        (f"{HEADER}{ONE},a,1,{PLAIN.replace(' ', ',')}", "separate jobs by spaces"),
    ],
)
def test_a_faulty_file_is_refused_with_place_and_cause(scored, text, message):
    assert message in scored(text)


def test_a_program_that_follows_the_format_note_gets_our_objectives(tmp_path):
    assert main(["instances", str(tmp_path), ONE]) == 0
    _, n, m, *numbers = map(int, (tmp_path / f"{ONE}.txt").read_text().split())
    jobs, setups = (
        np.reshape(numbers[: n * (m + 3)], (n, -1)),
        np.reshape(numbers[n * (m + 3) :], (m + 2, n + 1, n)),
    )
    expected = read_best(DATA, ONE)[0].tolist()
    clocks, before, flowtime, tardiness = np.zeros(m + 2, int), n, 0, 0
    for job in expected[2:]:
        for machine, time in enumerate(setups[:, before, job] + jobs[job, :-1]):
            clocks[machine] = time + (clocks[machine] if machine < m else clocks[: machine + 1].max())
        flowtime, tardiness, before = (
            flowtime + clocks[-1],
            tardiness + max(0, clocks[-1] - jobs[job, -1]),
            job,
        )
    assert (
        [flowtime, tardiness] == expected[:2] == pd.read_csv(tmp_path / "best_known.csv").iloc[0, 2:].tolist()
    )
