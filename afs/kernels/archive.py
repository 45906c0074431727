"""A front together with the sequence of each point."""

from typing import NamedTuple

from afs.kernels.compiler import inline
from afs.kernels.front import SLOT, Front, new_front, offer
from afs.kernels.memory import Buffer, copy
from afs.kernels.tables import new_sequences, sequence_at


class Archive(NamedTuple):
    front: Front
    sequences: Buffer  # by slot


def new_archive(n: int, capacity: int) -> Archive:
    return Archive(new_front(capacity), new_sequences(n, capacity + 1))


def archived(archive: Archive) -> Buffer:
    """A copy of the padded sequences, by rising flowtime."""
    return archive.sequences[archive.front.points[: archive.front.count["size"], SLOT]]


@inline
def keep(archive: Archive, n: int, sequence: Buffer, flowtime: int, tardiness: int) -> bool:
    slot = offer(archive.front, flowtime, tardiness)
    if slot >= 0:
        copy(sequence_at(archive.sequences, n, slot), sequence, n)
    return slot >= 0
