"""The profile by period: one word for each period, tested 64 periods at a time."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from rcpsp_cli.kernels.instance import Profile
from rcpsp_cli.kernels.jit import helper

WORD_BITS = 32
LONGEST = 32  # the longest duration that this profile takes
WINDOW = 64
# Windows start on a multiple of this. A load then matches earlier stores exactly, and the
# processor hands their data over without waiting for the cache.
BLOCK = 16


def _window(context: Any, builder: Any, kind: Any, args: Any, width: int) -> Any:
    """A pointer to `width` periods of one word as an LLVM vector."""
    table, word, time = context.make_array(kind)(context, builder, args[0]), args[1], args[2]
    length = builder.extract_value(table.shape, 1)
    if context.enable_boundscheck:
        for edge in (time, builder.add(time, time.type(width - 1))):
            cgutils.do_boundscheck(context, builder, edge, length)
    first = builder.gep(table.data, [builder.add(builder.mul(word, length), time)])
    return builder.bitcast(first, ir.VectorType(ir.IntType(WORD_BITS), width).as_pointer())


def _repeated(builder: Any, number: Any, width: int) -> Any:
    word = ir.IntType(WORD_BITS)
    zeros = ir.VectorType(word, width)(None)
    one = builder.insert_element(zeros, builder.trunc(number, word), word(0))
    return builder.shuffle_vector(one, zeros, zeros)


@intrinsic
def fitting(_: Any, table: Any, word: Any, time: Any, demand: Any, guards: Any) -> Any:
    """Bit i tells whether the demand fits into period `time + i`."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        free = builder.load(_window(context, builder, table, args, WINDOW), align=4)
        # ~(free - demand) is demand - 1 - free: a guard that was borrowed from shows as a set bit.
        one_less = _repeated(builder, builder.sub(args[3], args[3].type(1)), WINDOW)
        short = builder.and_(builder.sub(one_less, free), _repeated(builder, args[4], WINDOW))
        return builder.bitcast(
            builder.icmp_unsigned("==", short, short.type(None)), ir.IntType(WINDOW)
        )

    return types.uint64(table, *[types.int64] * 4), emit


@intrinsic
def _subtract(_: Any, table: Any, word: Any, time: Any, demand: Any, chosen: Any) -> Any:
    """Take the demand from period `time + i` for each bit i among the low 32 of `chosen`."""
    width = 2 * BLOCK

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        window = _window(context, builder, table, args, width)
        free = builder.load(window, align=4)
        bits = builder.trunc(args[4], ir.IntType(width))
        mask = builder.bitcast(bits, ir.VectorType(ir.IntType(1), width))
        less = builder.sub(free, _repeated(builder, args[3], width))
        builder.store(builder.select(mask, less, free), window, align=4)
        return context.get_dummy_value()

    return types.none(table, *[types.int64] * 4), emit


@helper
def clear(profile: Profile) -> None:
    for word in range(len(profile.guards)):
        full = profile.capacity[word]
        for time in range(profile.extent[0]):
            profile.periods[word, np.uint64(time)] = full
    profile.extent[0] = 0


@helper
def earliest_fit(profile: Profile, mode: int, duration: int, time: int) -> int:
    duration = max(duration, 1)  # what takes no time has no demand
    while True:
        block = time & -BLOCK
        fits = fitting(profile.periods, 0, block, profile.demand[mode, 0], profile.guards[0])
        for word in range(1, len(profile.guards)):
            demand = profile.demand[mode, word]
            if demand:
                fits &= fitting(profile.periods, word, block, demand, profile.guards[word])
        fits >>= np.uint64(time - block)
        # Each shift-and doubles the run of fitting periods that a set bit stands for.
        run = 1
        for _ in range(4):  # reaches 16; the one step more up to LONGEST is rarely needed
            more = min(run, duration - run)
            fits &= fits >> np.uint64(more)
            run += more
        if duration > run:
            fits &= fits >> np.uint64(duration - run)
        if fits:
            return time + int(np.int64(trailing_zeros(fits)))
        time = block + WINDOW - duration + 1  # the first start whose run left the window


@helper
def book(profile: Profile, mode: int, duration: int, time: int, sign: int) -> None:
    block = time & -BLOCK
    chosen = ((1 << duration) - 1) << (time - block)
    _subtract(profile.periods, 0, block, sign * profile.demand[mode, 0], chosen)
    if len(profile.guards) > 1 or chosen >> 2 * BLOCK:  # kept apart, as the common case has neither
        for word in range(len(profile.guards)):
            demand = sign * profile.demand[mode, word]
            _subtract(profile.periods, word, block, demand, chosen if word else 0)
            _subtract(profile.periods, word, block + 2 * BLOCK, demand, chosen >> 2 * BLOCK)
    profile.extent[0] = max(profile.extent[0], time + duration)
