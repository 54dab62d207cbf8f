"""The low and the high times of a schedule, when durations are uncertain.

The activities keep the order of their starts. Each takes the units of its resources that come free
first, and hands them back at its finish. That recursion only ever adds and takes maxima, so longer
durations never give earlier times: low <= likely <= high, with links and capacities kept in each
case. An activity that the schedule puts off on purpose does not start before its planned time.
"""

import numpy as np

from rcpsp_cli.kernels.instance import Instance
from rcpsp_cli.kernels.jit import helper, kernel
from rcpsp_cli.kernels.placing import finish_after, link_bounds, open_pass, start_between
from rcpsp_cli.kernels.population import Population, order_by_time
from rcpsp_cli.kernels.struct import WholeTable

_LIKELY, _LOW, _HIGH = -1, 0, 1
_TIME, _UNITS = 0, 1


def time_ranges(instance: Instance, batch: Population) -> np.ndarray:
    """A table of [row, start or finish, low or high, activity]."""
    by_start = batch._replace(order=np.tile(instance.topological, (batch.size, 1)))
    order_by_time(instance, by_start, False)
    times = np.empty((batch.size, 2, 2, instance.size), np.int64)
    pools = np.empty((len(instance.capacity), instance.size + 2, 2), np.int64)
    _time_ranges(instance, by_start, times, pools, np.empty(instance.size, np.bool_))
    return times


@kernel
def _time_ranges(
    instance: Instance, batch: Population, times: np.ndarray, pools: np.ndarray, held: np.ndarray
) -> None:
    open_pass(instance, False, instance.project_due)
    for row in range(len(batch.order)):
        for case in range(_LIKELY, _HIGH + 1):
            for resource in range(len(pools)):
                pools[resource, 0, 0] = 1  # row 0 holds the count; the rest come latest first
                pools[resource, 1, _TIME], pools[resource, 1, _UNITS] = (
                    0,
                    instance.capacity[resource],
                )
            for activity in batch.order[row]:
                mode, planned = batch.modes[row, activity], batch.starts[row, activity]
                likely = instance.duration[mode]
                duration = likely if case == _LIKELY else instance.duration_range[mode, case]
                start, finish = link_bounds(instance, False, activity)
                for resource in range(len(pools)):
                    start = max(start, _take(pools[resource], instance.demand[mode, resource]))
                start = start_between(instance, mode, start, finish, duration)
                if case == _LIKELY:
                    held[activity], start = start < planned, planned
                elif case == _HIGH:
                    start = max(start, planned)
                else:
                    start = planned if held[activity] else min(start, planned)
                # A link to the finish can stretch an activity that starts at its likely time.
                finish = max(finish, finish_after(instance, mode, start, duration))
                instance.start[activity], instance.finish[activity] = start, finish
                for resource in range(len(pools)):
                    _hand_back(pools[resource], instance.demand[mode, resource], finish)
                if case != _LIKELY:
                    times[row, 0, case, activity], times[row, 1, case, activity] = start, finish


@helper
def _take(pool: WholeTable, needed: int) -> int:
    """Remove the units that come free first, and return when the last of them does."""
    time = 0
    while needed:
        top = pool[0, 0]
        time, taken = pool[top, _TIME], min(needed, pool[top, _UNITS])
        needed -= taken
        pool[top, _UNITS] -= taken
        pool[0, 0] -= pool[top, _UNITS] == 0
    return time


@helper
def _hand_back(pool: WholeTable, units: int, time: int) -> None:
    if units:
        pool[0, 0] += 1
        slot = pool[0, 0]
        while slot > 1 and pool[slot - 1, _TIME] < time:
            pool[slot, _TIME], pool[slot, _UNITS] = pool[slot - 1, _TIME], pool[slot - 1, _UNITS]
            slot -= 1
        pool[slot, _TIME], pool[slot, _UNITS] = time, units
