"""The pictures say what the numbers say, keep names as text, and leave matplotlib as they found it."""

import os
import subprocess
import sys
from datetime import timedelta
from itertools import combinations

import matplotlib
import numpy as np
import pandas as pd
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.colors import to_hex
from matplotlib.text import Text

import afs
from afs.plots import (
    COLOURS,
    LABELS,
    MARKERS,
    gantt_figure,
    plot_attainment,
    plot_fronts,
    plot_gantt,
    plot_means,
    plot_result,
    use_style,
)

FRONT = np.array([[100_000, 9000], [100_200, 8000], [100_500, 7600], [102_000, 7300]])
# The first of these is no valid formula, so drawing fails if it is read as one.
NAMES = ["$\\nope$", "$x_1", "=1+1", "<b>", "_a", "Gehäuse"]


def result_of(objectives, name=""):
    shop, sequences = afs.Instance([[1]], name=name), np.zeros((len(objectives), 1), int)
    return afs.Result(shop, "nsga2_ig", {}, 0, np.array(objectives), sequences, 1, 1, 0.1, 0.1)


def bars(ax, kind):
    """(machine, start, end) of each bar of one kind."""
    (collection,) = (each for each in ax.collections if each.get_gid() == kind)
    boxes = [path.get_extents() for path in collection.get_paths()]
    return sorted((round((box.y0 + box.y1) / 2), box.x0, box.x1) for box in boxes)


def drawn_texts(figure):
    figure.draw_without_rendering()
    return [text.get_text() for text in figure.findobj(Text)]


def inside(ax, points):
    low, high = np.transpose([ax.get_xlim(), ax.get_ylim()])
    return bool(((points >= low) & (points <= high)).all())


def test_gantt_bars_of_a_schedule_worked_by_hand():
    shop = afs.Instance(
        parts=[[2], [4]],
        transport=[1, 2],
        assembly=[3, 1],
        due=[16, 10],
        part_setups=[[[0, 9], [2, 0], [9, 1]]],
        transport_setups=[[0, 9], [1, 0], [9, 0]],
        assembly_setups=[[0, 9], [2, 0], [9, 3]],
    )
    ax = plot_gantt(afs.schedule(shop, [1, 0]))
    assert bars(ax, "setups") == [(0, 0, 1), (0, 5, 7), (1, 9, 10), (2, 7, 10), (2, 11, 13)]
    assert bars(ax, "operations") == [(0, 1, 5), (0, 7, 9), (1, 5, 7), (1, 10, 11), (2, 10, 11), (2, 13, 16)]
    assert bars(ax, "late") == [(2, 10, 11)]  # job 0 ends on its due date, which is in time
    assert [text.get_text() for text in ax.texts] == ["1 +1", "0"]
    assert [label.get_text() for label in ax.get_yticklabels()] == ["part 1", "transport", "assembly"]
    assert ax.get_title("left") == "1 of 2 jobs late\nTotal tardiness 1, total flowtime 27"


def test_the_gantt_title_names_the_unit_and_fits_the_narrowest_chart():
    shop = afs.Instance([[50_000], [70_001]], due=[0, 0], unit=timedelta(minutes=1), machines=["x" * 22])
    figure = gantt_figure(afs.schedule(shop, [0, 1]))
    (title,) = figure.findobj(lambda artist: isinstance(artist, Text) and "jobs late" in artist.get_text())
    assert "Total tardiness 170,001 minutes" in title.get_text()
    assert figure.bbox.contains(*title.get_window_extent().p1)


def test_gantt_bars_agree_with_the_objectives():
    shop = afs.generate(9, 3, seed=4)
    order = np.argsort(-shop.assembly, kind="stable")
    assert shop.assembly[order[-1]] == 0  # late, with no bar to frame
    ax = plot_gantt(afs.schedule(shop, order))
    ends = np.array([end for machine, _, end in bars(ax, "operations") if machine == shop.m + 1])
    assert (ends.sum(), np.maximum(ends - shop.due[order], 0).sum()) == afs.evaluate(shop, order)
    assert [end for *_, end in bars(ax, "late")] == list(ends[ends > shop.due[order]])


