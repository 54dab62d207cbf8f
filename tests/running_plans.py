"""Random plans with calendars, dates and progress, and what is right for them, worked out apart.

Nothing here uses the model's rules of time: calendars are stepped through, period by period.
"""

from collections import Counter
from datetime import date, datetime, timedelta
from functools import cache
from math import ceil
from random import Random

import rcpsp_cli as rcpsp
from rcpsp_cli import (
    Activity,
    Actual,
    Calendar,
    Change,
    Constraint,
    Link,
    Mode,
    Problem,
    Resource,
    Workday,
)

MONDAY = date(2027, 1, 4)


def running_plan(seed, size=None, *, hourly=None, cash=False, ranges=False):
    """A checked problem. One whose pinned dates the links forbid is drawn again."""
    random = Random(seed)
    while True:
        hours = random.random() < 0.3 if hourly is None else hourly
        problem = _draw(random, size or random.randint(1, 9), hours, cash, ranges)
        try:
            return rcpsp.parse(problem)[0].problem
        except rcpsp.InputError as error:
            assert "at the earliest" in str(error) or "never work" in str(error), error


def _draw(random, size, hourly, cash, ranges):
    def chance(share):
        return random.random() < share

    def days(most):
        return tuple(sorted({MONDAY + timedelta(random.randrange(25)) for _ in range(most)}))

    office, long = (((540, 660), (720, 780)), ((480, 780),)) if hourly else (((480, 960),),) * 2
    standard = Calendar(datetime(2027, 1, random.randint(2, 6)), office, holidays=days(2))
    calendars = (
        Calendar(None, long, (0, 1, 2, 3, 4, 5), days(1), "six"),
        Calendar(None, office, (0, 2, 3), (), "part", (), tuple(Workday(d, long) for d in days(2))),
    )
    names = [None, None, None, "six", "part", "elapsed"]
    resources = tuple(
        Resource(
            f"r{number}",
            capacity := random.randint(2, 4),
            changes=(Change(6, 1), Change(9, capacity)) if chance(0.15) else (),
            calendar=random.choice(names[:4]),
            days_off=days(random.choice([0, 0, 3])),
        )
        for number in range(random.randint(1, 3))
    )
    status = random.choice([None, 3, 6])

    def mode():
        demands = {r.name: random.randint(1, r.capacity) for r in resources if chance(0.6)}
        duration = random.choice([0, 1, 1, 2, 2, 3, 4, 5])
        money = [float(random.randint(-50, 50)) if cash else 0.0 for _ in range(2)]
        spread = (duration // 2, duration + 3) if ranges else None
        calendar = random.choice(names)
        return Mode(
            duration,
            demands,
            *money,
            spread,
            calendar=calendar,
            opens=not duration and not demands and not ranges,
        )

    def activity(number):
        modes = tuple(mode() for _ in range(1 + chance(0.15)))
        kind = random.choice(["SNET", "SNLT", "FNET", "FNLT", "MSO", "MFO", "ALAP", "ZFF"])
        time = random.randint(*{"SNLT": (12, 30), "FNLT": (12, 35)}.get(kind, (6, 20)))
        kind = "SNET" if kind == "MFO" and any(mode.opens for mode in modes) else kind
        actual = None
        if status and number < size // 2 + 1 and chance(0.5):
            start, own = random.randint(-2, status - 1), random.randint(1, len(modes))
            actual = random.choice(
                [
                    Actual(start, random.randint(start + 1, status), mode=own),
                    Actual(start, percent_complete=40, mode=own, waits=chance(0.3)),
                    Actual(start, remaining=min(2, modes[own - 1].duration), mode=own),
                ]
            )
        return Activity(
            f"a{number}",
            modes,
            release=random.choice([0, 0, 0, 0, 4]),
            deadline=random.randint(10, 35) if chance(0.15) else None,
            constraints=(Constraint(kind, time * (kind not in ("ALAP", "ZFF"))),) * chance(0.3),
            actual=actual,
        )

    links = {}
    for _ in range(random.randint(0, size + 2) if size > 1 else 0):
        pair = [f"a{number}" for number in sorted(random.sample(range(size), 2))]
        kind = random.choice(["FS", "FS", "FS", "SS", "FF", "SF"])
        lag = random.choice([0, 0, 0, -2, -1, 1, 2, 3])
        links[*pair] = Link(*pair, kind, lag, random.choice(names) if lag else None)
    return Problem(
        tuple(map(activity, range(size))),
        tuple(links.values()),
        resources,
        rate=0.03 if cash else None,
        time_unit="hour" if hourly else "day",
        calendar=standard,
        calendars=calendars,
        status_date=status,
    )


def at_work(calendar, moment):
    own = {each.day: each.hours for each in calendar.workdays}
    usual = calendar.hours if moment.weekday() in calendar.weekdays else ()
    usual = calendar.week[moment.weekday()] if calendar.week else usual
    hours = own.get(moment.date(), () if moment.date() in calendar.holidays else usual)
    return any(begin <= 60 * moment.hour + moment.minute < end for begin, end in hours)


class Stepper:
    """Answers by looking at one period after another."""

    def __init__(self, problem, past_works=False):
        self.problem, self.past_works = problem, past_works
        self.calendars = {"standard": problem.calendar} | {c.name: c for c in problem.calendars}
        self.resources = {resource.name: resource for resource in problem.resources}
        self.moment = cache(lambda time: problem.calendar.moment(time, problem.time_unit))
        self.on = cache(self._on)

    def _on(self, calendar, time):
        if calendar == "elapsed" or (time < 0 and self.past_works):
            return True
        return at_work(self.calendars[calendar or "standard"], self.moment(time))

    def works(self, mode, time):
        users = [] if mode.calendar == "elapsed" else [self.resources[n] for n in mode.demands]
        names = {r.calendar or mode.calendar for r in users} | {mode.calendar} - {None}
        return all(self.on(name, time) for name in names or [None]) and not any(
            self.moment(time).date() in resource.days_off for resource in users
        )

    def finish(self, mode, start, duration=None):
        left = mode.duration if duration is None else duration
        while left:
            left, start = left - self.works(mode, start), start + 1
        return start

    def start(self, mode, finish):
        left = mode.duration
        while left:
            left, finish = left - self.works(mode, finish - 1), finish - 1
        return finish

    def worked(self, on, begin, end):
        count = sum(map(on, range(min(begin, end), max(begin, end))))
        return count if begin <= end else -count

    def keeps(self, link, before, after):
        """`before` and `after` are pairs of a start and a finish."""
        one, other = before[link.kind[0] == "F"], after[link.kind[1] == "F"]
        if not link.lag:
            return one <= other
        return self.worked(lambda time: self.on(link.calendar, time), one, other) >= link.lag

    def overdue(self, activity, mode, start, finish):
        """Whether it is too early, and whether it is too late, for its own dates."""
        early = start < max(activity.release, self.problem.status_date or 0)
        late = activity.deadline is not None and finish > activity.deadline
        for kind, time in ((c.kind, c.time) for c in activity.constraints):
            closing = kind in ("FNET", "FNLT", "MFO")
            miss = (finish if closing else start) - time
            if kind in ("MSO", "MFO") and (mode.duration or (mode.opens and kind == "MSO")):
                miss = self.worked(lambda t: self.works(mode, t), time, time + miss)
            early |= miss < 0 and not activity.actual and kind in ("SNET", "FNET", "MSO", "MFO")
            late |= (
                miss > 0
                and (closing or not activity.actual)
                and kind in ("SNLT", "FNLT", "MSO", "MFO")
            )
        return early, late

    def capacity(self, name, time):
        resource = self.resources[name]
        return resource.peak if time < 0 else [c for t, c in resource.steps if t <= time][-1]


class Decoder(Stepper):
    """Places the activities of a problem without progress: forward, or backward from `due`."""

    def __init__(self, problem, modes, due):
        super().__init__(problem, past_works=True)
        self.due, self.runs, self.used = due, {}, Counter()
        self.activities = {activity.id: activity for activity in problem.activities}
        self.modes = {a.id: a.modes[modes[a.id] - 1] for a in problem.activities}

    def waits_for(self, name):
        ends = ((k.predecessor, k.successor) for k in self.problem.links)
        return {pair[self.due is not None] for pair in ends if pair[self.due is None] == name}

    def run_at(self, name, tick):
        """Its start and finish if it begins at this tick of the pass; None if it cannot."""
        mode, backward = self.modes[name], self.due is not None
        edge = self.due - tick if backward else tick
        if (mode.duration or mode.opens) and not self.works(
            mode, edge - backward * (not mode.opens)
        ):
            return None
        run = (self.start(mode, edge), edge) if backward else (edge, self.finish(mode, edge))
        runs = self.runs | {name: run}
        links = [
            k for k in self.problem.links if name == (k.predecessor if backward else k.successor)
        ]
        allowed = (
            not self.overdue(self.activities[name], mode, *run)[backward]
            and all(self.keeps(k, runs[k.predecessor], runs[k.successor]) for k in links)
            and all(
                self.used[resource, time] + amount <= self.capacity(resource, time)
                for resource, amount in mode.demands.items()
                for time in range(*run)
            )
        )
        return run if allowed else None

    def first_tick(self, name, tick=0):
        while not self.run_at(name, tick):
            tick += 1
        return tick

    def place(self, name, tick):
        self.runs[name] = run = self.run_at(name, tick)
        for resource, amount in self.modes[name].demands.items():
            self.used.update(dict.fromkeys(((resource, time) for time in range(*run)), amount))

    def serial(self, order):
        for name in order:
            self.place(name, self.first_tick(name))
        return self.runs

    def parallel(self, order):
        now = 0
        while len(self.runs) < len(order):
            for name in order:
                eligible = name not in self.runs and self.waits_for(name) <= set(self.runs)
                if eligible and (tick := self.first_tick(name)) <= now:
                    self.place(name, tick)
            now += 1
        return self.runs


def shortest(problem, horizon, seconds=60):
    """The least makespan by a time-indexed model; None if the dates cannot be met by `horizon`."""
    from ortools.sat.python import cp_model

    stepper, model = Stepper(problem), cp_model.CpModel()
    options, fixed = {}, set()
    for activity in problem.activities:
        options[activity.id] = [
            (*run, model.new_bool_var("")) for run in _runs(stepper, activity, horizon)
        ]
        model.add_exactly_one(run[-1] for run in options[activity.id])
        pinned = any(c.kind in ("MSO", "MFO") for c in activity.constraints)
        if not activity.actual.waits if activity.actual else pinned and len(activity.modes) == 1:
            fixed.add(activity.id)
    activities = {activity.id: activity for activity in problem.activities}
    for link in problem.links:
        actual, past = activities[link.successor].actual, activities[link.predecessor].actual
        if actual and not (actual.waits and actual.finish is None):
            continue
        for _, start, finish, on in options[link.predecessor]:
            before = (past.start if past else start, finish)
            fine = [
                run[-1] for run in options[link.successor] if stepper.keeps(link, before, run[1:3])
            ]
            model.add_bool_or(fine).only_enforce_if(on)
    for name in stepper.resources:
        booked, wanted = Counter(), {}
        for activity, runs in options.items():
            for mode, start, finish, on in runs:
                for time in range(start, finish) if name in mode.demands else ():
                    if activity in fixed:
                        booked[time] += mode.demands[name]
                    else:
                        wanted.setdefault(time, []).append(int(mode.demands[name]) * on)
        for time, terms in wanted.items():
            model.add(sum(terms) <= int(max(0, stepper.capacity(name, time) - booked[time])))
    end = model.new_int_var(-horizon, horizon, "")
    for runs in options.values():
        model.add(end >= sum(finish * on for _, _, finish, on in runs))
    model.minimize(end)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    status = solver.solve(model)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return round(solver.objective_value) if status == cp_model.OPTIMAL else None


def _runs(stepper, activity, horizon):
    """Each way to do the work that is left: its mode, its start and its finish."""
    actual, status = activity.actual, stepper.problem.status_date or 0
    if actual and actual.finish is not None:
        yield activity.modes[actual.mode - 1], actual.finish, actual.finish
        return
    for mode in [activity.modes[actual.mode - 1]] if actual else activity.modes:
        left = mode.duration
        if actual:
            by_share = ceil(left * (100 - (actual.percent_complete or 0)) / 100)
            left = by_share if actual.remaining is None else actual.remaining
        for start in range(status, horizon + 1):
            if (left or (mode.opens and not actual)) and not stepper.works(mode, start):
                continue
            finish = stepper.finish(mode, start, left)
            early, late = stepper.overdue(activity, mode, start, finish)
            goes_on = actual and not actual.waits
            if finish <= horizon and not late and (goes_on or not early):
                yield mode, start, finish
            if goes_on:
                break
