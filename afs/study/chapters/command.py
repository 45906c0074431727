"""The command line of run_all.py."""

import argparse
import os
import shlex
import subprocess
import sys
import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from itertools import product
from pathlib import Path
from typing import Any

from afs.console import duration, on_cores
from afs.study.chapters.kernel import STOPPED
from afs.study.chapters.launcher import kill_kernels
from afs.study.chapters.notebooks import Notebook, all_notebooks, in_running_order, published_design
from afs.study.chapters.parameters import check_names, from_text
from afs.study.chapters.profiles import PROFILES
from afs.study.chapters.published import differences, hash_of, of_design, published_for, write_record
from afs.study.errors import StudyError
from afs.study.forecast import workload
from afs.study.running.runs import Run
from afs.study.running.workers import compile_side_by_side, cores
from afs.study.storing import verify
from afs.study.storing.access import locked
from afs.study.storing.checkout import CHECKOUT_VARIABLE
from afs.study.storing.store import Store
from afs.study.study import Study

DESCRIPTION = """\
Compute the runs that the notebooks need and that are not stored yet,
then execute the notebooks. docs/study.md is the manual.

examples:
  python run_all.py                       a small study, in a few minutes
  python run_all.py --profile full        rebuild our full study from its stored runs
  python run_all.py -p mutation_rate 0.5  the small study, with one value changed"""


def main(checkout: Path, arguments: Sequence[str] | None = None) -> int:
    """Run the command in this checkout, and return its exit status."""
    os.environ[CHECKOUT_VARIABLE] = str(checkout)
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.workers < 1:
        parser.error(f"--workers must be at least 1, not {options.workers}")
    if options.profile is None:
        options.profile = "full" if options.verify or options.publish else "quick"
    try:
        if options.verify:
            out = _folder(checkout, options)
            design = published_design() if out == checkout else None
            verify.check(out / "data", design, options.verify == "all", options.workers)
        else:
            _build(checkout, options)
    except (StudyError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"\n{STOPPED}", file=sys.stderr)
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=DESCRIPTION, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--profile", choices=PROFILES, help="the scale (default: quick; with --verify or --publish, full)")
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="where to write (default: out/PROFILE; for full, the checkout)",
    )
    add(
        "-p", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"), help="set a notebook parameter"
    )
    add("--workers", type=int, default=cores(), metavar="N", help="cores to use (default: all)")
    add("--scheduler", metavar="ADDRESS", help="send the runs to this Dask scheduler")
    add("--dry-run", action="store_true", help="only tell how many runs remain, and how long they will take")
    add("--fresh", action="store_true", help="set the stored runs aside and compute them again")
    add(
        "--verify",
        nargs="?",
        const="sample",
        choices=["sample", "all"],
        help="only check the stored results, and replay a sample of the runs, or all",
    )
    add("--html", action="store_true", help="also export the report as pages that read offline")
    add(
        "--publish",
        action="store_true",
        help="replace our full study by the notebooks as they are, and check that its findings still hold",
    )
    return parser


def _folder(checkout: Path, options: argparse.Namespace) -> Path:
    if options.out:
        return Path(options.out).expanduser().resolve()
    if options.profile == "full" and not options.p:
        return checkout
    return checkout / "out" / str(options.profile)


