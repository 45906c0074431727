"""What a notebook needs to be a chapter of the report: its design, its runs, and a place for its output."""

import os
import sys
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from afs.atomic import replace_file
from afs.console import in_notebook
from afs.study.chapters import baseline, kernel
from afs.study.chapters.notebooks import Notebook
from afs.study.chapters.parameters import SCALE, SETTINGS, check_injected, spell_changes, understood
from afs.study.chapters.preview import Preview, plan
from afs.study.chapters.profiles import PROFILES
from afs.study.chapters.prose import listing
from afs.study.chapters.published import (
    entry,
    of_design,
    published_for,
    read_record,
)
from afs.study.forecast import on_cores, published_keys
from afs.study.running.runs import Run
from afs.study.storing.checkout import CHECKOUT_VARIABLE, checkout
from afs.study.storing.store import SPENT
from afs.study.study import Study, StudyError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["CHECKOUT_VARIABLE", "Chapter", "checkout", "published_for"]

PREVIEW_SECONDS = 60.0
UNCHANGED = "unchanged"  # in the column `design` of a table that is handed over
AS_PREVIEW = "as a preview of"  # in the same column


class Chapter:
    """One notebook's link to the study. A notebook gets it from `Chapter.open`.

    Args:
        profile: "smoke", "quick", "full" or "paper".
        out: the folder for figures and data; by default out/<profile> in the checkout.
        scale: `sizes`, `per_size`, `runs` or `evaluations_per_job`, in place of the profile's.
    """

    def __init__(self, profile: str, out: str | os.PathLike[str] | None = None, **scale: Any) -> None:
        if not isinstance(profile, str) or profile not in PROFILES:
            raise ValueError(f"unknown profile {profile!r}; choose from {', '.join(PROFILES)}")
        self.profile, self.scale = profile, PROFILES[profile].changed(**scale)
        self.out = checkout() / "out" / profile if out is None else Path(out).expanduser().resolve()
        self.settings: dict[str, Any] = {}  # of the algorithms, for `grid`
        self._name, self._alpha = "", 0.05
        self._changes: dict[str, tuple[Any, Any]] = {}  # a parameter's value, and the published one
        self._variables: dict[str, Any] = {}
        self._edited = False  # its runs are not the published ones, though its parameters are
        self._preview_seconds: float | None = None
        self._preview: Preview | None = None
        self._preview_scale = ""
        self._planned: set[str] = set()
        self._sources: dict[str, str] = {}  # the design behind each notebook from which it took over
        self._notes: list[str] = []  # wait for the first output, since a design cell shows nothing
        if in_notebook():
            from afs.plots import use_style

            use_style()

    @classmethod
    def open(cls, notebook: str, variables: dict[str, Any], *, levels: bool = False) -> "Chapter":
        """The chapter of notebooks/<notebook>.ipynb, with its parameters as they stand in `variables`.

        Parameters that came as text are replaced there by their values. With `levels`, a list for one of
        the `settings` makes a competitor of each level; without, the published value stays.
        """
        if in_notebook():
            kernel.spare_tracebacks()
        check_injected(notebook, variables.get("In", []))
        source = Notebook.named(notebook)
        if str(source.path.parent) not in sys.path:  # for the helper modules beside the notebooks
            sys.path.append(str(source.path.parent))
        published, notes = source.published, []
        values = {name: understood(name, variables.get(name, old), old) for name, old in published.items()}
        for name in SETTINGS:
            if isinstance(values.get(name), list) and not levels:
                notes.append(
                    f"This chapter varies other things, and needs one value of `{name}`. It keeps the "
                    f"published one; chapter 4 compares the levels {values[name]}."
                )
                values[name] = published[name]
        variables.update(values)
        scale = {name: values[name] for name in SCALE if name in values}
        self = cls(variables["profile"], variables.get("out"), **scale)
        self._name, self._alpha, self._notes = notebook, values.get("alpha", 0.05), notes
        self._variables = variables
        self._preview_seconds = _preview_seconds(variables.get("preview", True))
        self.settings = {name: values[name] for name in SETTINGS if name in values}
        usual = PROFILES[self.profile]
        for name, value in of_design(values).items():
            old = published[name]
            if value != old and not (
                name in SCALE and old is None and usual.changed(**{name: value}) == usual
            ):
                self._changes[name] = value, old
        if self._changes or self.profile != "full":
            self._refuse_checkout()
        if self._changes:
            self._notes.insert(0, f"**You changed** {spell_changes(self._changes)}. {self._way_back()}")
        return self

    @cached_property
    def study(self) -> Study:
        return Study(self.out / "data", published=published_for(self.profile))

    @cached_property
    def paper(self) -> pd.DataFrame:
        """The paper's Tables 1 and 2, by measure, n and m."""
        return pd.read_csv(checkout() / "data" / "paper_tables.csv", index_col=[0, 1, 2])

    @property
    def as_published(self) -> bool:
        """Do all numbers so far come from the published design, whole and unchanged?"""
        return self.profile == "full" and self._design() == UNCHANGED

    def pick(self, value: Any, *, smoke: Any, quick: Any, full: Any) -> Any:
        """`value`, or if that is None, this profile's default. `paper` has those of `full`."""
        return {"smoke": smoke, "quick": quick}.get(self.profile, full) if value is None else value

    def run(self, runs: Iterable[Run]) -> pd.DataFrame:
        """A row for each run. Those that are not stored yet are computed now.

        Give it the whole design first. If that becomes a preview, later calls for its parts return what
        the preview kept of them.
        """
        asked = list(runs)
        keys = {run.key for run in asked}
        if keys < self._planned or not keys:
            return self._rows(asked)
        self._notice_edits()
        pairs = self.twins(asked)
        everything = asked + [twin for _, twin in pairs]
        self._plan(everything)
        self._show_notes()
        self._rows(everything)
        self._planned = keys
        self._show_effects(pairs)
        return self._rows(asked)

    def twins(self, runs: Sequence[Run]) -> list[tuple[Run, Run]]:
        """Changed runs, each with its twin under the published settings, where that costs little.

        That is where the twin is stored, and for the first seed on the first instance of each size.
        """
        settings = {name: values for name, values in self._changes.items() if name in SETTINGS}
        usual = self.scale.effort
        if effort := self._changes.get("evaluations_per_job"):
            usual = PROFILES[self.profile].changed(evaluations_per_job=effort[1]).effort
        if not settings and usual == self.scale.effort:
            return []
        distinct = {run.key: run for run in runs}.values()
        pairs = [(run, baseline.twin(run, settings, self.scale.effort, usual)) for run in distinct]
        pairs = [(run, twin) for run, twin in pairs if twin.key != run.key]
        missing = {run.key for run in self.study.missing(twin for _, twin in pairs)}
        first = {run.size: (run.instance, run.seed) for run, _ in reversed(pairs)}.values()
        return [
            (run, twin) for run, twin in pairs if twin.key not in missing or (run.instance, run.seed) in first
        ]

    def state_scale(self) -> None:
        """Tell the reader at which scale the outputs were made, and whether it can bear conclusions."""
        if self._preview:  # its banner has told
            return
        whole = self.profile in ("full", "paper") and self._design() == UNCHANGED
        caveat = "" if whole else " That is not the published design, so read the findings as a trial."
        self.say(
            f"> Profile `{self.profile}`: {len(self.scale.instances())} instances, {self.scale.runs} runs of "
            f"each algorithm on each, {self.scale.effort} a run.{caveat}"
        )

    def state_source(self) -> None:
        """Tell the reader from which design the tables that were taken over come."""
        if usual := sorted(_number(name) for name, design in self._sources.items() if design == UNCHANGED):
            design = "the published design" if self.profile == "full" else f"the `{self.profile}` profile"
            caveat = ": a trial, not the replication" if self.profile in ("smoke", "quick") else ""
            chapters = f"chapter{'s' * (len(usual) > 1)} {listing(usual)}"
            self.say(f"> The numbers of {chapters} come here from {design}{caveat}.")

    def say(self, markdown: str) -> None:
        self._display({"text/markdown": markdown, "text/plain": markdown}, raw=True)

    def conclude(self, markdown: str) -> None:
        """Say the chapter's finding. A trial is named again, since Run All ends far below the banner."""
        if (design := self._design()) != UNCHANGED:
            markdown = f"> **A trial**, from {design}. See the top of the page.\n\n{markdown}"
        self.say(markdown)

    def figure(self, figure: "Figure | Axes", name: str) -> None:
        """Show a figure, and save it under figures/ as PNG and PDF."""
        import matplotlib.pyplot as plt
        from IPython.display import Image

        from afs.plots import save_figure

        whole = figure.figure.figure
        png, _ = save_figure(whole, self.out / "figures", name)
        plt.close(whole)
        self._display(
            Image(png.read_bytes(), width=round(100 * whole.get_figwidth()), alt=name.replace("_", " "))
        )

    def table(self, frame: pd.DataFrame | pd.Series, name: str, digits: int = 2) -> None:
        """Show a table, and save it under data/tables/ as CSV and LaTeX."""
        from afs.study.chapters.tables import as_csv, as_html, as_latex

        if isinstance(frame, pd.Series):
            frame = frame.to_frame("value" if frame.name is None else frame.name)
        replace_file(_table_path(self.out, name), as_csv(frame))
        replace_file(_table_path(self.out, name).with_suffix(".tex"), as_latex(frame, digits))
        self._display({"text/html": as_html(frame, digits), "text/plain": f"Table: {name}"}, raw=True)

    def hand_over(self, frame: pd.DataFrame, name: str) -> None:
        """Save a tidy table for a later chapter, with the design from which it comes."""
        marked = frame.assign(profile=self.profile, design=self._design())
        text = marked.to_csv(index=False, lineterminator="\n", float_format="%.10g")
        replace_file(_table_path(self.out, name), text)

    def take_over(self, notebook: str, name: str) -> pd.DataFrame:
        """The table that `notebook` last handed over here, or else the published one.

        If there is none of this profile, or its own inputs are newer, `notebook` runs now, as published.
        """
        source = Notebook.named(notebook)
        inputs = [path for table in source.inputs if (path := _table_path(self.out, table)).exists()]
        path = _table_path(self.out, name)
        if self.profile == "full" and not path.exists():
            path = _table_path(checkout(), name)
        table = pd.read_csv(path) if path.exists() else pd.DataFrame()
        if (
            "design" not in table
            or set(table["profile"]) != {self.profile}
            or (
                self.out != checkout() and any(each.stat().st_mtime > path.stat().st_mtime for each in inputs)
            )
        ):
            if kernel.by_hand():
                self.say(f"Running chapter {_number(notebook)} first.")
            source.execute(self.out, {**source.published, "profile": self.profile})
            table = pd.read_csv(_table_path(self.out, name))
        design = str(table["design"].iloc[0])
        if design != UNCHANGED and design not in self._sources.values():
            self._notes.append(
                f"**These numbers are not the published ones.** They come from {design}. To return to the "
                "published design, set that back and run all cells there."
            )
            self._show_notes()
        self._sources[notebook] = design
        return table.drop(columns=["profile", "design"])

    def _design(self) -> str:
        """How the numbers so far depart from the profile's design."""
        own = [f"with {spell_changes(self._changes)}"] if self._changes else []
        if self._edited:
            own.append("with a changed cell or algorithm")
        if not self._name and self.scale != PROFILES[self.profile]:
            own.append("at a scale of its own")
        if self._preview:
            own.append(f"{AS_PREVIEW} {self._preview_scale}")
        where = f"chapter {_number(self._name)}" if self._name else "a notebook"
        inherited = [design for design in dict.fromkeys(self._sources.values()) if design != UNCHANGED]
        return "; and from ".join([f"{where} {', '.join(own)}"] * bool(own) + inherited) or UNCHANGED

    def _notice_edits(self) -> None:
        if self.profile == "full" and not self._changes and (recorded := read_record().get(self._name)):
            self._edited = entry({}, self._variables.get("design", []))["runs"] != recorded["runs"]
            if self._edited:
                self._refuse_checkout()
                self._notes.append(
                    f"**You changed** a cell or an algorithm, and so the runs. {self._way_back()}"
                )

    def _refuse_checkout(self) -> None:
        if self.out == checkout():
            raise StudyError(
                "the checkout holds the report of the unchanged `full` profile; give another out"
            )

    def _way_back(self) -> str:
        if not kernel.by_hand() or self.profile != "full":
            return "The published data and figures stay as they are."
        return (
            "The published data and figures stay as they are. For the published page, set it back and run "
            "all cells; nothing needs to be computed."
        )

    def _plan(self, runs: list[Run]) -> None:
        self._preview, self._planned = None, set()
        if self._preview_seconds is None or not (missing := self.study.missing(runs)):
            return
        free, workers = published_keys() if self.profile == "full" else (), self.study.workers
        self._preview, seconds = plan(
            runs,
            missing,
            free,
            self._preview_seconds,
            workers,
            lambda pilot: self.study.run(pilot).get("seconds", []),
        )
        if self._preview:
            self._preview_scale = self._preview.scale(runs)
            self._notes.append(
                f"**This is a preview:** {self._preview_scale}. Read its findings as a trial. "
                f"The whole design needs {len(missing):,} new runs, {on_cores(seconds, workers)}. "
                "To ask for it, set `preview = False` in the parameters cell."
            )

    def _rows(self, runs: list[Run]) -> pd.DataFrame:
        kept = self._preview.of(runs) if self._preview else runs
        rows = self.study.run(kept)
        if not kept:
            return pd.DataFrame(columns=["instance", "n", "m", "algorithm", "seed", *SPENT, "front"])
        if varied := [name for name, value in self.settings.items() if isinstance(value, list)]:
            rows["algorithm"] = [baseline.label(run, varied) for run in kept]
        return rows

    def _show_effects(self, pairs: list[tuple[Run, Run]]) -> None:
        changed, twins = (self._rows([pair[side] for pair in pairs]) for side in (0, 1))
        if len(changed):
            self.say(
                "**What your change did.** Each changed run stands against the same run with the published "
                "setting: same instance, same seed. H\\* is the percentage of the best front's area that a "
                "run misses, so lower is better. Here it is scaled to these runs alone, so it will not match "
                f"other tables. The ± is a {1 - self._alpha:.0%} confidence interval over the instances."
            )
            self.table(baseline.effects(changed, twins, self._alpha), f"change_in_{self._name}", digits=1)

    def _show_notes(self) -> None:
        notes, self._notes = self._notes, []
        if notes:
            self.say("> " + "\n>\n> ".join(notes))

    def _display(self, shown: Any, raw: bool = False) -> None:
        from IPython.display import display

        self._show_notes()
        display(shown, raw=raw)


def took_over_a_preview(chapter: Chapter) -> bool:
    """Does any table that the chapter took over rest on a preview, directly or through other chapters?"""
    return any(AS_PREVIEW in design for design in chapter._sources.values())


def _preview_seconds(preview: Any) -> float | None:
    if isinstance(preview, str):
        preview = understood("preview", preview, None)
    if isinstance(preview, bool) or preview is None:
        return PREVIEW_SECONDS if preview is not False and kernel.by_hand() else None
    if not isinstance(preview, int | float) or not preview > 0:
        raise StudyError(f"preview must be True, False or a number of seconds, not {preview!r}")
    return float(preview)


def _number(notebook: str) -> str:
    number = notebook.split("_")[0]
    return str(int(number)) if number.isdecimal() else notebook


def _table_path(out: Path, name: str) -> Path:
    return out / "data" / "tables" / f"{name}.csv"
