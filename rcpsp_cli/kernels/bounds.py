"""Lower bounds on the makespan."""

import numpy as np

from rcpsp_cli.kernels.instance import FROM_FINISH, LAG, LINKS_AT_ONCE, OTHER, TO_FINISH, Instance
from rcpsp_cli.kernels.jit import helper, kernel
from rcpsp_cli.kernels.lists import nth
from rcpsp_cli.kernels.struct import Wholes


@helper
def link_bounds(instance: Instance, backward: bool, activity: int) -> tuple[int, int]:
    """The earliest start and the earliest finish that the links allow, whatever the duration."""
    links = instance.after if backward else instance.before
    start, finish = 0 if backward else instance.release[activity], 0
    for row in range(links.plain_first[activity], links.plain_first[activity + 1]):
        for column in range(LINKS_AT_ONCE):
            start = max(start, instance.finish[links.plain[row, column]])
    for row in range(links.lagged_first[activity], links.lagged_first[activity + 1]):
        event = instance.finish if links.lagged[row, FROM_FINISH] else instance.start
        time = event[links.lagged[row, OTHER]] + links.lagged[row, LAG]
        if links.lagged[row, TO_FINISH]:
            finish = max(finish, time)
        else:
            start = max(start, time)
    return start, finish


@kernel
def _earliest(instance: Instance, backward: bool, shortest: Wholes, longest: Wholes) -> None:
    """Leave in the pass's arrays the earliest start and finish that any choice of modes allows."""
    for position in range(instance.size):
        activity = nth(instance.topological, position, backward)
        start, finish = link_bounds(instance, backward, activity)
        instance.finish[activity] = max(finish, start + shortest[activity])
        instance.start[activity] = max(start, finish - longest[activity])


def heads_and_tails(instance: Instance, modes: np.ndarray | None = None) -> tuple[Wholes, Wholes]:
    """The time that the links need before each activity's start, and after its finish.

    For the given modes, or else the least for any.
    """
    shortest, longest = _durations(instance, modes)
    _earliest(instance, True, shortest, longest)
    tails = instance.start.copy()
    _earliest(instance, False, shortest, longest)
    return instance.start.copy(), tails


def critical_path(instance: Instance) -> int:
    _earliest(instance, False, *_durations(instance, None))
    return int(instance.finish.max())


def _durations(instance: Instance, modes: np.ndarray | None) -> tuple[Wholes, Wholes]:
    if modes is not None:
        return instance.duration[modes], instance.duration[modes]
    firsts = instance.first_mode[:-1]
    return (
        np.minimum.reduceat(instance.duration, firsts),
        np.maximum.reduceat(instance.duration, firsts),
    )


def resource_load(instance: Instance) -> int:
    """Any set of activities needs its least head, then its work, then its least tail.

    Work is counted in two ways for each resource: by share of the capacity, and with demands
    above a half counted whole and those below not at all, since no two of the large can overlap.
    """
    if not instance.capacity.size:
        return 0
    share = instance.demand / instance.capacity
    large = (np.sign(2 * instance.demand - instance.capacity) + 1) / 2
    work = np.hstack([share, large]) * instance.duration[:, None]
    work = np.minimum.reduceat(work, instance.first_mode[:-1])
    heads, tails = heads_and_tails(instance)
    bound = 0.0
    for near, far in ((heads, tails), (tails, heads)):
        order = np.argsort(-near)
        involved = work[order] > 0
        least_far = np.minimum.accumulate(np.where(involved, far[order, None], np.inf))
        total = near[order, None] + np.cumsum(work[order], axis=0) + least_far
        bound = max(bound, total[involved].max(initial=0))
    return int(np.ceil(bound * (1 - 1e-11)))  # rounding errors must not lift it too high


def without_a_window(instance: Instance) -> int | None:
    """An activity that a changing capacity leaves no room for, even if it is alone."""
    if instance.steady:
        return None
    times, levels = instance.capacity_steps[:, 0], instance.capacity_steps[:-1, 1:]
    fits = np.array((instance.demand <= levels[-1]).all(axis=1))
    for mode in np.flatnonzero(~fits):
        short = np.flatnonzero((instance.demand[mode] > levels).any(axis=1))
        windows = times[short] - times[np.append(0, short[:-1] + 1)]
        fits[mode] = windows.max() >= instance.duration[mode]
    stranded = np.flatnonzero(~np.logical_or.reduceat(fits, instance.first_mode[:-1]))
    return int(stranded[0]) if len(stranded) else None
