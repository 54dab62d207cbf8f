"""How times, amounts and results are put into words, for every format alike."""

from rcpsp_cli import Problem, Record

MEASURES = {
    "makespan": "makespan",
    "npv": "NPV",
    "mean-flow-time": "mean flow time",
    "mean-completion-time": "mean completion time",
    "total-project-delay": "total project delay",
    "max-cash-balance": "max cash balance",
    "fuzzy-npv": "fuzzy NPV",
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


def gap(record: Record) -> str:
    """How far the makespan may be from the optimum."""
    if record.makespan is None or record.lower_bound is None or not record.feasible:
        return ""
    if record.makespan <= record.lower_bound:
        return "0 % (optimal)"
    return f"{100 * (record.makespan / max(record.lower_bound, 1) - 1):.2f} %"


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
    facts["makespan"] = span(problem, record.makespan)
    if record.lower_bound is not None:
        facts |= {"lower bound": number(record.lower_bound), "gap": gap(record)}
    facts["finish"] = date(problem, record.makespan, finish=True) or ""
    if problem.deadline is not None:
        facts["deadline"] = when(problem, problem.deadline, finish=True)
    if baseline := [time for a in problem.activities for time in a.baseline or ()]:
        change = record.makespan - max(baseline)
        verdict = f"{span(problem, abs(change))} {'later' if change > 0 else 'earlier'}"
        facts["against the input's dates"] = verdict if change else "the same finish"
    facts |= _measures(record)
    if record.algorithm:
        facts["search"] = (
            f"{record.algorithm}, seed {record.seed}, "
            f"{record.schedules or 0:,} schedules in {record.seconds or 0:.2f} s"
        )
    return {label: text for label, text in facts.items() if text}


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
