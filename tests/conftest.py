import signal

import pytest


@pytest.fixture(autouse=True)
def ctrl_c_works():
    """A shell's background job starts with Ctrl-C ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
