"""Clonal selection (Asadujjaman et al. 2021, algorithm 6)."""

import numpy as np

from rcpsp_builtin.selections import merit
from rcpsp_builtin.survival import replace_worst
from rcpsp_cli.plugin import Count, Share
from rcpsp_cli.toolkit import Population, Search


def immunization(
    search: Search, members: Population, *, share: Share = 0.8, swaps: Count = 3
) -> None:
    """Clone the best members by their affinity, and mutate the weaker clones more."""
    antibodies = members.fittest(max(1, round(share * members.size)))
    affinity = merit(antibodies.fitness)
    chosen = np.sort(search.rng.choice(antibodies.size, antibodies.size, p=affinity))
    clones = antibodies.take(chosen)
    for turn in range(swaps):  # the clones are in order of affinity; the last get every swap
        weak = affinity[chosen] <= affinity[0] * (1 - turn / swaps)
        search.apply("swap", clones.part(clones.size - int(weak.sum()), clones.size))
    search.evaluate(clones)
    replace_worst(members, clones)
