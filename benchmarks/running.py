"""Plans with calendars, dates and progress: optima, speed, and how calm a second solve is."""

import random
import sys
from datetime import datetime
from pathlib import Path

from harness import data, row, table
from msgspec.structs import replace
from speed import decoders, named, side_by_side

import rcpsp_cli as rcpsp
from rcpsp_cli.kernels import periods
from rcpsp_cli.plugin import slacks

sys.path.insert(0, str(Path(__file__).parent.parent))

from tests.running_plans import running_plan, shortest


def optima():
    """Against the time-indexed model of the tests, which shares nothing with the product."""
    count = reached = proved = seed = 0
    while count < 100:
        problem, seed = running_plan(5000 + seed, 12), seed + 1
        (found,) = rcpsp.solve(problem)
        optimum = shortest(problem, found.makespan + 40 * (not found.feasible), seconds=300)
        assert optimum is not None or not found.feasible
        if optimum is not None:
            assert found.lower_bound <= optimum
            count += 1
            reached += found.feasible and found.makespan == optimum
            proved += found.feasible and found.makespan == found.lower_bound
    table(
        "12 activities with every feature", "Drawn", "Feasible", "auto is optimal", "And proves it"
    )
    row(seed, count, reached, proved)


def three_calendars():
    record, dice = named("j120", "j12016_1"), random.Random(0)
    holidays = tuple(datetime(2027, month, 10).date() for month in range(1, 13))
    calendars = (
        rcpsp.Calendar(weekdays=(0, 1, 2, 3, 4, 5), name="six"),
        rcpsp.Calendar(weekdays=(0, 1, 2, 3, 6), holidays=holidays[::2], name="abroad"),
    )
    activities = tuple(
        replace(a, modes=(replace(a.modes[0], calendar=dice.choice([None, "six", "abroad"])),))
        for a in record.problem.activities
    )
    standard = rcpsp.Calendar(datetime(2027, 1, 4), holidays=holidays)
    problem = replace(record.problem, activities=activities, time_unit="day")
    (dated,) = rcpsp.parse(replace(problem, calendar=standard, calendars=calendars))
    usual, periods.LONGEST = periods.LONGEST, 0  # no duration is short enough: breakpoints
    original = decoders(record)[0]
    periods.LONGEST = usual
    before, after = side_by_side(original, decoders(dated)[0], rounds=15)
    table("j12016_1, µs a decode", "Breakpoint profile", "With three calendars", "Ratio")
    row(before, after, after / before)


def needless_moves(before, after, lengthened):
    """The activities that moved, though by the checker each could go back to where it was."""
    old = {run.activity: run for run in before.schedule}
    moved = [run for run in after.schedule if run.start != old[run.activity].start]
    needless = 0
    for run in moved:
        start = old[run.activity].start
        back = rcpsp.Placement(run.activity, run.mode, start, start + run.finish - run.start)
        schedule = tuple(back if other is run else other for other in after.schedule)
        needless += not rcpsp.check(replace(after, schedule=schedule))[0][1]
    return sum(run.activity != lengthened for run in moved), needless


def calm():
    dice, counts = random.Random(0), []
    for plan in rcpsp.parse(data() / "plans/dslib"):
        if not any(mode.demands for a in plan.problem.activities for mode in a.modes):
            continue
        (first,) = rcpsp.solve(plan)
        slack = slacks(first.problem, first.schedule)
        if not (loose := [a for a in first.problem.activities if slack[a.id] > 1 and a.takes_time]):
            continue
        chosen = dice.choice(loose)
        longer = chosen.modes[0].duration + dice.randint(1, slack[chosen.id] - 1)
        mode = replace(chosen.modes[0], duration=longer, duration_range=None)
        activities = (
            replace(a, modes=(mode,)) if a is chosen else a for a in first.problem.activities
        )
        problem = replace(first.problem, activities=tuple(activities))
        (second,) = rcpsp.solve(replace(first, problem=problem), seed=1)
        change = second.makespan - first.makespan
        counts.append((change > 0, change < 0, *needless_moves(first, second, chosen.id)))
    table(
        "DSLIB with resources: one activity lengthened within its slack",
        *("Plans", "Longer", "Shorter", "Others moved", "Needlessly", "Plans with no other move"),
    )
    row(len(counts), *map(sum, zip(*counts, strict=True)), sum(not each[2] for each in counts))


def main():
    three_calendars()
    calm()
    optima()
