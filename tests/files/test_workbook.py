"""What only a workbook has: typed cells, formulas, merged cells and several sheets."""

import struct
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pytest

import afs
from afs.files import ShopFileError, ShopFileWarning

pytestmark = pytest.mark.filterwarnings("ignore::afs.files.ShopFileWarning")

HEADER = ["job", "part 1", "assembly", "due"]
JOBS = [HEADER, ["A", 1, 2, 3], ["B", 4, 5, 6]]


@pytest.fixture
def book(tmp_path):
    def book(edit=None, **sheets):
        workbook = openpyxl.Workbook()
        workbook.remove(workbook.active)
        for title, rows in sheets.items():
            sheet = workbook.create_sheet(title)
            for row in rows:
                sheet.append(row)
        if edit:
            edit(workbook.worksheets[0])
        workbook.save(tmp_path / "shop.xlsx")
        return tmp_path / "shop.xlsx"

    return book


def store_value(path, value):
    """Give the formulas a result, which openpyxl cannot."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            for empty in (b"<v />", b"<v/>", b"<v></v>"):
                data = data.replace(empty, b"<v>%d</v>" % value)
            archive.writestr(name, data)
    return path


def test_times_durations_and_dates(book):
    path = book(jobs=[HEADER, ["A", time(1, 30), timedelta(hours=26), datetime(2026, 3, 3, 6, 30)]])
    shop = afs.read(path, start=datetime(2026, 3, 2, 6), unit="minutes")
    assert (shop.parts[0, 0], shop.assembly[0], shop.due[0]) == (90, 1560, 1470)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (time(1, 30), "unit option"),
        (datetime(2026, 5, 1), "is a date"),
        (True, "not a number"),
        ("#DIV/0!", "spreadsheet error"),
        ("=2*3", "formula without a stored value"),
    ],
)
def test_cells_that_are_no_time(book, cell, message):
    with pytest.raises(ShopFileError, match=f"shop.xlsx, sheet 'jobs', row 4, column B .*{message}"):
        afs.read(book(jobs=[*JOBS, ["C", cell, 1, 1]]))


def test_a_formula_gives_its_stored_value_unless_that_is_a_placeholder(book):
    jobs = [HEADER, ["A", "=2*3", 1, 1]]
    assert afs.read(store_value(book(jobs=jobs), 6)).parts[0, 0] == 6
    with pytest.raises(ShopFileError, match="without a stored value"):
        afs.read(store_value(book(jobs=jobs), 0))


def test_formulas_that_the_shop_does_not_need_do_no_harm(book):
    rows = [[*HEADER, "slack"], [*JOBS[1], "=D2-C2"], JOBS[2], ["Total", "=SUM(B2:B3)", "=SUM(C2:C3)"]]
    assert afs.read(book(jobs=rows)) == afs.read(book(jobs=JOBS))


def test_cells_are_read_as_the_user_sees_them(book):
    def edit(sheet):
        sheet["A2"].number_format = "000"
        sheet.merge_cells("D2:D3")
        sheet.row_dimensions[3].hidden = True

    with pytest.warns(ShopFileWarning, match="hidden rows are read like the others: 3"):
        shop = afs.read(book(edit, jobs=[HEADER, [7, 1, 2, 30], [8.0, "4,5", 5]]))
    assert (shop.jobs, shop.due.tolist(), shop.parts[1, 0]) == (("007", "8"), [30, 30], 4.5)


def record(kind, data=b""):
    """One of a binary workbook's records, of at most 127 bytes."""
    return bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128]) + bytes([len(data)]) + data


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def binary_sheet(rows, merged):
    data = record(129) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, 3)) + record(145)
    for number, row in enumerate(rows):
        data += record(0, struct.pack("<I13x", number))
        for column, cell in enumerate(row):
            kind, value = (6, wide(cell)) if isinstance(cell, str) else (5, struct.pack("<d", cell))
            data += record(kind, struct.pack("<I4x", column) + value)
    ranges = b"".join(record(176, struct.pack("<4I", *corners)) for corners in merged)
    return (
        data + record(146) + record(177, struct.pack("<I", len(merged))) + ranges + record(178) + record(130)
    )


def test_a_merged_cell_of_a_binary_workbook_holds_for_its_rows_on_its_own_sheet(tmp_path):
    jobs = [HEADER, ["A", 1, 2, 30], ["B", 4, 5], ["C", 7, 9], ["D", 3, 1, 40], ["E", 9, 9]]
    sheets = {
        "Notes": binary_sheet([["x"]], [(2, 3, 3, 3)]),
        "Aufträge": binary_sheet(jobs, [(1, 2, 3, 3), (4, 5, 3, 3)]),
    }
    with zipfile.ZipFile(tmp_path / "shop.xlsb", "w") as archive:
        book, links = record(131) + record(143), ""
        for number, (name, data) in enumerate(sheets.items(), 1):
            archive.writestr(f"xl/worksheets/sheet{number}.bin", data)
            book += record(156, struct.pack("<4xI", number) + wide(f"rId{number}") + wide(name))
            links += f'<Relationship Id="rId{number}" Target="worksheets/sheet{number}.bin"/>'
        archive.writestr("xl/workbook.bin", book + record(144) + record(157) + record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")
    with pytest.warns(ShopFileWarning, match="#N/A read as empty cells"):
        assert afs.read(tmp_path / "shop.xlsb").due.tolist() == [30, 30, float("inf"), 40, 40]


def test_sheets_are_found_by_their_content(book):
    path = book(
        Notes=[["Ask about the saw"]],
        Orders=[[], [None, "Week 12"], *([None, *row] for row in JOBS)],
        Extra=[["machine", "from", "to", "time"], ["part 1", "A", "B", 7]],
        Assembly=[[None, "A", "B"], ["B", 8, None]],
    )
    with pytest.warns(ShopFileWarning, match="sheet 'Notes': ignored"):
        shop = afs.read(path)
    assert (shop.part_setups[0, 0, 1], shop.assembly_setups[1, 0]) == (7, 8)
    assert afs.read(path, setups=path) == shop


def test_a_matrix_for_an_unknown_machine_is_not_passed_over(book):
    with pytest.raises(ShopFileError, match="sheet 'drill', row 1, column A"):
        afs.read(book(jobs=JOBS, drill=[[None, "A", "B"], ["B", 8, None]]))


def test_two_sheets_of_jobs_need_a_choice(book):
    path = book(March=JOBS, April=JOBS[:2])
    with pytest.raises(ShopFileError, match="'March', 'April' all hold jobs"):
        afs.read(path)
    with pytest.raises(ShopFileError, match="no sheet 'May'"):
        afs.read(path, sheet="May")
    assert afs.read(path, sheet="april").n == 1
