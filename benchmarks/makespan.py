"""Makespan at a budget of schedules: auto on whole sets, and memetic beside its paper."""

from statistics import fmean

from harness import above, instances, reference, row, spread, table

import rcpsp_cli as rcpsp

PSPLIB = {
    "j30": "best_known",
    "j60": "critical_path",
    "j90": "critical_path",
    "j120": "critical_path",
}
RANGEN = {"rg30": "best_known", "rg300": "best_known"}


def gap(name, column, records, **options):
    runs = rcpsp.solve(records, **options)
    assert all(run.schedules <= options.get("schedules", run.schedules) for run in runs)
    best = reference(name, "best_known")
    assert all(run.lower_bound <= best[run.instance] for run in runs), "a false bound"
    return f"{above(runs, name, column):.3f}", runs


def auto(sets, budgets):
    table("auto, seed 0", "Schedules", "Set", "Gap", "% proved optimal", "Seconds a run")
    for schedules in budgets:
        for name, column in sets.items():
            mean, runs = gap(name, column, instances(name), schedules=schedules)
            proved = 100 * fmean(run.makespan == run.lower_bound for run in runs)
            row(f"{schedules:,}", name, mean, proved, fmean(run.seconds for run in runs))


def memetic():
    table(
        "memetic, seed 0",
        "Set",
        "Instances",
        "--schedules 5000",
        "--generations 100",
        "Passes in 100 generations",
        "Best known",
    )
    for name, column in PSPLIB.items():
        records = instances(name) if name in ("j30", "j60") else spread(name, 60)
        counted, _ = gap(name, column, records, algorithm="memetic", schedules=5000)
        offspring, runs = gap(name, column, records, algorithm="memetic", generations=100)
        whole = [run.schedules for run in runs if run.makespan > run.lower_bound]
        base, best = reference(name, column), reference(name, "best_known")
        known = fmean(100 * (best[r.instance] / base[r.instance] - 1) for r in records)
        row(name, len(records), counted, offspring, f"{fmean(whole):,.0f}", known)


def main():
    auto(PSPLIB, (5000, 50_000))
    auto(RANGEN, (50_000,))
    memetic()
