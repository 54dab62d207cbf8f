"""The mutation of Fathallahi and Najafi (2016), section 3.6."""

from itertools import permutations
from typing import Annotated

import numpy as np
from msgspec import Meta

from rcpsp_cli.toolkit import Instance, Population, Search, kernel, predecessors


def best_permutation(
    search: Search, batch: Population, *, window: Annotated[int, Meta(ge=2, le=7)] = 4
) -> None:
    """Try every feasible order of up to `window` neighbours in the list, and keep the best."""
    size = search.instance.size
    lengths = np.minimum(search.rng.integers(2, window + 1, batch.size), size)
    for length in np.unique(lengths).tolist():
        shuffles = np.array([*permutations(range(length))])
        rows = np.flatnonzero(lengths == length)
        firsts = search.rng.integers(size - length + 1, size=len(rows))
        feasible = np.ones((len(rows), len(shuffles)), np.bool_)
        _rule_out(search.instance, batch.order[rows], firsts, shuffles, feasible)
        owners, kinds = feasible.nonzero()
        trials = batch.take(rows[owners])
        stretch = np.take_along_axis(trials.order, firsts[owners, None] + shuffles[kinds], axis=1)
        np.put_along_axis(trials.order, firsts[owners, None] + np.arange(length), stretch, axis=1)
        search.evaluate(trials)
        ranked = np.lexsort((trials.fitness, owners))
        batch.put(rows, trials.take(ranked[np.searchsorted(owners, np.arange(len(rows)))]))


@kernel
def _rule_out(
    instance: Instance,
    lists: np.ndarray,
    firsts: np.ndarray,
    shuffles: np.ndarray,
    feasible: np.ndarray,
) -> None:
    for row in range(len(lists)):
        stretch = lists[row, firsts[row] :]
        for kind in range(len(shuffles)):
            for early in range(shuffles.shape[1]):
                for predecessor in predecessors(instance, stretch[shuffles[kind, early]]):
                    for late in range(early + 1, shuffles.shape[1]):
                        feasible[row, kind] &= stretch[shuffles[kind, late]] != predecessor
