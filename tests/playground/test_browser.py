"""Chapter 7 as a person uses it. Every step waits for a condition, and none for a time."""

import io
import re
from datetime import datetime

import pandas as pd
import pytest
from visit import PATIENCE, SESSION, chapter_after_run_all, in_kernel, screenshot, wait_until

import afs
from afs import benchmark
from afs.files import example_shop
from afs.playground.shops import FIRST

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:The default engine")]
VERDICT = re.compile("better|worse|unclear")
LOADED_KERNELS = """[
    name for name, module in list(__import__("sys").modules.items()) if name.startswith("afs.kernels.")
    for thing in vars(module).values() if getattr(thing, "signatures", None) and thing.__module__ == name
]"""
# Least flowtime wants the short jobs first, and least tardiness the long ones.
JOBS = """job,part 1,part 2,transport,assembly,due
$x_1$,9,4,1,2,10
Gehäuse,5,6,1,2,18
<b>,2,1,1,1,30
007,1,2,1,1,5
"""


def expect(locator):
    from playwright.sync_api import expect

    expect.set_options(timeout=1000 * PATIENCE)
    return expect(locator)


class Controls:
    """The bench or the playground."""

    def __init__(self, page, name):
        self.page, self.box = page, page.locator(f".afs-{name}")
        self.status = self.box.locator(".afs-status")

    def __getitem__(self, label):
        return self.box.get_by_label(label, exact=True)

    def press(self, name):
        self.box.get_by_role("button", name=name, exact=True).click()

    def enter(self, label, value):
        self[label].fill(str(value))
        self[label].press("Tab")

    def choose(self, label, option):
        self[label].select_option(label=option)

    def upload(self, button, name, content):
        with self.page.expect_file_chooser() as chooser:
            self.box.get_by_role("button", name=button).click()
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": content.encode()})

    def download(self, name):
        with self.page.expect_download() as transfer:
            self.box.get_by_role("link", name=name).click()
        assert transfer.value.suggested_filename == name
        return io.BytesIO(transfer.value.path().read_bytes())


def test_a_visit_to_the_chapter(tmp_path):
    with chapter_after_run_all(tmp_path, "smoke") as page:
        bench, playground = Controls(page, "bench"), Controls(page, "playground")
        run_all_leaves_both_live(page, bench, playground)
        trials_build_a_calibration_plot(page, bench)
        changed_controls_run_again(page, playground)
        points_are_picked_in_the_plot(page, playground)
        a_shop_is_uploaded(page, playground, tmp_path)
        a_cell_that_runs_again_ends_its_search(page, playground)
        expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
        the_saved_notebook_shows_a_still_picture(page)


def run_all_leaves_both_live(page, bench, playground):
    expect(bench.status).to_contain_text(VERDICT)
    expect(bench.status).to_contain_text("opening trial")
    expect(playground.status).to_contain_text("Run 1 is done")
    expect(playground["Population"]).to_be_enabled()
    expect(playground.box.locator("option:checked", has_text="(knee)")).to_be_attached()
    assert in_kernel(page, "playground.results[0].algorithm") == "nsga2_ig"
    assert "inline" in in_kernel(page, "__import__('matplotlib').get_backend()")
    loaded = in_kernel(page, LOADED_KERNELS)
    assert "afs.kernels.paper.genetic" in loaded
    assert not [module for module in loaded if ".search." in module or module.endswith(".grasp")]
    cells = page.evaluate("jupyterapp.shell.currentWidget.content.model.toJSON().cells")
    assert not [out for cell in cells for out in cell.get("outputs", []) if out["output_type"] == "error"]
    screenshot(page, "opened")
    expect(bench["Algorithm"]).to_be_in_viewport()
    expect(bench.box.locator(".afs-trials")).to_be_in_viewport()
    expect(page.locator(".afs-note:visible")).to_have_count(0)


