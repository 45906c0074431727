"""Keeps a notebook's links alive outside the checkout, where Jupyter serves the output folder alone."""

import os
import re
from pathlib import Path

from afs.atomic import save_bytes
from afs.study.storing.checkout import checkout

# Copies get a folder of their own: in place they could replace a user's files, or be imported for ours.
COPIES = "linked"
_TARGET = re.compile(r"(?<=\]\()[^)\s#:]+(?=[)#])")  # of a Markdown link or image that is no URL


def relinked(markdown: str, out: Path, place: Path = Path("notebooks"), seen: set[Path] | None = None) -> str:
    """Copy into `out` the checkout's files to which `markdown` links, and return it with links to the copies.

    `place` is the folder of the text within the checkout. Links to chapters, and a chapter's links to
    results, lead to those in `out`.
    """
    root, in_chapter, copied = checkout(), seen is None, seen or set()

    def new_target(link: re.Match[str]) -> str:
        path = Path(os.path.normpath(place / link[0]))
        result = path.match("figures/*") or path.match("data/tables/*")
        if path.suffix == ".ipynb":
            return link[0] if in_chapter else f"../{link[0]}"
        if (result and in_chapter) or ".." in path.parts or not (root / path).exists():
            return link[0]
        for file in (root / path).iterdir() if (root / path).is_dir() else [root / path]:
            if file.is_file() and file not in copied:
                copied.add(file)
                inside, content = file.relative_to(root), file.read_bytes()
                if file.suffix == ".md":
                    content = relinked(content.decode(), out, inside.parent, copied).encode()
                (out / COPIES / inside).parent.mkdir(parents=True, exist_ok=True)
                save_bytes(out / COPIES / inside, content)
        return f"../{COPIES}/{path.as_posix()}" if in_chapter else link[0]

    return _TARGET.sub(new_target, markdown)
