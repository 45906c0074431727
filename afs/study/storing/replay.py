"""How to run a stored run again, and which one of a user's function to try before the others are believed.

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


def replayable(store: Store) -> list[str]:
    """The keys of the runs whose shop and algorithm can be found from their names: all but the user's."""
    on_named_shops = [key for key, row in store.rows.items() if not row["instance"].startswith(USER_SET)]
    return [key for key in on_named_shops if not store.rows[key]["fingerprint"].startswith(PREFIX)]


def repeatable(run: Run, row: Mapping[str, str]) -> Run:
    """The run of this row with a budget of evaluations, since no two get equally far in equal CPU time."""
    count = int(row["evaluations"])
    if run.evaluations is not None or not count:
        return run
    parameters = dict(run.parameters)
    if not run.function:
        parameters.pop("budget_per_weight", None)  # the count already includes the budgets of all weights
    return replace(run, evaluations=count, cpu_seconds=None, parameters=parameters)


def witnesses(store: Store, runs: Iterable[Run]) -> Iterator[tuple[Run, set[str]]]:
    """For each function of these runs: one of its stored runs, if any, and the keys for which it vouches.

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
                yield run, asked.keys() & store.rows.keys()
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
