"""Fuzzy net present value, on 180 instances of the design of Fathallahi and Najafi (2016)."""

from statistics import fmean

import numpy as np
from harness import row, table

import rcpsp_cli as rcpsp

SCHEDULES = 20_000


def design():
    """Twenty for each size and number of resources. The recipe draws the rate, 0.02 or 0.03."""
    return [
        record
        for size in (10, 20, 30)
        for resources in (2, 3, 4)
        for record in rcpsp.generate(
            count=20, activities=size, resources=resources, recipe="hga", seed=resources
        )
    ]


def compare(title, records, operators):
    values = np.array(
        [
            [
                r.values[0]
                for r in rcpsp.solve(
                    records,
                    algorithm=name,
                    operators=wish,
                    objective="fuzzy-npv",
                    schedules=SCHEDULES,
                )
            ]
            for name, wish in operators.items()
        ]
    )
    best = values.max(axis=0)
    turnover = [sum(abs(a.modes[0].finish_cash) for a in r.problem.activities) for r in records]
    table(
        title,
        "Algorithm",
        "Mean % below the best",
        "Median",
        "Mean, % of the cash flows",
        "Best on",
    )
    for name, own in zip(operators, values, strict=True):
        deviations = 100 * (best - own) / abs(best)
        row(
            name,
            float(deviations.mean()),
            float(np.median(deviations)),
            float((100 * (best - own) / turnover).mean()),
            int((deviations < 1e-7).sum()),
        )


def main():
    records = design()
    compare(
        "Each with its own operators",
        records,
        {"auto": "", "hga": "", "ga": "fuzzy", "pso": "fuzzy"},
    )
    compare(
        "All on the fuzzy decoder, and none puts off a loss",
        records,
        {"auto": "fuzzy,no-retime", "hga": "", "ga": "fuzzy", "pso": "fuzzy"},
    )
    runs = rcpsp.solve(records[-20:], algorithm="hga", objective="fuzzy-npv", generations=100)
    table("hga, 100 generations on 30 activities", "Mean, s", "Longest, s", "Mean schedules")
    seconds = [run.seconds for run in runs]
    row(fmean(seconds), max(seconds), f"{fmean(run.schedules for run in runs):,.0f}")
