import re

from rcpsp_cli import Activity, Link, Mode, Problem, Resource
from rcpsp_cli.plugin import Source, reader
from rcpsp_formats.numbers import Numbers


def _begins_with_numbers(source: Source) -> bool:
    return re.match(r"\s*\d+\s+\d+(\s+-?\d+\s+-?\d+\s|[\s\d]*$)", source.text) is not None


@reader(_begins_with_numbers)
def patterson(source: Source) -> Problem:
    """Patterson .rcp: a stream of whole numbers."""
    numbers = Numbers(source.text)
    size, resource_count = numbers.take(2, "the counts of activities and resources")
    capacities = numbers.take(resource_count, "the capacities")
    names = [f"R{number + 1}" for number in range(resource_count)]
    activities, links = [], []
    for job in map(str, range(1, size + 1)):
        duration, *demands, count = numbers.take(resource_count + 2, f"the data of activity {job}")
        successors = numbers.take(count, f"the successors of activity {job}")
        if unknown := [each for each in successors if not 1 <= each <= size]:
            raise numbers.error(
                f"activity {job} has the unknown successor {unknown[0]}. They run from 1 to {size}."
            )
        needs = {name: float(amount) for name, amount in zip(names, demands, strict=True) if amount}
        activities.append(Activity(job, (Mode(duration, needs),)))
        links += [Link(job, str(successor)) for successor in successors]
    numbers.require_end()
    resources = map(Resource, names, map(float, capacities))
    return Problem(tuple(activities), tuple(links), tuple(resources))
