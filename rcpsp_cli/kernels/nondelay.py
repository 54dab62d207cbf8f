"""The parallel scheme for the common case, testing 64 activities at a time.

With plain links and steady capacity, nothing starts after the present moment, so an activity that
fits now fits throughout. No profile is needed, just the free capacity and when more comes back.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from rcpsp_cli.kernels.instance import LINKS_AT_ONCE, Instance
from rcpsp_cli.kernels.jit import helper
from rcpsp_cli.kernels.periods import BLOCK, WINDOW, fitting
from rcpsp_cli.kernels.struct import Indices

# `profile.queue` has a column for each position of the list. Its rows are the words of the demand,
# then the ready time. All are negated, so that `fitting`, which computes table - number, gives
# free - demand, and now - ready time.
_TIME_GUARD = 1 << 31
_NOT_READY = _TIME_GUARD - 1


@helper
def place_without_delay(instance: Instance, backward: bool, order: Indices, modes: Indices) -> bool:
    """Place the whole list in an open pass. False, with nothing done, for other problems."""
    profile, size = instance.profile, instance.size
    if not profile.by_period or len(instance.before.lagged):
        return False
    queue, returning, words = profile.queue, profile.returning, len(profile.guards)
    ahead = instance.after if backward else instance.before
    behind = instance.before if backward else instance.after
    waiting, rank, ready = instance.scratch[0], instance.scratch[1], instance.floor
    last_release = reach = 0
    for position in range(size):
        activity = np.uint32(order[np.uint32(size - 1 - position if backward else position)])
        rank[activity] = position
        waiting[activity] = ahead.first[activity + np.uint32(1)] - ahead.first[activity]
        for word in range(words):
            queue[word, position] = -profile.demand[np.uint32(modes[activity]), word]
        queue[words, position] = -(_NOT_READY if waiting[activity] else ready[activity])
        reach = reach if waiting[activity] else position
        last_release = max(last_release, ready[activity])
    rank[size], waiting[size] = size, -1  # the padding of the links never becomes ready
    for column in range(size, queue.shape[1]):
        queue[words, column] = -_NOT_READY
    for word in range(words):
        for slot in range(WINDOW):
            returning[word, slot] = 0  # by finish time, modulo the window
        returning[word, WINDOW] = profile.capacity[0, 1 + word]  # free now

    now = head = finishes = 0  # bit i of `finishes`: something ends at now + i
    while head < size:
        block = head & -BLOCK
        while True:
            fits = fitting(queue, words, block, -(now | _TIME_GUARD), _TIME_GUARD)
            for word in range(words):
                fits &= fitting(queue, word, block, -returning[word, WINDOW], profile.guards[word])
            if fits or block + WINDOW > reach:
                break
            block += WINDOW
        if not fits:
            step = 1 if now < last_release else 1 + trailing_zeros(finishes >> 1)
            now += step
            finishes >>= step
            for word in range(words):
                returning[word, WINDOW] += returning[word, now & WINDOW - 1]
                returning[word, now & WINDOW - 1] = 0
            continue
        position = block + np.int64(trailing_zeros(fits))
        activity = np.uint32(order[np.uint32(size - 1 - position if backward else position)])
        mode = np.uint32(modes[activity])
        finish = now + instance.duration[mode]
        instance.start[activity], instance.finish[activity] = now, finish
        finishes |= 1 << instance.duration[mode]
        for word in range(words):
            returning[word, WINDOW] -= profile.demand[mode, word]
            returning[word, finish & WINDOW - 1] += profile.demand[mode, word]
        queue[words, np.uint32(position)] = -_NOT_READY
        rank[activity] = -1
        for row in range(behind.plain_first[activity], behind.plain_first[activity + np.uint32(1)]):
            for column in range(LINKS_AT_ONCE):
                follower = behind.plain[np.uint32(row), column]
                waiting[follower] -= 1
                ready[follower] = max(ready[follower], finish)
                blocked = waiting[follower] != 0
                queue[words, np.uint32(rank[follower])] = -(
                    _NOT_READY if blocked else ready[follower]
                )
                reach = max(reach, 0 if blocked else rank[follower])
        while (
            head < size
            and rank[np.uint32(order[np.uint32(size - 1 - head if backward else head)])] < 0
        ):
            head += 1
    return True
