"""The finding of chapter 7."""


def choices(table):
    plans = table("playground_choices", index_col="schedule")
    knee, edd = plans.loc["knee"], plans.loc["earliest due date"]
    gain = 1 - knee / edd
    trade = plans.loc["least tardiness"] / plans.loc["least flowtime"] - 1
    assert gain["F"] > trade["F"] > 0
    assert gain["T"] > -trade["T"] > 0
    assert knee["late jobs"] < edd["late jobs"]
    assert knee["longest delay"] > edd["longest delay"]
    return [
        f"lowers F by {gain['F']:.0%} and T by {gain['T']:.0%}",
        f"costs {trade['F']:.0%} in F, and saves {-trade['T']:.0%} in T",
        f"{edd['late jobs']} jobs are late, but none by more than {edd['longest delay']:,}",
        f"only {knee['late jobs']} are late, and one of them by {knee['longest delay']:,}",
    ]
