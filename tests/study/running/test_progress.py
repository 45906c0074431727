"""What a person and a log are told while runs are computed."""

import sys

import pytest

from afs import console
from afs.study.running.progress import Progress, seconds_left


def test_the_first_estimate_does_not_trust_one_tiny_run():
    assert seconds_left(share=0.0001, elapsed=5, expected=180) == pytest.approx(230, rel=0.01)
    assert seconds_left(share=0.5, elapsed=900, expected=180) == pytest.approx(900, rel=0.2)


def told(capsys):
    progress = Progress(runs=2, seconds=600, workers=2)
    progress.advance(300)
    progress.close()
    return capsys.readouterr().err


def test_a_log_gets_plain_lines_unless_it_is_to_be_quiet(capsys, monkeypatch):
    assert told(capsys).startswith("Computing 2 runs, about 5 min on 2 cores\n1 of 2 runs done in ")
    monkeypatch.setenv("AFS_QUIET", "1")
    assert told(capsys) == ""


def test_a_terminal_gets_one_line_that_is_wiped(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(console, "REWRITE_SECONDS", 0)
    _, first, second, blank, end = told(capsys).split("\r")
    assert first.startswith("Computing") and second.startswith(" 50%: 1 of 2 runs")
    assert blank == " " * len(second) and end == ""
