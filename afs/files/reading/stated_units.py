"""Find the unit of each column: in its title, a column of units, a line above, or the sheet's name."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from afs.files.cells.names import words
from afs.files.cells.table import Row, Table, shown
from afs.files.cells.times import Times
from afs.files.cells.units import NAMES, UNITS, unit_of_title, units_in
from afs.files.reading.vocabulary import DUE, NOT_TIMES, SETUPS, TIMES

CLAUSES = re.compile(r"[,;]\s(?![^()]*\))|\.\s(?=[A-Z])")
MINUTES_FIRST = re.compile(r"(?<![:\w])(mm?|min):s", re.IGNORECASE)


def state_units(
    times: Times,
    titles: dict[int, str],
    *lines: list[Row],
    far: Sequence[Row] = (),
    due: int | None = None,
    jobs: bool = False,
) -> None:
    """Tell `times` the unit of the columns in `titles`. The nearest statement wins.

    After a title come the groups of `lines`, the name of the sheet or file, and lines `far` off.
    """
    groups = [
        [clause for row in group for clause in CLAUSES.split(row.text) if clause] for group in (*lines, far)
    ]
    # Beside "part line g", the h of "part line h" is a name.
    stems = Counter(words(title).rpartition(" ")[0] for title in titles.values() if jobs)
    for column, title in titles.items():
        stem = words(title).rpartition(" ")[0]
        lettered = stems[stem] > 1 and len(words(title)) == len(stem) + 2
        own = unit_of_title(title, suffix=not lettered and not title.lower().startswith("part:"))
        places = [([title], {own} if own else set())]
        for group in groups:
            relevant = [clause for clause in group if _concerns(clause, column == due, jobs)]
            specific = [clause for clause in relevant if (DUE if jobs else SETUPS).search(clause)]
            places += [(texts, set().union(*map(units_in, texts))) for texts in (specific, relevant)]
        # A file of jobs called "shop_min" may just be small.
        places.insert(-2, ([times.table.name], units_in(times.table.name, suffix=not jobs)))
        texts, units = next((place for place in places if place[1]), ([], set()))
        if len(units) > 1:
            problem = f"the lines above the table give {' and '.join(NAMES[unit] for unit in sorted(units))}"
            raise times.table.error(f"{problem}; put the unit in the columns' titles, as in 'time (min)'")
        if units:
            times.stated[column] = units.pop()
        if any(map(MINUTES_FIRST.search, texts)):
            times.in_minutes.add(column)


def _concerns(clause: str, due: bool, jobs: bool) -> bool:
    return due if DUE.search(clause) else not (jobs and SETUPS.search(clause))


def is_left_out(table: Table, header: Row, titles: list[str], kept: bool) -> bool:
    """Whether the nearest title that says what the values are speaks of costs, and they are not `kept`."""
    said = next((t for t in titles if NOT_TIMES.search(t) or TIMES.search(t) or unit_of_title(t)), "")
    if not NOT_TIMES.search(said) or TIMES.search(said):
        return False
    fate = "are read as times all the same" if kept else "are left out"
    table.notice(f"{shown(said)} speaks of costs or amounts, not times; they {fate}", header)
    return not kept


def unit_column(header: Row, rows: list[Row], taken: Iterable[int]) -> int | None:
    """The column in which each row gives its own unit, as ERP systems write."""
    for column in sorted(set(header.filled()).difference(taken)):
        cells = {words(row.at(column)) for row in rows} - {""}
        if cells and cells <= UNITS.keys() and not cells <= {"s", "d"}:  # those may be sizes or grades
            return column
    return None
