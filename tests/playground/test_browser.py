"""The playground notebook as a person uses it: real JupyterLab on loopback, in headless Chromium.

Chromium is taken from AFS_CHROMIUM or PATH. Set AFS_SCREENSHOTS to a folder to keep pictures of the steps.
"""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from datetime import datetime
from pathlib import Path

import pandas as pd
import pytest

import afs
from afs import benchmark
from afs.playground.shops import FIRST

NOTEBOOK = Path(__file__).parents[2] / "notebooks" / "07_playground.ipynb"
PATIENCE = 240  # seconds; only a failing test waits this long
NOTE = "The playground appears here"
SESSION = "jupyterapp.shell.currentWidget.sessionContext"
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]

# Least flowtime wants the short jobs first, and least tardiness the long ones.
JOBS = """job,part 1,part 2,transport,assembly,due
$x_1$,9,4,1,2,10
Gehäuse,5,6,1,2,18
<b>,2,1,1,1,30
007,1,2,1,1,5
"""


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


@pytest.fixture
def browser():
    names = (
        [os.environ["AFS_CHROMIUM"]] if os.environ.get("AFS_CHROMIUM") else ["chromium", "chromium-browser"]
    )
    chromium = next(filter(None, map(shutil.which, names)), None)
    if not chromium:
        unavailable(f"found no {' or '.join(names)}: install Chromium, or set AFS_CHROMIUM to its path")
    try:
        from playwright.sync_api import expect, sync_playwright
    except ImportError:
        unavailable("playwright is not installed: it comes with the dev extra")
    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.fixture
