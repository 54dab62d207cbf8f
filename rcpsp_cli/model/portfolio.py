"""Makes one portfolio of several problems."""

from collections.abc import Collection, Mapping
from typing import TypeVar

from msgspec.structs import replace

from rcpsp_cli.messages import InputError
from rcpsp_cli.model.problem import Activity, Link, Phase, Problem, Project, Resource

Value = TypeVar("Value")

_COMMON = ("time_unit", "calendar", "calendars", "status_date", "rate", "rate_range", "deadline")


def join(parts: Mapping[str, Problem], shared: Collection[str] | None = None) -> Problem:
    """Each part becomes a project, and its activities are named PROJECT:ID.

    The resources named in `shared`, by default all, are common to the projects: a renewable one
    has the largest of their capacities, and a budget the sum. The others are PROJECT:NAME.
    """
    first = next(iter(parts.values()))
    activities: list[Activity] = []
    links: list[Link] = []
    projects: list[Project] = []
    phases: list[Phase] = []
    resources: dict[str, Resource] = {}
    for project, part in parts.items():
        for field in _COMMON:
            if getattr(part, field) != getattr(first, field):
                raise InputError(
                    f"{project} differs from the first project in its {field.replace('_', ' ')}. "
                    "Give all the same, or put them into one table with a project column."
                )
        names = {
            r.name: r.name if shared is None or r.name in shared else f"{project}:{r.name}"
            for r in part.resources
        }
        inner = {own.name: f"{project}:{own.name}" for own in part.projects}
        projects += [replace(own, name=inner[own.name]) for own in part.projects] or [
            Project(project)
        ]
        for activity in part.activities:
            modes = tuple(
                replace(
                    m,
                    demands=_renamed(m.demands, names),
                    demand_ranges=_renamed(m.demand_ranges, names),
                )
                for m in activity.modes
            )
            owner = inner.get(activity.project or "", project)
            phase = activity.phase and f"{project}:{activity.phase}"
            activities.append(
                replace(
                    activity, id=f"{project}:{activity.id}", modes=modes, project=owner, phase=phase
                )
            )
        phases += [
            Phase(f"{project}:{own.id}", own.name, own.parent and f"{project}:{own.parent}")
            for own in part.phases
        ]
        links += [
            replace(
                k, predecessor=f"{project}:{k.predecessor}", successor=f"{project}:{k.successor}"
            )
            for k in part.links
        ]
        for resource in part.resources:
            name = names[resource.name]
            resources[name] = _pooled(resources.get(name), replace(resource, name=name))
    return replace(
        first,
        activities=tuple(activities),
        links=tuple(links),
        resources=tuple(resources.values()),
        projects=tuple(projects),
        phases=tuple(phases),
        origin=None,
    )


def _renamed(amounts: dict[str, Value], names: dict[str, str]) -> dict[str, Value]:
    return {names.get(name, name): amount for name, amount in amounts.items()}


def _pooled(old: Resource | None, new: Resource) -> Resource:
    if old and (old.calendar, old.days_off) != (new.calendar, new.days_off):
        if old.calendar != new.calendar:
            raise InputError(f"'{new.name}' has another calendar in each project. Give it one.")
        days_off = tuple(sorted({*old.days_off, *new.days_off}))
        old, new = replace(old, days_off=days_off), replace(new, days_off=days_off)
    if old is None or old.capacity is None:
        return new
    if old.renewable != new.renewable:
        raise InputError(f"'{new.name}' is a budget in one project and not in another. Rename one.")
    if new.renewable:
        return max(old, new, key=lambda resource: resource.peak)
    return replace(old, capacity=old.peak + new.peak)
