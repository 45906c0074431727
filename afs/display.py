"""How shops and results look in a notebook: a line of summary and a short table."""

import re
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import numpy as np

from afs.instance import Instance
from afs.result import Result
from afs.ticks import from_ticks, rounded
from afs.wording import LABELS, counted, shorten

GAP = "…"


def instance_html(shop: Instance) -> str:
    """The size of a shop and its first and last jobs."""
    # The ticks are read directly: the public setup tables of a large shop would take gigabytes to build.
    ticks = shop._ticks
    longest = max(ticks.part_setups.max(), ticks.transport_setups.max(), ticks.assembly_setups.max())
    setups = f"setups of up to {number(from_ticks(longest, shop.scale))}" if longest else "no setups"
    summary = f"{counted(shop.n, 'job')}, {counted(shop.m, 'part machine')}, {setups}"
    machines = _excerpt(shop.m, 6, 2)

    def row(job: int) -> list[str]:
        times = np.where(shop.skips[job], "-", [number(time) for time in shop.parts[job]])
        parts = [GAP if machine is None else times[machine] for machine in machines]
        due = number(shop.due[job]) if shop.due[job] < np.inf else "none"
        return [shop.jobs[job], *parts, number(shop.transport[job]), number(shop.assembly[job]), due]

    names = [GAP if machine is None else shop.machines[machine] for machine in machines]
    header = ["job", *names, "transport", "assembly", "due"]
    rows = [[GAP] * len(header) if job is None else row(job) for job in _excerpt(shop.n, 5, 3)]
    return f"<p><b>{text(shop.name or 'Shop')}</b>: {summary}</p>{table(header, rows)}"


def result_html(result: Result) -> str:
    """How a front was found, and its ends and knee."""
    points, knee = len(result.objectives), result.knee
    shop = result.shop
    summary = f"{counted(points, 'point')} from {counted(result.evaluations, 'evaluation')} "
    summary += f"in {result.seconds:.2f} s, seed {result.seed}"
    if result.proven:
        summary += ". This is the whole Pareto front"
    if result.interrupted:
        summary += ". The run was stopped early"

    def row(point: int) -> list[str]:
        order = result.sequences[point]
        jobs = [GAP if at is None else shorten(shop.jobs[order[at]], 30) for at in _excerpt(shop.n, 8, 2)]
        late = int((result.schedule(point).job_tardiness > 0).sum())
        name = f"{point} (knee)" if point == knee else str(point)
        return [name, *map(number, result.objectives[point]), str(late), ", ".join(jobs)]

    header = ["point", "flowtime", "tardiness", "late jobs", "sequence"]
    rows = [[GAP] * len(header) if point is None else row(point) for point in _excerpt(points, 4, 4, knee)]
    title = LABELS[result.algorithm] + (f" on {shop.name}" if shop.name else "")
    return f"<p><b>{text(title)}</b>: {summary}.</p>{table(header, rows)}"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table of plain texts."""
    head = "".join(f"<th>{text(cell)}</th>" for cell in header)
    body = "".join(f"<tr>{''.join(f'<td>{text(cell)}</td>' for cell in row)}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def text(words: str) -> str:
    """Plain text as HTML. Jupyter finds no formula, such as $x$, whose signs are elements of their own."""
    return re.sub(r"([$\\])", r"<span>\1</span>", escape(words, quote=False))


def number(value: Any) -> str:
    """With thousands separators, and at most six decimals."""
    plain = value.item() if hasattr(value, "item") else value
    return f"{rounded(plain, 6):,}".removesuffix(".0")


def _excerpt(length: int, first: int, last: int, *also: int) -> list[int | None]:
    """The first and last few indices, and those in `also`, with None wherever some are left out."""
    if length <= first + last + 2:
        return list(range(length))
    shown: list[int | None] = []
    for index in sorted({*range(first), *also, *range(length - last, length)}):
        if index and shown[-1] != index - 1:
            shown.append(None)
        shown.append(index)
    return shown
