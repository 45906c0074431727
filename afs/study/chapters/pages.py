"""The executed notebooks as linked HTML pages that need no network."""

import html
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import nbformat
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from afs.atomic import replace_file

_STYLE = """
body { font: 16px/1.55 system-ui, sans-serif; color: #222; max-width: 62rem; margin: auto; padding: 1rem; }
nav { display: flex; flex-wrap: wrap; gap: .2rem 1.2rem; padding: .6rem 0; border-block: 1px solid #ddd; }
nav a[aria-current] { color: inherit; font-weight: bold; text-decoration: none; }
a { color: #0072B2; } img { max-width: 100%; } p, li { max-width: 50rem; } pre, .output { overflow-x: auto; }
table { border-collapse: collapse; font-size: .88rem; margin: 1rem 0; }
th, td { padding: .2rem .6rem; border-bottom: 1px solid #e6e6e6; }
.dataframe td { text-align: right; } .dataframe tbody th { text-align: left; vertical-align: top; }
math[display=block] { margin: .8rem 0; }
summary { color: #767676; font-size: .8rem; cursor: pointer; } pre { padding: .6rem; font-size: .8rem; }
"""


def export(notebooks: Sequence[Path], folder: Path) -> Path:
    """Write a page for each notebook, with its code folded away. The first is also the index."""
    books = {path.stem: nbformat.read(path, 4) for path in notebooks}
    titles = {name: book.cells[0].source.splitlines()[0].lstrip("# ") for name, book in books.items()}
    style = _STYLE + HtmlFormatter().get_style_defs(".highlight")
    for name, book in books.items():
        links = "".join(
            f'<a href="{other}.html"{" aria-current=page" * (other == name)}>{html.escape(title)}</a>'
            for other, title in {**titles, next(iter(titles)): "Summary"}.items()
        )
        page = (
            '<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{html.escape(titles[name])}</title><style>{style}</style>"
            f"<nav>{links}</nav><main>{''.join(map(_cell, book.cells))}</main><nav>{links}</nav></html>\n"
        )
        replace_file(folder / f"{name}.html", page)
        if name == notebooks[0].stem:
            replace_file(folder / "index.html", page)
    return folder / "index.html"


def _cell(cell: Any) -> str:
    if cell.cell_type == "markdown":
        return _markdown(cell.source)
    code = highlight(cell.source, PythonLexer(), HtmlFormatter())
    outputs = "".join(f'<div class="output">{_output(output)}</div>' for output in cell.get("outputs", []))
    return f"<details><summary>code</summary>{code}</details>{outputs}"


def _output(output: Any) -> str:
    data = output.get("data", {"text/plain": output.get("text", "")})
    if "image/png" in data:
        look = output.metadata.get("image/png", {})
        size = "".join(f' {key}="{html.escape(str(look[key]))}"' for key in ("width", "alt") if key in look)
        return f'<img{size} src="data:image/png;base64,{data["image/png"]}">'
    if "text/markdown" in data:
        return _markdown(data["text/markdown"])
    return str(data.get("text/html") or f"<pre>{html.escape(data.get('text/plain', ''))}</pre>")


def _markdown(text: str) -> str:
    # Browsers draw MathML themselves, where MathJax would have to be fetched.
    def mathml(latex: str, options: dict[str, Any]) -> str:
        return str(convert(latex, display="block" if options["display_mode"] else "inline"))

    page = MarkdownIt("commonmark").enable("table").use(dollarmath_plugin, renderer=mathml).render(text)
    page = re.sub(r'href="(\w+)\.ipynb"', r'href="\1.html"', page)
    return re.sub(r'<a href="\.\./([^"]+)">(.*?)</a>', r"<code>\1</code>", page)  # files of the checkout
