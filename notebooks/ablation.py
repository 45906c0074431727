"""Chapter 6's runs of the beam search with one part left out, each on shops where that part should count."""

from collections.abc import Iterable, Sequence

import numpy as np

import afs
from afs.study import Chapter, Effort, Run, grid


def designs(chapter: Chapter, sizes: Sequence[tuple[int, int]]) -> dict[str, list[Run]]:
    """The runs for each kind of shop. `sizes` are those of the shops like the paper's, smallest first."""
    effort = chapter.scale.effort
    per_size = chapter.pick(None, smoke=4, quick=4, full=8)
    seeds = range(chapter.pick(None, smoke=6, quick=6, full=12))
    jobs = chapter.pick(None, smoke=20, quick=100, full=100)

    like_the_papers = afs.instance_names("validation", sizes, per_size)
    small = afs.instance_names("validation", sizes[:1], 3 * per_size)
    with_families = [families(jobs, seed) for seed in seeds]
    tours = [tour(2 * jobs, seed) for seed in seeds]
    return {
        "like the paper's": _leaving_out(like_the_papers, effort, "beam", "learning", "tails", "polish"),
        "small, ten times the budget": _leaving_out(small, effort * 10, "tails", "rounds"),
        "families": _leaving_out(with_families, effort, "batches", "earning"),
        "tours": _leaving_out(tours, effort, "tours"),
    }


def families(n: int, seed: int) -> afs.Instance:
    """Ten families of jobs, with long setups between them and none within."""
    like = afs.generate(n, 4, seed)
    family = np.append(like.transport % 10, 10)  # the idle machine is a family of its own
    setups = 4 * like.part_setups[:, family][:, :, family[:-1]].astype(int)
    return afs.Instance(like.parts, like.transport, like.assembly, like.due * 3 // 4, setups)


def tour(n: int, seed: int) -> afs.Instance:
    """One machine, whose setups are the distances between points in a plane."""
    places = afs.generate(n + 1, 2, seed).parts.astype(int)
    distances = np.sqrt(25 * ((places[:, None] - places[:-1]) ** 2).sum(axis=2)).astype(int)
    return afs.Instance(np.zeros((n, 1), int), part_setups=distances[None])


def _leaving_out(shops: Iterable[str | afs.Instance], effort: Effort, *parts: str) -> list[Run]:
    return grid(shops, "beam_search", 1, effort, without=["nothing", *parts])
