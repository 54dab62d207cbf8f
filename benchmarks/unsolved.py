"""The instances whose optimum is not known: gaps, bounds, and schedules shorter than the table.

Alone, it hunts for those: python benchmarks/unsolved.py FOLDER SET SECONDS SEED INSTANCE...
"""

import csv
import os
import sys
from pathlib import Path
from statistics import fmean

from harness import above, instances, reference, row, rows_of, spread, table

import rcpsp_cli as rcpsp

RECORDS = Path(__file__).parent / "records"


def open_ones(name, count):
    """Spread evenly. `auto` was tuned on those a quarter of the way into each stretch."""
    every = [record for record in instances(name) if reference(name, "open")[record.instance]]
    return [every[(4 * index + 3) * len(every) // (4 * count)] for index in range(count)]


def keep_if_shorter(name, found, seconds):
    path, best = RECORDS / f"{name}.csv", reference(name, "best_known")[found.instance]
    kept = {own["instance"]: own for own in rows_of(path)} if path.exists() else {}
    if found.makespan >= int(kept.get(found.instance, {}).get("makespan", best)):
        return
    options = f"--time-limit {seconds:g} --workers {found.workers} --seed {found.seed}"
    kept[found.instance] = {
        "instance": found.instance,
        "table": best,
        "makespan": found.makespan,
        "command": f"rcpsp solve {found.instance}.* {options}",
        "modes": " ".join(str(run.mode) for run in found.schedule) * found.problem.has_modes,
        "starts": " ".join(str(run.start) for run in found.schedule),
    }
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, kept[found.instance], lineterminator="\n")
        writer.writeheader()
        writer.writerows(own for _, own in sorted(kept.items()))


def gaps(name, count=16, seconds=10):
    runs = [rcpsp.solve(r, time_limit=seconds, workers=2)[0] for r in open_ones(name, count)]
    for found in runs:
        keep_if_shorter(name, found, seconds)
    leads = [reference(name, "best_known")[found.instance] - found.makespan for found in runs]
    row(name, above(runs, name, "best_known"), sum(lead > 0 for lead in leads), leads.count(0))


def bounds():
    runs = rcpsp.solve(spread("j120", 60), time_limit=2)
    published, best = (reference("j120", column) for column in ("lower_bound", "best_known"))
    assert all(found.lower_bound <= best[found.instance] for found in runs), "a false bound"
    table("Bounds on 60 of j120, 2 s on one core", "% below the published", "Proved optimal")
    below = fmean(100 * (1 - found.lower_bound / published[found.instance]) for found in runs)
    row(below, sum(found.lower_bound == found.makespan for found in runs))


def main():
    table("16 open instances, 10 s", "Set", "% above the best known", "Shorter", "Equal")
    for name in ("rg300", "j120", "mmlib100"):
        gaps(name)
    bounds()


if __name__ == "__main__":
    os.environ["RCPSP_DATA"], name, seconds, seed, *names = sys.argv[1:]
    wanted = [record for record in instances(name) if record.instance in names]
    for found in rcpsp.solve(wanted, time_limit=float(seconds), seed=int(seed)):
        print(found.instance, found.makespan, reference(name, "best_known")[found.instance])
        keep_if_shorter(name, found, float(seconds))
