"""The executed notebooks and the docs as linked HTML pages that need no network."""

import base64
import html
import posixpath
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import nbformat
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from afs.atomic import replace_file
from afs.study.chapters.links import COPIES
from afs.study.storing.checkout import checkout

_HEADING = re.compile(r"<h([1-6])>(.*?)</h\1>")
_STYLE = """
body { font: 16px/1.55 system-ui, sans-serif; color: #222; max-width: 62rem; margin: auto; padding: 1rem; }
nav { display: flex; flex-wrap: wrap; gap: .2rem 1.2rem; padding: .6rem 0; border-block: 1px solid #ddd; }
nav a[aria-current] { color: inherit; font-weight: bold; text-decoration: none; }
a { color: #0072B2; } img { max-width: 100%; } p, li { max-width: 50rem; } pre, .output { overflow-x: auto; }
table { border-collapse: collapse; font-size: .88rem; margin: 1rem 0; }
th, td { padding: .2rem .6rem; border-bottom: 1px solid #e6e6e6; }
.dataframe td { text-align: right; } .dataframe tbody th { text-align: left; vertical-align: top; }
.docs { font-size: .85rem; border-top: 0; } .contents { border-left: 3px solid #ddd; list-style: none; }
.level3 { margin-left: 1.5rem; }
blockquote { margin: 1rem 0; padding-left: 1rem; border-left: 3px solid #0072B2; }
math[display=block] { margin: .8rem 0; }
summary { color: #767676; font-size: .8rem; cursor: pointer; } pre { padding: .6rem; font-size: .8rem; }
"""


def export(notebooks: Sequence[Path], folder: Path) -> Path:
    """Write a page for each notebook, its code folded away, and for each of the docs. Return the index."""
    root = checkout()
    files = {f"notebooks/{path.name}": path for path in notebooks}  # by their paths in the checkout
    docs = [*sorted(root.glob("docs/*.md")), *root.glob("data/README.md")]
    files |= {path.relative_to(root).as_posix(): path for path in docs}
    bodies = {place: _body(place, files) for place in files}
    headings = {place: _HEADING.search(body) for place, body in bodies.items()}
    titles = {place: _text(found[2]) if found else html.escape(place) for place, found in headings.items()}
    first = next(iter(files))
    style = _STYLE + HtmlFormatter().get_style_defs(".highlight")
    for place, body in bodies.items():
        links = {".ipynb": "", ".md": ""}
        for other, title in (titles | {first: "Summary"}).items():
            current = " aria-current=page" if other == place else ""
            links[files[other].suffix] += f'<a href="{_page_of(other)}"{current}>{title}</a>'
        menu = f"<nav>{links['.ipynb']}</nav><nav class=docs>{links['.md']}</nav>"
        page = (
            '<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{titles[place]}</title><style>{style}</style>"
            f"{menu}<main>{_with_contents(body)}</main>{menu}</html>\n"
        )
        replace_file(folder / unquote(_page_of(place)), page)
        if place == first:
            replace_file(folder / "index.html", page)
    return folder / "index.html"


def _page_of(place: str) -> str:
    """04_experiment.html for a chapter, and such as docs-paper.html for another file."""
    return quote(posixpath.splitext(place.removeprefix("notebooks/"))[0].replace("/", "-")) + ".html"


def _body(place: str, files: Mapping[str, Path]) -> str:
    """One file as HTML, with its pictures inside and its links leading to the pages of `files`."""
    path = files[place]

    def link(found: re.Match[str]) -> str:
        file, _, heading = unquote(html.unescape(found[1])).partition("#")
        target = posixpath.normpath(posixpath.join(posixpath.dirname(place), file)) if file else place
        target = target.removeprefix(f"{COPIES}/")
        if target not in files:  # code and data have no page
            code = f"<code>{html.escape(target)}</code>"
            return code if _text(found[2]) in target else f"{found[2]} ({code})"
        return f'<a href="{_page_of(target)}{"#" + _anchor(heading) if heading else ""}">{found[2]}</a>'

    def embedded(found: re.Match[str]) -> str:
        picture = path.parent / found[1]
        if not picture.is_file():
            return found[0]
        return f'src="data:image/png;base64,{base64.b64encode(picture.read_bytes()).decode()}"'

    if path.suffix == ".md":
        body = _markdown(path.read_text(encoding="utf-8"))
    else:
        body = "".join(map(_cell, nbformat.read(path, 4).cells))
    body = re.sub(r'<a href="([^":]+)">(.*?)</a>', link, body, flags=re.DOTALL)
    return re.sub(r'src="([^":]+\.png)"', embedded, body)


def _with_contents(body: str) -> str:
    """Give each heading an anchor, and list the sections before the first of them."""
    entries, counts = [], Counter[str]()

    def anchored(heading: re.Match[str]) -> str:
        level, text = heading[1], _text(heading[2])
        name = _anchor(html.unescape(text))
        counts[name] += 1
        name += f"-{counts[name] - 1}" if counts[name] > 1 else ""
        if level in "23":
            entries.append(f'<li class=level{level}><a href="#{name}">{text}</a></li>')
        return f'<h{level} id="{name}">{heading[2]}</h{level}>'

    opening, section, rest = _HEADING.sub(anchored, body).partition("<h2 ")
    contents = f"<ul class=contents>{''.join(entries)}</ul>" if entries else ""
    return opening + contents + section + rest


def _anchor(heading: str) -> str:
    """As on GitHub. JupyterLab's anchor for a heading comes to the same."""
    return re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-"))


def _text(markup: str) -> str:
    return re.sub(r"<[^>]*>", "", markup)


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

    return str(MarkdownIt("commonmark").enable("table").use(dollarmath_plugin, renderer=mathml).render(text))
