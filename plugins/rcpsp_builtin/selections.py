"""A selection returns pairs of parents, as rows of the population."""

import numpy as np

from rcpsp_cli.plugin import Count
from rcpsp_cli.toolkit import Dice, Population, Search, below, kernel


def tournament(search: Search, members: Population, count: int, *, size: Count = 2) -> np.ndarray:
    """Each parent is the best of `size` random members."""
    pairs = np.empty((count, 2), np.int64)
    _hold_tournaments(search.dice, members.fitness, size, pairs)
    return pairs


@kernel
def _hold_tournaments(dice: Dice, fitness: np.ndarray, size: int, pairs: np.ndarray) -> None:
    for row in range(len(pairs)):
        for parent in range(2):
            winner = below(dice, len(fitness))
            for _ in range(size - 1):
                rival = below(dice, len(fitness))
                if fitness[rival] < fitness[winner]:
                    winner = rival
            pairs[row, parent] = winner