def trials_build_a_calibration_plot(page, bench):
    bench.enter("Seconds for a trial", 90)
    expect(bench.status).to_contain_text("These are the paper's settings")
    picture = bench.box.locator(".afs-trials")
    before = picture.get_attribute("src")
    bench.choose("Jobs removed, d", "6")
    expect(bench.status).to_contain_text(re.compile(r"d=6, on \d+ shops.*\d to [+-]\d"))
    expect(picture).not_to_have_attribute("src", before)
    expect(bench.status).not_to_contain_text(VERDICT)
    screenshot(page, "under_way")

    # The long trial is dropped, and leaves no trace.
    bench.choose("Jobs removed, d", "2")
    bench.enter("Seconds for a trial", 1)
    expect(bench.status).to_contain_text(re.compile(f"d=2.*({VERDICT.pattern})"))
    assert in_kernel(page, "bench.trials.query('measure == \"h_star\"')['d'].tolist()") == [1, 2]
    pools = "[t for t in __import__('threading').enumerate() if t.name.startswith('ThreadPoolExecutor')]"
    wait_until(lambda: in_kernel(page, f"len({pools})") == 0)
    expect(bench.box.locator("pre")).to_contain_text(["compare('nsga2_ig', d=2,", "d: 2,"])
    expect(bench.status).not_to_contain_text("opening trial")
    screenshot(page, "calibration")

    # Other shops make it another trial.
    bench.choose("Evaluations per job", "10,000")
    bench.box.locator(".widget-hslider", has_text="tightness").locator(".widget-readout").fill("2")
    page.keyboard.press("Enter")
    expect(bench.box.locator("pre").first).to_contain_text("d=2, tightness=2.0, evaluations_per_job=10000,")
    expect(bench.status).to_contain_text(VERDICT)
    assert in_kernel(page, "bench.trials['tightness'].tolist()[-1]") == 2
    screenshot(page, "tightness")

    bench.choose("Evaluations per job", "1,000,000")
    expect(bench.status).to_contain_text("seconds=1 is too few")
    bench.choose("Algorithm", "GRASP")
    expect(bench.status).to_contain_text("These are the paper's settings")
    expect(bench.box.get_by_text("Greediness")).to_be_visible()
    expect(bench.box.get_by_text("Population")).to_be_hidden()


def changed_controls_run_again(page, playground):
    playground.enter("Seed", 5)
    expect(playground.status).to_contain_text("Run 2 is done")
    expect(playground.box.locator("pre")).to_contain_text("seed=5")
    exec(playground.box.locator("pre").inner_text(), repeated := {})
    front = repeated["result"].objectives
    assert (
        pd.read_csv(playground.download("front.csv"))[["flowtime", "tardiness"]].values.tolist()
        == front.tolist()
    )
    expect(playground.box).to_contain_text(f"{benchmark.reference(FIRST).h_star(front):z.2f}%")
    screenshot(page, "overlay")

    # A long run shows its front as it goes. Stop keeps it.
    playground.enter("Budget", 10**13)
    expect(playground.status).to_contain_text("Run 3 is searching")
    playground.press("Stop")
    expect(playground.status).to_contain_text("Run 3 was stopped")
    playground.enter("Budget", 0)
    expect(playground.status).to_contain_text("evaluations must be")
    playground.choose("Shop", "the example")
    playground.enter("Budget", 1_000_000)
    expect(playground.status).to_contain_text("Run 4 is done")
    expect(playground.box).not_to_contain_text("H*")


def points_are_picked_in_the_plot(page, playground):
    front = afs.solve(example_shop(), "nsga2_ig", evaluations=1_000_000, seed=5).objectives
    labels = [f"F {flowtime:,.10g}, T {tardiness:,.10g}" for flowtime, tardiness in front]
    canvas = playground.box.locator("canvas").last
    canvas.scroll_into_view_if_needed()
    axes = "playground._panel.board.plot.ax"
    in_kernel(page, f"{axes}.figure.canvas.draw()")  # which settles the layout
    pixels = in_kernel(page, f"{axes}.transData.transform({front.tolist()}).tolist()")
    height = canvas.bounding_box()["height"]
    places = [{"x": round(x), "y": round(height - y)} for x, y in pixels]

    def shown(point):
        expect(playground.box).to_contain_text(f"The schedule with {labels[point]}.")

    # The closest neighbours that a mouse can tell apart.
    gaps = {
        i: max(abs(a - b) for a, b in zip(*pixels[i : i + 2], strict=True)) for i in range(len(front) - 1)
    }
    close = min((i for i in gaps if min(gaps.get(j, 9) for j in (i - 1, i, i + 1)) > 3), key=gaps.get)
    assert gaps[close] < 8
    for point in close, close + 1:
        canvas.click(position=places[point])
        shown(point)
    expect(playground.box.locator(".jupyter-matplotlib-footer")).to_have_text(f"run 4: {labels[close + 1]}")
    playground.box.locator(".widget-select select").select_option(index=0)
    shown(0)
    canvas.click(position=places[close + 1])
    shown(close + 1)
    screenshot(page, "picked")


