"""Shops and results in a notebook: true to the data, short at any size, and never markup."""

from html.parser import HTMLParser

import numpy as np

import afs

NAMES = ["$x_1$", "=1+1", "<b>", "<script>alert(1)</script>", "Gehäuse & Co"]


class Page(HTMLParser):
    """The tags, text and table rows that a browser would find."""

    def __init__(self, thing):
        super().__init__()
        self.tags, self.rows, self.text = [], [], ""
        self.html = thing._repr_html_()
        self.feed(self.html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "th"):
            self.rows[-1].append("")

    def handle_data(self, data):
        self.text += data
        if self.rows:
            self.rows[-1][-1] += data


def result_of(shop, objectives, **flags):
    sequences = np.tile(np.arange(shop.n), (len(objectives), 1))
    return afs.Result(shop, "nsga2", {}, 7, np.array(objectives), sequences, 12345, 3, 0.5, 0.5, **flags)


def test_a_shop_shows_its_times_in_the_users_unit():
    shop = afs.Instance(
        [[1.5, 2], [1000, 0]], [1, 2], [3, 4], [-2.25, np.inf], transport_setups=[[0, 0.5], [0.1, 0]]
    )
    page = Page(shop)
    assert page.rows == [
        ["job", "part 1", "part 2", "transport", "assembly", "due"],
        ["0", "1.5", "2", "1", "3", "-2.25"],
        ["1", "1,000", "0", "2", "4", "none"],
    ]
    assert "2 jobs, 2 part machines, setups of up to 0.5" in page.text
    assert "1 job, 1 part machine, no setups" in Page(afs.Instance([[1]])).text


def test_names_stay_text():
    shop = afs.Instance(np.ones((5, 1)), jobs=NAMES, machines=["<i>saw"], name="<u>week 7")
    for page in (Page(shop), Page(result_of(shop, [[15, 0]]))):
        assert all(name in page.text for name in [*NAMES, "<u>week 7"])
        assert not {"script", "i", "u"} & set(page.tags)
        assert page.tags.count("b") == 1
        assert "$x_1$" not in page.html


def test_a_large_shop_stays_short_and_builds_no_setup_table():
    shop = afs.Instance(np.ones((2000, 12), int))
    page = Page(shop)
    assert len(page.html) < 3000
    assert [row[0] for row in page.rows[1:]] == ["0", "1", "2", "3", "4", "…", "1997", "1998", "1999"]
    assert page.rows[0][-6:-3] == ["…", "part 11", "part 12"]
    assert len(Page(result_of(shop, [[1, 0]])).html) < 1000
    assert not {"part_setups", "transport_setups", "assembly_setups"} & set(vars(shop))


def test_a_long_front_keeps_its_ends_and_its_knee():
    shop = afs.Instance([[2], [3]], due=[1, 9])
    page = Page(result_of(shop, [[1000 + step, (100 - step) ** 2] for step in range(101)]))
    assert [row[0] for row in page.rows[4:9]] == ["3", "…", "50 (knee)", "…", "97"]
    assert page.rows[6] == ["50 (knee)", "1,050", "2,500", "1", "0, 1"]
    assert "NSGA-II: 101 points from 12,345 evaluations in 0.50 s, seed 7" in page.text


def test_a_result_says_if_it_is_proven_or_was_stopped():
    shop = afs.Instance([[2]])
    plain, proven, stopped = (
        Page(result_of(shop, [[2, 0]], **flags)).text
        for flags in ({}, {"proven": True}, {"interrupted": True})
    )
    assert "whole Pareto front" in proven and "whole Pareto front" not in plain
    assert "stopped" in stopped and "stopped" not in plain
