import signal
from pathlib import Path

import pytest

# Nearly every test in these folders runs a small study or a chapter first.
SLOW_FOLDERS = [Path(__file__).parent / name for name in ("notebooks", "study/chapters", "study/storing")]


def pytest_itemcollected(item):
    if any(item.path.is_relative_to(folder) for folder in SLOW_FOLDERS):
        item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def ctrl_c_works():
    """A shell's background job starts with Ctrl-C ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
