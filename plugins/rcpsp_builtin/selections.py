"""A selection returns pairs of parents, as rows of the population."""

import numpy as np

from rcpsp_cli.plugin import Count
from rcpsp_cli.toolkit import INFEASIBLE, Dice, Population, Search, below, kernel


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


def three_way(search: Search, members: Population, count: int) -> np.ndarray:
    """The parents are the best two of three random members, in either order."""
    drawn = search.rng.random((count, members.size)).argsort(axis=1)[:, :3]
    ranked = np.take_along_axis(
        drawn, members.fitness[drawn].argsort(axis=1, kind="stable"), axis=1
    )
    return search.rng.permuted(ranked[:, :2], axis=1)


def merit(fitness: np.ndarray) -> np.ndarray:
    """Shares that sum to 1, by the lead over the worst, so that negative values do no harm.

    While any schedule is feasible, the infeasible ones get nothing.
    """
    counted = (fitness < INFEASIBLE) | (fitness.min() >= INFEASIBLE)
    lead = np.where(counted, fitness[counted].max() - fitness, 0)
    lead += counted * (lead.max() or 1) / len(fitness)  # so that the worst has a chance too
    return lead / lead.sum()


def roulette(search: Search, members: Population, count: int) -> np.ndarray:
    """Each parent is drawn with a chance that grows with its lead over the worst member."""
    return search.rng.choice(members.size, (count, 2), p=merit(members.fitness))
