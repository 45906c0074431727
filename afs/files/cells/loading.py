"""Turn any file into tables."""

from pathlib import Path

from afs.files.cells.delimited import load_csv
from afs.files.cells.table import FilePath, ShopFileError, Table
from afs.files.cells.workbook import load_workbook

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def load_tables(path: FilePath, encoding: str | None = None) -> list[Table]:
    """A CSV file's table, or a workbook's sheets. The content decides, since files get renamed."""
    path = Path(path)
    try:
        if path.is_file():  # a pipe can be read only once
            with path.open("rb") as file:
                if file.read(4) in WORKBOOK_MARKS:
                    return load_workbook(path)
        return [load_csv(path, encoding)]
    except OSError as error:
        raise ShopFileError(f"{path}: cannot be read: {error.strerror or error}") from error
