"""Checks what a plugin returns before a kernel trusts it: numba checks no bounds."""

from rcpsp_cli.kernels.instance import Instance
from rcpsp_cli.kernels.jit import kernel
from rcpsp_cli.kernels.placing import earliest_fit, open_pass, place, ready_time
from rcpsp_cli.kernels.population import Population

FINE, NO_ACTIVITY, TWICE, OUT_OF_ORDER, NO_MODE, BREAKS_LINK, OVERLOADS = range(7)


@kernel
def list_fault(instance: Instance, batch: Population) -> tuple[int, int]:
    """The first fault in the lists and modes, and the activity that has it."""
    listed, before = instance.scratch[0], instance.before
    for row in range(len(batch.order)):
        for activity in range(instance.size):
            listed[activity] = 0
            mode = batch.modes[row, activity]
            if not instance.first_mode[activity] <= mode < instance.first_mode[activity + 1]:
                return NO_MODE, activity
        for position in range(instance.size):
            activity = batch.order[row, position]
            if not 0 <= activity < instance.size:
                return NO_ACTIVITY, activity
            if listed[activity]:
                return TWICE, activity
            listed[activity] = 1
        for position in range(instance.size):
            activity = batch.order[row, position]
            for link in range(before.first[activity], before.first[activity + 1]):
                if listed[before.other[link]]:
                    return OUT_OF_ORDER, activity
            listed[activity] = 0
    return FINE, 0


@kernel
def time_fault(instance: Instance, batch: Population) -> tuple[int, int]:
    """The first fault in the start times, and the activity that has it."""
    for row in range(len(batch.order)):
        open_pass(instance, False, instance.project_due)
        for activity in batch.order[row]:
            mode, start = batch.modes[row, activity], batch.starts[row, activity]
            if not ready_time(instance, False, activity, mode) <= start <= 2 * instance.horizon:
                return BREAKS_LINK, activity
            if earliest_fit(instance, mode, start) != start:
                return OVERLOADS, activity
            place(instance, activity, mode, start)
    return FINE, 0
