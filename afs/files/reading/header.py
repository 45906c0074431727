"""Find a table's header among its rows, and what each column holds."""

from collections.abc import Iterable

from afs.files.cells.names import name_in, words
from afs.files.cells.options import Options
from afs.files.cells.table import Cell, Row, Table, letters, listed, shown, trim
from afs.files.cells.times import is_time
from afs.files.cells.units import UNITS, split_unit
from afs.files.reading.vocabulary import NO_TIME, hint_for

JOB_TITLES = {
    "job": ("job", "jobs", "job name", "job id", "job no", "job number"),
    "transport": ("transport", "transport time"),
    "assembly": ("assembly", "assembly time"),
    "due": ("due", "due date", "duedate"),
    "family": ("family",),
    "part": (),
}
# Of a column "quantity", which counts only with the per-piece option.
QUANTITY_TITLES = (
    *("quantity", "qty", "order quantity", "order qty", "quantity ordered", "qty ordered", "pieces", "pcs"),
    *("lot size", "batch size", "part quantity", "part qty", "menge", "anzahl", "stückzahl", "stück"),
    *("quantité", "qté", "cantidad", "quantità", "quantidade", "aantal", "ilość", "antal"),
)

Columns = dict[str, list[int]]


def machine_in(title: Cell, written: bool = False) -> str:
    """The machine that a part column stands for: its title, or what follows "part:"."""
    prefix, _, name = str(title).partition(":")
    if prefix.strip().casefold() == "part" and trim(name):
        return name_in(trim(name))
    return str(title) if written else split_unit(name_in(title), suffix=False)[0]


def is_part(title: Cell) -> bool:
    text = str(title).casefold()
    return text.startswith("part:") or (text.startswith("part") and not NO_TIME.search(split_unit(text)[0]))


def find_header(table: Table, titles: dict[str, tuple[str, ...]], options: Options) -> tuple[Row, Columns]:
    """The first of the top rows that names the most roles, and the columns of each role it names."""
    if not table.rows:
        return Row(1, []), {}
    candidates = ((row, _columns(row, titles, options)) for row in table.rows[:50])
    return max(candidates, key=lambda candidate: len(candidate[1]))


def body(table: Table, header: Row, columns: Columns, required: Iterable[str], options: Options) -> list[Row]:
    """Check the header, and return the rows below it."""
    for role in required:
        if role not in columns:
            wanted = "whose name starts with 'part'" if role == "part" else repr(role)
            wanted = repr(options.columns[role][0]) if role in options.columns else wanted
            raise table.error(
                f"there is no column {wanted} among {listed(shown(header.at(c)) for c in header.filled())}; "
                f"rename one, or name it with the column option, as {role}=TITLE",
                header,
            )
    table.header = header
    roles: dict[int, str] = {}
    for role, found in columns.items():
        if role != "part" and len(found) > 1:
            raise table.error(f"column {letters(found[0])} holds {role!r} already", header, found[1])
        for column in found:
            if roles.setdefault(column, role) != role:
                raise table.error(f"it is named for both {roles[column]!r} and {role!r}", header, column)

    # Printed reports repeat their header on each page.
    rows = [row for row in table.rows if row.number > header.number and row.cells != header.cells]
    if (
        rows
        and 2 * sum(words(cell) in UNITS for cell in rows[0].cells) > len(rows[0].filled()) > 0
        and not any(map(is_time, rows[0].cells))
    ):
        for column, cell in enumerate(rows.pop(0).cells[: len(header.cells)]):  # a second line of titles
            if words(cell) in UNITS:
                header.cells[column] = f"{header.at(column)} ({words(cell)})"
    if table.delimiter:
        _check_widths(table, header, rows, max(roles))
    return rows


def note_ignored(table: Table, header: Row, rows: list[Row], columns: Columns) -> None:
    used = {column for row in (header, *rows) for column in row.filled()}
    if ignored := sorted(used.difference(*columns.values())):
        names = (shown(header.at(c)) if header.at(c) != "" else f"{letters(c)} (no title)" for c in ignored)
        table.notice(f"ignored column{'s' * (len(ignored) > 1)} {listed(names, 30)}")
    for column in ignored if "job" in columns else []:
        if hint := hint_for(header.at(column), columns):
            table.notice(hint, header, column)


def is_titled(cell: Cell, title: str) -> bool:
    return cell != "" and (words(title) or title) in (words(cell) or cell, words(split_unit(cell)[0]))


def _columns(row: Row, titles: dict[str, tuple[str, ...]], options: Options) -> Columns:
    cells = {column: row.cells[column] for column in row.filled()}
    named = {
        role: [c for c, cell in cells.items() if any(is_titled(cell, title) for title in given)]
        for role, given in options.columns.items()
        if role in titles
    }
    taken = {column for found in named.values() for column in found}
    free = {c: words(split_unit(cell)[0]) for c, cell in cells.items() if c not in taken}
    for role in (role for role in titles if role not in named):
        if role == "part":
            named[role] = [column for column in free if str(cells[column]).casefold().startswith("part")]
        else:  # the plainest title wins, so "job" and "job name" can stand side by side
            matches = ([c for c, text in free.items() if text == title] for title in titles[role])
            named[role] = next(filter(None, matches), [])
    return {role: found for role, found in named.items() if found}


def _check_widths(table: Table, header: Row, rows: list[Row], last_needed: int) -> None:
    """In a CSV file, a delimiter too many or too few shifts every cell after it."""
    width = header.filled()[-1] + 1
    widths = {len(row.cells) for row in rows}
    for row in rows:
        spills = len(row.cells) > len(header.cells) and (
            any(row.cells[width:]) or len(header.cells) in widths
        )
        if spills:
            raise table.error(
                f"the row has {len(row.cells)} cells and the header {len(header.cells)}; "
                f"put quotation marks around a name or number that holds {table.delimiter!r}",
                row,
                len(header.cells),
            )
    if short := [row for row in rows if 1 < len(row.cells) <= last_needed]:
        numbers = listed(str(row.number) for row in short)
        table.notice(f"the last cells are missing, and taken as empty, in row {numbers}")
