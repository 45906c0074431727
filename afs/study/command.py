"""The command line of run_all.py."""

import argparse
import os
import sys
import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import yaml

from afs.study import verify
from afs.study.chapter import CHECKOUT_VARIABLE, published_for
from afs.study.forecast import duration, forecast
from afs.study.notebooks import Notebook
from afs.study.profiles import PROFILES
from afs.study.runs import Run
from afs.study.store import Store
from afs.study.study import Study, StudyError, locked
from afs.study.workers import compile_side_by_side, cores
from afs.wording import suggestion

VERIFY_SECONDS = 60.0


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
        print("\nStopped. The finished runs are stored, and the study goes on from them.", file=sys.stderr)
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
    add("--verify", action="store_true", help="replay a sample of the stored runs and compare the fronts")
    add("--html", action="store_true", help="also export the report as pages that read offline")
    return parser


def _do(checkout: Path, options: argparse.Namespace) -> int:
    profile = options.profile or ("full" if options.verify else "quick")
    # Only the unchanged design of `full` may replace the published report.
    usual = checkout if profile == "full" and not options.p else checkout / "out" / profile
    out = (options.out or usual).expanduser().resolve()
    if options.verify:
        return _verify(Store(out / "data"), options.workers)

    notebooks = [Notebook(path) for path in sorted((checkout / "notebooks").glob("[0-9]*.ipynb"))]
    values = {"profile": profile, **_parameters(options.p, notebooks)}
    if out == checkout and values != {"profile": "full"}:
        raise StudyError("the checkout holds the report of the unchanged `full` profile; give another --out")
    runs = [run for notebook in notebooks for run in notebook.design(out, values)]
    print("Checking which runs are stored. The first time, this compiles the kernels.", flush=True)
    # One algorithm for each set of kernels.
    compile_side_by_side(["nsga2_ig", "pareto_search", "grasp", "exact"], options.workers)
    study = Study(out / "data", options.workers, options.scheduler, published_for(profile))
    _announce(profile, runs, runs if options.fresh else study.missing(runs), [out, checkout], options.workers)
    if options.dry_run:
        return 0

    with locked(out / "notebooks"):
        if options.fresh:
            print(f"The earlier runs are kept in {study.start_afresh()}")
        study.run(runs)
        written = _execute(notebooks, out, values, options.workers)
        print(f"Figures are in {out / 'figures'}, and tables in {out / 'data' / 'tables'}")
        print(f"Open the summary: jupyter lab {written[0]}")
        if options.html:
            from afs.study.pages import export

            print(f"Or, in a browser: {export(written, out / 'html')}")
    return 0


def _parameters(pairs: Sequence[Sequence[str]], notebooks: Sequence[Notebook]) -> dict[str, Any]:
    known = sorted({name for notebook in notebooks for name in notebook.parameters})
    values = {}
    for name, text in pairs:
        if name in ("profile", "out"):
            raise StudyError(f"set {name} with --{name}, not with -p")
        if name not in known:
            hint = suggestion(name, known, f"there are {', '.join(known)}")
            raise StudyError(f"no notebook has the parameter {name!r}{hint}")
        try:
            values[name] = _as_python(yaml.safe_load(text.replace("(", "[").replace(")", "]")))
        except yaml.YAMLError:
            raise StudyError(f"-p {name}: cannot read {text!r} as a number, a word or a list") from None
    return values


def _as_python(value: Any) -> Any:
    """YAML leaves None and 1e5 as text."""
    if isinstance(value, list):
        return list(map(_as_python, value))
    if not isinstance(value, str):
        return value
    try:
        return float(value)
    except ValueError:
        return None if value == "None" else value


def _announce(profile: str, runs: list[Run], missing: list[Run], folders: list[Path], workers: int) -> None:
    distinct = list({run.key: run for run in missing}.values())
    text = f"Profile {profile}: {len(distinct):,} of {len({run.key for run in runs}):,} runs remain"
    if distinct:
        rows = [row for folder in set(folders) for row in Store(folder / "data").rows.values()]
        seconds = sum(forecast(distinct, rows))
        text += f", about {duration(seconds / workers)} on {workers} core{'s' * (workers > 1)}"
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
        pool.shutdown(cancel_futures=True)


def _verify(store: Store, workers: int) -> int:
    keys = verify.sample(store, VERIFY_SECONDS)
    if not keys:
        raise StudyError(f"{store.folder} holds no run to replay in under {VERIFY_SECONDS / 4:.0f} s")
    print(f"Replaying {len(keys):,} of the {len(store.rows):,} runs in {store.folder}", flush=True)
    faults = list(verify.faults(store, keys, workers))
    if faults:
        raise StudyError("\n  ".join([f"{len(faults)} checks failed:", *faults[:20]]))
    print("All replayed fronts are identical to the stored ones.")
    return 0
