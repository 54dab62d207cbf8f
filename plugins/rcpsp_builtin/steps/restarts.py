"""Steps that bring new blood into a population."""

import numpy as np

from rcpsp_cli.plugin import Count, Share
from rcpsp_cli.toolkit import Population, Search


def self_restart(search: Search, members: Population, *, threshold: Share = 0.02) -> None:
    """At low diversity keep the best tenth, shift the next half, and draw the rest anew."""
    if sum(diversity(members.order)) / 2 <= threshold:
        ranked = members.fittest(members.size)
        elite, middle = max(1, members.size // 10), max(1, members.size * 6 // 10)
        _refresh(search, members, ranked.part(0, elite), ranked.part(elite, middle), "shift")


def restart(search: Search, members: Population, *, after: Count = 10) -> None:
    """Once progress has stalled, keep the best fifth, and refill with its swaps and by chance."""
    if search.stalled and search.stalled % after == 0:
        elite = members.fittest(max(1, members.size // 5))
        copies = np.arange((members.size - elite.size) // 2) % elite.size
        _refresh(search, members, elite, elite.take(copies), "swap")


def diversity(lists: np.ndarray) -> tuple[float, float]:
    """The position and block frequencies of Rahman et al. (2020), algorithm 4."""
    size = lists.shape[1]
    wide = lists.astype(np.int64)

    def frequency(cells: np.ndarray) -> float:
        return float((1 / np.unique(cells, return_counts=True)[1]).sum()) / size**2

    return frequency(wide * size + np.arange(size)), frequency(wide[:, :-1] * size + wide[:, 1:])


def _refresh(
    search: Search, members: Population, elite: Population, mutants: Population, mutation: str
) -> None:
    search.apply(mutation, mutants)
    fresh = mutants.join(search.random(members.size - elite.size - mutants.size))
    search.evaluate(fresh)
    members.put(np.arange(members.size), elite.join(fresh))
