"""How times, amounts and results are put into words, for every format alike."""

from datetime import datetime

from rcpsp_cli import Activity, Constraint, Problem, Record
from rcpsp_cli.plugin import Remaining, Timing, moments, work_left

MEASURES = {
    "makespan": "makespan",
    "npv": "NPV",
    "mean-flow-time": "mean flow time",
    "mean-completion-time": "mean completion time",
    "total-project-delay": "total project delay",
    "max-cash-balance": "max cash balance",
    "fuzzy-npv": "fuzzy NPV",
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


def span(problem: Problem, periods: float) -> str:
    unit = problem.time_unit if problem.time_unit == "period" else f"working {problem.time_unit}"
    return f"{number(periods)} {unit}{'' if abs(periods) == 1 else 's'}"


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


def phase_paths(problem: Problem) -> dict[str | None, str]:
    paths: dict[str | None, str] = {None: ""}
    for phase in problem.phases:
        paths[phase.id] = " > ".join(filter(None, (paths[phase.parent], phase.name or phase.id)))
    return paths


def in_standard_time(problem: Problem, time: int) -> int:
    """The working periods of the standard calendar up to a time, which is how people count."""
    return Timing(problem).of_calendar().worked(time)


def gap(record: Record) -> str:
    """How far the makespan may be from the optimum."""
    if record.makespan is None or record.lower_bound is None or not record.feasible:
        return ""
    if record.makespan <= record.lower_bound:
        return "0 % (optimal)"
    now = record.problem.status_date or 0  # the past is beyond improving
    return (
        f"{100 * (record.makespan - record.lower_bound) / max(record.lower_bound - now, 1):.2f} %"
    )


def summary(record: Record) -> dict[str, str]:
    """The facts of one record, by their labels."""
    problem = record.problem
    facts = {
        "activities": number(len(problem.activities)),
        "resources": number(len(problem.resources)),
    }
    if record.makespan is None:
        return facts | {"schedule": "none"}
    facts["feasible"] = "yes" if record.feasible else "NO: see rcpsp check"
    facts["makespan"] = span(problem, in_standard_time(problem, record.makespan))
    if record.lower_bound is not None:
        facts |= {
            "lower bound": number(in_standard_time(problem, record.lower_bound)),
            "gap": gap(record),
        }
    if date(problem, record.makespan, finish=True):
        facts["finish"] = max(finish for _, finish in times_of(record).values())
    facts |= _state(problem)
    if problem.deadline is not None:
        facts["deadline"] = when(problem, problem.deadline, finish=True)
    if baseline := [time for a in problem.activities for time in a.baseline or ()]:
        change = record.makespan - max(baseline)
        length = in_standard_time(problem, record.makespan) - in_standard_time(
            problem, max(baseline)
        )
        verdict = f"{span(problem, abs(length))} " * bool(length) + (
            "later" if change > 0 else "earlier"
        )
        facts["against the input's dates"] = verdict if change else "the same finish"
    facts |= _measures(record)
    if record.algorithm:
        facts["search"] = (
            f"{record.algorithm}, seed {record.seed}, "
            f"{record.schedules or 0:,} schedules in {record.seconds or 0:.2f} s"
        )
    return {label: text for label, text in facts.items() if text}


def _state(problem: Problem) -> dict[str, str]:
    """What the plan stands on: its progress, and the limits that it does not keep."""
    facts = {}
    if problem.status_date:
        facts["status date"] = when(problem, problem.status_date)
    if actuals := [activity.actual for activity in problem.activities if activity.actual]:
        finished = sum(actual.finish is not None for actual in actuals)
        facts["progress"] = f"{finished:,} finished, {len(actuals) - finished:,} under way"
    facts["without a limit"] = _unlimited(problem)
    overloaded = dict.fromkeys(each.resource for each in Remaining(problem).overloads)
    facts["overloaded by fixed work"] = _some(list(overloaded))
    facts["read from the file"] = " ".join(problem.origin.remarks) if problem.origin else ""
    return facts


def _unlimited(problem: Problem) -> str:
    most = {r.name: 0.0 for r in problem.resources if not r.limited}
    for mode in (mode for activity in problem.activities for mode in activity.modes):
        for name in mode.demands.keys() & most.keys():
            most[name] = max(most[name], mode.demands[name])
    if not most or not problem.origin or len(most) == len(problem.resources) > 8:
        return _some(list(most))
    name = next(iter(most))
    return f'{_some(list(most))}. To set one, give --capacity "{name}={most[name]:g}" or more'


def _some(names: list[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if names[most:] else "")


def _measures(record: Record) -> dict[str, str]:
    problem = record.problem
    values = {
        "NPV": record.npv,
        "NPV bound": record.npv_bound,
        "max cash balance": record.max_cash_balance,
    }
    if problem.projects:
        values["mean flow time"] = record.mean_flow_time
        values["mean completion time"] = record.mean_completion_time
        values["total project delay"] = record.total_project_delay
    for name, value in zip(record.objectives, record.values, strict=False):
        if name != "makespan":
            values[MEASURES.get(name, name)] = value
    facts = {label: number(value) for label, value in values.items() if value is not None}
    if ranges := [run.finish_range for run in record.schedule or () if run.finish_range]:
        low, high = (max(side) for side in zip(*ranges, strict=True))
        ends = (when(problem, end, finish=True) for end in (low, record.makespan or 0, high))
        facts["finish: low / likely / high"] = " / ".join(ends)
    if ranges and record.fuzzy_npv:
        facts["NPV: low / likely / high"] = " / ".join(map(number, record.fuzzy_npv))
    return facts
