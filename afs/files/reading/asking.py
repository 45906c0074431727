"""The one stop at a table whose columns are unclear. It says all that is open, and how to go on."""

from collections.abc import Mapping

from afs.files.cells.dates import moments_in
from afs.files.cells.delimited import ENCODING_OPTION
from afs.files.cells.names import words
from afs.files.cells.options import Options
from afs.files.cells.table import Row, ShopFileError, Table, listed
from afs.files.reading.header import Columns, Layout, is_titled

NEEDED = ("job", "part", "assembly", "quantity")
SHAPE = "one row of titles, then a row for each job under a unique name, with a column for each machine"


class OpenColumns(ShopFileError):
    """It carries the options of a command that goes on from here."""

    settled: list[str]  # the columns that the user has named and that exist, such as "job=Order"
    blanks: list[str]  # the options to fill in, as they are typed


def check_columns(table: Table, layout: Layout, options: Options, doubts: Mapping[str, list[str]]) -> None:
    """Stop at a missing column, or at any `doubts`, which have an entry for every role of the table."""
    (header, columns), settled, missing = layout, [], {}
    for role, titles in options.columns.items():
        for title in titles:
            if role in doubts and not any(is_titled(cell, title) for cell in header.cells):
                missing[role] = repr(title)
            else:
                settled.append(f"{role}={title}")
    unfound = [role for role in doubts if not columns.get(role)]
    missing = {role: repr(role) for role in unfound if role in NEEDED} | missing
    lines = [f"there is no column {listed(missing.values())}"] if missing else []
    lines += [doubt for role in doubts for doubt in doubts[role]]
    if not lines:
        return

    rows = [row for row in table.rows[:100] if row.number > header.number]
    for column in header.filled():
        # Our titles run down a column where the jobs stand across the columns, or each operation has a row.
        cells = {words(row.at(column)).partition(" ")[0] for row in rows}
        if "assembly" in cells & missing.keys() and cells & {"part", "transport", "due"}:
            raise table.error(f"the machines stand in rows, but we need {SHAPE}", header, column)
    roles = [role for role in doubts if role in (*missing, *unfound) or doubts[role]]
    lines.append(f"The titles are {listed((_title(header, c, columns) for c in header.filled()), 100)}.")
    lines += [notice for notice in table.notices if ENCODING_OPTION in notice]  # they may be garbled
    if any(role in NEEDED for role in missing):
        sheet = "" if table.delimiter else " If the jobs are on another sheet, give --sheet."
        lines.append(f"We need {SHAPE}.{sheet}")
    named = ", ".join(f"{role}=TITLE" for role in roles).replace("part=TITLE", "part=TITLE for each machine")
    lines.append(f"Name those that the table has with the column option: {named}.")
    blanks = [f'--column "{role}=TITLE"' for role in roles]
    if not options.calendar and any(moments_in(cell) for row in rows[:5] for cell in row.cells):
        lines.append("Due dates that are dates need the start and unit options too.")
        blanks += ['--start "YYYY-MM-DD HH:MM"'] + ([] if options.unit else ["--unit UNIT"])
    error = OpenColumns(f"{table.place(header)}: " + "\n  ".join(lines))
    error.settled, error.blanks = settled, blanks
    raise error


def _title(header: Row, column: int, columns: Columns) -> str:
    """Whole and in one line, so that it can be copied, and with any role that it has."""
    roles = "".join(f" ({role})" for role in columns if column in columns[role])
    return repr(" ".join(str(header.at(column)).split())) + roles
