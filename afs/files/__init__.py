"""Shops and schedules as CSV files and .xlsx workbooks. docs/shop-files.md gives the formats."""

from afs.files.example import example_shop
from afs.files.export import write_schedule
from afs.files.reader import read
from afs.files.table import ShopFileError, ShopFileWarning
from afs.files.writer import write

__all__ = ["ShopFileError", "ShopFileWarning", "example_shop", "read", "write", "write_schedule"]
