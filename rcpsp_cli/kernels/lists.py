"""Activity lists. A list is feasible when every activity stands after its predecessors."""

import numpy as np

from rcpsp_cli.kernels.instance import (
    CALENDAR,
    FROM_FINISH,
    LAG,
    LINKS_AT_ONCE,
    NEVER,
    NO_PAUSES,
    OTHER,
    TO_FINISH,
    DatedInstance,
    Instance,
)
from rcpsp_cli.kernels.jit import helper, helper_unless_dated, unsigned
from rcpsp_cli.kernels.struct import Indices, Reals, Wholes


@helper
def nth(order: Indices, position: int, backward: bool) -> int:
    """The activity at this position of a pass: a backward pass reads the list from its end."""
    return unsigned(order[unsigned(len(order) - 1 - position if backward else position)])


@helper
def predecessors(instance: Instance, activity: int) -> Indices:
    """The direct predecessors, less those that other links imply."""
    links = instance.before
    return links.other[links.first[activity] : links.first[activity + 1]]


@helper
def successors(instance: Instance, activity: int) -> Indices:
    """The direct successors, less those that other links imply."""
    links = instance.after
    return links.other[links.first[activity] : links.first[activity + 1]]


def _pauses_by_date(instance: DatedInstance, mode: int) -> bool:
    return instance.calendar[mode] != NO_PAUSES


@helper_unless_dated(_pauses_by_date)
def pauses(instance: Instance, mode: int) -> bool:
    """Whether the mode's calendar rests at times, so that it may last longer than its duration."""
    return False


@helper
def link_gap(instance: Instance, modes: Indices, predecessor: int, successor: int) -> int:
    """The least time that the links allow from the start of one to the start of the other.

    With calendars, that is on whichever date, so the true gap may be larger.
    """
    links, gap = instance.before, -NEVER
    lead, own = instance.duration[modes[predecessor]], instance.duration[modes[successor]]
    if links.lagged_first[successor] == links.lagged_first[successor + 1]:
        return lead
    for row in range(links.plain_first[successor], links.plain_first[successor + 1]):
        for column in range(LINKS_AT_ONCE):
            gap = lead if links.plain[row, column] == predecessor else gap
    for row in range(links.lagged_first[successor], links.lagged_first[successor + 1]):
        # Pauses lengthen a lead, and the work that a finish is reached by, without limit.
        unknown = (links.lagged[row, CALENDAR] != NO_PAUSES and links.lagged[row, LAG] <= 0) or (
            links.lagged[row, TO_FINISH] and pauses(instance, modes[successor])
        )
        if links.lagged[row, OTHER] == predecessor and not unknown:
            ends = links.lagged[row, FROM_FINISH] * lead - links.lagged[row, TO_FINISH] * own
            gap = max(gap, ends + links.lagged[row, LAG])
    return gap


@helper
def leeway(instance: Instance, order: Indices, position: int) -> tuple[int, int]:
    """The first and the last position to which the activity at `position` may move."""
    activity, stops = order[position], instance.buckets[1]
    for links in (instance.before, instance.after):
        for link in range(links.first[activity], links.first[activity + 1]):
            stops[links.other[link]] = activity  # stale marks are true too, so none is cleared
    first = last = position
    while first > 0 and stops[order[first - 1]] != activity:
        first -= 1
    while last < len(order) - 1 and stops[order[last + 1]] != activity:
        last += 1
    return first, last


@helper
def move(order: Indices, source: int, target: int) -> None:
    """Take the activity out at `source` and put it in at `target`."""
    activity = order[source]
    for position in range(source, target):
        order[position] = order[position + 1]
    for position in range(source, target, -1):
        order[position] = order[position - 1]
    order[target] = activity


@helper
def list_by_priority(instance: Instance, priority: Reals, order: Indices) -> None:
    """Fill `order`: of the activities whose predecessors are listed, the highest comes next."""
    waiting, heap = instance.scratch[0], instance.scratch[1]
    count = 0
    for activity in range(instance.size):
        waiting[activity] = instance.before.first[activity + 1] - instance.before.first[activity]
        if waiting[activity] == 0:
            _sift_up(heap, count, activity, priority)
            count += 1
    for position in range(instance.size):
        order[position] = heap[0]
        count -= 1
        hole = 0
        while 2 * hole + 1 < count:
            child = 2 * hole + 1
            if child + 1 < count and _goes_first(heap[child + 1], heap[child], priority):
                child += 1
            heap[hole] = heap[child]
            hole = child
        _sift_up(heap, hole, heap[count], priority)
        for successor in successors(instance, order[position]):
            waiting[successor] -= 1
            if waiting[successor] == 0:
                _sift_up(heap, count, int(np.int64(successor)), priority)
                count += 1


@helper
def _goes_first(one: int, other: int, priority: Reals) -> bool:
    return priority[one] > priority[other] or (priority[one] == priority[other] and one < other)


@helper
def _sift_up(heap: Wholes, hole: int, activity: int, priority: Reals) -> None:
    while hole and _goes_first(activity, heap[(hole - 1) // 2], priority):
        heap[hole] = heap[(hole - 1) // 2]
        hole = (hole - 1) // 2
    heap[hole] = activity


@helper
def repair(instance: Instance, order: Indices) -> None:
    """Make any permutation feasible: a late predecessor moves up to just before its successor."""
    keys = instance.scratch[0]
    for position in range(instance.size):
        keys[order[position]] = position
    for position in range(instance.size):
        order[position] = instance.topological[position]
    pull_predecessors(instance, order, keys)
    sort_list(instance, order, keys)


@helper
def pull_predecessors(instance: Instance, order: Indices, keys: Wholes) -> None:
    """Lower the keys until none is above a successor's. Sorting then keeps `order` feasible."""
    links = instance.after
    for position in range(instance.size - 1, -1, -1):
        activity = order[position]
        for link in range(links.first[activity], links.first[activity + 1]):
            keys[activity] = min(keys[activity], keys[links.other[link]])


@helper
def sort_list(instance: Instance, order: Indices, keys: Wholes) -> None:
    """A stable radix sort by `keys[activity]`. For a short schedule it takes one round."""
    low, high = NEVER, -NEVER
    for activity in range(instance.size):
        low, high = min(low, keys[activity]), max(high, keys[activity])
    before, counts = instance.scratch[1], instance.buckets[0]
    bits = 11 if high - low < 2048 else 8
    shift = 0
    while (high - low) >> shift:
        digits = min((high - low) >> shift, (1 << bits) - 1) + 1
        for digit in range(digits + 1):
            counts[digit] = 0
        for position in range(instance.size):
            before[position] = order[position]
            counts[unsigned(((keys[position] - low) >> shift & (1 << bits) - 1) + 1)] += 1
        total = 0
        for digit in range(digits):
            total += counts[digit]
            counts[digit] = total
        for position in range(instance.size):
            activity = unsigned(before[position])
            digit = unsigned((keys[activity] - low) >> shift & (1 << bits) - 1)
            order[unsigned(counts[digit])] = activity
            counts[digit] += 1
        shift += bits
