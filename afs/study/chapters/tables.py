"""One table in three forms: HTML for the notebook, CSV for programs, and LaTeX for a paper."""

import re
import unicodedata
from collections.abc import Callable
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import pandas as pd

from afs import display

P_COLUMNS = ("p", "PR(>F)", "p-adj")  # ours, and statsmodels' in its ANOVA and Tukey tables
SENTENCE_LENGTH = 30  # a longer cell is set flush left

_LATEX = {sign: f"\\{sign}" for sign in "&%$#_{}"}
_LATEX |= {"\\": r"\textbackslash ", "~": r"\textasciitilde ", "^": r"\textasciicircum ", "[": "{[}"}
_LATEX |= {"<": "$<$", ">": "$>$", "|": "$|$", "−": "$-$", "–": "--"}
# The signs that LaTeX prints only in a formula, each followed by its command.
_MATHS = """
    α alpha  β beta  γ gamma  δ delta  ε varepsilon  ζ zeta  η eta  θ theta  ι iota  κ kappa  λ lambda  μ mu
    ν nu  ξ xi  π pi  ρ rho  σ sigma  τ tau  υ upsilon  φ varphi  χ chi  ψ psi  ω omega
    Γ Gamma  Δ Delta  Θ Theta  Λ Lambda  Ξ Xi  Π Pi  Σ Sigma  Φ Phi  Ψ Psi  Ω Omega
    · cdot  × times  ± pm  √ surd  ≤ leq  ≥ geq  ≠ neq  ≈ approx  ∞ infty  ∈ in  ∑ sum
    → rightarrow  ← leftarrow  ↑ uparrow  ↓ downarrow  ✓ checkmark  ✔ checkmark  ✘ times
"""
_LATEX |= {sign: f"$\\{command}$" for sign, command in re.findall(r"(\S) (\w+)", _MATHS)}


def path_of(out: Path, name: str) -> Path:
    return out / "data" / "tables" / f"{name}.csv"


def as_html(frame: pd.DataFrame, digits: int, trial: str = "") -> str:
    # Not pandas' Styler: GitHub strips its styles, and its random ids would change the notebook at every run.
    spelled = _spelled(frame, digits, _html_text)
    with pd.option_context("display.max_colwidth", None):
        html = str(spelled.to_html(border=0, index=_has_labels(frame), justify="right", escape=False))
    return f"<p><small>{display.text(trial)}</small></p>\n{html}" if trial else html


def as_csv(frame: pd.DataFrame, trial: str = "") -> str:
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns]
    flat = frame.set_axis(names, axis=1)
    if trial:
        flat.insert(len(names), "trial", trial, allow_duplicates=True)
    return str(flat.to_csv(index=_has_labels(frame), lineterminator="\n", float_format="%.8g"))


def as_latex(frame: pd.DataFrame, digits: int, trial: str = "") -> str:
    """Needs the LaTeX packages booktabs and, for rare signs, amssymb."""
    style = _spelled(frame, digits, _latex_text).style
    layout = "".join("r" if dtype.kind in "iuf" else "l" for dtype in frame.dtypes)
    if _has_labels(frame):
        layout = "l" * frame.index.nlevels + layout
    else:
        style = style.hide(axis=0)
    latex = str(style.to_latex(hrules=True, column_format=layout, multirow_align="naive", multicol_align="c"))
    return f"{latex}\\par{{\\footnotesize {_latex_text(trial)}}}\n" if trial else latex


def _has_labels(frame: pd.DataFrame) -> bool:
    """Does the index do more than count the rows?"""
    return any(name is not None for name in frame.index.names) or frame.index.dtype.kind not in "iu"


def _spelled(frame: pd.DataFrame, digits: int, escape: Callable[[str], str]) -> pd.DataFrame:
    """The same table, with its cells, labels and names as escaped text."""
    spelled = frame.astype(object)
    for place, label in enumerate(frame.columns):
        name = label[-1] if isinstance(label, tuple) else label
        cells = spelled.iloc[:, place]
        spelled.iloc[:, place] = [escape(_spell(cell, digits, name in P_COLUMNS)) for cell in cells]

    def spell_label(label: Any) -> str:
        return escape(f"{label:g}" if isinstance(label, float) else str(label))

    index, columns = (
        [name if name is None else spell_label(name) for name in axis.names] for axis in frame.axes
    )
    return spelled.rename(index=spell_label, columns=spell_label).rename_axis(index=index, columns=columns)


def _spell(cell: Any, digits: int, is_p_value: bool) -> str:
    if pd.api.types.is_list_like(cell):  # such as a sequence of jobs
        return ", ".join(map(str, cell))
    if pd.isna(cell):
        return ""
    if pd.api.types.is_bool(cell):
        return "yes" if cell else "no"
    if not isinstance(cell, Real):
        return str(cell)
    if is_p_value:
        return "< 0.001" if cell < 0.001 else f"{cell:.3f}"
    return f"{cell:,}" if isinstance(cell, Integral) else f"{cell:z,.{digits}f}"


def _html_text(text: str) -> str:
    escaped = display.text(text)
    return f'<div align="left">{escaped}</div>' if len(text) > SENTENCE_LENGTH else escaped


def _latex_text(text: str) -> str:
    return "".join(map(_latex_sign, unicodedata.normalize("NFC", text)))


def _latex_sign(sign: str) -> str:
    if sign in _LATEX:
        return _LATEX[sign]
    if sign.isspace():
        return " "
    if sign.isascii():
        return sign
    plain = unicodedata.normalize("NFKC", sign)  # 2 for ², and the Greek letter for the micro sign
    for form in ("super", "sub"):
        if unicodedata.decomposition(sign).startswith(f"<{form}>"):
            return f"\\text{form}script{{{_latex_text(plain)}}}"
    if plain != sign:
        return _latex_text(plain)
    name = unicodedata.name(sign, "")
    if name.startswith("GREEK") or (unicodedata.category(sign) in ("Sm", "So") and ord(sign) > 0xFF):
        return f"({name.lower()})"  # or LaTeX would stop at it
    return sign  # LaTeX itself reads accented letters, dashes and quotes
