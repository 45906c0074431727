"""Which stored run of a user's function to run again, before the others are believed.

A function can read a variable or a file in ways that its fingerprint misses. Only running it shows that.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from afs.generator import USER_SET, size_of
from afs.study.running.functions import PREFIX
from afs.study.running.runs import Run, unspell
from afs.study.storing.store import Store

QUICK_SECONDS = 2.0


def witnesses(store: Store, runs: Iterable[Run]) -> Iterator[tuple[Run, Run]]:
    """For each function of these runs: one of its stored runs, if any, and a run that must repeat it.

    It need not be among `runs`. Otherwise new runs would join stale ones, and later vouch for them.
    """
    by_function: dict[str, dict[str, Run]] = defaultdict(dict)
    for each in runs:
        by_function[each.identity["fingerprint"]][each.key] = each
    for fingerprint, asked in by_function.items():
        rows = [row for row in store.rows.values() if row["fingerprint"] == fingerprint]
        for row in sorted(rows, key=lambda row: (row["run"] not in asked, *_preference(row))):
            run = asked.get(row["run"]) or _rebuilt(row, next(iter(asked.values())))
            if run is not None:
                # No two runs get equally far in equal CPU time, so the count takes the clock's place.
                count = int(row["evaluations"]) if run.cpu_seconds else 0
                yield run, replace(run, evaluations=count, cpu_seconds=None) if count else run
                break


def _preference(row: Mapping[str, str]) -> tuple[float, ...]:
    """The quick run with the most jobs, since on a tiny shop any search finds the same; else the quickest."""
    seconds, (n, _) = float(row["seconds"]), size_of(row["instance"])
    return "cpu_seconds" in row["budget"], -n if seconds <= QUICK_SECONDS else 0, seconds


def _rebuilt(row: Mapping[str, str], like: Run) -> Run | None:
    """The stored run, if `like` supplies all that its row cannot spell, such as a user's shop."""
    spelled = unspell(row["parameters"]).items()
    parameters = {
        name: like.parameters.get(name) if str(value).startswith(("#", PREFIX)) else value
        for name, value in spelled
    }
    instance = like.instance if row["instance"].startswith(USER_SET) else row["instance"]
    budget: dict[str, Any] = {"evaluations": None, "cpu_seconds": None} | unspell(row["budget"])
    try:
        run = replace(like, instance=instance, seed=int(row["seed"]), parameters=parameters, **budget)
    except ValueError:
        return None
    return run if run.key == row["run"] else None