def address(browser, tmp_path):
    """The notebook's address in a JupyterLab that shares no settings or kernels with the user's own."""
    notebook = json.loads(NOTEBOOK.read_text(encoding="utf-8"))
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
        if "parameters" in cell["metadata"].get("tags", []):
            cell["source"].append(f"\nprofile, out = 'smoke', {str(tmp_path / 'out')!r}")
    (tmp_path / NOTEBOOK.name).write_text(json.dumps(notebook), encoding="utf-8")
    # JupyterLab would otherwise ask about news.
    settings = tmp_path / "config/lab/user-settings/@jupyterlab/apputils-extension"
    settings.mkdir(parents=True)
    quiet = {"fetchNews": "false", "checkForUpdates": False}
    (settings / "notification.jupyterlab-settings").write_text(json.dumps(quiet))

    token = secrets.token_hex()
    env = {f"JUPYTER_{kind.upper()}_DIR": str(tmp_path / kind) for kind in ("config", "data", "runtime")}
    env.update(IPYTHONDIR=str(tmp_path / "ipython"), JUPYTER_TOKEN=token)
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
    ]
    command += ["--LabApp.extension_manager=readonly", "--LabApp.expose_app_in_browser=True"]
    log = tmp_path / "jupyterlab.log"
    with log.open("w") as output:
        server = subprocess.Popen(command, cwd=tmp_path, env=os.environ | env, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + PATIENCE
        while not (url := re.search(r"http://127\.0\.0\.1:[1-9]\d*/lab", log.read_text())):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield f"{url[0]}/tree/{NOTEBOOK.name}?token={token}"
    finally:
        server.terminate()
        try:
            server.wait(30)
        finally:
            server.kill()


@pytest.mark.filterwarnings("ignore:The default engine")
def test_a_visit_to_the_playground(browser, address, tmp_path):
    from playwright.sync_api import expect

    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(1000 * PATIENCE)
    page.goto(address)
    expect(page.get_by_text("| Idle")).to_be_visible()
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")

    app = page.locator(".afs-playground")
    status, front, gantt = (app.locator(f".afs-{name}") for name in ("status", "picture", "gantt"))
    points = app.locator(".widget-select option")

    def press(name):
        app.get_by_role("button", name=name, exact=True).click()

    def enter(label, value):
        app.get_by_label(label, exact=True).fill(str(value))
        app.get_by_label(label, exact=True).press("Tab")

    def next_picture(image, action=lambda: None):
        before = image.get_attribute("src")
        action()
        expect(image).not_to_have_attribute("src", before)

    def upload(button, name, content):
        with page.expect_file_chooser() as chooser:
            app.get_by_role("button", name=button).click()
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": content.encode()})

    def download(name):
        with page.expect_download() as transfer:
            app.get_by_role("link", name=name).click()
        assert transfer.value.suggested_filename == name
        transfer.value.save_as(tmp_path / name)
        return tmp_path / name

    def cells_of_the_plan():
        return set(pd.concat(pd.read_excel(download("plan.xlsx"), None, header=None)).stack())

    def in_kernel(expression):
        request = json.dumps({"code": "", "silent": True, "user_expressions": {"value": expression}})
        reply = page.evaluate(f"{SESSION}.session.kernel.requestExecute({request}).done")
        return reply["content"]["user_expressions"]["value"]["data"]["text/plain"]

    def screenshot(name):
        if folder := os.environ.get("AFS_SCREENSHOTS"):
            page.screenshot(path=Path(folder, f"{name}.png"))

    # Run All leaves the controls on a laptop's screen, and a run at the defaults shows a trade-off there.
    expect(status).to_have_text("Press Run.")
    cells = page.evaluate("jupyterapp.shell.currentWidget.content.model.toJSON().cells")
    assert all(cell["execution_count"] for cell in cells if cell["cell_type"] == "code")
    assert not [out for cell in cells for out in cell.get("outputs", []) if out["output_type"] == "error"]
    screenshot("opened")
    expect(app).to_be_in_viewport(ratio=1)
    expect(page.get_by_text(NOTE).first).to_be_hidden()
    press("Run")
    expect(gantt).to_be_visible()
    expect(status).to_contain_text("Run 1 is done")
    expect(app.locator(".widget-select option:checked")).to_contain_text("(knee)")
    screenshot("first_run")
    expect(front).to_be_in_viewport(ratio=1)
    assert len(benchmark.reference(FIRST).front) >= 10

    # A second run, with other settings, is overlaid on the first unless we say otherwise.
    app.get_by_label("Algorithm").select_option(label="NSGA2-IG")
    for label, value in {"Seed": 5, "Population": 24, "Mutation rate": 0.6}.items():
        enter(label, value)
    app.get_by_label("Jobs removed, d").select_option(label="3")
    app.get_by_label("Counted in").select_option(label="evaluations")
    expect(app.get_by_label("Budget")).to_have_value("1000000")
    enter("Budget", 200_000)
    press("Run")
    expect(status).to_contain_text("Run 2 is done")
    twin = afs.solve(
        afs.named(FIRST), "nsga2_ig", evaluations=200_000, seed=5, population=24, mutation_rate=0.6, d=3
    )
    expect(points).to_contain_text([f"F {f:,}, T {t:,}" for f, t in twin.objectives])
    expect(status).to_contain_text(f"H* = {benchmark.reference(FIRST).h_star(twin.objectives):.2f}%")
    expect(app.get_by_role("link", name="schedule.csv")).to_be_visible()
    screenshot("overlay")
    next_picture(front, app.get_by_label("Overlay earlier runs").uncheck)

    # A long run on a larger shop redraws its front as it goes, until we stop it.
    app.get_by_label("Shop", exact=True).select_option(label="generated")
    enter("Jobs", 100)
    expect(front).to_be_hidden()
    enter("Budget", 10**13)
    press("Run")
    expect(front).to_be_visible()
    next_picture(front)
    expect(status).to_contain_text("Run 3 is searching")
    screenshot("live")
    press("Stop")
    expect(status).to_contain_text("Run 3 was stopped")
    expect(app).not_to_contain_text("H*")
    expect(gantt).to_be_visible()

    # A file that Jupyter would drop is refused aloud, and the button goes on working.
    upload("Upload a shop", "year.csv", JOBS + "x" * 12_000_000)
    expect(app.locator(".afs-refusal")).to_contain_text("year.csv: 12.0 MB is too large")
    screenshot("large_upload")

    # A faulty file is explained, and the mended one is read under the same name.
    upload("Upload a shop", "week.csv", JOBS.replace("5,6", "5,soon"))
    expect(app.locator(".afs-error")).to_contain_text(re.compile(r"week\.csv.*row 3.*soon"))
    expect(front).to_be_hidden()
    expect(app.locator(".afs-refusal")).to_be_hidden()
    screenshot("bad_upload")
    upload("Upload a shop", "week.csv", JOBS)
    expect(app).to_contain_text("4 jobs, 2 part machines")
    expect(app.locator(".afs-error")).to_have_count(0)
    app.get_by_label("Algorithm").select_option(label="Exact")
    expect(app.get_by_label("Population")).to_be_disabled()
    press("Run")
    expect(status).to_contain_text("whole Pareto front")
    expect(app.get_by_role("link", name="schedule.csv")).to_be_visible()

    # Points are picked in the plot or in the list, and each time the download is that point's schedule.
    (tmp_path / "week.csv").write_text(JOBS, encoding="utf-8")
    exact = afs.solve(afs.read(tmp_path / "week.csv"), "exact")
    last = len(exact.objectives) - 1
    assert 0 < exact.knee < last
    for point, pick, name, read in (
        (last, lambda: app.locator(".widget-select select").select_option(index=last), "xlsx", pd.read_excel),
        (0, app.locator(".afs-targets button").first.click, "csv", pd.read_csv),
    ):
        next_picture(gantt, pick)
        expect(app).to_contain_text("The schedule with F {}, T {}.".format(*exact.objectives[point]))
        saved = read(download(f"schedule.{name}"), dtype={"job": str})
        assert list(saved.job.unique()) == [exact.shop.jobs[job] for job in exact.sequences[point]]
        assert saved.end[saved.machine == "assembly"].sum() == exact.objectives[point, 0]
    late = app.locator("table", has_text="late by").locator("td:nth-child(2)")
    expect(late).to_have_text(["$x_1$"])
    assert "Gehäuse" in cells_of_the_plan()
    screenshot("own_shop")
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)

    # After each correction the same point is on show, and its plan has the new dates.
    done = exact.schedule(0).completion[-1]
    unit = app.get_by_label("Times are", exact=True)
    next_picture(gantt, lambda: unit.select_option(label="minutes"))
    for correct, start, length in (
        (lambda: app.get_by_label("Time 0").fill("2026-02-02 07:00"), "2026-02-02 07:00", "min"),
        (lambda: app.get_by_label("Time 0").fill("2026-03-02 07:00"), "2026-03-02 07:00", "min"),
        (lambda: unit.select_option(label="hours"), "2026-03-02 07:00", "h"),
    ):
        next_picture(gantt, correct)
        expect(app).to_contain_text("The schedule with F {}, T {}.".format(*exact.objectives[0]))
        dates = [cell for cell in cells_of_the_plan() if isinstance(cell, datetime)]
        assert pd.Timestamp(start) + pd.Timedelta(done, length) in dates and min(dates) >= pd.Timestamp(start)

    # With working hours, the shop is read anew.
    enter("Hours", "Mon-Fri 07:00-16:00")
    expect(app).to_contain_text(re.compile("work Mon.*Fri 07:00.16:00"))
    screenshot("hours")

    # Running the cell again ends the search whose Stop button goes with the old output.
    app.get_by_label("Algorithm").select_option(label="GRASP")
    press("Run")
    expect(status).to_contain_text("Run 5 is searching")
    assert in_kernel("(old := playground) and len(old.results)") == "4"
    page.get_by_text("playground = Playground()").click()
    page.keyboard.press("Control+Enter")
    expect(status).to_have_text("Press Run.")
    deadline = time.monotonic() + PATIENCE
    while in_kernel("len(old.results)") != "5":
        assert time.monotonic() < deadline
        time.sleep(0.1)

    # Saved, and opened on another day, the notebook shows a note where the playground was.
    page.evaluate("jupyterapp.commands.execute('docmanager:save')")
    page.evaluate(f"{SESSION}.restartKernel()")
    page.reload()
    page.get_by_text("playground = Playground()").scroll_into_view_if_needed()
    expect(page.get_by_text("model not found")).to_be_attached()
    expect(page.get_by_text("model not found")).to_be_hidden()
    expect(page.get_by_text(NOTE)).to_be_visible()
    screenshot("reopened")
