"""How times, amounts and results are put into words, for every format alike."""

from datetime import datetime

from rcpsp_cli import Activity, Calendar, Constraint, Problem, Record
from rcpsp_cli.plugin import Timing, moments, work_left

MEASURES = {
    "makespan": "makespan",
    "npv": "NPV",
    "mean-flow-time": "mean flow time",
    "mean-completion-time": "mean completion time",
    "total-project-delay": "total project delay",
    "max-cash-balance": "peak debt",
    "fuzzy-npv": "fuzzy NPV",
    "resource-cost": "resource cost",
    "smoothness": "smoothness",
    "weighted-tardiness": "weighted tardiness",
}


CONSTRAINTS = {
    "SNET": "start no earlier than",
    "SNLT": "start no later than",
    "FNET": "finish no earlier than",
    "FNLT": "finish no later than",
    "MSO": "must start on",
    "MFO": "must finish on",
    "ALAP": "as late as possible",
    "ZFF": "as late as its successors allow",
}


def number(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def span(problem: Problem, periods: float, calendar: str | None = None) -> str:
    """A length of working time, in the largest unit of which it has one."""
    if problem.time_unit == "period":
        return counted(periods, "period")
    own = _calendar(problem, calendar)
    minutes = periods * own.minutes_in(problem.time_unit)
    units = (
        unit for unit in ("day", "hour") if abs(minutes) >= own.minutes_in(unit) or not minutes
    )
    unit = next(units, "minute")
    kind = "elapsed" if calendar == "elapsed" else "working"
    return counted(
        round(minutes / own.minutes_in(unit), 2 - (abs(minutes) > 4800)), f"{kind} {unit}"
    )


def _calendar(problem: Problem, name: str | None) -> Calendar:
    frame = Problem(
        (), time_unit=problem.time_unit, calendar=problem.calendar, calendars=problem.calendars
    )
    return Timing(frame).calendar(name)


def brief(length: str) -> str:
    """ "3 working days" as "3 d", for a narrow column."""
    amount, *_, unit = length.split()
    return f"{amount} {'min' if unit[0] == 'm' else unit[0]}".removesuffix(" p")


def counted(amount: float, noun: str) -> str:
    return f"{number(amount)} {noun}{'' if abs(amount) == 1 else 's'}"


def between(problem: Problem, first: int, second: int) -> int:
    """The standard working periods from one time to another."""
    return in_standard_time(problem, second) - in_standard_time(problem, first)


def date(problem: Problem, period: int, *, finish: bool = False) -> str | None:
    moment = problem.date_of(period, finish=finish)
    return str(moment)[: len("YYYY-MM-DD hh:mm")] if moment else None


def when(problem: Problem, period: int, *, finish: bool = False) -> str:
    return date(problem, period, finish=finish) or str(period)


def times_of(record: Record) -> dict[str, tuple[str, str]]:
    """Each activity's start and finish, as dates if the plan has them."""
    problem, schedule = record.problem, record.schedule or ()
    dated = moments(problem, schedule)
    width = len("YYYY-MM-DD hh:mm" if problem.time_unit in ("hour", "minute") else "YYYY-MM-DD")

    def text(moment: datetime | None, period: int) -> str:
        return str(moment)[:width] if moment else str(period)

    return {
        run.activity: (
            text(dated[run.activity][0], run.start),
            text(dated[run.activity][1], run.finish),
        )
        for run in schedule
    }


def remarks(problem: Problem, activity: Activity) -> list[str]:
    """Its progress, or the dates that bind it."""
    if actual := activity.actual:
        if actual.finish is not None:
            return ["finished"]
        words = [
            f"begun, {span(problem, work_left(activity, activity.modes[actual.mode - 1]))} left"
        ]
    else:
        words = [_constraint(problem, own) for own in activity.constraints]
    if activity.deadline is not None:
        words.append(f"deadline {when(problem, activity.deadline, finish=True)}")
    return words


def _constraint(problem: Problem, constraint: Constraint) -> str:
    words = CONSTRAINTS[constraint.kind]
    if constraint.kind in ("ALAP", "ZFF"):
        return words
    return f"{words} {when(problem, constraint.time, finish='finish' in words)}"


def in_standard_time(problem: Problem, time: int) -> int:
    """The working periods of the standard calendar up to a time, which is how people count."""
    return Timing(problem).of_calendar().worked(time)
