"""The instances as plain numbers, for programs in other languages."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from afs.atomic import save_bytes
from afs.benchmark.references import FORMAT, SETS, path_for, reference, set_of
from afs.files.writing.saving import save_csv
from afs.generator import named
from afs.instance import Instance

NOTE = """\
Benchmark instances of the three-stage assembly flowshop with sequence-dependent setups, from afs.

Each .txt file holds whole numbers, separated by spaces and line ends:

  1 line                     the format (1), the number of jobs n, the number of part machines m
  n lines, one for each job  its m part times, its transport time, its assembly time, its due date
  m + 2 blocks               setups of each part machine, then of transport, then of assembly.
                             A block has n + 1 lines of n numbers. Line i, column j is the setup for job j
                             after job i; the last line is for a job that comes first.

Jobs count from 0. All machines take them in one order, and all clocks start at 0. For each job j in turn,
after job i:

  part[k]   = part[k] + setup[k][i][j] + time[j][k]                          for k = 0 .. m-1
  transport = max(transport, all part[k]) + setup[m][i][j] + time[j][m]
  assembly  = max(assembly, transport) + setup[m+1][i][j] + time[j][m+1]
  F += assembly;  T += max(0, assembly - due[j])

Minimise the total flowtime F and the total tardiness T.

scales.csv has each instance's corner and delta, and best_known.csv its best-known points.
To be scored, write a CSV file with a row for each point that a run found, and call: afs score results.csv

  instance,algorithm,seed,sequence
  {example},my search,1,17 4 0 22 ...

With the optional columns flowtime and tardiness, afs checks your program's arithmetic too.
"""


def _as_text(shop: Instance) -> str:
    jobs = np.column_stack([shop.parts, shop.transport, shop.assembly, shop.due])
    setups = np.vstack([*shop.part_setups, shop.transport_setups, shop.assembly_setups])
    rows = [[FORMAT, shop.n, shop.m], *jobs.tolist(), *setups.tolist()]
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def write_instances(folder: Path, names: Iterable[str]) -> str:
    """Write these instances or sets, their scales and best-known points, and a note. Says what it wrote."""
    chosen = list(dict.fromkeys(name for given in names for name in SETS.get(given, [given])))
    groups = set(map(set_of, chosen))  # refuses an unknown name before anything is written
    folder.mkdir(parents=True, exist_ok=True)
    for name in chosen:
        save_bytes(folder / f"{name}.txt", _as_text(named(name)).encode())
    # An earlier call may have written instances of the other set, which must not lose their rows.
    present = [group for group in SETS if any((folder / f"{name}.txt").exists() for name in SETS[group])]
    listed = [name for group in present for name in SETS[group]]
    points = [[FORMAT, name, *point] for name in listed for point in reference(name).front.tolist()]
    save_csv(folder / "best_known.csv", [["format", "instance", "flowtime", "tardiness"], *points])
    lines = [line for group in present for line in path_for(group, "scales").read_bytes().splitlines(True)]
    save_bytes(folder / "scales.csv", b"".join(dict.fromkeys(lines)))  # with one header
    save_bytes(folder / "FORMAT", NOTE.format(example=listed[0]).encode())
    whole = sum(len(SETS[group]) for group in groups)
    return f"Wrote {len(chosen)} of the {whole} instances; {folder / 'FORMAT'} explains them."
