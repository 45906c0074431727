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
    facts = table("benchmark", index_col=0)
    first, second = facts["first reading"], facts["second reading"]
    edd, search = "late under EDD (%)", "late after the short search (%)"
    correlation = "correlation of F and T"
    in_f, in_t = "width of the front in F (%)", "width of the front in T (%)"
    assert 50 < second[search] < first[search] < second[edd] < first[edd]
    assert second[correlation] < first[correlation]
    assert round(second[in_f] / first[in_f]) == 2
    assert second[in_t] > 2 * first[in_t]
    return [
        f"{first[edd]:.1f}% of the jobs are late in the first reading and {second[edd]:.1f}% in the second",
        f"leaves {first[search]:.0f}% and {second[search]:.0f}% late",
        f"falls from {first[correlation]:.2f} to {second[correlation]:.2f}",
        f"{second[in_f]:.1f}% against {first[in_f]:.1f}% in F",
        f"{second[in_t]:.0f}% against {first[in_t]:.0f}% in T",
    ]


def agreement(table):
    orders, same = table("agreement").iloc[0]
    assert orders == same
    return [f"on all {orders} orders"]
