"""An edited function never meets a stale run, and an unchanged one finds its own."""

import importlib
import os
import subprocess
import sys
import textwrap
from functools import wraps

import pytest
import yaml

import afs
from afs import digest, operators
from afs.study import Effort, Study, grid
from afs.study.running import workers
from afs.study.running.functions import Function
from afs.study.running.runs import labels
from afs.wording import LABELS

SHOP = afs.Instance([[1], [5], [9]], due=[9, 5, 1])
ORDERS = {1: [0, 1, 2], 2: [2, 1, 0]}
RETURN = "def search(evaluator, seed): return "
# VALUE marks what the user edits.
CELLS = {
    "a constant": RETURN + "VALUE",
    "a default": "def search(evaluator, seed, rate=VALUE): pass",
    "a helper's array": "import numpy as np\nTABLE = np.full(3, VALUE)\ndef helper(): return TABLE\n"
    + RETURN
    + "[helper() for _ in range(3)]",
    "a closure": "def make(size): return lambda evaluator, seed: size\nsearch = make(VALUE)",
    "a partial": "from functools import partial\nsearch = partial(lambda e, s, rate: 0, rate=[VALUE])",
    "a class attribute": "class Settings: heat = 0\nSettings.heat = VALUE\n" + RETURN + "Settings.heat",
    "a dict's method": "setting = {'heat': VALUE}.get\n" + RETURN + "setting('heat')",
    "a set": "MOVES = {'swap', 'insert', 'shift', VALUE}\n" + RETURN + "MOVES",
    "a dict that it writes to": """
        SETTINGS = {"heat": VALUE}
        def search(evaluator, seed): SETTINGS["last"] = seed; SETTINGS.update(done=True)""",
    "a dataclass that it writes to": """
        from dataclasses import dataclass, field
        @dataclass
        class Settings:
            heat: int | None
            log: list[int] = field(default_factory=list)
        SETTINGS = Settings(VALUE)
        def search(evaluator, seed): SETTINGS.last = seed""",
    "a global that it rebinds": "HEAT = VALUE\ndef search(evaluator, seed):\n global HEAT\n HEAT *= 0.9",
    "its attribute": RETURN + "search.heat\nsearch.heat = VALUE",
    "a decorator's state": """
        import functools
        class Repeat:
            def __init__(self, function, times):
                functools.update_wrapper(self, function)
                self.times = times
            def __call__(self, evaluator, seed): return self.times
        search = Repeat(lambda evaluator, seed: 0, VALUE)""",
    "a library's decorator": "from contextlib import contextmanager\n@contextmanager\n"
    "def helper(): yield VALUE\n" + RETURN + "helper()",
    "a cached helper": "from functools import cache\n@cache\ndef helper(): return VALUE\n"
    + RETURN
    + "helper()",
    "a compiled helper": "from numba import njit\n@njit\ndef helper(): return VALUE\n" + RETURN + "helper()",
    "a method": """
        import abc, enum, collections
        Kind, Pair = enum.Enum("Kind", "A B"), collections.namedtuple("Pair", "F T")
        class Base(abc.ABC):
            @staticmethod
            def heat(): return Kind.A, Pair(0, 0), VALUE
        class Search(Base):
            def run(self, evaluator, seed): return super().heat()
        search = Search().run""",
    "what an object keeps from pickle": """
        class Shy:
            def __getstate__(self): return {}
        shy = Shy(); shy.heat = VALUE
        def search(evaluator, seed): return shy.heat""",
    "a generator's seed": "import numpy as np\nrng = np.random.default_rng(VALUE)\n" + RETURN + "rng",
}
# These use the user's module `moves`, which imports the user's package `tables`, in which VALUE stands.
CELLS_WITH_MODULES = {
    "an attribute": "import moves\n" + RETURN + "moves.insert()",
    "a function from it": "from moves import insert\n" + RETURN + "insert()",
    "getattr": "import moves\n" + RETURN + "getattr(moves, 'ins' + 'ert')()",
    "a default argument": "import moves\ndef search(evaluator, seed, tools=moves): return tools.insert()",
    "an inner import": "def search(evaluator, seed):\n import moves\n return moves.insert()",
    "an inner import from": "def search(evaluator, seed):\n from tables import late\n return late.order()",
}


