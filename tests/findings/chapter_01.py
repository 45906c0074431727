"""The findings of chapter 1."""

from itertools import combinations


def example(table):
    front = table("example_front", index_col="order")
    assert len(front) > 1

    def in_a_dent(f, t):
        return any(
            f1 < f < f2 and (t - t1) * (f2 - f1) > (t2 - t1) * (f - f1)
            for (f1, t1), (f2, t2) in combinations(front.to_numpy(), 2)
        )

    dents = [order for order, f, t in front.itertuples() if in_a_dent(f, t)]
    span = front.max() - front.min()
    return [
        f"has {len(front)} to choose from",
        f"gives up {span['F']} units of flowtime to save {span['T']} of tardiness",
        f". {' and '.join(dents)} lie in dents",
    ]


def due_dates(table):
    facts = table("benchmark", index_col=0)["all"]
    edd, search = facts["late under EDD (%)"], facts["late after the short search (%)"]
    in_f, in_t = facts["width of the front in F (%)"], facts["width of the front in T (%)"]
    assert 50 < search < edd
    return [
        f"{edd:.1f}% of the jobs are late",
        f"leaves {search:.0f}% late",
        f"F falls by {in_f:.1f}% and T by {in_t:.0f}%",
    ]


def agreement(table):
    orders, same = table("agreement").iloc[0]
    assert orders == same
    return [f"on all {orders} orders"]
