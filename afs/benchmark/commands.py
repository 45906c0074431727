"""The subcommands `afs score` and `afs instances`."""

import argparse
import warnings
from pathlib import Path
from typing import Any

from afs.benchmark.references import INSTANCES


def add_commands(commands: Any) -> None:
    """Add both to the result of `ArgumentParser.add_subparsers`."""
    summary = "score any program's results on the benchmark, beside those of our algorithms"
    score = commands.add_parser("score", help=summary, description=f"{summary.capitalize()}.")
    score.set_defaults(run=_score)
    add = score.add_argument
    columns = "instance, algorithm, seed, sequence (jobs from 0, separated by spaces)"
    add(
        "files", metavar="RESULTS", nargs="+", type=Path, help=f"a table with a row for each point: {columns}"
    )
    add("--out", metavar="DIR", type=Path, help="write tables and Tukey plots to this folder")
    add("--json", action="store_true", help="print JSON in place of the table")
    add("--encoding", metavar="NAME", help="of CSV files that are neither Unicode nor Windows-1252")

    summary = "write the benchmark's instances as plain text, for programs in other languages"
    instances = commands.add_parser("instances", help=summary, description=f"{summary.capitalize()}.")
    instances.set_defaults(run=_instances)
    add = instances.add_argument
    add("folder", metavar="DIR", type=Path, help="the folder to write to")
    add("names", metavar="NAME", nargs="*", help=f"such as {INSTANCES[0]} (default: all {len(INSTANCES)})")


def _score(arguments: argparse.Namespace) -> int:
    from afs.benchmark.results import read_results
    from afs.benchmark.standings import TABLES, Standings
    from afs.files.cells.options import Options

    out, encoding = arguments.out, Options(encoding=arguments.encoding).encoding
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        standings = Standings(read_results(arguments.files, encoding))
    notes = [str(warning.message) for warning in caught]
    if out:
        for target in (out / f"{name}.csv" for name in TABLES):
            if target.exists() and any(map(target.samefile, arguments.files)):
                raise ValueError(f"{target} holds your results, and would be replaced; give another --out")
        out.mkdir(parents=True, exist_ok=True)
        notes += standings.write(out)
    for note in notes:
        warnings.warn(note, stacklevel=1)
    written = f"\nTables and plots are in {out}" * bool(out)
    print(standings.as_json(notes) if arguments.json else standings.as_text() + written, flush=True)
    return 0


def _instances(arguments: argparse.Namespace) -> int:
    from afs.benchmark.export import write_instances

    names = arguments.names or INSTANCES
    write_instances(arguments.folder, names)
    print(
        f"Wrote {len(names)} of the {len(INSTANCES)} instances; {arguments.folder / 'FORMAT'} explains them."
    )
    return 0
