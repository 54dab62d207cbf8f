from msgspec.structs import replace

from rcpsp_cli import Activity, InputError, Link, Mode, Problem, Record
from rcpsp_cli.plugin import Timing, report


@report(".rcp")
def patterson(records: list[Record]) -> str:
    """One problem as a Patterson file, for other solvers."""
    problem = _with_dummies(records[0].problem)
    number = {activity.id: n for n, activity in enumerate(problem.activities, 1)}
    rows = {
        a.id: [a.modes[0].duration, *(a.modes[0].demands.get(r.name, 0) for r in problem.resources)]
        for a in problem.activities
    }
    capacities = [resource.peak for resource in problem.resources]
    if (
        len(records) > 1
        or problem.has_modes
        or Timing(problem).features
        or problem.has_cash_flows
        or problem.is_uncertain
        or problem.deadline is not None
        or any(problem.releases().values())
        or any(link.kind != "FS" or link.lag for link in problem.links)
        or any(
            resource.changes or not (resource.renewable and resource.limited)
            for resource in problem.resources
        )
        or any(amount % 1 for row in [capacities, *rows.values()] for amount in row)
    ):
        raise InputError(
            "a Patterson file holds one problem with only durations, whole demands and plain "
            "links. Write .json or .parquet, which hold everything."
        )
    successors: dict[str, list[int]] = {activity: [] for activity in number}
    for link in problem.links:
        successors[link.predecessor].append(number[link.successor])
    lines: list[list[float]] = [[len(rows), len(capacities)], capacities]
    lines += [[*rows[activity], len(later), *later] for activity, later in successors.items()]
    return "".join(" ".join(str(int(value)) for value in line) + "\n" for line in lines)


def _with_dummies(problem: Problem) -> Problem:
    """Other solvers take the first activity for the start, and the last one for the end."""
    activities, links = [*problem.activities], [*problem.links]
    filler = "_" * max(len(activity.id) for activity in activities)  # so that the ids are new
    for end, name in ((0, f"start{filler}"), (-1, f"end{filler}")):
        linked = {link.predecessor if end else link.successor for link in links}
        loose = [activity for activity in activities if activity.id not in linked]
        if loose != [activities[end]] or loose[0].takes_time or len(activities) == 1:
            links += [Link(own.id, name) if end else Link(name, own.id) for own in loose]
            activities.insert(len(activities) if end else 0, Activity(name, (Mode(0),)))
    return replace(problem, activities=tuple(activities), links=tuple(links))
