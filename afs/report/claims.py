"""The paper's claims, each beside what we found and a verdict."""

import pandas as pd


def shares(scores: pd.DataFrame) -> pd.Series:
    """The percentage of all reference points that each algorithm finds, so a larger set weighs more."""
    found = (scores["share"] * scores["reference_points"]).groupby(scores["algorithm"]).sum()
    return found / scores.groupby("algorithm")["reference_points"].sum()
