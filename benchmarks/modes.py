"""Many modes: makespan on the public sets, and the two-phase paper's net present value."""

from statistics import fmean

from harness import above, instances, row, spread, table

import rcpsp_cli as rcpsp

SETS = (
    ("mm-j10", 5000, "best_known"),
    ("mm-j20", 5000, "best_known"),
    ("mm-j30", 5000, "critical_path"),
    *((f"mm-j{size}", 5000, "best_known") for size in (12, 14, 16, 18)),
    ("mmlib50", 50_000, "best_known"),
    ("mmlib100", 50_000, "best_known"),
)


def makespan():
    table("auto on whole sets; every run is feasible", "Set", "Schedules", "% above", "What")
    for name, schedules, column in SETS:
        gap = above(rcpsp.solve(instances(name), schedules=schedules), name, column)
        row(name, f"{schedules:,}", f"{gap:.3f}", column.replace("_", " "))


def net_present_value():
    given = [
        *rcpsp.generate(spread("mm-j10", 32)[::2], recipe="two-phase"),
        *rcpsp.generate(spread("mm-j10", 32)[1::2], recipe="two-phase-varied"),
    ]
    start = rcpsp.solve(given, algorithm="rule", objective="npv")
    exact = rcpsp.improve(start, operators="cpsat", time_limit=120)
    assert all(record.npv_bound - record.npv < 1e-3 for record in exact), "not proved"
    table(
        "Net present value on 32 of mm-j10, no budget given",
        "Algorithm",
        "At the optimum",
        "Mean s",
    )
    for algorithm in ("two-phase", "auto"):
        found = rcpsp.solve(given, algorithm=algorithm, objective="npv")
        hits = sum(a.feasible and a.npv > b.npv - 1e-3 for a, b in zip(found, exact, strict=True))
        row(algorithm, hits, fmean(record.seconds for record in found))

    large = rcpsp.generate(spread("mm-j18", 16), recipe="two-phase")
    found = rcpsp.solve(large, algorithm="two-phase", objective="npv", time_limit=1)
    table("two-phase on 16 of mm-j18, --time-limit 1", "Feasible", "Longest, s")
    row(sum(record.feasible for record in found), f"{max(record.seconds for record in found):.3f}")


def main():
    makespan()
    net_present_value()
