"""The best front that any run has found on each reported instance, with the sequence of every point."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afs.atomic import replace_file
from afs.generator import USER_SET, size_of
from afs.measures import efficient
from afs.study.errors import StudyError
from afs.study.running.runs import checksum_of
from afs.study.storing.saved import number
from afs.study.storing.store import FORMAT, Store, check_format, read_lines

COLUMNS = ("format", "flowtime", "tardiness", "sequence")
HEADER = ",".join(COLUMNS) + "\n"


def is_kept(instance: object) -> bool:
    """Best-known fronts are kept for the `benchmark` set, and for the reported `second` instances."""
    return isinstance(instance, str) and bool(re.fullmatch(r"benchmark-.*|second-\w+-(0\d|10)", instance))


def is_expected(instance: str) -> bool:
    """Is a folder damaged if it lacks the file? Release 5f699c2 kept none for the `second` instances."""
    return instance.startswith("benchmark-")


def path_of(folder: Path, instance: str) -> Path:
    """The large `second` shops have fronts of hundreds of long sequences, which gzip shrinks tenfold."""
    is_large = instance.startswith("second-") and size_of(instance)[0] >= 100
    return folder / "best_known" / f"{instance}.csv{'.gz' if is_large else ''}"


def read_best(folder: Path, instance: str) -> NDArray[np.int64]:
    """A row for each point, by rising flowtime: flowtime, tardiness, and then the sequence. Maybe none."""
    path = path_of(folder, instance)
    n, _ = size_of(instance)
    rows = []
    for place, line in enumerate(read_lines(path, COLUMNS), start=1):
        words = [number(word) for word in line.replace(",", " ").split()]
        if not words:
            continue
        check_format(words[0], f"{path}, line {place}")
        if len(words) != 3 + n or not all(word.isdecimal() and len(word) < 19 for word in words):
            raise StudyError(
                f"{path}, line {place}: expected {HEADER.strip()}, with {n} jobs; "
                "restore the file, or delete it to have it rebuilt"
            )
        rows.append(words[1:])
    return np.unique(np.array(rows, np.int64).reshape(-1, 2 + n), axis=0)


def unlisted(store: Store, instance: str) -> list[str]:
    """The keys of few stored runs that hold all the points which the best-known front lacks."""
    keys = [key for key, row in store.rows.items() if row["instance"] == instance]
    keys.sort(key=store.cpu_seconds)  # of equal points the first stays, so the quickest run
    fronts = [read_best(store.folder, instance)[:, :2], *map(store.front, keys)]
    owners = np.repeat(np.arange(-1, len(keys)), [len(front) for front in fronts])  # -1 is the file
    return [keys[owner] for owner in np.unique(owners[efficient(np.vstack(fronts))]) if owner >= 0]


def improve_best(folder: Path, instance: str, found: NDArray[Any]) -> None:
    """Merge in rows like those of `read_best`. The order in which they come makes no difference."""
    if not is_kept(instance) or not len(found):
        return
    known = read_best(folder, instance)
    rows = np.unique(np.vstack([known, found]), axis=0)  # of equal points, the least sequence comes first
    rows = rows[efficient(rows)]
    if not np.array_equal(rows, known):
        lines = (f"{FORMAT},{row[0]},{row[1]},{' '.join(map(str, row[2:]))}\n" for row in rows.tolist())
        replace_file(path_of(folder, instance), HEADER + "".join(lines))


def list_instances(folder: Path, instances: set[str]) -> None:
    """Write instances.csv, by which others can check that they have the same instances."""
    public = (name for name in instances if not name.startswith(USER_SET))
    ordered = sorted(public, key=lambda name: (name.split("-")[0], size_of(name), name))
    lines = ("{},{},{},{},{}\n".format(FORMAT, name, *size_of(name), checksum_of(name)) for name in ordered)
    replace_file(folder / "instances.csv", "format,instance,n,m,sha256\n" + "".join(lines))
