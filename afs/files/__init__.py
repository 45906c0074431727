"""Shops and schedules as CSV files and .xlsx workbooks. docs/shop-files.md gives the formats."""

from afs.files.cells.table import ShopFileError, ShopFileWarning
from afs.files.example import example_shop
from afs.files.reading.reader import read
from afs.files.writing.export import write_schedule
from afs.files.writing.writer import write

__all__ = ["ShopFileError", "ShopFileWarning", "example_shop", "read", "write", "write_schedule"]
