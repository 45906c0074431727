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
from afs.wording import suggestion

MARKS = re.compile(r"\d+|\b\w\w\b|\b\w")  # numbers, short words, initials: "Type A" is no slip for "Type B"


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
        if meant := _meant_by(changeovers, spare, labels):
            raise ShopFileError(f"{problem}; did you mean {meant!r}? If not, give it such setups, even of 0")
        if not named.any():
            hint = suggestion(spare.name, changeovers.names)
            raise ShopFileError(f"{problem}, and no setup is left without it{hint or spare.table.way_out}")
    for table in dict.fromkeys(spare.table for spare in spares):
        passed = listed((shown(spare.name) for spare in spares if spare.table is table), 12)
        table.notice(f"passed over the setups of {passed}, as this order has none of them")
    if named[idle + 1 :].any():
        _check_families(changeovers, named)


def _meant_by(changeovers: Changeovers, spare: Spare, labels: list[int]) -> str | None:
    """The machine, or the job or family among `labels`, for which `spare` is likely a slip."""
    if spare.kind == "machine":
        for machine, name in enumerate(changeovers.machines):
            count = (changeovers.given[machine] >= 0).sum() if machine in changeovers.given else 0
            stem = words(name).removeprefix("part ")
            is_longer = len(stem) > 2 and words(spare.name).startswith(stem)  # "painting booth" for "paint"
            is_stray = 2 * len(spare.setups) < count  # a few rows among many
            is_suspect = _alike(spare.name, name, 0.6) or is_longer or is_stray
            if is_suspect and _fills_gaps(changeovers, spare, machine):
                return name
        return None
    for label in labels:
        name = changeovers.names[label]
        if not _fills_gaps(changeovers, spare, label):
            continue
        if _alike(spare.name, name, 0.65) or _takes_its_side(changeovers, spare, label):
            return name
    return None


def _alike(one: str, other: str, least: float) -> bool:
    """Whether one name could be a slip for the other: 'shlef' for 'shelf', 7 for 007, 'saw 1' for 'saw'."""
    one, other = (words(name).removeprefix("part ").lstrip("0") for name in (one, other))
    is_within = f" {one} " in f" {other} " or f" {other} " in f" {one} "
    return is_within or SequenceMatcher(None, one, other).ratio() >= least


def _fills_gaps(changeovers: Changeovers, spare: Spare, ours: int) -> bool:
    """Whether all its setups are ones that `ours` lacks. A real other one would repeat some."""
    given, filled = changeovers.given, set()
    for setup in spare.setups:
        machine, before, after = mended = tuple(ours if label is spare else label for label in setup)
        if not any(isinstance(label, Spare) for label in mended):
            if mended in filled or (machine in given and given[machine][before, after] >= 0):
                return False
            filled.add(mended)
    return bool(filled)


def _takes_its_side(changeovers: Changeovers, spare: Spare, label: int) -> bool:
    """Whether `spare` stands on one side only, as no real family does, and `label` is missing just there."""
    sides = {"from" if before is spare else "to" for _, before, after in spare.setups if before is not after}
    if len(sides) != 1 or len(spare.setups) < 2:
        return False
    given = changeovers.given[min(machine for machine, _, _ in spare.setups)] >= 0
    leaves, arrives = given[label].any(), given[:, label].any() or label == changeovers.idle
    return leaves != arrives and sides == {"to" if leaves else "from"}


def _check_families(changeovers: Changeovers, named: Any) -> None:
    """Where setups go by family, one that none of them names may be mistyped in the jobs table."""
    jobs, visiting = changeovers.jobs, changeovers.visits[:, list(changeovers.given)].any(axis=1)
    lacking = {jobs.families[job] for job in np.flatnonzero(visiting & ~named[changeovers.group[:-1]])}
    table = jobs.times.table
    for family in sorted(lacking - {""}):
        problem = f"no setup names the family {family!r}"
        for other in sorted(set(jobs.families) - {"", *lacking}):
            if _alike(family, other, 0.75) and MARKS.findall(words(family)) == MARKS.findall(words(other)):
                raise table.error(f"{problem}; did you mean {other!r}? If not, give it a setup, even of 0")
        table.notice(problem)
