"""Names in the setups that are not on this order: a plant's spare families, or slips of the pen."""

import re
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from typing import TYPE_CHECKING, Any

import numpy as np

from afs.files.cells.names import words
from afs.files.cells.table import ShopFileError, Table, listed, shown

if TYPE_CHECKING:
    from afs.files.reading.changeovers import Changeovers, Label


@dataclass(eq=False)
class Spare:
    name: str
    table: Table
    place: str  # of its first cell
    pairs: list[tuple[int, "Label", "Label"]] = field(default_factory=list)  # machine, before, after


def alike(one: str, other: str, least: float = 0.7) -> bool:
    """Whether one name could be a slip for the other: 'shlef' for 'shelf', or 7 for 007."""
    one, other = (words(name).replace(" ", "").lstrip("0") for name in (one, other))
    turned = sorted(one) == sorted(other) and one.isalpha()
    return one == other or turned or SequenceMatcher(None, one, other).ratio() >= least


def check_names(changeovers: "Changeovers") -> None:
    """Stop at a likely slip, and give a notice of the names that are just spare."""
    names, spares = changeovers.names, list(changeovers.spares.values())
    ours = _lacking(changeovers) if spares else []
    for spare in spares:
        problem = f"{spare.place}: {shown(spare.name)} is no job or family of the jobs table"
        sides = {before is spare for _, before, after in spare.pairs if before is not after}
        for label in ours:
            # A spare name stands on both sides, so one side alone is as telling as a likeness.
            suspect = len(sides) == 1 and len(spare.pairs) > 1 and _is_absent(changeovers, spare, label)
            if (suspect or alike(spare.name, names[label])) and _fills_gaps(changeovers, spare, label):
                raise ShopFileError(f"{problem}; did you mean {names[label]!r}?")
    if spares and not any((given >= 0).any() for given in changeovers.given.values()):
        problem = (
            f"{shown(spares[0].name)} is no job or family of the jobs table, and no setup is left without it"
        )
        raise ShopFileError(f"{spares[0].place}: {problem}{spares[0].table.way_out}")
    for table in {id(spare.table): spare.table for spare in spares}.values():
        passed = listed((shown(spare.name) for spare in spares if spare.table is table), 12)
        table.notice(f"passed over the setups of {passed}, which no job has")

    # The slip may be in the jobs table instead. "Type A" beside "Type B" is none.
    unused = changeovers.unused_families()
    for family in unused:
        for other in (*names[changeovers.idle + 1 :], *(spare.name for spare in spares)):
            marks = (re.findall(r"\d+|\b\w\w?\b", words(name)) for name in (family, other))
            if other not in unused and alike(family, other, 0.75) and next(marks) == next(marks):
                job = changeovers.jobs.names[
                    list(changeovers.group).index(names.index(family, changeovers.idle + 1))
                ]
                problem = f"no setup names the family {family!r} of job {job!r}; did you mean {other!r}?"
                raise ShopFileError(
                    f"{changeovers.jobs.source}: {problem} If not, give it a setup, even of 0"
                )


def _lacking(changeovers: "Changeovers") -> list[int]:
    """The labels that a slip could stand for: of the kinds that the setups use, and with a pair missing."""
    idle, given = changeovers.idle, np.array([table >= 0 for table in changeovers.given.values()])
    named: Any = given.any(axis=(0, 1)) | given.any(axis=(0, 2))
    kinds = [
        kind for kind in (range(idle), range(idle + 1, len(named))) if named[kind].any() or not named.any()
    ]
    pairs = given | np.eye(len(named), dtype=np.bool_) & (np.arange(len(named)) < idle)
    needed = [label for kind in kinds for label in kind]
    whole: Any = pairs[:, :, needed][:, [*needed, idle]].all(axis=0)
    return [idle, *(label for at, label in enumerate(needed) if not (whole[at].all() and whole[:, at].all()))]


def _is_absent(changeovers: "Changeovers", spare: Spare, label: int) -> bool:
    """Whether `label` is missing from the side on which `spare` stands, and from that side only."""
    machine, before, _ = spare.pairs[0]
    given = changeovers.given[machine] >= 0
    own, other = (given[label], given[:, label]) if before is spare else (given[:, label], given[label])
    return not own.any() and (before is spare if label == changeovers.idle else bool(other.any()))


def _fills_gaps(changeovers: "Changeovers", spare: Spare, label: int) -> bool:
    """Whether all its setups are ones that `label` lacks. A real family's would collide with some."""
    gaps = []
    for machine, *pair in spare.pairs:
        before, after = (label if each is spare else each for each in pair)
        if isinstance(before, int) and isinstance(after, int):
            gaps.append(np.isnan(changeovers.given[machine][before, after]))
    pairs = {tuple(pair) for _, *pair in spare.pairs}
    return bool(gaps) and all(gaps) and not {(spare, label), (label, spare)} <= pairs
