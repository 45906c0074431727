"""Read setups from a long table, which has a row for each: machine, from, to, time."""

from afs.files.cells.names import says_total, words
from afs.files.cells.options import Options
from afs.files.cells.table import Cell, Row, Table, letters, listed, shown
from afs.files.cells.times import NOTHING, Times, is_time
from afs.files.cells.units import UNITS, split_unit
from afs.files.reading.asking import check_columns
from afs.files.reading.changeovers import Changeovers
from afs.files.reading.header import Columns, Layout, body, find_header, note_ignored, roles_in
from afs.files.reading.stated_units import check_footnotes, holds_no_times, read_unit_columns
from afs.files.reading.totals import split_off_notes
from afs.files.reading.vocabulary import FILLER, MACHINE, NOT_TIMES, RUN, SETUPS, TIMES, other_words, sides_in

TITLES = {
    "machine": ("machine",),
    "from": ("from", "from job", "from family"),
    "to": ("to", "to job", "to family"),
    "time": ("time", "setup time", "setup"),
}
SAMPLE = 5_000  # rows by which the columns are judged


def find_list(table: Table, options: Options, changeovers: Changeovers) -> Layout | None:
    """The header and the columns, among them from and to, if the table is a long one and no matrix."""
    header, columns = find_header(table, TITLES, options)
    if {"from", "to"} <= columns.keys() and len(columns) > 2:
        return header, columns

    # Under any other titles, the setups begin at the first row with a time and one of our names.
    wide = [row for row in table.rows if len(set(row.cells) - set(NOTHING)) > 2]
    timed = (row for row in wide if any(map(changeovers.knows, row.cells)) and any(map(is_time, row.cells)))
    first = next(timed, None)
    if first is None:
        return None
    rows = [row for row in table.rows[:: len(table.rows) // SAMPLE + 1] if row.number >= first.number]

    def claim(row: Row) -> tuple[bool, bool, int]:
        """The header says from and to, or else has a title for each column, or else is the nearest."""
        covers_first = all(row.at(column) not in NOTHING for column in first.filled())
        return bool(_titled_pair(row, rows, changeovers)), covers_first, row.number

    above = [row for row in wide[:50] if row.number < first.number and not any(map(is_time, row.cells))]
    if not above and all(map(_has_names_and_time, table.rows[:SAMPLE])):  # a table without titles
        above = [Row(0, [f"column {column + 1}" for column in range(len(first.cells))])]
    if not above:
        return None
    header = max(above, key=claim)
    if any(map(changeovers.knows, header.cells)):  # a matrix
        return None
    pair = _titled_pair(header, rows, changeovers) or _pair_of_names(table, header, rows, changeovers)
    if not pair or not any(all(changeovers.knows(row.at(column)) for column in pair) for row in rows):
        return None
    return header, {"from": pair[:1], "to": pair[1:]} | roles_in(header, TITLES, options)


def _has_names_and_time(row: Row) -> bool:
    """Unlike a row of a matrix, which has one name."""
    times = sum(map(is_time, row.cells))
    return times > 0 and len(row.filled()) - times > 1


def _titled_pair(header: Row, rows: list[Row], changeovers: Changeovers) -> list[int]:
    """The columns titled from and to. Of "From item" and "From description", that with our names counts."""
    pair = []
    for side in ("from", "to"):
        titled = [column for column in header.filled() if sides_in(header.at(column)) == [side]]
        counts = {column: sum(changeovers.knows(row.at(column)) for row in rows) for column in titled}
        if not any(counts.values()):
            return []
        pair.append(max(titled, key=counts.__getitem__))
    return pair


def _pair_of_names(table: Table, header: Row, rows: list[Row], changeovers: Changeovers) -> list[int]:
    """The only two columns with many of our names, that of the job before first."""

    def is_ours(cell: Cell) -> bool:  # a short number is as likely a time as a job
        return changeovers.knows(cell) and (len(str(cell)) > 3 or not is_time(cell))

    counts = {column: sum(is_ours(row.at(column)) for row in rows) for column in header.filled()}
    pair = [column for column, count in counts.items() if 4 * count > max(counts.values())]
    if len(pair) != 2:
        return []
    left, right = ([row.at(column) for row in rows] for column in pair)
    if left == right or any(map(changeovers.is_family, left)) != any(map(changeovers.is_family, right)):
        return []  # such as jobs beside their families
    idle = [any(cell != "" and changeovers.means_idle(cell) for cell in cells) for cells in (left, right)]
    if any(idle):
        return pair[::-1] if idle[1] else pair
    # A letter alone is a label, and not the Spanish "a".
    titles = [header.at(column) if len(words(header.at(column))) > 1 else "" for column in pair]
    if sides_in(titles[0])[:1] == ["to"] or sides_in(titles[1])[:1] == ["from"]:
        return pair[::-1]
    advice = "if it is the job after, give the column option, as from=TITLE and to=TITLE"
    table.notice(f"column {letters(pair[0])} is taken as the job before; {advice}")
    return pair


def read_list(table: Table, layout: Layout, options: Options, changeovers: Changeovers) -> bool:
    """Add the table's setups to `changeovers`, and say whether it held times."""
    header, columns = layout
    if "time" not in options.columns:
        columns.pop("time", None)  # another column may have as good a claim
    check_columns(table, layout, options, {"from": [], "to": [], "time": []})
    rows, notes = split_off_notes(table, body(table, header, columns))
    (before,), (after,) = columns["from"], columns["to"]
    ends = [row.at(column) for row in rows[-1:] for column in (before, after)]
    if ends and all(name == "" or (says_total(name) and not changeovers.knows(name)) for name in ends):
        table.notice("ignored a totals row", rows.pop())
    free = sorted({*header.filled()}.union(*map(Row.filled, rows[:SAMPLE])).difference(*columns.values()))
    if "machine" not in columns:
        columns["machine"] = _machine_columns(header, rows, free, changeovers)
        free = [column for column in free if column not in columns["machine"]]
    above = table.rows_above(header)
    lines = [*(row.text for row in reversed(above)), table.name]
    # A table may instead have a column of times for each machine.
    machine_of = {column: changeovers.machine(header.at(column)) for column in free}
    per_machine = [column for column in free if machine_of[column] is not None and not columns["machine"]]
    timed = columns["time"] = columns.get("time") or per_machine or [_time_column(table, header, rows, free)]
    titles = [str(header.at(timed[0])), *lines]
    if "time" not in options.columns and holds_no_times(table, header, titles, changeovers.machines):
        return False
    if columns["machine"]:
        rows = _rows_of_our_machines(table, rows, columns, changeovers)
    elif timed[0] not in per_machine:
        machine_of[timed[0]] = changeovers.machine_of_table(table, lines, header)

    times = Times(table, options, (row.at(column) for row in rows for column in timed))
    columns["unit"] = read_unit_columns(times, header, rows, free, timed)
    described = {column: (header.at(column), machine_of.get(column)) for column in timed}
    changeovers.settle_units(times, described, [above], rows)
    check_footnotes(times, notes, rows, timed, "setups")
    note_ignored(table, header, rows, columns)
    places = ((row, column) for row in rows for column in (before, after))
    labels = changeovers.labels(table, places, str(header.at(before)))
    for row in rows:
        for column in timed:
            machine = machine_of.get(column)
            if columns["machine"]:
                machine = changeovers.machine(row.at(*columns["machine"]))
            changeovers.add((machine, labels[row.at(before)], labels[row.at(after)]), times, row, column)
    return True


def _machine_columns(header: Row, rows: list[Row], free: list[int], changeovers: Changeovers) -> list[int]:
    """First by their cells, then by their titles. Times would pass for the machines "part 1" and "part 2"."""
    for column in free:
        cells = {row.at(column) for row in rows}
        if any(not is_time(cell) and changeovers.machine(cell) is not None for cell in cells):
            return [column]
    return [column for column in free if MACHINE.fullmatch(words(header.at(column)))][:1]


def _rows_of_our_machines(
    table: Table, rows: list[Row], columns: Columns, changeovers: Changeovers
) -> list[Row]:
    """A plant's table may cover other machines too. Those are kept as spares, to be checked for slips."""
    (column,), ours = columns["machine"], []
    for row in rows:
        if changeovers.machine(table.value(row, column)) is None:
            spare = changeovers.spare("machine", table, row, column)
            names = [row.at(*columns[side]) for side in ("from", "to")]
            pair = [changeovers.idle if changeovers.means_idle(n) else changeovers.find(n) for n in names]
            if None not in pair:
                spare.setups.add((spare, *pair))
        else:
            ours.append(row)
    if rows and not ours:
        known = listed(map(repr, changeovers.machines))
        raise table.cell_error(f"is no machine; the shop has {known}{table.way_out}", rows[0], column)
    return ours


def _time_column(table: Table, header: Row, rows: list[Row], free: list[int]) -> int:
    """The one column whose title says just that it is the setup time, or else the only one of numbers."""
    numeric, titled = [], []
    for column in free:
        cells = [row.at(column) for row in rows[:SAMPLE] if row.at(column) not in NOTHING]
        if 2 * sum(map(is_time, cells)) > len(cells):
            numeric.append(column)
        title = split_unit(header.at(column))[0]
        if title and set(other_words(title, SETUPS, TIMES, FILLER)) <= UNITS.keys() and not RUN.search(title):
            titled.append(column)
    not_costs = [column for column in numeric if not NOT_TIMES.search(str(header.at(column)))]
    found = [column for column in titled if column in numeric] or titled or not_costs or numeric
    if len(found) == 1 and not RUN.search(str(header.at(found[0]))):
        return found[0]
    candidates = f"{listed(shown(header.at(c)) for c in found)} could be" if found else "no column holds"
    advice = f"name it with the column option, as time=TITLE{table.way_out}"
    raise table.error(f"{candidates} the setup time; {advice}", header)
