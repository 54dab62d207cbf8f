"""Kucuksayacigil and Ulusoy (2018): A hybrid genetic algorithm application for a bi-objective,
multi-project, multi-mode, resource-constrained project scheduling problem. Sabanci University.
"""

from math import ceil, inf

import moocore
import numpy as np

from rcpsp_cli.plugin import Count, Size, algorithm
from rcpsp_cli.toolkit import INFEASIBLE, Population, Search

_MOST_FRUITLESS_PLATEAUS = 5


@algorithm(
    "serial, random, priority-rule, mode-rule, tournament, one-point:rate=0.9:mode_cut=true,"
    "adjacent-swap:each=0.05, mode-change:each=0.01:may_stay=true, injection, bfp",
    objectives=(2,),
)
def nsga2(search: Search, *, population: Size | None = None, plateau: Count | None = None) -> None:
    """NSGA-II as Kucuksayacigil and Ulusoy (2018) extend it, for two objectives."""
    working = sum(activity.takes_time for activity in search.problem.activities)
    size = population or min(2 * ceil(1.25 * max(working, 8) / 2), 500)
    members = search.initial(size)
    search.evaluate(members)
    members = _survivors(members, size)
    fruitless = 0
    # The last of a budget is kept for the archive, which the search keeps as `search.front`.
    for _ in search.generations(until=1 if search.expected_schedules == inf else 0.98):
        children = search.cross(members, search.select(members, size))
        search.mutate(children)
        search.evaluate(children)
        if plateau and search.stalled and search.stalled % plateau == 0:
            children = children.join(_improved_archive(search))
            fruitless = fruitless + 1 if search.stalled else 0
        members = _survivors(members.join(children), size)
        if search.count("step"):
            search.renew(members)
            members = _survivors(members, size)
        if (
            fruitless == _MOST_FRUITLESS_PLATEAUS
            or search.schedules_left < size + 2 * search.front.size
        ):
            break
    _improved_archive(search)


def _improved_archive(search: Search) -> Population:
    archive = search.front.copy()
    search.score(archive)
    search.improve(archive)
    return archive


def _survivors(pool: Population, size: int) -> Population:
    """The best by rank, then by crowding distance. Their fitness becomes that standing."""
    feasible = np.flatnonzero(pool.fitness < INFEASIBLE)
    if len(feasible):
        ranks = moocore.pareto_rank(pool.costs[feasible])
        pool.fitness[feasible] = ranks + 1 / (2 + crowding(pool.costs[feasible], ranks))
    return pool.fittest(size)


def crowding(costs: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    """The distance between each point's two neighbours on its front; infinite at the ends."""
    order = np.lexsort((costs[:, 0], ranks))
    points, fronts = costs[order] / np.maximum(np.ptp(costs, axis=0), 1e-300), ranks[order]
    distances = np.full(len(costs), inf)
    inner = fronts[:-2] == fronts[2:]
    distances[order[1:-1][inner]] = np.hypot(*(points[2:] - points[:-2]).T)[inner]
    return distances
