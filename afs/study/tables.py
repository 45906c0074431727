"""One table in three forms: for the notebook, for programs, and for a paper."""

from typing import Any

import pandas as pd

_LATEX = {"·": r"$\cdot$", "×": r"$\times$", "±": r"$\pm$", "≤": r"$\le$", "Δ": r"$\Delta$", "δ": r"$\delta$"}
_LATEX |= {"−": "$-$", "–": "--", "<": "$<$", ">": "$>$"}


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
    style = _spelled(frame, digits).style.format(escape="latex")
    for axis in (0, 1):
        style = style.format_index(escape="latex", axis=axis).format_index_names(escape="latex", axis=axis)
    labels = frame.index.nlevels if _has_labels(frame) else 0
    layout = "l" * labels + "".join("r" if kind.kind in "iuf" else "l" for kind in frame.dtypes)
    shown = style if labels else style.hide(axis=0)
    text = shown.to_latex(hrules=True, column_format=layout, multirow_align="naive", multicol_align="c")
    return str(text).translate(str.maketrans(_LATEX))


def _has_labels(frame: pd.DataFrame) -> bool:
    return any(name is not None for name in frame.index.names) or frame.index.dtype.kind not in "iu"


def _spelled(frame: pd.DataFrame, digits: int) -> pd.DataFrame:
    def spell(value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, int | float) and not pd.isna(value):
            return f"{value:,}" if isinstance(value, int) else f"{value:z,.{digits}f}"
        return "" if pd.isna(value) else str(value)

    return frame.astype(object).map(spell)
