"""Maximum lags against CP-SAT, and MPLIB's portfolios."""

from collections import Counter
from statistics import fmean

from harness import instances, reference, row, table
from msgspec.structs import replace
from ortools.sat.python import cp_model

import rcpsp_cli as rcpsp

SETS = ("max-j30", "max-ubo50", "max-ubo100", "max-ubo200")


def verdict(record):
    if record.impossible:
        return next(word for word in ("cycle", "overlap", "search") if word in record.impossible)
    return "found" if record.feasible else "none found"


def in_ten_seconds(record):
    try:
        return rcpsp.solve(record, time_limit=10, workers=2)[0]
    except rcpsp.ImpossibleError as error:
        return replace(record, impossible=str(error))


def feasibility(name):
    """Those that a short search leaves without a verdict get 10 s."""
    first = rcpsp.solve(instances(name), schedules=2000)
    again = [
        own for own, r in zip(instances(name), first, strict=True) if verdict(r) == "none found"
    ]
    results = {r.instance: r for r in (*first, *map(in_ten_seconds, again))}
    infeasible, best = reference(name, "infeasible"), reference(name, "best_known")
    assert not any(r.feasible and infeasible.get(n) for n, r in results.items())
    assert not any(r.impossible and n in best for n, r in results.items())
    assert all(r.lower_bound <= best[n] for n, r in results.items() if n in best), "a false bound"
    counts = Counter(map(verdict, results.values()))
    kinds = "found", "cycle", "overlap", "search", "none found"
    row(name, len(results), len(best), *(counts[kind] for kind in kinds), len(again))


def cp_sat(problem, seconds):
    model, modes = cp_model.CpModel(), {a.id: a.modes[0] for a in problem.activities}
    longest = {name: mode.duration for name, mode in modes.items()}
    for link in problem.links:
        longest[link.predecessor] = max(longest[link.predecessor], link.lag)
    starts = {name: model.new_int_var(0, sum(longest.values()), "") for name in modes}
    runs = [model.new_fixed_size_interval_var(starts[n], m.duration, "") for n, m in modes.items()]
    for link in problem.links:
        model.add(starts[link.predecessor] + link.lag <= starts[link.successor])
    for resource in problem.resources:
        demands = [int(mode.demands.get(resource.name, 0)) for mode in modes.values()]
        model.add_cumulative(runs, demands, int(resource.capacity))
    model.minimize(starts[problem.activities[-1].id])
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if found else None


def duel(name, count=16, seconds=10):
    best = reference(name, "best_known")
    feasible = [record for record in instances(name) if record.instance in best]
    results = []
    for record in (feasible[(2 * n + 1) * len(feasible) // (2 * count)] for n in range(count)):
        (ours,) = rcpsp.solve(record, time_limit=seconds, workers=2)
        assert ours.feasible
        results.append((record.instance, ours.makespan, cp_sat(record.problem, seconds)))
    both = [own for own in results if own[2]]
    gaps = (fmean(100 * (own[side] / best[own[0]] - 1) for own in both) for side in (1, 2))
    losses = [f"{own}: {theirs:g} against {ours}" for own, ours, theirs in both if theirs < ours]
    wins = sum(ours < theirs for _, ours, theirs in both)
    row(name, *gaps, wins, count - len(both), "; ".join(losses))


def mplib():
    runs = [rcpsp.solve(r, time_limit=10, workers=2)[0] for r in instances("mplib")]
    best = reference("mplib", "best_known")
    table("MPLIB, 10 s", "Mean makespan", "Best known", "Shorter", "Longer")
    leads = [best[found.instance] - found.makespan for found in runs]
    counts = sum(lead > 0 for lead in leads), sum(lead < 0 for lead in leads)
    row(fmean(found.makespan for found in runs), fmean(best.values()), *counts)


def main():
    headings = "Set", "Instances", "Known feasible", "Found", "A cycle", "A pair", "By search"
    table("Feasibility", *headings, "None found", "Needed more time")
    for name in SETS:
        feasibility(name)
    table("10 s", "Set", "auto", "CP-SAT", "auto wins", "CP-SAT finds none", "CP-SAT wins")
    for name in SETS[2:]:
        duel(name)
    mplib()
