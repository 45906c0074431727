"""The command line of run_all.py."""

import argparse
import os
import sys
import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from afs.study.chapters.kernel import STOPPED
from afs.study.chapters.notebooks import Notebook, all_notebooks, published_design
from afs.study.chapters.own_kernel import kill_kernels
from afs.study.chapters.parameters import check_names, from_text, spell_changes
from afs.study.chapters.profiles import PROFILES
from afs.study.chapters.published import entry, published_for, read_record, write_record
from afs.study.forecast import duration, forecast, on_cores
from afs.study.running.runs import Run
from afs.study.running.workers import compile_side_by_side, cores
from afs.study.storing import verify
from afs.study.storing.checkout import CHECKOUT_VARIABLE
from afs.study.storing.store import Store
from afs.study.study import Study, StudyError, locked


def main(checkout: Path, arguments: Sequence[str] | None = None) -> int:
    os.environ[CHECKOUT_VARIABLE] = str(checkout)
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.workers < 1:
        parser.error(f"--workers must be at least 1, not {options.workers}")
    try:
        return _do(checkout, options)
    except (StudyError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"\n{STOPPED}", file=sys.stderr)
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description="Run the study and write its report; see docs/study.md.")
    add = parser.add_argument
    add("--profile", choices=PROFILES, help="the scale of the study (default: quick; for --verify, full)")
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="where to write (default: out/PROFILE; full rebuilds the checkout)",
    )
    add(
        "-p", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"), help="set a notebook parameter"
    )
    add("--workers", type=int, default=cores(), metavar="N", help="cores to use (default: all)")
    add("--scheduler", metavar="ADDRESS", help="send the runs to this Dask scheduler")
    add("--dry-run", action="store_true", help="tell how many runs remain and how long they will take")
    add("--fresh", action="store_true", help="set the stored runs aside and compute them again")
    add(
        "--verify",
        nargs="?",
        const="sample",
        choices=["sample", "all"],
        help="check the stored results, and replay a sample of the runs, or all",
    )
    add("--html", action="store_true", help="also export the report as pages that read offline")
    add("--publish", action="store_true", help="make the notebooks, as they are, the published design")
    return parser


def _do(checkout: Path, options: argparse.Namespace) -> int:
    profile = options.profile or ("full" if options.verify or options.publish else "quick")
    aside = checkout / "out" / profile
    out = (options.out or (checkout if profile == "full" and not options.p else aside)).expanduser().resolve()
    if options.verify:
        design = published_design() if out == checkout else None
        verify.check(out / "data", design, options.verify == "all", options.workers)
        return 0

    notebooks = all_notebooks()
    values = {"profile": profile, **_parameters(options.p, notebooks)}
    if out == checkout and values != {"profile": "full"}:
        raise StudyError("the checkout holds the report of the unchanged `full` profile; give another --out")
    if options.publish and out != checkout:
        raise StudyError(
            "--publish rebuilds the checkout from the `full` profile, so it takes no -p or --out"
        )
    designs = {
        each.name: each.design(aside if out == checkout else out, values, not options.publish)
        for each in notebooks
    }
    runs = [run for design in designs.values() for run in design]
    print("Checking which runs are stored. The first time, this compiles the kernels.", flush=True)
    # One algorithm for each set of kernels.
    compile_side_by_side(["beam_search", "nsga2_ig", "grasp", "exact"], options.workers)
    record = {each.name: entry(each.defaults, designs[each.name]) for each in notebooks}
    if out == checkout and not options.publish and (edits := _edits(record)):
        told = f"This is not the published design: {'; '.join(edits)}."
        if options.out:
            raise StudyError(f"{told} Give another --out, or --publish it.")
        print(f"{told}\nSo it goes to {aside}. With --publish it would replace the published report.")
        out = aside
    study = Study(out / "data", options.workers, options.scheduler, published_for(profile))
    _announce(profile, runs, runs if options.fresh else study.missing(runs), out, options.workers)
    if options.dry_run:
        return 0

    with locked(out / "notebooks"):
        if options.fresh:
            print(f"The earlier runs are kept in {study.start_afresh()}")
        study.run(runs)
        if options.publish:
            write_record(record)
        written = _execute(notebooks, out, values, options.workers)
        print(f"Figures are in {out / 'figures'}, and tables in {out / 'data' / 'tables'}")
        print(f"Open the summary: jupyter lab {written[0]}")
        if options.html:
            from afs.study.chapters.pages import export

            print(f"Or, in a browser: {export(written, out / 'html')}")
    return 0


def _parameters(pairs: Sequence[Sequence[str]], notebooks: Sequence[Notebook]) -> dict[str, Any]:
    known = {name for notebook in notebooks for name in notebook.parameters}
    for name, _ in pairs:
        if name in ("profile", "out"):
            raise StudyError(f"set {name} with --{name}, not with -p")
        if name == "preview":
            raise StudyError("run_all.py makes no previews; for a small study, use --profile quick")
    check_names((name for name, _ in pairs), known, "no notebook has the parameter")
    return {name: from_text(name, text) for name, text in pairs}


def _edits(record: dict[str, dict[str, Any]]) -> list[str]:
    """How the notebooks differ from those that made the published report."""
    published, edits = read_record(), []
    for name, now in record.items():
        if name not in published:
            edits.append(f"{name} is new")
        elif now != (then := published[name]):
            pairs = {key: (value, then["parameters"].get(key)) for key, value in now["parameters"].items()}
            changes = spell_changes({key: pair for key, pair in pairs.items() if pair[0] != pair[1]})
            edits.append(f"{name} has {changes or 'other runs or parameters'}")
    return edits


def _announce(profile: str, runs: list[Run], missing: list[Run], out: Path, workers: int) -> None:
    distinct = list({run.key: run for run in missing}.values())
    text = f"Profile {profile}: {len(distinct):,} of {len({run.key for run in runs}):,} runs remain"
    if distinct:
        text += f", {on_cores(sum(forecast(distinct, Store(out / 'data').rows.values())), workers)}"
    print(f"{text}.", flush=True)


def _execute(notebooks: Sequence[Notebook], out: Path, values: dict[str, Any], workers: int) -> list[Path]:
    """Execute notebooks side by side, each after those from which it takes over."""
    futures: dict[str, Future[Path]] = {}

    def execute(notebook: Notebook) -> Path:
        for name in notebook.needs:
            futures[name].result()
        began = time.monotonic()
        path = notebook.execute(out, values)
        print(f"  {path.name} ({duration(time.monotonic() - began)})\n", end="", flush=True)
        return path

    print(f"Running {len(notebooks)} notebooks:", flush=True)
    pool = ThreadPoolExecutor(workers)
    try:
        for notebook in sorted(notebooks, key=lambda notebook: len(notebook.needs)):
            futures[notebook.name] = pool.submit(execute, notebook)
        if errors := {str(error) for future in futures.values() if (error := future.exception())}:
            raise StudyError("\n\n".join(sorted(errors)))
        return [futures[notebook.name].result() for notebook in notebooks]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        while running := [future for future in futures.values() if not future.done()]:
            kill_kernels()  # again and again, as one may be just starting
            wait(running, timeout=0.1)
