"""The simple algorithms that the others are measured against."""

from rcpsp_cli.plugin import Size, algorithm
from rcpsp_cli.toolkit import Search


@algorithm("serial, lft, mode-rule, improver")
def rule(search: Search) -> None:
    """One pass of a priority rule; with several rules, one pass of each."""
    lists = search.initial(
        max(1, search.count("priority-rule")) * max(1, search.count("mode-rule"))
    )
    search.evaluate(lists)
    search.improve(lists)


@algorithm(
    "serial, random, priority-rule, mode-rule, tournament,"
    "two-point:rate=0.9, shift:rate=0.4, improver:rate=0.05, step"
)
def ga(search: Search, *, population: Size = 50) -> None:
    """A plain genetic algorithm: the best of parents and children survive."""
    members = search.initial(population)
    search.evaluate(members)
    for _ in search.generations():
        children = search.cross(members, search.select(members, population))
        search.mutate(children)
        search.evaluate(children)
        search.improve(children)
        members = children.join(members).fittest(population)
        search.renew(members)
