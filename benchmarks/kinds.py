"""Shops unlike the paper's, each made by changing a generated one."""

from typing import Any

import numpy as np

import afs

TIMES, SETUPS = ("parts", "transport", "assembly"), ("part_setups", "transport_setups", "assembly_setups")
KINDS = (
    "paper",
    "families",
    "forbidden",
    "no setups",
    "loose",
    "tight",
    "bottleneck",
    "skewed",
    "decimal",
    "one machine",
    "clusters",
)


def shop_of(kind: str, n: int, m: int, seed: int) -> afs.Instance:
    like, rng = afs.generate(n, m, seed), np.random.default_rng(seed)
    shop: dict[str, Any] = {
        name: np.array(getattr(like, name), np.int64) for name in (*TIMES, "due", *SETUPS)
    }
    match kind:
        case "paper":
            pass
        case "families":  # of about ten jobs, with long changeovers between them and none within
            count = max(3, n // 10)
            family = np.append(rng.integers(0, count, n), count)
            for name in SETUPS:
                between = rng.integers(40, 200, (*shop[name].shape[:-2], count + 1, count + 1))
                shop[name] = (between * (1 - np.eye(count + 1, dtype=int)))[..., family[:, None], family[:-1]]
        case "forbidden":  # one changeover in ten is marked as never to be made
            shop["part_setups"][:, rng.random((n + 1, n)) < 0.1] = 9999
        case "no setups":
            shop = {**{name: shop[name] for name in TIMES}, "due": shop["due"] * 2 // 3}
        case "loose":
            shop["due"] = shop["due"] * 3 // 2 + 200
        case "tight":
            shop["due"] //= 3
        case "bottleneck":
            shop["parts"][:, 0] *= 3
            shop["due"] *= 2
        case "skewed":
            shop |= {name: rng.lognormal(6, 1.1, shop[name].shape).astype(int) for name in TIMES}
            shop |= {name: rng.lognormal(5, 1.1, shop[name].shape).astype(int) for name in SETUPS}
            shop["due"] *= 14
        case "decimal":  # minutes, written as hours
            shop = {name: np.round((times + rng.random(times.shape)) / 60, 3) for name, times in shop.items()}
        case "one machine":
            shop = {"parts": shop["parts"][:, :1], "due": shop["due"], "part_setups": shop["part_setups"][:1]}
        case "clusters":  # setups are distances, and nothing else takes time
            centres = 5000 * rng.random((max(3, n // 15), 2))
            places = centres[rng.integers(0, len(centres), n + 1)] + 200 * rng.normal(size=(n + 1, 2))
            distances = np.sqrt(((places[:, None] - places[:-1]) ** 2).sum(axis=2)).astype(int)
            shop = {"parts": np.zeros((n, 1), int), "part_setups": distances[None]}
        case _:
            raise ValueError(f"unknown kind {kind!r}; choose from {', '.join(KINDS)}")
    return afs.Instance(**shop, name=f"{kind}-{n}x{m}-{seed}")
