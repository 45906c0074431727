"""An archive: the non-dominated sequences found so far, with their objectives."""

from typing import NamedTuple

from afs.kernels.machine.compiler import inline, kernel
from afs.kernels.machine.memory import Buffer, copy, pointers
from afs.kernels.scoring.front import SLOT, Front, new_front, offer, point_at
from afs.kernels.scoring.tables import new_sequences, sequence_at


class Archive(NamedTuple):
    front: Front
    sequences: Buffer  # by slot


def new_archive(n: int, capacity: int) -> Archive:
    return Archive(new_front(capacity), new_sequences(n, capacity + 1))


def archived(archive: Archive) -> Buffer:
    """A copy of the padded sequences, by rising flowtime."""
    return archive.sequences[archive.front.points[: archive.front.count["size"], SLOT]]


def archived_points(archive: Archive) -> Buffer:
    """A view of the (k, 2) objectives, by rising flowtime."""
    return archive.front.points[: archive.front.count["size"], :SLOT]


def fill(archive: Archive, objectives: Buffer, sequences: Buffer) -> None:
    """Put a sorted front into a new archive."""
    archive.front.count["size"] = len(objectives)
    archived_points(archive)[:] = objectives
    archive.sequences[: len(objectives)] = sequences


@inline
def member(archive: Archive, n: int, index: int) -> tuple[int, int, Buffer]:
    """Flowtime, tardiness and sequence."""
    flowtime, tardiness, slot = point_at(archive.front, index)
    return flowtime, tardiness, sequence_at(archive.sequences, n, slot)


@inline
def keep(archive: Archive, n: int, sequence: Buffer, flowtime: int, tardiness: int) -> None:
    """Add a sequence, unless the archive has one that is as good in both objectives."""
    slot = offer(archive.front, flowtime, tardiness)
    if slot >= 0:
        copy(sequence_at(archive.sequences, n, slot), sequence, n)


@kernel
def merge(n: int, target: Archive, source: Archive) -> None:
    target, source = pointers(target), pointers(source)
    for index in range(source.front.count.size):
        flowtime, tardiness, sequence = member(source, n, index)
        keep(target, n, sequence, flowtime, tardiness)
