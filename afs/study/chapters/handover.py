"""The tables that one chapter saves for a later one.

An earlier release may have left a table of the same name with other columns, or with another meaning. So
outside the checkout each table has a file beside it that holds its FORMAT.
"""

from pathlib import Path

import pandas as pd

from afs.atomic import replace_file
from afs.study.chapters.notebooks import Notebook
from afs.study.chapters.tables import path_of
from afs.study.storing.access import make_writable
from afs.study.storing.checkout import checkout

FORMAT = "2"  # raise it when a table that a chapter hands over changes its columns or their meaning


def save(table: pd.DataFrame, name: str, out: Path) -> None:
    make_writable(out)
    replace_file(path_of(out, name), table.to_csv(index=False, lineterminator="\n", float_format="%.10g"))
    if out != checkout():
        replace_file(path_of(out, name).with_suffix(".format"), FORMAT)


def latest(source: Notebook, name: str, out: Path, profile: str) -> pd.DataFrame | None:
    """The table that `source` last saved in `out`, or under `full` else that of our full study.

    None if there is none of this profile, or if a table from which it was made has been saved since.
    """
    if _is_of_this_release(out, name):
        path = path_of(out, name)
    elif profile == "full" and _is_of_this_release(checkout(), name):
        path = path_of(checkout(), name)
    else:
        return None
    if out != checkout():  # in the checkout, the files' times are Git's and say nothing
        inputs = [path_of(out, table) for table in source.inputs if _is_of_this_release(out, table)]
        if any(file.stat().st_mtime > path.stat().st_mtime for file in inputs):
            return None
    table = pd.read_csv(path)
    return table if "design" in table and set(table["profile"]) == {profile} else None


def _is_of_this_release(out: Path, name: str) -> bool:
    path = path_of(out, name)
    version = path.with_suffix(".format")
    return path.exists() and (out == checkout() or (version.exists() and version.read_text() == FORMAT))
