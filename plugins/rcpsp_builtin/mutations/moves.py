"""Mutations that move activities within the list."""

from typing import Annotated

from msgspec import Meta

from rcpsp_cli.toolkit import (
    Dice,
    Instance,
    Population,
    Search,
    below,
    kernel,
    leeway,
    move,
    uniform,
)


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
