"""Shops and files named at random, from words that the reader knows.

As a program, it writes them with whichever release of afs is on the path: random_shops.py FOLDER COUNT.
"""

import math
import random
import sys
from itertools import product
from pathlib import Path

import numpy as np

import afs

TEXT = """saw mill line setup setups changeover run cycle prep cleaning loading c/o rate /h % weight cost kg €
    no id number name count total sum max capacity # time min h s d hours (h) (min) [s] (mm:ss) in per to from
    rows = start idle any all job part parts family machine transport assembly due 0 1 2 007 1:30 1,5 1.250
    20260304 A a - ; | , : " ' * \\ Rüstzeit Säge 锯"""
WORDS = TEXT.split()
FILE_WORDS = [word for word in WORDS if not set(word) & set('/\\:*"|')]
PREFIXES = ("part ", "part ", "part_", "Part ", "part", "parts ", "part: ", "")
# The ending of the jobs' file, and of the setups' if they have their own.
FORMATS = [(".csv",), (".xlsx",), *product((".csv", ".xlsx"), repeat=2)]


def case(seed):
    """A shop, and the names of its files."""
    pick = random.Random(seed)

    def names(count, prefix="", words=WORDS):
        stem = pick.choice(["", "", f"{pick.choice(words)} "])  # names tend to begin alike
        lengths = pick.choices([1, 1, 2, 3], k=count)
        made = [pick.choice("   _").join(pick.choices(words, k=length)) for length in lengths]
        return list(dict.fromkeys(prefix + stem + name for name in made))

    def times(*shape):  # few values, so that rows are often the sums of others
        return np.reshape(pick.choices(values, k=math.prod(shape)), shape)

    endings, values = FORMATS[seed % len(FORMATS)], pick.choice([[0, 1, 2], [1, 2], [0, 1.25, 1.234, 410233]])
    jobs, machines = names(pick.randint(1, 6)), names(pick.randint(1, 3), pick.choice(PREFIXES))
    n, m = len(jobs), len(machines)
    due = pick.choices([math.inf, math.inf, -3, 7.125, 20260304, 46085], k=n)
    has_setups = len(endings) == 2 or (endings == (".xlsx",) and pick.random() < 0.7)
    setups = [times(m, n + 1, n), times(n + 1, n), times(n + 1, n)] if has_setups else []
    shop = afs.Instance(times(n, m), times(n), times(n), due, *setups, jobs=jobs, machines=machines)
    return shop, [Path(f"{seed}-{at}", names(1, "", FILE_WORDS)[0] + end) for at, end in enumerate(endings)]


def write_all(folder, count):
    for shop, files in map(case, range(count)):
        for file in files:
            (folder / file).parent.mkdir()
        afs.write(shop, *(folder / file for file in files))


if __name__ == "__main__":
    write_all(Path(sys.argv[1]), int(sys.argv[2]))
    print(afs.__file__)
