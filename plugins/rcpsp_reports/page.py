"""One self-contained page. Python gathers the facts; page.js draws them with Plotly."""

from importlib.resources import files
from itertools import accumulate
from math import exp, inf
from typing import Any

from rcpsp_cli import Activity, InputError, Record
from rcpsp_cli.plugin import cash_flows, html_page, moments, report
from rcpsp_reports.analysis import Analysis, Wait
from rcpsp_reports.fronts import front_facts, is_front
from rcpsp_reports.risk import Runs, Seed, simulated
from rcpsp_reports.wording import MEASURES, date, phase_paths, remarks, span, summary, times_of

_MOST_ACTIVITIES = 400_000


@report(".html", for_terminal=False)
def html(records: list[Record], *, simulate: Runs = 0, seed: Seed = 0) -> str:
    """A page that opens offline: summary, Gantt chart, resources, cash and convergence."""
    if sum(len(record.problem.activities) for record in records) > _MOST_ACTIVITIES:
        raise InputError("these are too many schedules for one page. Choose one with --pick.")
    shared = front_facts(records) if is_front(records) else {}
    here = files(__package__)
    return html_page(
        records[0].instance,
        here.joinpath("page.html").read_text("utf-8"),
        here.joinpath("page.js").read_text("utf-8"),
        [_plan(record, simulated(record, simulate, seed) | shared) for record in records],
    )


def _plan(record: Record, more_facts: dict[str, str]) -> dict[str, Any]:
    problem = record.problem
    dated = date(problem, 0) is not None and date(problem, _reach(record), finish=True) is not None
    plan = {
        "title": record.instance,
        "facts": list((summary(record) | more_facts).items()),
        "objectives": [MEASURES.get(name, name) for name in record.objectives],
        "values": record.values,
        "dated": dated,
        "unit": span(problem, 2).removeprefix("2 "),
    }
    if record.makespan is None:
        return plan
    analysis = Analysis(record)

    def at(period: int, finish: bool = False) -> str | int:
        """A time on a chart's axis."""
        if not (dated and problem.calendar):
            return period
        moment = problem.calendar.moment(period, problem.time_unit, finish=finish)
        return moment.isoformat(" ", "minutes") if moment else at(0)

    names = {activity.id: activity.name or activity.id for activity in problem.activities}
    times, exact = times_of(record), moments(problem, record.schedule or ())
    phases, own = phase_paths(problem), {run.activity: run.start for run in record.previous or ()}
    activities: list[dict[str, Any]] = []
    for activity in problem.activities:
        run, wait = analysis.runs[activity.id], analysis.waits[activity.id]
        bar = (
            [str(moment)[:-3] for moment in exact[activity.id]]
            if dated
            else [run.start, run.finish]
        )
        kept = run.start == own.get(activity.id, activity.baseline and activity.baseline[0])
        activities.append(
            {
                "id": activity.id,
                "name": activity.name,
                "project": activity.project,
                "phase": phases[activity.phase],
                "mode": run.mode if len(activity.modes) > 1 else None,
                "order": (run.start, run.finish),
                "bar": bar,
                "whisker": run.finish_range and [at(time, True) for time in run.finish_range],
                "start": times[activity.id][0],
                "finish": times[activity.id][1],
                "finished": bool(activity.actual and activity.actual.finish is not None),
                "critical": activity.id in analysis.critical,
                "wait": span(problem, wait.periods) if wait.periods else "",
                "why": _why(record, activity, wait, names, kept),
            }
        )
    place = {project.name: number for number, project in enumerate(problem.projects)}
    flows = cash_flows(problem, record.schedule or ())
    return plan | {
        "verdict": _verdict(record, analysis),
        "activities": sorted(activities, key=lambda a: (place.get(a["project"], 0), a["order"])),
        "deadline": None
        if problem.deadline is None or problem.deadline > _reach(record)
        else at(problem.deadline, True),
        "status": at(problem.status_date) if problem.status_date else None,
        "resources": [
            {
                "name": name,
                "utilisation": analysis.utilisation(name),
                "times": [at(time, time == record.makespan) for time in usage.times],
                "used": usage.used,
                "capacity": None if inf in usage.capacity else usage.capacity,
            }
            for name, usage in sorted(
                analysis.usage.items(),
                key=lambda item: (item[0] != analysis.bottleneck, -analysis.utilisation(item[0])),
            )
        ],
        "cash": flows
        and {
            "times": [at(0), *(at(time, True) for time, _ in flows)],
            "balance": [*accumulate((cash for _, cash in flows), initial=0)],
            "discounted": problem.rate
            and [
                *accumulate(
                    (
                        c * exp(-(problem.rate or 0) * max(0, t - (problem.status_date or 0)))
                        for t, c in flows
                    ),
                    initial=0,
                )
            ],
        },
        "history": [(point.schedules, point.value) for point in record.history],
        "schedules": record.schedules,
    }


def _reach(record: Record) -> int:
    """How far the charts go: a deadline is shown if it is near."""
    ends = [
        run.finish_range[1] if run.finish_range else run.finish for run in record.schedule or ()
    ]
    end, deadline = max(ends, default=0), record.problem.deadline or 0
    return deadline if end < deadline <= 2 * end else end


def _why(record: Record, activity: Activity, wait: Wait, names: dict[str, str], kept: bool) -> str:
    own = [f"{words.capitalize()}." for words in remarks(record.problem, activity)]
    kinds = {constraint.kind for constraint in activity.constraints}
    if (activity.actual and not activity.actual.waits) or kinds & {"MSO", "MFO", "ALAP", "ZFF"}:
        return " ".join(own)
    return " ".join([_reason(record, wait, names, kept), *own])


def _reason(record: Record, wait: Wait, names: dict[str, str], kept: bool) -> str:
    """`kept` says that it starts on its date in the input."""
    others = ", ".join(names[activity] for activity in wait.behind[:3])
    if not wait.periods and not wait.resource:
        return f"Follows {others}." if others else "Starts as soon as it may."
    if wait.resource:
        return f"Waits for {wait.resource}" + (f", in use by {others}." if others else ".")
    if kept:
        return "Keeps its date from the input; it could start earlier."
    if any("npv" in name or "cash" in name for name in record.objectives):
        return "Put off for the sake of the cash flow."
    return "Could start earlier: no link or resource holds it."


def _verdict(record: Record, analysis: Analysis) -> str:
    if not (name := analysis.bottleneck):
        unhindered = record.makespan == record.critical_path and not analysis.timing.features
        return "No resource is a bottleneck: the links alone take this long." * unhindered
    count = sum(wait.resource == name for wait in analysis.waits.values())
    return (
        f"The bottleneck is {name}: the critical chain waits for it longest. It is "
        f"{analysis.utilisation(name):.0%} in use, and holds up {count:,} "
        f"{'activity' if count == 1 else 'activities'}."
    )
