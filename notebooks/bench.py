"""The bench of chapter 7: controls that start a comparison, and a page that follows it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import Any

import ipywidgets as widgets
import pandas as pd
from IPython.display import display
from numba.core import event

from afs.console import by_hand
from afs.display import table, text
from afs.playground import page
from afs.plots import LABELS
from afs.plots.canvas import png_bytes
from afs.study import PAPER_ALGORITHMS, Chapter, StudyError
from afs.study.comparison import Comparison

import trials
from trials import Trial

NOTE = "The controls appear here when you run this cell in JupyterLab."
AS_THE_PAPER = "These are the paper's settings. Change one; the shops and the budget hold for both sides."
OPENING = "This opening trial does not come from the controls. Move one to start your own."
COMPILING = "Compiling the algorithm. This takes up to a minute, and only the first time on a machine."
# The picture is also an ordinary output, for the saved notebook. Live controls hide that one.
HIDE_STILL = """<style>
.jp-OutputArea:has(.afs-bench) .jp-OutputArea-child:has(.jp-RenderedImage) { display: none; }
</style>"""


class Bench:
    """Compares changes with the paper's settings. `first` holds the arguments of `compare` for the first."""

    def __init__(self, first: Mapping[str, Any]) -> None:
        if not isinstance(first, Mapping) or not trials.changes(first):
            example = {"algorithm": "nsga2_ig", "d": 6}
            raise StudyError(f"trial must name a setting to change, as {example} does, and not be {first!r}")
        self._first = {"algorithm": "nsga2_ig", **first}
        if self._first["algorithm"] not in list(PAPER_ALGORITHMS):
            raise StudyError(f"trial: algorithm must be one of {', '.join(PAPER_ALGORITHMS)}, in {first!r}")
        if any(map(callable, first.values())):
            raise StudyError("trial takes plain values; to try an operator function, call afs.study.compare")
        self._finished: list[Trial] = []

    @property
    def trials(self) -> pd.DataFrame:
        """The trials that ran to their end, oldest first, with a row for each measure."""
        return trials.as_frame(self._finished)

    def show(self, chapter: Chapter) -> None:
        """Live controls for a person. Under papermill, a still picture of the first trial."""
        arguments, varied = self._first, list(trials.changes(self._first))[-1]
        if by_hand():
            _LiveBench(self._finished).open(arguments, varied)
            return
        try:
            *_, estimates = Comparison(**arguments).estimates()
        except (TypeError, ValueError) as error:
            raise StudyError(f"trial: {error}") from None
        self._finished.append(Trial(arguments, varied, estimates))
        chapter.say(f"*{NOTE}*")
        chapter.figure(trials.picture(self._finished), "bench_trial")
        chapter.say(f"```\n{trials.python_line(arguments)}\n{trials.papermill_command(arguments)}\n```")