@pytest.mark.parametrize("skewed", [False, True])
@pytest.mark.slow
def test_a_wrapped_gantt_names_every_job_once_and_no_two_names_touch(skewed):
    shop = afs.generate(200, 20, seed=1)
    if skewed:  # many short jobs first, as the least flowtime has it
        shop = afs.Instance(np.geomspace(1, 5000, 200).round()[:, None], assembly=np.ones(200))
    schedule = afs.schedule(shop, range(200))
    figure = gantt_figure(schedule)
    assert [text.get_text().split()[0] for ax in figure.axes for text in ax.texts] == list(shop.jobs)
    shown = {bar for ax in figure.axes for bar in bars(ax, "operations")}
    assert len(shown) == schedule.end.size
    assert figure.axes[-1].get_xlim()[1] >= schedule.end.max()
    for ax in figure.axes:
        boxes = [text.get_window_extent() for text in ax.texts]
        assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
        assert min(box.y0 for box in boxes) >= ax.bbox.y0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("parts", [[[0]], np.zeros((80, 1)), np.ones((2, 300)), [[1e-6], [2e-6]]])
def test_gantt_of_an_odd_shop_still_shows_assembly_and_a_job(parts):
    shop = afs.Instance(parts)
    figure = gantt_figure(afs.schedule(shop, range(shop.n)))
    assert "assembly" in drawn_texts(figure)
    assert figure.axes[0].texts[0].get_text() == "0"


@pytest.mark.filterwarnings("error")
def test_users_text_stays_text():
    shop = afs.Instance(np.ones((6, 6)), jobs=NAMES, machines=NAMES)
    texts = drawn_texts(gantt_figure(afs.schedule(shop, range(6)), title=NAMES[0] + "!"))
    assert {*NAMES, NAMES[0] + "!", "1. $\\nope$", "6. Gehäuse"} <= set(texts)
    assert set(NAMES) <= set(drawn_texts(plot_fronts(dict.fromkeys(NAMES, FRONT)).figure))
    ax = plot_result(result_of(FRONT, NAMES[0]), marks=dict.fromkeys(NAMES, (1, 2)))
    assert {NAMES[0], *(f"{name}: F = 1, T = 2" for name in NAMES)} <= set(drawn_texts(ax.figure))


def test_fronts_are_staircases_in_their_algorithms_look():
    ax = plot_fronts({"grasp": FRONT[::-1], "mine": FRONT + 5})
    grasp, mine = ax.lines
    assert grasp.get_xydata().tolist() == FRONT.tolist()
    assert grasp.get_drawstyle() == "steps-post"
    assert (grasp.get_color(), grasp.get_marker()) == (COLOURS["grasp"], MARKERS["grasp"])
    assert to_hex(mine.get_color()).upper() not in COLOURS.values()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [LABELS["grasp"], "mine"]


@pytest.mark.parametrize("front", [[], [1, 2], [[1, 2, 3]], [[1, np.nan]], [["a", "b"]]])
def test_a_wrong_front_is_named(front):
    with pytest.raises(ValueError, match="the front 'mine'"):
        plot_fronts({"mine": front})


def test_a_result_is_no_schedule():
    with pytest.raises(TypeError, match=r"result\.schedule\(\)"):
        plot_gantt(result_of(FRONT))


def test_the_knee_is_ringed():
    result = result_of(FRONT)
    assert result.plot().lines[1].get_xydata().tolist() == [FRONT[result.knee].tolist()]


def test_a_near_mark_shares_the_axes_and_a_far_one_leaves_the_front_its_room():
    near = plot_result(result_of(FRONT), marks={"near": (103_000, 9500)})
    assert not near.child_axes and inside(near, np.array([*FRONT, (103_000, 9500)]))
    far = plot_result(result_of(FRONT), marks={"far": (150_000, 40_000)})
    assert inside(far, FRONT) and np.ptp(FRONT[:, 0]) > 0.6 * np.ptp(far.get_xlim())
    assert inside(far.child_axes[0], np.array([*FRONT, (150_000, 40_000)]))


@pytest.mark.filterwarnings("error")
def test_a_front_of_one_point_without_tardiness():
    ax = plot_result(result_of([[12.5, 0]]), marks={"file": (20, 0)})
    assert ax._repr_png_().startswith(b"\x89PNG")
    assert inside(ax, np.array([[12.5, 0], [20, 0]]))


