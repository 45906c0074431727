"""The `afs` command: solve, example, score and instances.

What needs pandas, matplotlib or Numba is imported when it is used, so that the command starts quickly.
"""

import argparse
import gc
import io
import os
import shlex
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

import afs
from afs.benchmark import INSTANCES
from afs.benchmark.export import write_instances
from afs.files import ShopFileWarning, read
from afs.files.cells.options import ROLES
from afs.files.example import write_example
from afs.files.reading.asking import OpenColumns
from afs.files.reading.summary import understood
from afs.files.writing.answer import as_json, as_text, simple_orders, thinned
from afs.files.writing.export import PLAN_FILE, prepare_folder, write_answer
from afs.wording import LABELS

KEPT_POINTS = 30
# The options of `afs solve` that go to `read` as they are.
READING = ("sheet", "ignore_sheets", "setup_rows", "per_piece", "day_first", "decimal", "encoding")
TIME = ("unit", "start", "hours", "closed")
ENCODING = "such as cp1250, for CSV files that are neither Unicode nor Windows-1252"
ABOUT = """\
Find good job orders for a shop that makes parts on several machines, then
transports and assembles them. An order is good if jobs finish early (a low
total flowtime) and on time (a low total tardiness)."""
FIRST_STEPS = """\
to start:
  afs example my-shop
  afs solve my-shop/shop.xlsx --out answer

Each command has its own help, as in: afs solve --help"""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a job's name must not crash a narrow terminal
    arguments = _parser().parse_args(argv)
    # Tables make a million small objects. At Python's default, collecting them takes a fifth of the time.
    gc.set_threshold(100_000)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: _tell(f"note: {message}")
            return int(arguments.run(arguments))
    except OpenColumns as error:
        _tell(f"error: {error}\n  Fill this in, and drop what you do not need:\n  {_command(argv, error)}")
    except ValueError as error:
        _tell(f"error: {error}")
    except OSError as error:
        _tell(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
    except MemoryError:
        _tell("error: there is not enough memory for this shop")
    except KeyboardInterrupt:
        _tell("interrupted")
        return 130
    return 1


def _command(argv: Sequence[str] | None, error: OpenColumns) -> str:
    """The user's own command, with blanks for what is open."""
    columns = argparse.ArgumentParser(add_help=False)
    columns.add_argument("--column")
    settled = (word for column in error.settled for word in ("--column", column))
    return " ".join([shlex.join(["afs", *columns.parse_known_args(argv)[1], *settled]), *error.blanks])


def _solve(arguments: argparse.Namespace) -> int:
    algorithm = arguments.algorithm or afs.DEFAULT_ALGORITHM
    shop, notices = _read(arguments)
    if arguments.out:
        prepare_folder(arguments.out, [arguments.file, *arguments.setups])
    _tell("understood " + "\n  ".join(understood(shop)))
    simple_plans = simple_orders(shop)  # the file's order, and that by due date
    found = afs.solve(
        shop,
        algorithm,
        seconds=arguments.seconds,
        evaluations=arguments.evaluations,
        seed=arguments.seed,
        workers=arguments.workers,
        # Starting from them keeps the front from being worse than they are.
        initial=[timed.sequence for timed in simple_plans.values()],
    )
    most_points = arguments.points or (KEPT_POINTS if arguments.out else sys.maxsize)
    result = thinned(found, simple_plans, most_points)
    if arguments.json:
        status = _print(as_json(result, simple_plans, notices, found))
    else:
        status = _print(as_text(result, simple_plans, found))
    if arguments.out:
        _tell(f"writing the front, its schedules and charts to {arguments.out}")
        write_answer(result, arguments.out, arguments.all_charts, notices)
        advice = f"Open this first: {arguments.out / PLAN_FILE}"
        if arguments.json or status != 0:
            _tell(advice)
        else:
            status = _print(f"\n{advice}")
    return status


def _read(arguments: argparse.Namespace) -> tuple[afs.Instance, list[str]]:
    columns: dict[str, list[str]] = {}
    for role, title in arguments.column:
        columns.setdefault(role, []).append(title)
    options = {name: getattr(arguments, name) for name in (*READING, *TIME)}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ShopFileWarning)
        shop = read(arguments.file, arguments.setups, columns=columns, **options)
    notices = [str(warning.message) for warning in caught]
    for notice in notices:
        _tell(f"note: {notice}")
    return shop, notices


