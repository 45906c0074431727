"""The findings of chapter 3."""

YES, NO, OPEN = "replicates", "does not replicate", "inconclusive"


def heat_map(table, name):
    return table(name, index_col="n").filter(regex=r"^\d")


def rates(table):
    values = table("rates_means", index_col=0)["value"]
    means, found = values.filter(like="mean"), values.filter(like="samples")
    assert means.is_monotonic_decreasing
    assert max(*table("rates_tests")["p"], table("rates_anova")["PR(>F)"][0]) < 0.05
    assert table("calibration_tests").query("group1 == 0.3 and group2 == 0.5")["reject"].item()
    assert (found < 50).all()
    return [
        f"50% beats the paper's 30% by {means['mean H* at 30%'] - means['mean H* at 50%']:.1f} points",
        f"On our {table('calibration_power')['instances run'][0]} instances of up to 100 jobs",
        f"With 15 of our instances its test finds nothing {100 - found.iloc[0]:.0f}% of the time",
        f"with 30 instances {100 - found.iloc[1]:.0f}%",
    ]


def wider_rates(table):
    means = table("calibration_rates", index_col=0)["h_star"]
    assert means.loc[0.2:0.5].is_monotonic_decreasing
    assert (means.loc[0.5:] - means[0.5]).abs().max() < 5
    return ["the curve falls up to 50% and then flattens"]


def removal(table):
    means = heat_map(table, "calibration_d")
    largest = means.loc[200]
    assert means.idxmin(axis=1).astype(int).is_monotonic_decreasing
    assert abs(largest["1"] - largest["2"]) < 1
    return [
        "the larger the shop, the fewer jobs should be removed",
        "At 200 jobs $d = 1$ and $d = 2$ are level",
        f"$d = 4$ would cost {largest['4'] - largest['2']:.0f} points",
    ]


def greediness(table):
    means = heat_map(table, "calibration_greediness").mean()
    assert means.idxmin() == "0.9"  # GRASP's default
    return [f"are {means.max() - means.min():.0f} points apart", "The best is 0.9"]


def verdicts(table):
    assert table("calibration")["verdict"].tolist() == [NO, NO, YES, YES]
    assert (table("calibration_margins", index_col=0).iloc[:2] == "✘").all(axis=None)
    return ["both choices of $d$ replicate", "the rates differ, and 30% is not the best"]


def our_questions(table):
    assert table("calibration_follow_ups")["verdict"].tolist() == [OPEN]
    assert heat_map(table, "calibration_d").loc[30].idxmin() == "6"
    return ["stays open: $d = 6$ leads $d = 4$"]
