"""Chapter 9's study, and its finding in words."""

import pandas as pd

from afs.study import Chapter, Effort, Study
from afs.study.chapters.prose import listing
from afs.study.chapters.published import published_for
from afs.wording import LABELS


def own_study(chapter: Chapter) -> Study:
    """Under out/, which Git ignores even where the chapter writes into the checkout."""
    return Study(chapter.out / "out" / "own", published=published_for(chapter.profile))


def finding(table: pd.DataFrame, limit: float, own: str, effort: Effort) -> str:
    """`table` has H* with a row for each instance and a column for each algorithm."""
    means = table.mean().sort_values()
    leads = means.drop(own) - means[own]
    relations = {
        "significantly ahead of": leads > limit,
        "significantly behind": leads < -limit,
        "not told apart from": leads.abs() <= limit,
    }
    clauses = [
        f"{relation} {listing(LABELS[name] for name in leads.index[holds])}"
        for relation, holds in relations.items()
        if holds.any()
    ]
    return (
        f"With {effort} a run, `{own}` has a mean H\\* of {means[own]:.1f}%, and takes place "
        f"{1 + (leads < 0).sum()} of {len(means)}. **It is {'; '.join(clauses)}.** That rests on "
        f"{len(table)} of the benchmark's instances; more of them make the bars shorter."
    )
