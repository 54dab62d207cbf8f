"""What must change in a tool's plan, so that it has our dates, and keeps them."""

from datetime import datetime
from typing import NamedTuple

from msgspec.structs import replace

from rcpsp_cli import Activity, InputError, Placement, Problem, Record
from rcpsp_cli.plugin import Timing, earliest_times, listing, moments, note, slacks
from rcpsp_formats.planning.building import Builder
from rcpsp_formats.planning.plan import Plan, Task

Times = dict[str, tuple[int, int]]


class Move(NamedTuple):
    """The new dates of a task. For one that has begun, `start` is when the rest of it does."""

    task: Task
    start: datetime
    finish: datetime
    held: bool  # the tool would put it elsewhere, so it needs a constraint


def only(records: list[Record], what: str) -> Record:
    if len(records) != 1:
        raise InputError(
            f"{what} holds one schedule, not {len(records)}. Choose one with report --pick."
        )
    return records[0]


def moves(plan: Plan, record: Record) -> dict[str, Move]:
    """By key, for each task whose stored dates are not ours, or would not stay so."""
    if record.makespan is None or not record.schedule:
        return {}
    builder = Builder(plan, record.problem.time_unit)
    theirs, dated = builder.problem(), moments(record.problem, record.schedule)
    if len(theirs.activities) != len(dated):
        raise InputError("activities were added or removed since the file was read. Read it again.")
    ours, times = {}, {}
    for activity, (start, finish) in zip(theirs.activities, dated.values(), strict=True):
        if not (start and finish):
            raise InputError("the plan runs past the year 9999, which no planning tool can hold.")
        ours[activity.id], end = (start, finish), builder.time(finish)
        times[activity.id] = builder.time(start), end
    timing, allowed = Timing(theirs), earliest_times(theirs, times)
    drifting, found, lost = _drifting(theirs, times), {}, []
    for task, activity in zip(builder.tasks, theirs.activities, strict=True):
        if task.actual_finish:
            continue
        (mode,), (start, finish) = activity.modes, ours[activity.id]
        worked = timing.of_calendar(mode.calendar).worked
        begin, end = map(worked, times[activity.id])
        wait = end - worked(allowed[activity.id][1])
        lazy = any(kind in ("ALAP", "ZFF") for kind, _ in task.constraints)
        held = activity.id in drifting if lazy and not task.actual_start else wait > 0
        if task.actual_start:
            start = _resumption(builder, timing, activity, times[activity.id][1])
        if (
            wait < 0 or (end - begin != mode.duration and not task.actual_start)
        ) and not task.pinned:
            lost.append(activity.id)
        if held or not activity.baseline or (begin, end) != tuple(map(worked, activity.baseline)):
            found[task.key] = Move(task, start, finish, held and not task.pinned)
    if lost:
        note(
            f"{record.instance}: the file's own calendars or links will move these when it is "
            f"recalculated, as only dates are written: {listing(lost)}."
        )
    return found


def _resumption(builder: Builder, timing: Timing, activity: Activity, finish: int) -> datetime:
    left = (activity.actual and activity.actual.remaining) or 0
    start = timing.of_mode(activity.modes[0]).last_start(finish, left)
    moment = builder.clock.calendar.moment(start, builder.clock.unit)
    assert moment
    return moment


def _drifting(problem: Problem, times: Times) -> set[str]:
    """What is to be as late as possible, and without regard to resources could be later."""
    kinds = {
        a.id: c.kind for a in problem.activities for c in a.constraints if c.kind in ("ALAP", "ZFF")
    }
    if not kinds:
        return set()
    free = replace(problem, resources=())
    schedule = tuple(Placement(name, 1, *span) for name, span in times.items())
    ends: dict[str | None, int] = {}
    for activity in problem.activities:
        ends[activity.project] = max(ends.get(activity.project, 0), times[activity.id][1])
    last = {a.id for a in problem.activities if times[a.id][1] == ends[a.project]}
    total = slacks(free, schedule)
    own = slacks(free, schedule, pushing=False)
    return {
        n
        for n, kind in kinds.items()
        if (total if kind == "ALAP" else own).get(n) and n not in last
    }