def a_shop_is_uploaded(page, playground, folder):
    error, refusal = playground.box.locator(".afs-error"), playground.box.locator(".afs-refusal")
    playground.upload("Upload a shop", "year.csv", JOBS + "x" * 12_000_000)  # Jupyter would drop it
    expect(refusal).to_contain_text("year.csv: 12.0 MB is too large")
    playground.upload("Upload a shop", "week.csv", JOBS.replace("5,6", "5,soon"))
    expect(error).to_contain_text(re.compile(r"week\.csv.*row 3.*soon"))
    expect(refusal).to_be_hidden()
    expect(playground.status).to_be_empty()
    expect(playground.box.locator("canvas").last).to_be_hidden()
    playground.upload("Upload a shop", "week.csv", JOBS)
    expect(playground.status).to_contain_text("Run 5 is done")

    playground.upload("Upload setups", "wrong.csv", "no,setups\nin,here\n")
    expect(error).to_contain_text("wrong.csv")
    screenshot(page, "wrong_setups")
    playground.press("Remove setups")
    expect(error).to_have_count(0)
    expect(playground.status).to_contain_text("Run 5 is done")

    (folder / "week.csv").write_text(JOBS, encoding="utf-8")
    first = afs.solve(afs.read(folder / "week.csv"), "nsga2_ig", evaluations=1_000_000, seed=5).schedule(0)
    picked = f"The schedule with F {first.flowtime}, T {first.tardiness}."
    playground.box.locator(".widget-select select").select_option(index=0)
    expect(playground.box).to_contain_text(picked)
    saved = pd.read_csv(playground.download("schedule.csv"), dtype={"job": str})
    assert list(saved.job.unique()) == [first.shop.jobs[job] for job in first.sequence]
    expect(playground.box.locator("table", has_text="late by").locator("td:nth-child(2)")).to_have_text(
        ["$x_1$"]
    )

    # After a correction the same point is on show, and its plan has the new dates.
    playground.choose("Unit", "minutes")
    gantt, start = playground.box.locator(".afs-gantt"), "2026-03-02 07:00"
    playground["Start"].fill(start)
    expect(playground.box.locator("pre")).to_contain_text(f"start='{start}'")
    expect(playground.box).to_contain_text(picked)
    expect(gantt).to_be_visible()
    cells = set(pd.concat(pd.read_excel(playground.download("plan.xlsx"), None, header=None)).stack())
    dates = [cell for cell in cells if isinstance(cell, datetime)]
    assert "Gehäuse" in cells and pd.Timestamp(start) + pd.Timedelta(first.completion[-1], "min") in dates
    screenshot(page, "own_shop")


def a_cell_that_runs_again_ends_its_search(page, playground):
    playground.enter("Budget", 10**13)
    expect(playground.status).to_contain_text("is searching")
    runs = in_kernel(page, "len((old := playground).results)")
    page.get_by_text("playground = Playground()").click()
    page.keyboard.press("Control+Enter")
    expect(playground.status).to_contain_text("Run 1 is done")
    wait_until(lambda: in_kernel(page, "len(old.results)") == runs + 1)


def the_saved_notebook_shows_a_still_picture(page):
    page.evaluate("jupyterapp.commands.execute('docmanager:save')")
    page.evaluate(f"{SESSION}.restartKernel()")
    page.reload()
    for code in "bench.show(chapter)", "playground = Playground()":
        cell = page.locator(".jp-CodeCell", has_text=code)
        cell.scroll_into_view_if_needed()
        expect(cell.get_by_text("model not found")).to_be_attached()
        expect(cell.get_by_text("model not found")).to_be_hidden()
        expect(cell.locator(".afs-note")).to_be_visible()
        expect(cell.locator("img:visible")).to_have_count(int("bench" in code))
        screenshot(page, f"reopened_{code[:5]}")
