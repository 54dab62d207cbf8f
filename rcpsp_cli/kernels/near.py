"""Decodes schedules that stay near given times."""

from rcpsp_cli.kernels.instance import Instance
from rcpsp_cli.kernels.jit import kernel, unsigned
from rcpsp_cli.kernels.lists import nth, pull_predecessors, sort_list
from rcpsp_cli.kernels.placing import (
    close_pass,
    earliest_fit,
    finish_time,
    mirror_of,
    open_pass,
    place,
    put_off,
    ready_time,
)
from rcpsp_cli.kernels.population import Population
from rcpsp_cli.kernels.struct import Wholes, WholeTable


@kernel
def decode_near(
    instance: Instance, batch: Population, backward: bool, due: Wholes, wishes: WholeTable
) -> None:
    """The serial scheme in the order of `batch.starts`, which need be no schedule.

    No activity starts before its wish, or going backward, after it, unless a date says so.
    """
    keys, mirror = instance.scratch[0], mirror_of(instance, due)
    for row in range(len(batch.order)):
        order, modes, starts = batch.order[row], batch.modes[row], batch.starts[row]
        for each in range(instance.size):
            keys[each] = (
                finish_time(instance, modes[each], starts[each]) if backward else starts[each]
            )
        pull_predecessors(instance, order, keys)
        sort_list(instance, order, keys)
        open_pass(instance, backward, due)
        for position in range(instance.size):
            activity = nth(order, position, backward)
            mode, wish = unsigned(modes[activity]), wishes[row, activity]
            wish = mirror - finish_time(instance, mode, wish) if backward else wish
            ready = put_off(instance, mode, ready_time(instance, backward, activity, mode), wish)
            place(instance, activity, mode, earliest_fit(instance, mode, ready))
        close_pass(instance, backward, due, starts)
