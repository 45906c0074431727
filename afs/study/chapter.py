"""What a notebook needs to be a chapter of the report: its scale, its runs, and a place for its output."""

import os
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from afs.console import in_notebook
from afs.study.profiles import PROFILES
from afs.study.runs import Run
from afs.study.store import replace_file
from afs.study.study import Study, StudyError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CHECKOUT_VARIABLE = "AFS_CHECKOUT"


class Chapter:
    """One notebook's link to the study.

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
        if in_notebook():
            from afs.plots import use_style

            use_style()

    @cached_property
    def study(self) -> Study:
        return Study(self.out / "data", published=published_for(self.profile))

    @cached_property
    def paper(self) -> pd.DataFrame:
        """The paper's Tables 1 and 2, by measure, n and m."""
        return pd.read_csv(checkout() / "data" / "paper_tables.csv", index_col=[0, 1, 2])

    def pick(self, value: Any, *, smoke: Any, quick: Any, full: Any) -> Any:
        """`value`, or if that is None, this profile's default. `paper` has those of `full`."""
        return {"smoke": smoke, "quick": quick}.get(self.profile, full) if value is None else value

    def run(self, runs: Iterable[Run]) -> pd.DataFrame:
        """A row for each run. Those that are not stored yet are computed now."""
        return self.study.run(runs)

    def state_scale(self) -> None:
        """Tell the reader at which scale the outputs were made, and whether it can bear conclusions."""
        whole = self.profile in ("full", "paper") and self.scale == PROFILES[self.profile]
        caveat = "" if whole else " That is not the paper's design, so read the findings as a trial."
        self.say(
            f"> Profile `{self.profile}`: {len(self.scale.instances())} instances, {self.scale.runs} runs of "
            f"each algorithm on each, {self.scale.effort} a run.{caveat}"
        )

    def say(self, markdown: str) -> None:
        from IPython.display import Markdown, display

        display(Markdown(markdown))

    def figure(self, figure: "Figure", name: str) -> None:
        """Show a figure, and save it under figures/ as PNG and PDF."""
        import matplotlib.pyplot as plt
        from IPython.display import Image, display

        from afs.plots import save_figure

        png, _ = save_figure(figure, self.out / "figures", name)
        plt.close(figure)
        display(Image(png.read_bytes(), width=round(100 * figure.get_figwidth()), alt=name.replace("_", " ")))

    def table(self, frame: pd.DataFrame, name: str, digits: int = 2) -> None:
        """Show a table, and save it under data/tables/ as CSV and LaTeX."""
        from IPython.display import display

        from afs.study.tables import as_csv, as_html, as_latex

        replace_file(self._table_path(name), as_csv(frame))
        replace_file(self._table_path(name).with_suffix(".tex"), as_latex(frame, digits))
        display({"text/html": as_html(frame, digits), "text/plain": f"Table: {name}"}, raw=True)

    def hand_over(self, frame: pd.DataFrame, name: str) -> None:
        """Save a tidy table for a later chapter."""
        text = frame.assign(profile=self.profile).to_csv(
            index=False, lineterminator="\n", float_format="%.10g"
        )
        replace_file(self._table_path(name), text)

    def take_over(self, notebook: str, name: str) -> pd.DataFrame:
        """The table that `notebook` last handed over. If it has not run with this profile, it runs now."""
        path = self._table_path(name)
        if not path.exists() or set(pd.read_csv(path)["profile"]) != {self.profile}:
            from afs.study.notebooks import Notebook

            source = Notebook(checkout() / "notebooks" / f"{notebook}.ipynb")
            source.execute(self.out, {"profile": self.profile})
        return pd.read_csv(path).drop(columns="profile")

    def _table_path(self, name: str) -> Path:
        return self.out / "data" / "tables" / f"{name}.csv"


def checkout() -> Path:
    """The folder that holds run_all.py, the notebooks and the published results."""
    told = [Path(os.environ[CHECKOUT_VARIABLE])] if CHECKOUT_VARIABLE in os.environ else []
    for folder in [*told, Path.cwd(), *Path.cwd().parents, Path(__file__).parents[2]]:
        if (folder / "run_all.py").exists() and (folder / "data" / "paper_tables.csv").exists():
            return folder.resolve()
    raise StudyError(f"cannot find the afs checkout; work inside it, or set {CHECKOUT_VARIABLE} to its path")


def published_for(profile: str) -> Path | None:
    """Only `full` draws on the published runs. The other profiles compute their own."""
    return checkout() / "data" if profile == "full" else None
