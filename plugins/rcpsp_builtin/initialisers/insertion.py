"""Initialisers that build one list by insertion (Rahman et al. 2020, algorithms 1 and 2)."""

import numpy as np

from rcpsp_builtin.initialisers.priority_rules import mslk
from rcpsp_cli.toolkit import (
    Instance,
    Population,
    Search,
    earliest_fit,
    finish_time,
    kernel,
    leeway,
    move,
    open_pass,
    order_by_priority,
    place,
    ready_time,
)

_SHARE_OF_BUDGET = 0.3  # beyond this, the rest of the list stays as its rule made it


def neh(search: Search, batch: Population) -> int:
    """One list: insert the activities, heaviest first, each where the makespan grows least."""
    modes = batch.modes[0]
    return _by_insertion(
        search, batch, search.instance.duration[modes] * search.instance.load[modes]
    )


def cpm(search: Search, batch: Population) -> int:
    """One list: as neh, but the critical activities are inserted first."""
    length_through = mslk(search, batch.modes[0])
    return _by_insertion(search, batch, 1.0 * (length_through == length_through.max()))


def _by_insertion(search: Search, batch: Population, priorities: np.ndarray) -> int:
    instance, order = search.instance, batch.order[0]
    order_by_priority(instance, batch.part(0, 1), priorities[None])
    until = search.progress + _SHARE_OF_BUDGET
    for length in range(2, instance.size + 1):
        first = _first_position(instance, order[:length])
        passes = (length - first) * length / instance.size
        if search.progress >= until or passes > _SHARE_OF_BUDGET * (search.schedules_left - 1):
            break
        if first < length - 1:
            search.spend(passes)
            _insert_last(instance, order[:length], batch.modes[0], first)
    return 1


@kernel
def _first_position(instance: Instance, order: np.ndarray) -> int:
    return leeway(instance, order, len(order) - 1)[0]


@kernel
def _insert_last(instance: Instance, order: np.ndarray, modes: np.ndarray, first: int) -> None:
    """Try the last activity at each position from `first` on; the earliest of the best wins."""
    best, least = 0, np.iinfo(np.int64).max
    for position in range(len(order) - 1, first - 1, -1):
        open_pass(instance, False, instance.project_due)
        end = 0
        for activity in order:
            mode = modes[activity]
            start = earliest_fit(instance, mode, ready_time(instance, False, activity, mode))
            place(instance, activity, mode, start)
            end = max(end, finish_time(instance, mode, start))
        if end <= least:
            best, least = position, end
        move(order, position, max(position - 1, first))
    move(order, first, best)
