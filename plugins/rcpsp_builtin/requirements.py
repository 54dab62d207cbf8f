"""What components need of a problem. Each gives the reason against, with the remedy, or None."""

from rcpsp_cli import Problem
from rcpsp_cli.plugin import Timing, split_links


def cash_flows(problem: Problem, _: tuple[str, ...]) -> str | None:
    if problem.has_cash_flows:
        return None
    return "the problem has no cash flows. Give --cash-flows FILE, or a cash_flow column."


def rate(problem: Problem, _: tuple[str, ...]) -> str | None:
    if problem.rate is not None:
        return None
    return "the problem has no discount rate. Give one, as in --rate 0.01 or --rate 8%/year."


def modes(problem: Problem, _: tuple[str, ...]) -> str | None:
    return None if problem.has_modes else "no activity has more than one mode. Leave it out."


def projects(problem: Problem, _: tuple[str, ...]) -> str | None:
    if problem.projects:
        return None
    return "the problem has no projects. Add a project column, or give files with --join."


def one_calendar(problem: Problem, _: tuple[str, ...]) -> str | None:
    if "calendars" not in Timing(problem).features:
        return None
    return "the problem has several calendars, so its gaps depend on the date. Use amr."


def no_maximum_lags(problem: Problem, _: tuple[str, ...]) -> str | None:
    return "the problem has maximum lags. Use amr." if split_links(problem)[1] else None


def overlapping_links(problem: Problem, _: tuple[str, ...]) -> str | None:
    if any(link.kind != "FS" or link.lag < 0 for link in problem.links):
        return None
    return "no link lets activities overlap, so it has nothing to add. Use serial."


def renewables(problem: Problem, _: tuple[str, ...]) -> str | None:
    if any(resource.renewable for resource in problem.resources):
        return None
    return "the problem has no resources. Add a resources column."
