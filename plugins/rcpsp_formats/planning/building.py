"""Turns a tool's plan into a problem."""

from collections import Counter
from datetime import datetime, time
from typing import Any

from msgspec.structs import replace

from rcpsp_cli import (
    Activity,
    Actual,
    Calendar,
    Change,
    Constraint,
    InputError,
    Link,
    Mode,
    Phase,
    Problem,
    Project,
    Resource,
)
from rcpsp_cli.plugin import Clock
from rcpsp_formats.planning.linking import activity_relations, without_links_that_pins_override
from rcpsp_formats.planning.plan import ELAPSED, Plan, Relation, Task, distinct

_UNITS = ("day", "hour", "minute")


class Builder:
    """Counts in the coarsest unit, from `unit` down, in which every length and date is whole."""

    def __init__(self, plan: Plan, unit: str) -> None:
        self.plan = plan
        self.tasks = [task for task in plan.tasks.values() if not task.summary]
        if not self.tasks:
            raise InputError("there are no activities in it. Export the plan with its tasks.")
        self.relations = activity_relations(plan)
        self._name_calendars()
        clocks = (self._clock(own) for own in _UNITS[_UNITS.index(unit) if unit in _UNITS else 0 :])
        self.clock = next(clock for clock in clocks if clock.unit == "minute" or self._fits(clock))

    def _name_calendars(self) -> None:
        """Calendars that work alike are one. That of most activities is the standard."""
        users: list[Any] = [*self.tasks, *self.relations]
        objects = {id(user.calendar): user.calendar or self.plan.calendar for user in users}
        patterns = {key: replace(own, name="") for key, own in objects.items()}
        for key, pattern in patterns.items():
            if not pattern.minutes_in("week"):
                self.plan.remarks["Calendars with no weekly work are read as office hours"] += 1
                patterns[key] = Calendar()
        uses = Counter(id(task.calendar) for task in self.tasks if task.calendar is not ELAPSED)
        self.standard = patterns[uses.most_common(1)[0][0]] if uses else self.plan.calendar
        alike = {own: key for key, own in patterns.items() if objects[key] is not ELAPSED}
        alike.pop(self.standard, None)
        taken = {"": "standard", "-": "elapsed"}
        labels = {str(n): objects[key].name for n, key in enumerate(alike.values(), 1)}
        names = dict(zip(alike, [*distinct(taken | labels, "calendar").values()][2:], strict=True))
        self.others = [replace(pattern, name=name) for pattern, name in names.items()]
        self.others += [ELAPSED] * (id(ELAPSED) in objects)
        self._names = {key: names.get(own) for key, own in patterns.items()} | {
            id(ELAPSED): "elapsed"
        }

    def _clock(self, unit: Any) -> Clock:
        start = datetime.combine(self.plan.start.date(), time())
        return Clock.spanning(replace(self.standard, name="", start=start), self.others, unit)

    def _fits(self, clock: Clock) -> bool:
        axis, unit = clock.calendar, clock.unit
        if unit == "day" and (axis.week or any(day.hours != axis.hours for day in axis.workdays)):
            return False
        lengths = [(each.minutes, each.calendar) for each in self.relations]
        lengths += [(own, t.calendar) for t in self.tasks for own in (t.minutes, t.remaining)]
        if any(minutes % _size(clock, calendar) for minutes, calendar in lengths):
            return False
        moments = {self.plan.status}
        for task in self.plan.tasks.values():
            moments |= {task.release, task.deadline, task.actual_start, task.actual_finish}
            moments |= {task.resume, *(moment for _, moment in task.constraints)}
        return all(
            axis.period(moment, unit) == axis.period(moment, unit, round_up=True)
            for moment in moments
            if moment
        )

    def time(self, moment: datetime) -> int:
        return self.clock.calendar.period(moment, self.clock.unit)

    def _periods(self, minutes: int, calendar: Calendar | None) -> int:
        return minutes // _size(self.clock, calendar)

    def _lag_calendar(self, relation: Relation) -> str | None:
        if relation.minutes:
            return self._names[id(relation.calendar)]
        if relation.kind == "SF" and self.others:  # it may end with its last work before that start
            return self._names[id(self.plan.tasks[relation.successor].calendar)] or "standard"
        return None

    def problem(self) -> Problem:
        plan, ids = self.plan, {task.key: task.id for task in self.tasks}
        if len(set(ids.values())) < len(ids):
            ids = distinct(ids, "activity")
        links = (
            Link(
                ids[each.predecessor],
                ids[each.successor],
                each.kind,
                self._periods(each.minutes, each.calendar),
                self._lag_calendar(each),
            )
            for each in self.relations
        )
        members = plan.members()
        phases = [task for task in plan.tasks.values() if task.summary and members[task.key]]
        phase_ids = distinct({phase.key: phase.id for phase in phases}, "phase")
        activities = tuple(
            self._activity(t, ids[t.key], phase_ids.get(t.parent or "")) for t in self.tasks
        )
        status = max(0, self.time(plan.status)) if plan.status else 0
        begun = any(task.actual_start for task in self.tasks)
        problem = replace(
            self.clock.timing.problem,
            activities=activities,
            links=tuple(dict.fromkeys(links)),
            resources=self._resources(activities),
            projects=tuple(
                map(Project, dict.fromkeys(filter(None, (t.project for t in self.tasks))))
            ),
            phases=tuple(
                Phase(phase_ids[p.key], p.name, phase_ids.get(p.parent or "")) for p in phases
            ),
            status_date=status if status or begun else None,
        )
        return without_links_that_pins_override(problem, plan)

    def _activity(self, task: Task, own_id: str, phase: str | None) -> Activity:
        holders = [task, *self.plan.summaries_of(task)]
        free = not (task.pinned or task.actual_start)
        releases = [self.time(each.release) for each in holders if each.release and free]
        deadlines = [self.time(each.deadline) for each in holders if each.deadline]
        left = self._periods(task.remaining, task.calendar)
        actual = None
        if task.actual_start:
            finish = task.actual_finish and max(task.actual_start, task.actual_finish)
            actual = Actual(
                self.time(task.actual_start),
                self.time(finish) if finish else None,
                None if finish else left,
                waits=task.waits,
                resume=self.time(task.resume) if task.resume and not finish else None,
                start_date=task.actual_start,
                finish_date=finish,
            )
        mode = Mode(
            max(left, self._periods(task.minutes, task.calendar)),
            {name: round(amount, 6) for name, amount in task.demands.items() if amount > 0},
            finish_cash=-task.cost if task.cost else 0.0,
            calendar=self._names[id(task.calendar)],
            opens=task.opens and not task.actual_start,
        )
        return Activity(
            own_id,
            (mode,),
            task.name,
            task.project,
            max([0, *releases]),
            task.stored and (self.time(task.stored[0]), self.time(max(task.stored))),
            phase,
            min(deadlines, default=None),
            tuple(
                Constraint(kind, self.time(at) if at else 0) for kind, at in task.constraints[:2]
            ),
            actual,
        )

    def _resources(self, activities: tuple[Activity, ...]) -> tuple[Resource, ...]:
        most, resources = largest_demands(activities), []
        used = {name for activity in activities for name in activity.modes[0].demands}
        for name, limits in self.plan.limits.items():
            if name not in used:
                continue
            levels = {0: limits[0][1] if limits else 0.0}
            levels |= {max(0, self.time(moment)): round(limit, 6) for moment, limit in limits[1:]}
            peak, last = max(levels.values()), max(levels)
            if levels[last] < most[name] <= peak:
                self.plan.remarks[
                    "Resources that leave for good are kept, so that work can end"
                ] += 1
                levels[last] = peak
            first, *changes = map(Change, levels, levels.values())
            limited = most[name] <= peak
            resources.append(
                Resource(name, first.capacity, changes=tuple(changes), limited=limited)
            )
        return tuple(resources)


def _size(clock: Clock, calendar: Calendar | None) -> int:
    """The minutes in a period."""
    return (ELAPSED if calendar is ELAPSED else clock.calendar).minutes_in(clock.unit)


def largest_demands(activities: tuple[Activity, ...]) -> dict[str, float]:
    """Of the work that is left."""
    most: dict[str, float] = Counter()  # type: ignore[assignment]
    for activity in activities:
        if activity.takes_time and not (activity.actual and activity.actual.finish is not None):
            for name, amount in activity.modes[0].demands.items():
                most[name] = max(most[name], amount)
    return most
