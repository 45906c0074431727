"""Users' names in a plot: never read as markup, and in a font that has their letters."""

import unicodedata
from contextlib import suppress
from functools import cache
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font


def verbatim(*texts: str) -> dict[str, Any]:
    """The properties of a `Text` that shows any of these as written. "$x_1$" is a name and no formula."""
    return {"parse_math": False, "usetex": False, "fontfamily": font_families("".join(texts))}


def font_families(text: str) -> list[str]:
    """The usual font, and then installed ones for the letters that it lacks."""
    families = list(mpl.rcParams["font.family"])
    for letter in sorted(set(text)):
        if not letter.isascii() and not any(_has(family, letter) for family in families):
            families += _installed_with(letter)
    return families


def letters(text: str) -> float:
    """The width of a text in Latin letters. Chinese ones are wider."""
    return sum(1.6 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def _has(family: str, letter: str) -> bool:
    path = font_manager.findfont(font_manager.FontProperties(family=[family]))
    return bool(font_manager.get_font(path).get_char_index(ord(letter)))


@cache
def _installed_with(letter: str) -> list[str]:
    """One family, or none. We ask the system, as matplotlib's own list misses fonts that came after it."""
    for path in sorted(font_manager.findSystemFonts(), key=_plainest_first):
        with suppress(OSError, RuntimeError):  # a font that matplotlib cannot draw
            font = FT2Font(path)
            if font.get_char_index(ord(letter)) and "LastResort" not in font.postscript_name:  # all boxes
                font_manager.fontManager.addfont(path)
                return [font.family_name]
    return []


def _plainest_first(path: str) -> tuple[bool, bool, int, str]:
    return "sans" not in path.lower(), "regular" not in path.lower(), len(path), path
