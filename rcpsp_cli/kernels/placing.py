"""What a decoder is made of: open a pass, place activities one by one, close the pass.

A backward pass is a forward pass on a clock that runs from the due date to the past, with every
link turned round. So decoders are written once, for both directions.
"""

import numpy as np

from rcpsp_cli.kernels import breakpoints, periods
from rcpsp_cli.kernels.instance import (
    FROM_FINISH,
    LAG,
    LINKS_AT_ONCE,
    OTHER,
    TO_FINISH,
    Instance,
)
from rcpsp_cli.kernels.jit import helper
from rcpsp_cli.kernels.struct import Wholes


@helper
def open_pass(instance: Instance, backward: bool, due: Wholes) -> None:
    """Begin with all capacity free. Going backward, each project ends by its time in `due`."""
    mirror = mirror_of(instance, due) if backward else -1
    if backward:
        for activity in range(instance.size):
            own = min(max(due[instance.project[activity]], 0), mirror)
            instance.floor[activity] = mirror - own
    else:
        for activity in range(instance.size):
            instance.floor[activity] = instance.release[activity]
    if instance.profile.by_period:
        periods.clear(instance.profile)
    else:
        breakpoints.clear(instance.profile, -1 if instance.steady else mirror)


@helper
def mirror_of(instance: Instance, due: Wholes) -> int:
    """The real time at which the clock of a backward pass shows 0."""
    latest = 0
    for project in range(len(due)):
        latest = max(latest, due[project])
    return min(latest, instance.horizon)


@helper
def ready_time(instance: Instance, backward: bool, activity: int, mode: int) -> int:
    """The earliest start that the links allow. The activities waited for must be placed."""
    links = instance.after if backward else instance.before
    time = instance.floor[activity]
    for row in range(links.plain_first[activity], links.plain_first[activity + 1]):
        for column in range(LINKS_AT_ONCE):  # a fixed count spares a mispredicted branch
            time = max(time, instance.finish[links.plain[np.uint64(row), column]])
    if len(links.lagged):
        for row in range(links.lagged_first[activity], links.lagged_first[activity + 1]):
            other = links.lagged[row, OTHER]
            event = instance.finish if links.lagged[row, FROM_FINISH] else instance.start
            lead = links.lagged[row, TO_FINISH] * instance.duration[mode]
            time = max(time, event[other] + links.lagged[row, LAG] - lead)
    return time


@helper
def earliest_fit(instance: Instance, mode: int, time: int) -> int:
    """The first start from `time` on at which the mode finds its resources free."""
    duration = instance.duration[mode]
    if instance.profile.by_period:
        return periods.earliest_fit(instance.profile, mode, duration, time)
    if instance.load[mode]:
        return breakpoints.earliest_fit(instance.profile, mode, duration, time)
    return time


@helper
def _book(instance: Instance, mode: int, time: int, sign: int) -> None:
    if instance.profile.by_period:
        periods.book(instance.profile, mode, instance.duration[mode], time, sign)
    elif instance.load[mode]:
        breakpoints.book(instance.profile, mode, instance.duration[mode], time, sign)


@helper
def place(instance: Instance, activity: int, mode: int, time: int) -> None:
    """Start the activity at `time`, where it must fit."""
    instance.start[activity] = time
    instance.finish[activity] = time + instance.duration[mode]
    _book(instance, mode, time, 1)


@helper
def unplace(instance: Instance, activity: int, mode: int) -> None:
    """Give back a placed activity's resources. A pass has room to move each activity once."""
    _book(instance, mode, instance.start[activity], -1)


@helper
def close_pass(instance: Instance, backward: bool, due: Wholes, starts: Wholes) -> None:
    """Write the start times in real time.

    A backward schedule that reaches before a release date slides later as a whole. Under changing
    capacity it cannot slide, and is left infeasible.
    """
    if backward:
        mirror = mirror_of(instance, due)
        if instance.steady:
            for activity in range(instance.size):
                mirror = max(mirror, instance.finish[activity] + instance.release[activity])
        for activity in range(instance.size):
            starts[activity] = mirror - instance.finish[activity]
    else:
        for activity in range(instance.size):
            starts[activity] = instance.start[activity]
