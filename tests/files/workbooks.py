"""A small shop, and a way to read workbooks whose sheets are given as CSV text."""

import re
import warnings
from datetime import datetime, time

import openpyxl

import afs

JOBS = """job,family,part lathe,part paint,assembly,due
K1,pump,10,20,5,100
K2,valve,30,,6,90
K3,motor,15,25,7,120
"""
BODY = "pump,0,30,60\nvalve,90,0,120\nmotor,150,180,0\n"
TURNED = "pump,0,90,150\nvalve,30,0,180\nmotor,60,120,0\n"
HEAD = ",pump,valve,motor\n"
LATHE = [[0, 30, 60], [90, 0, 120], [150, 180, 0], [0, 0, 0]]
FAMILIES = ("pump", "valve", "motor")
START = {"start": "2027-05-10 06:00", "unit": "hours"}


def pairs(form, scale=1):
    return "".join(
        form.format(a=a, b=b, t=f"{LATHE[i][j] / scale:g}") + "\n"
        for i, a in enumerate(FAMILIES)
        for j, b in enumerate(FAMILIES)
    )


LIST = "machine,from,to,time\n" + pairs("lathe,{a},{b},{t}")


def with_column(title, *cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(JOBS.splitlines(), (title, *cells), strict=True))


def typed(cell):
    if re.fullmatch(r"\d{4}-\d\d-\d\dT.*", cell):
        return datetime.fromisoformat(cell)
    if re.fullmatch(r"T\d\d:\d\d.*", cell):
        return time.fromisoformat(cell[1:])
    return float(cell) if re.fullmatch(r"\d+(\.\d+)?", cell) else cell or None


class Reader:
    """A sheet whose name starts with a dot is hidden. `formats` are number formats of the jobs' columns."""

    def __init__(self, path):
        self.path = path

    def __call__(self, sheets=None, jobs=JOBS, formats=None, name="Orders", **options):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, text in ({name: jobs} | (sheets or {})).items():
            sheet = book.create_sheet(title.lstrip("."))
            sheet.sheet_state = "hidden" if title[0] == "." else "visible"
            for line in text.splitlines():
                sheet.append(list(map(typed, line.split(","))))
        for column, code in (formats or {}).items():
            for cell in book[name][column]:
                cell.number_format = code
        book.save(self.path)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            shop = afs.read(self.path, **options)
        self.notices = "\n".join(str(warning.message) for warning in caught)
        return shop
