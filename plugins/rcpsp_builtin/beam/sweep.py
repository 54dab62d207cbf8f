"""One way through the search tree, level by level, within a budget."""

import numpy as np

from rcpsp_builtin.beam.implied import implied_resources
from rcpsp_builtin.beam.levels import Level, blank_level, branch, root
from rcpsp_builtin.beam.outlook import Tasks, blank_outlook
from rcpsp_builtin.objectives.makespan import makespan
from rcpsp_cli.toolkit import (
    Population,
    Search,
    heads_and_tails,
    order_by_time,
    predecessors,
    slide,
    successors,
)

MOST_ACTIVITIES = 63  # a set of activities is the bits of one number
_MOST_NODES = 60_000  # in one level; more would hold up the clock and Ctrl-C


def sweep(search: Search, best: Population, backward: bool, schedules: float) -> bool:
    """Shorten the one row of `best`, if it can. Returns whether nothing shorter is left to find.

    Each activity that is placed, in whichever branch, costs its share of one schedule.
    """
    size, to_beat = search.instance.size, int(makespan(search, best)[0])
    left = int((schedules - 1) * size)  # placements; one pass is kept for `_adopt`
    if left < size or to_beat == 0:
        return False
    tasks = _tasks(search, best, backward, to_beat)
    room = min(left, _MOST_NODES)
    level, children, outlook = root(tasks, room), blank_level(tasks, room), blank_outlook(tasks)
    count, complete = 1, True
    for levels_left in range(size, 0, -1):
        search.spend(0)  # ends the search if its time is up
        # Few branches reach the last levels, so the others get more than an even share.
        allowed = min(room, int(1.5 * left / (levels_left + 0.5)))
        ranking = np.argsort(level.promise[:count], kind="stable")
        seen = np.full(2 * count + 1, -1, np.int64)
        count, placements, whole = branch(tasks, level, ranking, allowed, children, outlook, seen)
        search.spend(placements / size, done=True)
        left, complete = left - placements, complete and whole
        level, children = children, level
        if count == 0:
            return complete
    finish = _shortest(level, count)
    _adopt(search, best, finish.max() - finish if backward else finish - tasks.duration)
    return complete


def _tasks(search: Search, best: Population, backward: bool, to_beat: int) -> Tasks:
    instance, modes = search.instance, best.modes[0]
    duration = instance.duration[modes]
    ahead = successors if backward else predecessors
    waits_for = [sum({1 << int(a) for a in ahead(instance, own)}) for own in range(instance.size)]
    heads, tails = heads_and_tails(instance, modes)
    start = to_beat - best.starts[0] - duration if backward else best.starts[0]
    share = implied_resources(search, modes, start / to_beat)
    work = np.maximum(1, duration @ share)
    return Tasks(
        to_beat=to_beat,
        duration=duration,
        waits_for=np.array(waits_for, np.int64),
        tail=heads if backward else tails,
        demand=instance.demand[modes],
        capacity=instance.capacity,
        share=share,
        weights=(0.5 / work[0], 0.5 / work.max()),
    )


def _shortest(level: Level, count: int) -> np.ndarray:
    """The finish times of the best node of the last level."""
    rows, lasts, ends, _ = level.nodes[:count].T
    finishes = level.finish[rows]
    finishes[np.arange(count), lasts] = ends
    return finishes[finishes.max(axis=1).argmin()]


def _adopt(search: Search, best: Population, starts: np.ndarray) -> None:
    best.starts[0] = starts
    order_by_time(search.instance, best, False)
    search.spend(1, done=True)
    slide(search.instance, best)
    search.score(best)
