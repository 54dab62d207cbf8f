"""ProGen/max .sch (Schwindt 1995). Each link is from start to start, and the network has cycles."""

import re

from rcpsp_cli import Activity, Link, Mode, Problem, Resource
from rcpsp_cli.plugin import Source, reader
from rcpsp_formats.numbers import Numbers


def _has_lags_in_brackets(source: Source) -> bool:
    return (
        re.match(r"\s*\d+\s+\d+[\d \t]*\s+0\s+\d+\s+\d+[\d\s]+\[\s*-?\d+", source.text[:50_000])
        is not None
    )


@reader(_has_lags_in_brackets)
def progen(source: Source) -> Problem:
    """ProGen/max .sch, in one mode."""
    numbers = Numbers(re.sub(r"[\[\]]", " ", source.text))
    heading = source.text.lstrip().partition("\n")[0].split()
    count, resource_count, *others = numbers.take(len(heading), "the counts")
    if any(others[:2]):
        raise numbers.error("it has budgets, which are not read from .sch. Give it as JSON.")
    jobs, names = range(count + 2), [f"R{number + 1}" for number in range(resource_count)]

    def take_line(job: int, length: int) -> list[int]:
        own, modes, *rest = numbers.take(2 + length, f"the data of activity {job}")
        if own != job:
            raise numbers.error(f"activity {own} stands where {job} is due. Check the counts.")
        if modes != 1:
            raise numbers.error("several modes are not read from .sch. Give it as JSON.")
        return rest

    links = []
    for job in jobs:
        successors = numbers.take(take_line(job, 1)[0], f"the successors of activity {job}")
        if unknown := [each for each in successors if each not in jobs]:
            raise numbers.error(
                f"activity {job} has the unknown successor {unknown[0]}. They end at {count + 1}."
            )
        lags = numbers.take(len(successors), f"the lags of activity {job}", negative=True)
        links += [
            Link(str(job), str(to), "SS", lag) for to, lag in zip(successors, lags, strict=True)
        ]
    activities = []
    for job in jobs:
        duration, *demands = take_line(job, 1 + resource_count)
        needs = {name: float(amount) for name, amount in zip(names, demands, strict=True) if amount}
        activities.append(Activity(str(job), (Mode(duration, needs),)))
    capacities = numbers.take(resource_count, "the capacities")
    numbers.require_end()
    resources = map(Resource, names, map(float, capacities))
    return Problem(tuple(activities), tuple(links), tuple(resources))
