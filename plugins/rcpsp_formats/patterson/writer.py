from rcpsp_cli import InputError, Record
from rcpsp_cli.plugin import Timing, report


@report(".rcp")
def patterson(records: list[Record]) -> str:
    """One problem as a Patterson file, for other solvers."""
    problem = records[0].problem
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
