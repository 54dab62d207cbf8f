"""auto against OR-Tools CP-SAT: the same instances, time and two cores, turn by turn."""

from collections import defaultdict
from statistics import fmean

from harness import reference, row, spread, table
from ortools.sat.python import cp_model

import rcpsp_cli as rcpsp

SETS = ("j120", "rg300", "mmlib100")
INSTANCES = 16
SECONDS = (1, 10)


def cp_sat(problem, seconds, seed):
    """The usual interval model, without a hint. None if it finds no schedule."""
    model = cp_model.CpModel()
    horizon = sum(max(mode.duration for mode in a.modes) for a in problem.activities)
    tasks, uses = {}, defaultdict(list)
    for activity in problem.activities:
        start, end = (model.new_int_var(0, horizon, "") for _ in range(2))
        lengths = sorted({mode.duration for mode in activity.modes})
        length = model.new_int_var_from_domain(cp_model.Domain.from_values(lengths), "")
        tasks[activity.id] = whole = model.new_interval_var(start, length, end, "")
        chosen = [model.new_bool_var("") for _ in activity.modes]
        model.add_exactly_one(chosen)
        for mode, on in zip(activity.modes, chosen, strict=True):
            model.add(length == mode.duration).only_enforce_if(on)
            interval = (
                whole
                if len(chosen) == 1
                else model.new_optional_interval_var(start, mode.duration, end, on, "")
            )
            for name, amount in mode.demands.items():
                uses[name].append((interval, on, int(amount)))
    for link in problem.links:
        model.add(tasks[link.predecessor].end_expr() <= tasks[link.successor].start_expr())
    for resource in problem.resources:
        own, capacity = uses[resource.name], int(resource.capacity)
        if resource.renewable:
            model.add_cumulative([use[0] for use in own], [use[2] for use in own], capacity)
        else:
            model.add(sum(on * amount for _, on, amount in own) <= capacity)
    makespan = model.new_int_var(0, horizon, "")
    model.add_max_equality(makespan, [task.end_expr() for task in tasks.values()])
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    solver.parameters.random_seed = seed
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.value(makespan) if found else None


def duel(name, index, seconds, seed):
    """The instance, its best known makespan, ours and CP-SAT's."""
    record = spread(name, INSTANCES)[index]
    (ours,) = rcpsp.solve(record, time_limit=seconds, workers=2, seed=seed)
    assert ours.feasible
    best = reference(name, "best_known")[record.instance]
    return record.instance, best, ours.makespan, cp_sat(record.problem, seconds, seed)


def gaps(duels):
    """Ours and CP-SAT's, over the runs in which CP-SAT found a schedule."""
    both = [duel for duel in duels if duel[3]]
    return [fmean(100 * (duel[side] / duel[1] - 1) for duel in both) for side in (2, 3)]


def report(results):
    """`results` holds the duels by set and seconds."""
    table(
        "Mean % above the best known",
        "Set",
        "s",
        "Runs",
        "auto",
        "CP-SAT",
        "Ratio",
        "auto wins",
        "Ties",
        "CP-SAT wins",
        "CP-SAT finds none",
    )
    for (name, seconds), duels in results.items():
        ours, theirs = gaps(duels)
        leads = [duel[3] - duel[2] for duel in duels if duel[3]]
        counts = (sum(lead > 0 for lead in leads), leads.count(0), sum(lead < 0 for lead in leads))
        row(
            name, seconds, len(duels), ours, theirs, ours / theirs, *counts, len(duels) - len(leads)
        )
    table("Where CP-SAT wins", "Instance", "s", "auto", "CP-SAT", "Best known")
    for (_, seconds), duels in results.items():
        for instance, best, ours, theirs in duels:
            if theirs and theirs < ours:
                row(instance, seconds, ours, theirs, best)


def main():
    report(
        {
            (name, seconds): [duel(name, index, seconds, seed=0) for index in range(INSTANCES)]
            for name in SETS
            for seconds in SECONDS
        }
    )