def _build(checkout: Path, options: argparse.Namespace) -> None:
    """Compute the runs, and execute the notebooks."""
    out = _folder(checkout, options)
    notebooks = in_running_order(all_notebooks())
    values = {"profile": options.profile, **_parameters(options.p, notebooks)}
    if out == checkout and values != {"profile": "full"}:
        raise StudyError("the checkout holds our full study, unchanged; give another --out")
    if options.publish and out != checkout:
        raise StudyError(
            "--publish rebuilds the checkout from the `full` profile, so it takes no -p or --out"
        )

    print("Checking which runs are stored.", flush=True)
    # An edited notebook refuses the checkout as its folder, so the designs are made for another.
    aside = checkout / "out" / "full" if out == checkout else out
    designs = {notebook: notebook.design(aside, values, twins=not options.publish) for notebook in notebooks}
    runs = list({run.key: run for design in designs.values() for run in design}.values())
    record: dict[str, Any] = {
        notebook.name: {"parameters": of_design(notebook.defaults), "runs": hash_of(designs[notebook])}
        for notebook in sorted(notebooks, key=lambda notebook: notebook.name)
    }
    edits = [] if options.publish else differences(record)
    if edits and out == checkout:
        complaint = f"This is not our full study: {'; '.join(edits)}."
        if options.out:
            raise StudyError(f"{complaint} Give another --out, or --publish it.")
        print(f"{complaint}\nSo it goes to {aside}. With --publish it would replace our full study.")
        out = aside

    study = Study(out / "data", options.workers, options.scheduler, published_for(options.profile))
    _announce(options.profile, runs, runs if options.fresh else study.missing(runs), study)
    if options.dry_run:
        return
    print("Loading the algorithms. The first time, this compiles for about a minute.", flush=True)
    compile_side_by_side(["beam_search", "nsga2_ig", "grasp", "exact"], options.workers)  # all the kernels
    with locked(out / "notebooks"):
        if options.fresh:
            print(f"The earlier runs are kept in {study.start_afresh()}")
        study.run(runs)
        if options.publish:
            for notebook, profile in product(notebooks, sorted(PROFILES.keys() - {"full"})):
                under = record[notebook.name].setdefault("runs_under", {})
                under[profile] = hash_of(notebook.design(aside, {"profile": profile}))
            write_record(record)
        trial = bool(edits) or values != {"profile": "full"}
        written = sorted(_execute(notebooks, out, values, trial, options.workers))
        print(f"Figures are in {out / 'figures'}, and tables in {out / 'data' / 'tables'}")
        print(f"Open the summary: {lab_command(written[0], checkout)}")
        if options.html:
            from afs.study.chapters.pages import export

            print(f"Or, in a browser: {export(written, out / 'html')}")
        if options.publish:
            _check_findings(checkout)


def lab_command(notebook: Path, checkout: Path) -> str:
    """Given a notebook alone, JupyterLab serves its folder alone, and no link to ../figures works."""
    out = notebook.parents[1]
    option = f"--config={out / 'notebooks' / 'lab.py'}" if out == checkout else f"--notebook-dir={out}"
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return join(["jupyter", "lab", option, str(notebook)])


def _parameters(pairs: Sequence[Sequence[str]], notebooks: Sequence[Notebook]) -> dict[str, Any]:
    known = {name for notebook in notebooks for name in notebook.parameters}
    for name, _ in pairs:
        if name in ("profile", "out"):
            raise StudyError(f"set {name} with --{name}, not with -p")
        if name == "preview":
            raise StudyError("run_all.py makes no previews; for a small study, use --profile quick")
    check_names((name for name, _ in pairs), known, "no notebook has the parameter")
    return {name: from_text(name, text) for name, text in pairs}


def _announce(profile: str, runs: list[Run], missing: list[Run], study: Study) -> None:
    text = f"Profile {profile}: {len(missing):,} of {len(runs):,} runs remain"
    if missing:
        seconds, workers = workload(missing, study.workers, Store(study.folder).rows.values())
        text += f", {on_cores(sum(seconds.values()), workers)}"
    print(f"{text}.", flush=True)


def _execute(
    notebooks: Sequence[Notebook], out: Path, values: dict[str, Any], trial: bool, workers: int
) -> list[Path]:
    """Execute notebooks side by side. In running order, none waits for one that has not begun."""
    futures: dict[str, Future[Path]] = {}

    def execute(notebook: Notebook) -> Path:
        for name in notebook.needs:
            futures[name].result()
        began = time.monotonic()
        path = notebook.execute(out, values, trial)
        print(f"  {path.name} ({duration(time.monotonic() - began)})\n", end="", flush=True)  # in one write
        return path

    print(f"Running {len(notebooks)} notebooks:", flush=True)
    pool = ThreadPoolExecutor(workers)
    try:
        for notebook in notebooks:
            futures[notebook.name] = pool.submit(execute, notebook)
        errors = {str(future.exception()) for future in futures.values() if future.exception()}
        if errors:
            raise StudyError("\n\n".join(sorted(errors)))
        return [future.result() for future in futures.values()]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        while running := [future for future in futures.values() if not future.done()]:
            kill_kernels()  # again and again, as one may be just starting
            wait(running, timeout=0.1)


def _check_findings(checkout: Path) -> None:
    """Hold the findings that are written in the notebooks to the tables that were just made."""
    script = checkout / "tests" / "findings" / "check.py"
    if not script.exists():
        return
    check = subprocess.run(
        [sys.executable, script], cwd=checkout, capture_output=True, text=True, errors="replace"
    )
    if check.returncode != 0:
        output = (check.stdout + check.stderr).strip()
        raise StudyError(f"the report is rebuilt, but its written findings no longer fit:\n{output}")