def defined(cell, value=1):
    scope = {"__name__": "__main__"}
    exec(textwrap.dedent(cell).replace("VALUE", str(value)), scope)
    return scope["search"]


def fingerprint(cell, value=1):
    return Function(defined(cell, value)).fingerprint


def forget_modules():
    for name in [name for name in sys.modules if name.partition(".")[0] in ("moves", "tables")]:
        del sys.modules[name]
    importlib.invalidate_caches()


@pytest.fixture
def edit(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "moves.py").write_text("from tables import orders\ndef insert(): return orders.ORDER")
    (tmp_path / "tables").mkdir()
    (tmp_path / "tables/late.py").write_text("def order():\n from .orders import ORDER\n return ORDER")
    (tmp_path / "tables/__init__.py").touch()
    yield lambda value: (tmp_path / "tables/orders.py").write_text(f"ORDER = {ORDERS[value]}")
    forget_modules()


@pytest.mark.parametrize("cell", CELLS.values(), ids=CELLS)
def test_an_edit_changes_the_fingerprint_and_a_comment_does_not(cell):
    commented = "# A remark.\n\nunrelated = object()\n" + textwrap.dedent(cell)
    assert fingerprint(cell, 1) == fingerprint(commented, 1) != fingerprint(cell, 2)


@pytest.mark.parametrize("cell", CELLS_WITH_MODULES.values(), ids=CELLS_WITH_MODULES)
def test_an_edit_to_the_users_module_changes_the_fingerprint(edit, cell):
    found = []
    for value in (1, 1, 2):
        edit(value)
        forget_modules()
        found.append(fingerprint(cell))
    assert found[0] == found[1] != found[2]


def test_a_file_edited_under_a_live_kernel_counts_once_it_is_loaded(tmp_path, edit):
    def front():
        design = grid(SHOP, defined(CELLS_WITH_MODULES["an inner import"]), 1, Effort(1))
        return tuple(Study(tmp_path / "study").run(design)["front"][0][0])

    edit(1)
    assert front() == afs.evaluate(SHOP, ORDERS[1])
    edit(2)
    assert front() == afs.evaluate(SHOP, ORDERS[1])  # Python still runs the old code
    forget_modules()
    assert front() == afs.evaluate(SHOP, ORDERS[2])


def test_a_worker_runs_the_senders_module_and_not_its_own_copy(edit):
    edit(1)
    parcel = workers._packed(grid(SHOP, defined(CELLS_WITH_MODULES["an inner import"]), 1, Effort(1)))
    edit(2)
    forget_modules()
    moves = importlib.import_module("moves")
    assert workers._unpack_and_perform(0, parcel).sequences.tolist() == [ORDERS[1]]
    assert sys.modules["moves"] is moves


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cell", "doubt"),
    [
        ("stream = (job for job in range(9))\ndef helper(): return stream", "an object of type generator"),
        ("def helper(): return globals()['move']", "`globals`"),
        ("import importlib\ndef helper(): return importlib.import_module('moves')", "`import_module`"),
        ("look_up = eval\ndef helper(): return look_up('move')", "`eval`"),
        ("def helper(): return helper.__globals__['move']", "`__globals__`"),
        ("import sys\ndef helper(): return sys._getframe().f_globals['move']", "`f_globals`"),
        ("import numba\nHEAT = 1\n@numba.vectorize\ndef helper(x): return HEAT\nhelper(1)", "compiled into"),
        ("def helper(): import no_such_module", "no_such_module"),
        ("import __main__\ndef helper(): return __main__.heat", "the module __main__"),
        (
            "import functools\n@functools.cache\ndef helper(): return 1\nhelper()",
            "the filled cache of helper",
        ),
        ("import numba\nHEAT = 1\n@numba.njit\ndef helper(): return HEAT\nhelper()", "compiled into helper"),
    ],
)
def test_in_doubt_a_function_runs_again_and_the_study_says_why(tmp_path, capsys, cell, doubt):
    search = defined(f"{cell}\n{RETURN}[0, 1, 2] if seed else helper()")
    design = grid(SHOP, search, 1, Effort(1)) + grid(SHOP, search, 2, Effort(1))
    assert set(Study(tmp_path).run(design)["algorithm"]) == {"search"}
    assert doubt in capsys.readouterr().err
    assert len(Study(tmp_path).missing(design)) == 2