class Controls:
    """A control for each argument of `compare`. `on_move` gets the name of the argument that changed."""

    def __init__(self, on_move: Callable[[str], None]) -> None:
        def menu(label: str, options: Any, **traits: Any) -> Any:
            return _labelled(widgets.Dropdown, label, options=options, **traits)

        def slider(label: str, least: float, most: float, step: float = 1, **traits: Any) -> Any:
            kind = widgets.IntSlider if isinstance(step, int) else widgets.FloatSlider
            return _labelled(kind, label, min=least, max=most, step=step, continuous_update=False, **traits)

        self.algorithm = menu(
            "Algorithm", [(LABELS[name], name) for name in PAPER_ALGORITHMS], value="nsga2_ig"
        )
        self.settings = {
            "d": menu(
                "Jobs removed, d", [("4, or 2 above 100 jobs", 0), *((str(d), d) for d in range(1, 21))]
            ),
            "population": slider("Population", 2, 400, 2),
            "crossover": menu("Crossover", ["both", "tpx", "sb2ox"]),
            "crossover_rate": slider("Crossover rate", 0, 1, 0.05),
            "mutation_rate": slider("Mutation rate", 0, 1, 0.05),
            "swaps": slider("Swaps in a mutation", 1, 20),
            "mope": _labelled(widgets.Checkbox, "Start from MOPE"),
            "duplicates": _labelled(widgets.Checkbox, "Keep duplicates"),
            "greediness": slider("Greediness", 0, 1, 0.05),
            "weights": slider("Weights", 2, 32),
            "budget_per_weight": _labelled(widgets.Checkbox, "Budget per weight"),
        }
        self.jobs = menu("Jobs", [10, 20, 30, 50, 80, 100, 150, 200], value=30)
        self.machines = menu(
            "Part machines", [("5, 10 and 20", (5, 10, 20)), *((str(m), (m,)) for m in (2, 5, 10, 20, 40))]
        )
        budgets = [
            (f"{count:,}", count) for count in (1000, 5000, 10_000, 30_000, 100_000, 300_000, 1_000_000)
        ]
        self.shared = {
            "tightness": slider("Due date tightness", 0.25, 4, 0.25, value=1),
            "max_setup": slider("Largest setup", 0, 200, value=49),
            "evaluations_per_job": menu("Evaluations per job", budgets, value=100_000),
        }
        self.seconds = _labelled(widgets.BoundedIntText, "Seconds for a trial", value=10, min=1, max=3600)
        reset = widgets.Button(description="Back to the paper's settings", layout={"width": "330px"})
        both = [widgets.HTML("<b>For both sides</b>"), self.jobs, self.machines, *self.shared.values()]
        self.widget = widgets.VBox([self.algorithm, *self.settings.values(), reset, *both, self.seconds])

        self._on_move = on_move
        self._reset()
        named = [*self.settings.items(), *self.shared.items(), ("sizes", self.jobs), ("sizes", self.machines)]
        for name, control in [*named, ("seconds", self.seconds)]:
            control.observe(partial(self._follow, name), "value")
        self.algorithm.observe(self._start_afresh, "value")
        reset.on_click(self._start_afresh)

    def arguments(self) -> dict[str, Any]:
        """For `compare`. Settings at the paper's values are left out."""
        defaults = self._papers | trials.SHARED
        controls = self.settings | self.shared
        values = {name: _plain(control.value) for name, control in controls.items() if name in defaults}
        moved = {name: value for name, value in values.items() if value != defaults[name]}
        sizes = [(self.jobs.value, machines) for machines in self.machines.value]
        return {"algorithm": self.algorithm.value, **moved, "sizes": sizes, "seconds": self.seconds.value}

    def _follow(self, name: str, _: object) -> None:
        if not self._resetting:
            self._on_move(name)

    def _start_afresh(self, _: object) -> None:
        self._reset()
        self._on_move("algorithm")

    def _reset(self) -> None:
        """Offer the settings of the chosen algorithm, at the paper's values."""
        self._papers = trials.papers_settings(self.algorithm.value)
        if "d" in self._papers:
            self._papers["d"] = 0  # by the rule, whatever the jobs
        self._resetting = True
        for name, control in self.settings.items():
            control.value = self._papers.get(name, control.value)
            control.layout.display = None if name in self._papers else "none"
        self._resetting = False


