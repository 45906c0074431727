"""The `afs` command."""

import argparse
import io
import os
import shlex
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

import afs
from afs.benchmark.commands import add_commands
from afs.files import ShopFileWarning, read
from afs.files.cells.options import ROLES
from afs.files.example import write_example
from afs.files.reading.summary import understood
from afs.files.writing.answer import as_json, as_text, thinned, usual_orders
from afs.files.writing.export import PLAN_FILE, prepare_folder, write_answer
from afs.wording import LABELS

KEPT_POINTS = 30


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a job's name must not crash a narrow terminal
    arguments = _parser().parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: _tell(f"note: {message}")
            return int(arguments.run(arguments))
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


def _solve(arguments: argparse.Namespace) -> int:
    algorithm = arguments.algorithm or afs.DEFAULT_ALGORITHM
    shop, notices = _read(arguments)
    if arguments.out:
        prepare_folder(arguments.out, [arguments.file, *arguments.setups])
    _tell("understood " + "\n  ".join(understood(shop)))
    usual = usual_orders(shop)
    found = afs.solve(
        shop,
        algorithm,
        seconds=arguments.seconds,
        evaluations=arguments.evaluations,
        seed=arguments.seed,
        workers=arguments.workers,
        # Starting from the usual orders keeps the front from being worse than they are.
        initial=[timed.sequence for timed in usual.values()],
    )
    result = thinned(found, usual, arguments.points or (KEPT_POINTS if arguments.out else sys.maxsize))
    status = _print(
        as_json(result, usual, notices, found) if arguments.json else as_text(result, usual, found)
    )
    if arguments.out:
        _tell(f"writing the front, its schedules and charts to {arguments.out}")
        write_answer(result, usual, arguments.out, arguments.all_charts, notices)
        first = f"Open this first: {arguments.out / PLAN_FILE}"
        if arguments.json or status:
            _tell(first)
        else:
            status = _print(f"\n{first}")
    return status


def _read(arguments: argparse.Namespace) -> tuple[afs.Instance, list[str]]:
    columns: dict[str, list[str]] = {}
    for role, title in arguments.column:
        columns.setdefault(role, []).append(title)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ShopFileWarning)
        shop = read(
            arguments.file,
            arguments.setups,
            columns=columns,
            sheet=arguments.sheet,
            start=arguments.start,
            unit=arguments.unit,
            day_first=arguments.day_first,
            decimal=arguments.decimal,
            encoding=arguments.encoding,
            hours=arguments.hours,
            closed=arguments.closed,
            per_piece=arguments.per_piece,
            ignore_sheets=arguments.ignore_sheet,
            setup_rows=arguments.setup_rows,
        )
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


def _print(text: str) -> int:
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
    parser = argparse.ArgumentParser(prog="afs", description=afs.__doc__)
    parser.add_argument("--version", action="version", version=f"afs {afs.__version__}")
    commands = parser.add_subparsers(title="commands", required=True)

    summary = "find the job orders that trade total flowtime against total tardiness best"
    solve = commands.add_parser("solve", help=summary, description=f"{summary.capitalize()}.")
    solve.set_defaults(run=_solve)
    add = solve.add_argument
    add("file", metavar="FILE", help="the jobs table (CSV), or a workbook with jobs and setups")
    add("--setups", metavar="FILE", action="append", default=[], help="a file of setups; may be repeated")

    search = solve.add_argument_group("search", "Ctrl-C stops it and prints the best front so far.")
    search.add_argument("--algorithm", metavar="A", help=f"in place of the default: {', '.join(LABELS)}")
    add = search.add_mutually_exclusive_group().add_argument
    add("--seconds", metavar="S", type=float, help="time to search (default: 2; exact runs to its end)")
    add("--evaluations", metavar="N", type=_count, help="candidates to score; the run is then repeatable")
    search.add_argument("--seed", metavar="K", type=int, default=0, help="default: 0")
    search.add_argument("--workers", metavar="N", type=int, default=1, help="cores to use (default: 1)")

    add = solve.add_argument_group("answer").add_argument
    add("--out", metavar="DIR", type=Path, help="write the plan, front and charts to this folder")
    kept = f"keep at most N well-spread points, or all (default: {KEPT_POINTS} with --out, else all)"
    add("--points", metavar="N", type=_points, help=kept)
    add("--all-charts", action="store_true", help="with --out, chart every point, not just knee and ends")
    add("--json", action="store_true", help="print JSON in place of the table")

    add = solve.add_argument_group("reading").add_argument
    roles = f"your title for a column; may be repeated. Roles: {', '.join(ROLES)}"
    add("--column", metavar="ROLE=TITLE", type=_column, action="append", default=[], help=roles)
    add("--sheet", metavar="NAME", help="the sheet with the jobs")
    add(
        "--ignore-sheet", metavar="NAME", action="append", default=[], help="plan without it; may be repeated"
    )
    add("--setup-rows", choices=("from", "to"), help="whether a matrix's row is the job before or after")
    add("--per-piece", action="store_true", help="multiply times, but not setups, by the column 'quantity'")
    add("--day-first", action=argparse.BooleanOptionalAction, help="whether 03/04/2026 is in April")
    add("--decimal", metavar="MARK", help="'.' or ',', where 1.234 could be either")
    add("--encoding", metavar="NAME", help="of CSV files that are neither Unicode nor Windows-1252")

    add = solve.add_argument_group("time", "With --hours, all times count working time.").add_argument
    add("--unit", help="what a time counts: seconds, minutes, hours or days")
    add("--start", metavar="WHEN", help="time 0, such as '2026-03-02 06:00', to read and write dates")
    add("--hours", metavar="SHIFT", action="append", help="such as 'Mon-Fri 07:00-12:00'; may be repeated")
    add("--closed", metavar="DAY", action="append", help="2026-04-06, or FIRST..LAST; may be repeated")

    summary = "write a small invented shop to start from"
    example = commands.add_parser("example", help=summary, description=f"{summary.capitalize()}.")
    example.set_defaults(run=_example)
    where = "a folder (default: this one) or an .xlsx file"
    example.add_argument("target", metavar="PATH", nargs="?", type=Path, default=Path(), help=where)
    add_commands(commands)
    return parser


def _points(text: str) -> int:
    if text.lower() != "all" and not (text.isdecimal() and int(text)):
        raise argparse.ArgumentTypeError(f"{text!r} is neither a number from 1 nor 'all'")
    return int(text) if text.isdecimal() else sys.maxsize


def _count(text: str) -> int:
    """A whole number, also as 1e6."""
    try:
        if float(text).is_integer():
            return int(float(text))
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