@pytest.mark.parametrize(
    "cell",
    [
        "from afs import operators\n" + RETURN + "operators.mutate([0, 1, 2])",
        "import afs\n" + RETURN + "afs.operators.mutate([0, 1, 2])",
        "def search(evaluator, seed):\n from afs.operators import mutate\n return mutate([0, 1, 2])",
    ],
)
def test_a_notebooks_function_in_place_of_a_librarys_counts(monkeypatch, cell):
    found = [fingerprint(cell)]
    for value in (1, 1, 2):
        patch = wraps(operators.mutate)(defined("def search(order): return VALUE", value))
        with monkeypatch.context() as patched:
            patched.setattr(operators, "mutate", patch)
            found.append(fingerprint(cell))
    assert found[0] != found[1] == found[2] != found[3]


def test_a_library_that_is_installed_under_another_name_has_its_version():
    assert digest._version("yaml") == yaml.__version__


def test_a_function_is_not_labelled_like_one_of_our_algorithms():
    def GRASP(evaluator, seed): ...

    names = [LABELS[name] for _, name in labels(grid(SHOP, ["grasp", GRASP], 1, Effort(1)))]
    assert names[0] == "GRASP" and names[1].startswith("GRASP #")


@pytest.mark.slow
def test_two_closures_over_settings_that_they_write_to_stay_two_algorithms(tmp_path):
    def make(settings):
        def search(evaluator, seed, d):
            settings["calls"] = settings.get("calls", 0) + 1
            return settings["order"]

        return search

    design = grid(SHOP, [make({"order": order}) for order in ORDERS.values()], 1, Effort(1), d=[1, 8])
    assert len({run.key for run in design}) == 4 and len(set(labels(design))) == 2
    results = Study(tmp_path).run(design)
    found = {(row.algorithm, tuple(row.front[0])) for row in results.itertuples()}
    assert len(found) == len(dict(found)) == 2
    assert set(dict(found).values()) == {afs.evaluate(SHOP, order) for order in ORDERS.values()}


@pytest.mark.slow
def test_a_parameter_that_keeps_a_log_does_not_fail_its_runs(tmp_path):
    log = []

    def move(order):
        log.append(order)
        return order

    design = grid(SHOP, lambda evaluator, seed, move: move([0, 1, 2]), 3, Effort(1), move=move)
    assert len(Study(tmp_path).run(design)) == len(log) == 3


@pytest.mark.slow
def test_an_unchanged_function_has_the_same_fingerprint_in_a_new_process():
    library = "from random import shuffle\nfrom numpy.random import choice\n"
    library += "import re\nfrom afs import named, operators\n"
    library += "SHOP, WORD = named('benchmark-9x2-01'), re.compile('a')\n"
    cells = [*CELLS.values(), library + RETURN + "shuffle, choice, operators.mutate, SHOP, WORD"]
    program = f"from test_digest import fingerprint; print(*map(fingerprint, {cells!r}))"
    environment = os.environ | {"PYTHONHASHSEED": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert printed.split() == list(map(fingerprint, cells))
