"""The open benchmark: scores on two sets of 150 instances that do not depend on who else takes part.

It needs no checkout. docs/open-benchmark.md is the manual.

>>> best = reference("second-30x5-01")
>>> best.h_star(best.front), best.h_star([best.corner])
(0.0, 100.0)
"""

from afs.benchmark.references import INSTANCES, Reference, edition, reference, rivals, score

__all__ = ["INSTANCES", "Reference", "edition", "reference", "rivals", "score"]
