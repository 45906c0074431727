"""The tables that one chapter saves for a later one.

An earlier release may have left a table of the same name with other columns, or with another meaning. So
outside the checkout each table has a file beside it that holds its FORMAT.
"""

from pathlib import Path

import pandas as pd

from afs.atomic import replace_file
from afs.study.chapters.notebooks import Notebook
from afs.study.chapters.origin import Origin
from afs.study.chapters.tables import path_of
from afs.study.errors import StudyError
from afs.study.storing.access import make_writable
from afs.study.storing.checkout import checkout

FORMAT = "3"  # raise it when a table that a chapter hands over changes its columns or their meaning
READABLE = ("2", FORMAT)  # format 2 lacks the last two of OUR_COLUMNS
OUR_COLUMNS = ["profile", "design", "from_preview", "table_rows"]


def save(frame: pd.DataFrame, name: str, out: Path, profile: str, origin: Origin) -> None:
    from_preview = bool(origin.preview) or any(origin.from_preview.values())
    table = frame.assign(
        profile=profile, design=str(origin), from_preview=from_preview, table_rows=len(frame)
    )
    make_writable(out)
    replace_file(path_of(out, name), table.to_csv(index=False, lineterminator="\n", float_format="%.10g"))
    if out != checkout():
        replace_file(path_of(out, name).with_suffix(".format"), FORMAT)


def unpack(table: pd.DataFrame) -> tuple[pd.DataFrame, str, bool]:
    """The frame that was handed over, its origin in words, and whether it rests on a preview."""
    words = str(table["design"].iloc[0])
    from_preview = table["from_preview"].any() if "from_preview" in table else "as a preview of" in words
    return table.drop(columns=OUR_COLUMNS, errors="ignore"), words, bool(from_preview)


def latest(source: Notebook, name: str, out: Path, profile: str) -> pd.DataFrame | None:
    """The table that `source` last saved in `out`, or under `full` else that of our full study.

    None if there is none of this profile, or if a table from which it was made has been saved since.
    """
    if _is_readable(out, name):
        path = path_of(out, name)
    elif profile == "full" and _is_readable(checkout(), name):
        path = path_of(checkout(), name)
    else:
        return None
    if out != checkout():  # in the checkout, the files' times are Git's and say nothing
        inputs = [path_of(out, table) for table in source.inputs if _is_readable(out, table)]
        if any(file.stat().st_mtime > path.stat().st_mtime for file in inputs):
            return None
    table = pd.read_csv(path)
    if "table_rows" in table and set(table["table_rows"]) != {len(table)}:
        raise StudyError(
            f"{path} is not as {source.name} saved it: rows were lost, added or cut short, and "
            f"{len(table):,} are there. Restore the file, or run that chapter again."
        )
    return table if "design" in table and set(table["profile"]) == {profile} else None


def _is_readable(out: Path, name: str) -> bool:
    path = path_of(out, name)
    version = path.with_suffix(".format")
    return path.exists() and (out == checkout() or (version.exists() and version.read_text() in READABLE))
