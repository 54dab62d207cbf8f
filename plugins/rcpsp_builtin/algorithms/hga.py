"""Fathallahi and Najafi (2016): A hybrid genetic algorithm to maximize net present value of project
cash flows in resource-constrained project scheduling problem with fuzzy parameters.
Scientia Iranica.
"""

from rcpsp_cli import Problem
from rcpsp_cli.plugin import Size, algorithm
from rcpsp_cli.toolkit import Search


def _operators(problem: Problem, *_: object) -> str:
    return (
        f"{'fuzzy' if problem.is_uncertain else 'serial'}, random, priority-rule, mode-rule,"
        "roulette, pmx:rate=0.9, best-permutation:rate=0.4, mode-change:rate=0.4,"
        "anneal:rate=0.04"
    )


@algorithm(_operators)
def hga(search: Search, *, population: Size = 150) -> None:
    """The hybrid genetic algorithm of Fathallahi and Najafi (2016), for fuzzy net present value."""
    members = search.initial(population)
    search.evaluate(members)
    for _ in search.generations():
        offspring = search.cross(members, search.select(members, population))
        search.evaluate(offspring)
        mutants = members.copy()
        mutants = mutants.take(search.mutate(mutants))
        search.evaluate(mutants)
        annealed = members.copy()
        annealed = annealed.take(search.improve(annealed))
        members = offspring.join(mutants, annealed, members).fittest(population)
