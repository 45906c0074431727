"""The runs of a chapter that a reader has changed: a preview if they take long, and what the change did.

An unchanged chapter never loads this module. A run's *twin* is the same run with the change undone.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from afs.algorithms import resolve_parameters
from afs.study.chapters.origin import Origin
from afs.study.chapters.parameters import code
from afs.study.chapters.preview import Preview, choose, half_width
from afs.study.chapters.profiles import PROFILES
from afs.study.comparison import differences
from afs.study.designs import SHOP_OPTIONS
from afs.study.running.runs import Run, as_they_stand, labels, shown_parameters
from afs.study.scores import MEASURES
from afs.wording import LABELS

if TYPE_CHECKING:
    from afs.study.chapters.chapter import Chapter

COMPUTED_SEEDS = 2  # of twins that are not stored
CAPTION = (
    "**What your change did.** Your runs stand against {against}, on the same shops of {jobs} jobs. The "
    "answer holds for those sizes. A negative difference is in your favour. Both measures are of single "
    "runs and scaled to these runs alone, so they will not match other tables. The intervals hold for all "
    "rows together with a confidence of {confidence:.10g}%."
)


@dataclass
class Trial:
    chapter: "Chapter"
    origin: Origin
    seconds: float | None  # that a preview may take; None runs everything
    alpha: float
    margin: Any  # the notebook's variable; if a number, the least effect that the reader cares about
    _previews: dict[frozenset[str], Preview | None] = field(default_factory=dict)  # by their designs' keys

    def run(self, runs: list[Run], design: list[Run]) -> pd.DataFrame:
        """The rows of `runs`, which are `design` or a part of it."""
        is_whole = {run.key for run in runs} == (keys := frozenset(run.key for run in design))
        is_new = keys not in self._previews
        if is_new and self.seconds is not None:  # once: the runs that it stores would change a second plan
            twins = [twin for _, twin in self.twins(design)]
            self._previews[keys] = choose(design, twins, self.chapter, self.origin.notebook, self.seconds)
        preview = self._previews.get(keys)
        if preview and (is_new or is_whole):
            self.origin.preview = preview.extent(design)
            self.chapter.say(preview.banner)
        if not is_whole:
            return self._rows(preview.of(runs) if preview and self.chapter.study.missing(runs) else runs)

        kept = self._without_repeats(preview.of(runs) if preview else runs)
        results = self._rows(kept)
        table = self._compare(kept, results)
        if preview and isinstance(self.margin, int | float):
            widths = None if table is None else (table["high"] - table["low"]).xs("H*", level="measure") / 2
            width = half_width(kept, results, self.alpha) if widths is None else widths.max()
            if not width <= self.margin:
                found = f"about ± {width:.1f} points of H\\*" if np.isfinite(width) else "unbounded"
                self.chapter.say(
                    f"> **This preview is too small to see an effect of `margin = {self.margin:g}`.** Its "
                    f"intervals are {found}. For a longer one, set `preview` to a number of seconds."
                )
        return results

    def twins(self, runs: Sequence[Run]) -> list[tuple[Run, Run]]:
        """Changed runs, each with its twins: all that are stored, and those with the first seeds."""
        if not self._changed_settings and "evaluations_per_job" not in self.origin.changes:
            return []
        chapter, twin_of = self.chapter, {}
        at_scale = [run for run in runs if run.budget == chapter.scale.effort.budget(*run.size)]
        # A chapter may try variants of its own. Only the first that has the chapter's settings is compared.
        compared = list(filter(self._has_the_settings, at_scale or runs))
        for run, name, (shop, _) in zip(compared, self._names(compared), labels(compared), strict=True):
            if (shop, name) not in twin_of:
                twin_of[shop, name] = run, self._undone(run)
        seeds = sorted({run.seed for run in runs})
        all_seeds = sorted({*seeds, *range(1, PROFILES[chapter.profile].runs + 1)})
        changed = [(run, twin) for run, twin in twin_of.values() if twin.key != run.key]
        twins = as_they_stand(replace(twin, seed=seed) for _, twin in changed for seed in all_seeds)
        pairs = zip((run for run, _ in changed for _ in all_seeds), twins, strict=True)
        missing = chapter.study.missing(twins)
        # No run at our budget is computed for a reader who asked for another.
        computed = seeds[:COMPUTED_SEEDS] if self._changed_settings else []
        left_out = {twin.key for twin in missing if twin.seed not in computed}
        return [(run, twin) for run, twin in pairs if twin.key not in left_out]

    @property
    def _changed_settings(self) -> dict[str, Any]:
        """Our value of each of the algorithms' settings that the reader changed."""
        names = self.chapter.settings.keys() - SHOP_OPTIONS
        return {name: ours for name, (_, ours) in self.origin.changes.items() if name in names}

    @property
    def _plain_levels(self) -> dict[str, Any]:
        """Our level of each setting that the reader made a list."""
        settings, changed = self.chapter.settings, self._changed_settings.items()
        lists = (name for name, ours in changed if not isinstance(ours, list))
        return {name: settings[name][0] for name in lists if isinstance(settings[name], list)}

    def _has_the_settings(self, run: Run) -> bool:
        return all(
            run.parameters[name] in (value if isinstance(value, list) else [value])
            for name, value in self.chapter.settings.items()
            if name in run.parameters
        )

    def _undone(self, run: Run) -> Run:
        """With our settings, at the reader's budget. If only the budget was changed, with ours."""
        if self._changed_settings:
            ours = {name: value for name, value in self._changed_settings.items() if name in run.parameters}
            parameters = {
                name: value for name, value in {**run.parameters, **ours}.items() if value is not None
            }
            return replace(run, parameters=parameters)
        _, ours = self.origin.changes["evaluations_per_job"]
        budget = PROFILES[self.chapter.profile].changed(evaluations_per_job=ours).effort.budget(*run.size)
        return replace(run, evaluations=budget.get("evaluations"), cpu_seconds=budget.get("cpu_seconds"))

    def _names(self, runs: Sequence[Run]) -> list[str]:
        """Each run's algorithm, with those of its levels that are not ours."""
        names, plain_levels = [], self._plain_levels.items()
        for (_, algorithm), shown in zip(labels(runs), shown_parameters(runs), strict=True):
            levels = [f"{name} = {shown[name]}" for name, our in plain_levels if shown.get(name, our) != our]
            names.append(f"{LABELS[algorithm]} ({', '.join(levels)})" if levels else algorithm)
        return names

    def _without_repeats(self, runs: list[Run]) -> list[Run]:
        """A level may spell out our own value, as d = 4 does on small shops. A test would count both."""
        names, keys = self._names(runs), defaultdict(set)
        for name, run in zip(names, runs, strict=True):
            keys[name].add(run.key)
        repeats = set()
        for first, name in combinations(keys, 2):
            shared = len(keys[first] & keys[name]) / len(keys[name])
            if shared == 1:
                repeats.add(name)
                self.chapter.say(f"> Here {code(name)} is {LABELS[first]}, so it is entered only once.")
            elif shared:
                self.chapter.say(
                    f"> In {shared:.0%} of its runs {code(name)} is {LABELS[first]}, and ties with it."
                )
        return [run for run, name in zip(runs, names, strict=True) if name not in repeats]

    def _rows(self, runs: list[Run]) -> pd.DataFrame:
        results = self.chapter.study.run(runs)
        results["algorithm"] = self._names(runs)
        for name in self._plain_levels:
            shown = results[name] if name in results else [None] * len(runs)
            results[name] = [_level(run, name, value) for run, value in zip(runs, shown, strict=True)]
        return results

    def _compare(self, runs: list[Run], results: pd.DataFrame) -> pd.DataFrame | None:
        """Show the table "What your change did", if any run has twins."""
        pairs = self.twins(runs)
        if not pairs:
            return None
        cases = results.assign(case=list(map(_case, runs))).drop_duplicates(["case", "seed"]).groupby("case")
        twins = self.chapter.study.run(twin for _, twin in pairs).assign(
            case=[_case(run) for run, _ in pairs]
        )
        yours: dict[str, dict[str, list[Any]]] = defaultdict(dict)
        ours: dict[str, dict[str, list[Any]]] = defaultdict(dict)
        for case, our_rows in twins.groupby("case", sort=False):
            your_rows = cases.get_group(case)
            name, shop = your_rows[["algorithm", "instance"]].iloc[0]
            yours[name][shop], ours[name][shop] = list(your_rows["front"]), list(our_rows["front"])

        alpha = self.alpha / len(yours)  # Bonferroni
        tables = {LABELS[name]: differences(yours[name], ours[name], alpha) for name in yours}
        table = pd.concat(tables, names=["algorithm", "measure"]).rename(index=MEASURES, level="measure")
        against = "our settings at your budget" if self._changed_settings else "our stored runs at our budget"
        jobs = ", ".join(map(str, sorted({run.size[0] for run, _ in pairs})))
        self.chapter.say(CAPTION.format(against=against, jobs=jobs, confidence=100 * (1 - self.alpha)))
        self.chapter.table(table, f"change_in_{self.origin.notebook}", digits=1)
        return table


def _case(run: Run) -> str:
    """What a run shares with those that differ from it in the seed alone."""
    return " ".join(value for part, value in run.identity.items() if part != "seed")


def _level(run: Run, name: str, shown: Any) -> Any:
    """What a table gives as the run's setting, also where that was left at its default."""
    if name in run.parameters and run.parameters[name] is not None:
        return shown
    defaults = {} if run.function else resolve_parameters(run.algorithm, run.size[0], {})
    return "built-in" if defaults.get(name, "") is None else defaults.get(name)
