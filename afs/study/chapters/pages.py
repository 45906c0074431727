"""The executed notebooks as linked HTML pages that need no network."""

import base64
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
    """Write a page for each notebook, with its code folded away. Return the index, which is the first."""
    cells = {path: nbformat.read(path, 4).cells for path in notebooks}
    titles = {path: cells[path][0].source.partition("\n")[0].lstrip("# ") for path in notebooks}
    style = _STYLE + HtmlFormatter().get_style_defs(".highlight")
    for path in notebooks:
        links = ""
        for other in notebooks:
            current = " aria-current=page" if other == path else ""
            title = "Summary" if other == notebooks[0] else titles[other]
            links += f'<a href="{html.escape(other.stem)}.html"{current}>{html.escape(title)}</a>'
        body = _with_pictures("".join(map(_cell, cells[path])), path.parent)
        page = (
            '<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{html.escape(titles[path])}</title><style>{style}</style>"
            f"<nav>{links}</nav><main>{body}</main><nav>{links}</nav></html>\n"
        )
        replace_file(folder / f"{path.stem}.html", page)
        if path == notebooks[0]:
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
    for kind in ("text/html", "image/svg+xml"):
        if kind in data:
            return str(data[kind])
    return f"<pre>{html.escape(data.get('text/plain', ''))}</pre>"


def _markdown(text: str) -> str:
    # Browsers draw MathML themselves, where MathJax would have to be fetched.
    def mathml(latex: str, options: dict[str, Any]) -> str:
        return str(convert(latex, display="block" if options["display_mode"] else "inline"))

    page = MarkdownIt("commonmark").enable("table").use(dollarmath_plugin, renderer=mathml).render(text)
    page = re.sub(r'href="(\w+)\.ipynb(#[^"]*)?"', r'href="\1.html"', page)
    # The checkout's other files have no page, so a link to one becomes its path.
    page = re.sub(r'<a href="(\w+\.py)">.*?</a>', r"<code>notebooks/\1</code>", page)
    return re.sub(r'<a href="\.\./([^"]+)">.*?</a>', r"<code>\1</code>", page)


def _with_pictures(page: str, folder: Path) -> str:
    """Put the PNG files that Markdown cells show into the page itself. Their paths start at `folder`."""

    def embedded(source: re.Match[str]) -> str:
        path = folder / source[1]
        if not path.is_file():
            return source[0]
        return f'src="data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}"'

    return re.sub(r'src="([^":]+\.png)"', embedded, page)
