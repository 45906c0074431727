"""Write a shop in the formats that `read` takes."""

import math
from pathlib import Path

import numpy as np

from afs.files.cells.names import as_cell, folded, quote, words
from afs.files.cells.table import Cell, FilePath
from afs.files.reading.part_columns import is_plain_title
from afs.files.writing.saving import Rows, is_workbook, refuse_existing, save_table, save_workbook
from afs.instance import Instance, check_shop


def write(shop: Instance, path: FilePath, setups: FilePath | None = None, *, overwrite: bool = False) -> None:
    """Write `shop` so that `read(path, setups)` gives an equal one.

    A workbook (.xlsx) takes the whole shop. A .csv file takes the jobs, and `setups` names a second file
    for the changeover matrices. An existing file is replaced only with `overwrite=True`.
    """
    check_shop(shop)
    ticks = shop._ticks
    has_setups = ticks.part_setups.any() or ticks.transport_setups.any() or ticks.assembly_setups.any()
    paths = [path] if setups is None else [path, setups]
    in_workbook, *_ = map(is_workbook, paths)
    if has_setups and setups is None and not in_workbook:
        raise ValueError("this shop's setups need a second CSV file: give setups=, or write an .xlsx")
    if len({Path(path).resolve() for path in paths}) < len(paths):
        raise ValueError(f"{path} cannot take both the jobs and the setups")
    if not overwrite:
        refuse_existing(paths, "choose another name, or give overwrite=True")

    titles = _titles(shop.machines)
    if has_setups and setups is None:
        save_workbook(path, {"jobs": _job_rows(shop, titles), "setups": _matrices(shop, titles)})
        return
    save_table(path, "jobs", _job_rows(shop, titles))
    if setups is not None:
        save_table(setups, "setups", _matrices(shop, titles))


def _titles(machines: tuple[str, ...]) -> list[str]:
    """The titles of all machines. A name that would not be read as it is goes after "part:"."""
    distinct = len(set(map(folded, machines))) == len(machines)
    if distinct and all(is_plain_title(name) and as_cell(name) == name for name in machines):
        return [*machines, "transport", "assembly"]
    # A bracket at the end could pass for a unit.
    quoted = (quote(name) if name.endswith((")", "]")) else as_cell(name) for name in machines)
    return [*(f"part: {name}" for name in quoted), "transport", "assembly"]


def _job_rows(shop: Instance, titles: list[str]) -> Rows:
    columns = (np.where(shop.skips, "", shop.parts.astype(object)), shop.transport, shop.assembly, shop.due)
    rows: list[list[Cell]] = [["job", *titles, "due"]]
    for name, parts, transport, assembly, due in zip(shop.jobs, *(c.tolist() for c in columns), strict=True):
        rows.append([as_cell(name), *parts, transport, assembly, "" if math.isinf(due) else due])
    return rows


def _matrices(shop: Instance, titles: list[str]) -> Rows:
    names = [as_cell(name) for name in shop.jobs]
    idle = "" if "start" in map(words, shop.jobs) else "start"
    rows: list[list[Cell]] = []
    matrices = (*shop.part_setups, shop.transport_setups, shop.assembly_setups)
    for title, matrix in zip(titles, matrices, strict=True):
        *between, first = matrix.tolist()
        rows += [[title, *names], [idle, *first]]
        rows += [[name, *times] for name, times in zip(names, between, strict=True)]
        rows.append([])
    return rows[:-1]
