"""Chen and Chyu (2010): Economic optimization of resource-constrained project scheduling: a
two-phase metaheuristic approach. Journal of Zhejiang University, Science C.
"""

from itertools import chain
from typing import Annotated

import numpy as np
from msgspec import Meta

from rcpsp_builtin.algorithms.assignments import assignments
from rcpsp_builtin.initialisers.mode_rules import sfm
from rcpsp_builtin.objectives.makespan import makespan
from rcpsp_builtin.survival import replace_worst
from rcpsp_cli.plugin import Amount, Share, Size, algorithm
from rcpsp_cli.toolkit import Search


@algorithm(
    "serial, lft, sample:rule=eft, sample:rule=lft, mode-rule, tournament, order, adjacent-swap,"
    "fbi:rate=0.25, left-move:rate=0.25:tries=1, two-swap:rate=0.25:tries=1,"
    "insertion:rate=0.25:tries=1"
)
def two_phase(
    search: Search,
    *,
    population: Size = 20,
    convergence: Share = 0.8,
    evaluations: Annotated[int, Meta(ge=0)] = 300,
    margin: Amount = 0.3,
) -> None:
    """The two-phase method of Chen and Chyu (2010): choose the modes, then schedule them."""
    # Without mode rules, the fastest affordable modes give branch and bound a value to beat.
    by_rules = search.count("mode-rule")
    first = search.initial(by_rules) if by_rules else search.initial(population, sfm(search))
    search.evaluate(first)
    for modes in first.modes if by_rules else chain(first.fittest(1).modes, assignments(search)):
        # The filter: is a quick schedule of these modes near the time that must be met?
        probe = search.initial(max(1, search.count("priority-rule")), modes)
        search.evaluate(probe)
        target = search.instance.deadline
        if search.objectives == ("makespan",):
            target = min(target, makespan(search, search.best)[0])
        if makespan(search, probe).min() > target:
            search.improve(probe)
        if evaluations and makespan(search, probe).min() <= (1 + margin) * target:
            _memetic_phase(search, modes, population, convergence, evaluations)


def _memetic_phase(
    search: Search, modes: np.ndarray, size: int, convergence: float, evaluations: int
) -> None:
    enough = search.schedules_used + evaluations
    members = search.initial(size, modes)
    search.evaluate(members)
    search.improve(members)
    mean = members.fitness.mean()
    for _ in search.generations():
        members = members.fittest(size)
        # The share of the first population's distance from the best that has been closed.
        lag, first = members.fitness.mean() - members.fitness[0], mean - members.fitness[0]
        if converged := lag <= (1 - convergence) * first:
            children = members.part(1, size)  # all but the best, in place
            search.mutate(children)
        else:
            children = search.cross(members, search.select(members, size))
        search.evaluate(children)
        search.improve(children)
        if not converged:
            replace_worst(members, children)
        if search.schedules_used >= enough:
            return
