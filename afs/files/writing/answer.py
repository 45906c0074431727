"""A front beside the orders a planner would use without it, as text and as JSON."""

import json
import textwrap

import numpy as np

from afs.files.cells.names import printable
from afs.files.cells.table import listed
from afs.files.writing.saving import plain_number
from afs.instance import Instance
from afs.result import Result
from afs.timetable import Schedule, schedule

SPREAD_ROWS = 8  # of a longer front; the points that the text mentions come on top


def usual_orders(shop: Instance) -> dict[str, Schedule]:
    """Jobs due at the same time keep the file's order, and jobs without a due date go last."""
    return {
        "file order": schedule(shop, np.arange(shop.n)),
        "earliest due date": schedule(shop, np.argsort(shop.due, kind="stable")),
    }


def as_json(result: Result, usual: dict[str, Schedule], notices: list[str]) -> str:
    def point(timed: Schedule) -> dict[str, object]:
        names = [result.shop.jobs[job] for job in timed.sequence]
        return {"flowtime": timed.flowtime, "tardiness": timed.tardiness, "sequence": names}

    return json.dumps(
        {
            "front": [point(result.schedule(index)) for index in range(len(result.sequences))],
            "knee": result.knee,
            **{name.replace(" ", "_"): point(timed) for name, timed in usual.items()},
            "algorithm": result.algorithm,
            "seed": result.seed,
            "evaluations": result.evaluations,
            "seconds": result.seconds,
            "interrupted": result.interrupted,
            "proven": result.proven,
            "notices": notices,
        }
    )


def as_text(result: Result, usual: dict[str, Schedule]) -> str:
    shop, count, knee = result.shop, len(result.sequences), result.schedule()
    rivals = {name: _no_worse(result, other) for name, other in usual.items()}
    spread = np.linspace(0, count - 1, SPREAD_ROWS).round().astype(int).tolist()
    points = sorted({*spread, result.knee, *rivals.values()})
    lines = [
        f"{printable(shop.name)}: {_counted(shop.n, 'job')} on {listed(map(printable, knee.machines), 12)}",
        f"{result.algorithm}, seed {result.seed}: {_counted(count, 'point')} "
        f"after {_counted(result.evaluations, 'evaluation')} in {result.seconds:.1f} s",
    ]
    if result.interrupted:
        lines.append("Interrupted: this is the best front so far.")
    if result.proven:
        lines.append("This is proven to be the whole Pareto front.")
    rows = {str(point + 1): result.schedule(point) for point in points} | usual
    lines += ["", *_table(rows, str(result.knee + 1))]
    if len(points) < count:
        lines.append(f"({len(points)} of {count} points shown; --out and --json give all)")
    lines.append("")
    for name, other in usual.items():
        lines.append(f"Against {name}, the knee has {_changes(knee, other)}.")
        if (rival := rivals[name]) != result.knee:
            better = _changes(result.schedule(rival), other)
            lines.append(f"  Point {rival + 1} is no worse in either: {better}.")
    # NUL stands in for the spaces in a name, so that no line breaks there.
    order = ", ".join(printable(shop.jobs[job]).replace(" ", "\0") for job in knee.sequence)
    wrapped = textwrap.fill(
        f"Knee order: {order}", 100, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    return "\n".join([*lines, wrapped.replace("\0", " ")])


def _table(rows: dict[str, Schedule], knee: str) -> list[str]:
    columns = [
        ["point", *rows],
        ["flowtime", *_aligned([timed.flowtime for timed in rows.values()])],
        ["tardiness", *_aligned([timed.tardiness for timed in rows.values()])],
        ["late jobs", *(str(np.count_nonzero(timed.job_tardiness)) for timed in rows.values())],
    ]
    padded = [[text.rjust(max(map(len, column))) for text in column] for column in columns]
    return [
        "  ".join(cells) + "  <- knee" * (cells[0].strip() == knee) for cells in zip(*padded, strict=True)
    ]


def _aligned(values: list[float]) -> list[str]:
    """Exact values, filled with zeros to the same number of decimals."""
    halves = [plain_number(value).partition(".") for value in values]
    places = max(len(decimals) for _, _, decimals in halves)
    return [f"{whole}.{decimals:0<{places}}" if places else whole for whole, _, decimals in halves]


def _no_worse(result: Result, other: Schedule) -> int:
    """A point at least as good as `other` in both objectives, or the knee if it is one or there is none."""
    points = np.flatnonzero((result.objectives <= (other.flowtime, other.tardiness)).all(axis=1)).tolist()
    return min(points, key=lambda point: abs(point - result.knee), default=result.knee)


def _changes(new: Schedule, old: Schedule) -> str:
    flowtime = _change("flowtime", new.flowtime, old.flowtime)
    return f"{flowtime} and {_change('tardiness', new.tardiness, old.tardiness)}"


def _change(objective: str, new: float, old: float) -> str:
    if new == old:
        return f"the same {objective}"
    if not 0.001 * old < abs(new - old) < old:  # a percentage would say little
        return f"{objective} {plain_number(new)} instead of {plain_number(old)}"
    return f"{abs(new - old) / old:.1%} {'less' if new < old else 'more'} {objective}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
