"""What the playground does, as far as it needs no browser."""

import asyncio
import inspect
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime

import pytest
from visit import wait_until

import afs
from afs import benchmark
from afs.playground import board
from afs.playground.page import Job
from afs.playground.panel import Panel
from afs.playground.plot import FrontPlot
from afs.playground.shops import EXAMPLE, GENERATED, NAMED, Shops


def upload(control, name, content):
    control.value = (
        {"name": name, "content": content.encode(), "type": "", "size": 0, "last_modified": datetime.now()},
    )


def in_a_loop(steps):
    """As in a kernel. It gets a thread of its own, since another test's browser may hold this one's loop."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, steps()).result()


def test_every_option_of_read_has_a_field():
    assert {"path", "setups", *Shops(None).options} == set(inspect.signature(afs.read).parameters)


def test_a_message_names_a_field_and_no_flag():
    shops = Shops(None)
    upload(shops.upload, "week.csv", "job,part 1,assembly,due\nA,1,2,2026-03-09\nB,3,4,2026-03-20\n")
    shops.options["start"].value, shops.options["unit"].value = "2026-03-02", "days"
    assert shops.load().n == 2
    assert "give Hours" in shops.about.value and "--" not in shops.about.value


def test_the_code_of_an_upload_reads_the_same_shop(tmp_path, monkeypatch):
    shops, jobs = Shops(None), "What,Saw,Mill,Fit,Spare\nA,1,2,3,9\nB,4,5,6,9\n"
    upload(shops.upload, "week.csv", jobs)
    assert shops.load() is None and "column option" in shops.about.value and "--" not in shops.about.value
    shops.options["columns"].value = "job=What; part=Saw; part = Mill; assembly=Fit;"
    shop = shops.load()
    assert shop.parts.tolist() == [[1, 2], [4, 5]]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "week.csv").write_text(jobs)
    exec(shops.code, scope := {})
    assert scope["shop"] == shop


@pytest.mark.parametrize("source", [NAMED, GENERATED, EXAMPLE])
def test_the_code_builds_the_same_shop(source):
    shops = Shops(None)
    shops.source.value = source
    shop = shops.load()
    exec(shops.code, scope := {})
    assert scope["shop"] == shop


def test_the_legend_of_many_runs_lies_inside_the_picture():
    run = afs.solve(afs.generate(8, 2), "nsga2_ig", evaluations=100)
    plot = FrontPlot(print)
    plot.draw(
        dict.fromkeys(range(100, 106), replace(run, algorithm="beam_search")),
        benchmark.reference("benchmark-30x5-01"),
    )
    plot.ax.figure.draw_without_rendering()
    corners = plot.ax.get_legend().get_window_extent().get_points()
    assert all(plot.ax.figure.bbox.contains(*corner) for corner in corners)


def test_an_error_in_showing_a_finished_run_is_on_the_page(monkeypatch):
    def refuse(schedule):
        raise ValueError("no chart")

    monkeypatch.setattr(board, "gantt_figure", refuse)

    async def status():
        panel = Panel(afs.generate(3, 2))
        panel.settings.budget.value = 100
        await asyncio.to_thread(wait_until, lambda: panel.results)
        await asyncio.sleep(0)
        return panel.status.value

    assert "no chart" in in_a_loop(status)


def test_a_failure_to_show_an_error_is_not_tried_for_ever():
    failures = []

    def fail(error):
        failures.append(error)
        raise error

    async def turns():
        Job(lambda job: 1 / 0, fail)
        await asyncio.to_thread(wait_until, lambda: failures)
        for _ in range(5):
            await asyncio.sleep(0)

    in_a_loop(turns)
    assert len(failures) == 1
