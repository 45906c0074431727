"""A front beside the orders a planner would use without it, as text and as JSON."""

import json
import textwrap
from dataclasses import replace

import numpy as np

from afs.files.cells.names import printable
from afs.files.cells.table import listed
from afs.files.reading.summary import understood
from afs.files.writing.saving import plain_number
from afs.instance import Instance
from afs.result import Result
from afs.shifts import UNIT_NAMES
from afs.ticks import rounded
from afs.timetable import Schedule, schedule
from afs.wording import counted

SPREAD_ROWS = 8  # of a longer front; the points that the text mentions come on top


def simple_orders(shop: Instance) -> dict[str, Schedule]:
    """Jobs due at the same time keep the file's order, and jobs without a due date go last."""
    return {
        "file order": schedule(shop, np.arange(shop.n)),
        "earliest due date": schedule(shop, np.argsort(shop.due, kind="stable")),
    }


def thinned(result: Result, simple_plans: dict[str, Schedule], most: int) -> Result:
    """At most `most` points: the knee, the ends, those that beat the simple plans, then the loneliest."""
    count = len(result.objectives)
    if count <= most:
        return result
    rivals = (_no_worse(result, other) for other in simple_plans.values())
    kept = list(dict.fromkeys([result.knee, 0, count - 1, *rivals]))[:most]
    along = (np.abs(result.objectives - result.objectives[0]) / np.ptp(result.objectives, axis=0)).sum(axis=1)
    while len(kept) < most:
        kept.append(int(np.abs(along[:, None] - along[kept]).min(axis=1).argmax()))
    kept.sort()
    return replace(result, objectives=result.objectives[kept], sequences=result.sequences[kept], proven=False)


def unit_of(shop: Instance) -> str:
    """What a time counts, or "" if nobody said."""
    if shop.unit is None:
        return ""
    name = UNIT_NAMES.get(shop.unit, f"units of {shop.unit}")
    return f"working {name}" if shop.calendar and shop.calendar.shifts else name


def as_json(result: Result, simple_plans: dict[str, Schedule], notices: list[str], found: Result) -> str:
    def point(timed: Schedule) -> dict[str, object]:
        names = [result.shop.jobs[job] for job in timed.sequence]
        return {"flowtime": timed.flowtime, "tardiness": timed.tardiness, "sequence": names}

    answer = {
        "front": [point(result.schedule(index)) for index in range(len(result.sequences))],
        "knee": result.knee,
        **{name.replace(" ", "_"): point(timed) for name, timed in simple_plans.items()},
        "algorithm": result.algorithm,
        "seed": result.seed,
        "evaluations": result.evaluations,
        "seconds": result.seconds,
        "interrupted": result.interrupted,
        "proven": result.proven,
        "notices": notices,
        "points_found": len(found.objectives),
        "unit": UNIT_NAMES.get(result.shop.unit) if result.shop.unit else None,
        "understood": understood(result.shop),
    }
    return json.dumps(answer)


def as_text(result: Result, simple_plans: dict[str, Schedule], found: Result) -> str:
    """`result` is what is kept of all that was `found`."""
    shop, count, knee = result.shop, len(result.sequences), result.schedule()
    rivals = {name: _no_worse(result, other) for name, other in simple_plans.items()}
    spread = np.linspace(0, count - 1, SPREAD_ROWS).round().astype(int).tolist()
    points = sorted({*spread, result.knee, *rivals.values()})
    lines = [
        f"{printable(shop.name)}: {counted(shop.n, 'job')} on {listed(map(printable, knee.machines), 12)}",
        f"{result.algorithm}, seed {result.seed}: {counted(len(found.objectives), 'point')} "
        f"after {counted(result.evaluations, 'evaluation')} in {result.seconds:.1f} s",
    ]
    if result.interrupted:
        lines.append("Interrupted: this is the best front so far.")
    if found.proven:
        lines.append("This is proven to be the whole Pareto front.")
    if found is not result:
        lines.append(f"{count} well-spread points of them are kept; --points all keeps every one.")
    if unit := unit_of(shop):
        lines.append(f"Flowtime and tardiness are in {unit}.")
    rows = {str(point + 1): result.schedule(point) for point in points} | simple_plans
    lines += ["", *_table(rows, str(result.knee + 1))]
    if len(points) < count:
        lines.append(f"({len(points)} of {count} points shown; --json lists all)")
    lines.append("")
    for name, other in simple_plans.items():
        lines.append(f"Against {name}, the knee has {changes(knee, other)}.")
        if rivals[name] != result.knee:
            better = changes(result.schedule(rivals[name]), other)
            lines.append(f"  Point {rivals[name] + 1} is no worse in either: {better}.")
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
    lines = ["  ".join(cells) for cells in zip(*padded, strict=True)]
    lines[columns[0].index(knee)] += "  <- knee"
    return lines


def _aligned(values: list[float]) -> list[str]:
    """Values filled with zeros to the same number of decimals."""
    halves = [_shown(value).partition(".") for value in values]
    places = max(len(decimals) for _, _, decimals in halves)
    return [f"{whole}.{decimals:0<{places}}" if places else whole for whole, _, decimals in halves]


def _shown(time: float) -> str:
    return plain_number(rounded(time, 3))


def _no_worse(result: Result, other: Schedule) -> int:
    """A point at least as good as `other` in both objectives, or the knee if it is one or there is none."""
    points = np.flatnonzero((result.objectives <= (other.flowtime, other.tardiness)).all(axis=1)).tolist()
    return min(points, key=lambda point: abs(point - result.knee), default=result.knee)


def changes(new: Schedule, old: Schedule) -> str:
    """Such as "12.0% less flowtime and the same tardiness"."""
    flowtime = _change("flowtime", new.flowtime, old.flowtime)
    return f"{flowtime} and {_change('tardiness', new.tardiness, old.tardiness)}"


def _change(objective: str, new: float, old: float) -> str:
    if new == old:
        return f"the same {objective}"
    if not 0.001 * old < abs(new - old) < old:  # a percentage would say little
        return f"{objective} {_shown(new)} instead of {_shown(old)}"
    return f"{abs(new - old) / old:.1%} {'less' if new < old else 'more'} {objective}"
