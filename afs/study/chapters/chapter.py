"""What a notebook needs to be a chapter of the report: its design, its runs, and a place for its output."""

import os
import sys
import textwrap
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from afs.algorithms.grasp import Grasp
from afs.atomic import replace_file
from afs.console import by_hand, in_notebook
from afs.study.chapters import handover, kernel, parameters, tables
from afs.study.chapters.notebooks import Notebook
from afs.study.chapters.origin import UNCHANGED, Origin, chapter_number
from afs.study.chapters.parameters import SCALE, SETTINGS, code, with_defaults
from afs.study.chapters.profiles import PROFILES
from afs.study.chapters.published import is_edited, of_design, published_for, read_record
from afs.study.designs import SHOP_OPTIONS
from afs.study.errors import StudyError
from afs.study.running.runs import Run
from afs.study.storing.access import make_writable
from afs.study.storing.checkout import checkout
from afs.study.study import Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from afs.study.chapters.trial import Trial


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
        self.profile = profile
        self.scale = PROFILES[profile].changed(**scale)
        self.out = checkout() / "out" / profile if out is None else Path(out).expanduser().resolve()
        self.settings: dict[str, Any] = {}  # of the algorithms, for `grid`
        self._origin = Origin(rescaled=self.scale != PROFILES[profile])
        self._variables: dict[str, Any] = {}  # the notebook's
        self._preview_seconds: float | None = None
        self._notes: list[str] = []  # wait for the first output, since a design cell shows nothing
        if in_notebook():
            from afs.plots import use_style

            use_style()

    @classmethod
    def open(
        cls, notebook: str, variables: dict[str, Any], *, levels: bool = False, settings: Sequence[str] = ()
    ) -> "Chapter":
        """The chapter of notebooks/<notebook>.ipynb, with its parameters as they stand in `variables`.

        Parameters that came as text are replaced there by their values. With `levels`, a list for one of
        the `settings` makes a competitor of each level, beside our own value; without, only ours stays.
        Population, mutation_rate, d and greediness are always settings. Any others must be named, since a
        notebook may mean something else by `mutation`, or pass it to `grid` itself.
        """
        if in_notebook():
            kernel.spare_tracebacks()
        parameters.check_injected(notebook, variables.get("In", []))
        source = Notebook.named(notebook)
        if str(source.path.parent) not in sys.path:  # for the helper modules beside the notebooks
            sys.path.append(str(source.path.parent))

        ours, settings, values = source.published, (*SETTINGS, *settings), {}
        is_published = notebook in read_record()
        for name, our in ours.items():
            value = parameters.understood(name, variables.get(name, our), our, settings)
            values[name] = parameters.checked(name, value, our) if is_published else value
        scale = {name: values[name] for name in SCALE if name in values}
        chapter = cls(variables["profile"], variables.get("out"), **scale)
        chapter._origin = Origin(notebook)
        chapter._variables = variables
        chapter._preview_seconds = parameters.preview_seconds(variables.get("preview", True))
        for name in settings:
            if isinstance(values.get(name), list) and not isinstance(ours[name], list) and not levels:
                chapter._notes.append(
                    f"This chapter varies other things, and needs one value of `{name}`. It keeps that of "
                    f"our full study; chapter 4 compares the levels {code(repr(values[name]))}."
                )
                values[name] = ours[name]
        variables.update(values)
        chapter._notice_changes(values, ours)
        chapter.settings = {name: values[name] for name in settings if name in values}
        if levels:
            chapter._add_our_levels()
        return chapter

    @cached_property
    def study(self) -> Study:
        return Study(self.out / "data", published=published_for(self.profile))

    @cached_property
    def paper(self) -> pd.DataFrame:
        """The paper's Tables 1 and 2, by measure, n and m."""
        return pd.read_csv(checkout() / "data" / "paper_tables.csv", index_col=[0, 1, 2])

    @property
    def as_published(self) -> bool:
        """Do all numbers so far come from our full study, whole and unchanged?"""
        return self.profile == "full" and str(self._origin) == UNCHANGED

    def pick(self, value: Any, *, smoke: Any, quick: Any, full: Any) -> Any:
        """`value`, or if that is None, this profile's default. `paper` has those of `full`."""
        if value is not None:
            return value
        return {"smoke": smoke, "quick": quick}.get(self.profile, full)

    def run(self, runs: Iterable[Run]) -> pd.DataFrame:
        """A row for each run. Those that are not stored yet are computed now.

        A preview is planned for the notebook's variable `design`. Of a part of that, it keeps all if all
        is stored, and otherwise its share.
        """
        asked = [with_defaults(run, self.settings) for run in runs]
        declared = self._variables.get("design", [])  # a later cell may have used the name for a matrix
        design = [with_defaults(run, self.settings) for run in declared if isinstance(run, Run)]
        origin = self._origin
        seems_unchanged = not origin.changes and not origin.edited
        if design and seems_unchanged and is_edited(origin.notebook, self.profile, design):
            origin.edited = True
            self._note_change("a cell or an algorithm, and so the runs")
        self._show_notes()
        is_trial = origin.changes or (self._preview_seconds is not None and self.study.missing(asked))
        if not asked or not is_trial:
            return self.study.run(asked)
        is_part = {run.key for run in asked} <= {run.key for run in design}
        return self._trial.run(asked, design if is_part else asked)

    def twins(self, runs: Sequence[Run]) -> list[tuple[Run, Run]]:
        """Changed runs, each with the runs that have our settings and that it will be compared with."""
        return self._trial.twins(runs) if self._origin.changes else []

    def state_scale(self) -> None:
        """Tell the reader at which scale the outputs were made, and whether it can bear conclusions."""
        if self._origin.preview:  # its banner has told
            return
        text = (
            f"> Profile `{self.profile}`: {len(self.scale.instances())} instances, {self.scale.runs} runs of "
            f"each algorithm on each, {self.scale.effort} a run."
        )
        if self.profile in ("smoke", "quick") or str(self._origin) != UNCHANGED:
            text += " That is not our full study, so read the results as a trial."
        self.say(text)

    def state_source(self) -> None:
        """Tell the reader from which design the tables that were taken over come."""
        unchanged = {name for (name, _), words in self._origin.sources.items() if words == UNCHANGED}
        numbers = [chapter_number(name) for name in sorted(unchanged)]
        if not numbers:  # `take_over` has told of those that were changed
            return
        *others, last = numbers
        chapters = f"chapters {', '.join(others)} and {last}" if others else f"chapter {last}"
        design = "our full study" if self.profile == "full" else f"the `{self.profile}` profile"
        caveat = ": a trial, not the replication" if self.profile in ("smoke", "quick") else ""
        self.say(f"> The numbers of {chapters} come here from {design}{caveat}.")

    def say(self, markdown: str) -> None:
        self._display({"text/markdown": markdown, "text/plain": markdown}, raw=True)

    def conclude(self, markdown: str) -> None:
        """End the page with `markdown`, if any. A trial is named again, as the banner is far above."""
        if str(self._origin) != UNCHANGED:
            markdown = f"> **A trial**, from {self._origin}. See the top of the page.\n\n{markdown}"
        if markdown:
            self.say(markdown)

    def figure(self, figure: "Figure | Axes", name: str) -> None:
        """Show a figure, and save it under figures/ as PNG and PDF."""
        import matplotlib.pyplot as plt
        from IPython.display import Image

        from afs.plots import save_figure

        whole = figure.figure.figure  # from an Axes, through a subfigure if it has one
        make_writable(self.out)
        if self._stamp:
            lines = textwrap.fill(self._stamp, round(15 * whole.get_figwidth()))
            whole.text(0, 1.01, lines, va="bottom", fontsize=8, color="#B00020", parse_math=False)
        with plt.rc_context({"savefig.bbox": "tight"} if self._stamp else {}):  # makes room for the stamp
            png, _ = save_figure(whole, self.out / "figures", name)
        plt.close(whole)
        width = round(100 * whole.get_figwidth())
        self._display(Image(png.read_bytes(), width=width, alt=name.replace("_", " ")))

    def table(self, frame: pd.DataFrame | pd.Series, name: str, digits: int = 2) -> None:
        """Show a table, and save it under data/tables/ as CSV and LaTeX."""
        if isinstance(frame, pd.Series):
            frame = frame.to_frame("value" if frame.name is None else frame.name)
        path = tables.path_of(self.out, name)
        make_writable(self.out)
        replace_file(path, tables.as_csv(frame, self._stamp))
        replace_file(path.with_suffix(".tex"), tables.as_latex(frame, digits, self._stamp))
        html = tables.as_html(frame, digits, self._stamp)
        self._display({"text/html": html, "text/plain": f"Table: {name}"}, raw=True)

    def hand_over(self, frame: pd.DataFrame, name: str) -> None:
        """Save a tidy table for a later chapter, with the design from which it comes."""
        handover.save(frame, name, self.out, self.profile, self._origin)

    def take_over(self, notebook: str, name: str) -> pd.DataFrame:
        """The table that `notebook` last handed over here, or else that of our full study.

        If there is none of this profile, or its own inputs are newer, `notebook` runs now, unchanged.
        """
        source = Notebook.named(notebook)
        table = handover.latest(source, name, self.out, self.profile)
        if table is None:
            if by_hand():
                self.say(f"Running chapter {chapter_number(notebook)} first.")
            make_writable(self.out)
            source.execute(self.out, {**source.published, "profile": self.profile})
            table = pd.read_csv(tables.path_of(self.out, name))
        frame, origin, self._origin.from_preview[notebook, name] = handover.unpack(table)
        if origin != UNCHANGED and origin not in self._origin.sources.values():
            self._notes.append(
                f"**These numbers are not those of our full study.** They come from {origin}. "
                "To return to ours, set that back and run all cells there."
            )
            self._show_notes()
        self._origin.sources[notebook, name] = origin
        return frame

    @cached_property
    def _trial(self) -> "Trial":
        from afs.study.chapters.trial import Trial

        alpha, margin = self._variables.get("alpha", 0.05), self._variables.get("margin")
        return Trial(self, self._origin, self._preview_seconds, alpha, margin)

    @property
    def _stamp(self) -> str:
        """The line that keeps a saved figure or table from passing for a published one."""
        if self.as_published:
            return ""
        if str(self._origin) == UNCHANGED:
            return f"A trial under the profile {self.profile}, not our full study."
        return f"A trial under the profile {self.profile}, from {self._origin}.".replace("`", "")

    def _notice_changes(self, values: dict[str, Any], ours: dict[str, Any]) -> None:
        profile_scale = PROFILES[self.profile]
        for name, value in of_design(values).items():
            is_profiles_choice = name in SCALE and ours[name] is None
            if is_profiles_choice and profile_scale.changed(**{name: value}) == profile_scale:
                continue  # the profile's own value, spelled out
            if value != ours[name]:
                self._origin.changes[name] = value, ours[name]
        if self._origin.changes:
            self._note_change(parameters.spell_changes(self._origin.changes))
        elif self.profile != "full":
            self._refuse_checkout()

    def _add_our_levels(self) -> None:
        """Let our value of a setting compete with the reader's levels, or with their function."""
        for name, (_, ours) in self._origin.changes.items():
            value = self.settings.get(name)
            levels = [value] if callable(value) else value
            if isinstance(levels, list) and not isinstance(ours, list) and name not in SHOP_OPTIONS:
                # `d` may stay None, as it depends on n.
                plain = Grasp.Parameters().greediness if name == "greediness" and ours is None else ours
                self.settings[name] = [plain, *(level for level in levels if level not in (plain, None))]

    def _note_change(self, what: str) -> None:
        self._refuse_checkout()
        note = f"**You changed** {what}. The data and figures of our full study stay as they are."
        if by_hand():
            note += " The first change on a new machine waits up to a minute for the compiler."
        if by_hand() and self.profile == "full":
            note += " To get our page back, undo the change and run all cells; nothing needs to be computed."
        self._notes.insert(0, note)

    def _refuse_checkout(self) -> None:
        if self.out == checkout():
            raise StudyError("the checkout holds our full study, unchanged; give another out")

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
    return any(chapter._origin.from_preview.values())