class _LiveBench:
    """Runs one trial at a time, and adds those that reach their end to `finished`."""

    def __init__(self, finished: list[Trial]) -> None:
        self.finished = finished
        self.controls = Controls(self._follow_controls)
        self.status = widgets.HTML(layout={"min_height": "90px"}).add_class("afs-status")
        self.commands = widgets.HTML()
        self.progress = widgets.FloatProgress(max=1, layout={"width": "auto", "height": "12px"})
        self.picture = widgets.Image(
            format="png", layout={"display": "none", "max_width": "100%", "align_self": "flex-start"}
        )
        outcome = [self.status, self.progress, self.picture.add_class("afs-trials"), self.commands]
        beside = page.row(self.controls.widget, widgets.VBox(outcome, layout={"flex": "1 1 400px"}))
        self.widget = page.column(beside, halt=self._drop).add_class("afs-bench")
        self._job: page.Job | None = None
        self._plans: list[Comparison] = []

    def open(self, arguments: Mapping[str, Any], varied: str) -> None:
        page.show(self.widget, NOTE, HIDE_STILL)
        self._still = display({"text/plain": ""}, raw=True, display_id=True)
        self._start(arguments, varied)

    def _follow_controls(self, moved: str) -> None:
        arguments = self.controls.arguments()
        changed = list(trials.changes(arguments))
        if moved == "seconds" or (moved in self.controls.settings and moved not in changed):
            moved = self._varied if self._varied in arguments or not changed else changed[-1]
        self._start(arguments, moved)

    def _start(self, arguments: Mapping[str, Any], varied: str) -> None:
        self._drop()
        self._varied, self.progress.value, self.commands.value = varied, 0, ""
        self._say(f"Starting {_title(arguments)}.")
        for trial in self.finished:
            if trial.arguments == arguments:  # it would come out the same
                return self._report(replace(trial, varied=varied))
        self._job = page.Job(
            partial(self._run, arguments, varied), lambda error: self._end(page.error_html(error))
        )

    def _run(self, arguments: Mapping[str, Any], varied: str, job: page.Job) -> None:
        def announce() -> None:
            if not job.dropped:
                self._say(COMPILING)  # not by `job.show`: a later cell may hold the kernel until it is over

        with event.install_listener("numba:compile", _OnCompile(announce)):
            plan = Comparison(**arguments)
            self._plans.append(plan)
            if job.dropped:  # while it was planned
                return
            later = plan.estimates()
            first = list(islice(later, 1))
        if not plan.runs:
            job.show(self._end, f"<p>{AS_THE_PAPER}</p>")
            return
        for estimates in chain(first, later):
            trial = Trial(arguments, varied, estimates)
            (job.show if trial.finished else job.show_frame)(self._report, trial)

    def _drop(self) -> None:
        if self._job:
            self._job.dropped = True
        while self._plans:
            self._plans.pop().cancel()

    def _report(self, trial: Trial) -> None:
        if trial.finished and all(other.arguments != trial.arguments for other in self.finished):
            self.finished.append(trial)
        self._draw([*self.finished, trial])
        rows = [
            [
                trials.MEASURES[measure][0],
                f"{row.difference:+.1f}",
                f"{row.low:+.1f} to {row.high:+.1f}",
                row.verdict or "…",
            ]
            for measure, row in trial.table.iterrows()
        ]
        shops = f"{trial.table['instances'].iloc[0]} shops of {trial.table.columns.name}"
        heading = f"<p><b>{text(_title(trial.arguments))}</b>, on {shops}</p>"
        aside = "" if trial.arguments == self.controls.arguments() else f"<p><i>{OPENING}</i></p>"
        self.status.value = heading + table(["", "change", "interval", "verdict"], rows) + aside
        self.progress.value = trial.table.attrs["done"]
        lines = trials.python_line(trial.arguments), trials.papermill_command(trial.arguments)
        python, shell = (f"<pre>{text(line)}</pre>" for line in lines)
        self.commands.value = (
            f"<p><b>Repeat it in Python,</b></p>{python}<p><b>or in the checkout:</b></p>{shell}"
        )
        if trial.finished:
            self._still.update({"image/png": bytes(self.picture.value), "text/plain": "The trials"}, raw=True)

    def _end(self, html: str) -> None:
        """No trial is under way. One that was dropped leaves the picture."""
        self.status.value = html
        self._draw(self.finished)

    def _draw(self, shown: list[Trial]) -> None:
        if shown:
            self.picture.value = png_bytes(trials.picture(shown))
        self.picture.layout.display = None if shown else "none"

    def _say(self, words: str) -> None:
        self.status.value = f"<p>{text(words)}</p>"


class _OnCompile(event.Listener):
    """Calls `announce` when Numba starts on a function of ours that it does not find on disk."""

    def __init__(self, announce: Callable[[], None]) -> None:
        self.announce = announce

    def on_start(self, started: Any) -> None:
        if str(started.data["dispatcher"].py_func.__module__).startswith("afs."):
            self.announce()

    def on_end(self, ended: Any) -> None:
        """Numba demands this method."""


def _labelled(kind: Any, label: str, **traits: Any) -> Any:
    return kind(description=label, layout={"width": "330px"}, style={"description_width": "135px"}, **traits)


def _plain(value: Any) -> Any:
    """A slider's steps of 0.05 add up to such as 0.35000000000000003."""
    return round(value, 6) if isinstance(value, float) else value


def _title(arguments: Mapping[str, Any]) -> str:
    return f"{LABELS[arguments['algorithm']]} with {trials.spelled(trials.changes(arguments)) or 'no change'}"
