"""Latin designs in the box against published tables: 5 s each, on a random sample of rows."""

import numpy as np
import strew
from common import assert_latin, header, records, row, run
from scipy.spatial.distance import pdist
from scipy.stats import gmean, qmc

ROWS = 40


def compared(table, ratio_of):
    """Each sampled row's n and d, and our value over the published one."""
    rows = records(table)
    found = []
    for k in np.sort(np.random.default_rng(2).choice(len(rows), ROWS, replace=False)):
        n, d = int(rows[k]["n"]), int(rows[k]["d"])
        criterion = {"CD2_squared": "centered_l2", "MD2_squared": "mixture_l2"}.get(
            rows[k].get("criterion"), table
        )
        x = strew.design(n, d, criterion=criterion, periodic=False, time_limit=5, rng=1)
        assert_latin(x)
        found.append((n, d, ratio_of(x, rows[k])))
    return np.array(found)


def summarise(found, sign):
    """`sign` is 1 where lower is better. The tables' values are rounded."""
    header("rows", "count", "geometric mean", "matched or beaten", "worst", "at")
    for name, part in {
        "all": found,
        "d < 5": found[found[:, 1] < 5],
        "d ≥ 5": found[found[:, 1] >= 5],
    }.items():
        n, d, worst = part[np.argmax(sign * part[:, 2])]
        matched = np.mean(sign * (part[:, 2] - 1) <= 1e-7)
        row(
            name,
            len(part),
            f"{gmean(part[:, 2]):.5f}",
            f"{matched:.0%}",
            f"{worst:.5f}",
            f"{n:.0f}×{d:.0f}",
        )
    behind = [f"{n:.0f}×{d:.0f} {ratio:.5f}" for n, d, ratio in found if sign * (ratio - 1) > 1e-7]
    print("\nbehind:", ", ".join(behind) or "none")


def audze_eglajs():
    """our energy over the table's"""
    summarise(
        compared(
            "audze_eglajs", lambda x, r: np.sum(pdist(x * len(x)) ** -2.0) / float(r["energy"])
        ),
        1,
    )


def maximin():
    """our smallest distance over the table's"""
    summarise(
        compared("maximin", lambda x, r: pdist(x * len(x)).min() / float(r["sep_squared"]) ** 0.5),
        -1,
    )


def discrepancy():
    """our squared discrepancy over the table's"""
    summarise(
        compared(
            "discrepancy",
            lambda x, r: qmc.discrepancy(x, method=r["criterion"][:2]) / float(r["value"]),
        ),
        1,
    )


if __name__ == "__main__":
    run(audze_eglajs, maximin, discrepancy)
