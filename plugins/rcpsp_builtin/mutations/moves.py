"""Mutations that move activities within the list."""

from typing import Annotated

from msgspec import Meta

from rcpsp_cli.plugin import Share
from rcpsp_cli.toolkit import (
    Dice,
    Instance,
    Population,
    Search,
    below,
    kernel,
    leeway,
    move,
    predecessors,
    repair,
    uniform,
)

_ATTEMPTS = 20


def shift(
    search: Search, batch: Population, *, moves: Annotated[float, Meta(ge=0, le=1000)] = 1
) -> None:
    """Move a random activity to a random place between its predecessors and successors.

    This happens `moves` times on average.
    """
    _shift(search.instance, search.dice, batch, float(moves))


@kernel
def _shift(instance: Instance, dice: Dice, batch: Population, moves: float) -> None:
    for order in batch.order:
        for _ in range(int(moves + uniform(dice))):
            position = below(dice, instance.size)
            first, last = leeway(instance, order, position)
            if first < last:
                target = first + below(dice, last - first)
                move(order, position, target + (target >= position))


def swap(search: Search, batch: Population) -> None:
    """Exchange two activities whose links allow it."""
    swap_activities(search.instance, search.dice, batch, False)


@kernel
def swap_activities(instance: Instance, dice: Dice, batch: Population, apart: bool) -> None:
    """With `apart`, only activities that start at different times."""
    for row in range(len(batch.order)):
        order = batch.order[row]
        for _ in range(_ATTEMPTS):
            one = below(dice, instance.size)
            first, last = leeway(instance, order, one)
            other = first + below(dice, last - first + 1)
            first, last = leeway(instance, order, other)
            together = batch.starts[row, order[one]] == batch.starts[row, order[other]]
            if one != other and first <= one <= last and not (apart and together):
                order[one], order[other] = order[other], order[one]
                break


def inverse(search: Search, batch: Population) -> None:
    """Reverse a random stretch of the list, as far as the links allow."""
    _inverse(search.instance, search.dice, batch)


@kernel
def _inverse(instance: Instance, dice: Dice, batch: Population) -> None:
    for order in batch.order:
        one, other = below(dice, instance.size), below(dice, instance.size)
        first, last = min(one, other), max(one, other)
        for step in range((last - first + 1) // 2):
            order[first + step], order[last - step] = order[last - step], order[first + step]
        repair(instance, order)


def adjacent_swap(search: Search, batch: Population, *, each: Share = 0) -> None:
    """Exchange one pair of unlinked neighbours; or with `each`, every pair with that chance."""
    _swap_neighbours(search.instance, search.dice, batch, float(each))


@kernel
def _swap_neighbours(instance: Instance, dice: Dice, batch: Population, each: float) -> None:
    for order in batch.order:
        for turn in range(instance.size - 1):
            if each and uniform(dice) >= each:
                continue
            left = turn if each else below(dice, instance.size - 1)
            linked = False
            for predecessor in predecessors(instance, order[left + 1]):
                linked |= predecessor == order[left]
            if not linked:
                order[left], order[left + 1] = order[left + 1], order[left]
                if not each:
                    break
