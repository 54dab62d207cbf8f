"""Lower bounds on the makespan."""

import numpy as np

from rcpsp_cli.kernels.instance import NEVER, DatedInstance, Instance
from rcpsp_cli.kernels.jit import kernel
from rcpsp_cli.kernels.lists import nth
from rcpsp_cli.kernels.placing import earliest_fit, finish_after, link_bounds, open_pass, ready_time
from rcpsp_cli.kernels.struct import Indices, Wholes


@kernel
def _earliest(instance: Instance, backward: bool, shortest: Wholes, longest: Wholes) -> None:
    """Leave in the pass's arrays the earliest start and finish that any choice of modes allows."""
    for position in range(instance.size):
        activity = nth(instance.topological, position, backward)
        start, finish = link_bounds(instance, backward, activity)
        instance.finish[activity] = max(finish, start + shortest[activity])
        instance.start[activity] = max(start, finish - longest[activity])


@kernel
def _earliest_by_date(
    instance: Instance, backward: bool, due: Wholes, firsts: Indices, ends: Indices
) -> None:
    """The same, where a duration depends on the date. Each activity has a range of modes.

    Going forward it also waits for what fixed work holds, which is missing from the capacities.
    """
    open_pass(instance, backward, due)
    for position in range(instance.size):
        activity = nth(instance.topological, position, backward)
        start = finish = NEVER
        for mode in range(firsts[activity], ends[activity]):
            ready = ready_time(instance, backward, activity, mode)
            ready = ready if backward else earliest_fit(instance, mode, ready)
            start = min(start, ready)
            finish = min(finish, finish_after(instance, mode, ready, instance.duration[mode]))
        instance.start[activity], instance.finish[activity] = start, finish


def _walk(instance: Instance, modes: np.ndarray | None, end: int | None = None) -> None:
    """Through the network without resources: forward, or backward from `end`."""
    if not isinstance(instance, DatedInstance):
        _earliest(instance, end is not None, *_durations(instance, modes))
        return
    firsts = instance.first_mode[:-1] if modes is None else modes.astype(np.int32)
    ends = instance.first_mode[1:] if modes is None else firsts + 1
    due = np.full(len(instance.payment), end or 0)
    _earliest_by_date(instance, end is not None, due, firsts, ends)


def heads_and_tails(instance: Instance, modes: np.ndarray | None = None) -> tuple[Wholes, Wholes]:
    """The time that the links need before each activity's start, and at least after its finish.

    For the given modes, or else the least for any.
    """
    tails = (
        instance.tails.copy() if isinstance(instance, DatedInstance) else urgency(instance, modes)
    )
    _walk(instance, modes)
    return instance.start.copy(), tails


def urgency(instance: Instance, modes: np.ndarray | None = None) -> Wholes:
    """How long before the end of the critical path each activity must finish.

    Unlike a tail, this knows of deadlines and pauses, and so it is no bound for a longer plan.
    """
    _walk(
        instance,
        modes,
        critical_path(instance, modes) if isinstance(instance, DatedInstance) else 0,
    )
    return instance.start.copy()


def earliest_finishes(instance: Instance, modes: np.ndarray | None = None) -> Wholes:
    _walk(instance, modes)
    return instance.finish[:-1].copy()


def critical_path(instance: Instance, modes: np.ndarray | None = None) -> int:
    return int(earliest_finishes(instance, modes).max())


def _durations(instance: Instance, modes: np.ndarray | None) -> tuple[Wholes, Wholes]:
    if modes is not None:
        return instance.duration[modes], instance.duration[modes]
    firsts = instance.first_mode[:-1]
    return (
        np.minimum.reduceat(instance.duration, firsts),
        np.maximum.reduceat(instance.duration, firsts),
    )


def resource_load(instance: Instance) -> int:
    return load_bound(instance, instance.duration, *heads_and_tails(instance))


def load_bound(instance: Instance, duration: Wholes, heads: Wholes, tails: Wholes) -> int:
    """Any set of activities needs its least head, then its work, then its least tail.

    Work is counted in two ways for each resource: by share of the capacity, and with demands
    above a half counted whole and those below not at all, since no two of the large can overlap.
    """
    if not instance.capacity.size:
        return 0
    share = instance.demand / instance.capacity
    large = (np.sign(2 * instance.demand - instance.capacity) + 1) / 2
    work = np.hstack([share, large]) * duration[:, None]
    work = np.minimum.reduceat(work, instance.first_mode[:-1])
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
    if len(instance.capacity_steps) == 1:
        return None
    times, levels = instance.capacity_steps[:, 0], instance.capacity_steps[:-1, 1:]
    fits = np.array((instance.demand <= levels[-1]).all(axis=1))
    for mode in np.flatnonzero(~fits):
        short = np.flatnonzero((instance.demand[mode] > levels).any(axis=1))
        windows = times[short] - times[np.append(0, short[:-1] + 1)]
        fits[mode] = windows.max() >= instance.duration[mode]
    stranded = np.flatnonzero(~np.logical_or.reduceat(fits, instance.first_mode[:-1]))
    return int(stranded[0]) if len(stranded) else None
