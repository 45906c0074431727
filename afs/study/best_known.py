"""The best front that any run has found on each benchmark instance, with the sequence of every point."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afs.generator import size_of
from afs.measures import efficient
from afs.study.runs import checksum_of
from afs.study.store import FORMAT, StudyError, check_format, replace_file

HEADER = "format,flowtime,tardiness,sequence\n"


def path_of(folder: Path, instance: str) -> Path:
    return folder / "best_known" / f"{instance}.csv"


def read_best(folder: Path, instance: str) -> NDArray[np.int64]:
    """A row for each point: flowtime, tardiness, and then the sequence."""
    path, width, rows = path_of(folder, instance), 2 + size_of(instance)[0], []
    lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines() if path.exists() else []
    for number, line in enumerate(lines[1:], start=2):
        if words := line.replace(",", " ").split():
            check_format(words[0], f"{path}, line {number}")
            if len(words) != 1 + width or not all(map(str.isdecimal, words)):
                raise StudyError(f"{path}, line {number}: expected {HEADER.strip()}, with {width - 2} jobs")
            rows.append(words[1:])
    return np.array(rows, np.int64).reshape(-1, width)


def improve_best(folder: Path, instance: str, found: NDArray[Any]) -> None:
    """Merge in rows like those of `read_best`. The order in which they come makes no difference."""
    if not instance.startswith("benchmark-") or not len(found):
        return
    known = read_best(folder, instance)
    rows = np.unique(np.vstack([known, found]), axis=0)  # of equal points, the least sequence comes first
    rows = rows[efficient(rows)]
    if not np.array_equal(rows, known):
        lines = (f"{FORMAT},{row[0]},{row[1]},{' '.join(map(str, row[2:]))}\n" for row in rows.tolist())
        replace_file(path_of(folder, instance), HEADER + "".join(lines))


def list_instances(folder: Path, instances: set[str]) -> None:
    """Write instances.csv, by which others can check that they have the same instances."""
    ordered = sorted(instances, key=lambda name: (name.split("-")[0], size_of(name), name))
    lines = ("{},{},{},{},{}\n".format(FORMAT, name, *size_of(name), checksum_of(name)) for name in ordered)
    replace_file(folder / "instances.csv", "format,instance,n,m,sha256\n" + "".join(lines))
