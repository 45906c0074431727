"""Recognise a jobs table that `write` could have saved. No guess may change the shop that it stores."""

import re

from afs.files.cells.names import words
from afs.files.cells.options import Options
from afs.files.cells.table import Row, Table
from afs.files.cells.times import readings

# Format 1 puts "part:" before these names. The lists are the format's, and must not grow with the reader's.
_PROPERTY = re.compile(r"parts? ?(number|no|nr|id|code|name|description|count|qty|quantity|total)|partner")
_ENDING = re.compile(r"#$|[(\[]\s*(s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?)\.?\s*[)\]]$")


def is_as_written(table: Table, options: Options) -> bool:
    header, *rows = table.rows
    parts = [str(title) for title in header.cells[1:-3]]
    return (
        not (options.columns or options.unit)
        and header == Row(1, ["job", *parts, "transport", "assembly", "due"])
        and (all(title.startswith("part: ") for title in parts) or all(map(_is_saved_bare, parts)))
        and all(cell == "" or "." in readings(cell) for row in rows[:200] for cell in row.cells[1:])
    )


def _is_saved_bare(name: str) -> bool:
    text = name.casefold()
    return text.startswith("part") and not (_PROPERTY.fullmatch(words(text)) or _ENDING.search(text))
