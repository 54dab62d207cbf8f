"""MPLIB .rcmp (Van Eynde and Vanhoucke 2020). A successor is written PROJECT:ACTIVITY."""

import re

from rcpsp_cli import Activity, Link, Mode, Problem, Project, Resource
from rcpsp_cli.plugin import Source, reader
from rcpsp_formats.numbers import Numbers


def _names_successors_by_project(source: Source) -> bool:
    return re.match(r"\s*\d+\s+\d+\s[\d\s]*\d:\d", source.text[:50_000]) is not None


@reader(_names_successors_by_project)
def mplib(source: Source) -> Problem:
    """MPLIB .rcmp: projects that share their resources."""
    numbers = Numbers(source.text.replace(":", " "))
    project_count, resource_count = numbers.take(2, "the counts of projects and resources")
    capacities = numbers.take(resource_count, "the capacities")
    names = [f"R{number + 1}" for number in range(resource_count)]
    projects, activities, links = [], [], []
    for project in map(str, range(1, project_count + 1)):
        size, release, *_ = numbers.take(2 + resource_count, f"the data of project {project}")
        projects.append(Project(project, release))
        for job in (f"{project}:{number}" for number in range(1, size + 1)):
            duration, *demands, count = numbers.take(
                resource_count + 2, f"the data of activity {job}"
            )
            ends = numbers.take(2 * count, f"the successors of activity {job}")
            needs = {name: float(x) for name, x in zip(names, demands, strict=True) if x}
            activities.append(Activity(job, (Mode(duration, needs),), project=project))
            links += [Link(job, f"{p}:{a}") for p, a in zip(ends[::2], ends[1::2], strict=True)]
    numbers.require_end()
    resources = map(Resource, names, map(float, capacities))
    return Problem(tuple(activities), tuple(links), tuple(resources), tuple(projects))
