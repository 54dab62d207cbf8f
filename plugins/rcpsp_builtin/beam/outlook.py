"""What lies ahead of one partial schedule, and of each way to extend it.

Activities are placed in the order of their starts (Patterson et al. 1989). So from the latest start
on, capacity only comes free, and an activity that fits at one moment fits throughout.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from rcpsp_builtin.beam.implied import IMPLIED
from rcpsp_cli.toolkit import Wholes, WholeTable, helper, unsigned


class Tasks(NamedTuple):
    """The activities in their chosen modes, in one direction of time."""

    to_beat: int  # a makespan
    duration: Wholes  # [activity]
    waits_for: Wholes  # [activity] a set
    tail: Wholes  # [activity] the time that the links need after its finish
    demand: WholeTable  # [activity, resource]
    capacity: Wholes  # [resource]
    share: WholeTable  # [activity, implied resource]
    weights: tuple[float, float]  # turn the two results of `work_left` into a share of all work


class Outlook(NamedTuple):
    """A step is the present moment, or a later one at which an activity finishes."""

    time: Wholes  # [step] in ascending order
    finishing: Wholes  # [step] that activity
    running: Wholes  # [step] a set
    free: WholeTable  # [step, resource]
    busy: WholeTable  # [step, implied resource]
    work: WholeTable  # [step, implied resource] what is left by then, if nothing more starts
    eligible: Wholes  # [choice] an activity whose predecessors are placed
    step: Wholes  # [choice] where it fits first


def blank_outlook(tasks: Tasks) -> Outlook:
    rows = len(tasks.duration) + 2
    time, finishing, running, eligible, step = np.empty((5, rows), np.int64)
    free = np.empty((rows, len(tasks.capacity)), np.int64)
    busy, work = np.empty((2, rows, IMPLIED), np.int64)
    return Outlook(time, finishing, running, free, busy, work, eligible, step)


@helper
def lay_steps(
    tasks: Tasks, finish: np.ndarray, waiting: np.ndarray, now: int, outlook: Outlook
) -> int:
    """Fill in the steps, given the `waiting` work. Returns the makespan that the running need."""
    time, finishing, running, free, busy, work, _, _ = outlook
    unfinished = last = path = 0
    for activity in range(len(finish)):
        unfinished |= (finish[activity] > now) << activity
    time[0] = now
    while unfinished:
        activity, unfinished = trailing_zeros(unfinished), unfinished & unfinished - 1
        path = max(path, finish[activity] + tasks.tail[activity])
        slot = last = last + 1
        while time[slot - 1] > finish[activity]:
            time[slot], finishing[slot] = time[slot - 1], finishing[slot - 1]
            slot -= 1
        time[slot], finishing[slot] = finish[activity], activity
    time[last + 1], running[last] = np.iinfo(np.int64).max, 0
    for resource in range(len(tasks.capacity)):
        free[last, resource] = tasks.capacity[resource]
    for resource in range(IMPLIED):
        busy[last, resource], work[last, resource] = 0, waiting[resource]
    for step in range(last, 0, -1):
        activity, length = finishing[step], time[step] - time[step - 1]
        running[step - 1] = running[step] | 1 << activity
        for resource in range(len(tasks.capacity)):
            free[step - 1, resource] = free[step, resource] - tasks.demand[activity, resource]
        for resource in range(IMPLIED):
            busy[step - 1, resource] = busy[step, resource] + tasks.share[activity, resource]
            work[step - 1, resource] = work[step, resource] + busy[step - 1, resource] * length
    return path


@helper
def list_choices(tasks: Tasks, unplaced: int, outlook: Outlook) -> int:
    """Fill in the eligible activities, and return how many they are."""
    eligible = count = 0
    for activity in range(len(tasks.duration)):
        eligible |= (tasks.waits_for[activity] & unplaced == 0) << activity
    eligible &= unplaced
    while eligible:
        activity, eligible = trailing_zeros(eligible), eligible & eligible - 1
        step = 0
        while tasks.waits_for[activity] & outlook.running[step]:
            step += 1
        while _short(tasks, outlook, step, activity, activity, 0):
            step += 1
        outlook.eligible[count], outlook.step[count] = activity, step
        count += 1
    return count


@helper
def _short(tasks: Tasks, outlook: Outlook, step: int, activity: int, other: int, both: int) -> bool:
    """Whether a resource lacks for the activity, or with `both` for the two together."""
    signs, step, activity, other = 0, unsigned(step), unsigned(activity), unsigned(other)
    for resource in range(len(tasks.capacity)):
        demand = tasks.demand[activity, resource] + both * tasks.demand[other, resource]
        signs |= outlook.free[step, resource] - demand
    return signs < 0


@helper
def next_start(tasks: Tasks, outlook: Outlook, count: int, choice: int) -> tuple[int, int]:
    """After this choice: when something else may start, and the makespan that the links need."""
    placed = outlook.eligible[choice]
    end = outlook.time[outlook.step[choice]] + tasks.duration[placed]
    soonest, path = end, end + tasks.tail[placed]
    for other in range(count):
        if other != choice:
            activity, step = outlook.eligible[other], max(outlook.step[other], outlook.step[choice])
            ready = outlook.time[step]
            while outlook.time[step] < end and _short(tasks, outlook, step, activity, placed, 1):
                step += 1
            start = max(ready, min(outlook.time[step], end))
            soonest = min(soonest, start)
            path = max(path, start + tasks.duration[activity] + tasks.tail[activity])
    return soonest, path


@helper
def work_left(tasks: Tasks, outlook: Outlook, choice: int, then: int) -> tuple[int, int]:
    """What is left `then` after this choice: on the first implied resource, and on the busiest."""
    placed, step = outlook.eligible[choice], outlook.step[choice]
    running = then - outlook.time[step]
    while outlook.time[step + 1] < then:
        step += 1
    since, most = then - outlook.time[step], 0
    for resource in range(IMPLIED):
        done = since * outlook.busy[step, resource] + running * tasks.share[placed, resource]
        most = max(most, outlook.work[step, resource] - done)
    done = since * outlook.busy[step, 0] + running * tasks.share[placed, 0]
    return outlook.work[step, 0] - done, most
