"""Implied resources: they forbid nothing new, but their loads are better bounds.

Give each activity a share, so that no set that can run together has more than 1. Then the shares
behave like a resource. A linear programme finds those under which the activities are most work
(Mingozzi et al. 1998; Baptiste and Bonifas 2018).
"""

import numpy as np

from rcpsp_builtin.beam.programme import heaviest_shares
from rcpsp_cli.toolkit import Instance, Search, kernel, predecessors

WHOLE = 2**13  # the capacity of every implied resource; times any horizon, it fits into 63 bits
IMPLIED = 16
_MOST_SETS = 6000


def implied_resources(search: Search, modes: np.ndarray, lateness: np.ndarray) -> np.ndarray:
    """A table of [activity, resource] in parts of WHOLE.

    `lateness` is where a good schedule starts each activity, from 0 to 1. The first resource is the
    mean of the real ones, less a discount for lateness, which draws a search towards that schedule.
    """
    instance = search.instance
    duration, real = instance.duration[modes], instance.demand[modes] / instance.capacity
    mean = real.sum(axis=1) / max(1, real.shape[1]) * (1 - 0.35 * lateness)
    busiest = np.argsort(-duration @ real, kind="stable")[: IMPLIED // 2]
    shares = [mean, *real.T[busiest]]
    if (together := _sets_that_fit(instance, modes)) is not None:
        # A search must bound what is left. So each is made for fewer activities, mostly late ones.
        count = IMPLIED - len(shares)
        drawn = lateness + 1.5 * search.rng.random((count, instance.size))
        ranks = drawn.argsort(axis=1).argsort(axis=1) / instance.size
        counted = ranks >= np.linspace(0, 0.6, count)[:, None]
        shares += heaviest_shares(
            search.rng, together, (counted + 1e-3) * duration / duration.max()
        )
    table = np.zeros((instance.size, IMPLIED), np.int64)
    table[:, : len(shares)] = np.transpose(shares) * WHOLE * (1 - 1e-9)  # rounded down
    return table


def _sets_that_fit(instance: Instance, modes: np.ndarray) -> np.ndarray | None:
    """A table of [set, activity]: the largest sets that can run at once. None for too many."""
    follows = np.eye(instance.size, dtype=np.bool_)
    for activity in instance.topological:
        follows[activity] |= follows[predecessors(instance, activity)].any(axis=0)
    unrelated = ~(follows | follows.T)
    demand, lasts = instance.demand[modes], instance.duration[modes] > 0
    sets = np.zeros((_MOST_SETS, instance.size), np.bool_)
    count = _enumerate(unrelated, demand, instance.capacity.copy(), lasts, sets)
    return sets[:count] if count else None


@kernel
def _enumerate(
    unrelated: np.ndarray, demand: np.ndarray, free: np.ndarray, lasts: np.ndarray, sets: np.ndarray
) -> int:
    """Depth first. Returns the rows of `sets` that it filled, or 0 if it gave up."""
    size = len(lasts)
    members, may_join = np.empty(size, np.int64), np.empty((size + 1, size), np.bool_)
    for activity in range(size):
        may_join[0, activity] = lasts[activity]
    count = depth = candidate = visits = 0
    while depth or candidate < size:
        if candidate == size:
            depth -= 1
            candidate = members[depth]
            for resource in range(len(free)):
                free[resource] += demand[candidate, resource]
        elif may_join[depth, candidate]:
            visits += 1
            if visits > len(sets):
                return 0
            for resource in range(len(free)):
                free[resource] -= demand[candidate, resource]
            full = True
            for other in range(size):
                fits = may_join[depth, other] and unrelated[candidate, other]
                for resource in range(len(free) if fits else 0):
                    fits &= demand[other, resource] <= free[resource]
                may_join[depth + 1, other], full = fits, full and not fits
            members[depth] = candidate
            depth += 1
            if full:
                for index in range(depth):
                    sets[count, members[index]] = True
                count += 1
        candidate += 1
    return count
