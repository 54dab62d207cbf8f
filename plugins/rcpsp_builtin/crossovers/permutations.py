"""Crossovers from the permutation literature."""

import numpy as np

from rcpsp_cli.plugin import Share
from rcpsp_cli.toolkit import (
    Dice,
    Instance,
    Population,
    Search,
    below,
    helper,
    kernel,
    repair,
    uniform,
)

_ATTEMPTS = 5


def pmx(search: Search, children: Population, fathers: Population) -> None:
    """Partially matched crossover: a stretch of the father's in place, then a repair."""
    size = search.instance.size
    cuts = np.sort(search.rng.integers(0, size + 1, (children.size, 2)))
    match_stretch(search.instance, children, fathers, cuts, np.empty(size, np.int32))


@kernel
def match_stretch(
    instance: Instance,
    children: Population,
    fathers: Population,
    cuts: np.ndarray,
    place_of: np.ndarray,
) -> None:
    for row in range(len(cuts)):
        child = children.order[row]
        for position in range(instance.size):
            place_of[child[position]] = position
        for position in range(cuts[row, 0], cuts[row, 1]):
            incoming, outgoing = fathers.order[row, position], child[position]
            child[place_of[incoming]], place_of[outgoing] = outgoing, place_of[incoming]
            child[position], place_of[incoming] = incoming, position
            children.modes[row, incoming] = fathers.modes[row, incoming]
        repair(instance, child)


def order(
    search: Search, children: Population, fathers: Population, *, similarity: Share = 0.8
) -> None:
    """Impose the mother's order of some activities on the father's list (Chen and Chyu 2010).

    A child with more than `similarity` of a parent's positions is drawn again, a few times.
    """
    work = np.empty((2, search.instance.size), np.int32)
    _order(search.instance, search.dice, children, fathers, float(similarity), work)


@kernel
def _order(
    instance: Instance,
    dice: Dice,
    children: Population,
    fathers: Population,
    similarity: float,
    work: np.ndarray,
) -> None:
    chosen, child = work[0], work[1]
    for row in range(len(children.order)):
        mother, father = children.order[row], fathers.order[row]
        for _ in range(_ATTEMPTS):
            for activity in range(instance.size):
                chosen[activity] = below(dice, 2)
            impose_order(mother, father, chosen, child)
            repair(instance, child)
            if max(_agreement(child, mother), _agreement(child, father)) <= similarity:
                break
        for index in range(instance.size):
            mother[index] = child[index]
            if not chosen[index]:
                children.modes[row, index] = fathers.modes[row, index]


@helper
def impose_order(
    mother: np.ndarray, father: np.ndarray, chosen: np.ndarray, child: np.ndarray
) -> None:
    source = 0
    for position in range(len(father)):
        child[position] = father[position]
        if chosen[father[position]]:
            while not chosen[mother[source]]:
                source += 1
            child[position] = mother[source]
            source += 1


@helper
def _agreement(one: np.ndarray, other: np.ndarray) -> float:
    same = 0
    for position in range(len(one)):
        same += one[position] == other[position]
    return same / len(one)


def mcuox(search: Search, children: Population, fathers: Population) -> None:
    """Multi-component uniform order crossover: one coin picks the next activity, one its mode."""
    _mcuox(search.dice, children, fathers, np.empty((3, search.instance.size), np.int32))


@kernel
def _mcuox(dice: Dice, children: Population, fathers: Population, work: np.ndarray) -> None:
    parents, used, size = work[:2], work[2], work.shape[1]
    for row in range(len(children.order)):
        for index in range(size):
            parents[0, index], parents[1, index] = (
                children.order[row, index],
                fathers.order[row, index],
            )
            used[index] = False
        of_mother = of_father = 0
        for position in range(size):
            while used[parents[0, of_mother]]:
                of_mother += 1
            while used[parents[1, of_father]]:
                of_father += 1
            activity = parents[0, of_mother] if uniform(dice) < 0.5 else parents[1, of_father]
            children.order[row, position], used[activity] = activity, True
            if uniform(dice) < 0.5:
                children.modes[row, activity] = fathers.modes[row, activity]
