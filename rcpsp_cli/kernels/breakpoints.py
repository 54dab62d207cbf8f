"""The profile by breakpoint: one step for each change, so the time scale costs nothing.

Row k of `steps` holds a time and the free capacity from then up to the next row's time.
"""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from rcpsp_cli.kernels.instance import NEVER, Profile
from rcpsp_cli.kernels.jit import helper

WORD_BITS = 63


@intrinsic
def _move_rows_down(_: Any, table: Any, first: Any, count: Any) -> Any:
    """Move `count` rows down by one. Slice assignment would allocate, as the rows overlap."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        array = context.make_array(table)(context, builder, args[0])
        rows, width = cgutils.unpack_tuple(builder, array.shape)
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, builder.add(args[1], args[2]), rows)
        source = builder.gep(array.data, [builder.mul(args[1], width)])
        target = builder.gep(source, [width])
        cgutils.raw_memmove(builder, target, source, builder.mul(args[2], width), 8)
        return context.get_dummy_value()

    return types.none(table, types.int64, types.int64), emit


@helper
def clear(profile: Profile, mirror: int) -> None:
    """Lay out the full capacity. If `mirror` is not negative, time runs backward from there."""
    capacity, steps = profile.capacity, profile.steps
    count = len(capacity) if mirror < 0 else step_at(capacity, len(capacity), mirror - 1) + 2
    for step in range(count):
        row = step if mirror < 0 else count - 2 - step  # -1, the peak, lies before time 0
        for column in range(steps.shape[1]):
            steps[step, column] = capacity[row, column]
        if mirror >= 0:
            steps[step, 0] = mirror - capacity[row + 1, 0] if step else 0
    steps[count, 0] = NEVER
    profile.extent[0] = count


@helper
def step_at(steps: Any, count: int, time: int) -> int:
    """The last step that begins by `time`: a binary search without branches."""
    step = 0
    while count > 1:
        half = count // 2
        step += half * (steps[step + half, 0] <= time)
        count -= half
    return step


@helper
def fits(profile: Profile, mode: int, step: int) -> bool:
    for word in range(len(profile.guards)):
        if (
            ~(profile.steps[np.uint64(step), 1 + word] - profile.demand[mode, word])
            & profile.guards[word]
        ):
            return False
    return True


@helper
def earliest_fit(profile: Profile, mode: int, duration: int, time: int) -> int:
    step = step_at(profile.steps, profile.extent[0], time)
    return fit_from(profile, mode, duration, time, step)[0]


@helper
def fit_from(profile: Profile, mode: int, duration: int, time: int, step: int) -> tuple[int, int]:
    """The earliest fit from `time` on, which lies in `step`; and the first step after that fit."""
    while profile.steps[step, 0] < time + duration:
        if not fits(profile, mode, step):
            time = profile.steps[step + 1, 0]
        step += 1
    return time, step


@helper
def _split(profile: Profile, step: int, time: int) -> None:
    """Begin a new step at `time`, which lies inside `step`."""
    _move_rows_down(profile.steps, step, profile.extent[0] + 1 - step)
    profile.steps[step + 1, 0] = time
    profile.extent[0] += 1


@helper
def book(profile: Profile, mode: int, duration: int, time: int, sign: int) -> None:
    step = step_at(profile.steps, profile.extent[0], time)
    if profile.steps[step, 0] < time:
        _split(profile, step, time)
        step += 1
    while profile.steps[step, 0] < time + duration:
        if profile.steps[step + 1, 0] > time + duration:
            _split(profile, step, time + duration)
        for word in range(len(profile.guards)):
            profile.steps[step, 1 + word] -= sign * profile.demand[mode, word]
        step += 1
