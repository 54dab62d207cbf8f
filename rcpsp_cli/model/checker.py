"""The plain checker: the last word on feasibility. It shares no code with the kernels."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from rcpsp_cli.messages import listing
from rcpsp_cli.model.problem import Mode, Problem, Resource, millionths
from rcpsp_cli.model.record import Placement, Schedule

_EVENTS = {"S": "start", "F": "finish"}


def violations(problem: Problem, schedule: Schedule) -> list[str]:
    """Every way in which the schedule breaks the problem's rules, one sentence each."""
    if faults := list(mismatches(problem, schedule)):
        return faults
    placed = {placement.activity: placement for placement in schedule}
    runs = [(placed[a.id], a.modes[placed[a.id].mode - 1]) for a in problem.activities]
    faults = [*_times(problem, runs), *_links(problem, placed)]
    users: dict[str, list[tuple[Placement, int]]] = defaultdict(list)
    for placement, mode in runs:
        for name, amount in mode.demands.items():
            users[name].append((placement, millionths(amount)))
    for resource in problem.resources:
        faults += (_overloads if resource.renewable else _overspending)(
            resource, users[resource.name]
        )
    if any(placement.start_range or placement.finish_range for placement in schedule):
        faults += _ranges(problem, placed, runs)
    return faults


def mismatches(problem: Problem, schedule: Schedule) -> Iterator[str]:
    """Why this is no schedule of this problem at all."""
    modes = {activity.id: len(activity.modes) for activity in problem.activities}
    counts = Counter(placement.activity for placement in schedule)
    for activity in modes:
        if counts[activity] != 1:
            yield f"activity {activity} is scheduled {counts[activity]} times, not once"
    for placement in schedule:
        if placement.activity not in modes:
            yield f"activity {placement.activity} is not in the problem"
        elif not 1 <= placement.mode <= modes[placement.activity]:
            yield f"activity {placement.activity} has no mode {placement.mode}"


def _times(problem: Problem, runs: list[tuple[Placement, Mode]]) -> Iterator[str]:
    releases = problem.releases()
    for run, mode in runs:
        if run.finish - run.start != mode.duration:
            yield (
                f"activity {run.activity} runs from {run.start} to {run.finish}, "
                f"but its duration is {mode.duration}"
            )
        if run.start < releases[run.activity]:
            yield (
                f"activity {run.activity} starts at {problem._in_words(run.start)}, "
                f"before its release at {problem._in_words(releases[run.activity])}"
            )
    end = max(run.finish for run, _ in runs)
    if problem.deadline is not None and end > problem.deadline:
        yield (
            f"the plan ends at {problem._in_words(end, finish=True)} and misses the deadline of "
            f"{problem._in_words(problem.deadline, finish=True)} by {end - problem.deadline}"
        )


def _links(problem: Problem, placed: dict[str, Placement]) -> Iterator[str]:
    for link in problem.links:
        before, after = placed[link.predecessor], placed[link.successor]
        allowed = (before.finish if link.kind[0] == "F" else before.start) + link.lag
        actual = after.start if link.kind[1] == "S" else after.finish
        if actual < allowed:
            lag = f"{link.lag:+}" if link.lag else ""
            yield (
                f"activity {link.successor} has its {_EVENTS[link.kind[1]]} at {actual}, but the "
                f"{link.kind}{lag} link from predecessor {link.predecessor} allows {allowed} "
                "at the earliest"
            )


def _overloads(resource: Resource, users: list[tuple[Placement, int]]) -> Iterator[str]:
    capacities = dict(resource.steps)
    changes = dict.fromkeys(capacities, 0)
    for run, amount in users:
        if run.finish > run.start:
            changes[run.start] = changes.get(run.start, 0) + amount
            changes[run.finish] = changes.get(run.finish, 0) - amount
    in_use, capacity = 0, millionths(capacities[0])
    times = sorted(changes)
    for index, time in enumerate(times):
        in_use += changes[time]
        if time in capacities:
            capacity = millionths(capacities[time])
        if in_use > capacity:
            running = (run.activity for run, _ in users if run.start <= time < run.finish)
            yield (
                f"resource '{resource.name}' is over capacity from {time} to {times[index + 1]}: "
                f"{in_use / 1e6:g} of {capacity / 1e6:g} in use by {listing(running, 10)}"
            )


def _overspending(resource: Resource, users: list[tuple[Placement, int]]) -> Iterator[str]:
    spent = sum(amount for _, amount in users)
    if spent > millionths(resource.peak):
        yield f"budget '{resource.name}' is exceeded: {spent / 1e6:g} of {resource.peak:g} used"


def _ranges(
    problem: Problem, placed: dict[str, Placement], runs: list[tuple[Placement, Mode]]
) -> Iterator[str]:
    """The low and the high times must surround the likely ones, and each keep the links."""
    for side, label, sign in ((0, "low", -1), (1, "high", 1)):
        scenario = {}
        for run, mode in runs:
            start = run.start_range[side] if run.start_range else run.start
            finish = run.finish_range[side] if run.finish_range else run.finish
            duration = mode.duration_range[side] if mode.duration_range else mode.duration
            if sign * (start - run.start) < 0 or sign * (finish - run.finish) < 0:
                yield f"activity {run.activity} has {label} times on the wrong side of the likely"
            if finish - start < duration:
                yield f"activity {run.activity} has less than its {label} duration"
            scenario[run.activity] = Placement(run.activity, run.mode, start, finish)
        yield from (f"in the {label} case, {fault}" for fault in _links(problem, scenario))
