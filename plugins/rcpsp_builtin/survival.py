"""Who stays in a population."""

import numpy as np

from rcpsp_cli.toolkit import Population, copy_row, helper, kernel


@kernel
def replace_worst(members: Population, children: Population) -> None:
    """Each child takes the worst member's place, if it is better and no member's twin."""
    for child in range(len(children.order)):
        worst, twin = 0, False
        for member in range(len(members.order)):
            if members.fitness[member] > members.fitness[worst]:
                worst = member
            if members.fitness[member] == children.fitness[child]:
                twin = twin or _same_genes(members, member, children, child)
        if children.fitness[child] < members.fitness[worst] and not twin:
            copy_row(children, child, members, worst)


@helper
def _same_genes(members: Population, member: int, children: Population, child: int) -> bool:
    differences = 0
    for index in range(members.order.shape[1]):
        differences += members.order[member, index] != children.order[child, index]
        differences += members.modes[member, index] != children.modes[child, index]
    return differences == 0


@kernel
def admit(members: Population, children: Population, radius: float) -> None:
    """As `replace_worst`, but members keep their distance: the sum of start-time differences.

    A child within `radius` of a better member is refused. One within it of members that are no
    better takes the place of the nearest.
    """
    for child in range(len(children.order)):
        fitness, worst = children.fitness[child], 0
        for member in range(len(members.order)):
            if members.fitness[member] > members.fitness[worst]:
                worst = member
        if fitness > members.fitness[worst]:
            continue
        slot, nearest = worst, np.inf
        for member in range(len(members.order)):
            distance = _distance(members, member, children, child, radius)
            if distance <= radius and members.fitness[member] < fitness:
                slot = -1
                break
            if distance <= radius and distance < nearest:
                slot, nearest = member, distance
        if slot >= 0:
            copy_row(children, child, members, slot)


@helper
def _distance(members: Population, member: int, children: Population, child: int, enough: float) -> int:
    total = 0
    for activity in range(members.starts.shape[1]):
        total += abs(members.starts[member, activity] - children.starts[child, activity])
    return total
