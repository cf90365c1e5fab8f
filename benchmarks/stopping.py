"""Benchmark the points that a QMCPy stopping rule needs, beside `DigitalNetB2`."""

from argparse import Namespace
from functools import partial

import numpy as np
import qmcpy
from common import geometric_mean, print_table, run

from bjqmc.qmcpy import BansalJiangPoints

REPLICATIONS = 16
EUROPEAN = partial(qmcpy.FinancialOption, option="EUROPEAN")
ASIAN = partial(
    qmcpy.FinancialOption, asian_mean="GEOMETRIC", asian_mean_quadrature_rule="RIGHT"
)
#: Each integrand with its dimension and tolerance.
PROBLEMS = [
    ("Keister", qmcpy.Keister, 3, 2e-4),
    ("Keister", qmcpy.Keister, 8, 5e-2),
    ("European call", EUROPEAN, 8, 2e-3),
    ("geometric Asian call", ASIAN, 16, 1e-3),
]


def points(options: Namespace) -> None:
    seeds = range(3 if options.quick else 20)
    table = []
    for name, problem, d, tolerance in PROBLEMS:
        row = [name, d, tolerance]
        for kind in (BansalJiangPoints, qmcpy.DigitalNetB2):
            counts, met = [], 0
            for seed in seeds:
                integrand = problem(kind(d, replications=REPLICATIONS, seed=seed))
                exact = integrand.get_exact_value(*[d] * (problem is qmcpy.Keister))
                rule = qmcpy.CubQMCRepStudentT(integrand, abs_tol=tolerance)
                solution, data = rule.integrate()
                counts.append(data.n_total)
                met += bool(np.abs(solution - exact) <= tolerance)
            row += [round(geometric_mean(counts)), f"{met}/{len(seeds)}"]
        table.append(row)
    header = ["integrand", "d", "tolerance", "BansalJiangPoints", "met"]
    print_table(
        f"Points that CubQMCRepStudentT takes in all, with {REPLICATIONS} replications",
        [*header, "DigitalNetB2", "met"],
        table,
    )


if __name__ == "__main__":
    run(__doc__, {"points": points})