def _example(arguments: argparse.Namespace) -> int:
    workbook, *tables = (shlex.quote(path.as_posix()) for path in write_example(arguments.target))
    lines = [
        "Wrote an invented shop of 12 jobs, with times in minutes. Solve it with",
        f"  afs solve {workbook}",
    ]
    if tables:
        lines.append(f"  afs solve {tables[0]} --setups {tables[1]}")
    return _print("\n".join(lines))


def _score(arguments: argparse.Namespace) -> int:
    from afs.benchmark.results import read_results
    from afs.benchmark.standings import TABLES, Standings

    out = arguments.out
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        standings = Standings(read_results(arguments.files, arguments.encoding))
    notes = [str(warning.message) for warning in caught]
    text = standings.as_text()
    if out:
        for target in (out / f"{name}.csv" for name in TABLES):
            if target.exists() and any(map(target.samefile, arguments.files)):
                raise ValueError(f"{target} holds your results, and would be replaced; give another --out")
        notes += standings.write(out)
        text += f"\nTables and plots are in {out}"
    for note in notes:
        _tell(f"note: {note}")
    return _print(standings.as_json(notes) if arguments.json else text)


def _instances(arguments: argparse.Namespace) -> int:
    return _print(write_instances(arguments.folder, arguments.names or INSTANCES))


def _print(text: str) -> int:
    """Print to stdout, and return the exit status: 1 if that is closed or full."""
    try:
        print(text, flush=True)
    except OSError as error:
        # Python flushes once more on exit, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        _tell(f"error: cannot print the answer: {error.strerror}")
        return 1
    return 0


def _tell(line: str) -> None:
    print(f"afs: {line}", file=sys.stderr)


def _column(text: str) -> tuple[str, str]:
    role, _, title = text.partition("=")
    if not title:
        raise argparse.ArgumentTypeError(f"{text!r} must look like job=Order")
    return role.strip().lower(), title.strip()


def _parser() -> argparse.ArgumentParser:
    as_written = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser("afs", description=ABOUT, epilog=FIRST_STEPS, formatter_class=as_written)
    parser.add_argument("--version", action="version", version=f"afs {afs.__version__}")
    commands = parser.add_subparsers(title="commands", required=True)

    def command(name: str, run: object, summary: str, details: str) -> argparse.ArgumentParser:
        subparser = commands.add_parser(name, help=summary, description=f"{summary.capitalize()}. {details}")
        subparser.set_defaults(run=run)
        return subparser

    details = (
        "The answer is the front: the orders in which total flowtime cannot fall unless total tardiness "
        "rises. Its best compromise, the knee, is recommended. 'afs example' writes files to copy from."
    )
    _add_options_of_solve(command("solve", _solve, "find the best job orders for your shop", details))

    details = "Put your own jobs in its place. No file is overwritten."
    add = command("example", _example, "write a small invented shop to start from", details).add_argument
    where = "a folder, for a workbook and CSV files (default: this one); or an .xlsx file"
    add("target", metavar="PATH", nargs="?", type=Path, default=Path(), help=where)

    details = "A file called FORMAT explains them, and how to write results for 'afs score'."
    add = command("instances", _instances, "write the benchmark's shops as plain text", details).add_argument
    add("folder", metavar="DIR", type=Path, help="the folder to write to")
    which = (
        "a set of 150 (70 MB): second, as in the report, or benchmark (default); or such as second-30x5-01"
    )
    add("names", metavar="NAME", nargs="*", default=[], help=which)

    details = "It prints wins and losses against our algorithms, mean scores, and any new best-known point."
    add = command("score", _score, "score your program's results on the benchmark", details).add_argument
    table = (
        "a CSV file or workbook with a row for each job order found, and the columns instance, algorithm, "
        "seed and sequence (jobs from 0, separated by spaces)"
    )
    add("files", metavar="RESULTS", nargs="+", type=Path, help=table)
    add("--out", metavar="DIR", type=Path, help="write all tables, and plots of the means, to this folder")
    add("--json", action="store_true", help="print JSON in place of the tables")
    add("--encoding", metavar="NAME", help=ENCODING)
    return parser


