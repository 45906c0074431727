"""Read setups from a long table, which has a row for each: machine, from, to, time."""

from afs.files.cells.names import name_in, says_total, words
from afs.files.cells.options import Options
from afs.files.cells.table import Cell, Row, Table, letters, listed, shown
from afs.files.cells.times import NOTHING, Times, is_time
from afs.files.cells.units import UNITS, split_unit
from afs.files.reading.changeovers import Changeovers, Spare, is_wildcard
from afs.files.reading.header import Columns, body, find_header, note_ignored, roles_in
from afs.files.reading.stated_units import find_unit_columns, holds_no_times
from afs.files.reading.totals import without_footnotes
from afs.files.reading.vocabulary import FILLER, MACHINE, NOT_TIMES, RUN, SETUPS, TIMES, other_words, sides_in

TITLES = {
    "machine": ("machine",),
    "from": ("from", "from job", "from family"),
    "to": ("to", "to job", "to family"),
    "time": ("time", "setup time", "setup"),
}
SAMPLE, WIDEST = 5_000, 60  # the rows and columns by which the columns are judged
Layout = tuple[Row, Columns]  # the header has no cells if there is none


def find_list(table: Table, options: Options, changeovers: Changeovers) -> Layout | None:
    """The header and the columns, among them from and to, if the table is a long one."""
    header, columns = find_header(table, TITLES, options)
    all_jobs = all(changeovers.knows(header.at(column)) for column in header.filled()[1:])  # so, a matrix
    if len(columns) >= 3 and {"from", "to"} <= columns.keys() and not all_jobs:
        return header, columns
    rows = [Row(row.number, row.cells[:WIDEST]) for row in table.rows[:: len(table.rows) // SAMPLE + 1]]
    return _by_titles(table, rows, options, changeovers) or _by_cells(table, rows, options, changeovers)


def _by_titles(table: Table, rows: list[Row], options: Options, changeovers: Changeovers) -> Layout | None:
    """Titles that say from and to. Of "From item" and "From description", the one above our names counts."""
    for header, below in zip(table.rows[:30], table.rows[1:], strict=False):
        if len(header.filled()) < 3 or any(changeovers.knows(cell) or is_time(cell) for cell in header.cells):
            continue
        counts = {c: sum(changeovers.knows(row.at(c)) for row in rows) for c in header.filled()}
        columns = {}
        for column in sorted(counts, key=counts.__getitem__):
            sides = sides_in(header.at(column))
            if counts[column] and len(sides) == 1:
                columns[sides[0]] = [column]
        if len(columns) == 2 and any(map(is_time, below.cells)):  # below a matrix's captions there is no time
            return header, roles_in(header, TITLES, options) | columns
    return None


def _by_cells(table: Table, rows: list[Row], options: Options, changeovers: Changeovers) -> Layout | None:
    """Two columns that hold our names side by side. Below two names of a matrix's header there are times."""
    rows_by_columns: dict[tuple[int, ...], list[Row]] = {}
    for row in rows:
        ours = (c for c in row.filled() if changeovers.knows(row.at(c)) and not _is_short_number(row.at(c)))
        rows_by_columns.setdefault(tuple(ours), []).append(row)
    pairs = [columns for columns in rows_by_columns if len(columns) == 2]
    if not pairs:
        return None
    before, after = pair = max(pairs, key=lambda pair: len(rows_by_columns[pair]))
    paired = rows_by_columns[pair]
    kinds = {(changeovers.is_family(row.at(before)), changeovers.is_family(row.at(after))) for row in paired}
    if (
        not any(is_time(cell) for row in paired for cell in row.cells)
        or any(columns and columns[0] < before for columns in rows_by_columns)
        or sum(_is_short_number(row.at(after)) for row in rows) >= len(paired)
        or all(row.at(before) == row.at(after) for row in paired)
        or kinds in ({(False, True)}, {(True, False)})  # jobs beside their families
    ):
        return None
    first = next(row for row in table.rows if any(map(is_time, row.cells)) and row.at(after) != "")
    header = Row(first.number - 1, [])
    for row in table.rows_above(first):
        if all(row.at(column) != "" and not changeovers.knows(row.at(column)) for column in pair):
            header = row
    idle = [c for c in pair if any(row.at(c) != "" and changeovers.means_idle(row.at(c)) for row in rows)]
    turned = sides_in(header.at(before))[:1] == ["to"] or sides_in(header.at(after))[:1] == ["from"]
    if after in idle or (turned and not idle):
        before, after = after, before
    elif not idle and "from" not in options.columns:
        remark = "is taken as the job before; if it is the job after, give the column option, as to=TITLE"
        table.notice(f"column {letters(before)} {remark}")
    return header, {"from": [before], "to": [after]} | roles_in(header, TITLES, options)


def _is_short_number(cell: Cell) -> bool:
    return len(str(cell)) <= 3 and is_time(cell)


def read_list(table: Table, layout: Layout, options: Options, changeovers: Changeovers, insist: bool) -> bool:
    """Add the table's setups to `changeovers`, and say whether it held times. `insist` reads even costs."""
    header, columns = layout
    if "time" not in options.columns:
        columns.pop("time", None)  # another column may have as good a claim
    rows = [row for row in table.rows if row.number > header.number]
    if header.cells:
        told = [role for role in ("from", "to", "time") if role in options.columns]
        rows = body(table, header, columns, told, options)
    rows = without_footnotes(table, rows)
    (before,), (after,) = columns["from"], columns["to"]
    ends = [row.at(column) for row in rows[-1:] for column in (before, after)]
    if ends and all(name == "" or (says_total(name) and not changeovers.knows(name)) for name in ends):
        table.notice("ignored a totals row", rows.pop())
    free = sorted({*header.filled()}.union(*map(Row.filled, rows[:SAMPLE])).difference(*columns.values()))
    if "machine" not in columns:
        columns["machine"] = _machine_columns(header, rows, free, changeovers)[:1]
        free = [column for column in free if column not in columns["machine"]]
    above = [row for row in table.rows if row.number <= header.number and row is not header]
    lines = [*(row.text for row in reversed(above)), table.name]
    # A table may instead have a column of times for each machine.
    machine_of = {column: changeovers.machine(header.at(column)) for column in free}
    per_machine = [column for column in free if machine_of[column] is not None and not columns["machine"]]
    timed = columns["time"] = columns.get("time") or per_machine or [_time_column(table, header, rows, free)]
    titles = [str(header.at(timed[0])), *lines]
    if "time" not in options.columns and holds_no_times(table, header, titles, changeovers.machines, insist):
        return False
    if not columns["machine"] and timed[0] not in per_machine:
        machine_of[timed[0]] = _machine_of_table(table, header, lines, changeovers)

    times = Times(table, options, (row.at(column) for row in rows for column in timed))
    find_unit_columns(times, header, rows, free, timed)
    columns["unit"] = list(times.unit_columns.values())
    changeovers.settle_units(times, {c: (header.at(c), machine_of.get(c)) for c in timed}, [above], rows)
    note_ignored(table, header, rows, columns)
    if columns["machine"]:
        rows = _rows_of_our_machines(table, rows, columns, changeovers)
    places = ((row, column) for row in rows for column in (before, after))
    labels = changeovers.labels(table, places, str(header.at(before)))
    for row in rows:
        source, target = labels[row.at(before)], labels[row.at(after)]
        for column in timed:
            machine = (
                changeovers.machine(row.at(*columns["machine"])) if columns["machine"] else machine_of[column]
            )
            assert machine is not None
            setup = times.time(row, column) if isinstance(source, int) and isinstance(target, int) else None
            if problem := changeovers.add(machine, source, target, setup):
                raise table.error(problem, row, after if target == changeovers.idle else column)
    return True


def _machine_columns(header: Row, rows: list[Row], free: list[int], changeovers: Changeovers) -> list[int]:
    """First by their cells, then by their titles. Times would pass for the machines "part 1" and "part 2"."""
    found = []
    for column in free:
        cells = {row.at(column) for row in rows}
        if any(not is_time(cell) and changeovers.machine(cell) is not None for cell in cells):
            found.append(column)
    return found + [column for column in free if MACHINE.fullmatch(words(header.at(column)))]


def _time_column(table: Table, header: Row, rows: list[Row], free: list[int]) -> int:
    """The one column whose title says just that it is the setup time, or else the only one of numbers."""
    numeric, titled = [], []
    for column in free:
        title = str(header.at(column))
        cells = [row.at(column) for row in rows[:SAMPLE] if row.at(column) not in NOTHING]
        rest = set(other_words(split_unit(title)[0], SETUPS, TIMES, FILLER))
        if 2 * sum(map(is_time, cells)) > len(cells):
            numeric.append(column)
        if title and rest <= UNITS.keys() and not RUN.search(title):
            titled.append(column)
    not_costs = [column for column in numeric if not NOT_TIMES.search(str(header.at(column)))]
    found = [column for column in titled if column in numeric] or titled or not_costs or numeric
    if len(found) == 1 and not RUN.search(str(header.at(found[0]))):
        return found[0]
    candidates = f"{listed(shown(header.at(c)) for c in found)} could be" if found else "no column holds"
    advice = f"name it with the column option, as time=TITLE{table.way_out}"
    raise table.error(f"{candidates} the setup time; {advice}", header)


def _machine_of_table(table: Table, header: Row, lines: list[str], changeovers: Changeovers) -> int:
    found = {machine for machine in map(changeovers.machine_in_line, lines) if machine is not None}
    if len(found) == 1:
        return found.pop()
    known = listed(map(repr, changeovers.machines))
    problem = f"nothing says which machine these setups are for; add a column 'machine' with one of {known}"
    raise table.error(f"{problem}, or name the sheet or file after it{table.way_out}", header)


def _rows_of_our_machines(
    table: Table, rows: list[Row], columns: Columns, changeovers: Changeovers
) -> list[Row]:
    """A plant's table may cover other machines too. Those are kept as spares, to be checked for slips."""
    (column,), (before,), (after,) = (columns[role] for role in ("machine", "from", "to"))
    ours = [row for row in rows if changeovers.machine(table.value(row, column)) is not None]
    spares: dict[str, Spare] = {}
    for row in rows:
        if changeovers.machine(row.at(column)) is not None:
            continue
        name = name_in(row.at(column))
        if name not in spares:
            if not ours or is_wildcard(name):
                fault = f"{shown(name)} is no machine" if name else "the machine is missing"
                known = listed(map(repr, changeovers.machines))
                raise table.error(f"{fault}; the shop has {known}{table.way_out}", row, column)
            spares[name] = Spare(name, table, table.place(row, column))
        source = (
            changeovers.idle if changeovers.means_idle(row.at(before)) else changeovers.find(row.at(before))
        )
        if source is not None and changeovers.knows(row.at(after)):
            spares[name].setups.append((None, source, changeovers.find(row.at(after))))
    changeovers.spare_machines += spares.values()
    return ours
