"""Facts of the network that rules share."""

import numpy as np

from rcpsp_cli.toolkit import Instance, Search, kernel, predecessors, successors


def related(
    search: Search, weights: np.ndarray, *, later: bool, direct: bool = False
) -> np.ndarray:
    """For each activity, the summed weight of all its successors, or all its predecessors."""
    totals = np.zeros(search.instance.size)
    work = np.full((2, search.instance.size), -1, np.int64)
    _sum_over_reach(search.instance, weights.astype(np.float64), later, direct, totals, work)
    return totals


@kernel
def _sum_over_reach(
    instance: Instance,
    weights: np.ndarray,
    later: bool,
    direct: bool,
    totals: np.ndarray,
    work: np.ndarray,
) -> None:
    reached_from, stack = work[0], work[1]
    for origin in range(instance.size):
        stack[0], depth = origin, 1
        while depth:
            depth -= 1
            activity = stack[depth]
            for other in (
                successors(instance, activity) if later else predecessors(instance, activity)
            ):
                if reached_from[other] != origin:
                    reached_from[other] = origin
                    totals[origin] += weights[other]
                    stack[depth] = other
                    depth += not direct
