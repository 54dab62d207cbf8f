"""Slow and obvious schedulers that the kernels are held against."""

from collections import Counter
from fractions import Fraction
from itertools import product

from rcpsp_cli import Placement
from rcpsp_cli.model.checker import violations


class Timeline:
    def __init__(self, problem, modes):
        self.problem = problem
        self.modes = {a.id: a.modes[modes[a.id] - 1] for a in problem.activities}
        self.used, self.starts = Counter(), {}

    def event(self, activity, letter, start):
        return start + (self.modes[activity].duration if letter == "F" else 0)

    def ready(self, activity):
        bounds = [self.problem.releases()[activity]]
        for link in self.problem.links:
            if link.successor == activity:
                after = self.event(link.predecessor, link.kind[0], self.starts[link.predecessor])
                bounds.append(after + link.lag - self.event(activity, link.kind[1], 0))
        return max(bounds)

    def needs(self, activity, start):
        mode = self.modes[activity]
        for resource in self.problem.resources:
            if resource.renewable and resource.name in mode.demands:
                for time in range(start, start + mode.duration):
                    yield resource, time, Fraction(str(mode.demands[resource.name]))

    def fits(self, activity, start):
        return all(
            self.used[r.name, time] + amount <= [c for t, c in r.steps if t <= time][-1]
            for r, time, amount in self.needs(activity, start)
        )

    def place(self, activity, start):
        self.starts[activity] = start
        for resource, time, amount in self.needs(activity, start):
            self.used[resource.name, time] += amount

    def earliest(self, activity):
        start = self.ready(activity)
        while not self.fits(activity, start):
            start += 1
        return start


def serial(problem, order, modes):
    timeline = Timeline(problem, modes)
    for activity in order:
        timeline.place(activity, timeline.earliest(activity))
    return timeline.starts


def parallel(problem, order, modes):
    timeline, now = Timeline(problem, modes), 0
    while len(timeline.starts) < len(order):
        for activity in order:
            waits_for = {link.predecessor for link in problem.links if link.successor == activity}
            eligible = activity not in timeline.starts and waits_for <= set(timeline.starts)
            if eligible and timeline.earliest(activity) <= now:
                timeline.place(activity, timeline.earliest(activity))
        now += 1
    return timeline.starts


def every_schedule(problem):
    """All feasible schedules up to the deadline."""
    choices = [
        [
            Placement(activity.id, number, start, start + mode.duration)
            for number, mode in enumerate(activity.modes, 1)
            for start in range(
                problem.releases()[activity.id], problem.deadline - mode.duration + 1
            )
        ]
        for activity in problem.activities
    ]
    return [schedule for schedule in product(*choices) if not violations(problem, schedule)]
