"""Read setups from a long table: machine, from, to, time. Its cells tell which column is which."""

from dataclasses import dataclass

from afs.files.cells.names import says_total, words
from afs.files.cells.options import Options
from afs.files.cells.table import Cell, Row, Table, letters, listed, shown
from afs.files.cells.times import NOTHING, Times, is_time
from afs.files.cells.units import split_unit, unit_of_title
from afs.files.reading.changeovers import Changeovers
from afs.files.reading.header import Columns, body, find_header, note_ignored
from afs.files.reading.spares import alike
from afs.files.reading.stated_units import is_left_out, state_units, unit_column
from afs.files.reading.totals import without_footnotes
from afs.files.reading.vocabulary import ANY, MACHINE, NOT_TIMES, SETUPS, TIMES, sides_in

SETUP_TITLES = {
    "machine": ("machine",),
    "from": ("from", "from job", "from family"),
    "to": ("to", "to job", "to family"),
    "time": ("time", "setup time", "setup"),
}
SAMPLE, WIDEST = 5_000, 60  # the rows and columns by which the columns are judged


@dataclass
class Layout:
    header: Row  # without cells if there is none
    columns: Columns


def find_list(table: Table, options: Options, changeovers: Changeovers) -> Layout | None:
    """The header, and the columns from and to, if the table is a long one."""
    header, columns = find_header(table, SETUP_TITLES, options)
    # In a matrix the titles could be the names of jobs.
    names = all(changeovers.knows(header.at(column)) for column in header.filled()[1:])
    if len(columns) >= 3 and {"from", "to"} <= columns.keys() and not names:
        return Layout(header, columns)
    rows = [Row(row.number, row.cells[:WIDEST]) for row in table.rows[:: len(table.rows) // SAMPLE + 1]]
    return _by_words(table, rows, options, changeovers) or _by_cells(table, rows, options, changeovers)


def _by_words(table: Table, rows: list[Row], options: Options, changeovers: Changeovers) -> Layout | None:
    """Of "From item" and "From description", the column that holds our names."""
    for header in table.rows[:30]:
        if not any(changeovers.knows(cell) or is_time(cell) for cell in header.cells):
            sides = {c: found[0] for c in header.filled() if len(found := sides_in(header.at(c))) == 1}
            counts = {c: sum(changeovers.knows(row.at(c)) for row in rows) for c in sides}
            columns = {sides[c]: [c] for c in sorted(counts, key=counts.__getitem__) if counts[c]}
            below = next((row for row in table.rows if row.number > header.number), header)
            # Captions stand above a matrix's header, which has no time.
            if len(columns) == 2 and (len(header.filled()) > 2 and any(map(is_time, below.cells))):
                return Layout(header, _titled(table, header, options) | columns)
    return None


def _by_cells(table: Table, rows: list[Row], options: Options, changeovers: Changeovers) -> Layout | None:
    """Two columns that hold our names side by side. Below two names of a matrix's header there are times."""
    named: dict[tuple[int, ...], list[Row]] = {}
    for row in rows:
        ours = (c for c in row.filled() if changeovers.knows(row.at(c)) and not _is_short_number(row.at(c)))
        named.setdefault(tuple(ours), []).append(row)
    pair = max((ours for ours in named if len(ours) == 2), key=lambda ours: len(named[ours]), default=())
    if not pair or not any(is_time(cell) for row in named[pair] for cell in row.cells):
        return None
    beside = any(ours and ours[0] < pair[0] for ours in named)
    one, other = ([row.at(column) for row in named[pair]] for column in pair)
    # Jobs beside their families are no setups.
    kinds = {tuple(map(changeovers.is_family, names)) for names in zip(one, other, strict=True)}
    numbers = sum(_is_short_number(row.at(pair[1])) for row in rows)
    if beside or numbers >= len(one) or one == other or kinds in ({(False, True)}, {(True, False)}):
        return None
    first = next(row for row in table.rows if any(map(is_time, row.cells)) and row.at(pair[1]) != "")
    above = [row for row in table.rows if row.number < first.number]
    titled = [row for row in above if all(row.at(c) != "" and not changeovers.knows(row.at(c)) for c in pair)]
    header = titled[-1] if titled else Row(above[-1].number if above else 0, [])
    before, after = pair
    idle = [any(row.at(c) != "" and changeovers.means_idle(row.at(c)) for row in rows) for c in pair]
    said = sides_in(header.at(before))[:1] == ["to"] or sides_in(header.at(after))[:1] == ["from"]
    if idle[1] or (said and not idle[0]):
        before, after = after, before
    elif not idle[0] and "from" not in options.columns:
        remark = "is taken as the job before; if it is the job after, give the column option, as to=TITLE"
        table.notice(f"column {letters(before)} {remark}")
    return Layout(header, {"from": [before], "to": [after]} | _titled(table, header, options))


def _is_short_number(cell: Cell) -> bool:
    return len(str(cell)) <= 3 and is_time(cell)


def _titled(table: Table, header: Row, options: Options) -> Columns:
    return find_header(Table(table.file, table.name, [header]), SETUP_TITLES, options)[1]


def read_list(table: Table, layout: Layout, options: Options, changeovers: Changeovers, only: bool) -> bool:
    """Whether it held times. The `only` table that a user names is read even if it speaks of costs."""
    header, columns = layout.header, layout.columns
    rows = [row for row in table.rows if row.number > header.number]
    if header.cells:
        told = [role for role in ("from", "to", "time") if role in options.columns]
        rows = body(table, header, columns, told, options)
    rows = without_footnotes(table, rows)
    (before,), (after,) = columns["from"], columns["to"]
    if rows and all(
        n == "" or (says_total(n) and not changeovers.knows(n)) for n in map(rows[-1].at, (before, after))
    ):
        table.notice("ignored a totals row", rows.pop())
    free = sorted({column for row in rows[:SAMPLE] for column in row.filled()}.difference(*columns.values()))
    if "machine" not in columns and (found := _machine_column(header, rows, free, changeovers)) is not None:
        columns["machine"] = [found]
        free.remove(found)
    above = [row for row in table.rows if row.number <= header.number and row is not header]
    lines = [*(row.text for row in reversed(above)), table.name]
    # A table may instead have a column of times for each machine.
    wide = {c: machine for c in free if (machine := changeovers.machine_titled(header.at(c))) is not None}
    timed = columns["time"] = columns.get("time") or list(wide) or _time_columns(table, header, rows, free)
    titles = [str(header.at(timed[0])), *lines]
    if "time" not in options.columns and is_left_out(table, header, titles, only):
        return False

    times = Times(table, options, (row.at(column) for row in rows for column in timed))
    own = {column: changeovers.unit_title(header.at(column)) for column in timed}
    state_units(times, own, above, far=changeovers.lines_for(table))
    times.unit_column = unit_column(header, rows, sum(columns.values(), []))
    columns["unit"] = [] if times.unit_column is None else [times.unit_column]
    changeovers.adopt_unit(times, rows)
    note_ignored(table, header, rows, columns)
    if "machine" in columns:
        machines = _machines(table, rows, columns, changeovers)
        entries = [
            (row, timed[0], machines[cell])
            for row in rows
            if (cell := row.at(columns["machine"][0])) in machines
        ]
    else:
        of_column = (
            wide if timed[0] in wide else {timed[0]: _machine_of_table(table, header, lines, changeovers)}
        )
        entries = [(row, column, machine) for row in rows for column, machine in of_column.items()]
    places = ((row, column) for row, *_ in entries for column in (before, after))
    labels = changeovers.labels(table, places, str(header.at(before)))
    for row, column, machine in entries:
        source, target = labels[row.at(before)], labels[row.at(after)]
        setup = times.time(row, column) if isinstance(source, int) and isinstance(target, int) else None
        if problem := changeovers.add(machine, source, target, setup):
            raise table.error(problem, row, after if target == changeovers.idle else column)
    return True


def _machine_column(header: Row, rows: list[Row], free: list[int], changeovers: Changeovers) -> int | None:
    """By its cells, or else by its title. Times would pass for the machines of "part 1" and "part 2"."""
    for column in free:
        if any(
            not is_time(cell) and changeovers.machine(cell) is not None
            for cell in {row.at(column) for row in rows}
        ):
            return column
    return next((column for column in free if MACHINE.fullmatch(words(header.at(column)))), None)


def _time_columns(table: Table, header: Row, rows: list[Row], free: list[int]) -> list[int]:
    """The one column of numbers, or the one among several whose title says time."""
    filled = {c: [row.at(c) for row in rows[:SAMPLE] if row.at(c) not in NOTHING] for c in free}
    found = [column for column, cells in filled.items() if 2 * sum(map(is_time, cells)) > len(cells)]
    for fits in (
        lambda title: not NOT_TIMES.search(title),
        lambda title: TIMES.search(title) or unit_of_title(title),
        SETUPS.search,
    ):
        found = [column for column in found if fits(str(header.at(column)))] or found
    if len(found) != 1:
        either = f"{listed(shown(header.at(c)) for c in found)} could be" if found else "no column holds"
        problem = f"{either} the setup time; name it with the column option, as time=TITLE"
        raise table.error(problem + table.way_out, header)
    return found


def _machine_of_table(table: Table, header: Row, lines: list[str], changeovers: Changeovers) -> int:
    for search in (changeovers.machine_titled, changeovers.machine_mentioned):
        if len(found := set(map(search, lines)) - {None}) == 1:
            return found.pop() or 0
    known = listed(map(repr, changeovers.machines))
    problem = f"nothing says which machine these setups are for; add a column 'machine' with one of {known}"
    raise table.error(f"{problem}, or name the sheet or file after it{table.way_out}", header)


def _machines(table: Table, rows: list[Row], columns: Columns, changeovers: Changeovers) -> dict[Cell, int]:
    """A plant's table may cover other machines too.

    One is a slip if its name is like that of ours, or if it has just the pairs that one of ours lacks.
    """
    (column,), (before,), (after,) = (columns[role] for role in ("machine", "from", "to"))
    pairs: dict[Cell, set[tuple[Cell, Cell]]] = {}
    for row in rows:
        if changeovers.knows(row.at(after)):
            pairs.setdefault(row.at(column), set()).add((row.at(before), row.at(after)))
    first = {table.value(row, column): row for row in reversed(rows)}
    found = {cell: machine for cell in first if (machine := changeovers.machine(cell)) is not None}
    ours = [words(split_unit(name)[0]).removeprefix("part ") for name in changeovers.machines]
    spare = [cell for cell in reversed(first) if cell not in found]
    for cell in spare:
        similar = any(alike(str(cell), name, 0.6) or name in words(cell) for name in ours)
        own = pairs.get(cell, set())
        lacking = any(0 < 2 * len(own) < len(other) and not own & other for other in pairs.values())
        if similar or lacking or not found or not words(cell) or ANY.match(words(cell)):
            fault = "the machine is missing" if cell == "" else f"{shown(cell)} is no machine"
            raise table.error(
                f"{fault}; the shop has {listed(map(repr, changeovers.machines))}", first[cell], column
            )
    if spare:
        table.notice(
            f"passed over the setups on {listed(map(shown, spare))}, which the jobs table does not have"
        )
    return found