SAVE = """
import sys, matplotlib, afs
from afs.plots import gantt_figure, plot_fronts, save_figure
before = dict(dict.items(matplotlib.rcParams))
save_figure(gantt_figure(afs.schedule(afs.generate(4, 2), range(4))), sys.argv[1], "gantt")
save_figure(plot_fronts({"nsga2": [[1, 2], [2, 1]]}).figure, sys.argv[1], "front.v2")
assert dict(dict.items(matplotlib.rcParams)) == before
assert "matplotlib.pyplot" not in sys.modules
"""


@pytest.mark.slow
def test_files_are_the_same_on_another_day_and_need_neither_display_nor_global_state(tmp_path):
    for day in ("1", "2"):
        env = {**os.environ, "MPLBACKEND": "tkagg", "DISPLAY": "", "PYTHONHASHSEED": day}
        env["SOURCE_DATE_EPOCH"] = str(86400 * int(day))
        subprocess.run([sys.executable, "-c", SAVE, tmp_path / day], env=env, check=True)
    for name in ("gantt.png", "gantt.pdf", "front.v2.png", "front.v2.pdf"):
        first = (tmp_path / "1" / name).read_bytes()
        assert first == (tmp_path / "2" / name).read_bytes()
        assert b"atplotlib" not in first


@pytest.mark.filterwarnings("error")
def test_a_gantt_chart_shows_alike_twice_under_the_projects_style():
    with matplotlib.rc_context():
        use_style()
        figure = gantt_figure(afs.schedule(afs.generate(5, 2), range(5)))
        assert figure._repr_png_() == figure._repr_png_()


def test_any_number_of_algorithms_get_a_label_and_a_look_of_their_own():
    names = [*LABELS, *(f"guest {number}" for number in range(30))]
    colours = [to_hex(COLOURS[name]) for name in names]
    assert len(set(colours)) == len(names)
    assert colours[::-1] == [to_hex(COLOURS[name]) for name in reversed(names)]
    assert len({MARKERS[name] for name in names[:13]}) == 13
    assert (LABELS["guest 3"], LABELS["grasp"]) == ("guest 3", "GRASP")


@pytest.mark.parametrize(("means", "lowest"), [([1, 30], 0), ([-1, 30], -6)])
def test_a_bar_ends_at_zero_unless_a_mean_is_below_it(means, lowest):
    ax = plot_means(pd.Series(means, ["a", "b"]), 10)
    ends = [bars.get_segments()[0][:, 1].tolist() for bars in ax.collections]
    assert ends == [[lowest, means[0] + 5], [25, 35]]


def test_an_attainment_plot_has_two_ticks_or_more_whatever_its_span():
    ax = plot_attainment({"grasp": [FRONT]}).axes[0]
    rng = np.random.default_rng(0)
    spans = [(96_197, 6_624), *zip(rng.uniform(1e4, 2e6, 500), 10 ** rng.uniform(1, 5, 500), strict=True)]
    for low, span in spans:  # the first is that of second-50x10-03
        ax.set_xlim(low, low + span)
        assert 2 <= sum(low <= tick <= low + span for tick in ax.get_xticks()) <= 4


@pytest.mark.filterwarnings("error")  # matplotlib warns of each letter that it draws as a box
def test_names_are_drawn_in_an_installed_font_that_has_their_letters(tmp_path, monkeypatch):
    name, pen = "遗传", TTGlyphPen(None)
    pen.moveTo((0, 0)), pen.lineTo((900, 0)), pen.lineTo((450, 800)), pen.closePath()
    font, glyphs = FontBuilder(1000, isTTF=True), dict.fromkeys([".notdef", "sign"], pen.glyph())
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap(dict.fromkeys(map(ord, name), "sign"))
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Triangles", "styleName": "Regular", "psName": "Triangles"})
    font.setupOS2(), font.setupPost(), font.save(tmp_path / "triangles.ttf")
    (tmp_path / "a.ttf").write_text("no font")
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: list(map(str, tmp_path.iterdir())))
    monkeypatch.setattr(font_manager.fontManager, "ttflist", list(font_manager.fontManager.ttflist))

    shop = afs.Instance([[5]], jobs=[name], machines=[name])
    for figure in (
        plot_means(pd.Series([1, 2], [name, "grasp"]), 1).figure,
        plot_fronts({name: FRONT}).figure,
        plot_result(result_of(FRONT, name)).figure,
        plot_attainment({name: [FRONT]}, name),
        gantt_figure(afs.schedule(shop, [0]), name),
    ):
        assert name in drawn_texts(figure)
