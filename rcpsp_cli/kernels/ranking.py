"""Turns objective values into fitness."""

from rcpsp_cli.kernels.budgets import tally
from rcpsp_cli.kernels.instance import Instance
from rcpsp_cli.kernels.jit import kernel, unsigned
from rcpsp_cli.kernels.population import INFEASIBLE, Population
from rcpsp_cli.kernels.struct import Reals, RealTable, Wholes


@kernel
def rank(instance: Instance, batch: Population, weights: Reals, spare: Wholes) -> int:
    """Set each row's fitness, and return the best row.

    Any feasible schedule outranks any infeasible one. Among those, keeping the budgets comes
    first and lateness second, so a search that misses its deadline is a search for makespan.
    """
    best = 0
    for row in range(len(batch.order)):
        early = late = 0
        for activity in range(instance.size):
            start = batch.starts[row, activity]
            finish = start + instance.duration[unsigned(batch.modes[row, activity])]
            early = max(early, instance.release[activity] - start)
            late = max(late, finish - instance.deadline)
        excess = tally(instance, batch.modes[row], spare)
        if early or late or excess:
            # What starts before its release is no schedule at all, and worse than a late one.
            batch.fitness[row] = INFEASIBLE * (
                1 + late + early + (excess + (early > 0)) * 2.0 * instance.horizon + excess
            )
        else:
            batch.fitness[row] = 0.0
            for objective in range(batch.costs.shape[1]):
                batch.fitness[row] += weights[objective] * batch.costs[row, objective]
        if batch.fitness[row] < batch.fitness[best]:
            best = row
    return best


@kernel
def any_undominated(batch: Population, front: RealTable) -> bool:
    """Whether some feasible row would add to a front of two objectives."""
    for row in range(len(batch.order)):
        new = batch.fitness[row] < INFEASIBLE
        for member in range(len(front)):
            if front[member, 0] <= batch.costs[row, 0] and front[member, 1] <= batch.costs[row, 1]:
                new = False
                break
        if new:
            return True
    return False
