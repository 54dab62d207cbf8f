"""What it costs to place one activity, as plans and their resources grow."""

import random
from itertools import accumulate

from harness import row, table
from msgspec.structs import replace
from speed import side_by_side

import rcpsp_cli as rcpsp


def plan(size, resources, crews=None):
    """Three demands an activity, and durations up to 400.

    Each resource has `crews`, or else a quarter of the way to the earliest schedule's peak.
    """
    (record,) = rcpsp.generate(activities=size, resources=0, max_duration=400)
    dice, names = random.Random(0), [f"R{number}" for number in range(resources)]
    activities, changes = [], {name: [] for name in names}
    (early,) = rcpsp.solve(record, algorithm="rule")
    for activity, run in zip(record.problem.activities, early.schedule, strict=True):
        demands = {name: dice.randint(1, 10) for name in dice.sample(names, 3)}
        activities.append(replace(activity, modes=(replace(activity.modes[0], demands=demands),)))
        for name, amount in demands.items():
            changes[name] += [(run.start, amount), (run.finish, -amount)]
    peaks = {
        n: max(accumulate((x for _, x in sorted(own)), initial=10)) for n, own in changes.items()
    }
    limits = (rcpsp.Resource(name, crews or 10 + (peak - 20) // 4) for name, peak in peaks.items())
    problem = replace(record.problem, activities=tuple(activities), resources=tuple(limits))
    return replace(record, problem=problem)


def nanoseconds(record, placements=3_000_000):
    """Of the whole search, from its first schedule on, for each activity that it places."""
    size = len(record.problem.activities)
    (solved,) = rcpsp.solve(record, schedules=placements // size, workers=1)
    first = solved.history[0]
    return 1e9 * (solved.seconds - first.seconds) / (solved.schedules - first.schedules) / size


def main():
    shapes = (1000, 20), (10_000, 20), (50_000, 20), (10_000, 300)
    table("ns to place an activity", "Capacities", *(f"{n:,} on {r}" for n, r in shapes))
    for label, crews in ("growing", None), ("20 each", 20):
        plans = [plan(*shape, crews) for shape in shapes]
        measures = (lambda record=record: nanoseconds(record) for record in plans)
        row(label, *map(round, side_by_side(*measures, rounds=1)))
