"""The least crews for a deadline, and what-if, each against CP-SAT."""

from statistics import fmean

from harness import data, reference, row, spread, table
from ortools.sat.python import cp_model

import rcpsp_cli as rcpsp


def least_crews(problem, deadline, seconds):
    """CP-SAT's cost with the usual interval model, and whether that is proved."""
    model, modes = cp_model.CpModel(), {a.id: a.modes[0] for a in problem.activities}
    starts = {name: model.new_int_var(0, deadline - m.duration, "") for name, m in modes.items()}
    runs = [model.new_fixed_size_interval_var(starts[n], m.duration, "") for n, m in modes.items()]
    for link in problem.links:
        model.add(
            starts[link.predecessor] + modes[link.predecessor].duration <= starts[link.successor]
        )
    peaks = []
    for resource in problem.resources:
        demands = [int(mode.demands.get(resource.name, 0)) for mode in modes.values()]
        peaks.append(model.new_int_var(0, sum(demands), ""))
        model.add_cumulative(runs, demands, peaks[-1])
    model.minimize(sum(peaks))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    status = solver.solve(model)
    return solver.objective_value, status == cp_model.OPTIMAL


def crews(name, count, ours, theirs):
    gaps, proved = [], 0
    for record in spread(name, count):
        deadline = int(1.2 * reference(name, "critical_path")[record.instance])
        options = {"objective": "resource-cost", "deadline": deadline, "unlimited": True}
        (found,) = rcpsp.solve(record, time_limit=ours, workers=2, **options)
        assert found.feasible
        cost, optimal = least_crews(record.problem, deadline, theirs)
        gaps.append(100 * (found.values[0] / cost - 1))
        proved += optimal
    wins, losses = sum(gap < 0 for gap in gaps), sum(gap > 0 for gap in gaps)
    row(name, count, ours, theirs, proved, fmean(gaps), wins, losses)


def what_if():
    plans = right = useful = 0
    for plan in rcpsp.parse(data() / "plans/dslib"):
        if len(plan.problem.resources) < 2:
            continue
        present, *variants = rcpsp.what_if(plan)
        more = [each for each in variants if each.configuration.endswith("+1")]
        exact = [each.makespan for each in rcpsp.improve(more, operators="cpsat", time_limit=2)]
        plans, right = plans + 1, right + (exact[0] == min(exact))
        useful += min(exact) < present.makespan
    table("DSLIB with several resources", "Plans", "One more helps", "The first is the best")
    row(plans, useful, right)


def main():
    headings = "Set", "Instances", "auto, s", "CP-SAT, s", "It proves", "% above it"
    table("resource-cost", *headings, "auto wins", "CP-SAT wins")
    crews("j30", 30, 2, 20)
    crews("j120", 16, 10, 10)
    what_if()
