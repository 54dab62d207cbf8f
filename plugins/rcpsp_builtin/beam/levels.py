"""From one level of the search tree to the next: each partial schedule gets one more activity."""

from typing import Annotated, NamedTuple

import numpy as np
from numba import types

from rcpsp_builtin.beam.implied import IMPLIED, WHOLE
from rcpsp_builtin.beam.outlook import (
    Outlook,
    Tasks,
    lay_steps,
    list_choices,
    next_start,
    work_left,
)
from rcpsp_cli.toolkit import Wholes, WholeTable, helper, kernel

_MOST_RIVALS = 64


class Level(NamedTuple):
    """Most nodes are never extended. So a node only names a row, and the activity that it adds."""

    finish: WholeTable  # [row, activity] 0 for those not placed
    unplaced: Wholes  # [row] a set
    waiting: WholeTable  # [row, implied resource] the work of that set
    now: Wholes  # [row] nothing more can start before
    rival: Wholes  # [row] an earlier row with the same hash, or -1
    nodes: WholeTable  # [node] its row, its activity, that one's finish, and its `now`
    promise: Annotated[np.ndarray, types.uint16[::1]]  # [node] a guess at its makespan, for ranking


def blank_level(tasks: Tasks, room: int) -> Level:
    widths = (len(tasks.duration), IMPLIED, 4)
    finish, waiting, nodes = (np.empty((room + 1, width), np.int64) for width in widths)
    unplaced, now, rival = np.empty((3, room + 1), np.int64)
    return Level(finish, unplaced, waiting, now, rival, nodes, np.zeros(room + 1, np.uint16))


def root(tasks: Tasks, room: int) -> Level:
    """The empty schedule: one node that adds no activity to an empty row."""
    level = blank_level(tasks, room)
    level.finish[0], level.nodes[0] = 0, (0, -1, 0, 0)
    level.unplaced[0], level.waiting[0] = 2 ** len(tasks.duration) - 1, tasks.duration @ tasks.share
    return level


@kernel
def branch(
    tasks: Tasks,
    level: Level,
    ranking: Wholes,
    allowed: int,
    children: Level,
    outlook: Outlook,
    seen: Wholes,
) -> tuple[int, int, bool]:
    """Extend the nodes in the order of `ranking`, with at most `allowed` placements.

    Returns the children kept, the placements made, and whether every node had its turn.
    """
    row = kept = placements = 0
    for node in ranking:
        _write_out(tasks, level, node, children, row)
        if _dominated(children, row, seen):
            continue
        now = children.now[row]
        committed = lay_steps(tasks, children.finish[row], children.waiting[row], now, outlook)
        count = list_choices(tasks, children.unplaced[row], outlook)
        quickest, first_end = _quickest(tasks, outlook, count)
        for choice in range(count):
            activity, start = outlook.eligible[choice], outlook.time[outlook.step[choice]]
            if start >= first_end and choice != quickest:
                continue  # the quickest would fit into the gap before it
            if placements == allowed:
                return kept, placements, False
            placements += 1
            then, path = next_start(tasks, outlook, count, choice)
            mean, most = work_left(tasks, outlook, choice, then)
            if path < tasks.to_beat and most <= (tasks.to_beat - 1 - then) * WHOLE:
                child = children.nodes[kept]
                child[0], child[1] = row, activity
                child[2], child[3] = start + tasks.duration[activity], then
                children.promise[kept] = _promise(tasks, then, max(path, committed), mean, most)
                kept += 1
        row += 1
    return kept, placements, True


@helper
def _promise(tasks: Tasks, now: int, path: int, mean: int, most: int) -> int:
    """The time gone, and a soft maximum of what the work and the links still need."""
    by_work = mean * tasks.weights[0] + most * tasks.weights[1]
    by_links = 0.85 * (path - now) / tasks.to_beat
    ahead = np.sqrt(np.sqrt(np.sqrt(by_work**8 + by_links**8)))
    return int(30_000 * (now / tasks.to_beat + ahead))  # 16 bits, which numpy sorts by radix


@helper
def _write_out(tasks: Tasks, level: Level, node: int, children: Level, row: int) -> None:
    parent, added = level.nodes[node, 0], level.nodes[node, 1]
    children.unplaced[row], children.now[row] = level.unplaced[parent], level.nodes[node, 3]
    for activity in range(len(tasks.duration)):
        children.finish[row, activity] = level.finish[parent, activity]
    duration = 0
    if added >= 0:
        children.finish[row, added], duration = level.nodes[node, 2], tasks.duration[added]
        children.unplaced[row] ^= 1 << added
    for resource in range(IMPLIED):
        work = duration * tasks.share[added, resource]
        children.waiting[row, resource] = level.waiting[parent, resource] - work


@helper
def _quickest(tasks: Tasks, outlook: Outlook, count: int) -> tuple[int, int]:
    """The choice that can finish first, and when."""
    quickest, first_end = 0, np.iinfo(np.int64).max
    for choice in range(count):
        end = outlook.time[outlook.step[choice]] + tasks.duration[outlook.eligible[choice]]
        if end < first_end:
            quickest, first_end = choice, end
    return quickest, first_end


@helper
def _dominated(level: Level, row: int, seen: np.ndarray) -> bool:
    """Whether an earlier row has placed the same activities, with none in the way for longer.

    This is the cutset rule of Demeulemeester and Herroelen (1992). `seen` is a hash table of rows,
    and takes this one in if it stands.
    """
    now, bucket = level.now[row], level.unplaced[row] % len(seen)
    rival = level.rival[row] = seen[bucket]
    for _ in range(_MOST_RIVALS):
        if rival < 0:
            break
        if level.unplaced[rival] == level.unplaced[row] and level.now[rival] <= now:
            later = 0
            for activity in range(level.finish.shape[1]):
                later += level.finish[rival, activity] > max(level.finish[row, activity], now)
            if not later:
                return True
        rival = level.rival[rival]
    seen[bucket] = row
    return False
