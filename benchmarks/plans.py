"""Real plans, long time scales and large plans."""

import random
import tempfile
from math import gcd
from statistics import fmean

from harness import RCPSP, data, row, rows_of, run, table, timed
from msgspec.structs import replace
from speed import decoders, named, side_by_side

import rcpsp_cli as rcpsp
from rcpsp_cli.kernels import periods

CASES = (
    "C2011-09 Commercial IT Project",
    "C2011-07 Patient Transport System",
    "C2011-01 Nursing Home Noordhinder",
)


def dslib():
    reference = {
        case["file"].removesuffix(".xlsx"): case for case in rows_of(data() / "plans/reference.csv")
    }
    checked = rcpsp.check(rcpsp.solve(data() / "plans/dslib"))
    assert not any(violations for _, violations in checked)
    found = {record.instance: record for record, _ in checked}
    gaps = {
        name: 100 * (found[name].makespan / int(case["best_known_hours"]) - 1)
        for name, case in reference.items()
    }
    assert all(
        gaps[name] >= 0 for name, case in reference.items() if case["proved_optimal"] == "true"
    )
    table(
        "DSLIB, no options",
        "Plans",
        "Mean % above",
        "Above",
        "Below",
        "Proved optimal",
        "Longest search, s",
        *(case[9:] for case in CASES),
    )
    counts = sum(gap > 0 for gap in gaps.values()), sum(gap < 0 for gap in gaps.values())
    row(
        len(gaps),
        f"{fmean(gaps.values()):.3f}",
        *counts,
        sum(r.makespan == r.lower_bound for r in found.values()),
        max(r.seconds for r in found.values()),
        *(found[case].makespan for case in CASES),
    )


def time_scale():
    record, dice = named("j120", "j12016_1"), random.Random(0)
    activities = tuple(
        replace(
            a,
            modes=tuple(replace(m, duration=m.duration * dice.randint(950, 1050)) for m in a.modes),
        )
        for a in record.problem.activities
    )
    assert gcd(*(a.modes[0].duration for a in activities)) == 1
    stretched = decoders(replace(record, problem=replace(record.problem, activities=activities)))[0]
    usual, periods.LONGEST = periods.LONGEST, 0  # no duration is short enough: breakpoints
    original = decoders(record)[0]
    periods.LONGEST = usual
    before, after = side_by_side(original, stretched)
    table(
        "Breakpoint profile on j12016_1, µs a decode",
        "As it is",
        "Durations times about 1,000",
        "Ratio",
    )
    row(before, after, after / before)


def large():
    table(
        "Large plans: 20 resources, durations up to 400",
        "Activities",
        "Read CSV, s",
        "Check, s",
        "Table, s",
        "HTML, s",
        "xlsx, s",
        "solve --time-limit 10, s",
        "MB",
        "Schedules",
    )
    for size in (1000, 10_000):
        with tempfile.TemporaryDirectory() as folder:
            rcpsp.write(
                rcpsp.generate(activities=size, resources=20, max_duration=400),
                f"{folder}/plan.csv",
            )
            reading, records = timed(rcpsp.parse, f"{folder}/plan.csv")
            records = rcpsp.solve(records, schedules=10)
            checking = timed(rcpsp.check, records)[0]
            reports = [
                timed(rcpsp.report, records, format=form)[0] for form in ("table", "html", "xlsx")
            ]
            seconds, memory = run(
                *RCPSP,
                "solve",
                f"{folder}/plan.csv",
                "--time-limit",
                10,
                "-o",
                f"{folder}/plan.parquet",
            )
            ((solved, violations),) = rcpsp.check(f"{folder}/plan.parquet")
            assert not violations
            row(
                f"{size:,}",
                reading,
                checking,
                *reports,
                seconds,
                round(memory),
                f"{solved.schedules:,}",
            )


def main():
    dslib()
    time_scale()
    large()
