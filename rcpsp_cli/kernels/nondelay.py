"""The parallel scheme for the common case, testing 64 activities at a time.

With plain links and steady capacity, nothing starts after the present moment, so an activity that
fits now fits throughout. No profile is needed: only what is free and ready now, and what will be.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from rcpsp_cli.kernels.instance import LINKS_AT_ONCE, Instance
from rcpsp_cli.kernels.jit import helper_unless_dated, unsigned
from rcpsp_cli.kernels.lists import nth
from rcpsp_cli.kernels.periods import WINDOW, fitting
from rcpsp_cli.kernels.struct import Indices

_RING = np.uint64(WINDOW - 1)  # nothing is due further ahead, so times are kept modulo the window


def _never(instance: Instance, backward: bool, order: Indices, modes: Indices) -> bool:
    return False


@helper_unless_dated(_never)
def place_without_delay(instance: Instance, backward: bool, order: Indices, modes: Indices) -> bool:
    """Place the whole list in an open pass. False, with nothing done, for other problems."""
    profile, size, ready = instance.profile, instance.size, instance.floor
    last_release = 0
    for activity in range(size):
        last_release = max(last_release, ready[activity])
    if not profile.by_period or len(instance.before.lagged) or last_release:
        return False
    # A row of `agenda` is a time. It holds the capacity that comes free then, word by word, and
    # after that a bit for each position of the list that becomes ready then.
    queue, agenda, words = profile.queue, profile.agenda, len(profile.guards)
    ahead = instance.after if backward else instance.before
    behind = instance.before if backward else instance.after
    waiting, rank = instance.scratch[0], instance.scratch[1]
    for position in range(size):
        activity = nth(order, position, backward)
        rank[activity] = position
        waiting[activity] = ahead.first[activity + unsigned(1)] - ahead.first[activity]
        agenda[0, unsigned(words + (position >> 6))] |= (waiting[activity] == 0) << (position & 63)
        for word in range(words):  # negated, as `fitting` computes table - number
            queue[word, position] = -profile.demand[unsigned(modes[activity]), word]
    rank[size], waiting[size] = 0, -1  # the padding of the links never becomes ready
    for word in range(words):
        agenda[0, word] = profile.capacity[word]

    now = finishes = placed = 0  # bit i of `finishes`: something ends at now + i
    while placed < size:
        today = np.uint64(now) & _RING
        fits = block = 0
        for block in range(agenda.shape[1] - words):
            fits = agenda[today, words + block]
            for word in range(words if fits else 0):
                free = -agenda[today, word]
                fits &= np.int64(fitting(queue, word, WINDOW * block, free, profile.guards[word]))
            if fits:
                break
        if not fits:
            step = 1 + trailing_zeros(finishes >> 1)
            now, finishes = now + step, finishes >> step
            for column in range(agenda.shape[1]):  # sets of bits are disjoint, so they add too
                agenda[np.uint64(now) & _RING, column] += agenda[today, column]
                agenda[today, column] = 0
            continue
        agenda[today, unsigned(words + block)] ^= fits & -fits  # its lowest bit
        position = WINDOW * block + trailing_zeros(fits)
        activity = nth(order, position, backward)
        mode = unsigned(modes[activity])
        finish = now + instance.duration[mode]
        instance.start[activity], instance.finish[activity] = now, finish
        finishes |= 1 << instance.duration[mode]
        placed += 1
        for word in range(words):
            agenda[today, word] -= profile.demand[mode, word]
            agenda[np.uint64(finish) & _RING, word] += profile.demand[mode, word]
        for row in range(behind.plain_first[activity], behind.plain_first[activity + unsigned(1)]):
            for column in range(LINKS_AT_ONCE):
                follower = behind.plain[unsigned(row), column]
                waiting[follower] -= 1
                ready[follower] = max(ready[follower], finish)
                bit = (waiting[follower] == 0) << (rank[follower] & 63)
                agenda[
                    np.uint64(ready[follower]) & _RING, unsigned(words + (rank[follower] >> 6))
                ] |= bit
    for word in range(words):  # the next pass must find the agenda empty
        for time in range(WINDOW):
            agenda[time, word] = 0
    return True
