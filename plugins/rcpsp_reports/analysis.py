"""Explains a schedule: why each activity waits, the critical chain, and the bottleneck."""

from bisect import bisect_right
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from rcpsp_cli import Link, Placement, Record, Resource

_ROUNDING = 5e-7


class Wait(NamedTuple):
    """What an activity's start hangs on. `periods` is the delay after its links allowed it."""

    periods: int
    resource: str | None  # that was short until the start
    behind: list[str]  # whose end, or whose link, let it start


@dataclass
class Usage:
    """A resource over time. Each entry holds from its time up to the next."""

    times: list[int]
    used: list[float]
    capacity: list[float]

    def last_shortage(self, amount: float, run: Placement, since: int) -> int | None:
        """The end of the last shortage that stood in the way of an earlier start."""
        step = bisect_right(self.times, run.start - 1) - 1
        while step >= 0 and step + 1 < len(self.times) and self.times[step + 1] > since:
            if self.used[step] + amount > self.capacity[step] + _ROUNDING:
                return min(self.times[step + 1], run.start)
            step -= 1
            if run.start - self.times[step + 1] >= run.finish - run.start:
                break  # a whole duration was free, so no shortage explains the wait
        return None


class Analysis:
    def __init__(self, record: Record) -> None:
        self.problem = problem = record.problem
        self.runs = {run.activity: run for run in record.schedule or ()}
        self.end = record.makespan or 0
        self._demands = {
            a.id: a.modes[self.runs[a.id].mode - 1].demands for a in problem.activities
        }
        self._users: dict[str, list[tuple[Placement, float]]] = defaultdict(list)
        self._leavers: dict[tuple[str, int], list[str]] = defaultdict(list)
        for run in self.runs.values():
            for name, amount in self._demands[run.activity].items():
                if amount and run.finish > run.start:
                    self._users[name].append((run, amount))
                    self._leavers[name, run.finish].append(run.activity)
        self.usage = {r.name: self._usage(r) for r in problem.resources if r.renewable}

    def _usage(self, resource: Resource) -> Usage:
        capacities = dict(resource.steps)
        changes = dict.fromkeys([*capacities, self.end], 0.0)
        for run, amount in self._users[resource.name]:
            changes[run.start] = changes.get(run.start, 0) + amount
            changes[run.finish] = changes.get(run.finish, 0) - amount
        usage = Usage([], [0.0], [capacities[0]])
        for time in sorted(time for time in changes if time <= self.end):
            usage.times.append(time)
            usage.used.append(round(usage.used[-1] + changes[time], 6))
            usage.capacity.append(capacities.get(time, usage.capacity[-1]))
        return Usage(usage.times, usage.used[1:], usage.capacity[1:])

    @cached_property
    def waits(self) -> dict[str, Wait]:
        bounds: dict[str, list[tuple[int, str]]] = defaultdict(list)
        for link in self.problem.links:
            bounds[link.successor].append((self._allowed_start(link), link.predecessor))
        waits = {}
        for activity, release in self.problem.releases().items():
            ready = max([release, *(time for time, _ in bounds[activity])])
            run = self.runs[activity]
            if run.start <= ready:
                waits[activity] = Wait(
                    0, None, [a for time, a in bounds[activity] if time == ready]
                )
            else:
                waits[activity] = self._resource_wait(run, ready)
        return waits

    def _allowed_start(self, link: Link) -> int:
        before, after = self.runs[link.predecessor], self.runs[link.successor]
        event = before.finish if link.kind[0] == "F" else before.start
        return event + link.lag - (after.finish - after.start if link.kind[1] == "F" else 0)

    def _resource_wait(self, run: Placement, ready: int) -> Wait:
        shortages = [
            (until, name)
            for name, amount in self._demands[run.activity].items()
            if name in self.usage and amount and run.finish > run.start
            if (until := self.usage[name].last_shortage(amount, run, ready)) is not None
        ]
        until, name = max(shortages, key=lambda shortage: shortage[0], default=(0, None))
        behind = self._leavers[name, until] if name and until == run.start else []
        return Wait(run.start - ready, name, behind)

    @cached_property
    def critical(self) -> set[str]:
        """What ends the plan, and all that it hangs on through links and resources."""
        chain = [run.activity for run in self.runs.values() if run.finish == self.end]
        members = set(chain)
        for activity in chain:
            fresh = [a for a in dict.fromkeys(self.waits[activity].behind) if a not in members]
            members.update(fresh)
            chain += fresh
        return members

    def utilisation(self, name: str) -> float:
        usage = self.usage[name]
        spans = [late - early for early, late in zip(usage.times, usage.times[1:], strict=False)]
        used, offered = (
            sum(level * span for level, span in zip(levels, spans, strict=False))
            for levels in (usage.used, usage.capacity)
        )
        return used / offered if offered else 0.0

    @cached_property
    def bottleneck(self) -> str | None:
        """The resource that the critical chain waits for longest, if it waits for any."""
        delays: Counter[str] = Counter()
        for activity, wait in self.waits.items():
            if wait.resource and activity in self.critical:
                delays[wait.resource] += wait.periods
        return delays.most_common(1)[0][0] if delays else None
