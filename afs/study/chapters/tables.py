"""One table in three forms: for the notebook, for programs, and for a paper."""

from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

import pandas as pd

P_COLUMNS = ("p", "PR(>F)", "p-adj")  # ours, and statsmodels' in its ANOVA and Tukey tables
_LATEX = {"·": r"$\cdot$", "×": r"$\times$", "±": r"$\pm$", "≤": r"$\le$", "Δ": r"$\Delta$", "δ": r"$\delta$"}
_LATEX |= {"−": "$-$", "–": "--", "<": "$<$", ">": "$>$", "σ": r"$\sigma$", "µ": r"$\mu$"}
_RESERVED = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash ", "~": r"\textasciitilde ", "^": r"\textasciicircum "}
)


def as_html(frame: pd.DataFrame, digits: int) -> str:
    # Not pandas' Styler, whose random element ids would change the notebook at every run.
    with pd.option_context("display.max_colwidth", None):
        return str(_spelled(frame, digits).to_html(border=0, index=_has_labels(frame), justify="right"))


def as_csv(frame: pd.DataFrame) -> str:
    flat = frame.set_axis(
        [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame], axis=1
    )
    return str(flat.to_csv(index=_has_labels(frame), lineterminator="\n", float_format="%.8g"))


def as_latex(frame: pd.DataFrame, digits: int) -> str:
    """Needs the LaTeX package booktabs."""
    spelled = _spelled(frame, digits)
    names = {"index": _escaped(spelled.index.names), "columns": _escaped(spelled.columns.names)}
    style = spelled.rename_axis(**names).style.format(escape="latex")
    for axis in (0, 1):
        style = style.format_index(escape="latex", axis=axis)
    labels = frame.index.nlevels if _has_labels(frame) else 0
    layout = "l" * labels + "".join("r" if kind.kind in "iuf" else "l" for kind in frame.dtypes)
    shown = style if labels else style.hide(axis=0)
    text = shown.to_latex(hrules=True, column_format=layout, multirow_align="naive", multicol_align="c")
    return str(text).translate(str.maketrans(_LATEX))


def _escaped(names: Iterable[Any]) -> list[str | None]:
    # Before pandas 3, a Styler escapes values and labels, but not the names of the axes.
    return [None if name is None else str(name).translate(_RESERVED) for name in names]


def _has_labels(frame: pd.DataFrame) -> bool:
    return any(name is not None for name in frame.index.names) or frame.index.dtype.kind not in "iu"


def _spelled(frame: pd.DataFrame, digits: int) -> pd.DataFrame:
    """The same table with every cell as text."""
    spelled = frame.astype(object)
    for place, label in enumerate(frame.columns):
        name = label[-1] if isinstance(label, tuple) else label
        cells = spelled.iloc[:, place]
        spelled.iloc[:, place] = [_spell(cell, digits, name in P_COLUMNS) for cell in cells]
    return spelled


def _spell(cell: Any, digits: int, is_p_value: bool) -> str:
    if not pd.api.types.is_scalar(cell):  # such as a sequence of jobs
        return " ".join(map(str, cell)) if pd.api.types.is_list_like(cell) else str(cell)
    if pd.isna(cell):
        return ""
    if pd.api.types.is_bool(cell):
        return "yes" if cell else "no"
    if not isinstance(cell, Real):
        return str(cell)
    if is_p_value:
        return "< 0.001" if cell < 0.001 else f"{cell:.3f}"
    return f"{cell:,}" if isinstance(cell, Integral) else f"{cell:z,.{digits}f}"
