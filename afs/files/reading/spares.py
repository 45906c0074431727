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
    idle, spares = changeovers.idle, list(changeovers.spares.values())
    named = np.zeros(len(changeovers.names), bool)  # whether any setup goes from or to a label
    for given in changeovers.given.values():
        named |= (given >= 0).any(axis=0) | (given >= 0).any(axis=1)
    labels = [idle]  # that a slip could stand for
    for kind in (range(idle), range(idle + 1, len(named))):  # jobs, and families
        if named[kind].any() or not named.any():
            labels += kind
    for spare in spares:
        problem = f"{spare.place}: {shown(spare.name)} is no {spare.kind} of the jobs table"
        names = changeovers.machines if spare.kind == "machine" else changeovers.names
        for ours in range(len(names)) if spare.kind == "machine" else labels:
            if not _fills_gaps(changeovers, spare, ours):
                continue
            if _alike(spare.name, names[ours]) or _is_a_patch(changeovers, spare, ours):
                advice = f"did you mean {names[ours]!r}? If not, give that these setups, even of 0"
                raise ShopFileError(f"{problem}; {advice}")
        if not named.any():
            raise ShopFileError(f"{problem}, and no setup is left without it{spare.table.way_out}")
    for table in dict.fromkeys(spare.table for spare in spares):
        passed = listed((shown(spare.name) for spare in spares if spare.table is table), 12)
        table.notice(f"passed over the setups of {passed}, as this order has none of them")
    if named[idle + 1 :].any():
        _check_families(changeovers, named)


def _alike(one: str, other: str) -> bool:
    """Whether one name could be a slip for the other: 'shlef' for 'shelf', 7 for 007, 'saw 1' for 'saw'."""
    one, other = (words(name).removeprefix("part ").lstrip("0") for name in (one, other))
    return (
        f" {one} " in f" {other} "
        or f" {other} " in f" {one} "
        or SequenceMatcher(None, one, other).ratio() > 0.65
    )


def _fills_gaps(changeovers: Changeovers, spare: Spare, ours: int) -> bool:
    """Whether all its setups are ones that `ours` lacks. A real other one would repeat some."""
    filled = set()
    for setup in spare.setups:
        machine, before, after = mended = tuple(ours if label is spare else label for label in setup)
        if isinstance(machine, int) and isinstance(before, int) and isinstance(after, int):
            if mended in filled or (
                machine in changeovers.given and changeovers.given[machine][before, after] >= 0
            ):
                return False
            filled.add(mended)
    return bool(filled)


def _is_a_patch(changeovers: Changeovers, spare: Spare, ours: int) -> bool:
    """Whether `spare` is too little to be real: a few rows of `ours`, or the one side that it lacks."""
    if spare.kind == "machine":
        return ours in changeovers.given and 2 * len(spare.setups) < (changeovers.given[ours] >= 0).sum()
    sides = {before is spare for _, before, after in spare.setups if before is not after}
    if len(sides) != 1 or len(spare.setups) < 2:
        return False
    given = changeovers.given[min(setup[0] for setup in spare.setups)] >= 0
    leaves, arrives = given[ours].any(), given[:, ours].any() or ours == changeovers.idle
    return bool(arrives and not leaves if sides == {True} else leaves and not arrives)


def _check_families(changeovers: Changeovers, named: Any) -> None:
    """Where setups go by family, one that none of them names may be mistyped in the jobs table."""
    jobs, visiting = changeovers.jobs, changeovers.visits[:, list(changeovers.given)].any(axis=1)
    lacking = {jobs.families[job]: job for job in np.flatnonzero(visiting & ~named[changeovers.group[:-1]])}
    lacking.pop("", None)
    for family, job in lacking.items():
        for other in sorted(set(jobs.families) - {"", *lacking}):
            if _alike(family, other) and _marks(family) == _marks(other):
                problem = f"no setup names the family {family!r} of job {jobs.names[job]!r}"
                raise jobs.times.table.error(
                    f"{problem}; did you mean {other!r}? If not, give it a setup, even of 0"
                )
    if lacking:
        jobs.times.table.notice(f"no setup names the family {listed(map(repr, lacking))}")


def _marks(name: str) -> list[str]:
    """The numbers, short words and initials. Neither "Type A" nor "Type B long" is a slip for "Type B"."""
    return re.findall(r"\d+|\b\w\w\b|\b\w", words(name))
