"""Crossovers that keep what both parents agree on (Rahman, Chakrabortty and Ryan 2020)."""

import numpy as np

from rcpsp_cli.toolkit import Instance, Population, Search, helper, kernel, repair


def sbox(search: Search, children: Population, fathers: Population) -> None:
    """One-point crossover that leaves in place every block that the parents share."""
    _cross(search, children, fathers, blocks_only=True)


def sjox(search: Search, children: Population, fathers: Population) -> None:
    """One-point crossover that leaves in place every activity whose position the parents share."""
    _cross(search, children, fathers, blocks_only=False)


def _cross(search: Search, children: Population, fathers: Population, blocks_only: bool) -> None:
    size = search.instance.size
    cuts = search.rng.integers(1, max(size, 2), children.size)
    keep_similar(search.instance, children, fathers, cuts, blocks_only, np.empty(size, np.bool_))


@kernel
def keep_similar(
    instance: Instance,
    children: Population,
    fathers: Population,
    cuts: np.ndarray,
    blocks_only: bool,
    stays: np.ndarray,
) -> None:
    for row in range(len(cuts)):
        child, father = children.order[row], fathers.order[row]
        for position in range(instance.size):
            in_block = _same(child, father, position - 1) or _same(child, father, position + 1)
            shared = _same(child, father, position) and (in_block or not blocks_only)
            stays[child[position]] = shared or position < cuts[row]
        gap = 0
        for activity in father:
            if not stays[activity]:
                while stays[child[gap]]:
                    gap += 1
                child[gap] = activity
                children.modes[row, activity] = fathers.modes[row, activity]
                gap += 1
        repair(instance, child)


@helper
def _same(one: np.ndarray, other: np.ndarray, position: int) -> bool:
    return 0 <= position < len(one) and one[position] == other[position]
