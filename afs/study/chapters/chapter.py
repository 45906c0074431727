"""What a notebook needs to be a chapter of the report: its design, its runs, and a place for its output."""

import os
import sys
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from afs.atomic import replace_file
from afs.console import by_hand, in_notebook
from afs.study.chapters import baseline, effects, handover, kernel, parameters, tables
from afs.study.chapters.notebooks import Notebook
from afs.study.chapters.origin import AS_PREVIEW, UNCHANGED, Origin, chapter_number
from afs.study.chapters.parameters import SCALE, SETTINGS, code
from afs.study.chapters.preview import Preview, choose
from afs.study.chapters.profiles import PROFILES
from afs.study.chapters.published import hash_of, of_design, published_for, read_record
from afs.study.errors import StudyError
from afs.study.forecast import published_rows
from afs.study.running.runs import Run, as_they_stand
from afs.study.storing.access import make_writable
from afs.study.storing.checkout import checkout
from afs.study.storing.store import SPENT
from afs.study.study import Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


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
        self._plain_levels: dict[str, Any] = {}  # our value of each setting that the reader made a list
        self._preview_seconds: float | None = None
        self._previews: dict[frozenset[str], Preview | None] = {}  # by the keys of each design that was run
        self._notes: list[str] = []  # wait for the first output, since a design cell shows nothing
        if in_notebook():
            from afs.plots import use_style

            use_style()

    @classmethod
    def open(cls, notebook: str, variables: dict[str, Any], *, levels: bool = False) -> "Chapter":
        """The chapter of notebooks/<notebook>.ipynb, with its parameters as they stand in `variables`.

        Parameters that came as text are replaced there by their values. With `levels`, a list for one of
        the `settings` makes a competitor of each level, beside our own value; without, only ours stays.
        """
        if in_notebook():
            kernel.spare_tracebacks()
            kernel.announce_compiling()
        parameters.check_injected(notebook, variables.get("In", []))
        source = Notebook.named(notebook)
        if str(source.path.parent) not in sys.path:  # for the helper modules beside the notebooks
            sys.path.append(str(source.path.parent))

        ours = source.published
        values = {
            name: parameters.understood(name, variables.get(name, ours[name]), ours[name]) for name in ours
        }
        scale = {name: values[name] for name in SCALE if name in values}
        chapter = cls(variables["profile"], variables.get("out"), **scale)
        chapter._origin = Origin(notebook)
        chapter._variables = variables
        chapter._preview_seconds = parameters.preview_seconds(variables.get("preview", True))
        for name in SETTINGS:
            if isinstance(values.get(name), list) and not levels:
                chapter._notes.append(
                    f"This chapter varies other things, and needs one value of `{name}`. It keeps that of "
                    f"our full study; chapter 4 compares the levels {code(repr(values[name]))}."
                )
                values[name] = ours[name]
        variables.update(values)
        chapter._notice_changes(values, ours)
        chapter._take_settings(values, ours)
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

        Give it the whole design first. If that becomes a preview, a later call for a part returns all of
        the part if it is stored, and otherwise what the preview keeps of it.
        """
        asked = [baseline.with_defaults(run, self.settings) for run in runs]
        if not asked:
            return pd.DataFrame(columns=["instance", "n", "m", "algorithm", "seed", *SPENT, "front"])
        keys = frozenset(run.key for run in asked)  # as `grid` made them, so that a part is recognised
        asked = as_they_stand(asked)
        for design, preview in self._previews.items():
            if keys < design:
                kept = preview.of(asked) if preview and self.study._absent(asked) else asked
                return pd.DataFrame(self._rows(kept))

        self._notice_edits()
        self.study._report_reuse(asked)
        pairs = self.twins(asked)
        preview = self._plan(asked, [twin for _, twin in pairs])
        self._previews[keys] = preview
        self._show_notes()
        return self._run_beside_ours(preview.of(asked) if preview else asked, pairs)

    def twins(self, runs: Sequence[Run]) -> list[tuple[Run, Run]]:
        """Changed runs, each with its twin under the settings of our full study, where that costs little.

        That is where the twin is stored, and for the first three seeds on the first instance of each size.
        """
        changes = self._origin.changes
        our_effort = self.scale.effort
        if "evaluations_per_job" in changes:
            _, ours = changes["evaluations_per_job"]
            our_effort = PROFILES[self.profile].changed(evaluations_per_job=ours).effort
        if changes.keys().isdisjoint(SETTINGS) and our_effort == self.scale.effort:
            return []
        distinct = {run.key: run for run in runs}.values()
        pairs = [(run, baseline.twin_of(run, changes, self.scale.effort, our_effort)) for run in distinct]
        return baseline.affordable([(run, twin) for run, twin in pairs if twin.key != run.key], self.study)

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
        unchanged = {name for (name, _), origin in self._origin.sources.items() if origin == UNCHANGED}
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
        replace_file(path, tables.as_csv(frame))
        replace_file(path.with_suffix(".tex"), tables.as_latex(frame, digits))
        self._display({"text/html": tables.as_html(frame, digits), "text/plain": f"Table: {name}"}, raw=True)

    def hand_over(self, frame: pd.DataFrame, name: str) -> None:
        """Save a tidy table for a later chapter, with the design from which it comes."""
        handover.save(frame.assign(profile=self.profile, design=str(self._origin)), name, self.out)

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
        origin = str(table["design"].iloc[0])
        if origin != UNCHANGED and origin not in self._origin.sources.values():
            self._notes.append(
                f"**These numbers are not those of our full study.** They come from {origin}. To return to "
                "ours, set that back and run all cells there."
            )
            self._show_notes()
        self._origin.sources[notebook, name] = origin
        return table.drop(columns=["profile", "design"])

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

    def _take_settings(self, values: dict[str, Any], ours: dict[str, Any]) -> None:
        self.settings = {name: values[name] for name in SETTINGS if name in values}
        for name, levels in self.settings.items():
            if isinstance(levels, list) and not isinstance(ours[name], list):
                plain = parameters.plain_level(name, ours[name])
                self._plain_levels[name] = plain
                self.settings[name] = [plain, *(level for level in levels if level != plain)]

    def _notice_edits(self) -> None:
        recorded = read_record().get(self._origin.notebook)
        if self.profile == "full" and recorded and not self._origin.changes:
            self._origin.edited = hash_of(self._variables.get("design", [])) != recorded["runs"]
            if self._origin.edited:
                self._note_change("a cell or an algorithm, and so the runs")

    def _note_change(self, what: str) -> None:
        self._refuse_checkout()
        note = f"**You changed** {what}. The data and figures of our full study stay as they are."
        if by_hand() and self.profile == "full":
            note += " To get our page back, undo the change and run all cells; nothing needs to be computed."
        self._notes.insert(0, note)

    def _refuse_checkout(self) -> None:
        if self.out == checkout():
            raise StudyError("the checkout holds our full study, unchanged; give another out")

    def _plan(self, design: list[Run], twins: list[Run]) -> Preview | None:
        """A preview of the design, or None if it runs whole."""
        if self._preview_seconds is None:
            return None
        free = published_rows() if self.profile == "full" else {}
        chosen = choose(design, twins, self.study, self._preview_seconds, free)
        if chosen is None:
            return None
        preview, banner = chosen
        self._origin.preview = preview.extent(design)
        self._notes.append(banner)
        return preview

    def _rows(self, runs: list[Run]) -> list[dict[str, Any]]:
        rows = self.study._rows(runs)
        for row, run in zip(rows, runs, strict=True):
            row["algorithm"] = baseline.label(row["algorithm"], run, self._plain_levels)
        return rows

    def _run_beside_ours(self, runs: list[Run], pairs: baseline.Pairs) -> pd.DataFrame:
        """A row for each run. If `pairs` has twins for some, show what the reader's change did."""
        our_runs = baseline.our_runs(runs, pairs, PROFILES[self.profile].runs, self.study)
        # All at once, for one line of progress, and so that both sides call a function by the same name.
        rows = self._rows(runs + [twin for _, twin in our_runs])
        results = pd.DataFrame(rows[: len(runs)])
        if our_runs:
            yours = results.assign(case=[baseline.case_of(run) for run in runs])
            ours = pd.DataFrame(rows[len(runs) :]).assign(case=[case for case, _ in our_runs])
            alpha = self._variables.get("alpha", 0.05)
            self.say(effects.CAPTION.format(confidence=100 * (1 - alpha)))
            table = effects.effects(yours[yours["case"].isin(ours["case"])], ours, alpha)
            self.table(table, f"change_in_{self._origin.notebook}", digits=1)
        return results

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
    return any(AS_PREVIEW in origin for origin in chapter._origin.sources.values())
