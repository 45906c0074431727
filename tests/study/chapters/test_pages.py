"""The report as HTML pages."""

import re

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from afs.study.chapters.pages import export


def test_a_page_holds_ordinary_outputs_and_its_pictures(tmp_path):
    outputs = [
        new_output("execute_result", {"text/html": "<table>", "text/latex": "x", "text/plain": "<Table>"}),
        new_output("display_data", {"image/png": "AAAA", "text/plain": "<Figure>"}),
        new_output("execute_result", {"text/plain": "KruskalResult(<1)"}),
        new_output("stream", text="printed"),
    ]
    text = "# Title\n![answer](../answer.png) [on](00_first.ipynb#part) [rules](verdicts.py)"
    path = tmp_path / "notebooks" / "00_first.ipynb"
    path.parent.mkdir()
    nbformat.write(new_notebook(cells=[new_markdown_cell(text), new_code_cell(outputs=outputs)]), path)
    (tmp_path / "answer.png").write_bytes(b"PNG")

    page = export([path], tmp_path / "html").read_text(encoding="utf-8")
    assert re.findall(r'src="data:image/png;base64,(\w+)"', page) == ["UE5H", "AAAA"]
    assert re.findall(r'href="([^"]+)"', page.split("<main>")[1].split("</main>")[0]) == [
        "00_first.html#part"
    ]
    for shown in ("<table>", "KruskalResult(&lt;1)", "printed", "notebooks/verdicts.py"):
        assert shown in page


def test_headings_get_anchors_and_a_table_of_contents_and_the_docs_get_pages(tmp_path):
    texts = [
        "# Title\n[lab's way](#H*-&-d_av) [docs](../linked/docs/study.md#writing-a-chapter)",
        "## H\\* & `d_av`",
        "### Again\n## Again",
    ]
    path = tmp_path / "00_first.ipynb"
    nbformat.write(new_notebook(cells=list(map(new_markdown_cell, texts))), path)

    page = export([path], tmp_path / "html").read_text(encoding="utf-8")
    assert re.findall(r'id="([^"]+)"', page) == ["title", "h--d_av", "again", "again-1"]
    assert re.findall(r'href="#([^"]+)"', page) == ["h--d_av", "again", "again-1"]
    assert 'href="00_first.html#h--d_av"' in page
    assert 'href="docs-study.html#writing-a-chapter"' in page
    assert 'id="writing-a-chapter"' in (tmp_path / "html" / "docs-study.html").read_text(encoding="utf-8")
