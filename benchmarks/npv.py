"""Net present value: auto against the reference values, iga and ga."""

from collections import defaultdict
from functools import cache
from statistics import fmean

from harness import data, row, rows_of, table

import rcpsp_cli as rcpsp

ALGORITHMS = {
    "auto": {},
    "iga, swap": {"algorithm": "iga"},
    "iga, inverse": {"algorithm": "iga", "parameters": {"variant": "inverse"}},
    "ga": {"algorithm": "ga"},
    "ga with amr": {"algorithm": "ga", "operators": "amr:rate=1"},
}


@cache
def cases():
    folder = data() / "benchmarks/npv"
    reference = rows_of(folder / "reference.csv")
    records = [
        rcpsp.parse(
            folder / case["network"],
            cash_flows=folder / f"{case['case']}.csv",
            rate=0.01,
            deadline=case["deadline"],
        )[0]
        for case in reference
    ]
    return records, reference


def against_reference(**options):
    """Counts: feasible, at the proved optimum, above it, and at or above the best known."""
    records, reference = cases()
    pairs = list(zip(rcpsp.solve(records, objective="npv", **options), reference, strict=True))
    lead = [
        (r.npv - float(case["best_known_npv"] or "-inf"), case) for r, case in pairs if r.feasible
    ]
    proved = [gain for gain, case in lead if case["proved_optimal"] == "true"]
    return (
        f"{len(lead)} of {len(pairs)}",
        f"{sum(gain > -1e-3 for gain in proved)} of {len(proved)}",
        sum(gain > 1e-3 for gain in proved),
        f"{sum(gain > -1e-3 for gain, _ in lead)} of {len(pairs)}",
        sum(gain > 1e-3 for gain, _ in lead),
    )


def gaps(**options):
    """By size: the mean gap to the resource-free bound, in % of the summed absolute cash flows.

    A schedule that misses the deadline counts with the NPV that it has; `late` counts those.
    """
    by_size, late = defaultdict(list), 0
    for record in rcpsp.solve(cases()[0], objective="npv", **options):
        turnover = sum(abs(a.modes[0].finish_cash) for a in record.problem.activities)
        by_size[len(record.problem.activities)].append(
            100 * (record.npv_bound - record.npv) / turnover
        )
        late += not record.feasible
    return [fmean(by_size[size]) for size in sorted(by_size)], late


def main():
    table(
        "auto in 2 s",
        "Meets the deadline",
        "At a proved optimum",
        "Above one",
        "At least the best known",
        "Better",
    )
    row(*against_reference(time_limit=2))

    table(
        "Gap to the bound, % of the cash flows",
        "Schedules",
        "Algorithm",
        "25",
        "50",
        "100",
        "Late, of 75",
    )
    for schedules in (5000, 50_000):
        for name, options in ALGORITHMS.items():
            means, late = gaps(schedules=schedules, **options)
            row(f"{schedules:,}", name, *means, late)

    large = [record for record in cases()[0] if len(record.problem.activities) > 100]
    table(
        "iga, 250 generations on 100 activities",
        "Variant",
        "Mean, s",
        "Longest, s",
        "Mean schedules",
    )
    for name in ("iga, swap", "iga, inverse"):
        runs = rcpsp.solve(large, objective="npv", generations=250, **ALGORITHMS[name])
        seconds = [run.seconds for run in runs]
        row(name, fmean(seconds), max(seconds), f"{fmean(run.schedules for run in runs):,.0f}")
