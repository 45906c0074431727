"""An invented shop to start from: twelve orders for steel cabinets, lockers and benches, in minutes."""

from pathlib import Path

from afs.files.cells.options import Options
from afs.files.cells.table import Row, Table
from afs.files.reading.reader import build_shop
from afs.files.writing.saving import Rows, refuse_existing, save_csv, save_workbook
from afs.instance import Instance

TITLE = "Invented example shop"
JOBS: Rows = [
    ["job", "family", "part laser", "part press", "part saw", "transport", "assembly", "due"],
    ["Cabinet 101", "cabinet", 42, 35, 12, 8, 45, 210],
    ["Bench 102", "bench", 15, 10, 48, 12, 30, 180],
    ["Locker 103", "locker", 55, 62, "", 10, 52.5, 240],
    ["Cabinet 104", "cabinet", 24, 20, 7.5, 8, 25, 390],
    ["Bench 105", "bench", 22, 16, 65, 15, 40, 330],
    ["Locker 106", "locker", 18, 22.5, "", 6, 20, 450],
    ["Cabinet 107", "cabinet", 66, 54, 18, 12, 70, 300],
    ["Locker 108", "locker", 36, 40, "", 8, 35, 150],
    ["Bench 109", "bench", 10, 7.5, 28, 10, 18, ""],
    ["Cabinet 110", "cabinet", 16, 14, 5, 6, 17.5, 480],
    ["Locker 111", "locker", 27, 31, "", 8, 28, 360],
    ["Bench 112", "bench", 18, 12, 54, 12, 34, 480],
]
FAMILIES = ("cabinet", "locker", "bench")
# A row for the idle machine and for each family before; a column for each family after.
CHANGEOVERS = {
    "part laser": [[10, 10, 12], [2, 8, 14], [8, 2, 14], [12, 12, 2]],
    "part press": [[15, 18, 10], [3, 20, 12], [16, 3, 12], [15, 18, 3]],
    "part saw": [[5, 0, 8], [1, 0, 8], [5, 0, 8], [5, 0, 2]],
    "transport": [[0, 0, 3], [0, 0, 3], [0, 0, 3], [3, 3, 0]],
    "assembly": [[8, 8, 6], [0, 10, 12], [10, 0, 12], [9, 9, 0]],
}


def example_shop() -> Instance:
    """The invented shop that `afs example` writes.

    >>> example_shop()
    Instance('Invented example shop', 12 jobs, 3 part machines)
    """
    tables = [
        Table(TITLE, name, [Row(number, list(cells)) for number, cells in enumerate(rows, 1)])
        for name, rows in _sheets().items()
    ]
    return build_shop(TITLE, tables, [], Options())[0]


def write_example(target: Path) -> list[Path]:
    """Write the workbook `target`, or into the folder `target` both a workbook and two CSV files."""
    alone = target.suffix.lower() == ".xlsx"
    if target.suffix.lower() == ".csv":
        raise ValueError(f"{target}: the example needs two CSV files, so name a folder or an .xlsx file")
    paths = [target] if alone else [target / name for name in ("shop.xlsx", "jobs.csv", "setups.csv")]
    refuse_existing(paths, "name another folder, as in: afs example my-shop")
    paths[0].parent.mkdir(parents=True, exist_ok=True)
    save_workbook(paths[0], {**_sheets(), "jobs": [[f"{TITLE}, times in minutes"], *JOBS]})
    if not alone:
        save_csv(paths[1], JOBS)
        save_csv(paths[2], _setup_list())
    return paths


def _sheets() -> dict[str, Rows]:
    sheets = {"jobs": JOBS}
    for machine, matrix in CHANGEOVERS.items():
        rows = [[before, *times] for before, times in zip(("start", *FAMILIES), matrix, strict=True)]
        sheets[machine] = [["from \\ to", *FAMILIES], *rows]
    return sheets


def _setup_list() -> Rows:
    return [["machine", "from", "to", "time"]] + [
        [machine, before, after, time]
        for machine, matrix in CHANGEOVERS.items()
        for before, times in zip(("start", *FAMILIES), matrix, strict=True)
        for after, time in zip(FAMILIES, times, strict=True)
    ]
