"""Moves the activities of finished schedules, one at a time, while the others stay."""

import numpy as np

from rcpsp_cli.kernels.instance import Instance
from rcpsp_cli.kernels.jit import kernel, unsigned
from rcpsp_cli.kernels.lists import nth
from rcpsp_cli.kernels.placing import (
    close_pass,
    earliest_fit,
    finish_time,
    held_back,
    mirror_of,
    open_pass,
    place,
    ready_time,
    unplace,
)
from rcpsp_cli.kernels.population import Population, order_by_time
from rcpsp_cli.kernels.struct import WholeTable


def slide(
    instance: Instance,
    batch: Population,
    due: np.ndarray | None = None,
    movable: np.ndarray | None = None,
    not_before: np.ndarray | None = None,
) -> None:
    """Move activities as early as they can go, or with `due[row, project]`, as late.

    The schedules must be feasible, and end by `due`. `movable[row, activity]` limits the moves,
    and so does `not_before[row, activity]` going forward. This is one decoder pass for each row,
    which the caller pays for.
    """
    order_by_time(instance, batch, due is not None)
    movable = np.ones(batch.order.shape, np.bool_) if movable is None else movable
    floors = np.empty((batch.size, 0), np.int64) if not_before is None else not_before
    _slide(instance, batch, due is not None, batch.starts if due is None else due, movable, floors)


@kernel
def _slide(
    instance: Instance,
    batch: Population,
    backward: bool,
    due: WholeTable,
    movable: np.ndarray,
    floors: WholeTable,
) -> None:
    for row in range(len(batch.order)):
        open_pass(instance, backward, due[row])
        mirror = mirror_of(instance, due[row]) if backward else 0
        for each in range(floors.shape[1]):
            instance.floor[each] = max(instance.floor[each], floors[row, each])
        for step in range(2 * instance.size):  # place them all, then move each
            position = step % instance.size
            activity = nth(batch.order[row], position, backward)
            mode, time = unsigned(batch.modes[row, activity]), batch.starts[row, activity]
            if step < instance.size:
                time = mirror - finish_time(instance, mode, time) if backward else time
            elif movable[row, activity]:
                unplace(instance, activity, mode)
                time = min(instance.start[activity], held_back(instance, backward, activity, mode))
                time = max(time, ready_time(instance, backward, activity, mode))
                time = earliest_fit(instance, mode, time)
            else:
                continue
            place(instance, activity, mode, time)
        close_pass(instance, backward, due[row], batch.starts[row])
