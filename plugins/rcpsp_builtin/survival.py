"""Who stays in a population."""

import numpy as np

from rcpsp_cli.toolkit import Population, copy_row, helper, kernel

_VECTOR = 64


@kernel
def replace_worst(members: Population, children: Population) -> None:
    """Each child takes the worst member's place, if it is better and no member's twin."""
    for child in range(len(children.order)):
        worst, twin = _worst(members), False
        for member in range(len(members.order)):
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


def admit(members: Population, children: Population, radius: float) -> None:
    """As `replace_worst`, but members keep their distance: the sum of start-time differences.

    A child within `radius` of a better member is refused. One within it of members that are no
    better takes the place of the nearest.
    """
    width = -(-members.starts.shape[1] // _VECTOR) * _VECTOR
    _admit(members, children, radius, np.zeros((members.size + 1, width), np.uint8))


@kernel
def _admit(members: Population, children: Population, radius: float, sketches: np.ndarray) -> None:
    """Distances are taken between sketches, starts scaled to one byte, to compare 64 at a time."""
    count, last = len(members.order), 1
    for activity in range(members.starts.shape[1]):
        last = max(last, members.starts[0, activity], children.starts[0, activity])
    scale = min(1.0, 220 / last)
    for member in range(count):
        _sketch(members.starts, member, scale, sketches, member)
    reach, worst = radius * scale, _worst(members)
    for child in range(len(children.order)):
        fitness = children.fitness[child]
        if fitness > members.fitness[worst]:
            continue
        _sketch(children.starts, child, scale, sketches, count)
        slot, nearest = worst, np.inf
        for member in range(count):
            distance = _distance(sketches, member, count)
            if distance <= reach:
                if members.fitness[member] < fitness:
                    slot = -1
                    break
                if distance < nearest:
                    slot, nearest = member, distance
        if slot >= 0:
            copy_row(children, child, members, slot)
            _sketch(children.starts, child, scale, sketches, slot)
            worst = _worst(members) if slot == worst else worst


@helper
def _worst(members: Population) -> int:
    worst = 0
    for member in range(len(members.order)):
        if members.fitness[member] > members.fitness[worst]:
            worst = member
    return worst


@helper
def _sketch(starts: np.ndarray, row: int, scale: float, sketches: np.ndarray, slot: int) -> None:
    for activity in range(starts.shape[1]):
        sketches[slot, activity] = min(255, int(starts[row, activity] * scale))


@helper
def _distance(sketches: np.ndarray, one: int, other: int) -> int:
    total = np.int32(0)  # kept narrow, so that the compiler sums differences of bytes directly
    for activity in range(sketches.shape[1]):
        total = np.int32(
            total + abs(np.int32(np.int32(sketches[one, activity]) - sketches[other, activity]))
        )
    return int(total)
