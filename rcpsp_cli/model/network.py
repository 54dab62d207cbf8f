"""Facts of the precedence network that hold whatever the resources."""

from rcpsp_cli.messages import ActivityError
from rcpsp_cli.model.problem import Link, Problem


def topological_order(problem: Problem) -> list[str]:
    """The activities, each after its predecessors. A cycle is an error that names its members."""
    successors: dict[str, list[str]] = {activity.id: [] for activity in problem.activities}
    waiting = dict.fromkeys(successors, 0)
    for link in problem.links:
        successors[link.predecessor].append(link.successor)
        waiting[link.successor] += 1
    order = [activity for activity, count in waiting.items() if count == 0]
    for activity in order:
        for successor in successors[activity]:
            waiting[successor] -= 1
            if waiting[successor] == 0:
                order.append(successor)
    if len(order) < len(waiting):
        cycle = _cycle(problem, {activity for activity, count in waiting.items() if count})
        message = f"the links form a cycle: {' -> '.join(cycle)}. Remove one of these links."
        raise ActivityError(message, cycle[0], "predecessors")
    return order


def _cycle(problem: Problem, stuck: set[str]) -> list[str]:
    """Every stuck activity has a stuck predecessor, so walking back must come full circle."""
    back = {link.successor: link.predecessor for link in problem.links if link.predecessor in stuck}
    path: dict[str, None] = {}
    activity = next(iter(back))
    while activity not in path:
        path[activity] = None
        activity = back[activity]
    walk = list(path)
    return [activity, *reversed(walk[walk.index(activity) :])]


def critical_paths(problem: Problem) -> dict[str | None, int]:
    """The shortest span of each project by itself, with no resources and no release dates."""
    activities = {activity.id: activity for activity in problem.activities}
    incoming: dict[str, list[Link]] = {activity: [] for activity in activities}
    for link in problem.links:
        if activities[link.predecessor].project == activities[link.successor].project:
            incoming[link.successor].append(link)
    earliest: dict[str, dict[str, int]] = {}
    paths: dict[str | None, int] = {}
    for name in topological_order(problem):
        bound = {"S": 0, "F": 0}
        for link in incoming[name]:
            after = earliest[link.predecessor][link.kind[0]] + link.lag
            bound[link.kind[1]] = max(bound[link.kind[1]], after)
        durations = [mode.duration for mode in activities[name].modes]
        finish = max(bound["F"], bound["S"] + min(durations))
        earliest[name] = {"S": max(bound["S"], finish - max(durations)), "F": finish}
        project = activities[name].project
        paths[project] = max(paths.get(project, 0), finish)
    return paths | {
        p.name: p.critical_path for p in problem.projects if p.critical_path is not None
    }


def serial_horizon(problem: Problem) -> int:
    """Time enough for one activity after the other, each in its longest mode."""
    last_event = max(
        [*problem.releases().values()]
        + [change.time for resource in problem.resources for change in resource.changes]
    )
    lags: dict[str, int] = {}
    for link in problem.links:
        if link.lag > 0:
            lags[link.successor] = max(link.lag, lags.get(link.successor, 0))
    work = sum(max([mode.duration for mode in a.modes]) for a in problem.activities)
    return last_event + work + sum(lags.values())
