"""Tell a slip of the pen in the setups from a family or machine that is just not on this order.

A name is suspected only where one of the order's own lacks the very setups that it has.
"""

import re
from difflib import SequenceMatcher
from typing import Any

import numpy as np

from afs.files.cells.names import words
from afs.files.cells.table import ShopFileError, listed, shown
from afs.files.reading.changeovers import Changeovers, Spare


def check_spares(changeovers: Changeovers) -> None:
    """Stop at a likely slip, and give a notice of the names and machines that are passed over."""
    spares = list(changeovers.spares.values())
    for spare in changeovers.spare_machines:
        _check_machine(changeovers, spare)
    lacking = _lacking_labels(changeovers) if spares else []
    for spare in spares:
        problem = f"{spare.place}: {shown(spare.name)} is no job or family of the jobs table"
        for label in lacking:
            name = changeovers.names[label]
            suspect = _alike(spare.name, name) or _takes_its_side(changeovers, spare, label)
            if suspect and _fills_gaps(changeovers, spare, label):
                raise ShopFileError(
                    f"{problem}; did you mean {name!r}? If not, give that its setups, even of 0"
                )
        if not any((given >= 0).any() for given in changeovers.given.values()):
            raise ShopFileError(f"{problem}, and no setup is left without it{spare.table.way_out}")
    for passed, kind in ((spares, "of {}, which no job has"), (changeovers.spare_machines, "on {}")):
        for table in dict.fromkeys(spare.table for spare in passed):
            names = listed((shown(spare.name) for spare in passed if spare.table is table), 12)
            table.notice(f"passed over the setups {kind.format(names)}")
    _check_families(changeovers)


def _alike(one: str, other: str, least: float = 0.7) -> bool:
    """Whether one name could be a slip for the other: 'shlef' for 'shelf', or 7 for 007."""
    one, other = (words(name).replace(" ", "").lstrip("0") for name in (one, other))
    shuffled = sorted(one) == sorted(other) and one.isalpha()
    return one == other or shuffled or SequenceMatcher(None, one, other).ratio() >= least


def _check_machine(changeovers: Changeovers, spare: Spare) -> None:
    pairs = {(before, after) for _, before, after in spare.setups}
    for machine, name in enumerate(changeovers.machines):
        given = changeovers.given.get(machine)
        if not pairs or (given is not None and any(given[pair] >= 0 for pair in pairs)):
            continue
        ours, theirs = words(name).removeprefix("part "), words(spare.name).removeprefix("part ")
        similar = _alike(theirs, ours, 0.6) or f" {ours} " in f" {theirs} " or f" {theirs} " in f" {ours} "
        fills_a_few_gaps = given is not None and 2 * len(pairs) < (given >= 0).sum()
        if similar or fills_a_few_gaps:
            problem = f"{spare.place}: {shown(spare.name)} is no machine of the jobs table"
            raise ShopFileError(
                f"{problem}; did you mean {name!r}? If not, give that these setups, even of 0"
            )


def _check_families(changeovers: Changeovers) -> None:
    """Where setups go by family, one that none of them names may be mistyped in the jobs table."""
    jobs, names, idle = changeovers.jobs, changeovers.names, changeovers.idle
    named = _named_labels(changeovers)
    if not named[idle + 1 :].any():
        return
    first_job: dict[str, str] = {}  # of each such family
    for job, label in enumerate(changeovers.group[:-1]):
        if label > idle and not named[label] and changeovers.visits[job, list(changeovers.given)].any():
            first_job.setdefault(names[label], jobs.names[job])
    for family, job_name in first_job.items():
        for other in (*names[idle + 1 :], *(spare.name for spare in changeovers.spares.values())):
            if other not in first_job and _alike(family, other, 0.75) and _marks(family) == _marks(other):
                problem = f"no setup names the family {family!r} of job {job_name!r}; did you mean {other!r}?"
                raise jobs.times.table.error(f"{problem} If not, give it a setup, even of 0")
    if first_job:
        jobs.times.table.notice(f"no setup names the family {listed(map(repr, first_job))}")


def _marks(name: str) -> list[str]:
    """The numbers and initials in a name. "Type A" is no slip for "Type B"."""
    return re.findall(r"\d+|\b\w\w?\b", words(name))


def _named_labels(changeovers: Changeovers) -> Any:
    """For each label, whether any setup goes from or to it."""
    named = np.zeros(len(changeovers.names), bool)
    for given in changeovers.given.values():
        named |= (given >= 0).any(axis=0) | (given >= 0).any(axis=1)
    return named


def _lacking_labels(changeovers: Changeovers) -> list[int]:
    """The labels that a slip could stand for: of the kinds that the setups use, and with a pair missing."""
    idle, named = changeovers.idle, _named_labels(changeovers)
    labels: list[int] = []
    for kind in (range(idle), range(idle + 1, len(named))):  # jobs, and families
        if named[kind].any() or not named.any():
            labels += kind
    on_all_machines: Any = np.all([given >= 0 for given in changeovers.given.values()], axis=0)
    on_all_machines[range(idle), range(idle)] = True  # no job follows itself
    complete = on_all_machines[:, labels].all(axis=1) & on_all_machines[[*labels, idle]].all(axis=0)
    return [idle, *(label for label in labels if not complete[label])]


def _takes_its_side(changeovers: Changeovers, spare: Spare, label: int) -> bool:
    """Whether `spare` stands on one side only, as no real family does, and `label` is missing just there."""
    sides = {before is spare for _, before, after in spare.setups if before is not after}
    if len(sides) != 1 or len(spare.setups) < 2:
        return False
    given = changeovers.given[spare.setups[0][0]] >= 0
    leaves, arrives = given[label].any(), given[:, label].any()
    if sides == {True}:
        return bool(not leaves and (arrives or label == changeovers.idle))
    return bool(leaves and not arrives and label != changeovers.idle)


def _fills_gaps(changeovers: Changeovers, spare: Spare, label: int) -> bool:
    """Whether all its setups are ones that `label` lacks. A real family's would collide with some."""
    gaps = []
    for machine, *pair in spare.setups:
        before, after = (label if side is spare else side for side in pair)
        if isinstance(before, int) and isinstance(after, int):
            gaps.append(np.isnan(changeovers.given[machine][before, after]))
    pairs = {(before, after) for _, before, after in spare.setups}
    return bool(gaps) and all(gaps) and not {(spare, label), (label, spare)} <= pairs
