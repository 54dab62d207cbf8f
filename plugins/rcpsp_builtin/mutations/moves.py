"""Mutations that move activities within the list."""

from rcpsp_cli.plugin import Count
from rcpsp_cli.toolkit import Dice, Instance, Population, Search, below, kernel, leeway, move


def shift(search: Search, batch: Population, *, moves: Count = 1) -> None:
    """Move a random activity to a random place between its predecessors and successors."""
    _shift(search.instance, search.dice, batch, moves)


@kernel
def _shift(instance: Instance, dice: Dice, batch: Population, moves: int) -> None:
    for order in batch.order:
        for _ in range(moves):
            position = below(dice, instance.size)
            first, last = leeway(instance, order, position)
            if first < last:
                target = first + below(dice, last - first)
                move(order, position, target + (target >= position))
