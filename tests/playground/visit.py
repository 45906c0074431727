"""Chapter 7 in a real JupyterLab on loopback, in headless Chromium.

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
from contextlib import contextmanager
from pathlib import Path

import pytest

NOTEBOOK = Path(__file__).parents[2] / "notebooks" / "07_playground.ipynb"
PATIENCE = 240  # seconds; only a failing test waits this long
SESSION = "jupyterapp.shell.currentWidget.sessionContext"
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


@contextmanager
def chapter_after_run_all(folder, profile):
    """A page of a laptop's size, on which Run All has just been chosen."""
    with _browser() as browser, _address(folder, profile) as address:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(1000 * PATIENCE)
        page.goto(address)
        page.get_by_text("| Idle").wait_for()
        page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
        yield page


def in_kernel(page, expression):
    """The value of a Python expression in the notebook's kernel, by way of JSON."""
    as_json = f"__import__('IPython').display.JSON([{expression}])"
    request = json.dumps({"code": "", "silent": True, "user_expressions": {"value": as_json}})
    reply = page.evaluate(f"{SESSION}.session.kernel.requestExecute({request}).done")
    answer = reply["content"]["user_expressions"]["value"]
    assert answer["status"] == "ok", answer
    return answer["data"]["application/json"][0]


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def screenshot(page, name):
    if folder := os.environ.get("AFS_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}.png"))


@contextmanager
def _browser():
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


@contextmanager
def _address(folder, profile):
    """The notebook's address in a JupyterLab that shares no settings or kernels with the user's own."""
    notebook = json.loads(NOTEBOOK.read_text(encoding="utf-8"))
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
        if "parameters" in cell["metadata"].get("tags", []):
            cell["source"].append(f"\nprofile, out = {profile!r}, {str(folder / 'out')!r}")
    (folder / "notebooks").mkdir()
    (folder / "notebooks" / NOTEBOOK.name).write_text(json.dumps(notebook), encoding="utf-8")
    shutil.copy(NOTEBOOK.with_name("lab.py"), folder / "notebooks")
    # JupyterLab would otherwise ask about news.
    settings = folder / "config/lab/user-settings/@jupyterlab/apputils-extension"
    settings.mkdir(parents=True)
    quiet = {"fetchNews": "false", "checkForUpdates": False}
    (settings / "notification.jupyterlab-settings").write_text(json.dumps(quiet))

    token = secrets.token_hex()
    env = {f"JUPYTER_{kind.upper()}_DIR": str(folder / kind) for kind in ("config", "data", "runtime")}
    env.update(IPYTHONDIR=str(folder / "ipython"), JUPYTER_TOKEN=token)
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        "--config=notebooks/lab.py",
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
    ]
    command += ["--LabApp.extension_manager=readonly", "--LabApp.expose_app_in_browser=True"]
    log = folder / "jupyterlab.log"
    with log.open("w") as output:
        server = subprocess.Popen(command, cwd=folder, env=os.environ | env, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + PATIENCE
        while not (url := re.search(r"http://127\.0\.0\.1:[1-9]\d*/lab", log.read_text())):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield f"{url[0]}/tree/notebooks/{NOTEBOOK.name}?token={token}"
    finally:
        server.terminate()
        try:
            server.wait(30)
        finally:
            server.kill()
