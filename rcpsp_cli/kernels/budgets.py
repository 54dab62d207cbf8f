"""Non-renewable resources: how far a choice of modes overspends, and how to mend that."""

from rcpsp_cli.kernels.instance import Instance
from rcpsp_cli.kernels.jit import helper, kernel, unsigned
from rcpsp_cli.kernels.population import Population
from rcpsp_cli.kernels.random import Dice, below
from rcpsp_cli.kernels.struct import Indices, Wholes

_TRIES_PER_ACTIVITY = 30


@helper
def tally(instance: Instance, modes: Indices, spare: Wholes) -> int:
    """Write what is left of each budget into `spare`, and return the total overspending."""
    excess = 0
    for budget in range(len(instance.budget)):
        left = instance.budget[budget]
        for activity in range(instance.size):
            left -= instance.consumption[unsigned(modes[activity]), budget]
        spare[budget] = left
        excess += max(0, -left)
    return excess


@helper
def excess_after(instance: Instance, spare: Wholes, old: int, new: int) -> int:
    """The total overspending if mode `new` took the place of `old`."""
    excess = 0
    for budget in range(len(instance.budget)):
        more = instance.consumption[new, budget] - instance.consumption[old, budget]
        excess += max(0, more - spare[budget])
    return excess


@helper
def switch_mode(instance: Instance, modes: Indices, spare: Wholes, activity: int, new: int) -> None:
    for budget in range(len(instance.budget)):
        spare[budget] += instance.consumption[modes[activity], budget]
        spare[budget] -= instance.consumption[new, budget]
    modes[activity] = new


@helper
def other_mode(instance: Instance, dice: Dice, activity: int, mode: int) -> int:
    """Another of the activity's modes at random, or its only one."""
    first = instance.first_mode[activity]
    count = instance.first_mode[activity + 1] - first
    return first + (mode - first + 1 + below(dice, count - 1)) % count


@kernel
def repair_budgets(instance: Instance, dice: Dice, batch: Population, spare: Wholes) -> None:
    """Change random modes until the budgets hold.

    At first a change must lower the overspending. Later an equal one will do, and now and then
    any, to get out of a corner.
    """
    for row in range(len(batch.order)):
        modes = batch.modes[row]
        excess = tally(instance, modes, spare)
        for attempt in range(_TRIES_PER_ACTIVITY * instance.size):
            if excess == 0:
                break
            activity = below(dice, instance.size)
            mode = other_mode(instance, dice, activity, modes[activity])
            after = excess_after(instance, spare, modes[activity], mode)
            sweeps, turn = divmod(attempt, instance.size)
            if after < excess + (sweeps >= 2) or (turn == 0 and sweeps % 6 == 5):
                switch_mode(instance, modes, spare, activity, mode)
                excess = after