def _add_options_of_solve(solve: argparse.ArgumentParser) -> None:
    add = solve.add_argument
    add("file", metavar="FILE", help="the jobs table (CSV), or a workbook with jobs and setups")
    add("--setups", metavar="FILE", action="append", default=[], help="a file of setups; may be repeated")

    search = solve.add_argument_group("search", "Ctrl-C stops it and prints the best front so far.")
    search.add_argument("--algorithm", metavar="NAME", help=f"{', '.join(LABELS)} (default: beam_search)")
    add = search.add_mutually_exclusive_group().add_argument
    add("--seconds", metavar="S", type=float, help="time to search (default: 2; exact runs to its end)")
    add("--evaluations", metavar="N", type=_count, help="job orders to try; the run is then repeatable")
    search.add_argument("--seed", metavar="K", type=int, default=0, help="the random seed (default: 0)")
    search.add_argument("--workers", metavar="N", type=int, default=1, help="cores to use (default: 1)")

    add = solve.add_argument_group("answer").add_argument
    add("--out", metavar="DIR", type=Path, help="write the plan, front and charts to this folder")
    kept = f"keep N well-spread orders of the front, or 'all' (default: {KEPT_POINTS} with --out, else all)"
    add("--points", metavar="N", type=_points, help=kept)
    add("--all-charts", action="store_true", help="with --out, chart every order, not just knee and ends")
    add("--json", action="store_true", help="print JSON in place of the table")

    add = solve.add_argument_group("reading", "If a file is misread, these put it right.").add_argument
    roles = f"what a column holds, as in due=Deadline; may be repeated. Roles: {', '.join(ROLES)}"
    add("--column", metavar="ROLE=TITLE", type=_column, action="append", default=[], help=roles)
    add("--sheet", metavar="NAME", help="the sheet with the jobs")
    ignored = "do not read it; may be repeated"
    add("--ignore-sheet", metavar="NAME", dest="ignore_sheets", action="append", default=[], help=ignored)
    add("--setup-rows", choices=("from", "to"), help="which job of a setup a matrix has in its rows")
    add("--per-piece", action="store_true", help="multiply times, but not setups, by the column 'quantity'")
    add("--day-first", action=argparse.BooleanOptionalAction, help="whether 03/04/2026 is 3 April")
    add("--decimal", metavar="MARK", help="the decimal mark, '.' or ',', if 1.234 could be read both ways")
    add("--encoding", metavar="NAME", help=ENCODING)

    about = "With --start the plan has dates. With --hours it keeps to shifts, and counts working time only."
    add = solve.add_argument_group("time", about).add_argument
    add("--unit", help="what the file's times count: seconds, minutes, hours or days")
    add("--start", metavar="WHEN", help="when work begins, such as '2026-03-02 06:00'")
    add("--hours", metavar="SHIFT", action="append", help="such as 'Mon-Fri 07:00-12:00'; may be repeated")
    add("--closed", metavar="DAY", action="append", help="2026-04-06, or FIRST..LAST; may be repeated")


def _points(text: str) -> int:
    if text.lower() == "all":
        return sys.maxsize
    if text.isdecimal() and int(text) > 0:
        return int(text)
    raise argparse.ArgumentTypeError(f"{text!r} is neither a number from 1 nor 'all'")


def _count(text: str) -> int:
    """A whole number, also as 1e6."""
    try:
        if float(text).is_integer():
            return int(float(text))
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
