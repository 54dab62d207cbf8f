"""The simple algorithms that the others are measured against."""

import numpy as np

from rcpsp_cli.plugin import Amount, Share, Size, algorithm
from rcpsp_cli.toolkit import Search, order_by_priority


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
    "two-point:rate=0.9, shift:rate=0.4, mode-change:rate=0.4, improver:rate=0.05, step"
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


@algorithm("serial, improver:rate=0.05")
def pso(
    search: Search, *, population: Size = 50, inertia: Share = 0.73, pull: Amount = 1.5
) -> None:
    """Particle swarm optimisation. A particle holds a priority and a mode for each activity."""
    instance, rng = search.instance, search.rng
    swarm = search.blank(population)
    positions = rng.random((population, 2, instance.size))
    velocities = np.zeros_like(positions)
    own_best, own_fitness = positions.copy(), np.full(population, np.inf)
    generations = search.generations()
    while True:
        order_by_priority(instance, swarm, positions[:, 0].copy())
        swarm.modes[:] = instance.first_mode[:-1] + positions[:, 1] * np.diff(instance.first_mode)
        search.evaluate(swarm)
        search.improve(swarm)
        better = swarm.fitness < own_fitness
        own_best[better], own_fitness[better] = positions[better], swarm.fitness[better]
        if not next(generations, 0):
            return
        velocities *= inertia
        for attractor in (own_best, own_best[own_fitness.argmin()]):
            velocities += pull * rng.random(positions.shape) * (attractor - positions)
        positions = np.clip(positions + velocities, 0, 1 - 1e-9)
